"""One site's export through Overhaul, and its programme priced under the true lives."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import analytics
from analytics.files.questions import Question
from analytics.records.synthetic import CLOSED, AssetClass, Clock, Job, export_of
from analytics.whole_plant import File, read_plant
from benchmarks.advice.pricing import added_job, cost_of, least_cost_of
from benchmarks.advice.sites import Drawn

Row = dict[str, Any]
_KEPT_WITHIN = 0.1


class Outcome(NamedTuple):
    """The costs are true ones, a day. A site that met a `question` carries on as today."""

    drawn: Drawn
    today: float
    advised: float
    least: float
    metrics: Mapping[str, float]
    changes: int = 0
    lost_jobs: tuple[str, ...] = ()
    question: str = ""

    @property
    def saving(self) -> float:
        return self.today - self.advised


def judged(drawn: Drawn) -> Outcome:
    assets = [(kind, unit) for kind in drawn.site.classes for unit in range(len(kind.uses))]
    today = sum(cost_of(kind, unit, kind.jobs) for kind, unit in assets)
    least = sum(least_cost_of(kind, unit, _service_costs(drawn, kind)) for kind, unit in assets)
    try:
        system, answer = advised_on(drawn)
    except Question as question:
        return Outcome(drawn, today, today, least, {}, question=str(question))
    tasks = answer.tables["intervals"].set_index("component")["task"]
    rows = answer.tables["programme"].to_dict("records")
    changes = [row | {"task": tasks[row["component"]]} for row in rows if row["change"] != "keep"]
    advised = sum(
        cost_of(kind, unit, _jobs_after(drawn, kind, unit, changes, system))
        for kind, unit in assets
    )
    lost = tuple(name for kind in drawn.site.classes for name in _lost_jobs(kind, rows))
    return Outcome(drawn, today, advised, least, answer.metrics, len(changes), lost)


def advised_on(drawn: Drawn) -> tuple[dict[str, Any], analytics.Result]:
    """The planner answers nothing, but gives the cost of a job that the site does not yet run."""
    export = File("orders.csv", export_of(drawn.site, drawn.seed).encode())
    scenario = read_plant([export], today=CLOSED.date()).scenario
    system = scenario["system"]
    for kind in drawn.site.classes:
        for name, part in system["components"].items():
            is_own = part["tags"][0].startswith(f"{kind.prefix}-")
            if is_own and "failure_cost" in part and not part.get("pm_cost"):
                costs = _service_costs(drawn, kind)
                part["pm_cost"] = sum(costs[mode] for mode in _modes_behind(kind, name))
    question = {"analysis": "preventive", "policy": "mixed", "time_unit": scenario["time_unit"]}
    return system, analytics.run(question | {"system": system}, remember=False)


def _service_costs(drawn: Drawn, kind: AssetClass) -> dict[str, float]:
    return {mode.name: drawn.service_costs[kind.name, mode.name] for mode in kind.modes}


def _modes_behind(kind: AssetClass, component: str) -> list[str]:
    """To renew a component whose name holds no part is to renew the whole asset."""
    label = component.partition(": ")[2].casefold()
    every = [mode.name for mode in kind.modes]
    return [name for name in every if name in label] or every


def _jobs_after(
    drawn: Drawn, kind: AssetClass, unit: int, changes: list[Row], system: Mapping[str, Any]
) -> list[Job]:
    jobs = list(kind.jobs)
    for row in changes:
        part = system["components"][row["component"]]
        if not (tag := next((t for t in part["tags"] if t.split()[0] == kind.tag(unit)), None)):
            continue
        is_by_age = row["task"] == "age"
        use = part.get("relative_use", {}).get(tag, 1) if is_by_age else 1
        timing = {"every": row["interval"] / use, "clock": Clock.AGE if is_by_age else Clock.DATE}
        if row["change"] == "add":
            modes = _modes_behind(kind, row["component"])
            jobs.append(added_job(kind, modes, _service_costs(drawn, kind))._replace(**timing))
        else:
            place = kind.jobs.index(_job_meant(kind, row))
            jobs[place] = jobs[place]._replace(**timing)
    return jobs


def _job_meant(kind: AssetClass, row: Row) -> Job:
    """By its words or number. With neither, a planner would know it by its interval."""
    recurring = [job for job in kind.jobs if job.clock is not Clock.CHANCE]
    named = [job for job in recurring if _is_named(job, row)]
    named = named or [
        job for job in recurring if any(name in row["job"].casefold() for name in job.renews)
    ]
    return min(named or recurring, key=lambda job: abs(math.log(job.every / row["interval_today"])))


def _is_named(job: Job, row: Row) -> bool:
    names = job.texts[0].format(tag="").strip(), job.number
    return row["job"].casefold().startswith(tuple(name.casefold() for name in names))


def _lost_jobs(kind: AssetClass, rows: list[Row]) -> Iterator[str]:
    """The routine and required jobs that the programme does not keep at their intervals."""
    own = [row for row in rows if row["class"].startswith(kind.name)]
    for job in (job for job in kind.jobs if not job.renews and job.clock is Clock.DATE):
        meant = [row for row in own if _is_named(job, row)] or [
            row for row in own if not any(_is_named(other, row) for other in kind.jobs)
        ]
        if not any(abs(row["interval"] / job.every - 1) <= _KEPT_WITHIN for row in meant):
            yield f"{kind.name}: {job.texts[0]}"
