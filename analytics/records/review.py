"""What happened? Spend, failures, the backlog and the bad actors, from a plant's work orders."""

from dataclasses import replace
from datetime import date
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field, InstanceOf

from analytics.analyses.calendar import spoken
from analytics.analyses.programme import BACKTEST_COLUMNS, backtest_in_words, backtests
from analytics.errors import ScenarioError
from analytics.records.books import FAILURES, OPEN, Books, books_of, is_under
from analytics.records.ledger import Ledger
from analytics.records.lives import FAILURE, Work, compared, day_of, follow, seconds_in, work_in
from analytics.records.orders import WorkKind
from analytics.records.plant import Contents, backtest_of
from analytics.result import Answer, Result
from analytics.running import run
from analytics.scenario import Scenario
from analytics.units import Kind, Measure, Units, counted, listed, number

__all__ = ["Review", "review"]

_LONGEST_BACKLOG = 2_000
_ROLL_UPS = {"classes": "class", "locations": "location", "models": "model"}
_ASSET_COLUMNS = ["asset", "class", "failures", "expected", "cost", "downtime", "last_done"]
_METHOD = (
    """
**The books.** Every row of the files is under one heading. Only finished work counts as spend, a
task's cost goes with its order, and an order in two exports counts once, as the later one has it.

**Bad actors.** An asset's failures are set against those of its class in the same running time, by
its meter if the whole class has readings. Orders for one stop count once. It stands out if it
fails at least half as often again as the rest, and an exact binomial test rules out chance, at 5%
for the whole plant. Its relative rate is shrunk towards its class's (Poisson and gamma).
"""
    + backtests.METHOD
)


