"""The six-component teaching example of Muñiz Sánchez's thesis."""

from analytics import examples
from dashboard.frame import Frame
from dashboard.navigation import Page
from dashboard.system.study import Study
from dashboard.system.view import choose_version, is_like, show_system

_STUDY = Study(
    published="six-component",
    assumptions="This is a teaching example: every life, repair time and cost is an assumption.",
    settings={
        "availability": {"time": 500.0},
        "structure": {"time": 50.0},
        "preventive": examples.settings("six-component"),
        "investment": examples.settings("six-component-investment"),
    },
)


def render() -> None:
    frame = Frame(PAGE, example="six-component")
    versions = {"six-component": "As built", "six-component-faster-repairs": "Faster repairs"}
    choose_version(frame, versions)
    show_system(frame, _STUDY)


PAGE = Page(
    path="six-component",
    name="Six components",
    question="Which policy suits a small plant?",
    blurb="Ten units of six kinds: small enough to follow every step by eye.",
    icon="account_tree",
    section="Whole systems",
    order=12,
    render=render,
    accepts=is_like("six-component"),
)
