"""One export of a million orders into a plant, against DuckDB's own read and sort of the file.

Each is timed in a fresh process, once its imports are done, so that the peak memory is its own.
"""

import json
import subprocess
import sys
import time
from datetime import date
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import psutil

from benchmarks.timing import Row

ORDERS, ASSETS, CLASSES = 1_000_000, 10_000, 50

_EXPORT = """
COPY (
    WITH drawn AS (
        SELECT n, hash(n, 1) % $assets AS asset, hash(n, 2) % 100 AS luck,
            TIMESTAMP '2016-01-01' + to_minutes((n * 5 + hash(n, 3) % 5)::BIGINT) AS began,
            30 + hash(n, 4) % 900 AS minutes, (hash(n, 5) % 500000) / 100 AS money
        FROM range($orders) AS numbers(n)
    )
    SELECT 'WO-' || (1000000 + n) AS "Work Order",
        CASE WHEN luck < 25 THEN 'Repair leak, see report ' || n % 977
            WHEN luck < 45 THEN 'Replace wear parts' ELSE 'Inspect and grease' END AS Description,
        'EQ-' || (10000 + asset) AS Asset, 'Class ' || asset % $classes AS "Asset Class",
        CASE WHEN luck < 25 THEN 'CM' WHEN luck < 45 THEN 'PM' ELSE 'INSP' END AS "Work Type",
        CASE hash(n, 6) % 50 WHEN 0 THEN 'CAN' WHEN 1 THEN 'APPR' ELSE 'CLOSE' END AS Status,
        strftime(began, '%d/%m/%Y %H:%M') AS "Actual Start",
        strftime(began + to_minutes(minutes::BIGINT), '%d/%m/%Y %H:%M') AS "Actual Finish",
        round(minutes / 60, 1) AS "Labour Hours", round(minutes * 0.9, 2) AS "Labour Cost",
        money AS "Material Cost"
    FROM drawn
) TO $path (HEADER)
"""


def measure() -> list[Row]:
    work, against = f"A plant from one file of {ORDERS:,} orders", "DuckDB's read and sort"
    return [
        Row(work, against, lambda: _run()["plant"]["s"], lambda: _run()["sort"]["s"], at_most=10),
        Row(
            f"{work}, memory",
            "the limit",
            lambda: _run()["plant"]["GB"],
            1.5,
            at_most=1,
            unit="GB",
        ),
    ]


def write_export(path: Path) -> None:
    sizes = {"orders": ORDERS, "assets": ASSETS, "classes": CLASSES}
    duckdb.execute(_EXPORT, sizes | {"path": str(path)})


@cache
def _run() -> dict[str, dict[str, float]]:
    with TemporaryDirectory() as folder:
        write_export(path := Path(folder, "orders.csv"))
        found = {
            job: min((_apart(job, path) for _ in range(3)), key=lambda run: run["s"])
            for job in _JOBS
        }
    assert found["plant"]["count"] == ASSETS and found["sort"]["count"] == ORDERS
    return found


def _apart(job: str, path: Path) -> dict[str, float]:
    command = [sys.executable, "-m", __spec__.name, job, str(path)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def _sort(path: Path) -> tuple[float, int]:
    started = time.perf_counter()
    query = 'CREATE TABLE sorted AS FROM read_csv($path) ORDER BY Asset, "Actual Start"'
    [(rows,)] = duckdb.execute(query, {"path": str(path)}).fetchall()
    return time.perf_counter() - started, rows


def _plant(path: Path) -> tuple[float, int]:
    from analytics.whole_plant import File, read_plant

    started = time.perf_counter()
    made = read_plant([File(path.name, path.read_bytes())], today=date(2026, 1, 1))
    units = sum(len(part["tags"]) for part in made.scenario["system"]["components"].values())
    return time.perf_counter() - started, units


def _peak_gigabytes() -> float:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e9
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e9 if sys.platform == "darwin" else peak * 1_024 / 1e9


_JOBS = {"sort": _sort, "plant": _plant}

if __name__ == "__main__":
    seconds, count = _JOBS[sys.argv[1]](Path(sys.argv[2]))
    print(json.dumps({"s": seconds, "GB": _peak_gigabytes(), "count": count}))
