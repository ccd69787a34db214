"""A report's first page, for a director.

It knows no analysis. Each section looks for the columns that it needs, which mean the same in every
result, and is left out if they are not there. Each has a limit, so that the page cannot overflow.
"""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from analytics import Result
from analytics.analyses.programme import KEEP, backtests
from analytics.units import Kind, counted, listed, number
from analytics.wording.decisions import (
    by_name,
    decisions_of,
    has_cost_gap,
    named_table,
    takes_no_time,
)
from analytics.wording.tables import TextTable

_MOST_FIGURES, _MOST_DECISIONS, _MOST_ROWS = 4, 7, 5
_LONGEST_NAME = 30
_PROGRAMME_LINES, _NOTES_BESIDE_RANKINGS = 11, 4
_CERTAIN = 0.995
_RANGES = ("_p10", "_p90"), ("_low", "_high")
_RIVALS = "today_", "baseline_", "never_"
_TOTALS = "total_cost", "jobs"
_COSTS = "plan_cost_rate", "cost_share", "cost_rate", "cost"
_RISKS = "downtime_share", "failure_chance", "downtime", "criticality"


class KeyFigure(NamedTuple):
    title: str
    value: str
    remark: str


class Bar(NamedTuple):
    """`length` is a share of the longest."""

    name: str
    text: str
    length: float


class Ranking(NamedTuple):
    caption: str
    bars: list[Bar]


class Brief(NamedTuple):
    figures: list[KeyFigure]
    decisions: TextTable | None
    budget: TextTable | None
    stops: TextTable | None
    costs: Ranking | None
    risks: Ranking | None
    programme: TextTable | None
    """The last cell of a row is its reason, which is blank for a job that is kept."""
    backtest: str


def brief_of(result: Result) -> Brief:
    programme, tests = _programme(result), result.tables.get("backtest")
    reasons = sum(bool(row[-1]) for row in programme.rows) if programme else 0
    has_room = not (programme and reasons + len(result.warnings) > _NOTES_BESIDE_RANKINGS)
    return Brief(
        list(_key_figures(result))[:_MOST_FIGURES],
        None if programme else _decisions(result),
        _budget(result),
        _stops(result),
        (_ranking(result, _COSTS) or _causes(result)) if has_room else None,
        (_hours_down(result) or _ranking(result, _RISKS)) if has_room else None,
        programme,
        "" if tests is None else backtests.verdict_of(tests),
    )


def _key_figures(result: Result) -> Iterator[KeyFigure]:
    """The saving, the headline and the availability; then whatever says something new."""
    metrics, measures = result.metrics, result.scenario.measures
    names = [name for name in measures if name in metrics]
    twins = ("_se", *(end for ends in _RANGES for end in ends))
    said = []
    for name in dict.fromkeys(["saving_rate", "saving", *names[:1], "availability", *names]):
        is_aside = name.startswith(_RIVALS) or name.endswith(twins)
        is_opposite = name.startswith("un") and name[2:] in metrics
        is_aside |= name in result.scenario.unknowns or name == "backtest_ratio"
        is_aside |= name == "availability" and takes_no_time(result)
        is_aside |= name in ("saving_rate", "loss_chance") and has_cost_gap(result)
        if not metrics.get(name) or is_aside or is_opposite or measures[name].kind is Kind.FLAG:
            continue
        if (text := result.show(name)) not in said:
            said.append(text)
            value, remark = _with_remark(result, name)
            value, per, period = value.partition(" per ")  # a card has little room for its figure
            yield KeyFigure(measures[name].title + per + period, value, remark)


