"""The ways in which people know a life or another time, and conversions between them.

>>> restated({"dist": "exponential", "mean": 4}, "parameters")
{'dist': 'exponential', 'rate': 0.25}
"""

from contextlib import suppress
from typing import Any, Literal

from analytics.distributions import FAMILIES
from analytics.errors import ScenarioError
from analytics.model.editing.cells import read_distribution, with_mean
from analytics.units.typed import HOW_OFTEN as HOW_OFTEN

Way = Literal["mean", "median", "parameters"]

FIELDS: dict[str, dict[Way, tuple[str, ...]]] = {
    "exponential": {"mean": (), "parameters": ("rate",)},
    "weibull": {"mean": ("shape",), "parameters": ("shape", "scale")},
    "gamma": {"mean": ("shape",), "parameters": ("shape", "scale")},
    "lognormal": {
        "mean": ("sigma",),
        "median": ("median", "error_factor", "coverage"),
        "parameters": ("mu", "sigma"),
    },
    "normal": {"parameters": ("mean", "sd")},
    "uniform": {"parameters": ("low", "high")},
    "fixed": {"parameters": ("value",)},
}
"""What each way of giving a family asks for, besides the mean. The first way is the usual one."""

HOLDS_MEAN = {"exponential": "mean", "weibull": "scale", "gamma": "scale", "lognormal": "median"}
"""Where a bad mean is kept, so that the scenario is refused until it is mended."""

TEST_FIELDS = ("test_interval", "test_offset", "test_cost")
ONLY_WITH = dict.fromkeys(("test_offset", "test_cost"), "test_interval")
ONLY_WITH |= dict.fromkeys(("stock", "holding_cost"), "lead_time")
ONLY_WITH |= dict.fromkeys(("inspection_cost", "detection"), "warning_time")
"""A component's figures that mean nothing without another."""


def usual_way(data: dict[str, Any]) -> Way:
    return "median" if "error_factor" in data else next(iter(FIELDS[data["dist"]]))


def in_family(data: dict[str, Any] | None, family: str) -> dict[str, Any]:
    """Another family with the same mean, in round figures. With no mean to keep, it has gaps."""
    known = read_distribution(data)
    mean = known.mean_time if known else None
    try:
        fresh = with_mean(family, mean).model_dump(exclude_none=True)
    except ScenarioError:
        form = FAMILIES[family].default_form
        return {"dist": family} | dict.fromkeys(FIELDS[family].get("mean", ()), form)
    return fresh if "mean" in FIELDS[family] else _rounded(fresh, 5)


def restated(data: dict[str, Any], way: Way) -> dict[str, Any]:
    """The same distribution, in the fields that `way` asks for."""
    fields, known = FIELDS[data["dist"]][way], read_distribution(data)
    if set(fields) - {"coverage"} <= set(data):
        return data
    if known is None:
        return {key: value for key, value in data.items() if key in ("dist", *fields)}
    if known.dist == "exponential":
        return {"dist": "exponential", "rate": 1 / known.mean_time}
    if way != "median":
        return known.with_mean(known.mean_time).model_dump(exclude_none=True)
    median, high = map(float, known.quantile([0.5, 0.95]))
    return _rounded({"dist": "lognormal", "median": median, "error_factor": high / median}, 10)


def at_mean(data: dict[str, Any], mean: float | None) -> dict[str, Any]:
    """`data` stretched to `mean`, keeping its shape. If either is bad, so is the outcome."""
    family = data["dist"]
    asked = FIELDS[family]["mean"]
    shape = {name: data[name] for name in asked if name in data}
    if len(shape) == len(asked):
        with suppress(ScenarioError):
            return with_mean(family, mean, *shape.values()).model_dump(exclude_none=True)
    return {"dist": family, **shape, HOLDS_MEAN[family]: mean or 0.0}


def lead_time_as(lead_time: Any, *, varies: bool) -> Any:
    """A lead time as a distribution or as one time, with the same mean."""
    if varies:
        return in_family({"dist": "fixed", "value": lead_time}, "lognormal")
    known = read_distribution(lead_time)
    return known and float(f"{known.mean_time:.12g}")


def is_hidden(component: dict[str, Any]) -> bool:
    """Whether its failures wait for a test. An interval of None is one still to be given."""
    return "test_interval" in component or any(map(component.get, TEST_FIELDS))


def with_hidden(component: dict[str, Any], hidden: bool) -> dict[str, Any]:
    if hidden:
        return {"test_interval": None} | component
    return {name: value for name, value in component.items() if name not in TEST_FIELDS}


def _rounded(data: dict[str, Any], digits: int) -> dict[str, Any]:
    return {k: float(f"{v:.{digits}g}") if isinstance(v, float) else v for k, v in data.items()}
