"""Pick the parts that a log names only in its descriptions, and put some together as one."""

from collections.abc import Iterable

import streamlit as st

from analytics.records.readings import Suggestion
from analytics.units import listed
from dashboard.outputs.markup import escape
from dashboard.records.batch import Batch

_COMMONEST = 10
_LONGEST_NAME = 100


def pick_parts(batch: Batch, *, is_needed: bool) -> None:
    """`is_needed` if the assets alone make a poor plant."""
    if not batch.suggestions:
        return
    offered, parts = {found.name: found for found in batch.suggestions}, batch.parts
    chosen = [name for name, found in offered.items() if _part_with(found, parts)]
    is_open = st.session_state.setdefault(f"{batch.key}:picking", is_needed or bool(parts))
    with st.expander("Parts named in the descriptions", is_open):
        key = f"{batch.key}:words"
        st.session_state[key] = chosen
        st.pills(
            "Click the parts to plan for. Each has its number of orders, in any spelling.",
            list(offered),
            selection_mode="multi",
            format_func=lambda name: escape(f"{name} ({offered[name].orders:,})"),
            key=key,
            on_change=lambda: _pick(batch, st.session_state[key]),
            wrap=True,
        )
        if not parts:
            commonest = list(offered)[:_COMMONEST]
            st.button("Pick the commonest", on_click=_pick, args=(batch, commonest))
            return
        if len(chosen) > 1:
            _group(batch)
        rest = f"{batch.key}:rest"
        st.session_state[rest] = batch.keeps_the_rest
        st.checkbox(
            "Keep the other orders as “unlisted parts”, so that the budget counts them",
            key=rest,
            on_change=lambda: setattr(batch, "rest_wanted", st.session_state[rest]),
        )


def _group(batch: Batch) -> None:
    def join() -> None:
        words = [word for name in selected for word in parts[name]]
        rest = {name: own for name, own in parts.items() if name not in selected}
        batch.picked = rest | {listed(selected)[:_LONGEST_NAME].strip(): words}

    def split() -> None:
        batch.picked = {name: own for name, own in parts.items() if name not in selected}
        _pick(batch, [found.name for found in batch.suggestions if _part_with(found, parts)])

    parts = batch.parts
    selected = st.pills(
        "To treat several as one part, click them here.",
        list(parts),
        selection_mode="multi",
        format_func=escape,
        key=f"{batch.key}:group:{list(parts)}",
        wrap=True,
    )
    owners = [_part_with(found, parts) for found in batch.suggestions]
    with st.container(horizontal=True):
        if len(selected) > 1:
            st.button("Make them one part", on_click=join)
        if any(owners.count(name) > 1 for name in selected):
            st.button("Split again", on_click=split)


def _pick(batch: Batch, names: Iterable[str]) -> None:
    """Groups stay, without any word that is no longer picked."""
    wanted = [found for found in batch.suggestions if found.name in names]
    dropped = {word for found in batch.suggestions if found not in wanted for word in found.words}
    parts = {}
    for name, words in batch.parts.items():
        if kept := [word for word in words if word not in dropped]:
            members = [found.name for found in wanted if set(found.words) & set(kept)]
            parts[name if kept == words else listed(members)[:_LONGEST_NAME] or name] = kept
    fresh = {found.name: list(found.words) for found in wanted if not _part_with(found, parts)}
    batch.picked = parts | fresh


def _part_with(found: Suggestion, parts: dict[str, list[str]]) -> str | None:
    return next((name for name, words in parts.items() if set(words) & set(found.words)), None)
