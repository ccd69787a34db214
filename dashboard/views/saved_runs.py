"""Find a saved run, name it, reopen it, delete it, or compare it with others."""

from functools import partial
from textwrap import shorten
from typing import Any

import pandas as pd
import streamlit as st

from analytics import ScenarioError
from analytics.catalogue import ANALYSES
from analytics.files import links
from analytics.history import saved_runs
from analytics.history.comparison import MAX_RUNS, MIN_RUNS
from analytics.units import counted, listed
from cache.run_log import StoreError
from dashboard.navigation import Page, open_scenario, page_at
from dashboard.outputs import comparison, run_list
from dashboard.outputs.markup import escape
from dashboard.page import address, bar

_GROUP = "group"
_MAX_ROWS = 500
_THREE_LINES = 175  # characters: a row has room for no more


def render() -> None:
    st.set_page_config(page_title=f"{PAGE.name} · Overhaul")
    if scenario := address.incoming():
        open_scenario(scenario)
    try:
        if comparison.RUNS in st.query_params:
            comparison.show_comparison()
        else:
            _browse()
    except (ScenarioError, StoreError) as error:
        st.error(escape(f"Saved runs cannot be used: {error}."), icon=":material/error:")
        st.button("Start again", on_click=_start_again)


def _browse() -> None:
    st.title(PAGE.question, anchor=False)
    group = _open_group()
    filters = _filters()
    runs = run_list.named_first(filters, group, _MAX_ROWS + 1)
    _offer_undo()
    if runs.empty and (group or any(filters.values())):
        st.info("No saved run matches. Try fewer words or wider dates.")
    elif runs.empty:
        st.info("Nothing is saved yet. Every answer that you see on a page is saved here.")
        st.page_link(page_at("").streamlit_page(), label="Choose a question")
    else:
        _list(runs.head(_MAX_ROWS), folds=not (group or filters["text"]))
        more = f"Only the first {_MAX_ROWS} are listed: search for the rest. "
        st.caption(
            more * (len(runs) > _MAX_ROWS)
            + f"Tick one run to open, name or delete it, or {MIN_RUNS} to {MAX_RUNS} to compare."
        )
    if _ticked():
        with st.container(border=True):
            _actions([saved_runs.describe(run_id) for run_id in _ticked()])


def _open_group() -> str | None:
    if (group := st.query_params.get(_GROUP)) is None:
        return None
    try:
        row = saved_runs.describe(group)
    except ScenarioError as error:
        address.refuse(error)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("All runs", icon=":material/arrow_back:", on_click=st.query_params.clear)
        st.markdown(f"**{escape(_name(row))}** {escape(row['summary'])}")
    return group


def _filters() -> dict[str, Any]:
    with st.container(horizontal=True):
        text = st.text_input("Search", placeholder="Name, note or answer", key="runs:search")
        analysis = st.selectbox(
            "Analysis", list(ANALYSES), None, _analysis_name, placeholder="Any", width=190
        )
        since = st.date_input("From", None, format="YYYY-MM-DD", width=150)
        until = st.date_input("To", None, format="YYYY-MM-DD", width=150)
    return {"text": text, "analysis": analysis, "since": since, "until": until}


def _list(runs: pd.DataFrame, *, folds: bool) -> None:
    """Ticks are kept by id, so that they outlive a search and the runs that others save."""
    runs = run_list.folded(runs, _ticked()) if folds else runs.assign(changed="")
    run_ids = runs["run_id"].tolist()
    key = f"runs:{st.session_state.get('runs:cleared', 0)}:{hash(tuple(run_ids))}"

    def remember() -> None:
        chosen = [run_ids[row] for row in st.session_state[key]["selection"]["rows"]]
        kept = [run_id for run_id in _ticked() if run_id in chosen or run_id not in run_ids]
        _ticked()[:] = dict.fromkeys(kept + chosen)

    st.dataframe(
        runs.assign(
            analysis=runs["analysis"].map(_analysis_name),
            name=runs["name"].mask(runs["is_named"], "★ " + runs["name"]),
            summary=runs["summary"].map(partial(shorten, width=_THREE_LINES, placeholder=" …")),
        ),
        hide_index=True,
        row_height=65,  # text wraps only in rows taller than 64 pixels
        height=460 if len(runs) > 6 else "content",
        column_order=[
            "name",
            *["changed"] * any(runs["changed"]),
            *("summary", "created_at", "analysis"),
            *["note"] * any(runs["note"]),
        ],
        column_config={
            "name": st.column_config.TextColumn(
                "Name", width=170, help="A star marks those that somebody named."
            ),
            "changed": st.column_config.TextColumn(
                "What changed", width=200, help="Since the run before it with the same name."
            ),
            "created_at": st.column_config.DatetimeColumn("Saved (UTC)", format="YYYY-MM-DD HH:mm"),
            "analysis": "Analysis",
            "summary": st.column_config.TextColumn("Answer", width=430),
            "note": "Note",
        },
        key=key,
        on_select=remember,
        selection_default={
            "selection": {"rows": [i for i, run_id in enumerate(run_ids) if run_id in _ticked()]}
        },
    )


