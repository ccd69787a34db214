"""Records made again from the DuckDB file's tables, when their own files are gone or damaged.

The tables hold nothing that was deleted, so that cannot be recovered.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection

from cache.entries import Entries, edit_of
from cache.journal import Journal, written_at
from cache.plants import Plants, is_id
from cache.records import GROUP, RUN, SCHEMA, Record
from cache.sql import database, schema
from cache.sql.schema import METRICS, TYPES, Shapes

_RUNS_AT_ONCE = 256
_TYPE_OF_CELL = dict(zip((bool, int, float, str), TYPES, strict=True))


def recover(db: Connection, journal: Journal, plants: Plants) -> None:
    """Write back what only the tables hold, and say so. This only reads `db`."""
    state, tables = database.state_of(db), database.our_plant_tables(db)
    found = {}
    # A file that has gone may only have been merged into another, and then nothing is found.
    if set(state.get("files", ())) - journal.contents().keys():
        found["runs and sweeps"] = _recover_runs(db, journal, state["shapes"])
        copied_until = max(map(written_at, state["files"]))
        found["names, notes and other edits"] = _recover_edits(db, journal, copied_until, tables)
    if "plants" in tables:
        found["plants"] = _recover_plants(db, plants)
    if counts := ", ".join(f"{what}: {count:,}" for what, count in found.items() if count):
        journal.troubles.report(
            f"Files in {journal.folder.parent} were missing or damaged. "
            f"What the DuckDB file held of them was recovered ({counts})."
        )


def _recover_runs(db: Connection, journal: Journal, shapes: Shapes) -> int:
    groups = db.execute("""
        SELECT group_id, epoch_us(min(created_at)), min(name), list(run_id ORDER BY point)
        FROM run_groups GROUP BY group_id
    """).fetchall()
    analyses = dict(db.execute("SELECT run_id, analysis FROM runs").fetchall())
    points = {id_ for *_, members in groups for id_ in members}
    with journal.lock:
        entries = journal.refresh()
        lost = [id_ for id_ in analyses if not entries.get(id_)]
        lost_groups = [
            {"id": id_, "written_at": moment, "kind": GROUP, "name": name, "members": members}
            | {"listed": True, "analysis": analyses.get(members[0])}
            | {"summary": f"A sweep of {len(members):,} runs."}
            for id_, moment, name, members in groups
            if not entries.get(id_)
        ]

    def batches() -> Iterator[pa.Table]:
        for start in range(0, len(lost), _RUNS_AT_ONCE):
            runs = _runs(db, lost[start : start + _RUNS_AT_ONCE], shapes)
            yield pa.Table.from_pylist(
                [r | {"listed": r["id"] not in points} for r in runs], SCHEMA
            )
        yield pa.Table.from_pylist(lost_groups, SCHEMA)

    if lost or lost_groups:
        journal.write(batches())
    return len(lost) + len(lost_groups)


def _runs(db: Connection, ids: list[str], shapes: Shapes) -> Iterator[dict[str, Any]]:
    among = f"WHERE run_id IN ({', '.join(map(schema.text, ids))})"
    metrics: dict[str, dict[str, Any]] = defaultdict(dict)
    tables: dict[str, dict[str, Any]] = defaultdict(dict)
    for id_, name, value in db.execute(
        f"SELECT run_id, metric, value FROM metrics {among}"
    ).fetchall():
        metrics[id_][name] = value
    for id_, name, data in db.execute(
        f"SELECT run_id, table_name, data FROM result_tables {among}"
    ).fetchall():
        tables[id_][name] = json.loads(data)
    for id_, moment, analysis, scenario, summary, basis, warnings, version in db.execute(f"""
        SELECT run_id, epoch_us(created_at), analysis, scenario, summary, basis, warnings, version
        FROM runs {among}
    """).fetchall():
        known = shapes.get(analysis, {})
        types = known.get(METRICS, {})
        values = {n: _typed(v, types.get(n)) for n, v in _in_order(metrics[id_], types).items()}
        shape = {METRICS: {name: _sql_type([value]) for name, value in values.items()}} | {
            name: {c: _sql_type(cells) or known.get(name, {}).get(c) for c, cells in table.items()}
            for name, table in tables[id_].items()
        }
        yield {
            "id": id_,
            "written_at": moment,
            "kind": RUN,
            "name": json.loads(scenario).get("name", ""),
            "analysis": analysis,
            "summary": summary,
            "scenario": scenario,
            "metrics": json.dumps(values),
            "tables": json.dumps(_in_order(tables[id_], known)),
            "shape": json.dumps(shape),
            "warnings": json.loads(warnings or "[]"),
            "basis": basis,
            "version": version,
        }


def _recover_edits(db: Connection, journal: Journal, copied_until: int, tables: list[str]) -> int:
    """Where the journal has changed since the last copy, it is the tables that are behind."""
    labels = db.execute(
        "SELECT run_id, name, note FROM runs UNION SELECT group_id, name, note FROM run_groups"
    ).fetchall()
    links = defaultdict(set)
    if "plant_runs" in tables:
        for run_id, plant_id in db.execute("SELECT run_id, plant_id FROM plant_runs").fetchall():
            links[run_id].add(plant_id)

    def edits(entries: Entries) -> Iterator[Record]:
        for id_, name, note in labels:
            if not (entry := entries.get(id_)):
                continue
            lost: dict[str, Any] = {}
            if entry.changed_at <= copied_until:
                copied = {"name": name, "note": note, "deleted": False}
                lost = {key: value for key, value in copied.items() if getattr(entry, key) != value}
            if plants := sorted(links[id_] - entry.plants):
                lost["members"] = plants
            if lost:
                yield edit_of(entry, **lost)

    with journal.lock:
        if rows := list(edits(journal.refresh())):
            journal.append(rows)
    return len(rows)


def _recover_plants(db: Connection, plants: Plants) -> int:
    copied = {id_ for (id_,) in db.execute("SELECT plant_id FROM plants").fetchall()}
    count = 0
    for id_ in filter(is_id, sorted(copied - {head.id for head in plants.heads()})):
        row = db.sql(f"""
            SELECT plant_id AS id, epoch_us(created_at) AS created_at, false AS deleted,
                epoch_us(updated_at) AS written_at, name, size AS summary, revision,
                scenario::VARCHAR AS scenario, settings::VARCHAR AS settings,
                source::VARCHAR AS source
            FROM plants WHERE plant_id = {schema.text(id_)}
        """)
        plant = dict(zip(row.columns, row.fetchall()[0], strict=True))
        with plants.locked():
            if not plants.file(id_).exists():
                plants.write(plant)
                count += 1
    return count


def _in_order(found: dict[str, Any], order: dict[str, Any]) -> dict[str, Any]:
    """Rows in a table have no order, but a shape remembers the usual one."""
    return {name: found[name] for name in order if name in found} | found


def _typed(value: float | None, sql_type: str | None) -> object:
    if value is not None and sql_type in ("BOOLEAN", "BIGINT"):
        return bool(value) if sql_type == "BOOLEAN" else int(value)
    return value


def _sql_type(cells: list[Any]) -> str | None:
    kinds = {_TYPE_OF_CELL.get(type(cell), "VARCHAR") for cell in cells if cell is not None}
    return max(kinds, key=TYPES.index, default=None)
