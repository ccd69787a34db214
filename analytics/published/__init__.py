"""The figures that the source works printed, beside ours.

Each `.toml` file here has a `title`, a `source` and `[[figures]]`. A figure has a `label`, the
`example` to run with optional changes under `set`, the `figure` to read (a metric, or
`table[column=value].column`), the `printed` value, and a `note` if ours differs beyond rounding.
TOML has no null, so a change to "null" removes an input.
"""

import re
import tomllib
from pathlib import Path
from typing import Any

import pandas as pd

from analytics import examples
from analytics.paths import with_values
from analytics.result import Result, table_rows
from analytics.running import recall
from analytics.units import number
from analytics.units.typed import TIMED

_FOLDER = Path(__file__).parent


def groups() -> list[str]:
    return sorted(file.stem for file in _FOLDER.glob("*.toml"))


def title(group: str) -> str:
    return _read(group)["title"]


def source(group: str) -> str:
    return _read(group)["source"]


def comparison(group: str) -> pd.DataFrame:
    """One row a figure. Ours is computed, never stored."""
    rows = []
    for entry in _read(group)["figures"]:
        changes = {path: None if v == "null" else v for path, v in entry.get("set", {}).items()}
        result = recall(with_values(examples.data(entry["example"]), changes))
        printed, ours = entry["printed"], read_figure(result, entry["figure"])
        label = _label(entry["label"], result, entry["figure"])
        rows.append((label, _text(printed, 9), _text(ours, 6), entry.get("note", "")))
    return pd.DataFrame(rows, columns=["Figure", "Published", "Overhaul", "Why they differ"])


def read_figure(result: Result, figure: str) -> Any:
    cell = re.fullmatch(r"(\w+)\[(\w+)=(.*)\]\.(\w+)", figure)
    if not cell:
        return result.metrics[figure]
    table, key, value, column = cell.groups()
    return next(row[column] for row in table_rows(result.tables[table]) if str(row[key]) == value)


def _label(label: str, result: Result, figure: str) -> str:
    """These figures stay in their source's unit of time, which a page's answer may not use."""
    kind, units = result.scenario.measure(figure.rpartition(".")[2]).kind, result.scenario.labels
    return (
        units.label(label, kind) if kind in TIMED and units.singular not in label.lower() else label
    )


def _text(value: float | str | None, digits: int) -> str:
    if value is None:
        return "none"
    return value if isinstance(value, str) else number(value, digits)


def _read(group: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / f"{group}.toml").read_text(encoding="utf-8"))
