"""Every combination of the values of one or two inputs."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, product
from typing import Any

import numpy as np
import pandas as pd

from analytics.catalogue import validate
from analytics.errors import ScenarioError
from analytics.scenario import Scenario
from analytics.sweeps.figures import Figures
from analytics.sweeps.points import Point, check_size, log_points, solve_points
from analytics.sweeps.values import MAX_POINTS, parse_values
from analytics.sweeps.variables import Variable, variable_at


@dataclass(frozen=True, eq=False)
class Sweep:
    """`points`, `warnings` and `table` are public. The second input varies fastest."""

    scenario: Scenario
    axes: list[tuple[Variable, list[Any]]]
    points: list[Point]
    warnings: list[str]

    @cached_property
    def figures(self) -> Figures:
        return Figures.across(self.scenario, self.points)

    def table(self) -> pd.DataFrame:
        """A row a point: the inputs by path, every figure, and `error`."""
        rows = [self.figures.of(p) | p.values | {"error": p.error} for p in self.points]
        paths = (variable.path for variable, _ in self.axes)
        return pd.DataFrame(
            rows, columns=[*dict.fromkeys([*paths, *self.figures.measures, "error"])]
        )


def sweep(
    scenario: Scenario | Mapping[str, Any],
    vary: Mapping[str, str | Iterable[Any]],
    *,
    remember: bool = True,
) -> Sweep:
    """Solve a scenario at every combination of values. A refused point does not stop the rest.

    `vary` gives one or two paths their values: a list, or text such as "10:50:5" for a range.
    With `remember=False`, touch neither the memo nor the run log.
    """
    scenario = validate(scenario)
    if not 1 <= len(vary) <= 2:
        raise ScenarioError(f"takes one or two inputs, not {len(vary)}", "vary")
    axes = [_axis(scenario, path, values) for path, values in vary.items()]
    variables = [variable for variable, _ in axes]
    if len({variable.steps for variable in variables}) < len(variables):
        raise ScenarioError(f"names {variables[0].path} twice", "vary")
    check_size(scenario, math.prod(len(values) for _, values in axes))
    variations = product(*([(variable, v) for v in values] for variable, values in axes))
    points = solve_points(scenario, list(variations), remember=remember)
    what = "sweep of " + " and ".join(variable.title for variable in variables)
    return Sweep(scenario, axes, points, log_points(scenario, points, what) if remember else [])


def _axis(scenario: Scenario, path: str, given: str | Iterable[Any]) -> tuple[Variable, list[Any]]:
    variable = variable_at(scenario, path)
    if isinstance(given, str):
        given = parse_values(given, variable, scenario.labels)
    if not isinstance(given, Iterable):
        raise ScenarioError("needs a list of values", variable.path)
    values = [v.item() if isinstance(v, np.generic) else v for v in islice(given, MAX_POINTS + 1)]
    if not 1 <= len(values) <= MAX_POINTS:
        raise ScenarioError(f"needs from 1 to {MAX_POINTS:,} values", variable.path)
    return variable, values
