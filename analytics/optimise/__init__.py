"""Searches for the cheapest choice within a ceiling on the loss. They ask an evaluator, no engine.

`plans`, `stock` and `repairs` are the questions. On quick formulas, a `problem` is solved by
`grid_search` and `allocation`, along a `line`, by `is_paes`, or among `discrete` options. On a slow
model, `refining` moves continuous settings, and `settling` chooses among listed ones.
"""

from analytics.optimise.bounds import practical_intervals

__all__ = ["practical_intervals"]
