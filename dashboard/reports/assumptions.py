"""What an answer rests on, in a few sentences that a director can question."""

import re
from collections.abc import Iterator

from analytics import Result
from analytics.analyses.downtime import UNKNOWN
from analytics.analyses.saving import FEW_FAILURES, records_sentence
from analytics.model import Gate, Network, Standby, System, SystemScenario
from analytics.result import BASES
from analytics.units import Units, counted, listed, percent
from analytics.wording.decisions import named_table


def assumptions_of(result: Result) -> list[str]:
    scenario, units = result.scenario, result.scenario.labels
    if not isinstance(scenario, SystemScenario):
        opening = " ".join(scenario.method.strip().split("\n\n")[0].split())
        return [" ".join(re.split(r"(?<=\.) ", opening)[:2]), BASES[result.basis]]
    doubts = None if "programme" in result.tables else named_table(result, "regret_rate")
    data = scenario.to_dict()
    terms = list(_prices(scenario.system, units))
    if target := data.get("min_availability"):
        terms.append(f"The plant must work {percent(target)} of the time.")
    if rate := data.get("discount_rate"):
        terms.append(f"The present value is discounted at {percent(rate)} a year.")
    if result.basis == "simulated":
        terms.append(BASES[result.basis])
    found = [
        _lives(scenario.system),
        "" if doubts is None else records_sentence(units, doubts),
        " ".join([*_layout(scenario.system), *terms]),
    ]
    return list(filter(None, found))


def _lives(system: System) -> str:
    parts = system.components
    seen = {name: own.failures for name, part in parts.items() if (own := part.current_evidence)}
    if not seen:
        return "Lives, repair times and costs are as entered, and are taken as certain."
    # A bad actor's other modes share their class's fit.
    fits = {
        (own.failures, own.watched) for part in parts.values() if (own := part.current_evidence)
    }
    whose = (
        "Lives"
        if len(seen) == len(parts)
        else f"The lives of {len(seen):,} of {len(parts):,} parts"
    )
    total = counted(sum(failures for failures, _ in fits), "failure")
    text = f"{whose} are fitted to {total} on record"
    thin = [name for name, failures in seen.items() if failures < FEW_FAILURES]
    who = listed(thin) if len(thin) < 3 else counted(len(thin), "part")
    text += f", with fewer than {FEW_FAILURES} for {who}" if thin else ""
    is_sampled = any(own.cost_error for part in parts.values() if (own := part.current_evidence))
    text += ". Costs are the orders' averages" if is_sampled else ". Costs are taken as certain"
    if not system.has_repair_times:
        return f"{text}. With no repair times, downtime is not known."
    return (
        f"{text}, and repair times are taken as certain."
        if is_sampled
        else f"{text}, as are repair times."
    )


def _layout(system: System) -> Iterator[str]:
    blocks = system.layout().blocks
    has_backups = any(
        isinstance(block, Network | Standby) or (isinstance(block, Gate) and not block.is_series)
        for block in blocks
    )
    if not system.is_drawn:
        yield UNKNOWN
    elif has_backups:
        yield "Backups work as drawn in the appendix."
    else:
        yield "Any one failure stops the plant."
    crews = system.crews
    yield f"Repairs share {counted(crews, 'crew')}." if crews else "No repair waits for a crew."


def _prices(system: System, units: Units) -> Iterator[str]:
    prices = [f"{units.money(system.outage_cost)} each time"] if system.outage_cost else []
    if system.downtime_cost:  # in the unit that it was given in: nobody is down for a year
        prices.append(f"{units.money(system.downtime_cost)} per {units.singular} down")
    yield f"A stoppage costs {listed(prices)}." if prices else "A stoppage itself is given no cost."
