"""Show how an upload was understood, and let the user put that right."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from analytics.failure_data import readings
from analytics.failure_data.readings import Choices, Key, Reading
from analytics.files.spreadsheets import Table
from dashboard.inputs.upload import Upload
from dashboard.outputs.markup import escape

_MAX_WORDS = 30
_UNITS = {
    unit: f"{unit.capitalize()}s" for unit in ("minute", "hour", "day", "week", "month", "year")
}


class Mapper:
    """The user's choices about one upload."""

    def __init__(self, upload: Upload) -> None:
        self._upload = upload
        self._choices = Choices()
        self._key: Key | None = None

    @classmethod
    def of(cls, upload: Upload) -> "Mapper":
        mapper = st.session_state.get("failure-data:mapper")
        if mapper is None or mapper._upload is not upload:
            mapper = st.session_state["failure-data:mapper"] = cls(upload)
        return mapper

    def read(self) -> Reading | None:
        """None while the file is refused or a question about it is open."""
        reading = self._upload.read(self._interpret, readings.COLUMN_NAMES, self._choices)
        if (table := self._upload.table) and self._key:
            unknown = [word for word, event in self._key.words.items() if event is None]
            asked = unknown[:_MAX_WORDS] + [
                word for word in self._key.words if word in self._choices.words
            ]
            for word in sorted(asked):
                self._word(word, self._key)
            with st.expander("How the file is read", expanded=reading is None and not unknown):
                self._columns(table, self._key)
                for word in [w for w in self._key.words if w not in asked + unknown][:_MAX_WORDS]:
                    self._word(word, self._key)
                self._settings(reading, self._key)
        return reading

    def _interpret(self, table: Table) -> Reading:
        named = {role: n for role, n in self._choices.columns.items() if not n or n in table.header}
        self._key = readings.recognise(table, replace(self._choices, columns=named))
        return readings.derive(table, self._key)

    def _columns(self, table: Table, key: Key) -> None:
        options = {"": "(none)"} | {title: title for title in table.header}
        for role, label in readings.ROLES.items():
            current = table.header[key.columns[role]] if role in key.columns else ""
            self._menu(label, options, current, self._entry_of("columns", role))

    def _word(self, word: str, key: Key) -> None:
        label = escape(f"“{word[:60]}” means") if word else "An empty status means"
        self._menu(label, readings.EVENTS, key.words[word], self._entry_of("words", word))

    def _settings(self, reading: Reading | None, key: Key) -> None:
        choices = self._choices
        layout = reading.layout if reading else choices.layout or None
        self._menu("What the rows are", readings.LAYOUTS, layout, self._field("layout"))
        if "repair" in key.columns and layout == "log":
            unit = reading.repair_unit if reading else choices.repair_unit or None
            self._menu("Repair times are in", _UNITS, unit, self._field("repair_unit"))
        if layout == "log" or "installed" in key.columns:
            unit = reading.time_unit if reading else choices.time_unit or None
            self._menu("Give lives in", _UNITS, unit, self._field("time_unit"))
            st.date_input(
                "The records end on",
                None,
                min_value="1900-01-01",
                format="YYYY-MM-DD",
                help="Units with no end of their own have run until then. If left empty, the "
                "last date in the file is used.",
                **self._wiring("until", lambda day: self._field("until")(str(day or ""))),
            )
        st.checkbox(
            "Count repeated rows",
            help="A row that repeats another for the same asset is otherwise left out.",
            **self._wiring("keep_duplicates", self._field("keep_duplicates")),
        )

    def _menu(
        self, label: str, options: Mapping[Any, str], current: Any, record: Callable[[Any], None]
    ) -> None:
        # One choice can change what is recognised for another, which a new key then shows.
        st.selectbox(
            label,
            list(options),
            index=list(options).index(current) if current in options else None,
            format_func=options.__getitem__,
            **self._wiring(f"{label}:{current}", record),
        )

    def _wiring(self, name: str, record: Callable[[Any], None]) -> dict[str, Any]:
        key = f"{self._upload.key}:{name}"
        return {"key": key, "on_change": lambda: record(st.session_state[key])}

    def _field(self, name: str) -> Callable[[Any], None]:
        def record(value: Any) -> None:
            self._choices = replace(self._choices, **{name: value})

        return record

    def _entry_of(self, name: str, entry: str) -> Callable[[Any], None]:
        return lambda value: self._field(name)({**getattr(self._choices, name), entry: value})
