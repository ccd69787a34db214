"""Maintenance decisions for repairable equipment.

>>> import analytics
>>> result = analytics.run(analytics.load("san"), remember=False)
>>> result.metrics["interval"] is None  # its parts do not wear: never service them
True

The names in `__all__` are the public interface, with those of `analytics.whole_plant`. Other
submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from analytics.compute.parallel import workers
    from analytics.errors import ScenarioError
    from analytics.files.links import link
    from analytics.files.loading import load
    from analytics.model import Component, Job, Plan, System
    from analytics.result import Result
    from analytics.running import run
    from analytics.scenario import Scenario
    from analytics.sweeps import Point, Sweep, Tornado, sweep, tornado
    from analytics.whole_plant import File, Plant, read_plant

__all__ = [
    "Component",
    "File",
    "Job",
    "Plan",
    "Plant",
    "Point",
    "Result",
    "Scenario",
    "ScenarioError",
    "Sweep",
    "System",
    "Tornado",
    "link",
    "load",
    "read_plant",
    "run",
    "sweep",
    "tornado",
    "workers",
]

# Each is imported on first use, so that a bad file is refused before pandas and SciPy have loaded.
_HOMES = {
    "ScenarioError": "errors",
    "link": "files.links",
    "load": "files.loading",
    "workers": "compute.parallel",
    **dict.fromkeys(["Component", "Job", "Plan", "System"], "model"),
    **dict.fromkeys(["File", "Plant", "read_plant"], "whole_plant"),
    "Result": "result",
    "run": "running",
    "Scenario": "scenario",
    **dict.fromkeys(["Point", "Sweep", "Tornado", "sweep", "tornado"], "sweeps"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
