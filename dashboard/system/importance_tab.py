"""What hurts most?"""

import streamlit as st

from analytics import Result
from analytics.running import recall
from analytics.systems.diagram.importance import IMPORTANCE_COLUMNS, by_place
from analytics.systems.editing.starting_points import typical_life
from dashboard.charts import structure as charts
from dashboard.outputs.chart import show_chart
from dashboard.outputs.figures import figure
from dashboard.outputs.table import show_table
from dashboard.page.frame import Frame
from dashboard.system.diagram_view import show_diagram
from dashboard.system.study import Study

_MEASURES = ("criticality", "average_criticality", "birnbaum", "relative_structural")
_COLUMNS = ["component", "subsystem", "units", "single_point"]


def render(frame: Frame, study: Study) -> None:
    study.ask(frame.draft, "structure", lambda system: {"time": typical_life(system) / 4})
    layout = frame.layout()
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
            "With repair": lambda: _with_repair(result),
            "Chance of lasting": lambda: show_chart(charts.reliability(result), "reliability"),
            "Ways to fail": lambda: _sets(result, "cut_sets", "fail"),
            "Ways to work": lambda: _sets(result, "path_sets", "work"),
        }
        frame.details(result, tabs, study.published)
    st.header("The system", anchor=False)
    st.caption(f"{IMPORTANCE_COLUMNS[measure].title}, for one unit. Darker means more.")
    show_diagram(frame.draft.get("system"), _shades(result, measure))


def _units(result: Result, measures: list[str]) -> None:
    table = by_place(result.tables["importance"])
    columns = [name for name in _COLUMNS if name != "subsystem" or table[name].any()]
    show_table(table, result.scenario, [*columns, *measures])


def _with_repair(result: Result) -> None:
    st.caption("The same ranking in the long run, when every failure is repaired.")
    data = result.scenario.to_dict() | {"analysis": "availability", "time": None}
    _units(recall(data), ["criticality", "birnbaum"])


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
