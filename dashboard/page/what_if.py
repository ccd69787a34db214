"""The "What if" tab of every page: which input the answer hangs on, and how."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

import analytics
from analytics import Result, Sweep, Tornado
from analytics.sweeps import readout
from analytics.sweeps.figures import Figures
from analytics.sweeps.sensitivity import is_worth_moving, usual_variables
from analytics.sweeps.values import spread, spread_changes, usual_range
from analytics.sweeps.variables import Variable, variables_of
from analytics.units import Kind, Units, counted
from analytics.units.typed import TIMED
from dashboard.charts import sweep as charts
from dashboard.inputs.form import arrow_step
from dashboard.inputs.typed_time import typed_box
from dashboard.outputs.chart import show_chart
from dashboard.outputs.markup import escape
from dashboard.page.draft import Draft
from dashboard.page.waiting import was_stopped, working

Study = TypeVar("Study", Sweep, Tornado)
Key = Callable[..., str]

_VIEWS = ("What matters most", "Vary one input", "Vary two inputs")
_MAX_OFFERED_FIGURES = 300


def show_what_if(draft: Draft, result: Result) -> None:
    """Nothing is solved until the button is pressed, as any one case may take long."""
    key = partial(draft.key, result.scenario.analysis, "what-if")
    # The question's own settings come before the details of its parts.
    variables = sorted(variables_of(result.scenario), key=lambda v: len(v.steps) > 2)
    view = st.radio(
        "What to find out", _VIEWS, horizontal=True, label_visibility="collapsed", key=key("view")
    )
    # One slot a page, so that a session keeps only its latest study.
    kept = st.session_state.setdefault(f"what-if:{draft.page}", {})
    if view == _VIEWS[0]:
        _tornado(result, variables, key, kept)
    else:
        _sweep(result, variables, _VIEWS.index(view), key, kept)


def _tornado(result: Result, variables: list[Variable], key: Key, kept: dict[Any, Any]) -> None:
    movable = {
        variable.path: variable.title
        for variable in variables
        if any(variable.held) and not variable.is_setting
    }
    with st.container(horizontal=True):
        change = st.number_input(
            "Move each by (%)",
            min_value=0.1,
            max_value=99.0,
            value=10.0,
            step=5.0,
            format="%g",
            help="Each input in turn goes down and up by this share of its value; the rest stay"
            " put. A count moves by at least one, an availability target by that share of the"
            " downtime it allows, and no input goes past its limits.",
            key=key("change"),
            width=170,
        )
        chosen = st.multiselect(
            "Inputs to move",
            list(movable),
            format_func=movable.__getitem__,
            placeholder="All of them",
            help="In a large scenario, inputs of one kind move together unless you pick them.",
            key=key("inputs"),
        )
    paths = chosen or [variable.path for variable in usual_variables(variables)]
    solve = partial(analytics.tornado, result.scenario, change / 100, chosen or None)
    study = _on_request(solve, 2 * len(paths), (result.run_id, change, *paths), kept)
    if not study:
        return
    figures = study.figures
    name = _figure_menu("Figure to show", figures, list(figures.measures), key("figure"))
    _show_swings(study, name, "what-if")
    parts = [part for parts in figures.decisions.values() for part in parts]
    if others := [part for part in parts if part != name]:
        st.subheader("Does the recommendation change?", anchor=False)
        now = figures.of(study.points[0])
        if moving := [part for part in others if figures.moves(part, study.points)]:
            moving.sort(key=lambda part: now.get(part) is None)  # "never" has no bar to show
            part = _figure_menu("Recommendation to show", figures, moving, key("decision"))
            _show_swings(study, part, "what-if-decision")
        elif name in parts:
            st.markdown("Not otherwise: the rest of it is the same in every one of these cases.")
        else:
            st.markdown("No: it is the same in every one of these cases.")
    _details(study, readout.tornado_rows(study, name))


def _show_swings(study: Tornado, name: str, key: str) -> None:
    st.markdown(escape(readout.tornado_summary(study, name)))
    if shown := min(len(study.telling_swings(name)), charts.MAX_BARS):
        show_chart(charts.tornado(study, name), key)
        if rest := len(study.variables) - shown:
            st.caption(f"Not shown: {counted(rest, 'input')} with less effect, or none.")


def _sweep(
    result: Result, variables: list[Variable], count: int, key: Key, kept: dict[Any, Any]
) -> None:
    offered = {variable.path: variable for variable in variables}
    if len(offered) < count:
        st.info("This question has too few numeric inputs for that.")
        return
    vary = {}
    for label in ("Input", "Second input")[:count]:
        path = st.selectbox(
            label,
            list(offered),
            index=next((i for i, v in enumerate(offered.values()) if is_worth_moving(v)), 0),
            format_func={path: variable.title for path, variable in offered.items()}.__getitem__,
            key=key(label),
        )
        vary[path] = _values(offered.pop(path), result, count, partial(key, count, path))
    if not all(vary.values()):
        st.info("Give each input two different ends, From and To.")
        return
    cases = math.prod(map(len, vary.values()))
    solve = partial(analytics.sweep, result.scenario, vary)
    study = _on_request(solve, cases, (result.run_id, repr(vary)), kept)
    if not study:
        return
    figures, names = study.figures, []
    if figures.measures:
        name = _figure_menu("Figure to show", figures, list(figures.measures), key("figure"))
        chart = charts.line(study, name, result) if count == 1 else charts.heat_map(study, name)
        show_chart(chart, f"what-if-{count}")
        names = list(dict.fromkeys([name, *figures.verdicts]))
    _details(study, readout.grid_rows(study, names))


def _values(variable: Variable, result: Result, inputs: int, key: Key) -> list[Any]:
    """From, To and the number of steps. A group's members differ, so it moves by percentages."""
    kind = Kind.SHARE if variable.is_group else variable.about.kind
    suggested = (-0.5, 0.5) if variable.is_group else usual_range(variable, result)
    titles = ("From a change of", "To a change of") if variable.is_group else ("From", "To")
    with st.container(horizontal=True):
        low, high = (
            _end(title, kind, result.scenario.labels, end, variable, key(title, end))
            for title, end in zip(titles, suggested or (None, None), strict=True)
        )
        usual, most = (11, 201) if inputs == 1 else (5, 41)
        steps = st.number_input("Number of values", 2, most, usual, key=key("steps"))
    if low is None or high is None or low == high:
        return []
    ends = sorted(float(f"{end:.14g}") for end in (low, high))
    return (spread_changes if variable.is_group else spread)(variable, ends[0], ends[1], steps)


