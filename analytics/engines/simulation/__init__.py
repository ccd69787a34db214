"""A plant under a plan, event by event.

`setup`, `coupling`, `dates` and `tree` turn them into the flat `records` that the compiled `kernel`
works on, and `batches` runs it within the event budget. Only `kernel` imports Numba.
"""

__all__ = ["ahead"]
