"""A system that the user draws."""

from analytics.systems.model.system import SystemScenario
from dashboard.designer.keeping import kept_plant
from dashboard.designer.tab import design
from dashboard.navigation import PLANT_PAGE, Page
from dashboard.system.view import show_system


def render() -> None:
    with kept_plant(PAGE) as frame:
        show_system(frame, design=design)


PAGE = Page(
    path=PLANT_PAGE,
    name="Your system",
    question="How does your own system do?",
    blurb="Draw your equipment or load its spreadsheet, then see its availability and its plan.",
    icon="account_tree",
    section="Your plant",
    order=30,
    render=render,
    accepts=lambda scenario: isinstance(scenario, SystemScenario),
)
