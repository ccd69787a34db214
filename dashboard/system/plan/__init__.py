"""The service plan on a page: its inputs, its tab and its list of work."""
