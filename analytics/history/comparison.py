"""Two to six runs side by side: the inputs that differ, and each figure against a baseline."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from textwrap import shorten
from typing import Any, Literal, NamedTuple

from analytics.errors import FieldPath, ScenarioError
from analytics.history.trades import Change, trade
from analytics.paths import value_at
from analytics.result import Metric, Result
from analytics.units import Kind, Measure, Units, number
from analytics.wording.decisions import decisions_of
from analytics.wording.inputs import NOT_INPUTS, title_at, written

MIN_RUNS, MAX_RUNS = 2, 6
MAX_INPUT_ROWS = 300

Verdict = Literal["better", "worse", "same", "changed", "within sampling error", "not comparable"]

_TOLERANCE = 1e-6
_MOST_COUNTED = 9
_IN_TIME = (Kind.TIME, Kind.RATE, Kind.MONEY_RATE)
_IN_MONEY = (Kind.MONEY, Kind.MONEY_RATE)


class InputRow(NamedTuple):
    """An input that differs. `values` and `texts` have an entry for each run."""

    path: FieldPath
    title: str
    kind: Kind
    values: list[Any]
    texts: list[str]


class DecisionRow(NamedTuple):
    """`texts` has what each run recommends."""

    title: str
    texts: list[str]

    @property
    def differs(self) -> bool:
        return len(set(self.texts)) > 1


class Outcome(NamedTuple):
    """One run's figure. The baseline has no verdict. `change` is the difference in words."""

    value: Metric
    text: str
    verdict: Verdict | None = None
    difference: float | None = None
    change: str = ""

    @property
    def remark(self) -> str:
        """The verdict with the change, as in "better: −$5 (−2%)"."""
        verdict = None if self.verdict == "changed" and self.change else self.verdict
        return ": ".join(filter(None, (verdict, self.change)))


class MetricRow(NamedTuple):
    """`outcomes` holds None for a run that does not have this metric."""

    name: str
    measure: Measure
    outcomes: list[Outcome | None]


@dataclass(frozen=True)
class Comparison:
    """`labels` tell the runs apart even when their names are equal. `baseline` is a position."""

    results: Sequence[Result]
    labels: list[str]
    baseline: int
    inputs: list[InputRow]
    metrics: list[MetricRow]
    cautions: list[str]

    @property
    def headings(self) -> list[str]:
        return [name + " (baseline)" * (i == self.baseline) for i, name in enumerate(self.labels)]

    @property
    def summary(self) -> str:
        """What each run gives and takes against the baseline."""
        others = [run for run in range(len(self.results)) if run != self.baseline]
        trades = [
            (f"“{self.labels[run]}”" if len(others) < 3 else self.labels[run][0])
            + f" {trade(list(self._changes(run)), self.results[run].scenario.labels)}"
            for run in others
        ]
        return f"Against “{self.labels[self.baseline]}”, {'; '.join(trades)}."

    @cached_property
    def decisions(self) -> list[DecisionRow]:
        """What each run recommends, with the rows that differ first."""
        each = [decisions_of(result) for result in self.results]
        titles = dict.fromkeys(title for own in each for title in own)
        rows = [DecisionRow(title, [own.get(title, "–") for own in each]) for title in titles]
        return sorted(rows, key=lambda row: not row.differs)[:MAX_INPUT_ROWS]

    def _changes(self, run: int) -> Iterator[Change]:
        for name, measure, outcomes in self.metrics:
            if measure.better and (own := outcomes[run]) and own.difference is not None:
                sign = (own.verdict == "better") - (own.verdict == "worse")
                yield Change(name, measure, sign * abs(own.difference))


def what_changed(before: Result, after: Result) -> str:
    """The first input that differs, and how many more do."""
    rows = list(islice(_input_rows([before, after]), _MOST_COUNTED + 1))
    if not rows:
        return ""
    more = "many" if len(rows) > _MOST_COUNTED else len(rows) - 1
    old, new = (shorten(text, 40, placeholder=" …") for text in rows[0].texts)
    title = rows[0].title.removeprefix("Components › ")
    return f"{title}: {new}, was {old}" + (f"; and {more} more" if more else "")


def compare(results: Sequence[Result], baseline: int = 0, names: Sequence[str] = ()) -> Comparison:
    """`names` are what the runs are saved under, if not their scenarios' names."""
    if not MIN_RUNS <= len(results) <= MAX_RUNS:
        raise ScenarioError(f"choose {MIN_RUNS} to {MAX_RUNS} runs, not {len(results)}", "compare")
    if not 0 <= baseline < len(results):
        raise ScenarioError("must be one of the runs compared", "baseline")
    names = names or [result.scenario.name for result in results]
    labels = [
        f"{chr(ord('A') + i)}: {name or result.scenario.question}"
        for i, (name, result) in enumerate(zip(names, results, strict=True))
    ]
    inputs = list(islice(_input_rows(results), MAX_INPUT_ROWS + 1))
    cautions = list(_cautions(results, baseline))
    if len(inputs) > MAX_INPUT_ROWS:
        cautions.append(f"Only the first {MAX_INPUT_ROWS} inputs that differ are listed.")
    metrics = list(_metric_rows(results, baseline))
    return Comparison(results, labels, baseline, inputs[:MAX_INPUT_ROWS], metrics, cautions)


