"""A unit that each repair leaves a little worse."""

import streamlit as st

from analytics import Result
from dashboard.charts import wear_out as charts
from dashboard.inputs.form import Form
from dashboard.inputs.step_time import step_time_input
from dashboard.navigation import Page, of_analysis
from dashboard.outputs.chart import show_chart
from dashboard.outputs.figures import figure
from dashboard.outputs.table import show_table
from dashboard.page.frame import Frame

_PROCESSES = {"power": "Within a range (power)", "geometric": "By a steady factor (geometric)"}

_ASSUMPTIONS = (
    "The example is from López Sanjuán's thesis. "
    "Its times, ratios and costs are assumptions: put in your own."
)


def render() -> None:
    frame = Frame(PAGE, example="wear-out")
    layout = frame.layout()
    with layout.inputs:
        _inputs(frame.form)
        st.caption(_ASSUMPTIONS)
    result = frame.answer()
    frame.headline(
        result,
        [
            figure(result, "max_repairs"),
            figure(result, "profit_rate", result.metrics["no_repair_profit_rate"], "no repairs"),
            figure(result, "availability"),
            figure(result, "replacement_interval"),
        ],
    )
    with layout.body:
        show_chart(charts.profit(result))
        tabs = {
            "Drift": lambda: show_chart(charts.drift(result), "drift"),
            "Why stop there": lambda: _threshold(result),
            "Table": lambda: show_table(result.tables["by_repairs"], result.scenario),
        }
        frame.details(result, tabs, published="wear-out")


def _inputs(form: Form) -> None:
    for name in ("revenue_rate", "repair_cost_rate", "replacement_cost"):
        form.number(name)
    form.choice("process", options=_PROCESSES)
    form.number("life_ratio")
    form.number("repair_ratio")
    with st.expander("Run and repair times"):
        step_time_input(form, "life")
        step_time_input(form, "repair")
        form.number("first_repair_exponent")
    with st.expander("Accidents"):
        form.number("accident_rate")
        form.number("repairable_share")
    form.units()


def _threshold(result: Result) -> None:
    st.caption(
        "The threshold measures how far the next repair and run fall short of the unit's record "
        "so far. Once it passes break-even, a new unit is the better buy."
    )
    show_chart(charts.threshold(result), "threshold")


PAGE = Page(
    path="wear-out",
    name="Wear-out",
    question="How many repairs before we replace it?",
    blurb="Each repair buys a shorter run and takes longer. Find when a new unit pays.",
    icon="handyman",
    section="Single assets",
    order=24,
    render=render,
    accepts=of_analysis("wear-out"),
)
