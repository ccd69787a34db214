"""A pumping station with a standby pump, a tested generator, one crew and seals in stock."""

from analytics import examples
from dashboard.system.example_page import example_page
from dashboard.system.study import Study

_STUDY = Study(
    published="real-plants",
    assumptions="This station is made up, and every figure is an assumption. Two pump sets run at "
    "half output each and a third stands by. The generator is tested every 30 days, and the "
    "one crew also restores the supply after a fault on the grid. The outlet valve weeps for 60 "
    "days before it fails.",
    settings={
        "availability": {},
        "structure": {"time": 90.0},
        "preventive": {"policy": "mixed"},
        "calendar": examples.settings("pumping-station-calendar"),
    },
)

PAGE = example_page(
    _STUDY,
    {"pumping-station": "As built"},
    name="Pumping station",
    question="How much water does the station fail to pump?",
    blurb="A standby pump, a generator that may not start, one crew, and seals six weeks away.",
    icon="water_pump",
    order=13,
)
