"""Saved runs side by side. The address holds which runs, and which of them is the baseline."""

from collections.abc import Sequence
from functools import partial

import pandas as pd
import streamlit as st

from analytics import ScenarioError
from analytics.history import saved_runs
from analytics.history.comparison import MAX_RUNS, MIN_RUNS, Comparison, Outcome, compare
from dashboard.charts.common.overlay import overlaid
from dashboard.navigation import open_scenario
from dashboard.outputs.chart import show_chart
from dashboard.outputs.markup import escape
from dashboard.page import address, bar

RUNS, BASELINE = "compare", "baseline"

_COLOURS = {"better": "green", "worse": "red"}


def query_for(run_ids: Sequence[str], baseline: str) -> dict[str, str]:
    return {RUNS: ",".join(run_ids), BASELINE: baseline}


def show_comparison() -> None:
    try:
        comparison = _from_address()
    except ScenarioError as error:
        address.refuse(error)
    run_ids = [result.run_id for result in comparison.results]
    link = address.link_here(query_for(run_ids, run_ids[comparison.baseline]))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Which run does better?", anchor=False, width="stretch")
        with st.container(horizontal=True, width="content", vertical_alignment="center"):
            st.button("All runs", icon=":material/arrow_back:", on_click=st.query_params.clear)
            bar.copy_button(link)
            bar.download_menu(partial(bar.comparison_downloads, comparison, link))
    st.container(key="answer").markdown(escape(comparison.summary))
    for caution in comparison.cautions:
        st.warning(escape(caution), icon=":material/warning:")
    _choose_baseline(comparison, run_ids)
    _tables(comparison)
    _curves(comparison)
    _answers(comparison)


def _from_address() -> Comparison:
    run_ids = list(dict.fromkeys(part.strip() for part in st.query_params[RUNS].split(",")))
    baseline = st.query_params.get(BASELINE, run_ids[0])
    if not MIN_RUNS <= len(run_ids) <= MAX_RUNS or baseline not in run_ids:
        reason = f"it must name {MIN_RUNS} to {MAX_RUNS} runs, with the baseline among them"
        raise ScenarioError(reason, "link")
    names = [saved_runs.describe(run_id)["name"] for run_id in run_ids]
    return compare(list(map(saved_runs.fetch, run_ids)), run_ids.index(baseline), names)


def _choose_baseline(comparison: Comparison, run_ids: list[str]) -> None:
    key = f"baseline:{run_ids}:{comparison.baseline}"
    st.selectbox(
        "Baseline",
        run_ids,
        comparison.baseline,
        format_func=dict(zip(run_ids, comparison.labels, strict=True)).__getitem__,
        help="The run that the others are measured against.",
        key=key,
        on_change=lambda: st.query_params.update({BASELINE: st.session_state[key]}),
        width=420,
    )


def _tables(comparison: Comparison) -> None:
    headings = list(map(escape, comparison.headings))
    if comparison.decisions:
        st.header("What each run advises", anchor=False)
        advice = [
            [
                escape(text) if row.differs else f":gray[{escape(text)}]"
                for text in (row.title, *row.texts)
            ]
            for row in comparison.decisions
        ]
        _table(pd.DataFrame(advice, columns=["Decision", *headings]))
    st.header("Inputs that differ", anchor=False)
    if inputs := [list(map(escape, (row.title, *row.texts))) for row in comparison.inputs]:
        _table(pd.DataFrame(inputs, columns=["Input", *headings]))
    else:
        st.write("None: these runs have the same inputs.")
    st.header("Figures against the baseline", anchor=False)
    figures = [[escape(row.measure.title), *map(_cell, row.outcomes)] for row in comparison.metrics]
    _table(pd.DataFrame(figures, columns=["Figure", *headings]))


def _table(table: pd.DataFrame) -> None:
    is_long = len(table) > 16
    st.table(table, hide_index=True, border="horizontal", height=520 if is_long else "content")


def _cell(outcome: Outcome | None) -> str:
    if outcome is None:
        return "–"
    colour = _COLOURS.get(outcome.verdict or "", "gray")
    remark = f"  \n:{colour}[{escape(outcome.remark)}]" if outcome.remark else ""
    return escape(outcome.text) + remark


def _curves(comparison: Comparison) -> None:
    st.header("Curves", anchor=False)
    charts = overlaid(comparison)
    if not charts:
        st.write("These runs have no curve in common.")
        return
    # Unlike tabs, these long titles wrap on a narrow screen.
    title = st.radio("Curve", list(charts), format_func=escape, label_visibility="collapsed")
    show_chart(charts[title], "overlaid")


def _answers(comparison: Comparison) -> None:
    st.header("Each run's answer", anchor=False)
    for heading, result in zip(comparison.headings, comparison.results, strict=True):
        with st.container(border=True):
            st.markdown(f"**{escape(heading)}**  \n{escape(result.summary)}")
            for warning in result.warnings:
                st.warning(escape(warning), icon=":material/warning:")
            if st.button(f"Open {heading[0]} on its page", icon=":material/open_in_new:"):
                open_scenario(result.scenario)
