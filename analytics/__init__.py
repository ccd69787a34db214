"""Maintenance decisions for repairable equipment.

>>> import analytics
>>> result = analytics.run(analytics.load("san"), remember=False)
>>> result.metrics["interval"] is None  # its parts do not wear: never service them
True

The names in `__all__` are the public interface. Submodules are internal and may change.
"""

from analytics.errors import ScenarioError
from analytics.links import link
from analytics.loading import load
from analytics.parallel import workers
from analytics.result import Result
from analytics.running import run
from analytics.scenario import Scenario
from analytics.sweeps import Point, Sweep, Tornado, sweep, tornado

__all__ = [
    "Point",
    "Result",
    "Scenario",
    "ScenarioError",
    "Sweep",
    "Tornado",
    "link",
    "load",
    "run",
    "sweep",
    "tornado",
    "workers",
]
