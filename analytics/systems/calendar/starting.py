"""Bringing a plant to a start date. Callers say what day it is, so that no answer depends on it."""

import datetime
from collections.abc import Mapping
from typing import Any

from analytics.errors import ScenarioError
from analytics.systems.calendar.wording import spoken
from analytics.systems.planning.inputs import PlanInputs

_OF_THE_PLANT = ("name", "time_unit", "currency", "system")


def as_calendar(data: Mapping[str, Any], today: datetime.date) -> dict[str, Any]:
    """Any scenario with a system, as a calendar from today. A service plan keeps its settings."""
    if data["analysis"] == "calendar":
        return dict(data)
    if "system" not in data:
        raise ScenarioError(
            f"{data['analysis']} has no system to draw up a calendar for", "analysis"
        )
    kept = PlanInputs.model_fields if data["analysis"] == "preventive" else _OF_THE_PLANT
    own = {"analysis": "calendar", "start": today.isoformat()}
    return {name: data[name] for name in kept if name in data} | own


def staleness(start: str, today: datetime.date) -> str:
    if start >= today.isoformat():
        return ""
    return (
        f"start: {spoken(start)} has passed, and the ages are as of that day. For today's work, "
        "set a new start and bring the ages up to date."
    )
