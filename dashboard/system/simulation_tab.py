"""Simulation in the system view: a tab of its own, and a check under any calculated plan."""

import datetime
from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from analytics import Result, Scenario
from analytics.analyses.calendar import DATING_INPUTS
from analytics.analyses.simulation import (
    CONFIDENCE,
    Comparison,
    check_by_simulation,
    first_settings,
)
from analytics.units import MANY_NINES, Kind, number, percent, yearly_downtime
from dashboard.charts import simulation as charts
from dashboard.inputs.form import Form
from dashboard.outputs.chart import show_chart
from dashboard.outputs.figures import Figure, figure
from dashboard.outputs.markup import escape
from dashboard.outputs.table import show_table
from dashboard.page.draft import Draft
from dashboard.page.frame import Frame
from dashboard.page.waiting import working
from dashboard.system import undrawn
from dashboard.system.calendar import inputs as calendar_inputs
from dashboard.system.headline import show_headline
from dashboard.system.plan.current import FOLLOWING, choose_plan, fill_in, plan_settings
from dashboard.system.study import Study, outage_inputs

_STARTS = {
    "settled": "After years of running",
    "new": "All new",
    "today": "From today, on the calendar's dates",
}
_VERDICTS = {"agrees": "Agrees", "differs": "Differs", "too rare": "Too rare to tell"}


def render(frame: Frame, study: Study) -> None:
    """How bad can a year be, for the system in the draft?"""
    plan_settings(frame.draft, study)
    study.ask(frame.draft, "simulation", lambda _: first_settings(frame.draft.data) | FOLLOWING)
    layout = frame.layout()
    with layout.inputs:
        choose_plan(frame.form, study, layout.body)
        _run_inputs(frame.form)
    _follow_calendar(frame.draft, study)
    result = frame.answer(partial(fill_in, frame.draft, study))
    show_headline(frame, layout, result, _figures(result))
    with layout.body:
        if result.scenario.unknowns:
            _show_spread(result, "cost")
            tabs = {
                "Downtime": partial(undrawn.show_downtime, result),
                "Work": partial(show_table, result.shown.tables["components"], result.scenario),
            }
            frame.details(result, tabs, study.published)
            return
        _show_spread(result, "downtime")
        frame.details(
            result,
            {
                "Cost": lambda: _show_spread(result, "cost"),
                "Causes": lambda: _show_causes(result),
                "One run": lambda: _show_timeline(result),
            },
            study.published,
        )


def show_check(plan: Result) -> None:
    """A `preventive` or `availability` result beside a simulation of it."""
    with working():
        found = check_by_simulation(plan)
    alert, icon = {
        "agrees": (st.success, "check_circle"),
        "differs": (st.warning, "warning"),
        "too rare": (st.info, "info"),
    }[found.verdict]
    alert(escape(found.summary), icon=f":material/{icon}:")
    scenario = found.simulation.scenario
    rows = [_row(comparison, scenario) for comparison in found.comparisons]
    table = pd.DataFrame(rows, columns=["Figure", "Calculated", "Simulated", "Verdict"])
    st.table(table.map(escape), hide_index=True)
    inputs = scenario.to_dict()
    st.caption(
        escape(
            f"{inputs['runs']:,} runs of {scenario.labels.time(inputs['horizon'])}. The "
            "calculation is for the long run, so each starts with units at a mix of ages, not all "
            "new. The ± margin is a share of the simulated figure; chance alone stays within it "
            f"{percent(CONFIDENCE)} of the time."
        )
    )


