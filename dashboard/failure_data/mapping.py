"""Show how an upload was understood, and let the user put that right."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from analytics import ScenarioError
from analytics.records import readings
from analytics.records.readings import Key, Reading, Word
from analytics.records.tables import Table, as_text
from analytics.records.vocabulary import CALENDAR_UNITS
from dashboard.inputs.upload import Upload
from dashboard.outputs.markup import escape

_MAX_WORDS = 30
_SHOWN_LIVES, _SHOWN_LINES = 3, 15


class Glance(NamedTuple):
    """What the menus need to know of a table, without its rows."""

    header: list[str]
    layout: str
    columns: dict[str, str]
    words: list[Word]

    @classmethod
    def at(cls, key: Key) -> "Glance":
        titles = {role: column.title for role, column in key.columns.items()}
        return cls(list(key.table.header), key.layout, titles, readings.words_of(key))


def read_upload(upload: Upload) -> tuple[Reading | None, Glance | None]:
    """No reading while the file is refused or a question about it is open."""
    reading = upload.read(readings.read_records)
    key = reading.key if reading else None
    if upload.table and not key:
        with suppress(ScenarioError):
            key = readings.recognise(upload.table)
    if glance := Glance.at(key) if key else None:
        with st.expander("How the file is read"):
            choose_columns(upload, glance, readings.ROLES)
            choose_words(upload, glance)
            choose_settings(upload, glance, reading)
    return reading, glance


def first_lines(table: Table) -> pd.DataFrame:
    columns = [list(map(as_text, cells[:_SHOWN_LINES])) for cells in table.columns]
    lines = pd.Index(table.lines[:_SHOWN_LINES], name="Line")
    return pd.DataFrame(dict(zip(table.header, columns, strict=True)), lines)


def show_reading(reading: Reading) -> None:
    with st.container(border=True):
        st.markdown(f"**Read as:** {escape(reading.summary)}")
        if len(rows := readings.first_rows(reading, _SHOWN_LIVES)):
            st.dataframe(rows, hide_index=True, row_height=28)
        st.caption(escape(" ".join(readings.accounts(reading))))


def choose_columns(upload: Upload, glance: Glance, roles: Mapping[str, str]) -> None:
    options = {"": "(none)"} | {title: title for title in glance.header}
    for role, label in roles.items():
        menu(upload, role, label, options, glance.columns.get(role, ""))


def choose_words(upload: Upload, glance: Glance) -> None:
    """Those that a question has asked about are beside that question."""
    known = [word for word in glance.words if word.meaning and not upload.has_asked(word.topic)]
    for word in known[:_MAX_WORDS]:
        name = f"“{word.spelling[:60]}”" if word.spelling else f"An empty {word.column}"
        menu(upload, word.topic, escape(f"{name} means"), word.options, word.meaning)


def choose_settings(upload: Upload, glance: Glance, reading: Reading | None = None) -> None:
    menu(upload, "layout", "What the rows are", readings.LAYOUTS, glance.layout)
    if "repair" in glance.columns:
        unit = reading.repair_unit if reading else upload.answers.get("repair-unit")
        menu(upload, "repair-unit", "Repair times are in", CALENDAR_UNITS, unit)
    if glance.layout == "log" or "installed" in glance.columns:
        unit = reading.time_unit if reading else upload.answers.get("time-unit")
        menu(upload, "time-unit", "Give lives in", CALENDAR_UNITS, unit)
        st.date_input(
            "The records end on",
            upload.answers.get("until"),
            min_value="1900-01-01",
            format="YYYY-MM-DD",
            help="Units with no end of their own have run until then. If left empty, the "
            "last date in the file is used.",
            **wiring(upload, "until", lambda day: str(day) if day else None),
        )
    st.checkbox(
        "Count repeated rows",
        "keep-duplicates" in upload.answers,
        help="A row that repeats another for the same asset is otherwise left out.",
        **wiring(upload, "keep-duplicates", lambda is_on: "yes" if is_on else None),
    )


def menu(upload: Upload, topic: str, label: str, options: Mapping[Any, str], current: Any) -> None:
    # One choice can change what is recognised for another, which a new key then shows.
    st.selectbox(
        label,
        list(options),
        index=list(options).index(current) if current in options else None,
        format_func=options.__getitem__,
        **wiring(upload, topic, lambda chosen: chosen and str(chosen), shown=current),
    )


def wiring(
    upload: Upload, topic: str, as_answer: Callable[[Any], str | None], shown: object = ""
) -> dict[str, Any]:
    key = f"{upload.key}:set {topic}:{shown}"
    return {"key": key, "on_change": lambda: upload.answer(topic, as_answer(st.session_state[key]))}
