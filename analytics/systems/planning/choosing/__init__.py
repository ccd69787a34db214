"""What a search may choose among, and the search for intervals and for tasks."""
