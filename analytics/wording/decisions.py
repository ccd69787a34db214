"""What any result recommends, in words."""

from typing import Any

import pandas as pd

from analytics.result import Result, plain, table_rows
from analytics.scenario import Answer


def named_table(answer: Answer, column: str) -> pd.DataFrame | None:
    """The first table with that column whose rows are named things, unlike a curve's."""
    for name, table in answer.tables.items():
        # A programme's rows are jobs, whose names need not differ, nor last from run to run.
        if column in table.columns[1:] and name != "programme":
            names = table.iloc[:, 0].tolist()
            if all(isinstance(name, str) for name in names) and len(set(names)) == len(names):
                return table
    return None


def by_name(answer: Answer, column: str) -> dict[str, Any]:
    """That table's column, by the names of its rows."""
    if (table := named_table(answer, column)) is None:
        return {}
    return dict(zip(table.iloc[:, 0], map(plain, table[column].tolist()), strict=True))


def decisions_of(result: Result) -> dict[str, str]:
    """By the part that each is about, or else by its own title."""
    scenario, found = result.scenario, dict[str, str]()
    for name in scenario.decisions:
        if (table := named_table(result.shown, name)) is not None:
            found |= {row[table.columns[0]]: _said(result, name, row) for row in table_rows(table)}
        elif name in result.metrics:
            found[scenario.measure(name).title] = result.show(name)
    return found


def _said(result: Result, decision: str, row: dict[str, Any]) -> str:
    """A row with a task decides how often it is done."""
    measure, units = result.scenario.measure(decision), result.scenario.labels
    value = units.show(measure, row[decision])
    if "task" not in row:
        return f"{measure.title}: {value}"
    text = row["task"] if value == measure.absent else f"{row['task']}, every {value}"
    tested = row.get("test_interval")
    return f"{text}; test every {units.time(tested)}" if tested else text


def takes_no_time(result: Result) -> bool:
    """Whether a plant is always available only because none of its repairs is given a time."""
    system = getattr(result.scenario, "system", None)
    return result.metrics.get("availability") == 1 and not (system and system.has_repair_times)


def has_cost_gap(result: Result) -> bool:
    """Whether its figures are too far from the plant's books for a saving to be stated."""
    return bool(getattr(getattr(result.scenario, "system", None), "cost_gap", None))
