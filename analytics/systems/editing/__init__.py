"""A system as plain data, which may be half finished."""
