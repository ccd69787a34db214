"""The values that an input takes in a sweep, and a scenario's data with one of them in place.

A value is whatever `--set` takes, or a signed percentage such as "+10%" of the present value.
"""

import math
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from pydantic import ValidationError

from analytics.distributions import FAMILIES
from analytics.errors import FieldPath, ScenarioError, quoted
from analytics.files.parsing import parse_value
from analytics.paths import value_at, with_value
from analytics.result import Result
from analytics.sweeps.variables import EVERY, Variable, is_number, mean_of
from analytics.units import Kind, Units
from analytics.units.digits import is_round
from analytics.units.typed import TIMED, read_typed

MAX_POINTS = 10_000
DEFAULT_COUNT = 11


def as_change(share: float) -> str:
    return f"{100 * share:+.10g}%"


def change_in(value: object) -> float | None:
    """The share that a signed percentage stands for."""
    if isinstance(value, str) and re.fullmatch(r"[+-](\d{1,12}\.?\d*|\.\d+)(e-\d+)?%", value):
        return float(value[:-1]) / 100
    return None


def parse_values(text: str, variable: Variable, units: Units) -> list[Any]:
    """A list such as `1,2,5`, or a range `FROM:TO[:COUNT][:log]`. Times and rates take a unit."""

    def parse(part: str) -> Any:
        value = _parse_one(part)
        has_unit = isinstance(value, str) and re.match(r"[\d.].*[a-z]", value, re.IGNORECASE)
        if not has_unit or variable.about.kind not in TIMED:
            return value
        try:
            return read_typed(value, variable.about.kind, units).value
        except ValueError as fault:
            raise ScenarioError(f"{quoted.repr(value)} {fault}", variable.path) from None

    if ":" not in text:
        return [parse(part.strip()) for part in text.split(",") if part.strip()]
    log = text.endswith(":log")
    low, high, *rest = *map(parse, text.removesuffix(":log").split(":")), DEFAULT_COUNT
    if len(rest) in (1, 2) and type(count := rest[0]) is int:
        if is_number(low) and is_number(high):
            return spread(variable, low, high, count, log=log)
        if (start := change_in(low)) is not None and (end := change_in(high)) is not None:
            return spread_changes(variable, start, end, count, log=log)
    form = "FROM:TO:COUNT, as in 10:50:5 for five values"
    raise ScenarioError(f"a range has the form {form}, not {quoted.repr(text)}", variable.path)


def spread(
    variable: Variable, low: float, high: float, count: int, *, log: bool = False
) -> list[Any]:
    """Evenly spaced values, both ends included. Whole-number inputs get whole numbers."""
    values = _spaced(variable, low, high, count, log)
    return list(dict.fromkeys(map(round, values) if variable.is_whole else values))


def spread_changes(
    variable: Variable, low: float, high: float, count: int, *, log: bool = False
) -> list[str]:
    factors = _spaced(variable, 1 + low, 1 + high, count, log)
    return list(dict.fromkeys(as_change(factor - 1) for factor in factors))


def usual_range(variable: Variable, result: Result) -> tuple[float, float] | None:
    """Ends to suggest, around the input's value or, if it is left open, the answer's."""
    middle = variable.value if variable.held else result.metrics.get(variable.path)
    if middle is None:
        return None
    if variable.about.kind is Kind.SHARE and 0.5 < middle < 1:
        reach = (1 - middle) / 2
        return _tidy(middle - reach), _tidy(middle + reach)
    if middle == 0:
        return (0, 4) if variable.is_whole else None
    factor = 1.0
    if variable.about.kind is Kind.TIME and not is_round(middle, 3):  # round as it will be shown
        factor, _ = result.scenario.labels.suiting(Kind.TIME, middle)
    around = float(f"{factor * middle:.3g}") / factor
    low, high = sorted(moved(variable, around, change) for change in (-0.5, 0.5))
    return low, high


