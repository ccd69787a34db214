"""A plant's answer, with what to mind in it and the click that settles each such thing."""

from collections.abc import Iterable
from dataclasses import replace

import streamlit as st

from analytics import Result
from analytics.paths import with_value
from analytics.units import Kind
from dashboard.outputs.figures import Figure
from dashboard.outputs.markup import escape, escape_label
from dashboard.page.draft import Draft
from dashboard.page.frame import Frame, Layout
from dashboard.system.applied import apply
from dashboard.system.undrawn import offer_series

_MOST_COSTS = 6


def show_headline(frame: Frame, layout: Layout, result: Result, figures: Iterable[Figure]) -> None:
    draft = frame.draft
    caveats = draft.get("system", "caveats") or []
    others = [warning for warning in result.warnings if warning not in caveats]
    frame.headline(replace(result, warnings=others), figures)
    with layout.headline:
        if "missing_costs" in result.tables:
            _ask_for_costs(draft, result)
        for number, caveat in enumerate(caveats):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.warning(escape(caveat), icon=":material/warning:")
                st.button(
                    "No longer holds",
                    key=draft.key("caveat", number),
                    help="Takes this caveat off the plant, its links and its reports.",
                    on_click=_dismiss,
                    args=(draft, caveat),
                )
        if result.scenario.unknowns:
            offer_series(draft)


def _dismiss(draft: Draft, caveat: str) -> None:
    kept = [other for other in draft.get("system", "caveats") or () if other != caveat]
    system = with_value(draft.get("system"), ("caveats",), kept or None)
    apply(draft, {"system": system}, "The caveat is dismissed.")


def _ask_for_costs(draft: Draft, result: Result) -> None:
    missing = result.tables["missing_costs"]
    with st.container(horizontal=True):
        for name, field, job in missing.head(_MOST_COSTS).itertuples(index=False):
            what = f"one “{job}” on {name}" if job else f"one planned renewal of {name}"
            what = f"one failure of {name}" if field == "failure_cost" else what
            key = draft.key("missing cost", name, field)
            st.number_input(
                escape_label(draft.labels.label(f"Cost of {what}", Kind.MONEY)),
                min_value=0.0,
                max_value=1e12,
                value=None,
                step=100.0,
                format="%.12g",
                placeholder="Parts and labour, for one asset",
                key=key,
                on_change=_give_cost,
                args=(draft, key, name, field),
                width=360,
            )
    if len(missing) > _MOST_COSTS:
        st.caption(
            f"{len(missing) - _MOST_COSTS:,} more follow, or give them in the table of components."
        )


def _give_cost(draft: Draft, key: str, name: str, field: str) -> None:
    if cost := st.session_state[key]:
        system = with_value(draft.get("system"), ("components", name, field), cost)
        apply(draft, {"system": system}, f"{name} now has a cost of {draft.labels.money(cost)}.")
