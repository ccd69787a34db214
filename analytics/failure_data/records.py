"""Lifetimes, held as columns so that a million are quick to check, hash and log.

A scenario gives them as a list of `Record`s, or as columns. A long table is written back as
columns packed in base64, since spelling out its digits would take longer than fitting it.

>>> records = Records.read({"time": [5, 8], "failed": [True, False]})
>>> records.to_data()
[{'time': 5.0}, {'time': 8.0, 'failed': False}]
"""

import base64
from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, ValidationError, model_validator

from analytics.compute.arrays import Array, Indices, Mask
from analytics.errors import ScenarioError, first_refusal, suggestion
from analytics.fields import LARGEST, SMALLEST, Delay, Duration, Model

MAX_RECORDS = 1_000_000
MAX_COUNT = 10**9
_MAX_SPELLED_OUT = 10_000
_DEFAULTS = {"time": np.nan, "failed": True, "count": 1, "entry": 0.0, "since": np.nan}
_DEFAULTS |= {"limit": np.inf}
_PACKED_AS = dict.fromkeys(_DEFAULTS, "<f8") | {"failed": "u1"}


class Record(Model):
    time: Duration = Field(
        title="Time", description="The age at failure, or when last seen running."
    )
    failed: bool = Field(
        True, title="Failed", description="False if it was still running, or removed while sound."
    )
    count: int = Field(
        1, ge=1, le=MAX_COUNT, title="Count", description="How many units this row stands for."
    )
    entry: Delay = Field(
        0.0, title="Entry age", description="The age at which records of this unit begin."
    )
    since: Delay | None = Field(
        None,
        title="Last seen working",
        description="For a failure known only to lie between this age and the time.",
    )
    limit: Duration | None = Field(
        None,
        title="Recorded up to",
        description="For a failure that would not be on record had it come after this age.",
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.entry > self.time or (self.failed and self.entry == self.time):
            raise ScenarioError(f"must be below the time, {self.time:.12g}", "entry")
        if self.since is not None and not self.failed:
            raise ScenarioError("is only for a unit that failed", "since")
        if self.since is not None and not self.entry <= self.since <= self.time:
            raise ScenarioError("must lie between the entry age and the time", "since")
        if self.limit is not None and not self.failed:
            raise ScenarioError("is only for a unit that failed", "limit")
        if self.limit is not None and self.limit < self.time:
            raise ScenarioError(f"must be at least the time, {self.time:.12g}", "limit")
        return self


@dataclass(frozen=True, eq=False)
class Records:
    """The fields of `Record`, a column each. With none, `since` is NaN and `limit` infinite."""

    time: Array
    failed: Mask
    count: Array
    entry: Array
    since: Array
    limit: Array

    @classmethod
    def of(cls, time: Any, **columns: Any) -> Self:
        """From columns that are known to be sound. Those left out take their defaults."""
        given = _DEFAULTS | columns | {"time": time}
        arrays: dict[str, Any] = {
            name: np.broadcast_to(
                np.asarray(column, bool if name == "failed" else float), len(time)
            )
            for name, column in given.items()
        }
        return cls(
            **arrays | {"limit": np.where(np.isnan(arrays["limit"]), np.inf, arrays["limit"])}
        )

    @classmethod
    def read(cls, data: Any) -> "Records":
        """From a scenario's data, with the checks of `Record`."""
        if isinstance(data, Records):
            return data
        columns = _given_columns(data) if isinstance(data, Mapping) else _columns_of_rows(data)
        records = cls.of(**{name: _numbers(name, cells) for name, cells in columns.items()})
        for row in records.faulty_rows()[:1].tolist():
            raise records.fault(row)
        return records

    def faulty_rows(self) -> Indices:
        """Those that `Record` would refuse."""
        time, entry, since, count = self.time, self.entry, self.since, self.count
        sound = (time >= SMALLEST) & (time <= LARGEST)
        sound &= (count >= 1) & (count <= MAX_COUNT) & (count == np.floor(count))
        sound &= (entry >= 0) & ((entry < time) | ((entry == time) & ~self.failed))
        sound &= np.isnan(since) | (self.failed & (entry <= since) & (since <= time))
        sound &= (self.limit == np.inf) | (
            self.failed & (time <= self.limit) & (self.limit <= LARGEST)
        )
        return np.flatnonzero(~sound)

    def fault(self, row: int) -> ScenarioError:
        """What is wrong with one of the faulty rows."""
        try:
            _checked(self.take(np.array([row]))._rows()[0], row)
        except ScenarioError as error:
            return error
        raise AssertionError("Record and Records disagree")

    def take(self, rows: Indices | Mask) -> "Records":
        return Records(**{name: column[rows] for name, column in vars(self).items()})

    def scaled(self, factor: Array | float) -> "Records":
        """In another unit of time."""
        times = ("time", "entry", "since", "limit")
        return replace(self, **{name: vars(self)[name] * factor for name in times})

    def merged(self) -> "Records":
        """Sorted, with equal rows counted together, so that a file's order does not matter."""
        limits = [np.nan_to_num(self.limit, posinf=-1)] if np.isfinite(self.limit).any() else []
        keys = np.array(
            [*limits, np.nan_to_num(self.since, nan=-1), self.entry, ~self.failed, self.time]
        )
        order = np.lexsort(keys)
        starts = np.flatnonzero(np.diff(keys[:, order], prepend=np.nan).any(axis=0))
        count = np.add.reduceat(self.count[order], starts)
        if count.max() > MAX_COUNT:
            return self.take(order)
        return Records(**vars(self.take(order[starts])) | {"count": count})

    def to_data(self) -> list[dict[str, Any]] | dict[str, str]:
        if len(self) <= _MAX_SPELLED_OUT:
            return self._rows()
        return {
            name: base64.b64encode(getattr(self, name).astype(_PACKED_AS[name]).data).decode()
            for name in _DEFAULTS
            if self._differs_from_default(name).any()
        }

    def _rows(self) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = [{} for _ in range(len(self))]
        for name, column in vars(self).items():
            given = np.flatnonzero(self._differs_from_default(name))
            for row, value in zip(given.tolist(), column[given].tolist(), strict=True):
                rows[row][name] = int(value) if name == "count" and value.is_integer() else value
        return rows

    def _differs_from_default(self, name: str) -> Mask:
        column, default = getattr(self, name), _DEFAULTS[name]
        return ~np.isnan(column) if np.isnan(default) else column != default

    def __len__(self) -> int:
        return len(self.time)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Records) and self.to_data() == other.to_data()


