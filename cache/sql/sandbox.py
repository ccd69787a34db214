"""The process that runs one query for `console.py`: a request on stdin, a reply on stdout.

DuckDB's `interrupt` and `memory_limit` miss some queries, so a thread ends the whole process.
"""

import json
import os
import sys
import threading
import time
from pathlib import Path
from typing import Any, NoReturn

import duckdb
from duckdb import DuckDBPyConnection as Connection

from cache.sql import schema
from cache.sql.schema import Shapes

_SETTINGS: dict[str, Any] = {
    "threads": 2,
    "temp_directory": "",
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}
_LOCKDOWN = """
    SET enable_progress_bar = false;
    SET python_enable_replacements = false;
    SET enable_external_access = false;
    SET disabled_filesystems = 'LocalFileSystem';
    SET lock_configuration = true;
    BEGIN TRANSACTION READ ONLY"""
_ONLY_READING = (
    "Queries can only read the saved runs. They cannot change them or the settings, "
    "use files or load extensions."
)
_SIGNS_OF_A_GUARD = ("read-only mode", "configuration has been locked", "has been disabled")
_INTEGERS = ("tinyint", "smallint", "integer", "bigint", "hugeint")
_PLAIN_TYPES = {"boolean", "float", "double", "varchar", *_INTEGERS, *(f"u{t}" for t in _INTEGERS)}
_NESTED_TYPES = {"list", "array", "struct", "map"}
_replying = threading.Lock()


