"""A system that the user draws."""

from analytics.model import SystemScenario
from dashboard.designer.keeping import kept_plant
from dashboard.designer.open_plant import OpenPlant
from dashboard.designer.tab import design
from dashboard.navigation import PLANT_PAGE, Page
from dashboard.records.origin import show_origin
from dashboard.system.view import show_system


def render() -> None:
    with kept_plant(PAGE) as frame:
        show_system(frame, design=design)
        if plant := OpenPlant.of(frame.draft).plant:
            show_origin(plant.id, frame.draft)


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
