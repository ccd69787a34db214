"""Simulate a system under a plan, event by event."""
