"""Any result's tables in words, for a terminal or a printed page."""

from typing import NamedTuple

import pandas as pd

from analytics.result import Result, table_rows

_MAX_UNNAMED_ROWS = 25


class TextTable(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    left_out: int = 0


def readable_tables(result: Result, most_rows: int) -> list[TextTable]:
    """The first rows of each table that is meant for reading, with their units."""
    scenario, tables = result.scenario, []
    for name, table in result.shown.tables.items():
        if table.empty or _is_plotted(table):
            continue
        measures = {column: scenario.measure(str(column)) for column in table.columns}
        rows = [
            [scenario.labels.show(measures[column], value) for column, value in row.items()]
            for row in table_rows(table.head(most_rows))
        ]
        header = [measure.title for measure in measures.values()]
        tables.append(TextTable(table_title(name), header, rows, len(table) - len(rows)))
    return tables


def plotted_tables(result: Result) -> list[str]:
    """The names of the tables that only a chart can show."""
    return [name for name, table in result.tables.items() if _is_plotted(table)]


def table_title(name: str) -> str:
    return name.replace("_", " ").replace("backtest", "back-test").capitalize()


def _is_plotted(table: pd.DataFrame) -> bool:
    """A long table in which no column tells the rows apart by name is the points of a chart."""
    if len(table) <= _MAX_UNNAMED_ROWS or "reason" in table:
        return False
    texts = (column for _, column in table.items() if isinstance(column.iloc[0], str))
    return not any(column.nunique() > len(table) / 2 for column in texts)
