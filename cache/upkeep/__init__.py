"""For a bad day: backups, checks, recovery from the DuckDB file, and erasing for good."""
