"""On a plant's own page: what its last import read, assumed and changed."""

from collections.abc import Sequence

import streamlit as st

from analytics import ScenarioError
from analytics.history import saved_plants
from analytics.units import listed
from cache.home import StoreError
from dashboard.outputs.markup import escape

_MOST_LINES = 200


def show_origin(plant_id: str) -> None:
    box = st.expander("What its records said", key="records:origin", on_change="rerun")
    if not box.open:
        return
    with box:
        try:
            source = saved_plants.load(plant_id).source
        except (ScenarioError, StoreError) as error:
            st.warning(escape(f"This cannot be shown: {error}."))
            return
        if not isinstance(source, dict) or "summary" not in source:
            st.caption("This plant was not made from an export.")
            return
        st.markdown(escape(f"From {listed(source['files'])}: {source['summary']}"))
        show_list("What the last update changed", source["changes"])
        show_list("What was assumed or left out", source["notes"])


def show_list(title: str, lines: Sequence[str]) -> None:
    if not lines:
        return
    st.subheader(title, anchor=False)
    with st.container(height=300 if len(lines) > 15 else "content", border=False):
        st.markdown("\n".join(f"- {escape(line)}" for line in lines[:_MOST_LINES]))
        if len(lines) > _MOST_LINES:
            st.caption(f"And {len(lines) - _MOST_LINES:,} more.")
