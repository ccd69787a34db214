"""Simulate a system under a plan, event by event.

`scenario` is the analysis, and `check` sets it beside a calculated result. `plan` and `tree` turn
the inputs into the flat `records` that the compiled `kernel` works on, `batches` runs it within
the event budget, and `findings` turns the runs into figures. Only `kernel` imports Numba.
"""

from analytics.analyses.simulation.scenario import Simulation

__all__ = ["Simulation"]
