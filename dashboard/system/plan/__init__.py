"""The service plan on a page: the `current` one, its inputs, its tab, and its work or programme."""
