"""A recurring job as a row of a table, in the terms that a planner knows it by.

>>> system = {"components": {"fan": {}}}
>>> system = with_job(system, {"name": "New belt", "kind": "fan", "interval": 90, "cost": 40})
>>> with_change(system, ("fan", "New belt"), {"role": Role.RENEWS})["components"]
{'fan': {'serviced_every': 90, 'pm_cost': 40.0}}
"""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from pydantic import ValidationError

from analytics.errors import ScenarioError, first_refusal, quoted
from analytics.fields import inputs_of
from analytics.model.assets import asset_by_mode, classes_in, mode_of
from analytics.model.editing.cells import with_cell
from analytics.model.editing.jobs import is_routine, task_of
from analytics.model.editing.outline import SystemData
from analytics.model.jobs import RecurringJob, Role
from analytics.model.tasks import Age, Block, Inspect
from analytics.paths import with_value

JobKey = tuple[str, str]
"""A job's class and its name."""
ADDED, TOLD = "You added it.", "You said so."
_DUTY = {"role", "modes"}


class JobRow(NamedTuple):
    """`kind` is its class, or blank for the whole plant, and `modes` those that it acts on.

    A class with one mode has it under the class's name. A bad actor is a class of its own, so one
    row may stand for several `entries` of the system's jobs, on several `kinds`.
    """

    name: str = ""
    kind: str = ""
    role: Role = Role.ROUTINE
    modes: tuple[str, ...] = ()
    interval: float | None = None
    cost: float | None = None
    hours: float | None = None
    trade: str | None = None
    warning_time: float | None = None
    why: str = ADDED
    number: str | None = None
    kinds: tuple[str, ...] = ()
    entries: tuple[dict[str, Any], ...] = ()

    @property
    def key(self) -> JobKey:
        return self.kind, self.name

    @property
    def renews(self) -> tuple[str, ...]:
        return () if self.role is Role.INSPECTS else self.modes


def rows_of(system: SystemData) -> list[JobRow]:
    classes, assets = classes_in(system), asset_by_mode(system)
    alike: dict[JobKey, list[dict[str, Any]]] = {}
    for job in system.get("jobs") or ():
        kind = next((assets.get(name, name) for name in job.get("components", ())), "")
        fellows = re.sub(r" \([^()]*\)$", "", kind)
        kind = fellows if (fellows, job["name"]) in alike and fellows in classes else kind
        alike.setdefault((kind, job["name"]), []).append(job)
    return [_row(system["components"], assets, entries) for entries in alike.values()]


def _row(
    components: Mapping[str, Any], assets: Mapping[str, str], entries: list[dict[str, Any]]
) -> JobRow:
    job, task = entries[0], task_of(entries[0])
    named = [name for entry in entries for name in entry.get("components", ())]
    kinds = tuple(dict.fromkeys(assets.get(name, name) for name in named))
    acted_on = [] if is_routine(job) else job.get("components", [])
    parts = [components.get(name, {}) for name in acted_on]
    role = Role.RENEWS if task.renews else Role.INSPECTS
    own_interval = len(parts) == 1 and task.renews and parts[0].get("serviced_every")
    return JobRow(
        name=job["name"],
        kind=kinds[0] if kinds else "",
        role=Role.REQUIRED if job.get("required") else role if parts else Role.ROUTINE,
        modes=tuple(mode_of(name, kinds[0]) for name in acted_on),
        interval=own_interval or job.get("interval"),
        cost=job.get("cost") or sum(part.get(task.price_field) or 0 for part in parts) or None,
        hours=job.get("hours"),
        trade=job.get("trade"),
        warning_time=parts[0].get("warning_time") if parts and not task.renews else None,
        why=job.get("why", ""),
        number=job.get("number"),
        kinds=kinds,
        entries=tuple(entries),
    )


def row_at(system: SystemData, key: JobKey) -> JobRow:
    if not (row := next((row for row in rows_of(system) if row.key == key), None)):
        raise ScenarioError(f"there is no job called {quoted.repr(key[1])} any more")
    return row


def modes_of(system: SystemData, kind: str) -> list[str]:
    return [mode_of(name, kind) for name in classes_in(system).get(kind, ())]


def with_job(system: SystemData, figures: Mapping[str, Any]) -> SystemData:
    """`figures` are fields of a `JobRow`. A refusal's path is the title of the one at fault."""
    row = JobRow(**figures)
    if row.kind and row.kind not in classes_in(system):
        raise ScenarioError(f"{quoted.repr(row.kind)} is not in this plant", "Done on")
    row = _settled(system, row._replace(kinds=(row.kind,) if row.kind else ()))
    return _written(system, row, len(system.get("jobs") or ()), is_priced=True)


def with_change(system: SystemData, key: JobKey, changes: Mapping[str, Any]) -> SystemData:
    """A job that starts or stops renewing takes its interval and its cost with it."""
    old = row_at(system, key)
    row = _settled(system, old._replace(**changes))
    if changes.keys() & _DUTY and old.why != ADDED:
        row = row._replace(why=TOLD)
    is_priced = (row.modes, row.renews, row.cost) != (old.modes, old.renews, old.cost)
    place = system["jobs"].index(old.entries[0])
    return _written(_without(system, old, is_priced), row, place, is_priced=is_priced)


