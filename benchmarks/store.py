"""Saving and listing with 20,000 runs in the store, against 2,000."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from pathlib import Path
from unittest import mock

import analytics
from analytics.history import run_records, saved_runs
from benchmarks.timing import Row, best_time
from cache.run_log import RunLog

FEW, MANY = 2_000, 20_000
_SAVES = 16  # enough to include a merge of the journal's files


def measure() -> list[Row]:
    result = analytics.run(analytics.load("six-component"), remember=False)
    few, many = _times(result, FEW), _times(result, MANY)
    return [
        Row(f"{work}, with {MANY:,} runs saved", f"{FEW:,} runs", many[work], few[work], at_most=2)
        for work in few
    ]


def _times(result: analytics.Result, runs: int) -> dict[str, float]:
    numbers = count(runs)

    def save_some() -> None:
        for _ in range(_SAVES):
            assert saved_runs.save(_numbered(result, next(numbers))).warnings == result.warnings

    def command(*arguments: str) -> Callable[[], object]:
        line = [sys.executable, "-m", "overhaul", *arguments]
        return lambda: subprocess.run(
            [part.format(next(numbers)) for part in line], check=True, capture_output=True
        )

    with tempfile.TemporaryDirectory() as home, mock.patch.dict(os.environ, OVERHAUL_HOME=home):
        _fill(Path(home), result, runs)
        assert len(saved_runs.listing(limit=None)) == runs
        return {
            "Save a run and update the DuckDB file": best_time(save_some, 3) / _SAVES,
            "List the newest 200 runs": best_time(saved_runs.listing, 20),
            "`overhaul run`": best_time(command("run", "san", "--set", "name={}"), 3),
            "`overhaul runs list`": best_time(command("runs", "list"), 3),
        }


def _fill(home: Path, result: analytics.Result, runs: int) -> None:
    """Write files of 1, 16, 256 and 4,096 runs, as saving one at a time would have left them."""
    journal, content, written = RunLog(home).journal, run_records.to_record(result), 0
    for size in (4_096, 256, 16, 1):
        while written + size <= runs:
            journal.append(
                [
                    {**content, "id": _id(n), "written_at": n, "kind": "run", "listed": True}
                    | {"name": f"Run {n}"}
                    for n in range(written, written + size)
                ]
            )
            written += size
    saved_runs.database()


def _numbered(result: analytics.Result, number: int) -> analytics.Result:
    return replace(result, run_id=_id(number))


def _id(number: int) -> str:
    return f"{number * 0x9E3779B97F4A7C15 % 2**64:016x}"
