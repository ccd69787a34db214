"""The block diagram on a page."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st

from analytics.errors import FieldPath
from dashboard.charts.diagram import Shades, diagram_svg

_SCRIPT = Path(__file__).with_name("diagram.js").read_text(encoding="utf-8")
_STYLE = Path(__file__).with_name("diagram.css").read_text(encoding="utf-8")
_HOLDER = '<div class="diagram" tabindex="0"></div>'


def show_diagram(
    system: dict[str, Any], shades: Shades | None = None, key: str = "diagram"
) -> None:
    """Draw a system's plain data. `shades` is as for `diagram_svg`."""
    if system.get("structure") is None:
        st.info("There is no diagram yet. Draw one on the Design tab.")
    else:
        _mount(diagram_svg(system, shades, width=1_150), key, None, lambda: None)


def choose_on_diagram(
    system: dict[str, Any],
    top: FieldPath,
    selected: FieldPath | None,
    on_choice: Callable[[FieldPath], None],
    key: str = "designer",
) -> None:
    """Draw the block at `top`, and report the path of any block that is clicked."""

    def report() -> None:
        if path := st.session_state[key].get("chosen"):
            on_choice(tuple(path))

    svg = diagram_svg(system, width=790, top=top, clickable=True, selected=selected or ())
    _mount(svg, key, selected, report)


def _mount(svg: str, key: str, selected: FieldPath | None, on_choice: Callable[[], None]) -> None:
    component = st.components.v2.component("diagram", html=_HOLDER, css=_STYLE, js=_SCRIPT)
    component(data={"svg": svg, "selected": selected}, key=key, on_chosen_change=on_choice)