def _with_remark(result: Result, name: str) -> tuple[str, str]:
    """A figure, and its likely range, or else what it would be otherwise."""
    metrics, measures = result.metrics, result.scenario.measures
    for ends in _RANGES:
        if all(metrics.get(name + end) is not None for end in ends):
            low, high = (_rounded(result, name, metrics[name + end], 2) for end in ends)
            likely = f"Likely {low.partition(' per ')[0]} to {high.partition(' per ')[0]}"
            if not metrics[name + ends[0]] <= metrics[name] <= metrics[name + ends[1]]:
                likely = f"On paper. {likely}"
            return _rounded(result, name, metrics[name]), likely * (low != high)
    value = result.show(name)
    if "programme" in result.tables:
        value = _rounded(result, name, metrics[name])
    # Where today's practice is known, doing nothing is no rival.
    prefixes = _RIVALS[:1] if "saving_rate" in metrics else _RIVALS
    rival = next((prefix + name for prefix in prefixes if prefix + name in metrics), None)
    if rival is None:
        years = getattr(result.scenario, "years", None) if name in _TOTALS else None
        return value, f"Over {counted(years, 'year')}" if years else ""
    other = (
        _rounded(result, rival, metrics[rival])
        if "programme" in result.tables
        else result.show(rival)
    )
    return value, f"{measures[rival].title}: {other.partition(' per ')[0]}"


def _rounded(result: Result, name: str, value: float, digits: int = 3) -> str:
    """Money in round figures, as befits a forecast."""
    measure, units = result.scenario.measure(name), result.scenario.labels
    if measure.kind not in (Kind.MONEY, Kind.MONEY_RATE):
        return units.show(measure, value)
    factor, said = units.suiting(measure.kind)
    return said.show(measure, float(f"{factor * value:.{digits}g}"))


def _programme(result: Result) -> TextTable | None:
    """Changes come first, and each takes a second line for its reason."""
    if (jobs := result.shown.tables.get("programme")) is None or jobs.empty:
        return None
    scenario, rows, lines = result.scenario, [], 0
    room = _PROGRAMME_LINES - 4 * (len(result.warnings) > _NOTES_BESIDE_RANKINGS)
    columns = [name for name in jobs.columns if name not in ("role", "reason")]
    for job in jobs.head(_PROGRAMME_LINES).to_dict("records"):
        reason = "" if job["change"].lower() == KEEP else job["reason"]
        lines += 2 if reason else 1
        if lines > room:
            break
        cells = [scenario.labels.show(scenario.measure(name), job[name]) for name in columns]
        rows.append([*cells, reason])
    header = [scenario.measure(name).title for name in columns]
    return TextTable("The programme", header, rows, len(jobs) - len(rows))


def _hours_down(result: Result) -> Ranking | None:
    if (table := _table_with(result, "class", "assets")) is None or not result.scenario.unknowns:
        return None
    hours = table.set_index("class").iloc[:, -1].nlargest(_MOST_ROWS)
    bars = [
        Bar(_short(str(name)), f"{number(own, 2)} hours", own / hours.max())
        for name, own in hours[hours > 0].items()
    ]
    return Ranking("Downtime a year, for each asset", bars) if bars else None


def _decisions(result: Result) -> TextTable | None:
    """Those about parts, with what they change and save. The summary has any others."""
    scenario = result.scenario
    names = [name for name in scenario.decisions if by_name(result, name)]
    if not names:
        return None
    decisions, columns = decisions_of(result), {}
    for name in (f"today_{names[0]}", f"{names[0]}_today"):
        if before := by_name(result.shown, name):
            measure = scenario.measure(name)
            columns[measure.title] = {
                k: scenario.labels.show(measure, v) for k, v in before.items()
            }
    columns["Advised"] = decisions
    savings = by_name(result, "saving_rate") or by_name(result, "saving")
    if any(savings.values()) and not has_cost_gap(result):
        title = (
            "Saves on today" if by_name(result, "saving_rate") else scenario.measure("saving").title
        )
        columns[title] = {
            k: _rounded(result, "saving_rate", v) if v else "" for k, v in savings.items()
        }
    values = by_name(result, names[0])
    parts = sorted(values, key=lambda part: (-abs(savings.get(part) or 0), not values[part]))
    rows = [
        [_short(part), *(own[part] for own in columns.values())] for part in parts[:_MOST_DECISIONS]
    ]
    return TextTable("What to do", ["Part", *columns], rows, len(parts) - len(rows))


