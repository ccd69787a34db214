"""The thesis's sufficient conditions: short cuts that settle or bound the answer."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.analyses.delayed_repair import cutoff
from analytics.analyses.delayed_repair.unit import Unit, repair_pays
from analytics.units import Units


class _Premise(NamedTuple):
    text: str
    holds: bool


def conditions(
    unit: Unit, replacement_cost: float, reference_cutoff: float, labels: Units
) -> pd.DataFrame:
    """A row for each condition. `reference_cutoff` is the best cutoff at `reference_cost`."""
    rates, repair_rate = unit.failure_rates, unit.repair_rate
    run, repair = unit.revenue_rate / rates[0], unit.repair_cost_rate / repair_rate
    excess = replacement_cost - reference_cost(unit)
    pays_at_start = repair_pays(unit.outlook(np.array([unit.period])), reference_cost(unit))[0]
    trend = cutoff.trend(unit, replacement_cost)

    two = _Premise("there are two failure rates", len(rates) == 2)
    more = _Premise("there are three or more failure rates", len(rates) > 2)
    cheap = _Premise("a replacement costs less than the last run earns", excess < 0)
    dear = _Premise("a replacement costs more than the last run earns", excess > 0)
    poor = _Premise("a repair costs at least what the first run earns", run <= repair)
    poor_in_period = _Premise(
        "a repair costs at least what the first run earns within the period",
        run * -math.expm1(-rates[0] * unit.period) <= repair,
    )
    between = _Premise(
        "the excess is more than a repair costs and less than the first run earns",
        repair < excess < run,
    )
    quick = _Premise("a repair is shorter than the first run", rates[0] < repair_rate)
    # An exponential time is stochastically below a sum of others only if it is below one of them.
    quick_enough = _Premise(
        "a repair is no longer than some run before the last",
        repair_rate >= min(rates[:-1], default=math.inf),
    )
    slow = _Premise("a repair is longer than the last run", repair_rate < rates[-1])
    not_quick = _Premise("a repair is no shorter than the last run", repair_rate <= rates[-1])
    early = _Premise("the reference cutoff is after the start", bool(pays_at_start))
    not_early = _Premise("the reference cutoff is the start", not pays_at_start)
    steady = _Premise("profit only rises, or only falls, with the cutoff", trend != 0)

    never, always = "The best cutoff is the start.", "The best cutoff is the end."
    none, unlimited = "The best limit is no repairs.", "It is best to have no limit."
    at_most = f"The best cutoff is at most {labels.time(reference_cutoff)}."
    at_least = f"The best cutoff is at least {labels.time(reference_cutoff)}."
    rows = [
        ("3.3.3", [two, cheap], at_most if pays_at_start else never),
        ("3.3.4", [two, cheap, poor_in_period], never),
        ("3.3.5", [two, cheap, poor], never),
        ("3.3.6", [two, dear, between, slow], always),
        ("3.3.7", [two, dear, early], at_least),
        ("3.3.8", [more, cheap, poor, quick_enough], never),
        ("3.3.9", [more, cheap, poor, quick], never),
        ("3.3.10", [more, cheap, quick, not_early], never),
        ("3.3.11", [more, cheap, quick, early], at_most),
        ("3.3.12", [more, dear, quick, early], at_least),
        ("4.3.2", [two, cheap, poor_in_period], none),
        ("4.3.3", [two, cheap, poor], none),
        ("4.3.4", [two, dear, between, not_quick], unlimited),
        ("4.3.5", [steady], unlimited if trend > 0 else none),
        ("4.3.6", [more, cheap, poor], none),
    ]
    return pd.DataFrame([_row(*row) for row in rows])


def reference_cost(unit: Unit) -> float:
    """What the last run earns: the replacement cost at which the thesis's cases divide."""
    return unit.revenue_rate / unit.failure_rates[-1]


def _row(name: str, premises: list[_Premise], conclusion: str) -> dict[str, object]:
    unmet = next((premise.text for premise in premises if not premise.holds), "")
    return {
        "condition": name,
        "applies": not unmet,
        "conclusion": "" if unmet else conclusion,
        "requires": "; ".join(premise.text for premise in premises),
        "unmet": unmet,
    }
