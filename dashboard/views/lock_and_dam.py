"""The lock and dam of Muñiz Sánchez's thesis."""

from analytics import examples
from dashboard.frame import Frame
from dashboard.navigation import Page
from dashboard.system.study import Study
from dashboard.system.view import choose_version, is_like, show_system

_STUDY = Study(
    published="lock-and-dam",
    assumptions="Lives come from a US Army Corps of Engineers study. Repair times, service times "
    "and costs are the thesis author's assumptions, and the diagram is rebuilt from the text.",
    settings={
        "availability": {"time": 10.0},
        "structure": {"time": 1.0},
        "preventive": examples.settings("lock-and-dam"),
        "investment": examples.settings("lock-and-dam-investment"),
    },
)


def render() -> None:
    frame = Frame(PAGE, example="lock-and-dam")
    versions = {"lock-and-dam": "As built", "lock-and-dam-faster-repairs": "Faster repairs"}
    choose_version(frame, versions)
    show_system(frame, _STUDY)


PAGE = Page(
    path="lock-and-dam",
    name="Lock and dam",
    question="When do we service the lock and dam?",
    blurb="The cheapest plan that keeps 151 gates, valves and power units available.",
    icon="water",
    section="Whole systems",
    order=10,
    render=render,
    accepts=is_like("lock-and-dam"),
)
