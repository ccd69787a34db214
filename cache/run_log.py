"""The log of runs: an immutable Parquet file for each, mirrored into one DuckDB file.

Across processes DuckDB lets only readers coexist. So a run is safe once its own file is on disk,
and a brief connection copies it into `runs.duckdb` whenever nobody else holds that.
"""

import json
import os
import threading
import uuid
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from cache.home import home

FORMAT = 1

_SCHEMA = pa.schema(
    [
        ("run_id", pa.string()),
        ("created_at", pa.timestamp("us")),
        *((name, pa.string()) for name in ("name", "analysis", "scenario", "summary")),
        ("metrics", pa.map_(pa.string(), pa.float64())),
        ("result", pa.string()),
    ]
)
_mirroring = threading.Lock()


class StoreError(Exception):
    """The store cannot be used, for the reason given."""


class RunLog:
    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder or home()
        self._files = self._folder / "runs"
        self.database = self._folder / "runs.duckdb"

    def add(self, run: Mapping[str, Any]) -> None:
        """Log a run, given as `overhaul run --json` prints it, unless it is already there."""
        file = self._files / f"{run['run_id']}.parquet"
        try:
            self._stamp()
            if not file.exists():
                _write(file, _row(run))
        except OSError as error:
            raise StoreError(f"{self._folder} cannot be written: {error.strerror}") from error
        self.mirror()

    def runs(self) -> pd.DataFrame:
        """Every run, newest first."""
        tables = [pq.read_table(file) for file in self._files.glob("*.parquet")]
        table = pa.concat_tables(tables) if tables else _SCHEMA.empty_table()
        return table.sort_by([("created_at", "descending")]).to_pandas()

    def mirror(self) -> None:
        """Copy new runs into the DuckDB file, or leave them for the next chance."""
        config: dict[str, Any] = {"storage_compatibility_version": "v1.0.0"}
        with _mirroring, suppress(duckdb.Error), duckdb.connect(self.database, config=config) as db:
            db.execute("""
                BEGIN;
                CREATE TABLE IF NOT EXISTS runs (run_id TEXT PRIMARY KEY, created_at TIMESTAMP,
                    name TEXT, analysis TEXT, scenario TEXT, summary TEXT);
                CREATE TABLE IF NOT EXISTS metrics (run_id TEXT, metric TEXT, value DOUBLE)
            """)
            known = {run_id for (run_id,) in db.execute("SELECT run_id FROM runs").fetchall()}
            if new := [str(f) for f in self._files.glob("*.parquet") if f.stem not in known]:
                db.execute(
                    "INSERT INTO runs SELECT * EXCLUDE (metrics, result) FROM read_parquet(?)",
                    [new],
                )
                db.execute(
                    "INSERT INTO metrics SELECT run_id, unnest(map_keys(metrics)),"
                    " unnest(map_values(metrics)) FROM read_parquet(?)",
                    [new],
                )
            db.execute("COMMIT")

    def _stamp(self) -> None:
        stamp = self._folder / "store.json"
        if not stamp.exists():
            self._files.mkdir(parents=True, exist_ok=True)
            _write(stamp, json.dumps({"format": FORMAT}).encode())
        if json.loads(stamp.read_text())["format"] > FORMAT:
            raise StoreError(f"{self._folder} was written by a newer Overhaul")


def _row(run: Mapping[str, Any]) -> bytes:
    row = {
        "run_id": run["run_id"],
        "created_at": datetime.now(UTC).replace(tzinfo=None),
        "name": run["scenario"]["name"],
        "analysis": run["scenario"]["analysis"],
        "scenario": json.dumps(run["scenario"]),
        "summary": run["summary"],
        "metrics": [(k, v if v is None else float(v)) for k, v in run["metrics"].items()],
        "result": json.dumps(run),
    }
    content = pa.BufferOutputStream()
    pq.write_table(pa.Table.from_pylist([row], _SCHEMA), content, compression="zstd")
    return content.getvalue().to_pybytes()


def _write(file: Path, content: bytes) -> None:
    """Either the whole file appears or none of it, even if the process is killed."""
    temporary = file.with_name(f".{uuid.uuid4().hex}.tmp")
    with temporary.open("wb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())
    temporary.replace(file)
