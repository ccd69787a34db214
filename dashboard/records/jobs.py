"""The table of a plant's recurring jobs, where a click changes a job's role."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st
from pydantic import ValidationError

from analytics import ScenarioError
from analytics.analyses.programme import interval_words
from analytics.errors import quoted
from analytics.fields import LARGEST
from analytics.model import Component, Role, classes_in
from analytics.model.editing import job_rows
from analytics.model.editing.edits import MAX_NAME
from analytics.model.editing.job_rows import JobRow
from analytics.model.editing.modes import Reshaped
from analytics.units import Kind, Units, listed, number
from analytics.units.typed import as_typed, read_typed
from dashboard.outputs.markup import escape, escape_label
from dashboard.records.editor import Editor, attempt, one_page

_WIDTHS = (2.3, 2.2, 4.1, 2.8, 0.6)
_HEADINGS = ("Job", "How often, and its cost", "Role", "Why", "")
_ROLES = (Role.ROUTINE, Role.REQUIRED, Role.RENEWS, Role.INSPECTS)
_MEANINGS = (
    "**Routine** work stays as it is. **Required** work is never done less often. A job that "
    "**renews** a part, or **inspects** it for a coming failure, gets advice on its interval."
)
_WHOLE_PLANT = "The whole plant"
_NEW = JobRow().key


def show_jobs(editor: Editor) -> None:
    rows = job_rows.rows_of(editor.system)
    st.caption(_MEANINGS if rows else "No recurring job is listed. Add those that the site runs.")
    if rows:
        _show_table(editor, rows)
    st.button("Add a job", icon=":material/add:", on_click=_open, args=(editor, _NEW))
    if _opened(editor) == _NEW:
        _show_form(editor, JobRow())


def _show_table(editor: Editor, rows: list[JobRow]) -> None:
    shown = one_page(rows, lambda row: f"{row.name} {row.kind}", f"{editor.key}:jobs")
    with st.container(key="recurring-jobs", gap=None):
        for column, heading in zip(st.columns(_WIDTHS), _HEADINGS, strict=True):
            column.caption(heading)
        for row in shown:
            with st.container():
                _show_row(editor, row)


def _show_row(editor: Editor, row: JobRow) -> None:
    def clicked() -> None:
        _open(editor, None)
        st.session_state[wish] = st.session_state[key]

    key, units = f"{editor.key}:job:{row.key}", editor.units
    name, when, role, why, edit = st.columns(_WIDTHS, vertical_alignment="center")
    name.markdown(_two_lines(f"**{escape(row.name)}**", row.kind or _WHOLE_PLANT))
    cost = f"Costs {units.money(float(f'{row.cost:.3g}'))}" if row.cost else "No cost given"
    effort = [cost, f"{number(row.hours, 2)} h" if row.hours else "", row.trade]
    when.markdown(_two_lines(escape(_how_often(editor, row)), " · ".join(filter(None, effort))))
    wish = f"{key}:wish"
    wanted = st.session_state.pop(wish, None) or _pending(editor, row)
    st.session_state[key] = wanted or row.role
    role.segmented_control(
        escape_label(f"Role of {row.name}"),
        _ROLES,
        format_func=str.capitalize,
        key=key,
        on_change=clicked,
        label_visibility="collapsed",
    )
    why.caption(escape(f"{_acts_on(row, units)} {row.why}".strip()))
    edit.button("Edit", key=f"{key}:edit", type="tertiary", on_click=_open, args=(editor, row.key))
    if wanted and wanted is not row.role and _needs_more(editor, row, wanted):
        _open(editor, row.key, wanted)
    elif wanted and wanted is not row.role:
        attempt(partial(_change, editor, row, {"role": wanted}))
    if _opened(editor) == row.key:
        _show_form(editor, row)


def _two_lines(first: str, second: str) -> str:
    return f"{first}  \n:small[{escape(second)}]"


def _how_often(editor: Editor, row: JobRow) -> str:
    job = row.entries[0]
    first = next(iter(job.get("components", ())), None)
    data, part = editor.system["components"].get(first, {}), None
    if job.get("by_use") or job.get("task") == "age":
        with suppress(ValidationError):  # it may be half finished
            part = Component(life=data.get("life"), meter=data.get("meter"))
    words = interval_words(editor.units, row.interval or 0, part)
    return words[0].upper() + words[1:]


def _acts_on(row: JobRow, units: Units) -> str:
    modes = listed([f"“{mode}”" for mode in row.modes if mode != row.kind] or ["it"])
    if row.warning_time:
        return f"Looks at {modes}, with {units.time(row.warning_time)} of warning."
    return f"Renews {modes}." if row.modes and row.modes != (row.kind,) else ""


def _needs_more(editor: Editor, row: JobRow, role: Role) -> bool:
    """Whether the job's new role leaves open what it acts on, or with how much warning."""
    has_choice = not row.modes and len(job_rows.modes_of(editor.system, row.kind)) > 1
    if role is Role.INSPECTS:
        return bool(row.kind) and not row.warning_time
    return role is Role.RENEWS and has_choice


