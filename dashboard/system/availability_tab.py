"""How available is it?"""

import streamlit as st

from analytics import Result
from analytics.model import System
from analytics.model.editing.starting_points import typical_life
from analytics.units import MANY_NINES, nines, number, yearly_downtime
from dashboard.charts import availability as charts
from dashboard.outputs.chart import show_chart
from dashboard.outputs.figures import Figure, figure
from dashboard.outputs.markup import escape
from dashboard.outputs.table import show_table
from dashboard.page.draft import Draft
from dashboard.page.frame import Frame
from dashboard.system import undrawn
from dashboard.system.crews import crew_tab, crews_input
from dashboard.system.headline import show_headline
from dashboard.system.simulation_tab import show_check
from dashboard.system.study import Study, outage_inputs

_COLUMNS = ["component", "units", "outage_share", "unit_availability", "failure_rate", "cost_rate"]


def ask(draft: Draft, study: Study) -> None:
    def guess(system: System) -> dict[str, float]:
        return {"time": 3 * typical_life(system)} if system.is_drawn else {}

    study.ask(draft, "availability", guess)


def render(frame: Frame, study: Study) -> None:
    ask(frame.draft, study)
    layout = frame.layout()
    with layout.inputs:
        if not undrawn.is_undrawn(frame.draft):
            frame.form.number("time", blank="Long run only")
        outage_inputs(frame.form)
        crews_input(frame.form)
        frame.form.units()
    result = frame.answer()
    show_headline(frame, layout, result, figures(result))
    with layout.body:
        if result.scenario.unknowns:
            undrawn.show_downtime(result)
            frame.details(result, study.extra_tabs(result), study.published)
            return
        if charts.has_curve(result):
            show_chart(charts.over_time(result), "from-new")
            st.caption(_from_new(result))
        elif charts.has_causes(result):
            show_chart(charts.causes(result), "causes")
        else:
            show_chart(charts.outage_shares(result), "outages")
        components = result.tables["components"].sort_values("outage_share", ascending=False)
        tabs = study.extra_tabs(result) | {
            "Where outages begin": lambda: show_table(components, result.scenario, _COLUMNS),
            "Check by simulation": lambda: show_check(result),
        }
        frame.details(result, tabs | crew_tab(result), study.published)


def figures(result: Result) -> list[Figure]:
    if result.scenario.unknowns:
        cost = [figure(result, "cost_rate")] if result.metrics["cost_rate"] else []
        return [undrawn.downtime_figure(result), *cost, figure(result, "availability")]
    down = result.metrics["unavailability"]
    availability = figure(result, "availability")
    if 0 < down < MANY_NINES:
        meaning = f"{availability.help} Nines count the leading 9s: 99.9% has three."
        availability = availability._replace(change=nines(down), help=meaning)
    if error := result.metrics.get("availability_se"):
        availability = availability._replace(change=f"simulated, ±{number(200 * error, 1)} points")
    downtime = figure(result, "unavailability")
    if result.scenario.labels.per_year:
        downtime = Figure("Downtime a year", yearly_downtime(down))
    third = "lost_output" if "lost_output" in result.metrics else "outage_rate"
    return [availability, downtime, figure(result, third), figure(result, "cost_rate")]


def _from_new(result: Result) -> str:
    period = result.scenario.labels.time(result.tables["curve"]["time"].iloc[-1])
    return escape(
        f"Over the first {period} it is down {result.show('average_unavailability')} of the time, "
        f"and its units fail {number(result.metrics['unit_failures'])} times in all."
    )
