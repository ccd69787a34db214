"""What hurts most, in a plant that is repaired or on a mission where nothing is?"""

from dataclasses import replace
from typing import cast

import streamlit as st

from analytics import Result
from analytics.analyses import ranking
from analytics.analyses.availability import Availability
from analytics.engines import CAUSE_TITLES
from analytics.model.diagram.importance import IMPORTANCE_COLUMNS, by_place
from analytics.model.editing.starting_points import typical_life
from dashboard.charts import structure as charts
from dashboard.charts.availability import causes, has_causes, shares
from dashboard.charts.diagram import Shades
from dashboard.outputs.chart import show_chart
from dashboard.outputs.figures import figure
from dashboard.outputs.table import show_table
from dashboard.page.draft import Draft
from dashboard.page.frame import Frame, Layout
from dashboard.system import availability_tab, undrawn
from dashboard.system.crews import crew_tab, crews_input
from dashboard.system.diagram_view import show_diagram
from dashboard.system.headline import show_headline
from dashboard.system.study import Study, outage_inputs

_VIEWS = {"availability": "A plant that is repaired", "structure": "A mission with no repair"}
_SHARES = ["component", "units", "downtime_share", "cost_share", "outage_share", "failure_rate"]
_MEASURES = ("criticality", "average_criticality", "birnbaum", "relative_structural")
_COLUMNS = ["component", "subsystem", "units", "single_point"]


def render(frame: Frame, study: Study) -> None:
    draft = frame.draft
    if undrawn.is_undrawn(draft):  # a mission's figures all rest on the diagram
        availability_tab.ask(draft, study)
        _repaired(frame, frame.layout(), study)
        return
    if draft.data["analysis"] not in _VIEWS:
        availability_tab.ask(draft, study)
    view = draft.data["analysis"]
    layout = frame.layout()
    layout.inputs.radio(
        "Rank the parts for",
        list(_VIEWS),
        index=list(_VIEWS).index(view),
        format_func=_VIEWS.__getitem__,
        help="A part that fails often but is quickly mended matters little to a plant, "
        "and much to a mission.",
        key=frame.form.key("view"),
        on_change=_switch,
        args=(draft, study),
    )
    (_mission if view == "structure" else _repaired)(frame, layout, study)


def _switch(draft: Draft, study: Study) -> None:
    if draft.data["analysis"] == "structure":
        availability_tab.ask(draft, study)
    else:
        study.ask(draft, "structure", lambda system: {"time": typical_life(system) / 4})


def _repaired(frame: Frame, layout: Layout, study: Study) -> None:
    with layout.inputs:
        outage_inputs(frame.form)
        crews_input(frame.form)
        frame.form.units()
    result = frame.answer()
    ranked = ranking.ranking(result.tables["components"])
    gaps = ranking.ranking_gaps(cast(Availability, result.scenario).system, ranked)
    worded = replace(
        result,
        summary=ranking.ranking_summary(ranked, "lost_output" in result.metrics),
        warnings=[*result.warnings, *gaps],
    )
    show_headline(frame, layout, worded, availability_tab.figures(result))
    with layout.body:
        by_cause = has_causes(result)
        show_chart((causes if by_cause else shares)(result), "shares")
        st.caption("In the long run, with no planned service. Each set of shares adds up to 100%.")
        columns = [*_SHARES, *(f"{cause}_share" for cause in CAUSE_TITLES if by_cause)]
        tabs = {
            "Every component": lambda: show_table(ranked, result.scenario, columns),
            "Every unit": lambda: _units(result, ["criticality", "birnbaum"]),
        } | crew_tab(result)
        if result.scenario.unknowns:
            del tabs["Every unit"]
            tabs["Downtime"] = lambda: undrawn.show_downtime(result)
        if by_cause:
            tabs["Against cost"] = lambda: show_chart(shares(result), "against-cost")
        frame.details(result, tabs, study.published)
    shades = dict(zip(ranked["component"], ranked["downtime_share"], strict=True))
    _show_shaded(frame, shades, "Share of downtime, for all of a component's units.")


def _mission(frame: Frame, layout: Layout, study: Study) -> None:
    with layout.inputs:
        frame.form.number("time")
        measure = st.radio(
            "Rank and colour the units by",
            _MEASURES,
            format_func=lambda name: IMPORTANCE_COLUMNS[name].title,
            key="importance measure",
        )
        st.caption(IMPORTANCE_COLUMNS[measure].help)
        frame.form.units()
    result = frame.answer()
    metrics = ("reliability", "mttf", "single_points", "cut_sets")
    frame.headline(result, [figure(result, name) for name in metrics])
    with layout.body:
        show_chart(charts.ranking(result, measure), "ranking")
        tabs = {
            "Every unit": lambda: _units(result, [*_MEASURES, "structural"]),
            "Chance of lasting": lambda: show_chart(charts.reliability(result), "reliability"),
            "Ways to fail": lambda: _sets(result, "cut_sets", "fail"),
            "Ways to work": lambda: _sets(result, "path_sets", "work"),
        }
        frame.details(result, tabs, study.published)
    caption = f"{IMPORTANCE_COLUMNS[measure].title}, for one unit."
    _show_shaded(frame, _shades(result, measure), caption)


def _show_shaded(frame: Frame, shades: Shades, caption: str) -> None:
    st.header("The system", anchor=False)
    st.caption(f"{caption} Darker means more.")
    show_diagram(frame.draft.get("system"), shades)


def _units(result: Result, measures: list[str]) -> None:
    table = by_place(result.tables["importance"])
    columns = [name for name in _COLUMNS if name != "subsystem" or table[name].any()]
    show_table(table, result.scenario, [*columns, *measures])


def _sets(result: Result, name: str, verb: str) -> None:
    table = result.tables[name]
    st.caption(
        f"Each row is a group of units that is just enough for the system to {verb}, if they all "
        f"{verb}. In all: {result.show(name)}. Listed: the smallest {len(table)}."
    )
    show_table(table, result.scenario)


def _shades(result: Result, measure: str) -> dict[tuple[int, ...] | str, float]:
    """By place, and by name for a shared unit, which stands in several."""
    table = by_place(result.tables["importance"]).sort_values(measure)
    places = [tuple(int(step) for step in place.split(".") if step) for place in table["place"]]
    return dict(zip([*places, *table["component"]], 2 * table[measure].tolist(), strict=True))
