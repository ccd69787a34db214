"""Result tables with plain headings, units and sensible digits."""

import math
from collections.abc import Sequence

import pandas as pd
import streamlit as st

from analytics import Scenario
from analytics.units import Kind, Measure, Units, number

_MAX_ROWS = 2_000


def show_table(table: pd.DataFrame, scenario: Scenario, columns: Sequence[str] = ()) -> None:
    """Show `columns`, or all of them, as the scenario's measures describe them."""
    unknowns = scenario.unknowns
    shown = table.head(_MAX_ROWS)[
        [name for name in columns or table.columns if name not in unknowns]
    ]
    measures = {str(name): scenario.measure(str(name)) for name in shown.columns}
    show_measured(shown, measures, scenario.labels)
    if len(table) > _MAX_ROWS:
        st.caption(f"The first {_MAX_ROWS:,} of {len(table):,} rows. Download for the rest.")


def show_measured(table: pd.DataFrame, measures: dict[str, Measure], units: Units) -> None:
    columns = {name: _column(table[name].tolist(), m, units) for name, m in measures.items()}
    st.dataframe(
        pd.DataFrame({name: cells for name, (_, cells) in columns.items()}),
        hide_index=True,
        column_config={
            name: st.column_config.Column(
                heading,
                help=measures[name].help or None,
                alignment="right" if table[name].dtype.kind in "fiu" else "left",
            )
            for name, (heading, _) in columns.items()
        },
    )


def _column(values: list[object], measure: Measure, units: Units) -> tuple[str, list[str]]:
    """A heading and its cells. The heading carries the unit, if all of them share one."""
    kind = measure.kind
    if kind is Kind.SHARE or (units.converts and kind in (Kind.TIME, Kind.RATE)):
        return measure.title, [units.show(measure, value) for value in values]
    factor, said = units.suiting(kind)
    return said.label(measure.title, kind), [
        number(factor * value, 4)
        if isinstance(value, float) and math.isfinite(value)
        else units.show(measure, value)
        for value in values
    ]
