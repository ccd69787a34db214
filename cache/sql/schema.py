"""The tables and views that analysts see, as SQL over the records. DuckDB 1.0 must read it all."""

import glob
import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

Shape = dict[str, dict[str, str]]
"""The SQL type of each column of each result table, with the metrics under `METRICS`."""
Shapes = dict[str, Shape]
"""A shape for each analysis."""

METRICS = ""
TYPES = ("BOOLEAN", "BIGINT", "DOUBLE", "VARCHAR")  # each can hold those before it

TABLES = {
    "runs": "run_id VARCHAR, created_at TIMESTAMP, name VARCHAR, analysis VARCHAR, scenario JSON,"
    " summary VARCHAR, note VARCHAR, basis VARCHAR, warnings JSON, version VARCHAR",
    "metrics": "run_id VARCHAR, metric VARCHAR, value DOUBLE",
    "result_tables": "run_id VARCHAR, analysis VARCHAR, table_name VARCHAR, data JSON",
    "run_groups": "group_id VARCHAR, created_at TIMESTAMP, name VARCHAR, note VARCHAR,"
    " point BIGINT, run_id VARCHAR",
}
"""The first column of each is the id of the records that its rows come from.

No column is a list: DuckDB 1.0 cannot read a column of empty lists that 2.0 wrote.
"""

PLANT_TABLES = {
    "plants": "plant_id VARCHAR, created_at TIMESTAMP, updated_at TIMESTAMP, name VARCHAR,"
    " size VARCHAR, revision BIGINT, scenario JSON, settings JSON, source JSON",
    "plant_runs": "run_id VARCHAR, plant_id VARCHAR",
}
"""These came later, so an analyst's own table may have such a name already, and keeps it."""

ORDERS_KEY = "orders_file"
"""In a plant's source: the id of the file of its work orders."""
ORDER_COLUMNS = {
    **dict.fromkeys(("number", "parent", "asset", "class", "model", "location", "part"), "VARCHAR"),
    **dict.fromkeys(("kind", "state", "kind_word", "state_word", "job"), "VARCHAR"),
    **dict.fromkeys(("failure_code", "description", "trade"), "VARCHAR"),
    **dict.fromkeys(("date", "started", "finished", "scheduled", "created"), "TIMESTAMP"),
    **dict.fromkeys(("count", "hours_out", "labour_hours", "meter", "cost"), "DOUBLE"),
    **dict.fromkeys(("standing", "remark", "file"), "VARCHAR"),
    "line": "BIGINT",
}
"""Those of the view `orders`, after `plant_id` and `plant`."""

_MAX_COLUMNS = 200
_PLAIN_NAME = re.compile(r"[a-z][a-z0-9_]{0,99}")


def table_queries(records: str) -> dict[str, str]:
    """A query for each table of runs over the relation `records`, by the rule in `entries.py`."""

    def current(kind: str) -> str:
        return f"""
            (SELECT * FROM {records} WHERE kind = '{kind}') AS r
            JOIN (
                SELECT id AS first_id,
                    min(written_at) FILTER (WHERE kind <> 'edit') AS first_at,
                    arg_max(name, written_at) FILTER (WHERE kind = 'edit') AS new_name,
                    arg_max(note, written_at) FILTER (WHERE kind = 'edit') AS new_note,
                    arg_max(deleted, written_at) FILTER (WHERE kind = 'edit') AS is_deleted
                FROM {records} GROUP BY id
            ) AS s ON r.id = first_id AND r.written_at = first_at
            WHERE NOT coalesce(is_deleted, false)"""

    labels = "make_timestamp(written_at) AS created_at, coalesce(new_name, name) AS name"
    note = "coalesce(new_note, '') AS note"
    # While files are being merged, a record is briefly in two of them: hence DISTINCT.
    return {
        "runs": f"""
            SELECT DISTINCT id AS run_id, {labels}, analysis, CAST(scenario AS JSON) AS scenario,
                summary, {note}, basis, to_json(warnings) AS warnings, version
            FROM {current("run")}""",
        "metrics": f"""
            SELECT DISTINCT id AS run_id, unnest(json_keys(metrics)) AS metric,
                CAST(unnest(json_extract(metrics, '$.*')) AS DOUBLE) AS value
            FROM {current("run")}""",
        "result_tables": f"""
            SELECT DISTINCT id AS run_id, analysis, unnest(json_keys("tables")) AS table_name,
                unnest(json_extract("tables", '$.*')) AS data
            FROM {current("run")}""",
        "run_groups": f"""
            SELECT DISTINCT id AS group_id, {labels}, {note},
                unnest(range(1, len(members) + 1)) AS point, unnest(members) AS run_id
            FROM {current("group")}""",
        "plant_runs": f"""
            SELECT DISTINCT id AS run_id, unnest(members) AS plant_id FROM {records}
            WHERE kind = 'edit' AND id IN (SELECT id FROM {current("run")})""",
    }


