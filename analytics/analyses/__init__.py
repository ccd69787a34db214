"""A module or a package for each question, with its wording beside it.

`saving` and `ranking` are shared: a plan against today's practice, and what hurts most.
"""

__all__ = [
    "availability",
    "crews",
    "faster_repairs",
    "investment",
    "ranking",
    "saving",
    "structure",
]
