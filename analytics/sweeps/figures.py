"""What can be charted across points: the metrics, and decisions that are held in a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any

from analytics.errors import ScenarioError, quoted, suggestion
from analytics.result import Answer, Metric, Result
from analytics.scenario import Scenario
from analytics.sweeps.points import Point
from analytics.units import Kind, Measure
from analytics.wording.decisions import by_name

# A search finds a flat optimum only to a few digits; a smaller move is no change of advice.
_SAME_DECISION = 1e-3
_SAME_FIGURE = 1e-14


class Found(dict[str, Metric]):
    """A point's figures. `texts` has those that their analysis rounds in a way of its own."""

    texts: Mapping[str, str] = MappingProxyType({})


@dataclass(frozen=True)
class Figures:
    """A decision with a value for each row of a table gives figures such as `interval.pump`."""

    scenario: Scenario
    measures: dict[str, Measure]
    decisions: dict[str, list[str]]
    """The figures that make up each decision."""
    _read: dict[Result, Found] = field(default_factory=dict, repr=False)

    @classmethod
    def across(cls, scenario: Scenario, points: Sequence[Point]) -> "Figures":
        results = [point.result for point in points if point.result]
        present = {name for result in results for name in result.metrics}
        measures = {name: about for name, about in scenario.measures.items() if name in present}
        unknowns = scenario.unknowns
        for name in [name for name in measures if name in unknowns]:  # last, so as not to lead
            about = measures.pop(name)
            measures[name] = replace(about, title=f"{about.title}, if all are in series")
        decisions = {}
        for name in scenario.decisions:
            # A null metric beside a table of values means "it differs by row", not "never".
            tables = [by_name(r, name) for r in results if r.metrics.get(name) is None]
            if any(value is not None for table in tables for value in table.values()):
                about = scenario.measure(name)
                rows = {f"{name}.{row}": row for table in tables for row in table}
                measures.pop(name, None)
                measures |= {
                    k: replace(about, title=f"{r} › {about.title}") for k, r in rows.items()
                }
                decisions[name] = list(rows)
            elif name in measures:
                decisions[name] = [name]
        return cls(scenario, measures, decisions)

    @property
    def verdicts(self) -> list[str]:
        """What to show beside any figure: single decisions, and flags such as "target met"."""
        return [n for n, m in self.measures.items() if n in self.decisions or m.kind is Kind.FLAG]

    def named(self, name: str | None) -> str:
        """Check a figure's name. None stands for the headline."""
        if name is None and self.measures:
            return next(iter(self.measures))
        if name not in self.measures:
            hint = suggestion(name, self.measures)
            raise ScenarioError(f"{quoted.repr(name)} is not in the results; {hint}", "metric")
        return name

    def of(self, point: Point) -> Found:
        """The figures that a point has. A refused point has none."""
        if not (result := point.result):
            return Found()
        if result not in self._read:
            found = self._read[result] = Found(self._within(result))
            found.texts = {
                n: v for n, v in self._within(result.shown).items() if isinstance(v, str)
            }
        return self._read[result]

    def _within(self, answer: Answer) -> dict[str, Any]:
        found = dict(answer.metrics)
        for name in self.decisions.keys() - self.measures.keys():
            found |= {f"{name}.{row}": value for row, value in by_name(answer, name).items()}
        return {name: found[name] for name in self.measures if name in found}

    def show(self, name: str, figures: Found) -> str:
        """One of a point's figures as text, with its unit."""
        if name not in figures:
            return "no answer"
        return figures.texts.get(name) or self.scenario.labels.show(
            self.measures[name], figures[name]
        )

    def moves(self, name: str, points: Sequence[Point]) -> bool:
        """Whether a figure differs between the points that have it."""
        values = [found[name] for found in map(self.of, points) if name in found]
        is_decision = any(name in parts for parts in self.decisions.values())
        least = _SAME_DECISION if is_decision else _SAME_FIGURE
        return any(_move(values[0], value) > least for value in values)

    def advice(self, before: Point, after: Point) -> str:
        """How the recommendation at `after` differs, and any flag such as "target met"."""
        old, new = self.of(before), self.of(after)
        if not new or not self.decisions:
            return ""
        changes = []
        flags = ([name] for name in self.verdicts if name not in self.decisions)
        for parts in (*self.decisions.values(), *flags):
            moves = {part: _move(old.get(part), new.get(part)) for part in parts}
            if not (count := sum(move > _SAME_DECISION for move in moves.values())):
                continue
            most = max(moves, key=moves.__getitem__)
            was, now = self.show(most, old), self.show(most, new)
            change = f"still about {now}" if was == now else f"{was} → {now}"
            others = f", and {count - 1:,} more" if count > 1 else ""
            changes.append(f"{self.measures[most].title}: {change}{others}")
        return "; ".join(changes) or "no change"


def _move(old: Metric, new: Metric) -> float:
    """The relative size of a change. One to or from "never" is the largest."""
    if old == new:
        return 0
    if old is None or new is None:
        return 3
    is_count = isinstance(old, int) and isinstance(new, int)
    return max(abs(new - old) / max(abs(old), abs(new)), 2 * _SAME_DECISION * is_count)
