"""Does a simulation of a plan agree with the long-run figures calculated for it?

The runs start settled, because from new a system can take far longer than any run to reach its
long-run state: parts that seldom fail are serviced in step for centuries.
"""

import math
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, cast

from scipy import special

from analytics.analyses.simulation.findings import ENOUGH_OUTAGES
from analytics.analyses.simulation.scenario import Simulation
from analytics.catalogue import validate
from analytics.errors import ScenarioError
from analytics.fields import LARGEST, SMALLEST
from analytics.model.system import SystemScenario
from analytics.result import Result
from analytics.running import recall
from analytics.units import counted

Verdict = Literal["agrees", "differs", "too rare"]

CONFIDENCE = 0.999
_QUICK_EVENTS = 20_000_000  # about a second's work
_FEWEST_RUNS, _MOST_RUNS = 10, 1_000
_GRID_ERROR = 1e-4  # of the calculation itself, where it solves renewal equations


class Comparison(NamedTuple):
    """One metric. The two figures agree if they differ by at most `margin`."""

    metric: str
    calculated: float
    simulated: float
    margin: float
    verdict: Verdict


class Check(NamedTuple):
    verdict: Verdict
    summary: str
    comparisons: list[Comparison]
    simulation: Result


def check_by_simulation(calculated: Result) -> Check:
    """Simulate for about a second, through the memo, and compare."""
    scenario = cast(SystemScenario, calculated.scenario)
    labels = scenario.model_dump(include={"time_unit", "currency", "cost_period"})
    unsized = _settled({"system": scenario.system, "plan": calculated.plan, **labels})
    setup = unsized.setup()
    to_start, pace = setup.workload(math.inf, settled=True)
    if _FEWEST_RUNS * to_start > 5 * _QUICK_EVENTS:
        reason = "brings so many failures between services that it cannot be checked quickly"
        raise ScenarioError(reason, "interval")
    # Many runs beat long ones, as staggered dates keep their offsets for a whole run.
    runs = min(max(int(_QUICK_EVENTS / 4 / to_start), _FEWEST_RUNS), _MOST_RUNS)
    horizon = _within_bounds(float(f"{_QUICK_EVENTS / runs / pace:.1g}"))
    simulated = recall(unsized.model_copy(update={"runs": runs, "horizon": horizon}))

    # The runs' own spread knows nothing of an event too rare to have come up.
    once = 1 / (runs * horizon)
    one_event = {
        "availability": once * min(setup.longest_stop, horizon),
        "cost_rate": once * setup.dearest_event,
        "outage_rate": once,
    }
    if "lost_output" in calculated.metrics:
        one_event["lost_output"] = one_event["availability"]
    outages = max(calculated.metrics["outage_rate"] / once, simulated.metrics["outages_seen"])
    is_rare = outages < ENOUGH_OUTAGES and setup.diagram.relevant.any()
    system = scenario.system
    errors = float(special.stdtrit(runs - 1, (1 + CONFIDENCE) / 2))
    comparisons = []
    for metric, unseen in one_event.items():
        expected, found = calculated.metrics[metric], simulated.metrics[metric]
        size = calculated.metrics["unavailability" if metric == "availability" else metric]
        margin = (
            errors
            * math.hypot(
                simulated.metrics[f"{metric}_se"], calculated.metrics.get(f"{metric}_se", 0), unseen
            )
            + _GRID_ERROR * size
        )
        verdict: Verdict = "agrees" if abs(found - expected) <= margin else "differs"
        rests_on_outages = metric not in ("cost_rate", "lost_output") or (
            verdict == "differs" and (system.outage_cost or system.downtime_cost)
        )
        if (is_rare and rests_on_outages) or (verdict == "agrees" and margin > size > 0):
            verdict = "too rare"
        comparisons.append(Comparison(metric, expected, found, margin, verdict))

    verdicts = {comparison.verdict for comparison in comparisons}
    overall = next(v for v in ("differs", "too rare", "agrees") if v in verdicts)
    return Check(overall, _summary(overall, calculated, simulated), comparisons, simulated)


def first_settings(inputs: Mapping[str, Any]) -> dict[str, Any]:
    """A quick simulation of a year of the system in `inputs`, or of ten cycles if time has no unit.

    The system may be invalid, as while it is being edited.
    """
    settings = {"start": "settled", "horizon": 1.0, "runs": _MOST_RUNS}
    try:
        unsized = _settled({key: inputs[key] for key in ("system", "time_unit") if key in inputs})
        setup = unsized.setup()
    except ScenarioError:
        return settings
    to_start, pace = setup.workload(math.inf, settled=True)
    ten_cycles = float(f"{20 * setup.diagram.units.sum() / pace:.1g}")
    horizon = min(unsized.labels.per_year or ten_cycles, float(f"{_QUICK_EVENTS / pace:.1g}"))
    runs = int(float(f"{_QUICK_EVENTS / (to_start + pace * horizon):.1g}"))
    return settings | {
        "horizon": _within_bounds(float(f"{horizon:.9g}")),
        "runs": min(max(runs, _FEWEST_RUNS), _MOST_RUNS),
    }


def _settled(inputs: dict[str, Any]) -> Simulation:
    """A simulation whose horizon is yet to be chosen."""
    data = inputs | {"analysis": "simulation", "start": "settled", "horizon": 1}
    return cast(Simulation, validate(data))


def _within_bounds(time: float) -> float:
    return min(max(time, SMALLEST), LARGEST)


def _summary(verdict: Verdict, calculated: Result, simulated: Result) -> str:
    if verdict == "agrees":
        return "The simulation agrees with the calculation, within its sampling error."
    if verdict == "too rare":
        seen = counted(simulated.metrics["outages_seen"], "outage")
        return (
            f"Some figures rest on events too rare for a quick simulation, which saw {seen}. "
            "It neither confirms nor contradicts those; rely on the calculation."
        )
    summary = "The simulation differs from the calculation by more than its sampling error."
    inputs = calculated.scenario.to_dict()
    if inputs.get("formula") == "classical" and calculated.basis == "numerical":
        return f"{summary} The classical formula counts whole repairs that a service cuts short."
    parts = cast(SystemScenario, calculated.scenario).system.components.values()
    if any(part.relative_use or part.is_repaired_in_part for part in parts):
        return (
            f"{summary} The calculation is approximate for backups that differ in use, and for "
            "partial repairs on set dates; there, rely on the simulation."
        )
    return f"{summary} Lives or repairs that are now and then extremely long can cause this."
