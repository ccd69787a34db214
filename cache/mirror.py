"""`runs.duckdb`: a copy of the journal for analysts, brought up to date in brief visits.

Across processes DuckDB lets only readers coexist, so a visit may have to wait for another
chance. Until then the views in the schema `live` read the journal itself.
"""

import json
import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection as Connection

from cache import files, schema
from cache.home import StoreError
from cache.journal import Journal
from cache.schema import Shapes

_OURS = "Kept by Overhaul"
_IDS_AT_ONCE = 512
_PATIENCE_SECONDS = 15
_CROWD_WHILE_HELD = 256
_SIGNS_OF_DAMAGE = (
    "not a valid DuckDB database",
    "Corrupt database file",
    "Could not read enough bytes",
    "Could not read all bytes",
    "Failure while replaying WAL",
)
_log = logging.getLogger(__name__)


class Mirror:
    def __init__(self, file: Path, journal: Journal, declared: Callable[[], Shapes]) -> None:
        self._file, self._journal, self._declared = file, journal, declared

    def update(self, version: str) -> bool:
        """Copy what is new, and tidy the journal. False if somebody else holds the file."""
        self._journal.prepare()
        with files.taking_turns(self._file.with_name("runs.lock"), _PATIENCE_SECONDS):
            try:
                return self._visit_or_rebuild(version)
            except duckdb.Error as error:
                raise StoreError(f"cannot update {self._file}: {error}") from error

    def _visit_or_rebuild(self, version: str) -> bool:
        try:
            self._visit(version)
        except duckdb.Error as error:
            if _is_held(error):
                # Merging could pull a file from under the holder's query, so put it off.
                self._journal.compact(self._journal.contents(), _CROWD_WHILE_HELD)
                return False
            if not _is_damage(error):
                raise
            kept = files.set_aside(self._file)
            with suppress(FileNotFoundError):
                _wal(self._file).rename(_wal(kept))
            _log.warning("The DuckDB file was damaged. It was set aside as %s and rebuilt", kept)
            self._visit(version)
        return True

    def _visit(self, version: str) -> None:
        if not self._file.exists():
            self._create()
        with _attached(self._file) as db:
            before = _read_state(db)
            state = dict(before)
            if state.get("version") != version:
                declared = ((name, json.dumps(shape)) for name, shape in self._declared().items())
                state["shapes"] = schema.widen(state.get("shapes", {}), declared)
            if not (contents := self._journal.contents()):
                self._journal.write([])  # a view over no files at all is an error
                contents = self._journal.contents()
            copied = set(state.get("files", []) if state.get("rows") == _count_rows(db) else [])
            ids = {head.id: None for n in sorted(contents.keys() - copied) for head in contents[n]}
            state["shapes"] = self._copy(db, list(ids), state["shapes"])
            state |= {"version": version, "folder": str(self._journal.folder)}
            if any(state[key] != before.get(key) for key in ("version", "folder", "shapes")):
                _define_views(db, state["shapes"], self._journal.folder)
            copied = set(contents)
            with suppress(OSError):  # a full disk is no reason to drop what was copied
                for merged, sources in self._journal.compact(copied).items():
                    copied = copied - set(sources) | {merged}
            state |= {"files": sorted(copied), "rows": _count_rows(db)}
            if state != before:
                db.execute("DELETE FROM overhaul.state")
                db.execute(f"INSERT INTO overhaul.state VALUES ({schema.text(json.dumps(state))})")

    def _create(self) -> None:
        temporary = files.temporary_beside(self._file)
        config: dict[str, Any] = {"storage_compatibility_version": "v1.0.0"}
        try:
            duckdb.connect(temporary, config=config).close()
            _wal(self._file).unlink(missing_ok=True)
            temporary.replace(self._file)
        finally:
            temporary.unlink(missing_ok=True)
        files.remove_abandoned(self._file.parent)

    def _copy(self, db: Connection, ids: list[str], shapes: Shapes) -> Shapes:
        for start in range(0, len(ids), _IDS_AT_ONCE):
            db.register("batch", self._journal.read(ids[start : start + _IDS_AT_ONCE]))
            for table, query in schema.table_queries("batch").items():
                columns = [column.split()[0] for column in schema.TABLES[table].split(",")]
                db.execute(f"DELETE FROM {table} WHERE {columns[0]} IN (SELECT id FROM batch)")
                db.execute(f"INSERT INTO {table} ({', '.join(columns)}) {query}")
            found = db.execute("SELECT DISTINCT analysis, shape FROM batch WHERE kind = 'run'")
            shapes = schema.widen(shapes, found.fetchall())
        return shapes


@contextmanager
def _attached(file: Path) -> Iterator[Connection]:
    """One transaction on the file."""
    with duckdb.connect() as db:
        db.execute(f"ATTACH {schema.text(str(file))} AS log (TYPE duckdb, ROW_GROUP_SIZE 2048)")
        db.execute("USE log; BEGIN")
        yield db
        db.execute("COMMIT")


def _read_state(db: Connection) -> dict[str, Any]:
    db.execute("CREATE SCHEMA IF NOT EXISTS overhaul; CREATE SCHEMA IF NOT EXISTS live")
    for table, columns in (schema.TABLES | {"overhaul.state": "state VARCHAR"}).items():
        db.execute(f"CREATE TABLE IF NOT EXISTS {table} ({columns})")
    row = db.execute("SELECT state FROM overhaul.state").fetchone()
    return json.loads(row[0]) if row else {}


def _count_rows(db: Connection) -> list[int]:
    """If these change between visits, somebody edited our tables, and all is copied afresh."""
    counts = ", ".join(f"(SELECT count(*) FROM {table})" for table in schema.TABLES)
    return list(db.execute(f"SELECT {counts}").fetchall()[0])


def _define_views(db: Connection, shapes: Shapes, folder: Path) -> None:
    live = schema.table_queries(schema.files_in(folder)) | schema.view_queries(shapes, "live.")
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


def _is_held(error: duckdb.Error) -> bool:
    signs = ("Could not set lock", "already open", "another process", "file handle conflict")
    return any(sign in str(error) for sign in signs)


def _is_damage(error: duckdb.Error) -> bool:
    return any(sign in str(error) for sign in _SIGNS_OF_DAMAGE)


def _wal(file: Path) -> Path:
    return file.with_name(f"{file.name}.wal")
