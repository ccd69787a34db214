"""The address bar always holds a link to the scenario on screen."""

import streamlit as st

from analytics import Scenario, ScenarioError, links
from dashboard.markup import escape

MAX_LINK_LENGTH = 7_800  # proxies commonly refuse addresses over 8 KB


def incoming() -> Scenario | None:
    """The scenario in a link that this session did not write. A damaged one stops the page."""
    token = st.query_params.get(links.PARAMETER)
    # A quick second edit can arrive with the address of the first, which is not a new link.
    if token is None or token in _written():
        return None
    try:
        scenario = links.unpack(token)
    except ScenarioError as error:
        st.error(f"This link cannot be opened. {escape(str(error))}.", icon=":material/link_off:")
        st.button("Continue without the link", on_click=st.query_params.clear)
        st.stop()
    _written().add(token)
    return scenario


def publish(scenario: Scenario) -> str | None:
    """Write the link to the address bar and return it, or None if the scenario is too large."""
    try:
        token = links.pack(scenario)
    except ScenarioError:
        token = ""
    if not 0 < len(token) <= MAX_LINK_LENGTH:
        st.query_params.clear()
        return None
    _written().add(token)
    if st.query_params.get(links.PARAMETER) != token:
        st.query_params[links.PARAMETER] = token
    return f"{st.context.url or ''}?{links.PARAMETER}={token}"


def _written() -> set[str]:
    return st.session_state.setdefault("links written", set())
