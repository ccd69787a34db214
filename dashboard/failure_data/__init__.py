"""The parts of the failure data page."""
