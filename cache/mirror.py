"""`runs.duckdb`: a copy of the journal for analysts, brought up to date in brief visits.

Across processes DuckDB lets only readers coexist, so a visit may have to wait for another
chance. Until then the views in the schema `live` read the journal itself.
"""

import json
import logging
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection as Connection

from cache import files, schema
from cache.home import StoreError
from cache.journal import Journal
from cache.records import GROUP, RUN
from cache.schema import Shapes

_OURS = "Kept by Overhaul"
_IDS_AT_ONCE = 512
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
_log = logging.getLogger(__name__)


class Mirror:
    def __init__(
        self, file: Path, journal: Journal, version: str, declared: Callable[[], Shapes]
    ) -> None:
        self._file, self._journal = file, journal
        self._version, self._declared = version, declared

    def update(self, check: bool) -> bool:
        """Copy what is new, and tidy the journal. False if somebody else holds the file.

        With `check`, read our tables through, to find damage that adding rows would not meet.
        """
        if not self._journal.contents():
            self._journal.write([])  # a view over no files at all is an error
        with files.taking_turns(self._file.with_name("runs.lock"), _PATIENCE_SECONDS):
            try:
                self._visit_or_rebuild(check)
            except duckdb.Error as error:
                # Merging could pull a file from under an analyst's query, so it is put off.
                self._journal.compact(self._journal.contents(), if_crowded=True)
                if _mentions(error, _SIGNS_OF_A_HOLDER):
                    return False
                raise StoreError(f"cannot update {self._file}: {error}") from error
        return True

    def _visit_or_rebuild(self, check: bool) -> None:
        try:
            self._visit(check)
        except duckdb.Error as error:
            is_garbled = isinstance(error, duckdb.SerializationException)
            if not is_garbled and not _mentions(error, _SIGNS_OF_DAMAGE):
                raise
            kept = files.set_aside(self._file)
            with suppress(FileNotFoundError):
                _wal(self._file).rename(_wal(kept))
            _log.warning("The DuckDB file was damaged. It was set aside as %s and rebuilt.", kept)
            self._visit(check=False)

    def _visit(self, check: bool) -> None:
        if not self._file.exists():
            self._create()
        with _attached(self._file) as db:
            before = _read_state(db)
            for table in schema.TABLES if check else ():
                db.execute(f"SELECT max(hash(COLUMNS(*))) FROM {table}").fetchall()
            shapes = before.get("shapes", {})
            if before.get("version") != self._version:
                declared = ((name, json.dumps(shape)) for name, shape in self._declared().items())
                shapes = schema.widen(shapes, declared)
            rows, contents = _count_rows(db), self._journal.contents()
            copied = set(before["files"] if before.get("rows") == rows else [])
            ids = {head.id: None for n in sorted(contents.keys() - copied) for head in contents[n]}
            shapes = schema.widen(shapes, self._copy(db, list(ids)))
            views = {
                "version": self._version,
                "folder": str(self._journal.folder),
                "shapes": shapes,
            }
            if any(before.get(key) != value for key, value in views.items()):
                _define_views(db, shapes, self._journal.folder)
            state = views | {"files": self._compact(set(contents)), "rows": _count_rows(db)}
            if state != before:
                db.execute("DELETE FROM overhaul.state")
                db.execute(f"INSERT INTO overhaul.state VALUES ({schema.text(json.dumps(state))})")

    def _create(self) -> None:
        temporary = files.temporary_beside(self._file)
        try:
            with _attached(temporary, "STORAGE_VERSION 'v1.0.0'"):
                pass
            _wal(self._file).unlink(missing_ok=True)
            temporary.replace(self._file)
        finally:
            temporary.unlink(missing_ok=True)
            _wal(temporary).unlink(missing_ok=True)
        files.remove_abandoned(self._file.parent)

    def _copy(self, db: Connection, ids: list[str]) -> Iterator[tuple[str, str]]:
        """Replace the rows of `ids`. Yields the analysis and shape of the runs among them."""
        for start in range(0, len(ids), _IDS_AT_ONCE):
            batch = self._journal.read(ids[start : start + _IDS_AT_ONCE])
            kinds, analyses, shapes = (batch[c].to_pylist() for c in ("kind", "analysis", "shape"))
            db.register("batch", batch)
            for table, query in schema.table_queries("batch").items():
                if (GROUP if table == "run_groups" else RUN) in kinds:
                    columns = [column.split()[0] for column in schema.TABLES[table].split(",")]
                    db.execute(f"DELETE FROM {table} WHERE {columns[0]} IN (SELECT id FROM batch)")
                    db.execute(f"INSERT INTO {table} ({', '.join(columns)}) {query}")
            db.unregister("batch")
            yield from dict.fromkeys(pair for pair in zip(analyses, shapes, strict=True) if pair[1])

    def _compact(self, copied: set[str]) -> list[str]:
        """Merge files that have been copied, and return what they are called now."""
        with suppress(OSError):  # a full disk is no reason to drop what was copied
            for merged, sources in self._journal.compact(copied).items():
                copied = copied - set(sources) | {merged}
        return sorted(copied)


