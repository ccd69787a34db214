"""The storage area network of Muñiz Sánchez's thesis."""

import pandas as pd
import streamlit as st

import analytics
from analytics import Result, examples
from analytics.running import recall
from analytics.units import nines, number, percent, yearly_downtime
from dashboard.system.example_page import example_page
from dashboard.system.study import Study

_VERSIONS = {"san": "Separate fabric", "san-shared-fabric": "Shared fabric"}
_HOURS_A_YEAR = 8_760


def _first_years(result: Result) -> None:
    systems = {label: analytics.load(name).to_dict()["system"] for name, label in _VERSIONS.items()}
    if (edited := result.scenario.to_dict()["system"]) not in systems.values():
        systems = {"With your edits": edited} | systems
    rows = []
    for label, system in systems.items():
        for years in (1, 2, 3):
            question = {"analysis": "availability", "system": system, "time": years * _HOURS_A_YEAR}
            metrics = recall(question).metrics
            down = metrics["average_unavailability"]
            rows.append(
                {
                    "System": label,
                    "Years from new": years,
                    "Availability": percent(1 - down),
                    "Nines": nines(down),
                    "Downtime a year": yearly_downtime(down),
                    "Parts failed": number(metrics["unit_failures"]),
                }
            )
    st.dataframe(pd.DataFrame(rows), hide_index=True)
    st.caption("With a shared fabric, both servers use the same two switches and controllers.")


_STUDY = Study(
    published="san",
    assumptions="Failure rates, repair times and costs are those of the thesis. The diagram is an "
    "assumption from its text, and the shared fabric is our variant of it.",
    settings={
        "availability": {"time": 3.0 * _HOURS_A_YEAR},
        "structure": {"time": 3.0 * _HOURS_A_YEAR},
        "preventive": examples.settings("san"),
    },
    details={"One, two and three years": _first_years},
)

PAGE = example_page(
    _STUDY,
    _VERSIONS,
    name="Storage network (SAN)",
    question="Does the storage network need servicing?",
    blurb="Redundant electronics that fail at random, where downtime is counted in seconds.",
    icon="storage",
    order=11,
)
