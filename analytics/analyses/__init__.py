"""Decisions about one machine or one shop."""
