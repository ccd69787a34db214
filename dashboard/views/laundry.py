"""The laundry shop of Rescia's report, or any fleet with spares and repairers."""

import streamlit as st

from analytics import Result, examples
from analytics.analyses.spares import DEFAULT_RUNS
from analytics.catalogue import validate
from analytics.running import recall
from analytics.units import Kind, counted, number
from dashboard.charts import spares as charts
from dashboard.inputs.distribution import distribution_input
from dashboard.inputs.form import Form
from dashboard.navigation import Page, of_analysis, open_scenario, page_at, pages
from dashboard.outputs.chart import show_chart
from dashboard.outputs.figures import Figure, figure
from dashboard.outputs.markup import escape
from dashboard.outputs.table import show_table
from dashboard.page.draft import Draft
from dashboard.page.frame import Frame
from dashboard.page.waiting import working

_ASSUMPTIONS = (
    "The example's machines, lives and repair times are from Rescia's report. "
    "Its costs and target are our assumptions: put in your own."
)


def render() -> None:
    frame = Frame(PAGE, example="laundry")
    layout = frame.layout()
    with layout.inputs:
        _inputs(frame.form)
        st.caption(_ASSUMPTIONS)
    result = frame.answer()
    frame.headline(result, _figures(result))
    # Near the top, as the next page opens scrolled as far as this one is.
    label = "Spare parts for a whole plant? See which to hold"
    if layout.headline.button(label, type="tertiary", icon=":material/arrow_forward:"):
        _ask_of_a_plant()
    with layout.body:
        if "feasible" in result.metrics:
            st.markdown(escape(_cheapest(result)))
        if len(result.tables["curve"]):
            show_chart(charts.survival(result))
        tabs = {
            "Simulation": lambda: _simulation(result),
            "Spares and repairers": lambda: _options(result),
        }
        frame.details(result, tabs, published="laundry")


def _ask_of_a_plant() -> None:
    """Of the user's own system, or else the pumping station as they left it."""
    example = validate(examples.data("pumping-station") | {"analysis": "stock"})
    for page in (page_at("your-system"), next(p for p in pages() if p.accepts(example))):
        if (draft := Draft.of(page.path)).get("system", "components"):
            draft.ask("stock", {})
            st.switch_page(page.streamlit_page())
    open_scenario(example)


def _inputs(form: Form) -> None:
    for name in ("working", "spares", "repairers"):
        form.number(name)
    distribution_input(form, "life")
    distribution_input(form, "repair")
    form.number("time", blank="None")
    with st.expander("Target and costs"):
        form.number("min_mean_time", blank="No target")
        form.number("spare_cost")
        form.number("repairer_cost")
    with st.expander("Simulation settings"):
        form.number("runs", blank=f"{DEFAULT_RUNS:,}")
        form.number("seed")
    form.units()


def _figures(result: Result) -> list[Figure]:
    metrics, units = result.metrics, result.scenario.labels
    if "mean_time_floor" in metrics:
        return [figure(result, "mean_time_floor")]
    figures = [figure(result, "mean_time")]
    for extra in ("spare", "repairer"):
        rival = figure(result, f"extra_{extra}_mean_time", metrics["mean_time"], than="today")
        figures.append(rival._replace(label=f"One more {extra}"))
    if "survival" not in metrics:
        return [*figures, figure(result, "sd_time")]
    label = f"No stop in {units.time(result.scenario.to_dict()['time'])}"
    return [*figures, figure(result, "survival")._replace(label=label)]


def _cheapest(result: Result) -> str:
    target = result.scenario.labels.time(result.scenario.to_dict()["min_mean_time"])
    if not result.metrics["feasible"]:
        return f"No pair of spares and repairers was found to average {target} to a stop."
    spares = counted(result.metrics["cheapest_spares"], "spare")
    repairers = counted(result.metrics["cheapest_repairers"], "repairer")
    return (
        f"The cheapest way to average {target} to a stop is {spares} and {repairers}, "
        f"for {result.show('cheapest_cost')} in all."
    )


def _simulation(result: Result) -> None:
    if "simulated_runs" not in result.metrics:
        with working():
            result = recall(result.scenario.to_dict() | {"runs": DEFAULT_RUNS})
    metrics = result.metrics
    if not metrics["simulated_runs"]:
        st.info("A shortage is too rare to simulate. With fewer spares it would not be.")
        return
    mean = metrics["simulated_mean_time"]
    factor, said = result.scenario.labels.suiting(Kind.TIME, mean)
    reach = said.time(1.96 * factor * metrics["simulated_mean_time_se"], 2)
    exact = ""
    if result.basis == "exact":
        exact = f" The exact mean is {said.time(factor * metrics['mean_time'], 4)}."
    st.markdown(
        escape(
            f"{metrics['simulated_runs']:,} simulated runs of today's shop give a mean of "
            f"{number(factor * mean, 4)} ± {reach}, with 95% confidence.{exact}"
        )
    )
    left, right = st.columns(2)
    with left:
        show_chart(charts.histogram(result), "histogram")
    with right:
        show_chart(charts.running_mean(result), "running-mean")


def _options(result: Result) -> None:
    st.markdown("The mean time to a stop.")
    show_chart(charts.options(result), "options")
    show_table(result.tables["options"].dropna(axis="columns", how="all"), result.scenario)


PAGE = Page(
    path="laundry",
    name="Laundry shop",
    question="Another spare, or another repairer?",
    blurb="How long a fleet runs before it is out of spares, and the cheapest way to last longer.",
    icon="local_laundry_service",
    section="Single assets",
    order=20,
    render=render,
    accepts=of_analysis("spares"),
)
