"""Every order that a plant has been given, from however many exports, each counted once.

The order number is the key, and the later export wins. Orders with no number are matched by their
asset, kind, date and description, so that a cost booked since does not make a second order.
"""

import base64
import io
import json
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property
from itertools import count
from pathlib import PurePath
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from analytics.compute.arrays import Indices, Mask
from analytics.errors import ScenarioError
from analytics.files.questions import Answers
from analytics.records.orders import (
    ASSET_COLUMNS,
    COLUMNS,
    READING_COLUMNS,
    Orders,
    Standing,
    State,
    no_rows,
)
from analytics.units import counted, listed

__all__ = ["Ledger", "codes_of"]

_LABELS = b"overhaul.orders"
_CONTENT = ["asset", "part", "event", "date", "description"]
_SAME_JOB = np.timedelta64(62, "D")
_DEEPEST_TASK = 8
_STRAY_SHARE = 0.02
_BLANKS: dict[str, Any] = {"str": "", "bool": False, "int64": 0}


class Ledger:
    """`orders` has the rows of its exports, the oldest export first.

    `packed` is the same as a Parquet file, a tenth of the size. That is what is stored and
    pickled. Each is made from the other only when it is asked for.
    """

    def __init__(self, orders: Orders | bytes, notes: Sequence[str] = ()) -> None:
        vars(self)["packed" if isinstance(orders, bytes) else "orders"] = orders
        self.notes = list(notes)

    @classmethod
    def of(cls, exports: Sequence[Orders], answers: Answers, kept: "Ledger | None" = None) -> Self:
        """The exports, added to what was `kept`. Rows that it had replaced are let go."""
        notes: list[str] = []
        keep_repeats = bool(answers.get("keep-duplicates"))
        tables = [_without_repeats(export.rows, keep_repeats, notes) for export in exports]
        if kept:
            exports = [kept.orders, *exports]
            is_live = kept.rows["standing"] != Standing.REPLACED
            tables.insert(0, kept.rows if is_live.all() else kept.rows[is_live])
        rows = pd.concat(_named_apart(tables), ignore_index=True) if len(tables) > 1 else tables[0]
        if rows["file"].nunique() > 1:
            rows = _with_later_winning(_oldest_first(rows), notes)
        registers = pd.concat([export.register for export in exports], ignore_index=True)
        register = registers.drop_duplicates("asset", keep="last", ignore_index=True)
        meter_unit = next((e.meter_unit for e in reversed(exports) if e.meter_unit), "")
        readings = pd.concat([export.readings for export in exports], ignore_index=True)
        readings = readings.drop_duplicates(["asset", "date"], keep="last", ignore_index=True)
        pa.default_memory_pool().release_unused()
        return cls(Orders(rows, register, _one_currency(exports), meter_unit, readings), notes)

    def __reduce__(self) -> tuple[type[Self], tuple[bytes, list[str]]]:
        return type(self), (self.packed, self.notes)

    @cached_property
    def packed(self) -> bytes:
        orders, stream = self.orders, pa.BufferOutputStream()
        labels = {"currency": orders.currency, "meter_unit": orders.meter_unit}
        labels["register"] = orders.register.to_json(orient="records", date_format="iso")
        if len(orders.readings):
            readings = orders.readings.to_parquet(compression="zstd", index=False)
            labels["readings"] = base64.b64encode(readings).decode()
        table = pa.Table.from_pandas(orders.rows, preserve_index=False)
        table = table.replace_schema_metadata({_LABELS: json.dumps(labels)})
        pq.write_table(
            table, stream, compression="zstd", write_page_checksum=True, write_statistics=False
        )
        return stream.getvalue().to_pybytes()

    @cached_property
    def orders(self) -> Orders:
        try:
            file = pq.ParquetFile(pa.BufferReader(self.packed), page_checksum_verification=True)
            labels = json.loads(file.schema_arrow.metadata[_LABELS])
            rows = _with_columns(_unpacked(file), COLUMNS)
            register = _with_columns(pd.DataFrame(json.loads(labels["register"])), ASSET_COLUMNS)
            readings = no_rows(READING_COLUMNS)
            if packed := base64.b64decode(labels.get("readings", "")):
                readings = _with_columns(pd.read_parquet(io.BytesIO(packed)), READING_COLUMNS)
            return Orders(rows, register, labels["currency"], labels["meter_unit"], readings)
        except (OSError, ValueError, KeyError, TypeError, pa.ArrowException):
            raise ScenarioError("its work orders are damaged", "source") from None

    @property
    def rows(self) -> pd.DataFrame:
        return self.orders.rows

    @cached_property
    def heads(self) -> Indices:
        """For each row, the position of its order: a task's parent, or else itself.

        Of the tasks whose parent is in no export, the first stands for it.
        """
        rows = self.rows
        heads, is_task = np.arange(len(rows)), (rows["standing"] == Standing.TASK).to_numpy()
        if not is_task.any():
            return heads
        is_live = is_task | (rows["standing"] == Standing.ORDER).to_numpy()
        keys, parents = codes_of(pd.concat([rows["key"], rows["parent"]])).reshape(2, -1)
        known = np.full(max(keys.max(), parents.max()) + 1, -1)
        for names, chosen in ((parents, is_task), (keys, is_task), (keys, is_live & ~is_task)):
            at = np.flatnonzero(chosen)[::-1]
            known[names[at]] = at
        heads[is_task] = known[parents[is_task]]
        for _ in range(_DEEPEST_TASK):
            heads = heads[heads]
        return np.where(heads[heads] == heads, heads, np.arange(len(rows)))

    @cached_property
    def is_order(self) -> Mask:
        """Whether each row is an order in its own right."""
        is_live = self.rows["standing"].isin([Standing.ORDER, Standing.TASK]).to_numpy()
        return is_live & (self.heads == np.arange(len(is_live)))

    def with_tasks(self, column: str) -> np.ndarray:
        """Each order's figure with those of its tasks. NaN where none of them has one."""
        figures = self.rows[column].where(self.rows["state"] != State.CANCELLED).to_numpy()
        sums = np.bincount(self.heads, np.nan_to_num(figures))
        totals = np.where(np.bincount(self.heads, ~np.isnan(figures)), sums, np.nan)
        return np.append(totals, np.full(len(figures) - len(totals), np.nan))

    def is_done(self, today: date) -> Mask:
        """The orders that happened. One dated after today is only scheduled, whatever it says.

        Many failures ahead mean a wrong clock instead, and then all count.
        """
        is_done = self.is_order & (self.rows["state"] == State.DONE).to_numpy()
        is_ahead = self.rows["date"].to_numpy() >= np.datetime64(today) + 1
        failures = is_ahead[is_done & (self.rows["event"] == "failure").to_numpy()]
        is_clock_wrong = failures.sum() > max(1, _STRAY_SHARE * len(failures))
        return is_done if is_clock_wrong else is_done & ~is_ahead


