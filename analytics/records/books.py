"""The books: every row of the files, and all their money, under exactly one heading.

No list of words covers every export, so a misreading must show. It shows here.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from analytics.errors import ScenarioError, quoted, suggestion
from analytics.records.ledger import Ledger, codes_of
from analytics.records.orders import Standing, State, WorkKind
from analytics.records.tables.writing import Sheet, as_csv

__all__ = [
    "DONE",
    "FAILURES",
    "HEADINGS",
    "OPEN",
    "RECURRING",
    "Books",
    "books_of",
    "is_under",
    "rows_as_csv",
    "rows_behind",
]

FAILURES, RECURRING, OPEN = "Failures", "Recurring job", "Open"
DONE = (FAILURES, RECURRING, "Other planned work", "Other work")
HEADINGS = (*DONE, OPEN, "Cancelled", "Replaced by a later export", "Repeated rows", "Unreadable")

_LEAST_RECURRENCE = 3
_LONGEST_TITLE = 80
_SHOWN = {
    "number": "Order",
    "parent": "Part of",
    "date": "Date",
    "asset": "Asset",
    "kind_word": "Kind",
    "state_word": "State",
    "description": "Description",
    "count": "Count",
    "hours_out": "Hours out",
    "cost": "Cost",
    "remark": "Why it is here",
    "file": "File",
    "line": "Line",
}


@dataclass(frozen=True, eq=False)
class Books:
    """`accounts` has `heading`, `job`, `rows` and `cost`, and adds up to `files`, which has `file`,
    `rows` and `cost`. `months` has the work done: `month`, `failures`, `failure_cost`,
    `planned_cost` and `other_cost`, with a row for an empty month too.
    """

    accounts: pd.DataFrame
    files: pd.DataFrame
    months: pd.DataFrame
    currency: str

    @property
    def spend(self) -> float:
        return float(self.accounts["cost"][self.accounts["heading"].isin(DONE)].sum())


def books_of(ledger: Ledger, today: date) -> Books:
    entries = _entries(ledger, today).assign(cost=ledger.rows["cost"])
    totals = {"rows": ("cost", "size"), "cost": ("cost", "sum")}
    accounts = entries.groupby(["heading", "job"], observed=True).agg(**totals).reset_index()
    accounts = accounts.sort_values(["heading", "cost", "rows"], ascending=[True, False, False])
    accounts = accounts.astype({"heading": str, "job": str}).reset_index(drop=True)
    files = ledger.rows[["file", "cost"]].groupby("file", sort=False).agg(**totals).reset_index()
    return Books(accounts, files, _months(ledger, entries), ledger.orders.currency)


def is_under(ledger: Ledger, today: date, name: str) -> np.ndarray:
    """Whether each row is under the heading, or else the recurring job, of this name."""
    entries = _entries(ledger, today)
    names = [*HEADINGS, *filter(None, entries["job"].unique())]
    if name not in names:
        reason = f"{quoted.repr(name)} is no heading or job; {suggestion(name, names)}"
        raise ScenarioError(reason, "--rows-of")
    return (entries["heading" if name in HEADINGS else "job"] == name).to_numpy()


def rows_behind(ledger: Ledger, today: date, name: str, most: int | None = None) -> pd.DataFrame:
    """The rows of one heading or job, the dearest first, in the columns that say anything."""
    rows = ledger.rows.loc[is_under(ledger, today, name), list(_SHOWN)]
    rows = rows.sort_values("cost", ascending=False, kind="stable", ignore_index=True)[:most]
    is_telling = (rows.notna() & (rows != "")).any() & (
        (rows.columns != "count") | (rows["count"] != 1).any()
    )
    return rows.loc[:, is_telling].rename(columns=_SHOWN)


def rows_as_csv(ledger: Ledger, today: date, name: str) -> bytes:
    rows = rows_behind(ledger, today, name)
    if "Date" in rows:
        rows["Date"] = rows["Date"].dt.strftime("%Y-%m-%d %H:%M")
    cells = rows.astype(object).where(rows.notna(), None).to_numpy().tolist()
    return as_csv(Sheet(name, list(rows.columns), cells))


def _entries(ledger: Ledger, today: date) -> pd.DataFrame:
    """Each row's heading and job. A task goes with its order, unless it was itself cancelled."""
    rows, heads = ledger.rows, ledger.heads
    standing, kind = rows["standing"], rows["kind"]
    is_done, is_failure = ledger.is_done(today), (kind == WorkKind.FAILURE).to_numpy()
    jobs = _jobs(rows, is_done & ~is_failure).take(heads)
    is_cancelled = (rows["state"] == State.CANCELLED).to_numpy()
    is_replaced = (standing == Standing.REPLACED).to_numpy()
    tests = {
        "Repeated rows": is_replaced & rows["remark"].str.contains("repeats").to_numpy(),
        "Replaced by a later export": is_replaced,
        "Unreadable": (standing == Standing.UNREADABLE).to_numpy(),
        "Cancelled": is_cancelled | is_cancelled[heads],
        OPEN: ~is_done[heads],
        FAILURES: is_failure[heads],
        RECURRING: jobs != "",
        "Other planned work": (kind == WorkKind.PLANNED).to_numpy()[heads],
    }
    codes = np.select(list(tests.values()), list(map(HEADINGS.index, tests)), len(DONE) - 1)
    jobs[codes != HEADINGS.index(RECURRING)] = ""
    return pd.DataFrame(
        {"heading": pd.Categorical.from_codes(codes, pd.Index(HEADINGS)), "job": jobs}
    )