def moved(variable: Variable, value: float, change: float) -> float:
    """`value` changed by a share, within the input's bounds. A count moves by at least one."""
    target = _tidy(value * (1 + change))
    if variable.is_whole and change:
        step = max(1, round(abs(value * change)))
        target = value + (step if change > 0 else -step)
    bounds = variable.about.bounds
    target = min(max(target, bounds.get("ge", -math.inf)), bounds.get("le", math.inf))
    return int(target) if variable.is_whole else target


def with_variable(data: Mapping[str, Any], variable: Variable, value: Any) -> Any:
    """A copy of a scenario's data with `variable` at `value`."""
    change = change_in(value)

    def new_value(old: Any) -> Any:
        if change is None:
            return value
        old = variable.value if old is None else old  # the data may leave a default out
        if not is_number(old):
            raise ScenarioError(f"has no number to change by {value}", *variable.steps)
        return moved(variable, old, change)

    if variable.is_mean:
        return _edited(data, variable.steps[:-1], partial(_stretched, variable, new_value))
    if variable.may_be_distribution:
        return _edited(data, variable.steps, partial(_stretched, variable, new_value))
    return _edited(data, variable.steps, new_value)


def _edited(data: Any, steps: FieldPath, edit: Callable[[Any], Any], optional: bool = False) -> Any:
    """Members of a group that lack the input are left alone."""
    if EVERY not in steps:
        old = value_at(data, steps)
        return data if optional and old is None else with_value(data, steps, edit(old))
    head, rest = steps[: (at := steps.index(EVERY))], steps[at + 1 :]
    members = value_at(data, head)
    if isinstance(members, Mapping):
        members = {key: _edited(member, rest, edit, True) for key, member in members.items()}
    elif isinstance(members, list):
        members = [_edited(member, rest, edit, True) for member in members]
    return with_value(data, head, members)


def _stretched(variable: Variable, new_mean: Callable[[Any], Any], data: Any) -> Any:
    if not isinstance(data, Mapping):
        return new_mean(data)
    if not variable.is_mean and new_mean(1) == 0:
        return 0  # no distribution has that mean, but a plain time may
    if "mean" in data:
        return {**data} | {"mean": new_mean(data["mean"])}
    try:
        distribution = FAMILIES[data["dist"]].model_validate(data)
    except (KeyError, ValidationError):
        return data  # the other input of the sweep spoilt it, and validation will say how
    mean = new_mean(old := mean_of(distribution))
    if mean == old:
        return data
    if not (is_number(mean) and mean > 0):
        raise ScenarioError(f"must be a number above 0, not {quoted.repr(mean)}", *variable.steps)
    try:
        return distribution.with_mean(mean).model_dump(exclude_none=True)
    except (ValueError, ArithmeticError):
        raise ScenarioError(f"{quoted.repr(mean)} is out of range", *variable.steps) from None


def _spaced(variable: Variable, low: float, high: float, count: int, log: bool) -> list[float]:
    if not 2 <= count <= MAX_POINTS:
        reason = f"a range has from 2 to {MAX_POINTS:,} values, not {quoted.repr(count)}"
        raise ScenarioError(reason, variable.path)
    if not max(abs(low), abs(high)) < 1e300:
        raise ScenarioError("the ends of the range are too large", variable.path)
    if log and min(low, high) <= 0:
        raise ScenarioError("a log range must stay above 0", variable.path)
    space = np.geomspace if log else np.linspace
    values = space(float(low), float(high), count).tolist()
    noise = 0 if log else 1e-14 * abs(high - low)
    return [low, *(_tidy(v) if abs(v) > noise else 0.0 for v in values[1:-1]), high]


def _parse_one(text: str) -> Any:
    """JSON has no `.5` or `+2`, and no NaN to print back."""
    value = parse_value(text)
    if isinstance(value, str | float):
        try:
            return float(text) if math.isfinite(float(text)) else text
        except ValueError:
            return value
    return text if isinstance(value, list | dict) else value


def _tidy(value: float) -> float:
    """0.3 rather than 0.30000000000000004, so that a point meets the same run typed by hand."""
    return float(f"{value:.14g}")
