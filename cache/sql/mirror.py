"""`runs.duckdb`: a copy of the journal for analysts, brought up to date in brief visits.

Across processes DuckDB lets only readers coexist, so a visit may have to wait for another
chance. Until then the views in the schema `live` read the journal itself.
"""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

import duckdb
import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection

from cache import files
from cache.home import StoreError
from cache.journal import Journal
from cache.plants import Plants
from cache.records import GROUP, RUN, WITH_PLANTS
from cache.sql import database, schema
from cache.sql.database import OURS
from cache.sql.schema import Shapes
from cache.upkeep import recovery

_IDS_AT_ONCE = 512


class Mirror:
    def __init__(
        self,
        file: Path,
        journal: Journal,
        plants: Plants,
        version: str,
        declared: Callable[[], Shapes],
    ) -> None:
        self._file, self._journal, self._plants = file, journal, plants
        self._version, self._declared = version, declared

    def recover(self) -> None:
        """Take back what only the file still holds. If it is held or damaged, a visit will see."""
        with suppress(duckdb.Error), ExitStack() as stack:
            with suppress(OSError):  # a read-only folder has no turns to take
                stack.enter_context(database.our_turn(self._file))
            db = stack.enter_context(database.attached(self._file, "READ_ONLY"))
            try:
                recovery.recover(db, self._journal, self._plants)
            except OSError as error:
                self._journal.troubles.report(
                    f"Files in {self._file.parent} are missing or damaged, and what the DuckDB "
                    f"file holds of them cannot be written back: {files.cause_of(error)}."
                )

    def update(self, check: bool) -> bool:
        """Copy what is new, and tidy the journal. False if somebody else holds the file.

        With `check`, read our tables through, to find damage that adding rows would not meet.
        """
        if not self._journal.contents():
            self._journal.write([])  # a view over no files at all is an error
        self._plants.ensure_a_file()
        with database.our_turn(self._file):
            try:
                self._visit_or_rebuild(check)
            except duckdb.Error as error:
                # Merging could pull a file from under an analyst's query, so it is put off.
                self._journal.compact(self._journal.contents(), if_crowded=True)
                if database.is_held(error):
                    return False
                raise StoreError(f"cannot update {self._file}: {error}") from error
        return True

    def _visit_or_rebuild(self, check: bool) -> None:
        try:
            self._visit(check)
        except duckdb.Error as error:
            if not database.is_damaged(error):
                raise
            kept = files.set_aside(self._file)
            with suppress(FileNotFoundError):
                database.wal(self._file).rename(database.wal(kept))
            self._journal.troubles.report(
                f"The DuckDB file was damaged. It was set aside as {kept} and rebuilt."
            )
            self._visit(check=False)

    def _visit(self, check: bool) -> None:
        if not self._file.exists():
            with database.replacing(self._file):
                pass
        with database.attached(self._file) as db:
            tables, before = _create_tables(db), database.state_of(db)
            for table in tables if check else ():
                db.execute(f"SELECT max(hash(COLUMNS(*))) FROM {table}").fetchall()
            recovery.recover(db, self._journal, self._plants)  # before any row is replaced
            shapes = before.get("shapes", {})
            if before.get("version") != self._version:
                declared = ((name, json.dumps(shape)) for name, shape in self._declared().items())
                shapes = schema.widen(shapes, declared)
            rows, contents = _count_rows(db, tables), self._journal.contents()
            copied = set(before["files"] if before.get("rows") == rows else [])
            ids = {head.id: None for n in sorted(contents.keys() - copied) for head in contents[n]}
            if copied - contents.keys():  # the edit that deleted a run may have gone with a file
                ids |= dict.fromkeys(self._uncopied(db))
            shapes = schema.widen(shapes, self._copy(db, list(ids), tables))
            if "plants" in tables:
                self._copy_plants(db)
            views = {
                "version": self._version,
                "folder": str(self._journal.folder),
                "tables": tables,
                "shapes": shapes,
                "orders": list(schema.ORDER_COLUMNS),
            }
            if any(before.get(key) != value for key, value in views.items()):
                self._define_views(db, shapes)
            state = views | {"files": self._compact(set(contents)), "rows": _count_rows(db, tables)}
            if state != before:
                db.execute("DELETE FROM overhaul.state")
                db.execute(f"INSERT INTO overhaul.state VALUES ({schema.text(json.dumps(state))})")

    def _uncopied(self, db: Connection) -> list[str]:
        rows = db.execute("SELECT run_id FROM runs UNION SELECT group_id FROM run_groups")
        there = {id_ for (id_,) in rows.fetchall()}
        with self._journal.lock:
            entries = self._journal.refresh().newest_first()
            return [entry.id for entry in entries if not entry.deleted and entry.id not in there]

    def _copy(self, db: Connection, ids: list[str], tables: list[str]) -> Iterator[tuple[str, str]]:
        """Replace the rows of `ids`. Yields the analysis and shape of the runs among them."""
        for start in range(0, len(ids), _IDS_AT_ONCE):
            batch = self._journal.read(ids[start : start + _IDS_AT_ONCE])
            kinds, analyses, shapes = (batch[c].to_pylist() for c in ("kind", "analysis", "shape"))
            for table, query in schema.table_queries("batch").items():
                if table in tables and (GROUP if table == "run_groups" else RUN) in kinds:
                    _replace_rows(db, table, batch, query)
            yield from dict.fromkeys(pair for pair in zip(analyses, shapes, strict=True) if pair[1])

    def _copy_plants(self, db: Connection) -> None:
        rows = db.execute("SELECT plant_id, epoch_us(updated_at), revision FROM plants").fetchall()
        copied = {id_: tuple(version) for id_, *version in rows}
        for head in self._plants.heads():
            version = None if head.deleted else (head.written_at, head.revision)
            if copied.get(head.id) != version and (plant := self._plants.read(head.id)):
                batch = pa.Table.from_pylist([plant], WITH_PLANTS)
                _replace_rows(db, "plants", batch, schema.plants_query("batch"))

    def _define_views(self, db: Connection, shapes: Shapes) -> None:
        live = schema.table_queries(schema.files_in(self._journal.folder))
        live["plants"] = schema.plants_query(schema.files_in(self._plants.folder))
        live["orders"] = schema.orders_query(f"({live['plants']})", self._plants.orders.folder)
        db.execute("CREATE SCHEMA IF NOT EXISTS live")
        _replace_views(db, "main", schema.view_queries(shapes) | {"orders": live["orders"]})
        _replace_views(db, "live", live | schema.view_queries(shapes, "live."))

    def _compact(self, copied: set[str]) -> list[str]:
        """Merge files that have been copied, and return what they are called now."""
        with suppress(OSError):  # a full disk is no reason to drop what was copied
            for merged, sources in self._journal.compact(copied).items():
                copied = copied - set(sources) | {merged}
        return sorted(copied)


