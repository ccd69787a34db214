"""A box for a time or a rate, typed with its unit ("6 weeks") and kept in the scenario's own."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from analytics.errors import quoted
from analytics.units import Kind, Units
from analytics.units.typed import Typed, as_typed, read_typed
from dashboard.outputs.markup import escape, escape_label

_EXAMPLES = {
    Kind.TIME: "“6 weeks” or “36 h”",
    Kind.RATE: "“2 per month” or “once in 40 years”",
    Kind.MONEY_RATE: "“500 per hour” or “2,000 a year”",
}


@dataclass
class _Box:
    typed: Typed
    units: Units
    fault: str = ""

    def shows(self, value: float | None, units: Units) -> bool:
        own = self.typed.value
        is_same = own == value if own is None or value is None else math.isclose(own, value)
        return is_same and self.units == units


def typed_box(
    title: str,
    kind: Kind,
    units: Units,
    value: float | None,
    write: Callable[[float | None], object],
    *,
    key: str,
    help: str = "",
    blank: str = "",
    can_be_empty: bool = True,
    period: str | None = None,
) -> None:
    """Only what is typed is written, so showing `value` in round figures never changes it.

    A number alone is in the unit that the label names: that of the figure in the box or, in an
    empty one, `period`. Text that cannot be read stays in the box, and changes nothing.
    """
    state = st.session_state
    box = state.get(f"{key}:box")
    is_current = box is not None and box.shows(value, units)
    if not is_current:
        shown = as_typed(value, kind, units, None if value else period)
        box = state[f"{key}:box"] = _Box(shown, units)
    assert isinstance(box, _Box)
    if not is_current or key not in state:
        state[key], box.fault = box.typed.text, ""

    def read() -> None:
        text, box.fault = state[key].strip(), ""
        if text != box.typed.text and (text or can_be_empty):
            try:
                box.typed = read_typed(text, kind, units, box.typed.period)
            except ValueError as fault:
                box.fault = f"{title.rstrip('?')}: {quoted.repr(text)} {fault}."
                return
            write(box.typed.value)
        state[key] = box.typed.text

    said = Units(box.typed.period or units.time_unit, units.currency)
    if units.period:
        help += f" A number alone is in the unit in brackets. Or type one, as in {_EXAMPLES[kind]}."
    st.text_input(
        escape_label(said.label(title, kind)),
        box.typed.text,  # for a browser that draws the box only after several reruns
        placeholder=blank or None,
        help=escape(help) or None,
        key=key,
        on_change=read,
    )
    if box.fault:
        st.error(escape(f"{box.fault} Until it is mended, its last good value is used."))
