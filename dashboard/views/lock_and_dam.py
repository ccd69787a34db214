"""The lock and dam of Muñiz Sánchez's thesis."""

from dashboard.frame import Frame
from dashboard.navigation import Page
from dashboard.system.view import is_like, show_system


def render() -> None:
    frame = Frame(PAGE, example="lock-and-dam")
    show_system(frame, published="lock-and-dam")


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
