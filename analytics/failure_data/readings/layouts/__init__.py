"""From a table and a key to lives, histories and repair times: a module for each layout."""
