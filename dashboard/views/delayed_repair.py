"""When to close the repair service, by the clock or by the count."""

from collections.abc import Callable

import pandas as pd
import streamlit as st
from plotly.graph_objects import Figure

from analytics import Result
from analytics.analyses.delayed_repair import MAX_FAILURE_RATES
from analytics.units import counted
from dashboard.charts import delayed_repair as charts
from dashboard.inputs.form import Form
from dashboard.navigation import Page, of_analysis
from dashboard.outputs.chart import show_chart
from dashboard.outputs.figures import figure
from dashboard.outputs.markup import escape
from dashboard.page.frame import Frame

_EXAMPLES = {"delayed-repair": "A costly unit", "delayed-repair-networks": "Two networks"}

_TERMS = (
    "A run is the average time from one failure to the next. The excess is the replacement cost "
    "less what the last run earns. The reference cutoff is the best one when the excess is zero."
)

_ASSUMPTIONS = (
    "The examples are from López Sanjuán's thesis. "
    "Their rates and costs are assumptions: put in your own."
)


def render() -> None:
    frame = Frame(PAGE, example="delayed-repair")
    frame.example_menu(_EXAMPLES)
    layout, form = frame.layout(), frame.form
    with layout.inputs:
        for name in ("replacement_cost", "repair_cost_rate", "revenue_rate", "period"):
            form.number(name)
        form.number("repair_rate")
        _failure_rates(form)
        form.units()
        st.caption(_ASSUMPTIONS)
    result = frame.answer()
    always, limit = result.metrics["always_repair_profit"], result.metrics["max_repairs"]
    allowed = "no repair limit" if limit is None else f"a limit of {counted(limit, 'repair')}"
    limited = figure(result, "max_repairs_profit", always, "always repairing")
    figures = [
        figure(result, "cutoff"),
        figure(result, "cutoff_profit", always, "always repairing"),
        limited._replace(label=f"Profit with {allowed}"),
        figure(result, "cutoff_loss_chance"),
    ]
    frame.headline(result, figures)
    with layout.body:
        show_chart(charts.profit_by_cutoff(result))
        tabs = {
            "Repair limit": lambda: _repair_limit(result),
            "Risk": lambda: _pair(result, charts.loss_by_cutoff, charts.loss_by_repairs),
            "Replacement cost": lambda: _pair(result, charts.cutoff_by_cost, charts.profit_by_cost),
            "Short cuts": lambda: _conditions(result),
        }
        frame.details(result, tabs, published="delayed-repair")


def _failure_rates(form: Form) -> None:
    def change(rates: list[float | None]) -> None:
        form.draft.replace(form.draft.data | {"failure_rates": rates})

    def add() -> None:
        rates = form.draft.get("failure_rates")
        change([*rates, rates[-1]])

    count = len(form.draft.get("failure_rates"))
    for postponed in range(count):
        when = f"after {postponed} postponed" if postponed else "when sound"
        form.number("failure_rates", postponed, title=f"Failure rate {when}")
    form.slot("failure_rates", title="Failure rates")
    st.caption(f"Once repairs stop, failure number {count} loses the unit.")
    with st.container(horizontal=True):
        st.button("Add a rate", on_click=add, disabled=count >= MAX_FAILURE_RATES)
        st.button(
            "Remove last",
            on_click=lambda: change(form.draft.get("failure_rates")[:-1]),
            disabled=count == 1,
        )


def _repair_limit(result: Result) -> None:
    st.caption("The other policy stops after a set number of repairs, whatever the time.")
    show_chart(charts.profit_by_repairs(result), key="repairs")


def _pair(result: Result, *drawings: Callable[[Result], Figure]) -> None:
    for draw in drawings:
        show_chart(draw(result), key=draw.__name__)


def _conditions(result: Result) -> None:
    table = result.tables["conditions"]
    st.write(
        "The thesis proves short cuts that settle or bound the answer without working it out. "
        "The answer above does not depend on them."
    )
    if not table["applies"].any():
        st.info("None of them applies to these inputs.")
    for row in table[table["applies"]].to_dict("records"):
        reasons = "".join(f"\n- {premise}" for premise in row["requires"].split("; "))
        st.success(f"**{row['condition']}: {escape(row['conclusion'])}** That is because:{reasons}")
    unmet = table[~table["applies"]].groupby("unmet", sort=False)["condition"].agg(", ".join)
    reasons_against = {"Not applicable": list(unmet), "They require that": list(unmet.index)}
    st.table(pd.DataFrame(reasons_against), hide_index=True)
    st.caption(_TERMS)


PAGE = Page(
    path="delayed-repair",
    name="Delayed repair",
    question="Repair it now, or leave it until the period ends?",
    blurb="When to stop repairing a unit that can limp on until its next overhaul.",
    icon="schedule",
    section="Single assets",
    order=22,
    render=render,
    accepts=of_analysis("delayed-repair"),
)
