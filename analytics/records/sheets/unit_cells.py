"""A component's units in one cell each: their tags, ages, failure rates and use.

>>> read_list(list_text(["P-1", "P;2"])), read_figures(figures_text([12.5, None]))
(['P-1', 'P;2'], [12.5, None])
"""

import csv
import io
import math
from collections.abc import Iterable
from typing import Any

from analytics.errors import ScenarioError
from analytics.fields import LARGEST

_BY_TAG = {"relative_rates": "Relative failure rates", "relative_use": "Relative use"}
TITLES = {"tags": "Unit tags", "ages": "Unit ages", **_BY_TAG}
_UNKNOWN = "unknown"
_LONGEST_CELL = 32_767


def cells_of(component: dict[str, Any]) -> dict[str, str]:
    tags = component.get("tags") or []
    cells = {"tags": list_text(tags), "ages": figures_text(component.get("ages") or [])}
    for key in _BY_TAG:
        factors = component.get(key)
        cells[key] = figures_text(factors.get(tag, 1) for tag in tags) if factors else ""
    return cells


def fits_a_workbook(rows: Iterable[Iterable[Any]]) -> bool:
    """Excel would cut a longer cell short, without a word."""
    return all(len(cell) <= _LONGEST_CELL for row in rows for cell in row if isinstance(cell, str))


def with_cells(component: dict[str, Any], given: dict[str, Any], factor: float) -> dict[str, Any]:
    """`factor` converts the ages. A refusal's path is the column at fault."""
    component = component | ({"tags": given["tags"]} if "tags" in given else {})
    tags = component.get("tags")
    for key in given.keys() & {"ages", *_BY_TAG}:
        if (tags or key in _BY_TAG) and len(given[key]) != len(tags or ()):
            reason = f"lists {len(given[key]):,}, but there are {len(tags or ()):,} unit tags"
            raise ScenarioError(f"{reason}; give one for each", key)
    if "ages" in given:
        component["ages"] = [age and age * factor for age in given["ages"]]
    for key in filter(given.__contains__, _BY_TAG):
        factors = zip(tags or (), given[key], strict=True)
        component[key] = {tag: own for tag, own in factors if own and own != 1}
    return component


def list_text(names: list[str]) -> str:
    stream = io.StringIO()
    csv.writer(stream, delimiter=";", lineterminator="").writerow(names)
    return stream.getvalue()


def read_list(text: str) -> list[str]:
    names = [
        name.strip() for name in next(csv.reader([text], delimiter=";", skipinitialspace=True))
    ]
    if not all(names):
        raise ScenarioError("has an empty place; part the units with one semicolon each")
    return names


def figures_text(figures: Iterable[float | None]) -> str:
    return "; ".join(_UNKNOWN if figure is None else repr(figure) for figure in figures)


def read_figures(text: str) -> list[float | None]:
    """A spreadsheet may have saved a lone figure with a decimal comma."""
    figures: list[float | None] = []
    for piece in map(str.strip, text.split(";")):
        try:
            figure = None if piece.casefold() in (_UNKNOWN, "") else float(piece.replace(",", "."))
        except ValueError:
            figure = math.nan
        if figure is not None and not 0 <= figure <= LARGEST:
            raise ScenarioError(f"must be numbers from 0, or {_UNKNOWN}, parted by semicolons")
        figures.append(figure)
    return figures
