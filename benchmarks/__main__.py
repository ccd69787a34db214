"""Run every benchmark, or those named, and print a Markdown table: `python -m benchmarks plans`."""

import importlib
import os
import pkgutil
import platform
import sys
from pathlib import Path

from benchmarks.timing import Row


def main(names: list[str]) -> None:
    found = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Against | Ours | Theirs | Ratio | Target | Met |\n" + "|---" * 7 + "|")
    for name in names or [name for name in found if name != "__main__"]:
        if measure := getattr(importlib.import_module(f"benchmarks.{name}"), "measure", None):
            for row in measure():
                print(_line(row), flush=True)


def _line(row: Row) -> str:
    if row.times_faster is not None:
        ratio = row.theirs / row.ours
        verdict = f"{ratio:.1f}× faster | {row.times_faster:g}×", ratio >= row.times_faster
    else:
        ratio, limit = row.ours / row.theirs, row.at_most or 1
        verdict = f"{ratio:.1f}× | at most {limit:g}×", ratio <= limit
    sizes = " | ".join(f"{value:.3g} {row.unit}" for value in (row.ours, row.theirs))
    return (
        f"| {row.work} | {row.against} | {sizes} | {verdict[0]} | {'yes' if verdict[1] else 'no'} |"
    )


if __name__ == "__main__":
    main(sys.argv[1:])
