"""Run the benchmarks, and print each row of a Markdown table as soon as it is measured."""

import argparse
import importlib
import os
import pkgutil
import platform
from pathlib import Path

from benchmarks.timing import Row


def main() -> None:
    found = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    found.remove("__main__")
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("files", nargs="*", help="in benchmarks/, such as plans; by default all")
    parser.add_argument("-k", default="", metavar="TEXT", help="only rows whose work has this text")
    asked = parser.parse_args()
    if unknown := set(asked.files) - set(found):
        parser.error(f"there is no benchmarks/{min(unknown)}.py")

    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Against | Ours | Theirs | Ratio | Target | Met |")
    print("|---" * 7 + "|", flush=True)
    for name in asked.files or found:
        for row in getattr(importlib.import_module(f"benchmarks.{name}"), "measure", list)():
            if asked.k.casefold() in row.work.casefold():
                print(_line(row), flush=True)


def _line(row: Row) -> str:
    ours, theirs = row.figures()
    if row.times_faster is not None:
        ratio = theirs / ours
        verdict = f"{ratio:.1f}× faster | {row.times_faster:g}×", ratio >= row.times_faster
    else:
        ratio, limit = ours / theirs, row.at_most or 1
        verdict = f"{ratio:.1f}× | at most {limit:g}×", ratio <= limit
    sizes = " | ".join(f"{value:.3g} {row.unit}" for value in (ours, theirs))
    return (
        f"| {row.work} | {row.against} | {sizes} | {verdict[0]} | {'yes' if verdict[1] else 'no'} |"
    )


if __name__ == "__main__":
    main()
