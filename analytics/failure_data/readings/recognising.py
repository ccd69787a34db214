"""Tell what each column of a table holds, and what each word in its status column means."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isnan

from analytics.errors import ScenarioError, quoted, suggestion
from analytics.failure_data.readings import vocabulary
from analytics.failure_data.readings.vocabulary import Event, event_word
from analytics.files.spreadsheets import Cell, Table
from analytics.files.spreadsheets.cells import as_text, is_missing, readings, without_unit
from analytics.files.spreadsheets.dates import ORDERS, read_date

_SAMPLED_CELLS = 200
_HOLDS = dict.fromkeys(("time", "count", "entry", "since", "repair"), "numbers")
_HOLDS |= {"date": "dates", "installed": "dates"}
_CODES = {"", "-1", "0", "1", "2", "3"}
_DATE_NAME = r"\b(date|timestamp|datetime|fecha|datum|installed|removed)\b"


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What the user has said. Whatever is left out is recognised from the table."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """A column's name for each role. An empty name leaves the role unused."""
    words: Mapping[str, Event] = field(default_factory=dict)
    layout: str = ""
    time_unit: str = ""
    repair_unit: str = ""
    until: str = ""
    """The date up to which a log is complete."""
    keep_duplicates: bool = False


@dataclass(frozen=True)
class Key:
    """How to read a table: each role's column, and each status word's meaning if it is known."""

    columns: dict[str, int]
    words: dict[str, Event | None]
    choices: Choices


class Unrecognised(ScenarioError):
    """Only the user can tell. `settled_by` names the `Choices` or the roles that would say."""

    def __init__(self, reason: str, source: str, *settled_by: str) -> None:
        super().__init__(reason, source)
        self.settled_by = settled_by


def recognise(table: Table, choices: Choices) -> Key:
    columns = {role: _named(table, name) for role, name in choices.columns.items() if name}
    contents = [
        _contents(title, cells) for title, cells in zip(table.header, table.columns, strict=True)
    ]

    def free(holding: str | None) -> list[int]:
        unused = (column for column in range(len(contents)) if column not in columns.values())
        return [column for column in unused if contents[column] == (holding or contents[column])]

    for role in vocabulary.roles_in_order():
        if role not in choices.columns:
            found = _best_column(table, role, free(_HOLDS.get(role)), contents)
            columns |= {} if found is None else {role: found}
    if not {"time", "date"} & columns.keys() and len(free("numbers")) == 1:
        columns |= {} if "time" in choices.columns else {"time": free("numbers")[0]}
    is_anonymous_log = "date" in columns and not {"time", "asset", "installed"} & columns.keys()
    if is_anonymous_log and "asset" not in choices.columns and len(free("words")) == 1:
        columns["asset"] = free("words")[0]
    words = _meanings(table, columns["status"]) if "status" in columns else {}
    given = {event_word(word): event for word, event in choices.words.items()}
    return Key(columns, {word: given.get(word, event) for word, event in words.items()}, choices)


def _named(table: Table, name: str) -> int:
    column = table.find(name)
    if column is None:
        reason = f"no column is called {quoted.repr(name)}; {suggestion(name, table.header)}"
        raise ScenarioError(reason, table.name)
    return column


def _contents(title: str, cells: list[Cell]) -> str:
    """Whether a column mostly holds numbers, dates or words, or is empty."""
    sample = [c for c in cells[:: 1 + len(cells) // _SAMPLED_CELLS] if not is_missing(c)]
    sample = sample or [c for c in dict.fromkeys(cells) if not is_missing(c)][:_SAMPLED_CELLS]
    if not sample:
        return "nothing"
    numbers = sum(not all(map(isnan, readings(cell))) for cell in sample)
    # Only its name tells a column of day numbers from one of lifetimes.
    if 2 * numbers >= len(sample) and not re.search(_DATE_NAME, without_unit(title)):
        return "numbers"
    dates = sum(any(read_date(cell, order) for order in ORDERS) for cell in sample)
    return (
        "dates"
        if 2 * dates >= len(sample)
        else "numbers"
        if 2 * numbers >= len(sample)
        else "words"
    )


def _best_column(table: Table, role: str, free: list[int], contents: list[str]) -> int | None:
    ranks: dict[int, tuple[float, ...]] = {}
    for column in free:
        title = table.header[column]
        rank = vocabulary.name_rank(role, without_unit(title) or "?")
        if role == "status":
            known, is_worded = _share_understood(table, column), contents[column] == "words"
            is_coded = (
                contents[column] == "numbers" and set(_sampled_words(table, column)) <= _CODES
            )
            if (is_worded and known > 0.5) or (rank is not None and (is_worded or is_coded)):
                ranks[column] = (-known, 99 if rank is None else rank)
        elif rank is not None and contents[column] != "nothing" and not _is_other(role, title):
            ranks[column] = (rank,)
    best = sorted(ranks, key=ranks.__getitem__)
    if len(best) > 1 and ranks[best[0]] == ranks[best[1]] and role in ("time", "date"):
        return None  # the order of the columns is no reason to prefer one
    return best[0] if best else None


def _is_other(role: str, title: str) -> bool:
    """A name such as "repair cost" or "unit age" holds a role's word, but not its values."""
    name = without_unit(title)
    if role in ("asset", "component"):
        return bool(re.search(r"\b(time|life\w*|age|hours|days|cost|order|event|record)\b", name))
    if role == "count" and vocabulary.unit_in(title):
        return True
    if role == "repair" and re.search(r"\b(since|between|before)\b", name):
        return True
    return bool(re.search(r"\b(cost|price|id|no|code|order|labou?r)\b", name))


def _sampled_words(table: Table, column: int) -> list[str]:
    cells = table.columns[column]
    return [event_word(as_text(cell)) for cell in cells[:: 1 + len(cells) // _SAMPLED_CELLS]]


def _share_understood(table: Table, column: int) -> float:
    words = _sampled_words(table, column)
    found = vocabulary.meanings(set(words), table.header[column])
    return sum(found[word] is not None for word in words if word) / (sum(map(bool, words)) or 1)


def _meanings(table: Table, column: int) -> dict[str, Event | None]:
    words = sorted(set(map(event_word, set(table.texts(column)))))
    return vocabulary.meanings(words, table.header[column])
