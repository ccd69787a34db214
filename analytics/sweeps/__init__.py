"""How an answer moves with its inputs, for any analysis.

>>> from analytics import load
>>> plans = sweep(load("san"), {"system.outage_cost": [0, -1]}, remember=False)
>>> [point.error for point in plans.points]
[None, 'system.outage_cost: must be at least 0, not -1']
"""

from analytics.sweeps.grid import Sweep, sweep
from analytics.sweeps.points import Point
from analytics.sweeps.sensitivity import Tornado, tornado

__all__ = [
    "Point",
    "Sweep",
    "Tornado",
    "figures",
    "readout",
    "sensitivity",
    "sweep",
    "tornado",
    "values",
    "variables",
]
