"""Saved runs: results into the run log, and back out of it.

A store that cannot be read or changed raises `StoreError`, except in `save` and `save_group`,
where the answer matters more and the failure becomes a warning.
"""

from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, date, datetime, time
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from analytics.errors import ScenarioError, quoted
from analytics.history import run_records
from analytics.history.store import run_log
from analytics.result import Result
from analytics.units import counted
from cache.entries import Entry
from cache.home import StoreError
from cache.sql import console
from cache.upkeep import backup

MAX_NAME, MAX_NOTE = 200, 5_000


def save(result: Result) -> Result:
    """Log a result. If that fails the answer still stands, with a warning that says why."""
    try:
        run_log().add(result.run_id, partial(run_records.to_record, result))
    except StoreError as error:
        return replace(result, warnings=[*result.warnings, f"This run was not saved: {error}."])
    return result


def save_group(results: Iterable[Result], name: str) -> list[str]:
    """Log a sweep's points as one entry of the list. Returns warnings."""
    points = {result.run_id: result for result in results}
    if not points:
        return []
    group = {
        "name": _valid(name[:MAX_NAME]),
        "analysis": next(iter(points.values())).scenario.analysis,
        "summary": f"A sweep of {counted(len(points), 'run')}.",
    }
    try:
        run_log().add_group(
            group, {id_: partial(run_records.to_record, r) for id_, r in points.items()}
        )
    except StoreError as error:
        return [f"These runs were not saved: {error}."]
    return []


def listing(
    *,
    text: str = "",
    analysis: str | None = None,
    since: date | None = None,
    until: date | None = None,
    group: str | None = None,
    limit: int | None = 200,
    deleted: bool = False,
    named: bool | None = None,
    plant: str | None = None,
) -> pd.DataFrame:
    """Saved runs, newest first. A group is one row; `group` lists its points, in their order.

    Each word of `text` must be in the name, note, analysis, summary or id. `since` and `until`
    are included, and are in UTC unless they carry a zone. `deleted` lists what can be restored.
    `named` keeps only those that somebody gave a name or a note, or if False only the others.
    `plant` keeps the runs of the saved plant with that id.
    In a group's row `group_id` equals `run_id` and `points` counts its runs. Any other row has
    `points` 1, and `group_id` None unless it was listed through `group`.
    """
    words = text.casefold().split()
    start = _microseconds(since or date.min, time.min)
    end = _microseconds(until or date.max, time.max)

    def matches(entry: Entry) -> bool:
        if entry.deleted != deleted or not start <= entry.created_at <= end:
            return False
        if (analysis and entry.analysis != analysis) or not (entry.listed or group):
            return False
        if plant and plant not in entry.plants:
            return False
        return named in (None, entry.is_named) and all(word in entry.text for word in words)

    return _table(run_log().search(matches, limit, group and _entry(group).id), group)


def describe(run_id: str) -> "pd.Series[Any]":
    """The row of `listing` for one run or group, even a deleted one or a group's point."""
    return _table([_entry(run_id)], None).iloc[0]


def fetch(run_id: str) -> Result:
    """The result as it was saved, not computed again. A deleted run can still be fetched."""
    if _entry(run_id).is_group:
        raise ScenarioError(f"{run_id} is a group of runs; choose one of its points", "run")
    if record := run_log().content(run_id):
        return run_records.from_record(record)
    raise _unknown(run_id)


def annotate(run_id: str, *, name: str | None = None, note: str | None = None) -> None:
    """Change the name or note that a run or group is listed with. Its scenario stays as it was."""
    check_text(name or "", "name", MAX_NAME)
    check_text(note or "", "note", MAX_NOTE)
    entry = _entry(run_id)
    is_first_naming = bool(name) and not entry.is_named
    if is_first_naming or name not in (None, entry.name) or note not in (None, entry.note):
        run_log().annotate(entry, name, note)


def check_text(text: str, field: str, most: int) -> None:
    if len(text) > most:
        raise ScenarioError(f"may have at most {most:,} characters", field)
    if text != _valid(text):
        raise ScenarioError("must be valid text", field)


def delete(run_id: str) -> None:
    """Hide a run or a group until it is restored, or run again."""
    run_log().delete(_entry(run_id))


def delete_of_plant(plant_id: str) -> None:
    """Hide the runs of this plant, except those that are of another too."""
    run_log().delete_all(lambda entry: entry.plants == {plant_id})


def restore(run_id: str) -> None:
    run_log().restore(_entry(run_id))


def mirror_in_background() -> None:
    """For a server: saves stop waiting for the DuckDB file, and a thread keeps it up to date."""
    run_log().mirror_in_background()


def database() -> tuple[Path, str]:
    """The DuckDB file, checked and up to date, and otherwise why it may not be."""
    return run_log().database, run_log().check()


def query(sql: str, limits: console.Limits | None = None) -> console.Rows:
    """Run a user's SQL on a copy of the saved runs. Raises `QueryError` if it fails."""
    return console.query(run_log(), run_records.declared_shapes(), sql, limits or console.Limits())


def export_to(file: Path, *, overwrite: bool = False) -> int:
    """Write every run and plant, with all their edits, to one file. Returns how many runs.

    If the store was damaged, or `file` had records that it lacks, the backup is still written,
    with those records, and then `StoreError` says so.
    """
    if faults := backup.export(run_log(), file, overwrite=overwrite):
        raise StoreError(" ".join([*faults, f"All that could be read is now in {file}"]))
    return count()


def import_from(file: Path) -> int:
    """Add what an export holds to the saved runs and plants. Returns how many runs were new."""
    before = count()
    backup.restore(run_log(), file)
    return count() - before


def count() -> int:
    """How many runs are saved, deleted ones and the points of sweeps included."""
    return len(run_log().search(lambda entry: not entry.is_group))


def _entry(run_id: str) -> Entry:
    if entry := run_log().entry(run_id):
        return entry
    raise _unknown(run_id)


def _unknown(run_id: str) -> ScenarioError:
    return ScenarioError(f"{quoted.repr(run_id)} is not among the runs saved here", "run")


def _valid(text: str) -> str:
    """A command line can hand over bytes that are not characters."""
    return text.encode(errors="replace").decode()


def _microseconds(when: date, default: time) -> int:
    moment = when if isinstance(when, datetime) else datetime.combine(when, default)
    return round((moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp() * 1e6)


def _table(entries: list[Entry], group: str | None) -> pd.DataFrame:
    def texts(field: str) -> "pd.Series[str]":
        return pd.Series([getattr(entry, field) for entry in entries], dtype="str")

    times = pd.Series([entry.created_at for entry in entries], dtype="int64")
    return pd.DataFrame(
        {
            "run_id": texts("id"),
            "created_at": times.astype("datetime64[us]"),
            **{field: texts(field) for field in ("name", "note", "analysis", "summary")},
            "group_id": pd.Series([e.id if e.is_group else group for e in entries], dtype=object),
            "points": pd.Series([len(entry.members) or 1 for entry in entries], dtype="int64"),
        }
    )
