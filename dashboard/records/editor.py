"""What the tables of jobs and failure modes work on: a reading not yet kept, or a saved plant."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st

from analytics import ScenarioError
from analytics.model.editing.modes import Reshaped
from analytics.model.editing.outline import SystemData
from analytics.records.plant import Changes, Corrections
from analytics.units import Units
from dashboard.outputs.markup import escape

Change = Callable[[SystemData], Reshaped]
Row = TypeVar("Row")

_PAGE = 12


@dataclass(frozen=True)
class Editor:
    """`apply` makes a change, then reads the orders again if there are new answers.

    It raises a refusal, and has then changed nothing. With no orders there are no `corrections`.
    """

    key: str
    scenario: dict[str, Any]
    corrections: Corrections | None
    apply: Callable[[Change, Changes], None]

    @property
    def system(self) -> SystemData:
        return self.scenario["system"]

    @property
    def units(self) -> Units:
        return Units.of(self.scenario)


def unchanged(system: SystemData) -> Reshaped:
    return Reshaped(system)


def attempt(action: Callable[[], None]) -> None:
    """Draw the page afresh once it is done, or else say here why it is not."""
    try:
        action()
    except ScenarioError as error:
        st.error(escape(f"Nothing was changed. {error}."))
    else:
        st.rerun()


def one_page(rows: Sequence[Row], label: Callable[[Row], str], key: str) -> Sequence[Row]:
    """A long table gets a search box and pages, as each of its rows holds controls."""
    if len(rows) <= _PAGE:
        return rows
    with st.container(horizontal=True, vertical_alignment="center"):
        wanted = st.text_input(
            "Find",
            placeholder="Find by name or class",
            icon=":material/search:",
            label_visibility="collapsed",
            key=f"{key}:find",
            width=240,
        )
        rows = [row for row in rows if wanted.strip().casefold() in label(row).casefold()]
        start = st.selectbox(
            "Rows",
            range(0, len(rows), _PAGE),
            format_func=lambda n: f"{n + 1:,} to {min(n + _PAGE, len(rows)):,} of {len(rows):,}",
            placeholder="None found",
            label_visibility="collapsed",
            key=f"{key}:page:{wanted}",
            width=180,
        )
    return rows[start or 0 :][:_PAGE]
