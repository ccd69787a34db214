"""The same bar on every page: copy the link, save under a name, download.

It is drawn on every rerun, so a menu is filled only while open, and a file built only on a click.
"""

import json
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import streamlit as st

from analytics import Result, ScenarioError
from analytics.history import saved_runs
from analytics.history.comparison import Comparison
from analytics.records.tables import Sheet, as_csv, as_excel
from cache.run_log import StoreError
from dashboard.outputs.markup import escape
from dashboard.page import address
from dashboard.reports import spreadsheets

_COPY_SCRIPT = Path(__file__).with_name("copy_link.js").read_text(encoding="utf-8")


def show(result: Result) -> None:
    if link := address.publish(result):
        copy_button(link)
    else:
        st.caption("Too large for a link, and not saved: download the scenario.", width=200)
    _menus(result, link)


def copy_button(link: str) -> None:
    component = st.components.v2.component("copy_link", js=_COPY_SCRIPT, isolate_styles=False)
    component(data=link, key="copy-link", width="content")


def naming_form(run_id: str, name: str, note: str) -> bool:
    """Name and note a saved run or sweep. True once that is done."""
    with st.form(f"naming:{run_id}", border=False):
        name = st.text_input("Name", name, max_chars=saved_runs.MAX_NAME).strip()
        note = st.text_area("Note", note, max_chars=saved_runs.MAX_NOTE, placeholder="Optional")
        if not st.form_submit_button("Save run", type="primary"):
            return False
        try:
            saved_runs.annotate(run_id, name=name, note=note)
        except (ScenarioError, StoreError) as error:
            st.error(escape(f"Not saved: {error}."))
            return False
    return True


def run_downloads(result: Result, link: str | None) -> None:
    name, note = _name_and_note(result)

    def report() -> bytes:
        from dashboard.reports import web_page

        return web_page.of_run(result, name, note, link)

    stem = _file_stem(name or result.scenario.analysis)
    sheets = partial(spreadsheets.of_run, result, name, note)
    _documents(stem, report, sheets)
    scenario = result.scenario.to_dict
    _file("Scenario (JSON)", f"{stem}.json", lambda: json.dumps(scenario(), indent=2).encode())
    if tables := sheets()[1:]:
        st.caption("One table as CSV")
    for position, table in enumerate(tables, 1):
        file_name = f"{stem}-{_file_stem(table.title)}.csv"
        _file(escape(table.title), file_name, partial(_csv, sheets, position))


def comparison_downloads(comparison: Comparison, link: str) -> None:
    def report() -> bytes:
        from dashboard.reports import web_page

        return web_page.of_comparison(comparison, link)

    _documents("comparison", report, partial(spreadsheets.of_comparison, comparison))


def download_menu(fill: Callable[[], None]) -> None:
    menu = st.popover("Download", icon=":material/download:", key="download", on_change="rerun")
    if menu.open:
        with menu, st.container(gap=None):
            fill()


@st.fragment
def _menus(result: Result, link: str | None) -> None:
    with st.container(horizontal=True, width="content"):
        menu = st.popover("Save", icon=":material/bookmark:", key="save", on_change="rerun")
        if menu.open:
            with menu:
                if naming_form(result.run_id, *_name_and_note(result)):
                    st.success("Saved. Find it under Results, in Saved runs.")
        download_menu(partial(run_downloads, result, link))


def _name_and_note(result: Result) -> tuple[str, str]:
    try:
        row = saved_runs.describe(result.run_id)
    except (ScenarioError, StoreError):  # an answer that was not saved can still be downloaded
        return result.scenario.name, ""
    return row["name"], row["note"]


def _documents(stem: str, report: Callable[[], bytes], sheets: Callable[[], list[Sheet]]) -> None:
    _file("Report (HTML)", f"{stem}.html", report)
    _file("Workbook (Excel)", f"{stem}.xlsx", lambda: as_excel(sheets()))
    _file("Figures (CSV)", f"{stem}.csv", partial(_csv, sheets, 0))


def _csv(sheets: Callable[[], list[Sheet]], position: int) -> bytes:
    return as_csv(sheets()[position])


def _file(label: str, file_name: str, build: Callable[[], bytes]) -> None:
    st.download_button(label, build, file_name, on_click="ignore", type="tertiary")


def _file_stem(name: str) -> str:
    return "-".join(re.findall(r"\w+", name.lower()))[:60] or "run"