class Review(Scenario):
    """It rests on the orders, which no link could hold, and so is no entry of the catalogue."""

    question = "What happened?"
    method = _METHOD
    metrics: ClassVar = {
        "spend": Measure("Spend", Kind.MONEY, "lower", "On the orders that were done."),
        "failures": Measure("Failures", Kind.COUNT, "lower", "Corrective orders that were done."),
        "planned_orders": Measure("Planned orders", Kind.COUNT, help="Those that were done."),
        "open_orders": Measure("Open orders", Kind.COUNT, "lower", "The backlog."),
        "bad_actors": Measure(
            "Bad actors", Kind.COUNT, "lower", "Assets that fail more than their class explains."
        ),
        "mean_repair": Measure("Mean repair", Kind.TIME, "lower", absent="not known"),
        "orders": Measure("Orders", Kind.COUNT, help="Done, open or cancelled, each once."),
        "assets": Measure("Assets", Kind.COUNT),
        "classes": Measure("Classes", Kind.COUNT),
        **backtests.METRICS,
    }
    columns: ClassVar = {
        "heading": Measure("Heading", Kind.TEXT),
        "rows": Measure("Rows", Kind.COUNT),
        "cost": Measure("Cost", Kind.MONEY, absent=""),
        "failure_cost": Measure("Cost of failures", Kind.MONEY),
        "planned_cost": Measure("Cost of planned work", Kind.MONEY),
        "other_cost": Measure("Other cost", Kind.MONEY),
        "expected": Measure(
            "Expected",
            help="The failures of an ordinary asset of its class in the same time or, in the "
            "back-test, those forecast from the earlier records.",
            absent="",
        ),
        "downtime": Measure("Time out", Kind.TIME, help="For repairs and planned work.", absent=""),
        "last_done": Measure("Last work", Kind.TEXT, absent=""),
        "stands_out": Measure("Stands out", Kind.FLAG),
        "relative_rate": Measure(
            "Relative rate", help="How many times as often as its class to expect it to fail."
        ),
        "since": Measure("Open since", Kind.TEXT, absent=""),
        "number": Measure("Order", Kind.TEXT),
        **{name: own for name, own in backtests.COLUMNS.items() if name != "expected"},
        **BACKTEST_COLUMNS,
    }

    analysis: Literal["review"] = "review"
    files: list[str] = Field(title="Files", description="The exports that its orders came from.")
    as_of: str = Field(title="As of", description="Work dated later is taken as not yet done.")
    answers: dict[str, str] = Field(title="Answers", description="What was said of the files.")
    ledger: InstanceOf[Ledger] = Field(exclude=True, title="Orders", description="All of them.")
    notes: list[str] = Field(exclude=True, title="Notes", description="On how they were read.")

    def solve(self) -> Answer:
        ledger, today = self.ledger, date.fromisoformat(self.as_of)
        rows, is_done, unit = ledger.rows, ledger.is_done(today), seconds_in(self.time_unit)
        books, is_open = books_of(ledger, today), is_under(ledger, today, OPEN) & ledger.is_order
        failures = rows["count"].fillna(1) * (is_done & (rows["kind"] == WorkKind.FAILURE))
        work = None
        assets = pd.DataFrame(
            columns=[*_ASSET_COLUMNS, "stands_out", *list(_ROLL_UPS.values())[1:]]
        )
        if rows["date"][is_done].notna().any():
            work = work_in(ledger, self.answers, self.name, today)
            assets = _assets(work, is_done, failures, unit, "keep-duplicates" in self.answers)
        metrics = {
            "spend": books.spend,
            "failures": int(failures.sum()),
            "planned_orders": (is_done & (rows["kind"] == WorkKind.PLANNED)).sum(),
            "open_orders": is_open.sum(),
            "bad_actors": int(assets["stands_out"].sum()),
            "mean_repair": _mean_repair(work, unit) if work else None,
            "orders": ledger.is_order.sum(),
            "assets": len(assets),
            "classes": assets["class"].nunique(),
        }
        backlog = _backlog(ledger, is_open)
        tables = {"accounts": books.accounts, "files": books.files, "months": books.months}
        tables["assets"] = assets.drop(
            columns=[c for c in ("location", "model") if _lacks(assets, c)]
        )
        tables |= {n: _rolled_up(assets, c) for n, c in _ROLL_UPS.items() if not _lacks(assets, c)}
        if not assets["class"].duplicated().any():
            tables.pop("classes", None)
        tables["backlog"] = backlog.head(_LONGEST_BACKLOG)
        warnings = [*self.notes, *(work.notes if work else []), *_about_blanks(ledger, is_done)]
        if len(backlog) > _LONGEST_BACKLOG:
            warnings.append(f"The backlog lists the oldest {_LONGEST_BACKLOG:,} open orders.")
        summary = [_about_spend(self.labels, books, work, metrics), _about_bad_actors(assets)]
        summary.append(_about_backlog(backlog))
        if work and len(tests := backtest_of(work, self.answers)):
            tables["backtest"], metrics["backtest_ratio"] = tests, backtests.ratio_of(tests)
            warnings += filter(None, [backtests.warning_of(tests)])
        return Answer(
            summary=" ".join(filter(None, summary)),
            metrics=metrics,
            tables=tables,
            warnings=list(dict.fromkeys(warnings)),
        )

    def as_shown(self, answer: Answer) -> Answer:
        """Years in place of months, which only a chart shows well."""
        tables = dict(answer.tables)
        months = tables.pop("months")
        years = months.drop(columns="month").groupby(months["month"].str[:4].rename("year")).sum()
        if "backtest" in tables:
            tables["backtest"] = backtest_in_words(tables["backtest"])
        return replace(answer, tables=tables | {"years": years.reset_index()})


def review(contents: Contents, today: date | None = None) -> Result:
    """It is not logged, as a saved run must hold all its inputs."""
    ledger, answers = contents.ledger, contents.told.answers
    if not ledger or ledger.rows.empty:
        raise ScenarioError("holds no dated work orders to review", contents.files[0])
    scenario = Review(
        name=contents.name,
        time_unit=answers.get("time-unit") or "day",
        currency=(answers.get("currency") or ledger.orders.currency)[:10],
        files=contents.files,
        as_of=str(today or date.today()),
        answers=answers,
        ledger=ledger,
        notes=contents.notes,
    )
    return run(scenario, remember=False)


def _assets(
    work: Work, is_done: np.ndarray, failures: pd.Series, unit: float, keep_repeats: bool
) -> pd.DataFrame:
    """Those that stand out first, and then the dearest."""
    rows, assets = work.ledger.rows, work.assets
    figures = {"failures": failures, "cost": work.ledger.with_tasks("cost"), "date": rows["date"]}
    figures["downtime"] = work.orders["length"].reindex(rows.index) / unit
    done = pd.DataFrame(figures)[is_done].groupby(work.asset_of[is_done])
    table = assets.join(done[["failures", "cost", "downtime"]].sum(min_count=1))
    table["failures"] = table["failures"].fillna(0).astype(int)
    table["last_done"] = done["date"].max().dt.strftime("%Y-%m-%d")
    stops = assets[["class", "use"]].assign(failures=0.0, watched=0.0)
    if followed := follow(work, keep_repeats=keep_repeats):
        units = pd.concat([own.units for own in followed.values()]).groupby("place")
        stops.update(units.agg({"failures": "sum", "watched": "mean"}))
    stops = compared(stops, "class")
    in_class = [own["failures"].groupby(assets["class"]).transform("sum") for own in (table, stops)]
    table["expected"] = stops["expected"] * (in_class[0] / in_class[1].clip(lower=1))
    table["expected"] = table["expected"].where(assets["class"].duplicated(keep=False))
    table = table[[*_ASSET_COLUMNS, "location", "model"]].join(
        stops[["stands_out", "relative_rate"]]
    )
    return table.sort_values(["stands_out", "cost", "failures"], ascending=False, ignore_index=True)


