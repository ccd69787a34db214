"""A component as a row of a table, in the terms that a manager knows it by.

>>> pump = {"life": {"dist": "gamma", "shape": 2, "scale": 50}}
>>> row_of(pump)["mean_life"], with_cell(pump, "mean_life", 300)["life"]
(100.0, {'dist': 'gamma', 'shape': 2.0, 'scale': 150.0})
"""

import math
from collections.abc import Iterable
from typing import Any

from pydantic import ValidationError

from analytics.distributions import FAMILIES, Continuous
from analytics.errors import ScenarioError, first_refusal, quoted
from analytics.fields import LARGEST, SMALLEST, inputs_of
from analytics.model.component import Component
from analytics.paths import with_value
from analytics.units import Kind, Measure, percent

INSTANT = "instant"

_SHAPE_HELP = (
    "Weibull and gamma: above 1 it wears out, and below 1 it fails early. Lognormal: sigma. "
    "Normal: the standard deviation over the mean. Uniform: half the range over the mean."
)
_FIELDS = inputs_of(Component)
_NEVER_AT_0 = ("serviced_every", "test_interval", "warning_time")
INSPECTION = ("warning_time", "inspection_cost", "detection")
OPTIONAL = (
    *("serviced_every", "restoration"),
    *("test_interval", "test_offset", "test_cost"),
    *("lead_time", "stock", "holding_cost", "capacity", "common_cause"),
    *INSPECTION,
)
"""The columns that most systems leave empty. A lead time that varies shows its mean."""


def _measures(*names: str) -> dict[str, Measure]:
    return {n: Measure(_FIELDS[n].title, _FIELDS[n].kind, help=_FIELDS[n].help) for n in names}


ON_PAGE = {
    "mean_life": Measure(
        "Mean life", Kind.TIME, help="How long a new unit runs before it fails, on average (MTBF)."
    ),
    "life_pattern": Measure(
        "Life pattern", Kind.TEXT, help="If you know only the average, choose exponential."
    ),
    "life_shape": Measure("Life shape", help=_SHAPE_HELP),
    "mean_repair": Measure(
        "Mean repair", Kind.TIME, help="How long a repair takes, on average (MTTR). 0 is instant."
    ),
    **_measures("pm_downtime", "pm_cost", "failure_cost"),
    "shared": Measure("Shared", Kind.FLAG, help=_FIELDS["shared"].help),
    "repair_pattern": Measure("Repair pattern", Kind.TEXT, help="How repair times vary."),
    "repair_shape": Measure("Repair shape", help="As the life's shape, for repair times."),
    **_measures(*OPTIONAL),
}
COLUMNS = {name: measure for name, measure in ON_PAGE.items() if name != "serviced_every"}
"""Those that a spreadsheet holds too."""


def read_distribution(data: Any) -> Continuous | None:
    """The distribution that plain data holds, or None while it is absent or invalid."""
    try:
        return FAMILIES[data["dist"]].model_validate(data)
    except (KeyError, TypeError, ValidationError):
        return None


def row_of(component: dict[str, Any], columns: Iterable[str] = COLUMNS) -> dict[str, Any]:
    """A value for each column; None where there is nothing to show."""
    row = {name: component.get(name, _FIELDS[name].default) for name in ON_PAGE if name in _FIELDS}
    for time in ("life", "repair"):
        known = read_distribution(component.get(time))
        row[f"mean_{time}"] = known.mean_time if known else None
        row[f"{time}_shape"] = known.form if known and known.form != math.inf else None
        row[f"{time}_pattern"] = (component.get(time) or {}).get("dist")
    if isinstance(row["lead_time"], dict):
        known = read_distribution(row["lead_time"])
        row["lead_time"] = known.mean_time if known else None
    if row["repair_pattern"] is None:
        row |= {"repair_pattern": INSTANT, "mean_repair": 0.0}
    return {name: row[name] for name in columns}


def is_same(cell: Any, other: Any) -> bool:
    """Equal, but for the last digits of a number, which a spreadsheet or a conversion may blur."""
    if isinstance(cell, int | float) and isinstance(other, int | float):
        return math.isclose(cell, other, rel_tol=1e-13)
    return cell == other


def with_cell(component: dict[str, Any], column: str, value: Any) -> dict[str, Any]:
    """The component with one cell changed, and every other cell as it was.

    A new pattern keeps the mean and takes its usual shape. A refusal's path is the column's title.
    """
    try:
        if column == "shared":
            return component | {"shared": bool(value)}
        if column in OPTIONAL:
            return with_value(component, (column,), _optional(column, component.get(column), value))
        if column in _FIELDS:
            return component | {column: _amount(value or 0.0, least=0)}
        time = "life" if "life" in column else "repair"
        changed = _with_time(component.get(time), column, value)
        return with_value(component, (time,), changed and changed.model_dump(exclude_none=True))
    except ScenarioError as error:
        raise ScenarioError(error.reason, ON_PAGE[column].title) from None


def with_mean(family: str, mean: float | None, form: float | None = None) -> Continuous:
    """`Continuous.from_mean`, with a refusal in plain words."""
    if family == "uniform" and form is not None and not 0 < form <= 1:
        raise ScenarioError(f"must be above 0 and at most 1 for this pattern, not {form:g}")
    try:
        return FAMILIES[family].from_mean(_amount(mean, least=SMALLEST), form)
    except ValidationError as error:
        raise ScenarioError(first_refusal(error, {}).reason) from None


def _optional(column: str, held: Any, value: float | None) -> Any:
    """Registers put an interval of 0 for what is never serviced or tested, or gives no warning."""
    if value is None or (value == 0 and column in _NEVER_AT_0):
        return None
    about = _FIELDS[column]
    least, most = about.bounds["ge"], about.bounds["le"]
    if about.kind is Kind.SHARE and not least <= value <= most:
        ends = f"from {percent(least)} to {percent(most)}"
        raise ScenarioError(f"must be {ends}, not {100 * value:g}%")
    if about.scalar is int:
        if not least <= value <= most or value % 1:
            raise ScenarioError(f"must be a whole number from 0 to {most:,}, not {value:g}")
        return int(value)
    if value and (known := read_distribution(held)):
        return with_mean(known.dist, value, known.form).model_dump(exclude_none=True)
    return _amount(value, least)


def _with_time(data: Any, column: str, value: Any) -> Continuous | None:
    known = read_distribution(data)
    if (column, value or 0) in (("mean_repair", 0), ("repair_pattern", INSTANT)):
        return None
    if column.startswith("mean"):
        return with_mean(
            data["dist"] if data else "exponential", value, known.form if known else None
        )
    if known is None or not known.mean_time:
        raise ScenarioError("needs a mean time first")
    if column.endswith("pattern"):
        if value not in FAMILIES:
            raise ScenarioError(f"must be one of {', '.join(FAMILIES)}, not {quoted.repr(value)}")
        return with_mean(value, known.mean_time)
    if known.form is not None:
        return with_mean(known.dist, known.mean_time, value)
    if value is not None and known.dist == "fixed":
        raise ScenarioError("does not apply to a time that is always the same")
    # An exponential time is a Weibull of shape 1, so a shape for it can mean only one thing.
    return known if value is None else with_mean("weibull", known.mean_time, value)


def _amount(value: float | None, least: float) -> float:
    if value is None:
        raise ScenarioError("is required")
    if not value >= least:
        raise ScenarioError(f"must be {'above' if least else 'at least'} 0, not {value:g}")
    if value > LARGEST:
        raise ScenarioError(f"must be at most {LARGEST:g}, not {value:g}")
    return value
