"""Saved runs, and comparisons between them."""
