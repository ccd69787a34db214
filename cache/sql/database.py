"""Brief connections to `runs.duckdb`, and what in it is ours."""

import json
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection as Connection

from cache import files
from cache.sql import schema

OURS = "Kept by Overhaul"
_PATIENCE_SECONDS = 15
_SIGNS_OF_A_HOLDER = ("Could not set lock", "already open", "another process", "handle conflict")
_SIGNS_OF_DAMAGE = (
    "not a valid DuckDB database",
    "Corrupt database file",
    "Could not read enough bytes",
    "Could not read all bytes",
    "Failure while replaying WAL",
)
_using_engine = threading.Lock()


def our_turn(file: Path) -> AbstractContextManager[None]:
    """Take this before the journal's lock or the plants', never after."""
    return files.taking_turns(file.with_name("runs.lock"), _PATIENCE_SECONDS)


@contextmanager
def attached(file: Path, option: str = "ROW_GROUP_SIZE 2048") -> Iterator[Connection]:
    """One transaction on the file. Adding a row rewrites its row group, so those are small."""
    with _using_engine:
        db = _engine()
        try:
            db.execute(f"ATTACH {schema.text(str(file))} AS log (TYPE duckdb, {option})")
            db.execute("USE log; BEGIN")
            yield db
            db.execute("COMMIT; USE memory; DETACH log")
        except BaseException as error:
            if not is_held(error):
                _engine.cache_clear()
                db.close()  # the one sure way to let go of the file
            raise


@contextmanager
def replacing(file: Path) -> Iterator[Connection]:
    """A new database, which takes the place of `file` once it is whole."""
    temporary = files.temporary_beside(file)
    try:
        with attached(temporary, "STORAGE_VERSION 'v1.0.0'") as db:
            yield db
        wal(file).unlink(missing_ok=True)
        temporary.replace(file)
    finally:
        temporary.unlink(missing_ok=True)
        wal(temporary).unlink(missing_ok=True)
    files.remove_abandoned(file.parent)


def state_of(db: Connection) -> dict[str, Any]:
    """What the last visit copied."""
    rows = db.execute("SELECT state FROM overhaul.state").fetchall()
    return json.loads(rows[0][0]) if rows else {}


def our_plant_tables(db: Connection) -> list[str]:
    """An analyst may have had a table of such a name before Overhaul kept plants."""
    ours = db.execute(f"""
        SELECT table_name FROM duckdb_tables()
        WHERE database_name = current_database() AND schema_name = 'main' AND comment = '{OURS}'
    """).fetchall()
    return [table for table in schema.PLANT_TABLES if (table,) in ours]


def is_held(error: BaseException) -> bool:
    """DuckDB raises the same class for a lock, a full disk and damage."""
    return any(sign in str(error) for sign in _SIGNS_OF_A_HOLDER)


def is_damaged(error: BaseException) -> bool:
    is_garbled = isinstance(error, duckdb.SerializationException)
    return is_garbled or any(sign in str(error) for sign in _SIGNS_OF_DAMAGE)


def wal(file: Path) -> Path:
    return file.with_name(f"{file.name}.wal")


@cache
def _engine() -> Connection:
    """Starting DuckDB costs more than a visit. Without threads of its own it survives a fork."""
    return duckdb.connect(config={"threads": 1})
