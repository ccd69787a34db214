"""A plant from the files that its owners keep."""
