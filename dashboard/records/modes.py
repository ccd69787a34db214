"""The table of the ways in which each class of asset fails, to merge, split and rename them."""

from functools import partial

import streamlit as st

from analytics.model import classes_in, mode_of
from analytics.model.editing import modes
from analytics.model.editing.edits import MAX_NAME
from analytics.model.editing.modes import Reshaped
from analytics.model.editing.outline import SystemData
from analytics.records.plant import Changes, Corrections
from analytics.units import counted
from dashboard.outputs.markup import escape, escape_label
from dashboard.records.editor import Editor, attempt, one_page, unchanged

_WIDTHS = (2.3, 6.3, 3.4)


def show_modes(editor: Editor, corrections: Corrections) -> None:
    """A bad actor has its fellows' modes, and so no row of its own."""
    classes = classes_in(editor.system)
    st.caption(
        "Each failure mode has a life of its own. Click one to rename it, or several to merge "
        "those that the same repair mends. The number is of failures on record."
    )
    shown = one_page(list(corrections.fellows), str, f"{editor.key}:modes")
    with st.container(key="failure-modes", gap=None):
        for column, heading in zip(st.columns(_WIDTHS), ("Class", "Failure modes"), strict=False):
            column.caption(heading)
        for asset in shown:
            with st.container():
                _show_row(editor, corrections, asset, classes[asset])


def _show_row(editor: Editor, corrections: Corrections, asset: str, own: list[str]) -> None:
    def failures(component: str) -> int:
        fellows = _namesakes(editor.system, corrections.fellows[asset], mode_of(component, asset))
        parts = (editor.system["components"][name] for name in fellows or [component])
        # A bad actor has a fit of its own only for the mode in which it stands out.
        fits = {(own["failures"], own["watched"]) for p in parts if (own := p.get("evidence"))}
        return sum(count for count, _ in fits)

    key, answers, chosen = f"{editor.key}:modes:{own}", Changes(), []
    name, listing, tools = st.columns(_WIDTHS, vertical_alignment="center")
    name.markdown(f"**{escape(asset)}**")
    if own == [asset]:
        listing.caption(f"One mode, with {counted(failures(asset), 'failure')}")
    else:
        labels = {mode: escape(f"{mode_of(mode, asset)} ({failures(mode):,})") for mode in own}
        chosen = listing.pills(
            escape_label(f"Failure modes of {asset}"),
            own,
            selection_mode="multi",
            format_func=labels.__getitem__,
            key=key,
            label_visibility="collapsed",
            wrap=True,
        )
    with tools.container(horizontal=True, horizontal_alignment="right"):
        is_merged = len(chosen) > 1 and st.button("Merge", f"{key}:merge", type="primary")
        if words := corrections.splitting_words(asset):
            answers = _ask_to_split(corrections, asset, words, key)
        undoing = corrections.for_undoing(asset)
        if undoing and st.button("Start again", f"{key}:undo", help="Undo its merges and splits."):
            answers = undoing
    if is_merged:
        attempt(lambda: editor.apply(unchanged, corrections.for_merge(chosen)))
    elif answers:
        attempt(partial(editor.apply, unchanged, answers))
    elif len(chosen) == 1:
        _ask_for_name(editor, corrections.fellows[asset], mode_of(chosen[0], asset), key)


def _ask_to_split(corrections: Corrections, asset: str, words: dict[str, int], key: str) -> Changes:
    with st.popover("Split", key=f"{key}:split"), st.form(f"{key}:words", border=False):
        chosen = st.pills(
            escape_label(f"Parts that the failures of {asset} name"),
            list(words),
            selection_mode="multi",
            format_func=lambda word: escape(f"{word} ({words[word]:,})"),
            wrap=True,
        )
        is_asked = st.form_submit_button("Make each a failure mode", type="primary")
    return corrections.for_split(asset, chosen) if is_asked and chosen else {}


def _ask_for_name(editor: Editor, fellows: list[str], mode: str, key: str) -> None:
    def renamed(system: SystemData) -> Reshaped:
        names: dict[str, str] = {}
        for component in _namesakes(system, fellows, mode):
            system, more = modes.rename_mode(system, component, name)
            names |= more
        return Reshaped(system, names)

    form = st.form(f"{key}:{mode}", border=False)
    with form, st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Name of the failure mode", mode, MAX_NAME, width=260)
        is_asked = st.form_submit_button("Rename the mode")
    if is_asked:
        attempt(partial(editor.apply, renamed, {}))


def _namesakes(system: SystemData, assets: list[str], mode: str) -> list[str]:
    """The components that are this mode in any of these assets."""
    classes = classes_in(system)
    return [
        name
        for asset in assets
        for name in classes.get(asset, ())
        if mode_of(name, asset) == mode or (name == asset and mode == assets[0])
    ]
