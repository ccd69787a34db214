"""Each unit's tag and age, typed in or worked out from the date of its last service."""

import datetime

import pandas as pd
import streamlit as st

from analytics.analyses.calendar import UnitRecord, time_run, unit_records, with_edits, with_records
from analytics.errors import quoted
from analytics.model import System
from analytics.units import Kind, Units
from analytics.units.typed import read_typed
from dashboard.inputs.form import Form
from dashboard.inputs.table_editor import explain_units, typed_cells, typed_column
from dashboard.outputs.markup import escape
from dashboard.page.draft import Draft
from dashboard.system.calendar.inputs import DATE_FORMAT
from dashboard.system.study import valid_system

_MOST_DAYS = 70_000  # further back than this, a date is beyond a table's reach


def edit_ages(form: Form) -> None:
    draft = form.draft
    section = st.expander("Enter ages and tags", key=f"{draft.page}:ages", on_change="rerun")
    if section.open and (system := valid_system(draft)):
        with section:
            _table(form, system)


def _table(form: Form, system: System) -> None:
    draft, key, records = form.draft, form.key("ages"), unit_records(system)
    start = datetime.date.fromisoformat(draft.get("start"))
    st.caption(
        "Units are listed from the left of the diagram. Give the running time since a unit was "
        "last renewed, or the date of that. You can paste a column from a spreadsheet."
    )
    table = pd.DataFrame(records).drop(columns="pace").astype({"age": float})
    table["serviced"] = pd.to_datetime(pd.Series([_last_service(r, start, draft) for r in records]))
    table["age"] = typed_cells(table["age"], Kind.TIME, form.labels)
    st.data_editor(
        table,
        key=key,
        hide_index=True,
        disabled=["component"],
        placeholder="not known",
        on_change=_apply,
        args=(draft, key, system, start),
        column_config={
            "component": st.column_config.TextColumn("Component"),
            "tag": st.column_config.TextColumn("Tag", max_chars=200),
            "age": typed_column("Age", Kind.TIME, form.labels),
            "serviced": st.column_config.DateColumn(
                "Or last serviced",
                help="A standby unit ages only for the share of the time that it runs.",
                max_value=start,
                format=DATE_FORMAT,
            ),
        },
    )
    explain_units(form.labels)
    fitted = with_records(draft.data, records)
    if _lengths(fitted["system"]) != _lengths(draft.get("system")):
        st.button("Keep the ages and tags as shown here", on_click=draft.replace, args=(fitted,))


def _lengths(system: dict[str, dict[str, dict[str, list[object]]]]) -> list[int]:
    return [len(p.get(n) or ()) for p in system["components"].values() for n in ("ages", "tags")]


def _last_service(record: UnitRecord, start: datetime.date, draft: Draft) -> datetime.date | None:
    daily = time_run(record, start - datetime.timedelta(1), start, draft.labels)
    if record.age is None or record.age > _MOST_DAYS * daily:
        return None
    return start - datetime.timedelta(round(record.age / daily))


def _age(text: str, record: UnitRecord, units: Units) -> float | None:
    try:
        return read_typed(text, Kind.TIME, units).value
    except ValueError as fault:
        st.toast(escape(f"The age was not changed: {quoted.repr(text)} {fault}."), duration="long")
        return record.age


def _apply(draft: Draft, key: str, system: System, start: datetime.date) -> None:
    records = unit_records(system)
    edited = list(records)
    for row, cells in st.session_state[key]["edited_rows"].items():
        record = records[int(row)]
        age = _age(cells["age"] or "", record, draft.labels) if "age" in cells else record.age
        if cells.get("serviced") or ("serviced" in cells and "age" not in cells):
            date = cells["serviced"] and datetime.date.fromisoformat(cells["serviced"][:10])
            age = time_run(record, date, start, draft.labels) if date else None
        edited[int(row)] = record._replace(tag=cells.get("tag", record.tag) or "", age=age)
    draft.replace(with_edits(draft.data, system, edited))