def _actions(rows: list["pd.Series"]) -> None:
    if len(rows) == 1:
        st.markdown(f"**{escape(_name(rows[0]))}**  \n{escape(rows[0]['summary'])}")
        if rows[0]["note"]:
            st.caption(escape(rows[0]["note"]))
    else:
        names = listed(list(map(_name, rows)), MAX_RUNS)
        st.markdown(f"**{len(rows)} ticked:** {escape(names)}")
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(rows) == 1:
            _actions_on_one(rows[0])
        else:
            _offer_comparison(rows)
        if st.button("Delete", icon=":material/delete:"):
            deleted = st.session_state["runs:deleted"] = []
            for run_id in _ticked():
                saved_runs.delete(run_id)
                deleted.append(run_id)
            _untick()
            st.rerun()
        st.button("Untick", type="tertiary", on_click=_untick)


def _actions_on_one(row: "pd.Series") -> None:
    run_id = row["run_id"]
    if _is_group(row):
        if st.button(f"Show its {counted(row['points'], 'run')}", type="primary"):
            _untick()
            _go({_GROUP: run_id})
    else:
        if st.button("Open", type="primary", icon=":material/open_in_new:"):
            open_scenario(saved_runs.fetch(run_id).scenario)
        link = address.link_here({links.RUN_PARAMETER: run_id})
        bar.download_menu(lambda: bar.run_downloads(saved_runs.fetch(run_id), link))
    with st.popover("Name and note", icon=":material/edit:"):
        if bar.naming_form(run_id, row["name"], row["note"]):
            st.rerun()


def _offer_comparison(rows: list["pd.Series"]) -> None:
    obstacle = None
    if len(rows) > MAX_RUNS:
        obstacle = f"At most {MAX_RUNS} runs can be compared."
    elif any(map(_is_group, rows)):
        obstacle = "A sweep is many runs. Show its runs and tick some of those."
    if st.button("Compare", type="primary", icon=":material/balance:", disabled=bool(obstacle)):
        _go(comparison.query_for(_ticked(), baseline=_ticked()[0]))
    if obstacle:
        st.caption(obstacle, width="content")


def _offer_undo() -> None:
    place = st.container(horizontal=True, vertical_alignment="center")
    if deleted := st.session_state.get("runs:deleted"):
        first = f"“{_name(saved_runs.describe(deleted[0]))}”"
        what = counted(len(deleted), "run") if deleted[1:] else first
        place.markdown(escape(f"Deleted {what}."), width="content")
        if place.button("Undo", icon=":material/undo:"):
            for run_id in deleted:
                saved_runs.restore(run_id)
            deleted.clear()
            st.rerun()


def _go(query: dict[str, str]) -> None:
    st.query_params.from_dict(query)
    st.rerun()


def _ticked() -> list[str]:
    return st.session_state.setdefault("runs:ticked", [])


def _untick() -> None:
    _ticked().clear()
    st.session_state["runs:cleared"] = st.session_state.get("runs:cleared", 0) + 1


def _start_again() -> None:
    _untick()
    st.session_state.pop("runs:deleted", None)
    st.query_params.clear()


def _is_group(row: "pd.Series") -> bool:
    return bool(row["group_id"] == row["run_id"])


def _name(row: "pd.Series") -> str:
    return row["name"] or f"Unnamed {_analysis_name(row['analysis']).lower()} run"


def _analysis_name(analysis: str) -> str:
    return analysis.replace("-", " ").capitalize()


PAGE = Page(
    path="saved-runs",
    name="Saved runs",
    question="What have we tried so far?",
    blurb="Find an earlier answer, name it, reopen it, or put several side by side.",
    icon="history",
    section="Results",
    order=40,
    render=render,
)
