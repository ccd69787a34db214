"""The statistics of lifetimes: families, their likelihood, and its peak."""

__all__ = ["families", "plausible"]
