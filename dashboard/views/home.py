"""The ways to start, the saved plants, and the worked examples."""

from collections.abc import Callable
from datetime import UTC, datetime

import streamlit as st

from analytics import ScenarioError
from analytics.catalogue import scenario_class
from analytics.files import links
from analytics.files.loading import from_bytes
from analytics.history import saved_plants, saved_runs, store
from analytics.history.saved_plants import ListedPlant
from analytics.units import counted
from cache.home import StoreError
from dashboard.designer.workbench import empty_scenario
from dashboard.navigation import (
    PLANT_PAGE,
    RECORDS_PAGE,
    Page,
    open_plant,
    open_scenario,
    page_at,
    pages,
)
from dashboard.outputs.markup import escape
from dashboard.page import address
from dashboard.page.draft import Draft

_PLANTS_AT_FIRST, _RUNS_A_PLANT = 6, 5
_DELETED = "home:deleted"
_HEADINGS = {"Whole systems": "Examples: whole systems", "Single assets": "Examples: single assets"}


def render() -> None:
    st.title(PAGE.question, anchor=False)
    if address.is_new() and (plant_id := st.query_params.get(address.PLANT)):
        open_plant(plant_id, st.query_params.get(address.TAB, ""))
    if scenario := address.incoming():
        open_scenario(scenario)
    st.write(PAGE.blurb)
    _show_starts()
    try:
        _show_plants()
    except (ScenarioError, StoreError) as error:
        st.warning(escape(f"The saved plants cannot be shown: {error}."))
    for trouble in store.troubles():
        st.warning(escape(trouble), icon=":material/warning:")
    for section in (*_HEADINGS, "Results"):
        st.header(_HEADINGS.get(section, section), anchor=False)
        with st.container(horizontal=True):
            for page in pages():
                if page.section == section:
                    _card(page)
    if upload := st.file_uploader("Or open a scenario file", type=["json", "toml"], width=400):
        try:
            open_scenario(from_bytes(upload.getvalue(), upload.name))
        except ScenarioError as error:
            st.error(escape(f"{error}."))


def _show_starts() -> None:
    with st.container(horizontal=True):
        with st.container(border=True, width=380, height="stretch"):
            if st.button("Start from your records", type="primary", icon=":material/upload_file:"):
                st.switch_page(page_at(RECORDS_PAGE).streamlit_page())
            st.caption("Drop in the work orders that your maintenance system exports.")
        with st.container(border=True, width=380, height="stretch"):
            if st.button("Draw your plant", icon=":material/account_tree:"):
                Draft.of(PLANT_PAGE).start(empty_scenario(), tab="design")
                st.switch_page(page_at(PLANT_PAGE).streamlit_page())
            st.caption("Add its parts one by one, or load a spreadsheet of them.")
        _card(page_at("failure-data"))


def _show_plants() -> None:
    plants, deleted = saved_plants.listing(), st.session_state.pop(_DELETED, None)
    if not plants and not deleted:
        return
    st.header("Your saved plants", anchor=False)
    if deleted:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(escape(f"Deleted {deleted.name}. Its runs are kept."), width="content")
            st.button("Undo", type="tertiary", on_click=_do, args=(saved_plants.restore, deleted))
    cards, counts = st.container(horizontal=True), saved_plants.run_counts()
    if len(plants) > _PLANTS_AT_FIRST and not st.toggle(f"Show all {len(plants):,}"):
        plants = plants[:_PLANTS_AT_FIRST]
    for plant in plants:
        with cards, st.container(border=True, width=380):
            _plant_card(plant, counts[plant.id])


def _plant_card(plant: ListedPlant, runs: int) -> None:
    st.page_link(
        page_at(PLANT_PAGE).streamlit_page(),
        label=escape(plant.name or "Unnamed plant"),
        query_params={address.PLANT: plant.id},
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(f"{plant.size}, changed {_ago(plant.updated_at)}", width="stretch")
        key, arguments = f"delete:{plant.id}", (saved_plants.delete, plant)
        st.button("Delete", key, type="tertiary", on_click=_do, args=arguments)
    if not runs:
        st.caption("No runs yet.")
        return
    box = st.expander(counted(runs, "run"), key=f"runs:{plant.id}", on_change="rerun")
    if box.open:
        with box:
            _show_runs(plant)


def _show_runs(plant: ListedPlant) -> None:
    """Those that somebody named, and then the newest."""
    named, others = (
        saved_runs.listing(plant=plant.id, named=is_named, limit=_RUNS_A_PLANT).to_dict("records")
        for is_named in (True, False)
    )
    for run in [*named, *others][:_RUNS_A_PLANT]:
        label = run["name"] if run in named else scenario_class(run["analysis"]).question
        st.page_link(
            page_at(PLANT_PAGE).streamlit_page(),
            label=escape(label),
            query_params=address.offered({links.RUN_PARAMETER: run["run_id"]}),
        )
        when = _ago(run["created_at"].replace(tzinfo=UTC))
        st.caption(escape(f"Saved {when}. {run['summary']}"))


def _do(action: Callable[[str], ListedPlant], plant: ListedPlant) -> None:
    try:
        if action(plant.id).deleted:
            st.session_state[_DELETED] = plant
    except (ScenarioError, StoreError) as error:
        st.toast(escape(f"Nothing was changed: {error}."))


def _ago(moment: datetime) -> str:
    seconds = (datetime.now(UTC) - moment).total_seconds()
    if seconds > 14 * 86_400:
        return f"{moment.day} {moment:%b %Y}"
    for unit, length in (("day", 86_400), ("hour", 3_600), ("minute", 60)):
        if seconds >= length:
            return f"{counted(int(seconds // length), unit)} ago"
    return "just now"


def _card(page: Page) -> None:
    with st.container(border=True, width=380, height="stretch"):
        st.markdown(f"**{page.question}**")
        st.caption(page.blurb)
        st.page_link(page.streamlit_page())


PAGE = Page(
    path="",
    name="Home",
    question="What do you need to decide?",
    blurb="Overhaul tells you what to service and when, and what that will cost and save.",
    icon="home",
    section="",
    order=0,
    render=render,
)
