"""Any scenario's inputs and any result's tables, in words."""
