"""Many variations of one scenario, solved wherever the workers are and remembered here."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from contextvars import copy_context
from dataclasses import dataclass
from typing import Any

from analytics import running
from analytics.catalogue import validate
from analytics.compute import progress
from analytics.compute.isolation import isolated
from analytics.compute.parallel import in_parallel
from analytics.errors import ScenarioError
from analytics.history import saved_runs
from analytics.result import Answer, Result
from analytics.scenario import Scenario, compact_json
from analytics.sweeps.values import MAX_POINTS, with_variable
from analytics.sweeps.variables import Variable
from analytics.units import counted
from cache.memo import Memo

MAX_TOTAL_BYTES = 100_000_000
MAX_TABLE_CELLS = 100_000_000

Variation = Sequence[tuple[Variable, Any]]


@dataclass(frozen=True)
class Point:
    """The `values` given to the varied inputs, by path, and then a result or why there is none."""

    values: dict[str, Any]
    result: Result | None = None
    error: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `overhaul sweep --json` prints it."""
        outcome = self.result.to_dict() if self.result else {"error": self.error}
        return outcome | {"values": self.values}


def check_size(scenario: Scenario, count: int) -> None:
    """Each point keeps its own scenario, so a large one allows fewer."""
    limit = min(MAX_POINTS, MAX_TOTAL_BYTES // len(compact_json(scenario.to_dict())))
    if count > limit:
        size = " for a scenario of this size" if limit < MAX_POINTS else ""
        raise ScenarioError(f"asks for {count:,} points; the limit{size} is {limit:,}", "vary")


def solve_points(
    scenario: Scenario, variations: Sequence[Variation], *, remember: bool
) -> list[Point]:
    """One point for each variation, in order. On a server they are one job, with one limit."""
    return isolated(_solve_points, scenario, variations, remember)


def _solve_points(
    scenario: Scenario, variations: Sequence[Variation], remember: bool
) -> list[Point]:
    data, memo = scenario.to_dict(), Memo() if remember else None
    asked: list[tuple[str, Scenario] | ScenarioError] = []
    outcomes: dict[str, Answer | ScenarioError] = {}
    for variation in variations:
        progress.report("Checking the cases", len(asked), len(variations))
        try:
            varied = _varied(data, variation)
        except ScenarioError as error:
            asked.append(error)
            continue
        asked.append((key := running.memo_key(varied), varied))
        if memo and (answer := memo.get(key)):
            outcomes[key] = answer
    valid = (entry for entry in asked if not isinstance(entry, ScenarioError))
    outcomes |= _solve_all({key: varied for key, varied in valid if key not in outcomes}, memo)

    def point(variation: Variation, entry: tuple[str, Scenario] | ScenarioError) -> Point:
        values = {variable.path: value for variable, value in variation}
        if isinstance(entry, ScenarioError):
            return Point(values, error=str(entry))
        key, varied = entry
        if isinstance(outcome := outcomes[key], ScenarioError):
            return Point(values, error=str(outcome))
        return Point(values, running.result_of(varied, outcome))

    return list(map(point, variations, asked))


def log_points(scenario: Scenario, points: Sequence[Point], what: str) -> list[str]:
    """Save the answered points as one group. Returns warnings."""
    results = [point.result for point in points if point.result]
    name = f"{scenario.name}: {what}" if scenario.name else what
    return saved_runs.save_group(results, name) if results else []


def _varied(data: Mapping[str, Any], variation: Variation) -> Scenario:
    # A mean goes in last, or a new shape would move it again.
    for variable, value in sorted(variation, key=lambda pair: pair[0].is_mean):
        data = with_variable(data, variable, value)
    return validate(data)


def _solve_all(
    scenarios: Mapping[str, Scenario], memo: Memo | None
) -> dict[str, Answer | ScenarioError]:
    """Remember each answer as it arrives, so that an interrupted sweep resumes."""
    outcomes: dict[str, Answer | ScenarioError] = {}
    outside, total = copy_context(), len(scenarios)

    def report(_: str = "", share_of_point: float = 0) -> None:
        done = round(100 * (len(outcomes) + share_of_point))
        outside.run(progress.report, f"Solving {counted(total, 'case')}", done, 100 * total)

    solved = in_parallel(_solve_or_refuse, list(scenarios.values()))
    with progress.watch(report), closing(solved):
        for key, outcome in zip(scenarios, solved, strict=True):
            outcomes[key] = outcome
            if memo and isinstance(outcome, Answer):
                memo.put(key, outcome)
            report()
            if isinstance(outcome, Answer):
                _check_room(outcome, total)
    return outcomes


def _check_room(answer: Answer, total: int) -> None:
    """Every point keeps its tables, and one answer shows how large those are."""
    cells = sum(table.size for table in answer.tables.values())
    if cells * total > MAX_TABLE_CELLS:
        limit = f"the limit for answers of this size is {MAX_TABLE_CELLS // cells:,}"
        raise ScenarioError(f"asks for {total:,} points; {limit}", "vary")


def _solve_or_refuse(scenario: Scenario) -> Answer | ScenarioError:
    """What a worker does. It touches neither the memo nor the log."""
    try:
        return running.solve(scenario)
    except ScenarioError as error:
        return error.with_traceback(None)
