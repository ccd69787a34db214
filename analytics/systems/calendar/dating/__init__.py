"""Dates for the `jobs`: `grouping` shares stops, at a cost of `shifting`; backups take `turns`."""
