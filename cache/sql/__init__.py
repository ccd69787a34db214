"""The log as analysts see it: `runs.duckdb`, its views, and their own queries."""
