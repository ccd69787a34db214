"""A system that the user draws."""

from analytics.systems.model.system import SystemScenario
from dashboard.designer.tab import design
from dashboard.designer.workbench import empty_scenario
from dashboard.navigation import Page
from dashboard.page.frame import Frame
from dashboard.system.view import show_system


def render() -> None:
    frame = Frame(PAGE, example=None)
    if not frame.draft.data:
        frame.draft.replace(empty_scenario())
    show_system(frame, design=design)


PAGE = Page(
    path="your-system",
    name="Your system",
    question="How does your own system do?",
    blurb="Draw your equipment or load its spreadsheet, then see its availability and its plan.",
    icon="account_tree",
    section="Your plant",
    order=30,
    render=render,
    accepts=lambda scenario: isinstance(scenario, SystemScenario),
)
