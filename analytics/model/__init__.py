"""What a plant is: its components, its diagram and its plan, checked but not yet evaluated.

`tasks` are what can be done to a component, and a `plan` is made of jobs that do them. `questions`
has the scenarios that take one. `equipment`, `wiring` and `timetable` hold a plant as the engines
take it.
"""

from analytics.model.assets import asset_by_mode, classes_in, mode_of, modes_in
from analytics.model.blocks import (
    IN,
    MAX_UNITS,
    OUT,
    STANDBY_SETTINGS,
    Gate,
    Network,
    Standby,
    reachable,
)
from analytics.model.component import Component, Evidence, Meter
from analytics.model.jobs import Job, RecurringJob, Role
from analytics.model.plan import TODAY, Plan
from analytics.model.questions import MIXED, PLAN_INPUTS, PlanScenario, SearchScenario
from analytics.model.system import CostGap, System, SystemScenario
from analytics.model.tasks import MAIN_TASKS, MIXED_TASKS, TASKS

__all__ = [
    "IN",
    "MAIN_TASKS",
    "MAX_UNITS",
    "MIXED",
    "MIXED_TASKS",
    "OUT",
    "PLAN_INPUTS",
    "STANDBY_SETTINGS",
    "TASKS",
    "TODAY",
    "Component",
    "CostGap",
    "Evidence",
    "Gate",
    "Job",
    "Meter",
    "Network",
    "Plan",
    "PlanScenario",
    "RecurringJob",
    "Role",
    "SearchScenario",
    "Standby",
    "System",
    "SystemScenario",
    "asset_by_mode",
    "classes_in",
    "mode_of",
    "modes_in",
    "reachable",
]
