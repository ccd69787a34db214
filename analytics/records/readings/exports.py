"""One dated log as rows of the table of orders."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.files.questions import Answers
from analytics.records.orders import ASSET_COLUMNS, COLUMNS, Orders
from analytics.records.readings import old_log, telling
from analytics.records.readings.key import Key
from analytics.records.vocabulary.meanings import EVENTS


class Word(NamedTuple):
    """One word of a column. Answering `topic` with one of `options` changes its meaning."""

    topic: str
    column: str
    spelling: str
    rows: int
    meaning: str
    options: dict[str, str]


@dataclass(frozen=True, eq=False)
class Export:
    """A file's orders, and how they were read. `columns` gives the title in each role."""

    name: str
    orders: Orders
    columns: dict[str, str]
    costs: list[str]
    unused: list[str]
    words: list[Word]
    notes: list[str]
    accounts: list[str]
    answers: Answers
    vendor: str = ""


def read_orders(key: Key, *, is_alone: bool = True) -> Export:
    old = old_log.read_orders(key, is_alone=is_alone)
    key, table = old.rows.key, key.table
    kept = old.frame.reindex(range(len(table.lines)))
    is_kept = kept["line"].notna().to_numpy()
    blanks = {"str": "", "bool": False, "datetime64[s]": pd.NaT}
    rows = pd.DataFrame({c: blanks.get(kind, np.nan) for c, kind in COLUMNS.items()}, kept.index)
    for ours, theirs in {"asset": "asset", "class": "class", "part": "part"}.items():
        rows[ours] = kept[theirs].fillna("")
    rows["description"], rows["event"] = kept["text"].fillna(""), kept["event"].fillna("ignore")
    rows["kind"] = rows["event"].where(rows["event"].isin(["failure", "planned"]), "other")
    rows["state"] = np.where(old.rows.done, "done", "cancelled")
    rows["date"] = rows["started"] = pd.to_datetime(kept["moment"], unit="s")
    rows["installed"] = pd.to_datetime(kept["installed"], unit="s")
    rows["count"], rows["hours_out"] = kept["count"].fillna(1), kept["length"] / 3_600
    rows["is_timed"], rows["cost"] = kept["duration"].notna(), old.costs.amounts
    rows["is_costed"] = rows["cost"].notna()
    rows["retired"], rows["unmatched"] = kept["is_gone"].eq(True), kept["unmatched"].eq(True)
    rows["standing"] = np.where(is_kept | ~old.rows.done, "order", "unreadable")
    rows["file"], rows["line"] = table.name, table.lines
    rows["key"] = [str(hash(row)) for row in table.rows]
    register = pd.DataFrame(columns=list(ASSET_COLUMNS)).astype(ASSET_COLUMNS)
    status, options = key.get("status"), {str(event): label for event, label in EVENTS.items()}
    return Export(
        table.name,
        Orders(rows.astype(COLUMNS), register, old.costs.currency),
        {role: column.title for role, column in key.columns.items()},
        [table.header[position] for position in old.costs.positions],
        [column.title for column in key.unused if column.position not in old.costs.positions],
        [
            Word(f"word:{word}", status.title, word, status.words[word], str(event or ""), options)
            for word, event in key.words.items()
            if status
        ],
        table.notes + old.reading.assumptions,
        telling.accounts(old.reading, old.costs.positions),
        table.answers,
    )