def without_job(system: SystemData, key: JobKey) -> SystemData:
    """Its components keep their costs, which the job that is advised in its place would need."""
    system = _without(system, row_at(system, key), with_prices=False)
    is_fitted = any("evidence" in part for part in system["components"].values())
    return system if system["jobs"] or is_fitted else with_value(system, ("jobs",), None)


def _without(system: SystemData, row: JobRow, with_prices: bool) -> SystemData:
    for job in (job for job in row.entries if not is_routine(job)):
        task = task_of(job)
        keys = {task.price_field if with_prices else None, task.renews and "serviced_every"}
        for name in job["components"]:
            left = {k: v for k, v in system["components"][name].items() if k not in keys}
            system = with_value(system, ("components", name), left)
    return system | {"jobs": [job for job in system["jobs"] if job not in row.entries]}


def _settled(system: SystemData, row: JobRow) -> JobRow:
    """With the modes that its role implies."""
    known, row = modes_of(system, row.kind), row._replace(name=row.name.strip())
    if not row.name:
        raise ScenarioError("needs a name", "Job")
    if row.role is Role.ROUTINE:
        return row._replace(modes=())
    if row.role is Role.REQUIRED:
        return row
    if not known:
        raise ScenarioError(f"work on the whole plant cannot be one that {row.role}", "Role")
    modes = row.modes or (tuple(known) if len(known) == 1 else ())
    if not modes or not set(modes) <= set(known):
        raise ScenarioError(f"choose those of {row.kind} that it {row.role}", "Failure modes")
    if row.role is Role.RENEWS:
        return row._replace(modes=modes, warning_time=None)
    if not row.warning_time:
        raise ScenarioError("say how long before a failure it can be seen coming", "Warning time")
    return row._replace(modes=modes)


def _written(system: SystemData, row: JobRow, place: int, *, is_priced: bool) -> SystemData:
    """`system` is without the row's job. Unless `is_priced`, its cost stays where it is held."""
    classes, others = classes_in(system), list(system.get("jobs") or ())
    if any(other.key == row.key for other in rows_of(system)):
        raise ScenarioError(f"{row.kind or 'the plant'} already has one of that name", "Job")
    job = _entry(row, is_priced)
    if not row.modes:
        blocks = [[name for kind in row.kinds for name in classes.get(kind, ())]]
    else:
        blocks = [[n for n in classes[k] if mode_of(n, k) in (*row.modes, k)] for k in row.kinds]
    for block in blocks if row.modes else ():
        for name in block:
            _check_free(others, name)
            part = _acted_on(system["components"][name], row, job, len(block) * is_priced)
            system = with_value(system, ("components", name), part)
    others[place:place] = [job | {"components": own} for own in blocks if own or not row.modes]
    return system | {"jobs": others}


def _entry(row: JobRow, is_priced: bool) -> dict[str, Any]:
    job = dict(row.entries[0]) if row.entries else {}
    since = {tag: time for own in row.entries for tag, time in own.get("since", {}).items()}
    task = job.get("task") if row.modes else None
    if row.modes and row.warning_time:
        task = Inspect.name
    elif row.modes and (is_routine(job) or not task_of(job).renews):
        task = Block.name if since and not job.get("by_use") else Age.name
    job |= {key: getattr(row, key) for key in ("name", "interval", "hours", "why")}
    job |= {"task": task, "trade": row.trade or None, "since": since or None}
    job["required"] = row.role is Role.REQUIRED or None
    if row.why == TOLD:
        job["is_assumed"] = None
    if row.modes:
        job |= {"only": None, "by_use": None}
    job = {key: value for key, value in job.items() if value is not None}
    try:
        RecurringJob.model_validate(job | {"cost": row.cost})
    except ValidationError as error:
        refusal = first_refusal(error, job)
        title = inputs_of(RecurringJob)[str(refusal.path[0])].title
        raise ScenarioError(refusal.reason, title) from None
    return with_value(job, ("cost",), None if row.modes else row.cost) if is_priced else job


def _check_free(jobs: list[dict[str, Any]], component: str) -> None:
    for job in jobs:
        if not is_routine(job) and component in job["components"]:
            reason = f"“{job['name']}” already looks after {component}; make that job routine first"
            raise ScenarioError(reason, "Role")


def _acted_on(
    part: dict[str, Any], row: JobRow, job: Mapping[str, Any], sharing: int
) -> dict[str, Any]:
    """`sharing` components have the job's cost between them."""
    task = task_of(job)
    part = with_value(part, ("serviced_every",), row.interval if task.renews else None)
    if not task.renews:  # inspections are worked out only for repairs that renew
        part = with_value(with_cell(part, "warning_time", row.warning_time), ("restoration",), None)
    if sharing and row.cost and task.price_field:
        part = part | {task.price_field: row.cost / sharing}
    return part
