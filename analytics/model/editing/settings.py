"""The inputs of a plant's questions, besides the plant itself: one plan, and names kept in step.

>>> renamed({"interval": {"pump": 90}, "years": 5}, "pump", "feed pump", has_tags=False)
{'interval': {'feed pump': 90}, 'years': 5}
"""

import re
from collections.abc import Mapping
from typing import Any

from analytics.model.plan import TODAY
from analytics.model.questions import MIXED, PLAN_INPUTS, SearchScenario
from analytics.model.tasks import TASKS

Inputs = dict[str, Any]
Settings = dict[str, Inputs]
"""For each analysis, its own inputs."""

PLANTS_PLAN = "the plant's plan"
"""The name of a plan that is the answer to the plant's `preventive` settings."""
_BY_NAME = ("interval", "tasks", "options")
_NAMING = (*_BY_NAME, "plan", "refused", "done", "calendar")


def plan_inputs(inputs: Mapping[str, Any]) -> Inputs:
    """Those that give a plan or seek one, in a form that means the same in either analysis."""
    defaults = {name: SearchScenario.model_fields[name].default for name in PLAN_INPUTS}
    own = {
        name: inputs[name] for name in PLAN_INPUTS if inputs.get(name) not in (None, defaults[name])
    }
    usual = MIXED if inputs.get("analysis") == "calendar" else defaults["policy"]
    return own | {"policy": inputs.get("policy") or usual}


def without_plan(inputs: Mapping[str, Any]) -> Inputs:
    return {name: value for name, value in inputs.items() if name not in PLAN_INPUTS}


def as_kept(settings: Settings) -> Settings:
    """Without copies of the plant's plan, so that the questions that had it go on following it."""
    kept = dict(settings)
    for analysis, own in settings.items():
        if (name := followed_by(own)) and analysis != "preventive":
            kept[analysis] = own | {"plan": {"name": name}}
    calendar, plan = settings.get("calendar"), settings.get("preventive")
    if calendar and plan and plan_inputs(calendar) == plan_inputs(plan):
        kept["calendar"] = without_plan(calendar)
    return kept


def followed_by(inputs: Mapping[str, Any]) -> str | None:
    """The name of its plan, if that is one which is worked out afresh from the plant."""
    name = (inputs.get("plan") or {}).get("name")
    return name if name in (PLANTS_PLAN, TODAY) and inputs.get("analysis") != "calendar" else None


def naming_components(inputs: Inputs) -> Inputs:
    """Those that a rename changes."""
    naming = {n: inputs[n] for n in _NAMING if inputs.get(n) and isinstance(inputs[n], dict | list)}
    return {n: v for n, v in naming.items() if n != "plan" or not followed_by(inputs)}


def with_names(inputs: Inputs, naming: Inputs) -> Inputs:
    """With `naming` in place of its own `naming_components`."""
    own = naming_components(inputs)
    kept = {name: value for name, value in inputs.items() if name not in own} | naming
    if "plan" in naming:
        kept.pop("interval", None)
    elif "interval" in naming:
        kept.pop("plan", None)
    return kept


def renamed(inputs: Inputs, old: str, new: str, *, has_tags: bool) -> Inputs:
    """A unit with no tag is called after its component, and so is renamed too."""

    def component(name: str) -> str:
        return new if name == old else name

    def unit(name: str) -> str:
        is_own = not has_tags and re.fullmatch(rf"{re.escape(old)}( #\d+)?", name)
        return new + name.removeprefix(old) if is_own else name

    changed = naming_components(inputs)
    for field in changed.keys() & _BY_NAME:
        changed[field] = {component(name): value for name, value in changed[field].items()}
    if plan := changed.get("plan"):
        jobs = [
            job | {"components": list(map(component, job.get("components", ())))}
            for job in plan.get("jobs", ())
        ]
        changed["plan"] = plan | {"jobs": jobs}
    if refused := changed.get("refused"):
        changed["refused"] = list(map(component, refused))
    if done := changed.get("done"):
        changed["done"] = [job | {"unit": unit(job["unit"])} for job in done]
    if dates := changed.get("calendar"):
        changed["calendar"] = renamed(dates, old, new, has_tags=has_tags)
    return inputs | changed


def shared_with(inputs: Inputs, old: str, new: str) -> Inputs:
    """With the same work for a component that was split from `old`."""
    changed = naming_components(inputs)
    for field in changed.keys() & _BY_NAME:
        changed[field] = changed[field] | (
            {new: changed[field][old]} if old in changed[field] else {}
        )
    if old in changed.get("refused", ()):
        changed["refused"] = [*changed["refused"], new]
    if plan := changed.get("plan"):
        jobs = plan.get("jobs", [])
        twins = [
            job
            | {"components": [new]}
            | ({"cost": job["cost"] / len(named)} if job.get("cost") else {})
            for job in jobs
            if old in (named := job.get("components", ()))
        ]
        changed["plan"] = plan | {"jobs": [*jobs, *twins]}
    return inputs | changed


def within(inputs: Inputs, components: Mapping[str, Mapping[str, Any]]) -> Inputs:
    """Without work on components that have gone, or that no longer have what its task needs."""

    def can(name: str, task: str = "age") -> bool:
        needs = TASKS[task].needs
        return name in components and (needs is None or bool(components[name].get(needs)))

    kept, tasks = dict(inputs), inputs.get("tasks") or {}
    if isinstance(intervals := inputs.get("interval"), dict):
        kept["interval"] = {n: t for n, t in intervals.items() if can(n, tasks.get(n, "age"))}
    if refused := inputs.get("refused"):
        kept["refused"] = list(filter(can, refused)) or None
    if tasks:
        is_mixed = plan_inputs(inputs)["policy"] == MIXED
        kept["tasks"] = {n: task for n, task in tasks.items() if is_mixed and can(n, task)} or None
    if (plan := inputs.get("plan")) and plan.get("jobs"):
        jobs = []
        for job in plan["jobs"]:
            named = job.get("components", [])
            left = [name for name in named if can(name, job.get("task", "age"))]
            if left == named or left:
                jobs.append(job if left == named else job | {"components": left})
        kept["plan"] = plan | {"jobs": jobs}
    return kept