def _short(name: str) -> str:
    """Long names tend to differ at their ends, so it is the middle that goes."""
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 10]}…{name[-9:]}"


def _table_with(result: Result, *columns: str) -> pd.DataFrame | None:
    tables = (t for t in result.tables.values() if len(t) and set(columns) <= set(t.columns))
    return next(tables, None)


def _budget(result: Result) -> TextTable | None:
    if (table := _table_with(result, "year", "cost", "cost_p10", "cost_p90")) is None:
        return None
    if not table["cost"].any():
        return None
    rows = []
    for year in table.head(_MOST_ROWS).to_dict("records"):
        cost, low, high = (_rounded(result, n, year[n]) for n in ("cost", "cost_p10", "cost_p90"))
        rows.append([str(year["year"]), cost, f"{low} to {high}"])
    total = _rounded(result, "cost", float(table["cost"].sum()))
    title = f"Budget: {total} over {counted(len(table), 'year')}"
    return TextTable(title, ["Year", "Expected", "8 years in 10"], rows, len(table) - len(rows))


def _stops(result: Result) -> TextTable | None:
    """Routine checks would crowd out the services, so they show only where there are none."""
    if (jobs := _table_with(result, "date", "unit", "task", "overdue")) is None:
        return None
    jobs = work if len(work := jobs[jobs["task"] != "routine"]) else jobs
    jobs = services if len(services := jobs[jobs["task"] == "service"]) else jobs
    dates, rows = jobs["date"].unique(), []
    for date in dates[:_MOST_ROWS]:
        own, day = jobs[jobs["date"] == date], datetime.date.fromisoformat(date)
        what = "Overdue" if own["overdue"].all() else listed(own["task"].unique().tolist())
        names = listed(own["unit"].unique().tolist(), 2)
        what = counted(len(own), "job") if len(own) > 2 and not own["overdue"].all() else what
        rows.append([f"{day.day} {day:%b %Y}", f"{what.capitalize()}: {names}"])
    return TextTable("Next stops", ["Date", "Work"], rows, len(dates) - len(rows))


def _ranking(result: Result, columns: tuple[str, ...]) -> Ranking | None:
    for column in columns:
        if (table := named_table(result, column)) is None or column in result.scenario.unknowns:
            continue
        measure, values = result.scenario.measure(column), by_name(result, column)
        caption = measure.title + ", if left alone" * (column == "failure_chance")
        if "stops_plant" in table and table["stops_plant"].any():
            values = {name: values[name] for name in table.iloc[:, 0][table["stops_plant"]]}
            caption += ", of units that stop the plant"
        if column == "failure_chance" and sum(v > _CERTAIN for v in values.values()) > _MOST_ROWS:
            continue  # any five of those that are sure to fail would be no ranking
        if bars := _bars(result, column, values):
            return Ranking(caption, bars)
    return None


def _causes(result: Result) -> Ranking | None:
    """A budget's cost by cause, where it is not known by part."""
    if (table := _table_with(result, "year", "cost")) is None:
        return None
    causes = [c for c in table.columns if c.endswith("_cost") and not c.startswith(_RIVALS)]
    totals = {result.scenario.measure(cause).title: table[cause].sum() for cause in causes}
    bars = _bars(result, "cost", totals)
    return Ranking(f"Over {counted(len(table), 'year')}", bars) if bars else None


def _bars(result: Result, column: str, values: dict[str, float]) -> list[Bar]:
    ranked = sorted((name for name in values if (values[name] or 0) > 0), key=lambda n: -values[n])
    return [
        Bar(
            _short(name),
            _rounded(result, column, float(values[name])),
            values[name] / values[ranked[0]],
        )
        for name in ranked[:_MOST_ROWS]
    ]
