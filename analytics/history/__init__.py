"""Saved runs, and comparisons between them."""

__all__ = ["comparison", "saved_plants", "saved_runs", "store"]
