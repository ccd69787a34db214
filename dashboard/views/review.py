"""What a plant's work orders say happened: spend, failures, the backlog and the bad actors."""

from datetime import date
from typing import cast

import streamlit as st

from analytics import Result, ScenarioError
from analytics.analyses.programme import backtests
from analytics.compute.isolation import isolated
from analytics.history import saved_plants
from analytics.records.books import Books
from analytics.records.plant import WITHOUT_ORDERS, Contents, RecordedPlant, source_of
from analytics.records.review import Review, review
from analytics.records.tables import as_excel
from cache.home import StoreError
from dashboard.charts.review import failures
from dashboard.navigation import PLANT_PAGE, RECORDS_PAGE, REVIEW_PAGE, Page, page_at
from dashboard.outputs import backtest
from dashboard.outputs.chart import show_chart
from dashboard.outputs.figures import figure, show_figures
from dashboard.outputs.markup import escape
from dashboard.outputs.table import show_table
from dashboard.page import address
from dashboard.page.waiting import working
from dashboard.records import saving
from dashboard.records.batch import Batch
from dashboard.records.books import show_books
from dashboard.records.origin import offer_update, show_list
from dashboard.reports.spreadsheets import of_run

_LOADED = "loaded"
_FIGURES = ("spend", "failures", "planned_orders", "open_orders", "bad_actors")
_COUNTED = ("failures", "bad_actors")
_ROLL_UPS = {"classes": "By class", "locations": "By location", "models": "By model"}


def render() -> None:
    st.title(PAGE.question, anchor=False)
    row = st.container(horizontal=True, vertical_alignment="center")
    with row:
        chosen = _choose(loaded := Batch.current().made)
    if loaded:  # the other page's uploader has let go of its files
        Batch.current().is_handed = True
    if not chosen:
        st.markdown(f"{PAGE.blurb} It needs the work orders from your maintenance system.")
        st.page_link(page_at(RECORDS_PAGE).streamlit_page())
        return
    try:
        result = _reviewed(chosen, loaded)
    except (ScenarioError, StoreError) as error:
        st.error(escape(f"There is no review: {error}."))
        return
    if not result:
        st.info(escape(f"{WITHOUT_ORDERS}."))
        offer_update(chosen, "Load its export")
        return
    with row:
        _show_bar(result, chosen)
    st.container(key="answer").markdown(escape(result.summary))
    # A file may simply not give costs or open orders, and then 0 would mislead.
    shown = [name for name in _FIGURES if result.metrics[name] or name in _COUNTED]
    show_figures(figure(result, name) for name in shown)
    if "backtest" in result.tables:
        st.caption(escape(f"Back-test. {backtests.verdict_of(result.tables['backtest'])}"))
    _show_tabs(result)


def _choose(loaded: RecordedPlant | None) -> str | None:
    """A saved plant's id, which the address keeps, or the files that are being read."""
    names = {_LOADED: "The files that you have just loaded"} if loaded and loaded.books else {}
    names |= {plant.id: plant.name or "Unnamed plant" for plant in saving.imported_plants()}
    wanted = st.query_params.get(address.PLANT)
    if wanted and wanted not in names:
        try:
            names[wanted] = saved_plants.describe(wanted).name
        except (ScenarioError, StoreError) as error:
            address.refuse(error)
    if not names:
        return None

    def choose() -> None:
        chosen = st.session_state[key]
        st.query_params.from_dict({} if chosen == _LOADED else {address.PLANT: chosen})

    key = "review:plant"
    st.session_state[key] = wanted or next(iter(names))
    chosen = st.selectbox(
        "Plant",
        list(names),
        format_func=names.__getitem__,
        key=key,
        on_change=choose,
        label_visibility="collapsed",
        width=320,
    )
    if chosen != _LOADED and not wanted:
        st.query_params[address.PLANT] = chosen
    return chosen


def _reviewed(chosen: str, loaded: RecordedPlant | None) -> Result | None:
    """None for a plant with no orders. It is worked out once for each import."""
    plant = saved_plants.load(chosen) if chosen != _LOADED else None
    subject = (plant.source, plant.data.get("currency"), date.today()) if plant else loaded
    held = st.session_state.get("review:result")
    if held and held[0] == subject:
        return held[1]
    if loaded and not plant:
        contents = loaded.contents
    elif plant and saved_plants.has_orders(plant) and (source := source_of(plant)).ledger:
        contents = Contents.kept_in(source, {"currency": plant.data.get("currency") or ""})
    else:
        return None
    with working():
        st.session_state["review:result"] = subject, (result := isolated(review, contents))
    return result


def _show_bar(result: Result, chosen: str) -> None:
    st.download_button(
        "Download (Excel)",
        lambda: as_excel(of_run(result, result.scenario.name)),
        "review.xlsx",
        icon=":material/download:",
        on_click="ignore",
    )
    if chosen == _LOADED:
        st.page_link(page_at(RECORDS_PAGE).streamlit_page(), label="Back to the files")
        return
    offer_update(chosen)
    query = {address.PLANT: chosen, address.TAB: "calendar"}
    st.page_link(
        page_at(PLANT_PAGE).streamlit_page(), label="What is due when?", query_params=query
    )


def _show_tabs(result: Result) -> None:
    scenario, tables = cast(Review, result.scenario), result.tables
    titles = ["The books", "Assets", "Backlog", backtest.TITLE, "Method"]
    books, assets, backlog, forecast, method = st.tabs(titles, key="review:tab", on_change="rerun")
    if books.open:
        with books:
            kept = Books(tables["accounts"], tables["files"], tables["months"], scenario.currency)
            show_books(kept, scenario.ledger, date.fromisoformat(scenario.as_of), "review")
            show_list("What to mind", result.warnings)
    if assets.open:
        with assets:
            _show_assets(result)
    if backlog.open:
        with backlog:
            if tables["backlog"].empty:
                st.markdown("No order is open. An export of closed orders cannot show a backlog.")
            else:
                show_table(tables["backlog"], scenario)
    if forecast.open:
        with forecast:
            backtest.show_backtest(result)
    if method.open:
        method.markdown(scenario.method)


def _show_assets(result: Result) -> None:
    if result.tables["assets"].empty:
        st.markdown("No work is both finished and dated.")
        return
    show_chart(failures(result), "assets")
    for name, title in ({"assets": "Each asset"} | _ROLL_UPS).items():
        if name in result.tables:
            st.subheader(title, anchor=False)
            table = result.tables[name].dropna(axis="columns", how="all")
            table = table.round({"cost": 0, "expected": 1, "relative_rate": 1})
            show_table(table, result.scenario)


PAGE = Page(
    path=REVIEW_PAGE,
    name="What happened?",
    question="What happened?",
    blurb="See what was spent and what failed, what is still open, and which assets fail most.",
    icon="fact_check",
    section="Your plant",
    order=31,
    render=render,
)
