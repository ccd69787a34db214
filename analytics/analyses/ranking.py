"""What hurts most: the components in order, and in a sentence."""

from collections.abc import Mapping

import pandas as pd

from analytics.compute.arrays import Array
from analytics.engines.blame import shares_of
from analytics.model import System
from analytics.units import listed, percent

_MOST_OF_IT = 0.75
_MOST_NAMED = 3
_WAITS = {
    "waiting_for_part_share": "Waiting for parts",
    "waiting_for_crew_share": "Waiting for a crew",
    "undetected_share": "Failure that goes unnoticed",
}


def cost_shares(components: pd.DataFrame, system: System, metrics: Mapping[str, float]) -> Array:
    """What the system's stops cost is put down to the components that cause them."""
    outages = system.outage_cost * metrics["outage_rate"] * components["outage_share"]
    lost = metrics.get("lost_output", metrics["unavailability"])
    downtime = system.downtime_cost * lost * components["downtime_share"]
    return shares_of((components["cost_rate"] + outages + downtime).to_numpy())


def ranking(components: pd.DataFrame) -> pd.DataFrame:
    """An `availability` result's table of components, the one that hurts most first."""
    order = ["downtime_share", "cost_share", "outage_share"]
    return components.sort_values(order, ascending=False, kind="stable")


def chief_causes(shares: pd.Series) -> tuple[list[str], float]:
    """Of shares by name, the few that make up most of them, and their part."""
    shares = shares.sort_values(ascending=False, kind="stable")
    shares = shares[shares > 0]
    chief = shares[shares.cumsum() - shares < _MOST_OF_IT * shares.sum()].head(_MOST_NAMED)
    return chief.index.tolist(), min(float(chief.sum()), 1)


def limit_sentence(names: list[str], share: float) -> str:
    """To follow one that says a target is out of reach."""
    if not names:
        return ""
    return f" The limit is set by {listed(names)}, with {_roughly(share)} of the downtime."


def ranking_summary(components: pd.DataFrame, has_output: bool = False) -> str:
    """What hurts most, in a sentence."""
    by_name, findings = components.set_index("component"), []
    for column, what in (
        ("downtime", "lost output" if has_output else "downtime"),
        ("cost", "cost"),
    ):
        names, share = chief_causes(by_name[f"{column}_share"])
        if names:
            findings.append(f"{_roughly(share)} of the {what} comes from {listed(names)}")
    if not findings:
        return "Give repair times and failure costs to see what hurts most."
    sentence = "; ".join(findings)
    return f"{sentence[0].upper()}{sentence[1:]}.{_chief_wait(components)}"


def _chief_wait(components: pd.DataFrame) -> str:
    waits = {text: components[name].sum() for name, text in _WAITS.items() if name in components}
    text = max(waits, key=waits.__getitem__, default="")
    return (
        f" {text} causes {_roughly(waits[text])} of the loss." if waits.get(text, 0) > 0.1 else ""
    )


def ranking_gaps(system: System, components: pd.DataFrame) -> list[str]:
    """A figure that was left out must not pass for a part that does no harm."""
    parts = {
        name: system.components[name]
        for name in components["component"]
        if name in system.components
    }
    lacking = {
        ("repair time", "downtime"): [name for name, part in parts.items() if not part.repair],
        ("failure cost", "cost"): [name for name, part in parts.items() if not part.failure_cost],
    }
    return [
        f"No {figure} is given for {listed(names)}, so the shares of {what} may mislead."
        for (figure, what), names in lacking.items()
        if names and components[f"{what}_share"].any()
    ]


def _roughly(share: float) -> str:
    if share > 0.995:
        return "all" if share > 1 - 1e-9 else "nearly all"
    return percent(round(share, 2) or share)