@cache
def _engine() -> Connection:
    """Starting DuckDB costs more than a visit. Without threads of its own it survives a fork."""
    return duckdb.connect(config={"threads": 1})


@contextmanager
def _attached(file: Path, option: str = "ROW_GROUP_SIZE 2048") -> Iterator[Connection]:
    """One transaction on the file. Adding a row rewrites its row group, so those are small."""
    with _using_engine:
        db = _engine()
        try:
            db.execute(f"ATTACH {schema.text(str(file))} AS log (TYPE duckdb, {option})")
            db.execute("USE log; BEGIN")
            yield db
            db.execute("COMMIT; USE memory; DETACH log")
        except BaseException as error:
            if not _mentions(error, _SIGNS_OF_A_HOLDER):
                _engine.cache_clear()
                db.close()  # the one sure way to let go of the file
            raise


def _read_state(db: Connection) -> dict[str, Any]:
    db.execute("CREATE SCHEMA IF NOT EXISTS overhaul")
    for table, columns in (schema.TABLES | {"overhaul.state": "state VARCHAR"}).items():
        db.execute(f"CREATE TABLE IF NOT EXISTS {table} ({columns})")
    rows = db.execute("SELECT state FROM overhaul.state").fetchall()
    return json.loads(rows[0][0]) if rows else {}


def _count_rows(db: Connection) -> list[int]:
    """If these change between visits, somebody edited our tables, and all is copied afresh."""
    counts = ", ".join(f"(SELECT count(*) FROM {table})" for table in schema.TABLES)
    return list(db.execute(f"SELECT {counts}").fetchall()[0])


def _define_views(db: Connection, shapes: Shapes, folder: Path) -> None:
    live = schema.table_queries(schema.files_in(folder)) | schema.view_queries(shapes, "live.")
    db.execute("CREATE SCHEMA IF NOT EXISTS live")
    _replace_views(db, "main", schema.view_queries(shapes))
    _replace_views(db, "live", live)


def _replace_views(db: Connection, where: str, queries: Mapping[str, str]) -> None:
    """An analyst's own table or view keeps its name, even one that we would have used."""
    here = f"database_name = current_database() AND schema_name = '{where}'"
    theirs = db.execute(f"""
        SELECT lower(table_name) FROM duckdb_tables() WHERE {here}
        UNION SELECT lower(view_name) FROM duckdb_views()
        WHERE {here} AND comment IS DISTINCT FROM '{_OURS}'
    """).fetchall()
    for name, query in queries.items():
        if (name,) not in theirs:
            db.execute(f'CREATE OR REPLACE VIEW {where}."{name}" AS {query}')
            db.execute(f"COMMENT ON VIEW {where}.\"{name}\" IS '{_OURS}'")


def _mentions(error: BaseException, signs: tuple[str, ...]) -> bool:
    """DuckDB raises the same class for a lock, a full disk and damage."""
    return any(sign in str(error) for sign in signs)


def _wal(file: Path) -> Path:
    return file.with_name(f"{file.name}.wal")
