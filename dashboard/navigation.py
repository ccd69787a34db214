"""The list of pages, and which of them shows a given scenario."""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NoReturn

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from analytics import Scenario
from dashboard import views
from dashboard.page import address
from dashboard.page.draft import Draft

SECTIONS = ("", "Your plant", "Whole systems", "Single assets", "Results")
PLANT_PAGE, RECORDS_PAGE, REVIEW_PAGE = "your-system", "records", "review"


@dataclass(frozen=True, kw_only=True)
class Page:
    """`path` is the page's route, and so public. `question` is its heading, `name` its menu entry.

    `accepts` says which scenarios it can show. Of several pages, the lowest `order` is chosen.
    """

    path: str
    name: str
    question: str
    blurb: str
    icon: str
    section: str
    order: int
    render: Callable[[], None]
    accepts: Callable[[Scenario], bool] = lambda scenario: False

    def streamlit_page(self) -> StreamlitPage:
        return st.Page(
            self.render,
            title=self.name,
            icon=f":material/{self.icon}:",
            url_path=self.path or None,
            default=not self.path,
        )


def of_analysis(*analyses: str) -> Callable[[Scenario], bool]:
    return lambda scenario: scenario.analysis in analyses


@cache
def pages() -> list[Page]:
    modules = (f"{views.__name__}.{m.name}" for m in pkgutil.iter_modules(views.__path__))
    return sorted((importlib.import_module(m).PAGE for m in modules), key=lambda page: page.order)


def page_at(path: str) -> Page:
    return next(page for page in pages() if page.path == path)


def current_page() -> StreamlitPage:
    menu = {s: [page.streamlit_page() for page in pages() if page.section == s] for s in SECTIONS}
    return st.navigation({s: entries for s, entries in menu.items() if entries}, position="top")


def open_scenario(scenario: Scenario) -> NoReturn:
    """Go to the page that shows `scenario`, with its inputs filled in."""
    page = next(page for page in pages() if page.accepts(scenario))
    Draft.of(page.path).start(scenario.to_dict())
    st.switch_page(page.streamlit_page())


def open_plant(plant_id: str, tab: str = "") -> NoReturn:
    """Go to a saved plant. `tab` is "design" or an analysis, such as "calendar"."""
    query = {address.PLANT: plant_id} | ({address.TAB: tab} if tab else {})
    st.switch_page(page_at(PLANT_PAGE).streamlit_page(), query_params=query)
