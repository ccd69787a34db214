"""Any scenario's inputs and any result's tables, in words."""

__all__ = ["decisions", "inputs", "reference", "tables"]
