"""The lock and dam of Muñiz Sánchez's thesis."""

from functools import cache

from analytics import examples
from analytics.running import recall
from analytics.units import percent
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


@cache
def _story() -> str:
    as_built = examples.data("lock-and-dam")
    best, target = recall(as_built).show("availability"), percent(as_built["min_availability"])
    return (
        f"As built, no service plan reaches {target} availability: the most is {best}, as repairs "
        "take too long. So the thesis first makes them faster, and then plans the service."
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
    opens_on="lock-and-dam-faster-repairs",
    story=_story,
)