def plants_query(plants: str) -> str:
    """The table `plants`, over a relation of their records."""
    return f"""
        SELECT id AS plant_id, make_timestamp(created_at) AS created_at,
            make_timestamp(written_at) AS updated_at, name, summary AS size, revision,
            TRY_CAST(scenario AS JSON) AS scenario, TRY_CAST(settings AS JSON) AS settings,
            TRY_CAST(source AS JSON) AS source
        FROM {plants} WHERE NOT deleted"""


def orders_query(plants: str, folder: Path) -> str:
    """The view `orders`, over a relation like the table `plants`. A blank is NULL."""
    cells = ", ".join(
        f'''nullif(o."{name}", '') AS "{name}"'''
        if kind == "VARCHAR"
        else f'CAST(o."{name}" AS {kind}) AS "{name}"'
        for name, kind in ORDER_COLUMNS.items()
    )
    return f"""
        SELECT plant_id, p.name AS plant, {cells}
        FROM {files_in(folder, ", filename = true, union_by_name = true")} AS o
        JOIN {plants} AS p
            ON left(right(filename, 40), 32) = json_extract_string(source, '$.{ORDERS_KEY}')
        WHERE standing <> 'replaced'"""


def files_in(folder: Path, options: str = "") -> str:
    """The records in a folder, now and later, as a relation."""
    return _parquet(text(f"{glob.escape(folder.as_posix())}/[!.]*.parquet"), options)


def these_files(files: Iterable[str]) -> str:
    return _parquet(f"[{', '.join(text(glob.escape(file)) for file in files)}]")


def _parquet(patterns: str, options: str = "") -> str:
    return f"read_parquet({patterns}, hive_partitioning = false{options})"


def text(value: str) -> str:
    """A string literal, for the statements that take no parameters."""
    return "'" + value.replace("'", "''") + "'"


def view_queries(shapes: Shapes, prefix: str = "") -> dict[str, str]:
    """A view of each analysis's metrics and of each of its tables, over the tables at `prefix`."""
    views = {}
    for analysis, shape in shapes.items():
        for table, columns in shape.items():
            query = _metrics_view if table == METRICS else _table_view
            if columns:
                views[view_name(analysis, table)] = query(analysis, table, columns, prefix)
    taken = {*TABLES, *PLANT_TABLES, "orders"}
    return {name: query for name, query in views.items() if name not in taken}


def view_name(analysis: str, table: str) -> str:
    return (f"{analysis}_{table}" if table else analysis).replace("-", "_")


def widen(shapes: Shapes, found: Iterable[tuple[str, str]]) -> Shapes:
    """`shapes`, with room for every (analysis, shape as JSON) that was `found` in records.

    Names go into SQL, so only plain ones are taken; `result_tables` still holds the rest.
    """
    wider = {a: {table: dict(columns) for table, columns in s.items()} for a, s in shapes.items()}
    for analysis, shape in found:
        for table, columns in json.loads(shape).items():
            if _PLAIN_NAME.fullmatch(view_name(analysis, table)):
                known = wider.setdefault(analysis, {}).setdefault(table, {})
                for name, kind in columns.items():
                    has_room = name in known or len(known) < _MAX_COLUMNS
                    if has_room and kind in TYPES and _PLAIN_NAME.fullmatch(name):
                        known[name] = max(kind, known.get(name, kind), key=TYPES.index)
    return wider


def _metrics_view(analysis: str, _: str, columns: Mapping[str, str], prefix: str) -> str:
    values = ", ".join(
        f"TRY_CAST(max(value) FILTER (WHERE metric = '{name}') AS {kind}) AS \"{name}\""
        for name, kind in columns.items()
    )
    return f"""
        SELECT run_id, created_at, r.name, r.note, m.* EXCLUDE (run_id),
            json_extract_string(scenario, '$.time_unit') AS time_unit,
            json_extract_string(scenario, '$.currency') AS currency, scenario
        FROM {prefix}runs AS r
        LEFT JOIN (SELECT run_id, {values} FROM {prefix}metrics GROUP BY run_id) AS m
            USING (run_id)
        WHERE analysis = '{analysis}'"""


def _table_view(analysis: str, table: str, columns: Mapping[str, str], prefix: str) -> str:
    structure = json.dumps({name: [kind] for name, kind in columns.items()})
    lists = {name: f"struct_extract(cells, '{name}')" for name in columns}
    length = ", ".join(f"coalesce(len({cells}), 0)" for cells in lists.values())
    values = ", ".join(f'unnest({cells}) AS "{name}"' for name, cells in lists.items())
    return f"""
        SELECT run_id, unnest(range(1, greatest({length}) + 1)) AS row_number, {values}
        FROM (
            SELECT run_id, from_json(data, '{structure}') AS cells FROM {prefix}result_tables
            WHERE analysis = '{analysis}' AND table_name = '{table}'
        )"""
