"""The tornado: each input in turn moved down and up by the same percentage."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from analytics.catalogue import validate
from analytics.errors import ScenarioError, quoted
from analytics.scenario import Scenario
from analytics.sweeps.figures import Figures
from analytics.sweeps.points import Point, check_size, log_points, solve_points
from analytics.sweeps.values import as_change, moved
from analytics.sweeps.variables import EVERY, Variable, is_number, variable_at, variables_of
from analytics.units import Kind, percent

_MAX_SINGLE_INPUTS = 40


class Swing(NamedTuple):
    """The points at which one input is lower and higher."""

    variable: Variable
    low: Point
    high: Point


@dataclass(frozen=True, eq=False)
class Tornado:
    """`points`, `warnings` and `table` are public. The first point is the scenario as it is."""

    scenario: Scenario
    change: float
    variables: list[Variable]
    points: list[Point]
    warnings: list[str]

    @cached_property
    def figures(self) -> Figures:
        return Figures.across(self.scenario, self.points)

    def swings(self, figure: str) -> list[Swing]:
        """The inputs, from the one that moves `figure` most. A move to "never" is the largest."""

        def width(swing: Swing) -> tuple[bool, float]:
            found = map(self.figures.of, (self.points[0], swing.low, swing.high))
            values = [figures[figure] for figures in found if figure in figures]
            numbers = [value for value in values if value is not None]
            return 0 < len(numbers) < len(values), max(numbers) - min(numbers) if numbers else 0

        swings = map(Swing, self.variables, self.points[1::2], self.points[2::2])
        return sorted(swings, key=width, reverse=True)

    def telling_swings(self, figure: str) -> list[Swing]:
        """Only the inputs that move `figure`."""
        now = self.points[0]
        return [s for s in self.swings(figure) if self.figures.moves(figure, [now, s.low, s.high])]

    def table(self, metric: str | None = None) -> pd.DataFrame:
        """A row an input, from the one that moves `metric` (by default the headline) most."""
        figure, rows = self.figures.named(metric), []
        for variable, *sides in self.swings(figure):
            row: dict[str, Any] = {"input": variable.path, "title": variable.title}
            for side, point in zip(("low", "high"), sides, strict=True):
                row |= {
                    f"{side}_input": point.values[variable.path],
                    side: self.figures.of(point).get(figure, math.nan),
                    f"{side}_decision": self.figures.advice(self.points[0], point),
                    f"{side}_error": point.error,
                }
            rows.append(row)
        return pd.DataFrame(rows)


def tornado(
    scenario: Scenario | Mapping[str, Any],
    change: float = 0.1,
    inputs: Iterable[str] | None = None,
    *,
    remember: bool = True,
) -> Tornado:
    """Move each of `inputs` (paths; by default all) down and up by the share `change`.

    With `remember=False`, touch neither the memo nor the run log.
    """
    scenario = validate(scenario)
    if not (is_number(change) and 1e-6 <= change < 1):
        given = percent(change) if is_number(change) else quoted.repr(change)
        raise ScenarioError(f"must be at least 0.0001% and below 100%, not {given}", "change")
    if inputs is None:
        variables = usual_variables(variables_of(scenario))
    else:
        paths = dict.fromkeys([inputs] if isinstance(inputs, str) else inputs)
        check_size(scenario, 1 + 2 * len(paths))
        variables = [variable_at(scenario, path) for path in paths]
    if not variables:
        raise ScenarioError("there is no input to move", "vary")
    check_size(scenario, 1 + 2 * len(variables))
    sides = [[(v, _side(v, sign * change))] for v in variables for sign in (-1, 1)]
    points = solve_points(scenario, [[], *sides], remember=remember)
    if points[0].error:
        raise ScenarioError(points[0].error)
    what = f"each input moved by {percent(change)}"
    warnings = log_points(scenario, points, what) if remember else []
    return Tornado(scenario, change, variables, points, warnings)


def usual_variables(variables: list[Variable]) -> list[Variable]:
    """Each input that a percentage can move; if there are many, alike ones move together."""
    movable = [variable for variable in variables if is_worth_moving(variable)]
    groups = [variable for variable in movable if variable.is_group]
    singles = [variable for variable in movable if not variable.is_group]

    def is_within(single: Variable, group: Variable) -> bool:
        pairs = zip(single.steps, group.steps, strict=False)
        return len(single.steps) == len(group.steps) and all(b in (a, EVERY) for a, b in pairs)

    if len(singles) > _MAX_SINGLE_INPUTS:
        return groups + [s for s in singles if not any(is_within(s, group) for group in groups)]
    return singles + [g for g in groups if not any(is_within(single, g) for single in singles)]


def is_worth_moving(variable: Variable) -> bool:
    """A distribution's mean stands for its scale. A tenth of a logarithm would mean nothing."""
    is_scale = variable.about.kind in (Kind.TIME, Kind.RATE) or variable.steps[-1] == "mu"
    is_covered = variable.of_distribution and is_scale and not variable.is_mean
    return (
        any(variable.held) and not is_covered and not variable.is_setting and not variable.is_layout
    )


def _side(variable: Variable, change: float) -> Any:
    if not variable.held or not all(map(is_number, variable.held)):
        raise ScenarioError("has no number to move; give it one first", *variable.steps)
    if variable.value is None:
        return as_change(change)
    if variable.is_target and variable.value > 0.5:
        # A tenth more than 95% is no target at all, so move the downtime that it allows.
        change *= (1 - variable.value) / variable.value
    return moved(variable, variable.value, change)