def _jobs(rows: pd.DataFrame, chosen: np.ndarray) -> pd.Categorical:
    """A recurring job is known by its number, or by a description that an asset keeps having."""
    work = rows.loc[chosen, ["job", "description", "asset"]]
    texts, written = pd.factorize(work["description"])
    wording = codes_of(written.str.casefold().str.strip())[texts]
    is_numbered = (work["job"] != "").to_numpy()
    job = codes_of(work["job"], np.where(is_numbered, -1, wording))
    on_asset = codes_of(job, work["asset"])
    recurs = np.bincount(job, np.bincount(on_asset)[on_asset] >= _LEAST_RECURRENCE) > 0
    first = np.unique(job, return_index=True)[1]
    named = work.take(first)
    titles = (named["job"] + " " + named["description"]).str.strip().str[:_LONGEST_TITLE]
    labels = pd.Categorical([*titles.where(recurs | is_numbered[first], ""), ""])
    places = np.full(len(rows), len(first))
    places[chosen] = job
    return labels.take(places)


def _months(ledger: Ledger, entries: pd.DataFrame) -> pd.DataFrame:
    rows, heads = ledger.rows, ledger.heads
    month = rows["date"].to_numpy().astype("datetime64[M]")[heads]
    is_done = entries["heading"].isin(DONE).to_numpy() & ~np.isnat(month)
    every = (
        np.arange(month[is_done].min(), month[is_done].max() + 1) if is_done.any() else month[:0]
    )
    place = np.searchsorted(every, month[is_done])

    def total(figures: pd.Series, chosen: np.ndarray) -> np.ndarray:
        return np.bincount(place, (figures.fillna(0) * chosen).to_numpy()[is_done], len(every))

    is_failure, is_planned = (
        (rows["kind"] == kind).to_numpy()[heads] for kind in (WorkKind.FAILURE, WorkKind.PLANNED)
    )
    return pd.DataFrame(
        {
            "month": every.astype(str),
            "failures": total(rows["count"].fillna(1), is_failure & ledger.is_order).astype(int),
            "failure_cost": total(rows["cost"], is_failure),
            "planned_cost": total(rows["cost"], is_planned),
            "other_cost": total(rows["cost"], ~is_failure & ~is_planned),
        }
    )
