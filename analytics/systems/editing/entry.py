"""The ways in which people know a life or a repair time, and conversions between them.

>>> restated({"dist": "exponential", "mean": 4}, "parameters")
{'dist': 'exponential', 'rate': 0.25}
"""

from contextlib import suppress
from typing import Any, Literal

from analytics.distributions import FAMILIES
from analytics.errors import ScenarioError
from analytics.systems.editing.cells import read_distribution, with_mean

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


def _rounded(data: dict[str, Any], digits: int) -> dict[str, Any]:
    return {k: float(f"{v:.{digits}g}") if isinstance(v, float) else v for k, v in data.items()}
