"""On a plant's own page: what its last import read, assumed and changed."""

from collections.abc import Sequence
from contextlib import suppress

import streamlit as st

from analytics import ScenarioError
from analytics.history import saved_plants
from analytics.paths import with_value
from analytics.records.plant import WITHOUT_ORDERS, is_imported
from analytics.units import listed
from cache.home import StoreError
from dashboard.navigation import RECORDS_PAGE, REVIEW_PAGE, page_at
from dashboard.outputs.markup import escape
from dashboard.page import address
from dashboard.page.draft import Draft
from dashboard.records.batch import Batch
from dashboard.system.components.evidence import has_evidence

_MOST_LINES = 200


def show_origin(plant_id: str, draft: Draft) -> None:
    """Nothing, for a plant that was drawn by hand."""
    if (has_orders := _has_orders(plant_id)) is None:
        return
    if not has_orders and has_evidence(draft.data):
        st.caption(escape(f"{WITHOUT_ORDERS}."))
    with st.container(horizontal=True, vertical_alignment="center"):
        offer_update(plant_id)
        review = page_at(REVIEW_PAGE).streamlit_page()
        st.page_link(review, query_params={address.PLANT: plant_id})
        if draft.get("system", "cost_gap"):
            checked = with_value(draft.data, ("system", "cost_gap"), None)
            label = "I have checked the books: state the saving"
            st.button(label, type="tertiary", on_click=draft.replace, args=(checked,))
    box = st.expander("What its records said", key="records:origin", on_change="rerun")
    if not box.open:
        return
    with box:
        try:
            plant = saved_plants.load(plant_id)
        except (ScenarioError, StoreError) as error:
            st.warning(escape(f"This cannot be shown: {error}."))
            return
        if "summary" not in (source := plant.source):
            st.caption("No notes were kept with this plant.")
            return
        st.markdown(escape(f"From {listed(source['files'])}: {source['summary']}"))
        show_list("What the last update changed", source["changes"])
        show_list("What was assumed or left out", source["notes"])


def _has_orders(plant_id: str) -> bool | None:
    """None if it was not imported. Once it is seen to have them, it is not loaded again."""
    known = st.session_state.setdefault("records:with orders", set())
    if plant_id in known:
        return True
    with suppress(ScenarioError, StoreError):
        plant = saved_plants.load(plant_id)
        if saved_plants.has_orders(plant):
            known.add(plant_id)
        if is_imported(plant):
            return plant_id in known
    return None


def offer_update(plant_id: str, label: str = "Load a newer export") -> None:
    if not st.button(label, icon=":material/upload_file:"):
        return
    try:
        plant = saved_plants.load(plant_id)
    except (ScenarioError, StoreError) as error:
        st.warning(escape(f"It cannot be updated: {error}."))
        return
    if is_imported(plant):
        Batch.begin_update(plant)
    st.switch_page(page_at(RECORDS_PAGE).streamlit_page())


def show_list(title: str, lines: Sequence[str]) -> None:
    if not lines:
        return
    st.subheader(title, anchor=False)
    with st.container(height=300 if len(lines) > 15 else "content", border=False):
        st.markdown("\n".join(f"- {escape(line)}" for line in lines[:_MOST_LINES]))
        if len(lines) > _MOST_LINES:
            st.caption(f"And {len(lines) - _MOST_LINES:,} more.")