def _end(
    title: str, kind: Kind, units: Units, usual: float | None, variable: Variable, key: str
) -> float | None:
    if kind in TIMED and not variable.is_whole:
        held = st.session_state.setdefault(f"{key}:held", {"value": usual})
        with st.container():
            write, about = partial(held.__setitem__, "value"), variable.about
            typed_box(title, kind, units, held["value"], write, key=key, help=about.help)
        return held["value"]
    factor = 100 if kind is Kind.SHARE else 1
    typed = st.number_input(
        escape(units.label(title, kind)),
        value=None if usual is None else float(usual * factor),
        step=1.0 if variable.is_whole else arrow_step(usual and usual * factor),
        format="%.12g",
        help=escape(variable.about.help) or None,
        key=key,
    )
    return typed and typed / factor


def _on_request(
    solve: Callable[[], Study], cases: int, request: tuple[Any, ...], kept: dict[Any, Any]
) -> Study | None:
    """The study for these very settings, once it has been asked for."""
    if request not in kept:
        slot = st.empty()
        if not slot.button(f"Work out {counted(cases, 'case')}", type="primary", key="what-if:go"):
            if was_stopped("what-if"):
                st.info("You stopped the work. The cases done so far are kept for the next time.")
            return None
        slot.empty()
        with working("what-if"):
            study = solve()
        kept.clear()
        kept[request] = study
    return kept[request]


def _figure_menu(label: str, figures: Figures, names: list[str], key: str) -> str:
    if len(names) == 1:
        return names[0]
    titles = {name: figures.measures[name].title for name in names[:_MAX_OFFERED_FIGURES]}
    return st.selectbox(label, list(titles), format_func=titles.__getitem__, key=key)


def _details(study: Sweep | Tornado, table: readout.Rows) -> None:
    for note in readout.notes(study):
        st.warning(escape(note), icon=":material/warning:")
    header, rows = table
    # Headings may repeat, so columns go by position.
    headings = {str(position): title for position, title in enumerate(header)}
    with st.expander("Every case"):
        st.dataframe(
            pd.DataFrame(rows, columns=list(headings)), column_config=headings, hide_index=True
        )