def _mean_repair(work: Work, unit: float) -> float | None:
    orders = work.orders
    timed = orders[(orders["event"] == FAILURE) & (orders["duration"] > 0) & (orders["count"] > 0)]
    return float(timed["duration"].sum() / timed["count"].sum() / unit) if len(timed) else None


def _lacks(assets: pd.DataFrame, column: str) -> bool:
    return not (assets[column] != "").any()


def _rolled_up(assets: pd.DataFrame, by: str) -> pd.DataFrame:
    groups = assets.groupby(assets[by].replace("", "(not given)"))
    table = groups[["failures", "expected", "cost", "downtime"]].sum(min_count=1)
    table.insert(0, "assets", groups.size())
    table["bad_actors"] = groups["stands_out"].sum()
    return table.sort_values(["cost", "failures"], ascending=False).reset_index()


def _backlog(ledger: Ledger, is_open: np.ndarray) -> pd.DataFrame:
    """The oldest first."""
    rows = ledger.rows[is_open]
    since = rows["created"].fillna(rows["date"]).dt.strftime("%Y-%m-%d")
    table = rows[["number", "asset", "kind", "description"]]
    table = table.assign(since=since, cost=ledger.with_tasks("cost")[is_open])
    return table.sort_values("since", kind="stable", ignore_index=True)


def _about_spend(units: Units, books: Books, work: Work | None, metrics: dict[str, Any]) -> str:
    if not work:
        return f"None of the {counted(metrics['orders'], 'order')} is both finished and dated."
    first, last = (spoken(str(day_of(moment))) for moment in (work.opens, work.closes))
    opening = f"From {first} to {last}, {counted(metrics['assets'], 'asset')}"
    failures = counted(metrics["failures"], "failure")
    if books.spend <= 0:
        planned = counted(metrics["planned_orders"], "planned order")
        return f"{opening} had {failures} and {planned}. The files give no costs."
    share = books.accounts["cost"][books.accounts["heading"] == FAILURES].sum() / books.spend
    yearly = ""
    if work.years > 1.5:
        yearly = f", about {units.money(float(f'{work.spent / work.years:.2g}'))} a year"
    spend = units.money(round(books.spend))
    return f"{opening} cost {spend}{yearly}, and {share:.0%} of that went on {failures}."


def _about_bad_actors(assets: pd.DataFrame) -> str:
    if (odd := assets[assets["stands_out"].astype(bool)]).empty:
        can_tell = assets["class"].duplicated().any() and assets["failures"].any()
        return "No asset fails clearly more often than similar ones." if can_tell else ""
    fail = "fails" if len(odd) == 1 else "fail"
    return (
        f"{listed(odd['asset'].tolist(), 3)} {fail} far more often than similar assets: "
        f"{odd['failures'].sum():,} times, where {number(odd['expected'].sum(), 2)} would be usual."
    )


def _about_backlog(backlog: pd.DataFrame) -> str:
    if backlog.empty:
        return ""
    oldest = backlog["since"].iloc[0]
    is_one = len(backlog) == 1
    since = f",{'' if is_one else ' the oldest'} dated {spoken(oldest)}" if pd.notna(oldest) else ""
    return f"{counted(len(backlog), 'order')} {'is' if is_one else 'are'} still open{since}."


def _about_blanks(ledger: Ledger, is_done: np.ndarray) -> list[str]:
    notes, is_blank = [], np.isnan(ledger.with_tasks("cost")[is_done])
    if is_blank.any() and not is_blank.all():
        notes.append(
            f"No cost is given for {is_blank.sum():,} of the {len(is_blank):,} orders that were "
            "done, so the true spend is higher."
        )
    if undated := int(ledger.rows["date"][is_done].isna().sum()):
        notes.append(f"Done but not dated, and so in no month: {counted(undated, 'order')}.")
    return notes
