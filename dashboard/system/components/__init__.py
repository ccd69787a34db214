"""A system's components on a page: their table, their files and their evidence."""
