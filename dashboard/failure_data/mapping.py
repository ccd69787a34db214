"""Show how an upload was understood, and let the user put that right."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import streamlit as st

from analytics import ScenarioError
from analytics.failure_data import readings
from analytics.failure_data.readings import Key, Reading
from analytics.failure_data.readings.evidence.words import event_word
from analytics.files.questions import answers_about
from dashboard.inputs.upload import Upload
from dashboard.outputs.markup import escape

_MAX_WORDS = 30
_SHOWN_LIVES = 3


def read_upload(upload: Upload) -> Reading | None:
    """None while the file is refused or a question about it is open."""
    reading = upload.read(readings.read_records, readings.COLUMN_NAMES)
    key = reading.key if reading else None
    if upload.table and not key:
        with suppress(ScenarioError):
            key = readings.recognise(upload.table)
    if key:
        with st.expander("How the file is read"):
            _columns(upload, key)
            _words(upload, key)
            _settings(upload, key, reading)
    return reading


def show_reading(reading: Reading) -> None:
    with st.container(border=True):
        st.markdown(f"**Read as:** {escape(reading.summary)}")
        if len(rows := readings.first_rows(reading, _SHOWN_LIVES)):
            st.dataframe(rows, hide_index=True, row_height=28)
        st.caption(escape(" ".join(readings.accounts(reading))))


def _columns(upload: Upload, key: Key) -> None:
    options = {"": "(none)"} | {title: title for title in key.table.header}
    for role, label in readings.ROLES.items():
        column = key.get(role)
        _menu(upload, role, label, options, column.title if column else "")


def _words(upload: Upload, key: Key) -> None:
    """Those that a question has asked about are beside that question."""
    asked = {
        event_word(word)
        for word in answers_about("word", upload.answers)
        if upload.has_asked(f"word:{word}")
    }
    known = [(word, event) for word, event in key.words.items() if event and word not in asked]
    for word, event in known[:_MAX_WORDS]:
        label = escape(f"“{word[:60]}” means") if word else "An empty status means"
        _menu(upload, f"word:{word}", label, readings.EVENTS, event)


def _settings(upload: Upload, key: Key, reading: Reading | None) -> None:
    _menu(upload, "layout", "What the rows are", readings.LAYOUTS, key.layout)
    units = readings.CALENDAR_UNITS
    if key.get("repair"):
        unit = reading.repair_unit if reading else upload.answers.get("repair-unit")
        _menu(upload, "repair-unit", "Repair times are in", units, unit)
    if key.layout == "log" or key.get("installed"):
        unit = reading.time_unit if reading else upload.answers.get("time-unit")
        _menu(upload, "time-unit", "Give lives in", units, unit)
        st.date_input(
            "The records end on",
            None,
            min_value="1900-01-01",
            format="YYYY-MM-DD",
            help="Units with no end of their own have run until then. If left empty, the "
            "last date in the file is used.",
            **_wiring(upload, "until", lambda day: str(day) if day else None),
        )
    st.checkbox(
        "Count repeated rows",
        help="A row that repeats another for the same asset is otherwise left out.",
        **_wiring(upload, "keep-duplicates", lambda is_on: "yes" if is_on else None),
    )


def _menu(upload: Upload, topic: str, label: str, options: Mapping[Any, str], current: Any) -> None:
    # One choice can change what is recognised for another, which a new key then shows.
    st.selectbox(
        label,
        list(options),
        index=list(options).index(current) if current in options else None,
        format_func=options.__getitem__,
        **_wiring(upload, topic, lambda chosen: chosen and str(chosen), shown=current),
    )


def _wiring(
    upload: Upload, topic: str, as_answer: Callable[[Any], str | None], shown: object = ""
) -> dict[str, Any]:
    key = f"{upload.key}:set {topic}:{shown}"
    return {"key": key, "on_change": lambda: upload.answer(topic, as_answer(st.session_state[key]))}