def _cautions(results: Sequence[Result], baseline: int) -> Iterator[str]:
    base = results[baseline].scenario.labels
    scenarios = [result.scenario for result in results]
    analyses = dict.fromkeys(scenario.analysis for scenario in scenarios)
    if len(analyses) > 1:
        yield (
            f"These runs are different analyses ({', '.join(analyses)}). "
            "A figure that they share may rest on different assumptions."
        )
    for what, kind, labels in (
        ("units of time", Kind.TIME, [scenario.time_unit for scenario in scenarios]),
        ("currencies", Kind.MONEY, [scenario.currency for scenario in scenarios]),
    ):
        if not all(_same_unit(kind, base, scenario.labels) for scenario in scenarios):
            listed = ", ".join(dict.fromkeys(label or "none given" for label in labels))
            yield (
                f"These runs use different {what} ({listed}). Nothing is converted, "
                "so figures in different units are not marked better or worse."
            )


def _same_unit(kind: Kind, one: Units, other: Units) -> bool:
    """Hour, hours and h are one unit."""
    times = {units.per_year or units.singular.casefold() for units in (one, other)}
    monies = {units.currency.strip().casefold() for units in (one, other)}
    return not (kind in _IN_TIME and len(times) > 1) and not (kind in _IN_MONEY and len(monies) > 1)


def _input_rows(results: Sequence[Result]) -> Iterator[InputRow]:
    scenarios = [result.scenario for result in results]
    data = [scenario.to_dict() | dict.fromkeys(NOT_INPUTS) for scenario in scenarios]
    for path, values in _differences((), data):
        described = [
            title_at(scenario, path) if value is not None else None
            for scenario, value in zip(scenarios, values, strict=True)
        ]
        texts = [
            written(value, about[1] if about else Kind.TEXT, scenario.labels)
            for scenario, value, about in zip(scenarios, values, described, strict=True)
        ]
        yield InputRow(path, *next(filter(None, described)), values, texts)


def _differences(path: FieldPath, values: list[Any]) -> Iterator[tuple[FieldPath, list[Any]]]:
    """Equal branches are skipped whole, so a million equal records cost one comparison."""
    if all(value == values[0] for value in values):
        return
    present = [value for value in values if value not in (None, {}, [])]
    steps: Sequence[str | int] = ()
    if all(isinstance(value, Mapping) for value in present):
        steps = list(dict.fromkeys(key for value in present for key in value))
    elif all(isinstance(value, list) for value in present):
        steps = range(max(map(len, present)))
    elif present:
        yield path, values
    for step in steps:
        yield from _differences((*path, step), [value_at(value, (step,)) for value in values])


def _metric_rows(results: Sequence[Result], baseline: int) -> Iterator[MetricRow]:
    base = results[baseline]
    measures: dict[str, Measure] = {}
    for result in (base, *results):
        for name, measure in result.scenario.measures.items():
            if name in result.metrics:
                measures.setdefault(name, measure)
    for name, measure in measures.items():
        outcomes = [
            _outcome(name, result, None if i == baseline else base)
            if name in result.metrics
            else None
            for i, result in enumerate(results)
        ]
        yield MetricRow(name, measure, outcomes)


def _outcome(name: str, result: Result, base: Result | None) -> Outcome:
    measure, units = result.scenario.measures[name], result.scenario.labels
    value = result.metrics[name]
    text = units.show(measure, result.shown.metrics[name])
    if base is None or name not in base.metrics:
        return Outcome(value, text)
    before, base_measure = base.metrics[name], base.scenario.measures[name]
    if value is None or before is None:
        return Outcome(value, text, "same" if value is before else "changed")
    if measure.kind is not base_measure.kind or not _same_unit(
        measure.kind, units, base.scenario.labels
    ):
        return Outcome(value, text, "not comparable")
    if _agree(value, before, measure.kind):
        return Outcome(value, text, "same", 0.0)
    difference = float(value - before)
    noise = math.hypot(*(run.metrics.get(f"{name}_se") or 0 for run in (result, base)))
    verdict: Verdict = "changed"
    if abs(difference) <= 2 * noise:
        verdict = "within sampling error"
    elif measure.better and measure.better == base_measure.better:
        verdict = "better" if (difference > 0) == (measure.better == "higher") else "worse"
    return Outcome(value, text, verdict, difference, _change(difference, before, measure, units))


def _agree(value: float, before: float, kind: Kind) -> bool:
    """Two searches that stop at one target differ in their last digits, which means nothing."""
    if kind is Kind.COUNT:
        return value == before
    if kind is Kind.SHARE and before > 0.5:  # ten nines are better than nine
        return math.isclose(1 - value, 1 - before, rel_tol=_TOLERANCE, abs_tol=1e-15)
    return math.isclose(value, before, rel_tol=_TOLERANCE)


def _change(difference: float, before: float, measure: Measure, units: Units) -> str:
    sign, gap = "+" if difference > 0 else "−", abs(difference)
    if measure.kind is Kind.FLAG:
        return ""
    if measure.kind is Kind.SHARE:
        return f"{sign}{number(100 * gap, 2)} points"
    share = f" ({sign}{number(100 * gap / before, 2)}%)" if before > gap / 100 else ""
    return f"{sign}{units.show(measure, gap)}{share}"
