"""A module or a package for each question, with its wording beside it.

`saving`, `ranking` and `downtime` are shared: a plan against today's practice, what hurts most, and
each asset's hours out of service.
"""

__all__ = [
    "availability",
    "crews",
    "downtime",
    "faster_repairs",
    "investment",
    "ranking",
    "saving",
    "structure",
]