def _row(comparison: Comparison, scenario: Scenario) -> list[str]:
    metric, calculated, simulated, margin, verdict = comparison
    measure, units = scenario.measure(metric), scenario.labels
    title = measure.title
    show: Callable[[float], str] = partial(units.show, measure)
    if metric == "availability":
        # Against the downtime, a margin is as easy to read at five nines as at one.
        calculated, simulated = 1 - calculated, 1 - simulated
        title = "Time down"
        if units.per_year and calculated < MANY_NINES:
            title, show = "Time down a year", yearly_downtime
    seen = "none seen"
    if simulated:
        seen = f"{show(simulated)} ±\u00a0{number(100 * margin / simulated, 2)}%"
    return [title, show(calculated), seen, _VERDICTS[verdict]]


def _run_inputs(form: Form) -> None:
    own = form.draft.get("system", "crews")
    form.number("crews", blank=f"{own}, as in the system" if own else "No limit")

    form.number("horizon")
    has_ages = any(part.get("ages") for part in form.draft.get("system", "components").values())
    is_offered = has_ages or form.labels.per_year or form.draft.get("start") == "today"
    form.choice("start", options={k: v for k, v in _STARTS.items() if is_offered or k != "today"})
    with st.expander("Outage costs and precision"):
        outage_inputs(form)
        form.number("runs")
        form.number("seed")
    form.units()


def _follow_calendar(draft: Draft, study: Study) -> None:
    """A link to a simulation keeps the calendar that it came with, until the plant has one."""
    if draft.get("start") != "today":
        draft.set(("calendar",), None)
    elif "calendar" in draft.settings or not draft.get("calendar"):
        own = draft.settings_of(
            "calendar", calendar_inputs.first_settings(study, datetime.date.today())
        )
        own = plan_settings(draft, study) | own
        draft.set(
            ("calendar",), {name: own[name] for name in DATING_INPUTS if own.get(name) is not None}
        )


def _figures(result: Result) -> list[Figure]:
    found, units = result.metrics, result.scenario.labels
    factor, _ = units.suiting(Kind.MONEY_RATE)
    margins = {
        "availability": f"±{number(200 * found['availability_se'], 2)} points",
        "cost_rate": "±" + units.money(float(f"{2 * factor * found['cost_rate_se']:.2g}")),
    }
    figures = []
    for metric, margin in margins.items():
        shown = figure(result, metric)
        explanation = f"{shown.help} The true figure is within the ± margin about 19 times in 20."
        figures.append(shown._replace(change=margin, help=explanation))
    if not found["unavailability"] and found["availability_se"]:
        figures[0] = Figure("Downtime", "None seen", "only a bound")
    for name, show in (("downtime", units.time), ("cost", units.money)):
        bad, typical = show(found[f"{name}_p90"]), show(found[f"{name}_p50"])
        explanation = result.scenario.measure(f"{name}_p90").help
        figures.append(Figure(f"Bad-run {name}", bad, f"typically {typical}", help=explanation))
    if result.scenario.unknowns:
        _, cost, _, bad_cost = figures
        return [undrawn.downtime_figure(result), *([cost, bad_cost] if found["cost_rate"] else [])]
    return figures


def _show_spread(result: Result, name: str) -> None:
    if charts.varies(result, name):
        show_chart(charts.spread(result, name), f"simulation-{name}")
        st.caption("One run in ten is better than the good run, and one in ten worse than the bad.")
    else:
        st.info(escape(f"Every run had the same {name}: {result.show(f'{name}_p50')}."))


def _show_causes(result: Result) -> None:
    table = result.tables["components"].sort_values("outages", ascending=False, kind="stable")
    if table["outages"].any():
        show_chart(charts.causes(result), "simulation-causes")
    show_table(table, result.scenario)
    st.caption(
        "Averages for one run. A shutdown of everything at once is put down to no component."
    )


def _show_timeline(result: Result) -> None:
    show_chart(charts.timeline(result), "simulation-timeline")
    table = result.tables["timeline"]
    end = result.scenario.labels.time(table["time"].iloc[-1])
    hint = "It had no outage; another random seed gives another run."
    if not table["up"].all():
        hint = "Drag the chart to move along it."
    st.caption(escape(f"The first run, as far as {end}. {hint}"))
