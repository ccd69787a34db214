"""Several files into tables, each with the answers that are about it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from analytics.compute import progress
from analytics.errors import ScenarioError, quoted, suggestion
from analytics.failure_data.readings import COLUMN_NAMES
from analytics.failure_data.readings.key import ALL_ROLES
from analytics.files.questions import Answers
from analytics.files.spreadsheets import Table, read_table
from analytics.records.sheets.sheet import known_headings
from analytics.whole_plant.building import Plant, plant_from


class File(NamedTuple):
    """`answers` are for this file alone, and go before those for all."""

    name: str
    content: bytes
    answers: Mapping[str, str] | None = None


def read_plant(
    files: Sequence[File], answers: Answers | None = None, today: date | None = None
) -> Plant:
    """Raises a `Question`, whose `path[0]` is the file's name, for what only the user can say."""
    answers, tables = dict(answers or {}), []
    if not files:
        raise ScenarioError("needs a work-order export or a component sheet", "files")
    known = [*known_headings(), *COLUMN_NAMES, *(answers.get(role, "") for role in ALL_ROLES)]
    for done, (name, content, own) in enumerate(files):
        progress.report("Opening the files", done, len(files))
        tables.append(read_table(content, name, answers | dict(own or {}), known))
    plant = plant_from(_with_own_answers(tables, answers), answers, today)
    own_answers = {file.name: dict(file.answers) for file in files if file.answers}
    return replace(plant, source=plant.source | {"file_answers": own_answers})


def _with_own_answers(tables: list[Table], answers: Answers) -> list[Table]:
    """An answer that names a column is only for the tables that have it."""
    for topic, answer in answers.items():
        if not any(_is_about(table, topic, answer) for table in tables):
            title = _columns_lacking(tables[0], topic, answer)[0]
            hint = suggestion(title, [name for table in tables for name in table.header])
            reason = f"no column is called {quoted.repr(title)}; {hint}"
            raise ScenarioError(reason, f"--{topic.partition(':')[0]}")
    return [
        replace(table, answers={t: a for t, a in table.answers.items() if _is_about(table, t, a)})
        for table in tables
    ]


def _is_about(table: Table, topic: str, answer: str) -> bool:
    return not _columns_lacking(table, topic, answer)


def _columns_lacking(table: Table, topic: str, answer: str) -> list[str]:
    """Those that an answer names and the table lacks."""
    option, _, subject = topic.partition(":")
    titles = [subject] if option in ("column", "unit") else [answer] * (topic in ALL_ROLES)
    if topic == "cost" and table.find(answer) is None:
        titles = re.split(r" ?\+ ?", answer)
    return [title for title in titles if title and table.find(title) is None]
