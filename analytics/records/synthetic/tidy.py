"""The tidy export, in which each class fails in one way, and any service or repair renews it.

Today's practice in `TRUTH` is wrong in both ways: pumps and belts wear out long before their
service, and transmitters are changed every half year though they fail at random.
"""

from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from analytics.distributions import Weibull
from analytics.records.synthetic.export import export_of
from analytics.records.synthetic.site import (
    CLOSED,
    COLUMNS,
    TITLE,
    AssetClass,
    Clock,
    Job,
    Logging,
    Mode,
    Site,
)


class Kind(NamedTuple):
    """A class of asset. Its life and service interval are in days, and its jobs in hours."""

    prefix: str
    units: int
    life: Weibull
    serviced_every: float | None
    repair_hours: float
    service_hours: float
    failure_cost: float
    pm_cost: float


TRUTH = {
    "Air compressor": Kind("AC", 3, Weibull(shape=2.2, scale=420), 365, 30, 8, 14_000, 2_400),
    "Conveyor belt": Kind("CV", 6, Weibull(shape=3.2, scale=480), 540, 16, 6, 9_000, 1_500),
    "Drive motor": Kind("M", 10, Weibull(shape=1, scale=1_500), 730, 12, 4, 3_200, 600),
    "Gearbox": Kind("GB", 6, Weibull(shape=2.6, scale=800), 900, 48, 12, 24_000, 4_200),
    "Level transmitter": Kind("LT", 8, Weibull(shape=1, scale=900), 182, 2, 1, 450, 220),
    "Process pump": Kind("P", 8, Weibull(shape=2.5, scale=450), 500, 14, 5, 7_500, 900),
    "Roof fan": Kind("F", 4, Weibull(shape=1, scale=3_500), None, 6, 2, 1_200, 300),
}

_LEFT_OUT = ("number", "code", "meter", "trade")
_LOGGING = Logging(
    {field: name for field, name in COLUMNS.items() if field not in _LEFT_OUT}, TITLE
)
_INSPECTION = Job(["Condition check"], 730, 80, 1, work="Inspection", slip=0, spread=0)


def export_text(truth: Mapping[str, Kind] = TRUTH, seed: int = 1, until: datetime = CLOSED) -> str:
    """An export up to an earlier day holds the first orders of a later one."""
    classes = [_class_of(name, kind) for name, kind in truth.items()]
    return export_of(Site(classes, _LOGGING), seed, until)


def _class_of(name: str, kind: Kind) -> AssetClass:
    mode = Mode(name, kind.life, kind.failure_cost, kind.repair_hours, ["Repair after breakdown"])
    every = kind.serviced_every or float("inf")
    job = Job(["Scheduled overhaul"], every, kind.pm_cost, kind.service_hours, [name], Clock.AGE)
    return AssetClass(name, kind.prefix, [1] * kind.units, [mode], [_INSPECTION, job])