def main() -> NoReturn:
    request = json.load(sys.stdin)
    sql, megabytes = request["sql"], request["megabytes"]
    if sys.platform != "win32":
        os.nice(5)  # pages come first
    db = duckdb.connect(config=_SETTINGS)
    try:
        _copy_log(db, request["runs"], request["shapes"], sql.casefold())
        if request["plants"]:
            db.execute(
                f"INSERT INTO plants {schema.plants_query(schema.these_files(request['plants']))}"
            )
        _copy_orders(db, request["orders"], sql.casefold())
    except duckdb.Error as error:
        _reply(unreadable=str(error))
    [(used,)] = db.execute("SELECT sum(memory_usage_bytes) FROM duckdb_memory()").fetchall()
    db.execute(f"SET TimeZone = 'UTC'; SET memory_limit = '{used // 10**6 + megabytes}MB'")
    db.execute(_LOCKDOWN)
    threading.Thread(target=_watch, args=(request["seconds"], megabytes), daemon=True).start()
    try:
        _reply(**_answer(db, sql, request["rows"], megabytes * 10**6 // 20))
    except (duckdb.OutOfMemoryException, MemoryError):
        _stop_for_memory(megabytes)
    except (duckdb.Error, UnicodeError) as error:
        is_guard = isinstance(error, duckdb.PermissionException)
        is_guard |= any(sign in str(error) for sign in _SIGNS_OF_A_GUARD)
        _reply(error=_ONLY_READING if is_guard else str(error)[:2_000])


def _copy_log(db: Connection, files: list[str], shapes: Shapes, sql: str) -> None:
    for table, columns in (schema.TABLES | schema.PLANT_TABLES).items():
        db.execute(f"CREATE TABLE {table} ({columns})")
    if files:
        records = schema.these_files(files)
        found = db.execute(f"SELECT DISTINCT analysis, shape FROM {records} WHERE kind = 'run'")
        shapes = schema.widen(shapes, sorted(found.fetchall()))
        queries = schema.table_queries(records)
        # Result tables are most of the log, so only those that the query can reach are copied.
        if not any(word in sql for word in ("result_tables", "query")):
            wanted = [
                (a, t) for a in shapes for t in shapes[a] if t and schema.view_name(a, t) in sql
            ]
            tests = [f"analysis = '{a}' AND table_name = '{t}'" for a, t in wanted] or ["false"]
            queries["result_tables"] = (
                f"FROM ({queries['result_tables']}) WHERE {' OR '.join(tests)}"
            )
        for table, query in queries.items():
            db.execute(f"INSERT INTO {table} {query}")
    for name, query in schema.view_queries(shapes).items():
        db.execute(f'CREATE VIEW "{name}" AS {query}')


def _copy_orders(db: Connection, folder: str, sql: str) -> None:
    """There may be millions, so only for a query that can reach them."""
    columns = ", ".join(f'"{name}" {kind}' for name, kind in schema.ORDER_COLUMNS.items())
    db.execute(f"CREATE TABLE orders (plant_id VARCHAR, plant VARCHAR, {columns})")
    if folder and ("orders" in sql or "query" in sql):
        db.execute(f"INSERT INTO orders {schema.orders_query('plants', Path(folder))}")


def _answer(db: Connection, sql: str, max_rows: int, max_bytes: int) -> dict[str, Any]:
    kinds = [statement.type for statement in db.extract_statements(sql)]
    if duckdb.StatementType.TRANSACTION in kinds:  # or the copy could seem to have been changed
        return {"error": _ONLY_READING}
    if not kinds:
        return {"error": "The query is empty. Try: SELECT * FROM runs"}
    relation: duckdb.DuckDBPyRelation | None = db.sql(sql)
    if relation is None:
        return {"error": _ONLY_READING}
    types = relation.types
    cells = ", ".join(_as_plain(f"#{position}", t.id) for position, t in enumerate(types, 1))
    rows: list[tuple[Any, ...]] = []
    size, cut_short = 0, ""
    for row in relation.limit(max_rows + 1).project(cells).iter_rows(batch_size=16):
        size += sum(len(cell) if isinstance(cell, str) else 8 for cell in row)
        if len(rows) == max_rows or size > max_bytes:
            limit = f"{max_rows:,} rows" if len(rows) == max_rows else f"{max_bytes / 1e6:g} MB"
            cut_short = f"The query was stopped at the limit of {limit} for an answer."
            break
        rows.append(row)
    return {
        "columns": _distinct(relation.columns),
        "json_columns": [i for i, t in enumerate(types) if t.id in _NESTED_TYPES or t == "JSON"],
        "rows": rows,
        "cut_short": cut_short,
    }


def _as_plain(column: str, kind: str) -> str:
    if kind in _NESTED_TYPES:
        return f"to_json({column})"
    if kind in _PLAIN_TYPES:
        return column
    return f"CAST({column} AS {'DOUBLE' if kind == 'decimal' else 'VARCHAR'})"


def _distinct(names: list[str]) -> list[str]:
    """A join often repeats a column's name, which a JSON object or a data frame cannot."""
    taken: dict[str, None] = {}
    for name in names:
        unique, number = name, 0
        while unique in taken:
            unique = f"{name}_{(number := number + 1)}"
        taken[unique] = None
    return list(taken)


def _watch(seconds: float, megabytes: int) -> None:
    deadline, ceiling = time.monotonic() + seconds, _peak_bytes() + megabytes * 10**6
    while time.monotonic() < deadline:
        if _peak_bytes() > ceiling:
            _stop_for_memory(megabytes)
        time.sleep(0.01)
    _reply(error=f"The query was stopped at the time limit of {seconds:g} s.")


def _stop_for_memory(megabytes: int) -> NoReturn:
    _reply(error=f"The query was stopped at the memory limit of {megabytes:,} MB.")


def _peak_bytes() -> int:
    if sys.platform == "win32":
        return 0
    if sys.platform == "linux":  # here `getrusage` would start from the server's own peak
        return 1_024 * int(Path("/proc/self/status").read_bytes().split(b"VmHWM:")[1].split()[0])
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _reply(**reply: object) -> NoReturn:
    with _replying:
        try:
            print(f"\n{json.dumps(reply)}", flush=True)
        finally:
            os._exit(0)


if __name__ == "__main__":
    main()