if TYPE_CHECKING:
    RecordList = Records
else:  # forms and the reference page see the list that users write
    RecordList = Annotated[
        list[Record], PlainValidator(Records.read), PlainSerializer(Records.to_data)
    ]


def _checked(row: Any, position: int) -> Record:
    try:
        return Record.model_validate(row)
    except ValidationError as error:
        refusal = first_refusal(error, row)
        raise ScenarioError(refusal.reason, position, *refusal.path) from None


def _check_length(length: int) -> None:
    if length > MAX_RECORDS:
        raise ScenarioError(f"has more than the limit of {MAX_RECORDS:,} rows")
    if not length:
        raise ScenarioError("needs at least one entry")


def _columns_of_rows(rows: Any) -> dict[str, Sequence[Any]]:
    if not isinstance(rows, list | tuple):
        raise ScenarioError("must be a list")
    _check_length(len(rows))
    try:
        columns = {name: list(map(itemgetter(name), rows)) for name in dict.keys(rows[0])}
        is_uniform = sum(map(len, rows)) == len(rows) * len(columns)
    except (KeyError, TypeError):
        is_uniform = False
    if is_uniform and "time" in columns and columns.keys() <= _DEFAULTS.keys():
        return dict(columns)
    if set(map(type, rows)) != {dict} or not set().union(*rows) <= _DEFAULTS.keys():
        rows = [
            row if type(row) is dict and row.keys() <= _DEFAULTS.keys() else dict(_checked(row, at))
            for at, row in enumerate(rows)
        ]
    defaults = _DEFAULTS | {"time": None, "since": None, "limit": None}
    return {name: [row.get(name, defaults[name]) for row in rows] for name in {"time"}.union(*rows)}


def _given_columns(data: Mapping[Any, Any]) -> dict[str, Any]:
    columns = {}
    for name, cells in data.items():
        if name not in _DEFAULTS:
            raise ScenarioError(f"is not a known key; {suggestion(name, _DEFAULTS)}", name)
        if isinstance(cells, str):
            try:
                cells = np.frombuffer(base64.b64decode(cells, validate=True), _PACKED_AS[name])
            except ValueError:
                raise ScenarioError("must be a list, or a column packed in base64", name) from None
        if not isinstance(cells, list | tuple) and np.ndim(cells) != 1:
            raise ScenarioError("must be a list", name)
        _check_length(len(cells))
        columns[name] = cells if isinstance(cells, list | tuple) else np.array(cells)
    if "time" not in columns:
        raise ScenarioError("is required", "time")
    for name, cells in columns.items():
        if len(cells) != len(columns["time"]):
            raise ScenarioError(f"has {len(cells):,} entries, not one for each time", name)
    return columns


def _numbers(name: str, cells: Any) -> Array:
    """One column. Only cells of an unusual kind cost a call to pydantic."""
    if isinstance(cells, np.ndarray):
        is_flags = name == "failed" and cells.dtype.kind in "bfiu" and (cells == (cells != 0)).all()
        if is_flags or (name != "failed" and cells.dtype.kind in "fiu"):
            return cells
        cells = cells.tolist()
    try:
        if name == "failed":
            column = np.frombuffer(bytes(cells), np.uint8).astype(float)
            unusual = np.flatnonzero(column > 1).tolist()
        else:
            column = np.frombuffer(array("d", cells))
            suspect = np.flatnonzero(np.isnan(column) | (column == 0) | (column == 1)).tolist()
            unusual = [
                row for row in suspect if type(cells[row]) is bool or cells[row] != cells[row]
            ]
    except (TypeError, ValueError, OverflowError):
        return np.array([_cell(name, cell, row) for row, cell in enumerate(cells)], float)
    for row in unusual:
        column[row] = _cell(name, cells[row], row)
    return column


def _cell(name: str, cell: Any, row: int) -> Any:
    if name == "failed":
        is_usual = type(cell) in (bool, int, float) and cell in (0, 1)
    else:
        is_usual = type(cell) in (int, float) and abs(cell) <= LARGEST
    if is_usual or (name in ("since", "limit") and cell is None):
        return cell
    return getattr(
        _checked({"time": SMALLEST if name == "limit" else LARGEST, name: cell}, row), name
    )
