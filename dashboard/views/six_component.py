"""The six-component teaching example of Muñiz Sánchez's thesis."""

from analytics import examples
from dashboard.system.example_page import example_page
from dashboard.system.study import Study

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


PAGE = example_page(
    _STUDY,
    {"six-component": "As built", "six-component-faster-repairs": "Faster repairs"},
    name="Six components",
    question="Which policy suits a small plant?",
    blurb="Ten units of six kinds: small enough to follow every step by eye.",
    icon="account_tree",
    order=12,
)
