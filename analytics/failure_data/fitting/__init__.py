"""The statistics of lifetimes: families, their likelihood, and its peak."""
