"""The questions that Overhaul answers."""

import streamlit as st

from analytics import ScenarioError
from analytics.files.loading import from_bytes
from dashboard.navigation import SECTIONS, Page, open_scenario, pages
from dashboard.outputs.markup import escape
from dashboard.page import address


def render() -> None:
    st.title(PAGE.question, anchor=False)
    if scenario := address.incoming():
        open_scenario(scenario)
    st.write(PAGE.blurb)
    for section in SECTIONS[1:]:
        st.header(section, anchor=False)
        with st.container(horizontal=True):
            for page in pages():
                if page.section == section:
                    _card(page)
    if upload := st.file_uploader("Or open a scenario file", type=["json", "toml"], width=400):
        try:
            open_scenario(from_bytes(upload.getvalue(), upload.name))
        except ScenarioError as error:
            st.error(escape(f"{error}."))


def _card(page: Page) -> None:
    with st.container(border=True, width=380, height="stretch"):
        st.markdown(f"**{page.question}**")
        st.caption(page.blurb)
        st.page_link(page.streamlit_page())


PAGE = Page(
    path="",
    name="Home",
    question="What do you need to decide?",
    blurb="Overhaul answers maintenance questions about equipment that can be repaired. "
    "Pick a question, start from its worked example, and put in your own figures.",
    icon="home",
    section="",
    order=0,
    render=render,
)
