"""Routine work: which assets it is done on, how often, and what all of it costs."""

from collections.abc import Iterator
from typing import NamedTuple

from analytics.model.ages import assets_of
from analytics.model.diagram import Diagram
from analytics.model.jobs import Job, RecurringJob
from analytics.model.plan import Plan
from analytics.model.system import System

WHOLE_PLANT = "Plant"
"""In place of an asset's name, for routine work that is on no component."""


class Visit(NamedTuple):
    """One routine job on one asset of a `kind`. Times are on the calendar's clock."""

    job: Job
    asset: str
    kind: str
    interval: float
    due_in: float


def visits(plan: Plan, system: System, diagram: Diagram) -> Iterator[Visit]:
    """A site's job that the records have not dated is spread over its assets, as a round is."""
    jobs = plan.routines_in(system)
    assets = assets_of(system, diagram) if jobs else {}
    for job in jobs:
        own = job if isinstance(job, RecurringJob) else None
        found = _assets_under(job, system, assets)
        if own and own.only is not None:
            found = {asset: found[asset] for asset in own.only if asset in found}
        for number, (asset, (kind, use)) in enumerate(found.items(), 1):
            due_in = interval = job.interval / (use if own and own.by_use else 1)
            if own:
                since = (own.since or {}).get(asset, interval * (1 - number / len(found)))
                due_in = max(interval - since, 0.0)
            yield Visit(job, asset, kind, interval, due_in)


def _assets_under(
    job: Job, system: System, assets: dict[str, list[str]]
) -> dict[str, tuple[str, float]]:
    """Each with its kind and its relative use."""
    found = {} if job.components else {WHOLE_PLANT: ("", 1.0)}
    for name in (name for name in reversed(job.components) if name in assets):
        part, kind = system.components[name], system.classes.get(name, name)
        uses = [(part.relative_use or {}).get(tag, 1.0) for tag in part.tags or ()]
        for number, asset in enumerate(assets[name]):
            found[asset] = kind, uses[number] if number < len(uses) else 1.0
    return found


def routine_cost_rate(plan: Plan, system: System, diagram: Diagram) -> float:
    """With the site's other work, which no plan changes either."""
    rounds = sum((v.job.cost or 0) / v.interval for v in visits(plan, system, diagram))
    return rounds + (system.other_work_cost or 0.0)
