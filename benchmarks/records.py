"""Large work-order exports into a plant, and a plant into a calendar."""

import subprocess
import sys
import tempfile
from functools import cache, partial
from pathlib import Path

import duckdb

import analytics
from analytics.analyses.calendar import plan
from analytics.records import synthetic
from analytics.records.plant import File, read_plant
from benchmarks.timing import Row, best_time, timed

_CLASSES, _UNITS, _ORDERS = 200, 43, 1_000_000
_TODAY = synthetic.CLOSED.date()
_PEAK = """
import resource, sys
from overhaul.cli import main
try:
    main()
finally:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def measure() -> list[Row]:
    folder = tempfile.TemporaryDirectory()

    @cache
    def huge() -> Path:
        return write_huge_export(Path(folder.name) / "orders.csv")

    def ours() -> float:
        return best_time(lambda: _plant(huge().read_bytes()), 2)

    def theirs() -> float:
        sql = 'CREATE TABLE sorted AS FROM read_csv(?) ORDER BY "Asset", "Actual Start"'
        return best_time(lambda: duckdb.connect().execute(sql, [str(huge())]), 2)

    def memory(*options: str) -> float:
        output = ["-o", f"{folder.name}/plant.json", "--source", f"{folder.name}/source.json"]
        command = [sys.executable, "-c", _PEAK, "plant", str(huge()), *output, *options]
        return int(subprocess.run(command, capture_output=True, check=True).stdout) / 1e3

    scenario = cache(lambda: _plant(large_export()))

    def calendar() -> None:
        plan.searched.cache_clear()
        analytics.run(scenario(), remember=False)

    work, units = f"A plant from {_ORDERS:,} orders", f"{_CLASSES * _UNITS:,} units"
    update = partial(memory, "--update", f"{folder.name}/plant.json")
    return [
        Row(work, "DuckDB's read and sort", ours, theirs, at_most=10),
        Row(f"{work}, memory", "the limit", memory, 1_500, at_most=1, unit="MB"),
        Row(
            f"{work} again, as an update, memory", "the limit", update, 1_500, at_most=1, unit="MB"
        ),
        Row(f"A calendar for {units} from records", "the clock", timed(calendar, 1), 10, at_most=1),
    ]


def _plant(export: bytes) -> dict[str, object]:
    return read_plant([File("orders.csv", export)], today=_TODAY).scenario


@cache
def large_export() -> bytes:
    kinds = list(synthetic.TRUTH.values())
    truth = {
        f"Class {n}": kinds[n % len(kinds)]._replace(prefix=f"K{n}", units=_UNITS)
        for n in range(_CLASSES)
    }
    return synthetic.export_text(truth).encode()


def write_huge_export(file: Path) -> Path:
    """Ten sites like that of `large_export`, each a little later and dearer than the last."""
    file.write_bytes(large_export().split(b"\n", 2)[2])
    later = 'strftime("{0}" - INTERVAL (site * 977) MINUTE, \'%Y-%m-%d %H:%M\') AS "{0}"'
    duckdb.execute(
        f"""CREATE OR REPLACE TABLE sites AS
        SELECT * EXCLUDE (site) REPLACE (
            "Work Order" || '-' || site AS "Work Order", 'S' || site || '-' || "Asset" AS "Asset",
            {later.format("Actual Start")}, {later.format("Actual Finish")},
            round("Parts Cost ($)" * (1 + site / 97), 2) AS "Parts Cost ($)")
        FROM read_csv(?), range(10) AS sites(site) ORDER BY "Actual Start" LIMIT {_ORDERS}""",
        [str(file)],
    )
    duckdb.table("sites").write_csv(str(file))
    duckdb.execute("DROP TABLE sites")
    return file
