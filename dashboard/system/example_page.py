"""A page for an example system, which comes in one or more versions."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from analytics import Scenario, examples
from analytics.model import SystemScenario
from dashboard.navigation import Page
from dashboard.outputs.markup import escape
from dashboard.page.frame import Frame
from dashboard.system.study import Study
from dashboard.system.view import show_system


def example_page(
    study: Study,
    versions: Mapping[str, str],
    *,
    name: str,
    question: str,
    blurb: str,
    icon: str,
    order: int,
    opens_on: str = "",
    story: Callable[[], str] | None = None,
) -> Page:
    """`versions` are examples with their labels, and the first gives the route its name.

    `story` tells how they differ, beside their menu.
    """

    def render() -> None:
        frame = Frame(page, example=opens_on or next(iter(versions)))
        if len(versions) > 1:  # another keeps the question that is being asked
            with st.container(horizontal=True, vertical_alignment="center"):
                frame.example_menu(versions, only=("system", "name"))
                if story:
                    st.container(width="stretch").caption(escape(story()))
        show_system(frame, study)

    page = Page(
        path=next(iter(versions)),
        name=name,
        question=question,
        blurb=blurb,
        icon=icon,
        section="Whole systems",
        order=order,
        render=render,
        accepts=partial(_has_diagram_of, list(map(examples.system, versions))),
    )
    return page


def _has_diagram_of(systems: list[dict[str, object]], scenario: Scenario) -> bool:
    return isinstance(scenario, SystemScenario) and any(
        (scenario.system.structure, scenario.system.subsystems)
        == (system["structure"], system.get("subsystems", {}))
        for system in systems
    )
