"""Repair or replace a machine that loses producing parts as it fails."""

import pandas as pd
import streamlit as st

from analytics import Result
from analytics.running import recall
from analytics.units import Units, number
from dashboard.charts import declining_output as charts
from dashboard.inputs.distribution import distribution_input
from dashboard.navigation import Page, of_analysis
from dashboard.outputs.chart import show_chart
from dashboard.outputs.figures import Figure, figure
from dashboard.outputs.markup import escape
from dashboard.outputs.table import show_table
from dashboard.page.frame import Frame
from dashboard.page.waiting import working

_BESIDE_OURS = {
    "profit_rate": "The best rule earns",
    "paper_rule_profit_rate": "The rule from the paper's formula earns",
    "printed_rule_profit_rate": "The rule that the paper printed earns",
    "paper_estimate": "The paper's way of estimating the best gives",
}

_ASSUMPTIONS = (
    "The example is from the source paper. "
    "Its life, losses and costs are assumptions: put in your own."
)


def render() -> None:
    frame = Frame(PAGE, example="declining-output")
    layout, form = frame.layout(), frame.form
    with layout.inputs:
        st.markdown("**Has it just failed?** Fill in both for a verdict.")
        form.number("age", blank="Its age")
        form.number("elements", blank="How many still work")
        st.markdown("**The machine**")
        st.caption("It has many parts that each earn, as a mill has looms. Failures ruin some.")
        for name in ("units", "loss_probability", "unit_profit", "repair_cost", "replacement_cost"):
            form.number(name)
        distribution_input(form, "life")
        with st.expander("Simulation settings"):
            form.number("seed")
            form.number("runs", blank="Automatic")
        form.units()
        st.caption(_ASSUMPTIONS)
    result = frame.answer()
    frame.headline(result, _figures(result))
    with layout.body:
        show_chart(charts.boundary(result))
        st.caption(
            "Each grey line is one machine, stepping down as failures take its parts. "
            "It is replaced at its first failure inside the shaded zone, never between failures."
        )
        tabs = {"The rule": lambda: _rule(result), "The paper's rule": lambda: _paper(result)}
        frame.details(result, tabs, published="declining-output")


def _figures(result: Result) -> list[Figure]:
    metrics, repairs = result.metrics, figure(result, "cycle_repairs")
    figures = [
        figure(result, "profit_rate", metrics["always_replace_profit_rate"], "never repairing"),
        figure(result, "cycle_length"),
        repairs._replace(value=number(count, 2))
        if (count := metrics["cycle_repairs"])
        else repairs,
    ]
    if "replace_now" not in metrics:
        return figures
    verdict, other = ("Replace", "repairing") if metrics["replace_now"] else ("Repair", "replacing")
    gain = metrics["repair_gain"]
    change = None if gain is None else f"+{result.scenario.labels.money(abs(gain))} vs {other}"
    return [Figure("At this failure", verdict, change, "higher"), *figures]


def _rule(result: Result) -> None:
    rule = result.tables["rule"]
    changes = rule[rule["min_elements"].fillna(-1).diff() != 0]
    st.caption("From about each age on, repair if at least this many working parts are left.")
    show_table(changes, result.scenario, ["age", "min_elements"])


def _paper(result: Result) -> None:
    repairs = result.metrics["cycle_repairs"] or 0
    runs = 100_000 if repairs < 10 else 10_000 if repairs < 200 else 500
    with working():
        compared = recall({"runs": runs} | result.scenario.to_dict())
    if "paper_estimate" not in compared.metrics:
        st.info(escape(compared.warnings[-1]))
        return
    st.write(
        "The paper estimates the best profit from simulated histories, each stopped at its best "
        "moment in hindsight, and builds its rule from that estimate."
    )
    shown = {name: label for name, label in _BESIDE_OURS.items() if name in compared.metrics}
    as_printed = Units(result.scenario.time_unit, result.scenario.currency)
    amounts = [escape(as_printed.money_rate(compared.metrics[name])) for name in shown]
    st.table(pd.DataFrame({"Figure": shown.values(), "Profit": amounts}), hide_index=True)
    reach = number(1.96 * compared.metrics["paper_estimate_se"], 2)
    st.caption(f"The estimate is simulated, and good to ± {reach} with 95% confidence.")
    show_chart(charts.beside_paper(compared), key="paper")


PAGE = Page(
    path="declining-output",
    name="Declining output",
    question="Its output is falling: repair it, or replace it?",
    blurb="The rule for a machine that loses some of its output with every failure.",
    icon="trending_down",
    section="Single assets",
    order=23,
    render=render,
    accepts=of_analysis("declining-output"),
)
