"""The same bar on every page: copy the link, save under a name, download."""

import json
from pathlib import Path

import streamlit as st

import analytics
from analytics import Result
from dashboard.markup import escape

_COPY_SCRIPT = Path(__file__).with_name("copy_link.js").read_text(encoding="utf-8")


def show(result: Result, link: str | None) -> None:
    if link:
        copy_button(link)
    else:
        st.caption("Too large for a link: download the scenario to share it.")
    with st.popover("Save", icon=":material/bookmark:"), st.form("save", border=False):
        name = st.text_input("Name for this run", result.scenario.name, max_chars=200)
        if st.form_submit_button("Save run", type="primary"):
            analytics.run(result.scenario.to_dict() | {"name": name})
            st.toast(f"Saved as {escape(name)}")
    with st.popover("Download", icon=":material/download:"):
        st.download_button(
            "Scenario (JSON)",
            lambda: json.dumps(result.scenario.to_dict(), indent=2),
            f"{result.scenario.analysis}.json",
            on_click="ignore",
        )


def copy_button(link: str) -> None:
    component = st.components.v2.component("copy_link", js=_COPY_SCRIPT, isolate_styles=False)
    component(data=link, key="copy-link", width="content")
