"""Result tables with plain headings, units and sensible digits."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from analytics import Scenario
from analytics.units import Kind, Measure, Units, number, percent

_MAX_ROWS = 2_000


def show_table(table: pd.DataFrame, scenario: Scenario, columns: Sequence[str] = ()) -> None:
    """Show `columns`, or all of them, as the scenario's measures describe them."""
    shown = table.head(_MAX_ROWS)[list(columns or table.columns)]
    measures = {str(name): scenario.measure(str(name)) for name in shown.columns}
    show_measured(shown, measures, scenario.labels)
    if len(table) > _MAX_ROWS:
        st.caption(f"The first {_MAX_ROWS:,} of {len(table):,} rows. Download for the rest.")


def show_measured(table: pd.DataFrame, measures: dict[str, Measure], units: Units) -> None:
    cells = {
        name: [_cell(v, m, units) for v in table[name].tolist()] for name, m in measures.items()
    }
    st.dataframe(
        pd.DataFrame(cells),
        hide_index=True,
        column_config={
            name: st.column_config.Column(
                m.title if m.kind is Kind.SHARE else units.label(m.title, m.kind),
                help=m.help or None,
                alignment="right" if table[name].dtype.kind in "fiu" else "left",
            )
            for name, m in measures.items()
        },
    )


def _cell(value: object, measure: Measure, units: Units) -> str:
    """The heading carries the unit, so a cell needs only its digits."""
    if isinstance(value, float) and abs(value) < float("inf"):
        return percent(value) if measure.kind is Kind.SHARE else number(value, 4)
    return units.show(measure, value)
