"""A system's recurring jobs and assets, kept in step with the components that they name.

>>> system = {"components": {"fan": {}}, "jobs": [{"name": "Oil", "components": ["fan", "belt"]}]}
>>> renamed(pruned(system), "fan", "blower")["jobs"]
[{'name': 'Oil', 'components': ['blower']}]
"""

from collections.abc import Mapping, Sequence
from typing import Any

from analytics.model.assets import modes_in
from analytics.model.editing.outline import SystemData
from analytics.model.tasks import TASKS, Routine, Task
from analytics.paths import with_value


def task_of(job: Mapping[str, Any]) -> type[Task]:
    return TASKS.get(job.get("task", Routine.name), Routine)


def is_routine(job: Mapping[str, Any]) -> bool:
    return TASKS.get(job.get("task", Routine.name)) is Routine


def renamed(system: SystemData, old: str, new: str) -> SystemData:
    def names(given: list[str]) -> list[str]:
        return [new if name == old else name for name in given]

    if assets := system.get("assets"):
        system = system | {"assets": names(assets)}
    if jobs := system.get("jobs"):
        named = [
            j | {"components": names(j["components"])} if j.get("components") else j for j in jobs
        ]
        system = system | {"jobs": named}
    return system


def pruned(system: SystemData) -> SystemData:
    """Without work on components that have gone.

    A job whose components lack what its task needs, or have another such job, becomes routine: the
    site still does it, and pays for it.
    """
    if "assets" in system:
        system = with_value(system, ("assets",), list(modes_in(system)) or None)
    if not system.get("jobs"):
        return system
    jobs, parts, taken = [], system.get("components", {}), set[str]()
    for job in system["jobs"]:
        task, named = task_of(job), job.get("components", [])
        left = there = [name for name in named if name in parts]
        if not is_routine(job):
            left = [
                n for n in there if n not in taken and (not task.needs or parts[n].get(task.needs))
            ]
            taken.update(left)
        if left == named or left:
            jobs.append(job if left == named else job | {"components": left})
        elif there:
            cost = job.get("cost") or sum(parts[n].get(task.price_field) or 0 for n in there)
            lack = "no warning time" if task.needs else "another job"
            routine = job | {"components": there, "why": f"What it worked on now has {lack}."}
            jobs.append(with_value(with_value(routine, ("task",), None), ("cost",), cost or None))
    return system | {"jobs": jobs}


def in_step(before: SystemData, after: SystemData) -> SystemData:
    """`after` an edit to components: a job that renews one follows its `serviced_every`."""
    was, parts = before.get("components", {}), dict(after.get("components", {}))
    retimed = {
        name: part.get("serviced_every")
        for name, part in parts.items()
        if name in was and part.get("serviced_every") != was[name].get("serviced_every")
    }
    if not (retimed and after.get("jobs")):
        return pruned(after)
    jobs = []
    for job in after["jobs"]:
        own = [name for name in job.get("components", ()) if name in retimed]
        if not own or not task_of(job).renews or job not in (before.get("jobs") or ()):
            jobs.append(job)
        elif left := [name for name in job["components"] if retimed.get(name, True)]:
            interval = next(filter(None, map(retimed.get, own)), job["interval"])
            parts |= {name: parts[name] | {"serviced_every": interval} for name in left}
            jobs.append(job | {"components": left, "interval": interval})
    return pruned(after | {"components": parts, "jobs": jobs})


def handed_on(
    system: SystemData, gone: Sequence[str], heirs: Sequence[str], *, renewals: bool = False
) -> SystemData:
    """With the routine work on some of an asset's modes, or all the work, moved to other modes."""

    def moved(job: dict[str, Any]) -> dict[str, Any]:
        named = job.get("components", ())
        if not (renewals or is_routine(job)) or set(gone).isdisjoint(named):
            return job
        names = [new for name in named for new in (heirs if name in gone else [name])]
        return job | {"components": list(dict.fromkeys(names))}

    return system | {"jobs": list(map(moved, system["jobs"]))} if system.get("jobs") else system


def shared(system: SystemData, twins: Mapping[str, str], asset: str) -> SystemData:
    """With the same jobs for the `twins` of some components, which stand for one `asset`."""
    jobs = []
    for job in system.get("jobs") or ():
        own = [twins[name] for name in job.get("components", ()) if name in twins]
        if not own or is_routine(job):
            jobs.append(job | {"components": [*job["components"], *own]} if own else job)
            continue
        since = {tag: time for tag, time in job.get("since", {}).items() if tag == asset}
        jobs += [job, with_value(job | {"components": own}, ("since",), since or None)]
    return system | {"jobs": jobs} if jobs else system
