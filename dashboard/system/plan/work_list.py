"""The plan itself: a row for each part that has work to be done."""

import math
from typing import Any, cast

import pandas as pd
import streamlit as st

from analytics import Result
from analytics.analyses.preventive import Preventive, how_often
from analytics.model import TASKS, Job, Plan
from analytics.units import Kind, Measure, Units, listed
from dashboard.outputs.markup import escape
from dashboard.outputs.table import show_measured

_MEASURES = {
    "part": Measure("Part", Kind.TEXT),
    "task": Preventive.measure("task"),
    "every": Measure("How often", Kind.TEXT),
    "next_due": Measure(
        "Next due", Kind.TEXT, help="For the first of its units, by their ages.", absent=""
    ),
    "saving": Preventive.measure("saving"),
}


def show_work(result: Result) -> None:
    scenario, plan = cast(Preventive, result.scenario), result.tables["intervals"]
    parts = plan.to_dict("records")
    rows = [_task(scenario, part) for part in parts if part["task"] != "none"]
    rows += [_test(scenario, part) for part in parts if part.get("test_interval", 0) > 0]
    rows += [_routine(scenario, job) for job in (result.plan or Plan()).routines]
    if not rows:
        return
    table = pd.DataFrame(rows).sort_values("saving", ascending=False, kind="stable")
    table = table.dropna(axis="columns", how="all")
    show_measured(table, {n: m for n, m in _MEASURES.items() if n in table}, scenario.labels)
    idle = [
        p["component"] for p in parts if p["task"] == "none" and not p.get("test_interval", 0) > 0
    ]
    notes = [f"Repaired on failure only: {listed(idle, most=4)}."] if idle else []
    if result.basis == "simulated" and "saving" in table:
        notes.append("The savings are simulated, and one too small to measure is left blank.")
    if notes:
        st.caption(escape(" ".join(notes)))


def _task(scenario: Preventive, part: dict[Any, Any]) -> dict[str, Any]:
    interval = part.get("rounded_interval") or float(f"{part['interval']:.6g}")
    return {
        "part": _name(part),
        "task": TASKS[part["task"]].title_for(scenario.system.components[part["component"]]),
        "every": f"Every {how_often(scenario, interval)}",
        "next_due": _due(scenario.labels, part.get("next_due", math.nan)),
        "saving": part["saving"],
    }


def _test(scenario: Preventive, part: dict[Any, Any]) -> dict[str, Any]:
    chosen, given = (
        part["test_interval"],
        scenario.system.components[part["component"]].test_interval,
    )
    was = f", not {scenario.labels.time(given)}" if given and given != chosen else ""
    test = TASKS["test"]
    every = how_often(scenario, float(f"{chosen:.6g}"), test.verb)
    row = {"part": _name(part), "task": test.title, "every": f"Every {every}{was}"}
    return row | {"saving": part["test_saving"]}


def _routine(scenario: Preventive, job: Job) -> dict[str, Any]:
    return {
        "part": listed(job.components, 3) or "The whole plant",
        "task": job.name or job.kind.title,
        "every": f"Every {how_often(scenario, job.interval)}",
        "saving": math.nan,
    }


def _name(part: dict[Any, Any]) -> str:
    return part["component"] + (f" × {part['units']:,}" if part["units"] > 1 else "")


def _due(units: Units, time: float) -> str | None:
    if math.isnan(time):
        return None
    return "Now" if time == 0 else f"{'In' if time > 0 else 'Overdue by'} {units.time(abs(time))}"
