"""A system whose components collect shocks."""

import streamlit as st

from analytics import Result
from dashboard.charts import shocks as charts
from dashboard.inputs.table_editor import edit_rows
from dashboard.navigation import Page, of_analysis
from dashboard.outputs.chart import show_chart
from dashboard.outputs.figures import figure
from dashboard.outputs.markup import escape
from dashboard.outputs.table import show_table
from dashboard.page.frame import Frame

_EXAMPLES = {
    "shocks": "Replacing pays",
    "shocks-never": "It never pays",
    "shocks-undecided": "A close call",
}

_ASSUMPTIONS = (
    "The examples are from the source paper. "
    "Their rates and costs are assumptions: put in your own."
)


def render() -> None:
    frame = Frame(PAGE, example="shocks")
    frame.example_menu(_EXAMPLES)
    layout, form = frame.layout(), frame.form
    with layout.inputs:
        form.number("system_replacement_cost")
        form.number("base_cost_rate")
        form.number("interval", blank="Find the best")
        form.units()
        st.caption(_ASSUMPTIONS)
    with layout.body:
        chart = st.container()
        st.subheader("Its components", anchor=False)
        st.caption(
            "A shock is any overload, mishap or partial failure that leaves a "
            "component dearer to run. Edit a cell, or add a row at the foot."
        )
        edit_rows(form, "components")
    result = frame.answer()
    never = result.metrics["never_cost_rate"]
    frame.headline(
        result,
        [
            figure(result, "interval"),
            figure(result, "cost_rate", never, than="never replacing"),
            figure(result, "never_cost_rate"),
        ],
    )
    with chart:
        show_chart(charts.cost(result))
    with layout.body:
        tabs = {
            "Two quick tests": lambda: _tests(result),
            "Cost by component": lambda: show_table(result.tables["components"], result.scenario),
        }
        frame.details(result, tabs, published="shocks")


def _tests(result: Result) -> None:
    money = result.scenario.labels.money
    price = money(result.scenario.to_dict()["system_replacement_cost"])
    lines = [
        escape(
            f"The source paper has two rules of thumb, which compare the {price} for a new system "
            "with a threshold. The answer above does not rely on them."
        )
    ]
    rows = result.tables["tests"].to_dict("records")
    for row, side in zip(rows, ("below", "above"), strict=True):
        asked = f"Is it {side} {money(row['threshold'])}? {'Yes' if row['holds'] else 'No'}."
        lines.append(f"- **{escape(row['test'])}.** {escape(asked)} {escape(row['verdict'])}")
    st.markdown("\n".join(lines))


PAGE = Page(
    path="shocks",
    name="Shocks",
    question="When do we replace a system that collects shocks?",
    blurb="Each knock makes a part dearer to run. Find when, if ever, to renew the whole system.",
    icon="bolt",
    section="Single assets",
    order=21,
    render=render,
    accepts=of_analysis("shocks"),
)
