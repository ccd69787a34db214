"""Compile both loops before anyone waits for them, as a new installation's server does."""

from analytics.engines.simulation.batches import MIN_RUNS, sample
from analytics.engines.simulation.kernel.cache_files import seems_compiled
from analytics.engines.simulation.setup import Setup
from analytics.model import Plan, System

_IS_COUPLED = {"play_independent": False, "play_coupled": True}


def is_needed() -> bool:
    return not all(map(seems_compiled, _IS_COUPLED))


def compile_loops() -> None:
    """By simulating one unit, so that the loops get the very types that they will be given."""
    time = {"dist": "exponential", "mean": 1}
    system = {"components": {"unit": {"life": time, "repair": time}}, "structure": "unit"}
    setup = Setup.of(System.model_validate(system), Plan())
    for coupled in _IS_COUPLED.values():
        sample(setup, horizon=1.0, runs=MIN_RUNS, seed=0, start="new", coupled=coupled)
