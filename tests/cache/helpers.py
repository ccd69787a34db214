"""Made-up runs, and real processes that write them or hold the DuckDB file."""

import json
import subprocess
import sys
from contextlib import contextmanager

import duckdb

from tests.support import ROOT


def content(name, value=1.5):
    return {
        "name": name,
        "analysis": "pump-test",
        "summary": f"It is {value}.",
        "scenario": json.dumps({"analysis": "pump-test", "name": name}),
        "metrics": json.dumps({"cost": value, "works": True, "limit": None}),
        "tables": json.dumps({"curve": {"x": [1, 2], "y": [value, None]}}),
        "shape": json.dumps(
            {
                "": {"cost": "DOUBLE", "works": "BOOLEAN", "limit": None},
                "curve": {"x": "BIGINT", "y": "DOUBLE"},
            }
        ),
        "warnings": [],
        "basis": "exact",
    }


def add(log, *ids):
    for id_ in ids:
        log.add(id_, lambda id_=id_: content(id_))


def add_group(log, name, *ids):
    group = {"name": name, "analysis": "pump-test", "summary": "A group."}
    return log.add_group(group, {id_: lambda id_=id_: content(id_) for id_ in ids})


def listed(log):
    return [entry.id for entry in log.search(lambda entry: entry.listed and not entry.deleted)]


def select(file, sql):
    with duckdb.connect(file, read_only=True) as db:
        return db.execute(sql).fetchall()


def mirrored(log):
    return [id_ for (id_,) in select(log.database, "SELECT run_id FROM runs ORDER BY run_id")]


def snapshot(folder):
    return {file: file.is_file() and file.read_bytes() for file in folder.rglob("*")}


def flip(file, position):
    damaged = bytearray(file.read_bytes())
    damaged[position] ^= 0xFF
    file.write_bytes(damaged)


@contextmanager
def python(script, *arguments):
    """A process that is talked to a line at a time, and killed on leaving."""
    command = [sys.executable, "-u", "-c", script, *map(str, arguments)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=ROOT, text=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


_ANALYST = """
import duckdb, json, sys
db = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True")
for line in sys.stdin:
    print(json.dumps(db.execute(line).fetchall()))
"""


@contextmanager
def analyst(file, read_only=True):
    """Another process with the file open. Yields a function that runs SQL there."""
    with python(_ANALYST, file, read_only) as process:

        def ask(sql):
            print(sql, file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        ask("SELECT 1")
        yield ask
