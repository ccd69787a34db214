"""The lock and dam of Muñiz Sánchez's thesis."""

from analytics import examples
from dashboard.system.example_page import example_page
from dashboard.system.study import Study

_STUDY = Study(
    published="lock-and-dam",
    assumptions="Lives come from a US Army Corps of Engineers study. Repair times, service times "
    "and costs are the thesis author's assumptions, and the diagram is rebuilt from the text. "
    "On standby, the generator is assumed to be tested monthly and to fail one start in fifty.",
    settings={
        "availability": {"time": 10.0},
        "structure": {"time": 1.0},
        "preventive": examples.settings("lock-and-dam"),
        "calendar": examples.settings("lock-and-dam-calendar"),
        "investment": examples.settings("lock-and-dam-investment"),
    },
)


PAGE = example_page(
    _STUDY,
    {
        "lock-and-dam": "As built",
        "lock-and-dam-faster-repairs": "Faster repairs",
        "lock-and-dam-standby": "Generator on standby",
    },
    name="Lock and dam",
    question="When do we service the lock and dam?",
    blurb="The cheapest plan that keeps 151 gates, valves and power units available.",
    icon="water",
    order=10,
)
