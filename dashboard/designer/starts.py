"""Begin again: from nothing, from an example, or from a scenario file."""

from functools import cache

import streamlit as st

import analytics
from analytics import ScenarioError, examples
from analytics.files.loading import from_bytes
from analytics.model import SystemScenario
from dashboard.designer.workbench import Workbench, empty_scenario


def show_starts(bench: Workbench) -> None:
    example, file = bench.draft.key("start example"), bench.draft.key("start file")

    def begin(scenario: analytics.Scenario | None) -> None:
        bench.start(scenario.to_dict() if scenario else empty_scenario())

    def open_file() -> None:
        if not (upload := st.session_state[file]):
            return
        try:
            scenario = from_bytes(upload.getvalue(), upload.name)
            if not isinstance(scenario, SystemScenario):
                raise ScenarioError("holds no system; open it on the home page", upload.name)
        except ScenarioError as error:
            bench.refusal = str(error)
        else:
            begin(scenario)

    with st.popover("Start from", key=bench.draft.key("start")):
        st.selectbox(
            "An example",
            list(_examples()),
            index=None,
            format_func=_examples().__getitem__,
            key=example,
            on_change=lambda: begin(analytics.load(st.session_state[example])),
        )
        st.file_uploader("A scenario file", type=["json", "toml"], key=file, on_change=open_file)
        st.button("An empty diagram", on_click=begin, args=(None,))
        st.caption("This begins another plant. One that is saved stays as it is.")


@cache
def _examples() -> dict[str, str]:
    every = {name: examples.data(name) for name in examples.names()}
    return {name: data["name"] for name, data in every.items() if "system" in data}
