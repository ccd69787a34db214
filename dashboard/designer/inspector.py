"""The figures of the selected component, and those of the whole system."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from analytics.errors import FieldPath
from analytics.model.editing import entry
from analytics.model.editing.cells import INSPECTION
from analytics.units import listed
from dashboard.inputs.distribution import distribution_input
from dashboard.inputs.form import Form
from dashboard.outputs.markup import escape
from dashboard.system.study import outage_inputs


def show_component(form: Form, name: str) -> None:
    """What every component needs. The four figures that an answer rests on come first."""
    path = ("system", "components", name)
    life, repair = st.container(), st.container()
    for column, field in zip(st.columns(2), ("failure_cost", "pm_cost"), strict=True):
        with column:
            _number(form, path, field)
    form.typed(*path, "pm_downtime")
    form.typed(*path, "serviced_every", blank="Only when it fails")
    distribution_input(form, *path, "life", figures_in=life)
    distribution_input(form, *path, "repair", title="Repair", figures_in=repair)
    _flag(form, (*path, "shared"), "Shared: one unit wherever it is drawn")


def show_more_about(form: Form, name: str) -> None:
    """What only some components have, folded away until it is in use."""
    path = ("system", "components", name)
    st.markdown(f"**More about {escape(name)}**")
    if tags := form.draft.get(*path, "tags"):
        st.caption(escape(f"Its tags: {listed(tags)}. Tags and ages are set with the calendar."))
    tests, parts, output = st.columns(3)
    with tests, _folded(form, path, "Hidden failures", *entry.TEST_FIELDS):
        _tests(form, path)
    with parts, _folded(form, path, "Spare parts", "lead_time", "stock", "holding_cost"):
        _parts(form, path)
    with output, _folded(form, path, "Part output, common causes", "capacity", "common_cause"):
        _number(form, path, "capacity", "How much of the full output can one carry?", "100")
        _number(form, path, "common_cause", "What share of failures hits all its units?", "0")
    with tests, _folded(form, path, "Warning signs", *INSPECTION):
        title = "How long before a failure can you see it coming?"
        form.typed(*path, "warning_time", title=title, blank="No warning")
        _number(form, path, "inspection_cost", blank="0")
        _number(form, path, "detection", "How often does one inspection spot it?", "100")
    with parts, _folded(form, path, "Partial repairs", "restoration"):
        _number(form, path, "restoration", "How much of its wear does a repair take away?", "100")


def show_whole_system(form: Form) -> None:
    st.markdown("**The whole system**")
    with st.expander("Outage costs"):
        outage_inputs(form)
    with _folded(form, ("system",), "Crews and resting", "crews", "rests_when_down"):
        _number(form, ("system",), "crews", "How many repairs can go on at once?", "No limit")
        _flag(form, ("system", "rests_when_down"), "Nothing ages while the system is down")
    form.units()


def _tests(form: Form, path: FieldPath) -> None:
    is_hidden, key = entry.is_hidden(form.draft.get(*path)), form.key(*path, "hidden")

    def change() -> None:
        form.draft.set(path, entry.with_hidden(form.draft.get(*path), st.session_state[key]))

    st.session_state[key] = is_hidden
    st.radio(
        "Would you notice if it failed?",
        [False, True],
        format_func=lambda hidden: "Not until it is tested" if hidden else "Yes, at once",
        help="A relief valve or an idle generator can fail unseen. A standby's failure also "
        "shows when it is called on.",
        key=key,
        on_change=change,
    )
    if is_hidden:
        form.typed(
            *path,
            "test_interval",
            title="How often is it tested?",
            # Emptied, it stays in the draft as None, and so shows as a gap.
            write=lambda time: form.draft.set(
                path, form.draft.get(*path) | {"test_interval": time}
            ),
        )
        _number(form, path, "test_cost", blank="0")
        form.typed(*path, "test_offset", title="Shift its tests by", blank="0")


def _parts(form: Form, path: FieldPath) -> None:
    lead = (*path, "lead_time")
    varies = isinstance(form.draft.get(*lead), dict)
    if varies:
        distribution_input(form, *lead)
    else:
        form.typed(*lead, title="How long does a part take to arrive?", blank="No wait")
    if form.draft.get(*lead):
        _checkbox(
            form.key(*path, "lead time varies"),
            "That time varies",
            varies,
            lambda on: form.draft.set(lead, entry.lead_time_as(form.draft.get(*lead), varies=on)),
        )
    _number(form, path, "stock", "How many do you keep in stock?", "0")
    period = form.labels.cost_period
    form.typed(*path, "holding_cost", title="Cost of keeping one", blank="0", period=period)


def _folded(form: Form, path: FieldPath, title: str, *fields: str) -> DeltaGenerator:
    """Once open it stays so, or it would shut on someone who had emptied a box to retype it."""
    key = form.key(*path, title)
    in_use = st.session_state.get(key) or any(field in form.draft.get(*path) for field in fields)
    st.session_state[key] = in_use
    return st.expander(title, expanded=in_use)


def _number(form: Form, path: FieldPath, field: str, title: str = "", blank: str = "") -> None:
    drawn = st.session_state.setdefault(form.key(*path, "drawn"), {})
    if drawn.get(field) != form.draft.get(*path, field):  # changed in the component table
        st.session_state.pop(form.key(*path, field), None)
    drawn[field] = form.number(*path, field, title=title, blank=blank)


def _flag(form: Form, path: FieldPath, title: str = "") -> None:
    about = form.about(*path)
    _checkbox(
        form.key(*path),
        title or about.title,
        bool(form.draft.get(*path)),
        lambda on: form.draft.set(path, on or about.default),
        help=about.help,
    )


def _checkbox(key: str, label: str, on: bool, write: Callable[[bool], None], **look: Any) -> None:
    st.session_state[key] = on
    st.checkbox(label, key=key, on_change=lambda: write(st.session_state[key]), **look)
