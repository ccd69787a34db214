"""A system's recurring jobs and assets, kept in step with the components that they name.

>>> system = {"components": {"fan": {}}, "jobs": [{"name": "Oil", "components": ["fan", "belt"]}]}
>>> renamed(pruned(system), "fan", "blower")["jobs"]
[{'name': 'Oil', 'components': ['blower']}]
"""

from collections.abc import Mapping
from typing import Any

from analytics.model.assets import modes_in
from analytics.model.editing.outline import SystemData
from analytics.model.tasks import TASKS, Routine
from analytics.paths import with_value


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
    """Without work on components that have gone, or that no longer have what its task needs."""
    if "assets" in system:
        system = with_value(system, ("assets",), list(modes_in(system)) or None)
    if not system.get("jobs"):
        return system
    jobs, parts = [], system.get("components", {})
    for job in system["jobs"]:
        task = TASKS.get(job.get("task", Routine.name), Routine)
        named = job.get("components", [])
        left = [n for n in named if n in parts and (not task.needs or parts[n].get(task.needs))]
        if left == named or left:
            jobs.append(job if left == named else job | {"components": left})
    return system | {"jobs": jobs}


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
