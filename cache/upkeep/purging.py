"""Erase what was deleted, from every file of the store. Only the ids remain, in `purged.json`.

They tell a backup that these records were given up, and not lost.
"""

import json
import shutil
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import duckdb

from cache import files
from cache.files import explaining
from cache.home import StoreError
from cache.records import now
from cache.run_log import RunLog
from cache.sql import database, schema

_PURGED = "purged.json"
_STILL_BEING_WRITTEN_SECONDS = 60


class Purge(NamedTuple):
    """`lost` are runs of which only edits remain. `damaged` files may hold anything."""

    runs: frozenset[str]
    groups: frozenset[str]
    plants: frozenset[str]
    lost: frozenset[str]
    damaged: frozenset[Path]


def purgeable(log: RunLog) -> Purge:
    with log.entries("read") as entries:
        deleted = [entry for entry in entries.newest_first() if entry.deleted]
        return Purge(
            frozenset(entry.id for entry in deleted if not entry.is_group),
            frozenset(entry.id for entry in deleted if entry.is_group),
            frozenset(head.id for head in log.plants.heads() if head.deleted),
            frozenset(entries.missing() - purged(log.folder).keys()),
            frozenset(
                file
                for folder in _folders(log)
                for file in folder.glob("runs.duckdb.damaged-*" if folder == log.folder else "*")
                if ".damaged-" in file.name
            ),
        )


def purge(log: RunLog, agreed: Purge) -> None:
    """Erase what was `agreed` and is still deleted.

    Copies go before the records themselves, so a purge that is killed can be run again.
    """
    if problem := log.check():  # after which the tables have no row of anything deleted
        advice = "close it, and purge again" if "has the file open" in problem else problem
        raise StoreError(f"nothing was erased, as {log.database} cannot be rewritten: {advice}")
    with explaining(f"erase from {log.folder}"), database.our_turn(log.database):
        _rewrite(log.database)
        with suppress(FileNotFoundError):  # its keys do not tell which entries are whose
            shutil.rmtree(log.folder / "memo")
        with log.plants.locked(), log.journal.lock:
            still = purgeable(log)
            runs = (agreed.runs | agreed.groups | agreed.lost) & (
                still.runs | still.groups | still.lost
            )
            plants = agreed.plants & still.plants
            ids = purged(log.folder) | dict.fromkeys(runs | plants, now())
            with files.writing(log.folder / _PURGED) as stream:
                stream.write(json.dumps(ids).encode())
            log.journal.erase(runs)
            for file in [*map(log.plants.file, plants), *agreed.damaged]:
                file.unlink(missing_ok=True)
            log.plants.drop_orders(log.plants.orders.ids())
        for folder in _folders(log):
            files.remove_abandoned(folder, _STILL_BEING_WRITTEN_SECONDS)
    log.follow_change()


def purged(home: Path) -> dict[str, int]:
    """When each id was purged. Without the list, a backup only keeps more than it need."""
    with suppress(OSError, ValueError, TypeError, AttributeError):
        return {id_: int(at) for id_, at in json.loads((home / _PURGED).read_bytes()).items()}
    return {}


def _folders(log: RunLog) -> list[Path]:
    return [log.folder, log.journal.folder, log.plants.folder, log.plants.orders.folder]


def _rewrite(file: Path) -> None:
    """DuckDB leaves a deleted row's bytes in the file, so all that is not deleted is copied."""
    try:
        with database.replacing(file) as db:
            db.execute(f"ATTACH {schema.text(str(file))} AS old (TYPE duckdb, READ_ONLY)")
            db.execute("COPY FROM DATABASE old TO log; COMMIT; DETACH old; BEGIN")
    except duckdb.Error as error:
        raise StoreError(f"nothing was erased, as {file} cannot be rewritten: {error}") from error