def codes_of(*columns: Any) -> Indices:
    """A number from 0 for each distinct combination of values, in order of first appearance."""
    codes, _ = pd.factorize(columns[0], use_na_sentinel=False)
    for column in columns[1:]:
        more, values = pd.factorize(column, use_na_sentinel=False)
        codes, _ = pd.factorize(codes * len(values) + more)
    return codes


def _unpacked(file: pq.ParquetFile) -> pd.DataFrame:
    """A column at a time, which needs half the memory. Text columns that are blank share one."""
    columns, blank = {}, None
    for name in file.schema_arrow.names:
        column = file.read([name], use_threads=False).column(0).combine_chunks()
        if column.type == pa.large_string() and not column.buffers()[-1].size:
            column = blank = column if blank is None else blank
        columns[name] = column.to_pandas()
        pa.default_memory_pool().release_unused()
    return pd.DataFrame(columns, copy=False)


def _with_columns(table: pd.DataFrame, columns: dict[str, str]) -> pd.DataFrame:
    """Orders that were stored before a column was added have it blank."""
    lacking = {name: _BLANKS.get(kind) for name, kind in columns.items() if name not in table}
    return table.assign(**lacking)[list(columns)].astype(columns)


def _one_currency(exports: Sequence[Orders]) -> str:
    named = {e.currency: e.rows["file"].iloc[-1] for e in exports if e.currency and len(e.rows)}
    if len(named) > 1:
        (was, other), (now, name), *_ = named.items()
        raise ScenarioError(f"its costs are in {now}, but those of {other} are in {was}", name)
    return "".join(named)


def _without_repeats(rows: pd.DataFrame, keep_repeats: bool, notes: list[str]) -> pd.DataFrame:
    """In one export, a row may repeat another, or be one more line of the same order."""
    rows, keys = rows.reset_index(drop=True), codes_of(rows["key"])
    shared = rows[(np.bincount(keys)[keys] > 1) & (rows["standing"] == Standing.ORDER)]
    if shared.empty:
        return rows
    said = [name for name in shared.columns if name != "line"]
    is_repeat = shared.duplicated(said) & (not keep_repeats)
    lines = shared[~is_repeat & (shared["number"] != "")]
    by_order = lines.groupby(["key", "asset", "part", "kind", "state"], sort=False)
    is_apart = (lines["date"] - by_order["date"].transform("first")).abs() > _SAME_JOB
    tasks, repeats = lines.index[(by_order.cumcount() > 0) & ~is_apart], shared.index[is_repeat]
    rows.loc[repeats, ["standing", "remark"]] = [Standing.REPLACED, "it repeats an earlier row"]
    rows.loc[tasks, "standing"], rows.loc[tasks, "parent"] = Standing.TASK, rows.loc[tasks, "key"]
    name = rows["file"].iloc[0]
    if len(repeats):
        notes.append(
            f"{name}: a row that repeats an earlier one counts once ({len(repeats):,} in all, "
            f"first on line {rows['line'][repeats[0]]}), "
            "unless you count repeated rows (--keep-duplicates)."
        )
    if len(tasks):
        notes.append(
            f"{name}: rows with one order number and asset are one order, and their costs are "
            f"added up ({counted(len(tasks), 'further row')})."
        )
    return rows