def _create_tables(db: Connection) -> list[str]:
    """Returns the tables that are ours."""
    db.execute("CREATE SCHEMA IF NOT EXISTS overhaul")
    for table, columns in (schema.TABLES | {"overhaul.state": "state VARCHAR"}).items():
        db.execute(f"CREATE TABLE IF NOT EXISTS {table} ({columns})")
    if len(ours := database.our_plant_tables(db)) < len(schema.PLANT_TABLES):
        taken = db.execute("SELECT lower(name) FROM (SHOW TABLES)").fetchall()
        for table, columns in schema.PLANT_TABLES.items():
            if (table,) not in taken:
                db.execute(
                    f"CREATE TABLE {table} ({columns}); COMMENT ON TABLE {table} IS '{OURS}'"
                )
        ours = database.our_plant_tables(db)
    return [*schema.TABLES, *ours]


def _count_rows(db: Connection, tables: list[str]) -> list[int]:
    """If these change between visits, somebody edited our tables, and all is copied afresh."""
    counts = ", ".join(f"(SELECT count(*) FROM {table})" for table in tables)
    return list(db.execute(f"SELECT {counts}").fetchall()[0])


def _replace_rows(db: Connection, table: str, batch: pa.Table, query: str) -> None:
    declared = (schema.TABLES | schema.PLANT_TABLES)[table]
    columns = [column.split()[0] for column in declared.split(",")]
    db.register("batch", batch)
    db.execute(f"DELETE FROM {table} WHERE {columns[0]} IN (SELECT id FROM batch)")
    db.execute(f"INSERT INTO {table} ({', '.join(columns)}) {query}")
    db.unregister("batch")


def _replace_views(db: Connection, where: str, queries: Mapping[str, str]) -> None:
    """An analyst's own table or view keeps its name, even one that we would have used."""
    here = f"database_name = current_database() AND schema_name = '{where}'"
    theirs = db.execute(f"""
        SELECT lower(table_name) FROM duckdb_tables() WHERE {here}
        UNION SELECT lower(view_name) FROM duckdb_views()
        WHERE {here} AND comment IS DISTINCT FROM '{OURS}'
    """).fetchall()
    for name, query in queries.items():
        if (name,) not in theirs:
            db.execute(f'CREATE OR REPLACE VIEW {where}."{name}" AS {query}')
            db.execute(f"COMMENT ON VIEW {where}.\"{name}\" IS '{OURS}'")
