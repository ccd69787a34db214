"""The words on a box or a frame."""

from collections.abc import Mapping
from typing import Any

from analytics.units import counted, percent
from dashboard.charts.diagram.parts import Part
from dashboard.charts.diagram.sketch import shortened

_MOST_MODES = 8


def title_of(part: Part) -> str:
    if part.kind == "standby":
        verb = "runs" if part.running == 1 else "run"
        needed = f", {part.needed:,} needed" * (part.running > 1)
        return f"{part.running:,} of {part.size:,} {verb}{needed}"
    if part.kind in ("parallel", "of"):
        return f"{part.needed:,} of {part.size:,} needed"
    return {"series": "all needed", "network": "network"}.get(part.kind, part.name or "empty")


def notes_on(part: Part, among: str) -> list[str]:
    notes = []
    if part.copies > 1:
        notes.append(f"× {part.copies:,}" + " in series" * (among == "series"))
    if part.shared:
        notes.append("shared")
    if part.modes:
        notes.append(counted(len(part.modes), "failure mode"))
        notes += [
            f"• {shortened(mode, 24)}" for mode in part.modes[:_MOST_MODES] if part.is_selected
        ]
    if part.shade is not None:
        notes.append("< 0.01%" if 0 < part.shade < 1e-4 else percent(part.shade))
    if part.kind == "name":
        notes.append("not defined")
    elif part.kind != "unit" and not part.members:
        notes.append("subsystem" if part.kind == "subsystem" else counted(part.size, "block"))
    return notes


def standby_lines(group: Mapping[str, Any]) -> list[str]:
    """How a standby group's members wait.

    >>> standby_lines({"ageing": 0.1, "start_failure": 0.02})
    ['warm standby (10%)', '2% fail to start']
    """
    ageing, failing = group.get("ageing", 0), group.get("start_failure", 0)
    heat = {0: "cold standby", 1: "hot standby"}.get(ageing, f"warm standby ({percent(ageing)})")
    return [heat, *[f"{percent(failing)} fail to start"] * bool(failing)]


def badges_of(component: Mapping[str, Any]) -> list[str]:
    """What sets a component apart from one that is simply mended when it fails."""
    badges = []
    if component.get("test_interval"):
        badges.append("tested")
    if stock := component.get("stock"):
        badges.append(f"{stock:,.0f} in stock")
    elif component.get("lead_time"):
        badges.append("no stock")
    if (capacity := component.get("capacity")) not in (None, 1):
        badges.append(f"{percent(capacity)} output")
    if component.get("common_cause"):
        badges.append("common cause")
    return badges