def _named_apart(tables: Iterable[pd.DataFrame]) -> Iterable[pd.DataFrame]:
    """Systems give all their exports the same name, and a row is known by its file and line."""
    taken = set[str]()
    for rows in tables:
        for name in rows["file"].unique():
            path = PurePath(name)
            others = (f"{path.stem} ({n}){path.suffix}" for n in count(2))
            free = name if name not in taken else next(o for o in others if o not in taken)
            rows = rows if free == name else rows.assign(file=rows["file"].replace(name, free))
            taken.add(free)
        yield rows


def _oldest_first(rows: pd.DataFrame) -> pd.DataFrame:
    """An export is as late as its last finished work. Of two alike, the last given is later."""
    files = codes_of(rows["file"])
    is_past = (rows["state"] == State.DONE) & (rows["date"] <= pd.Timestamp.now())
    ends = rows["date"].where(is_past).groupby(files).max().dt.floor("D")
    ranks = ends.fillna(pd.Timestamp.now()).rank(method="first").to_numpy()[files]
    if (np.diff(ranks) >= 0).all():
        return rows
    return rows.take(np.argsort(ranks, kind="stable")).reset_index(drop=True)


def _with_later_winning(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    files, is_numbered = codes_of(rows["file"]), (rows["number"] != "").to_numpy()
    is_live = (rows["standing"] != Standing.REPLACED).to_numpy()
    winners = _successors(codes_of(rows["key"]), files, is_live & is_numbered)
    _undo_coincidences(rows, files, winners, notes)
    if not is_numbered.all():
        is_left = is_live & (winners < 0)
        content = codes_of(*(rows[name] for name in _CONTENT), is_left)
        turn = pd.Series(files).groupby([content, files]).cumcount()  # twins pair off in order
        alike = _successors(codes_of(content, turn), files, is_left)
        alike[is_numbered & is_numbered[alike]] = -1
        winners = np.maximum(winners, alike)
        unnumbered = rows["file"][~is_numbered & (rows["standing"] == Standing.ORDER)].unique()
        notes += [
            f"There are no order numbers in {listed(list(unnumbered))}, so orders were matched by "
            "their asset, kind, date and description. One whose date was changed counts twice."
        ] * bool(len(unnumbered))
    older = np.flatnonzero(winners >= 0)
    if not len(older):
        return rows
    later = rows["file"].take(winners[older])
    notes.append(
        f"Found again in {listed(list(later.unique()))}, whose version is used: "
        f"{counted(len(older), 'earlier row')}."
    )
    costs = rows["cost"].to_numpy()
    if lost := int(((costs[older] > 0) & np.isnan(costs[winners[older]])).sum()):
        notes.append(f"The later export has no cost for {lost:,} of them, though the earlier had.")
    rows.loc[winners >= 0, "standing"] = Standing.REPLACED
    rows.loc[winners >= 0, "remark"] = ("it is also in " + later).array
    return rows


def _successors(codes: Indices, files: Indices, chosen: Mask) -> Indices:
    """For each chosen row, the last with its code, if that is in a later file. Otherwise -1."""
    last, at = np.full(codes.max() + 1, -1), np.flatnonzero(chosen)
    last[codes[at]] = at
    found = last[codes]
    return np.where(chosen & (files[found] > files), found, -1)


def _undo_coincidences(
    rows: pd.DataFrame, files: Indices, winners: Indices, notes: list[str]
) -> None:
    """Two logs may each number their rows from 1. Then a shared number is seldom the same job."""
    at = np.flatnonzero(winners >= 0)
    work, dates, later = codes_of(rows["asset"], rows["kind"]), rows["date"].to_numpy(), winners[at]
    gap = np.abs(dates[at] - dates[later])
    is_near = ~(gap > _SAME_JOB) | (rows["state"] != State.DONE).to_numpy()[at]
    agrees = pd.Series(((work[at] == work[later]) & is_near) | (dates[at] == dates[later]))
    for _, own in agrees.groupby([files[at], files[later]]):
        if len(own) > 1 and own.mean() < 0.5:
            first, second = rows["file"].take([at[own.index[0]], later[own.index[0]]])
            winners[at[own.index]] = -1
            notes.append(
                f"{first} and {second} use the same numbers for different work, so all their "
                "orders count."
            )
