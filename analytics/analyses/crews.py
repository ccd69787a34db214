"""What would another crew buy?"""

from typing import Any, NamedTuple, cast

import pandas as pd

from analytics.model.system import SystemScenario
from analytics.paths import with_value
from analytics.result import Result
from analytics.running import recall
from analytics.units import Units, counted, percent, yearly_downtime

_FIGURES = ("availability", "unavailability", "lost_output", "cost_rate")


class CrewOptions(NamedTuple):
    verdict: str
    table: pd.DataFrame


def another_crew(result: Result) -> CrewOptions:
    """An `availability` or a plan's result with one more crew, and with no limit on them."""
    scenario = cast(SystemScenario, result.scenario)
    crews, inputs = scenario.system.crews, scenario.to_dict()
    assert crews, "with no limit on crews there is none to add"
    inputs.pop("time", None)
    if result.plan:
        inputs |= {"plan": result.plan} | ({"interval": None} if "interval" in inputs else {})
    options = {counted(crews, "crew"): result}
    for name, count in {counted(crews + 1, "crew"): crews + 1, "No limit": None}.items():
        options[name] = recall(with_value(inputs, ("system", "crews"), count))
    rows = [
        {"crews": name} | {f: r.metrics[f] for f in _FIGURES if f in r.metrics}
        for name, r in options.items()
    ]
    now, more, _ = (option.metrics for option in options.values())
    return CrewOptions(_verdict(scenario.labels, now, more), pd.DataFrame(rows))


def _verdict(units: Units, now: dict[str, Any], more: dict[str, Any]) -> str:
    def gain(metric: str) -> float:
        """0 unless it stands clear of the sampling error."""
        error = sum(side.get(f"{metric}_se", 0) ** 2 for side in (now, more)) ** 0.5
        change = now.get(metric, 0) - more.get(metric, 0)
        return change if change > max(2 * error, 1e-4 * now.get(metric, 0)) else 0

    gains = []
    if down := gain("unavailability"):
        gains.append(
            f"{yearly_downtime(down)} less downtime a year"
            if units.per_year
            else f"{percent(down)} more availability"
        )
    if lost := gain("lost_output"):
        gains.append(f"{percent(lost)} more output")
    if not gains:
        return "Another crew would make no clear difference: repairs seldom wait for one."
    worth = "Give downtime a cost to see what that is worth."
    if saving := gain("cost_rate"):
        worth = f"It pays if it costs less than {units.money_rate(saving)}."
    return f"Another crew would buy {' and '.join(gains)}. {worth}"
