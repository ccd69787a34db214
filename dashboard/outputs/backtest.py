"""What the method forecast for the latest records, beside what happened."""

import streamlit as st

from analytics import Result
from analytics.analyses.programme import backtests
from dashboard.charts.programme import backtest
from dashboard.outputs.chart import show_chart
from dashboard.outputs.markup import escape
from dashboard.outputs.table import show_table

TITLE = "Back-test"


def show_backtest(result: Result) -> None:
    if (table := result.tables.get("backtest")) is None:
        st.markdown("There is no back-test: it needs a dated history of failures, with no gaps.")
        return
    st.markdown(f"**{escape(backtests.verdict_of(table))}**")
    st.caption(
        "The last year of the records was hidden (the last quarter, if they are short), and its "
        "failures were forecast from the years before and the jobs that were really done."
    )
    show_chart(backtest(table), "backtest")
    show_table(result.shown.tables["backtest"], result.scenario)
