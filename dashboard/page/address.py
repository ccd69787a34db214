"""The address bar holds what is on screen, so that a reload keeps it and Back steps through it.

Beside a link's own parameters it names the open tab, and carries the other questions' settings.
"""

import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NoReturn
from urllib.parse import urlencode, urlsplit

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from analytics import Result, Scenario, ScenarioError
from analytics.catalogue import validate
from analytics.files import links
from analytics.model.editing.undo import MAX_STEPS
from dashboard.outputs.markup import escape
from dashboard.page.draft import Draft, Snapshot, common_part, own_part

TAB, PLANT = "tab", "plant"
_SETTINGS, _UNANSWERED = "also", "draft"

Query = dict[str, str]
Extras = Callable[[Result | None], Query]
"""Gives the parameters that go beside the link to a result, or stand in for it."""


@dataclass
class _Trail:
    """The addresses that this session has had, and what the latest of them showed."""

    draft: Draft | None = None
    extras: Extras = lambda result: {}
    seen: set[int] = field(default_factory=set)
    steps: dict[tuple[str, int], Snapshot] = field(default_factory=dict)


def follow(draft: Draft, extras: Extras | None = None) -> None:
    """From here on, the address is that of `draft`."""
    _trail().draft, _trail().extras = draft, extras or (lambda result: other_settings(draft))


def is_new() -> bool:
    """A quick second edit can arrive with the address of the first, which is not a new link."""
    query = st.query_params.to_dict()
    return bool(query) and _fingerprint(query) not in _trail().seen


def offered(query: Query) -> Query:
    """For a link within the app, which must open afresh however often it is followed."""
    _trail().seen.discard(_fingerprint(query))
    return query


def is_revisited() -> bool:
    """Whether Back or Forward brought this run about."""
    return getattr(get_script_run_ctx(), "is_history_navigation", False)


def revisited_step(draft: Draft) -> Snapshot | None:
    """What the draft held when it last had the address that Back or Forward has led to."""
    step = draft.page, _fingerprint(st.query_params.to_dict())
    return _trail().steps.get(step) if is_revisited() else None


def incoming() -> Scenario | None:
    """The scenario in a link that this session did not write. A damaged one stops the page."""
    if not is_new():
        return None
    query = st.query_params.to_dict()
    try:
        scenario = links.from_query(query)
    except ScenarioError as error:
        refuse(error)
    if scenario:
        _trail().seen.add(_fingerprint(query))
    return scenario


def start(draft: Draft, scenario: Scenario) -> None:
    """Begin on the incoming scenario, with whatever else the address holds."""
    data = scenario.to_dict()
    draft.start(data, _incoming_settings(data), st.query_params.get(TAB, ""))
    _remember(draft, st.query_params.to_dict())


def refuse(error: Exception) -> NoReturn:
    """Stop the page, so that nobody takes its defaults for what the link held."""
    cause = str(error)
    if isinstance(error, ScenarioError) and error.field in ("link", "run", "compare", PLANT):
        cause = error.reason
    st.error(escape(f"This link cannot be opened: {cause}."), icon=":material/link_off:")
    st.button("Continue without the link", on_click=st.query_params.clear)
    st.stop()


def publish(result: Result) -> str | None:
    """Write the address, and return the link to exactly this result, if there can be one."""
    link = {}
    if token := links.token_for(result.scenario, _page_url()):
        link = {links.PARAMETER: token}
    elif links.is_saved(result.run_id):
        link = {links.RUN_PARAMETER: result.run_id}
    _write(link, result)
    return link_here(link) if link else None


def publish_unanswered(*, keep_link: bool) -> None:
    """Inputs with no answer are a step too. With `keep_link`, a reload opens the last answer."""
    kept = (links.PARAMETER, links.RUN_PARAMETER) if keep_link else ()
    link = {name: value for name, value in st.query_params.items() if name in kept}
    if draft := _trail().draft:
        _write(link | {_UNANSWERED: f"{zlib.crc32(ascii(draft.data).encode()):x}"}, None)


def other_settings(draft: Draft) -> Query:
    """The settings of the questions that are not open, as a parameter."""
    others = {a: own for a, own in draft.settings.items() if a != draft.data["analysis"]}
    with suppress(ScenarioError, ValueError):  # too large, or not yet numbers
        return {_SETTINGS: links.pack_data(others)} if others else {}
    return {}


def link_here(query: Query) -> str:
    """A link to this page that others can open."""
    return f"{_page_url()}?{urlencode(query, safe=',')}"


def _write(link: Query, result: Result | None) -> None:
    trail = _trail()
    query = trail.extras(result)
    if trail.draft and trail.draft.tab:
        query[TAB] = trail.draft.tab
    query |= link
    if len(link_here(query)) > links.MAX_LENGTH and _SETTINGS in query:
        if result and links.is_saved(result.run_id):  # the short link makes room
            query.pop(links.PARAMETER, None)
            query[links.RUN_PARAMETER] = result.run_id
        if len(link_here(query)) > links.MAX_LENGTH:
            del query[_SETTINGS]
    if trail.draft:
        _remember(trail.draft, query)
    if st.query_params.to_dict() != query:
        st.query_params.from_dict(query)


def _remember(draft: Draft, query: Query) -> None:
    trail, step = _trail(), (draft.page, _fingerprint(query))
    trail.seen.add(step[1])
    trail.steps.pop(step, None)
    trail.steps[step] = draft.snapshot()
    if len(trail.steps) > MAX_STEPS:
        _, oldest = forgotten = next(iter(trail.steps))
        del trail.steps[forgotten]
        trail.seen.discard(oldest)  # so that it opens as any link does


def _incoming_settings(data: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Anybody can write an address, so only settings that make a valid scenario are taken."""
    found, taken = None, {}
    with suppress(ScenarioError):
        found = links.unpack_data(st.query_params.get(_SETTINGS, ""))
    for analysis, own in found.items() if isinstance(found, Mapping) else ():
        if isinstance(own, Mapping) and own.get("analysis") == analysis:
            with suppress(ScenarioError):
                # With no defaults added, so that a calendar with no plan follows the plant's.
                valid = own_part(validate({**own, **common_part(data)}).to_dict())
                taken[analysis] = {name: valid[name] for name in own if name in valid}
    return taken


def _page_url() -> str:
    """The server's path is the public address's path, so only the origins differ."""
    seen = st.context.url or ""
    if public := links.public_url():
        return urlsplit(public)._replace(path=urlsplit(seen).path).geturl()
    return seen


def _fingerprint(query: Query) -> int:
    return hash(frozenset(query.items()))


def _trail() -> _Trail:
    return st.session_state.setdefault("address trail", _Trail())