def _show_form(editor: Editor, row: JobRow) -> None:
    """For a role that needs more to be said, it asks only that."""
    role, units = _pending(editor, row), editor.units
    with st.form(f"{editor.key}:form:{row.key}:{role}"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            given: dict[str, Any] = {"role": role} if role else _figures(editor, row)
            given |= _duty(editor, row, role or row.role)
        with st.container(horizontal=True):
            is_saved = st.form_submit_button("Save the job", type="primary")
            st.form_submit_button("Cancel", on_click=_open, args=(editor, None))
            is_removed = row.entries and not role and st.form_submit_button("Remove the job")

    def save() -> None:
        for field, title in (("interval", "Every"), ("warning_time", "Warning time")):
            if field in given:
                given[field] = _time(given[field], getattr(row, field), title, units)
        changes = {field: value for field, value in given.items() if value != getattr(row, field)}
        if row.entries:
            _change(editor, row, changes)
        else:
            editor.apply(lambda system: Reshaped(job_rows.with_job(system, changes)), {})
        _open(editor, None)

    def remove() -> None:
        editor.apply(lambda system: Reshaped(job_rows.without_job(system, row.key)), {})
        _open(editor, None)

    if is_saved or is_removed:
        attempt(save if is_saved else remove)


def _figures(editor: Editor, row: JobRow) -> dict[str, Any]:
    units = editor.units
    given: dict[str, Any] = {"name": st.text_input("Job", row.name, MAX_NAME, width=240)}
    if not row.entries:
        kinds = [*classes_in(editor.system), ""]
        given["kind"] = st.selectbox(
            "Done on", kinds, format_func=lambda kind: kind or _WHOLE_PLANT, width=180
        )
    every = as_typed(row.interval, Kind.TIME, units).text
    given["interval"] = st.text_input("Every", every, placeholder="6 weeks", width=120)
    for field, title, most in (
        ("cost", units.label("Cost on one asset", Kind.MONEY), LARGEST),
        ("hours", "Labour hours", 1e6),
    ):
        held = getattr(row, field)
        given[field] = st.number_input(
            escape_label(title), 0.0, most, held and float(held), format="%.6g", width=150
        )
    return given | {"trade": st.text_input("Trade", row.trade or "", MAX_NAME, width=120) or None}


def _duty(editor: Editor, row: JobRow, role: Role) -> dict[str, Any]:
    given: dict[str, Any] = {}
    modes, acts = job_rows.modes_of(editor.system, row.kind), role in (Role.RENEWS, Role.INSPECTS)
    if acts and len(modes) > 1:
        label = f"Which failure modes does it {role.removesuffix('s')}?"
        chosen = st.pills(
            label, modes, selection_mode="multi", default=list(row.modes), format_func=escape
        )
        given["modes"] = tuple(mode for mode in modes if mode in chosen)
        if not chosen and row.modes:
            given["role"] = Role.ROUTINE
    if role is Role.INSPECTS:
        given["warning_time"] = st.text_input(
            "How long before a failure can it be seen coming?",
            as_typed(row.warning_time, Kind.TIME, editor.units).text,
            placeholder="6 weeks",
            width=340,
        )
    return given


def _time(text: str, held: float | None, title: str, units: Units) -> float | None:
    """The rounded text of what it `held` is no change."""
    if text == as_typed(held, Kind.TIME, units).text:
        return held
    try:
        return read_typed(text, Kind.TIME, units).value
    except ValueError as fault:
        raise ScenarioError(f"{quoted.repr(text)} {fault}", title) from None


def _change(editor: Editor, row: JobRow, changes: Mapping[str, Any]) -> None:
    changed = job_rows.with_change(editor.system, row.key, changes)
    new = job_rows.row_at(changed, (row.kind, changes.get("name", row.name).strip()))
    answers = editor.corrections.for_role(row, new) if editor.corrections else {}
    editor.apply(lambda system: Reshaped(job_rows.with_change(system, row.key, changes)), answers)


def _open(editor: Editor, key: job_rows.JobKey | None, role: Role | None = None) -> None:
    st.session_state[f"{editor.key}:open job"] = key, role


def _opened(editor: Editor) -> job_rows.JobKey | None:
    return st.session_state.get(f"{editor.key}:open job", (None, None))[0]


def _pending(editor: Editor, row: JobRow) -> Role | None:
    """The role that the job's open form is to give it."""
    key, role = st.session_state.get(f"{editor.key}:open job", (None, None))
    return role if key == row.key else None
