"""Jobs that are marked as done: the tick for a row of the calendar, and what a tick counts for."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from analytics.analyses.calendar.inputs import Done
from analytics.model import Plan, System
from analytics.model.ages import assets_of, names_of
from analytics.model.tasks import Age, Routine

Tally = Counter[tuple[str, str, str | None]]


def tally(done: Iterable[Done] | None) -> Tally:
    return Counter((job.unit, job.task, job.job) for job in done or ())


def ticks_on(done: Tally, unit: str, asset: str, work: str, job: str | None) -> int:
    """A tick may name the unit or its whole asset, and may name the job."""
    return sum(done[name, work, title] for name in {unit, asset} for title in {None, job})


def title_of(system: System, plan: Plan, component: str) -> str | None:
    """What the plan calls a component's job, or else the site, if it is work of the same kind."""
    job, today = plan.main_jobs.get(component), system.job_on.get(component)
    if job and not job.name and today and today.kind.work == job.kind.work:
        return today.name
    return job.name if job else None


def unit_names(system: System) -> dict[tuple[str, str], str]:
    """By component and asset, as the table of jobs has them, each unit's own name."""
    diagram = system.diagram()
    names, assets = names_of(system, diagram), assets_of(system, diagram)
    return {
        (component, asset): name
        for component in diagram.components
        for asset, name in zip(assets[component], names[component], strict=True)
    }


def ticks_for(system: System, rows: Iterable[Mapping[Any, Any]]) -> list[dict[str, str]]:
    """For rows of the table of jobs, the entries of `done` that mark those jobs and no others.

    Work on the whole asset names it and the job. Work on one failure mode names that unit.
    """
    names, ticks = unit_names(system), []
    for row in rows:
        job, today = row.get("job"), system.job_on.get(row["component"])
        is_shared = today is not None and today.name == job and len(today.components) > 1
        is_whole = is_shared or row["task"] == Routine.work
        unit = row["unit"] if is_whole else names.get((row["component"], row["unit"]), row["unit"])
        ticks.append({"unit": unit, "task": row["task"]} | ({"job": job} if job else {}))
    return ticks


def serviced_units(system: System, plan: Plan, done: Tally) -> set[tuple[str, str]]:
    """Those whose service is ticked, by component and asset."""
    return {
        (component, asset)
        for (component, asset), name in unit_names(system).items()
        if ticks_on(done, name, asset, Age.work, title_of(system, plan, component))
    }
