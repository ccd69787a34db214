"""The address bar always holds a link to what is on screen."""

from typing import NoReturn
from urllib.parse import urlencode, urlsplit

import streamlit as st

from analytics import Result, Scenario, ScenarioError
from analytics.files import links
from dashboard.outputs.markup import escape


def incoming() -> Scenario | None:
    """The scenario in a link that this session did not write. A damaged one stops the page."""
    query = st.query_params.to_dict()
    # A quick second edit can arrive with the address of the first, which is not a new link.
    if not query or _fingerprint(query) in _written():
        return None
    try:
        scenario = links.from_query(query)
    except ScenarioError as error:
        refuse(error)
    if scenario:
        _written().add(_fingerprint(query))
    return scenario


def refuse(error: ScenarioError) -> NoReturn:
    """Stop the page, so that nobody takes its defaults for what the link held."""
    cause = error.reason if error.field in ("link", "run", "compare") else str(error)
    st.error(escape(f"This link cannot be opened: {cause}."), icon=":material/link_off:")
    st.button("Continue without the link", on_click=st.query_params.clear)
    st.stop()


def publish(result: Result) -> str | None:
    """Write the link to the address bar and return it. None if it is too large and not saved."""
    if token := links.token_for(result.scenario, _page_url()):
        return _write({links.PARAMETER: token})
    if links.is_saved(result.run_id):
        return _write({links.RUN_PARAMETER: result.run_id})
    st.query_params.clear()
    return None


def link_here(query: dict[str, str]) -> str:
    """A link to this page that others can open."""
    return f"{_page_url()}?{urlencode(query, safe=',')}"


def _write(query: dict[str, str]) -> str:
    _written().add(_fingerprint(query))
    if st.query_params.to_dict() != query:
        st.query_params.from_dict(query)
    return link_here(query)


def _page_url() -> str:
    """The server's path is the public address's path, so only the origins differ."""
    seen = st.context.url or ""
    if public := links.public_url():
        return urlsplit(public)._replace(path=urlsplit(seen).path).geturl()
    return seen


def _fingerprint(query: dict[str, str]) -> int:
    return hash(frozenset(query.items()))


def _written() -> set[int]:
    return st.session_state.setdefault("links written", set())
