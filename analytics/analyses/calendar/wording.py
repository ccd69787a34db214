"""The calendar in a sentence, and what to mind in it."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from analytics.analyses.calendar.dating import as_due
from analytics.analyses.calendar.inputs import CalendarInputs
from analytics.analyses.calendar.turns import Turns
from analytics.analyses.programme import Programme
from analytics.analyses.saving.comparison import Saving
from analytics.analyses.saving.wording import saving_sentence, stopped_sentence
from analytics.model import TASKS, System
from analytics.model.assets import mode_of
from analytics.model.routine import WHOLE_PLANT
from analytics.model.tasks import Routine
from analytics.model.timetable import Timetable, Unit
from analytics.units import counted, listed, spoken

_VERBS = {task.work: task.verb for task in TASKS.values()}
_NOUNS = {"routine": "routine job"}


def work_in(system: System, row: Mapping[Any, Any]) -> str:
    """For a row of the jobs. One with no name says which failure mode it is for."""
    task, component = row["task"].capitalize(), row["component"]
    asset = system.classes.get(component)
    return row.get("job") or (f"{task} of {mode_of(component, asset)}" if asset else task)


def summary(
    inputs: CalendarInputs,
    units: list[Unit],
    jobs: pd.DataFrame,
    metrics: Mapping[str, Any],
    saving: Saving | None,
    programme: Programme | None,
) -> str:
    def money(amount: float) -> str:
        return inputs.labels.money(float(f"{amount:.3g}"))

    span, cost = counted(inputs.years, "year"), money(metrics["total_cost"])
    is_priced = bool(metrics["total_cost"] or metrics["baseline_total_cost"])
    if jobs.empty:
        text = f"Nothing falls due in {span}."
        text += f" Expect to spend {cost} in that time." * is_priced
        text += _why_nothing(inputs, units, saving) if saving else ""
    else:
        counts = jobs["task"].value_counts()
        work = listed([counted(int(counts[w]), _NOUNS.get(w, w)) for w in _VERBS if w in counts])
        text = f"{_next_up(jobs)} Over {span}, {work} fall due"
        text += f". Expect to spend {cost} in all" * is_priced
        text = text.replace(" fall due", " falls due") if len(jobs) == 1 else text
        idle = money(metrics["baseline_total_cost"])
        is_told = idle != cost and saving is None  # one rival is enough for a sentence
        text += f", against {idle} with no service." if is_told else "."
        if is_told and metrics["baseline_total_cost"] < metrics["total_cost"]:
            text += " That counts nothing for failures prevented after those years."
    if any(unit.is_age_assumed for unit in _ageing(units)):
        text += f" {'Some' if any(u.part.ages for u in units) else 'The'} ages are assumed."
    if saving is None:
        return text
    lead = (programme and programme.lead) or saving_sentence(inputs, saving)
    changes = (programme and programme.sentence) or stopped_sentence(saving)
    return " ".join(filter(None, [lead, changes, text]))


def _why_nothing(inputs: CalendarInputs, units: list[Unit], saving: Saving) -> str:
    """An empty calendar should still say where to look."""
    ageing = {unit.component: unit.part.life.ageing for unit in units}
    if {"rising", "humped"} & set(ageing.values()):
        return ""
    text = " No part wears out, so repair each when it fails."
    if inputs.system.other_work_cost:  # which may be why none does
        text = " No part shows wear."
    table = saving.table[saving.table["plan_cost_rate"] > 0]
    dearest = table.nlargest(3, "plan_cost_rate")["component"].tolist()
    if len(table) > len(dearest):
        text += f" Failures cost most in {listed(dearest)}."
    if any(ageing.get(name) == "falling" for name in dearest):
        text += " Many come soon after the last, so look for repairs that do not hold."
    return text


def _next_up(jobs: pd.DataFrame) -> str:
    """Routine work is no news, unless there is nothing else."""
    is_routine = jobs["task"] == Routine.work
    jobs = jobs if is_routine.all() else jobs[~is_routine]
    overdue = jobs[jobs["overdue"]]
    if len(overdue):
        names, date = listed(overdue["unit"].unique().tolist(), 3), spoken(overdue["date"].iloc[0])
        return (
            f"Overdue: service {names}, {'from' if overdue['date'].nunique() > 1 else 'on'} {date}."
        )
    date, task = jobs["date"].iloc[0], jobs["task"].iloc[0]
    jobs = jobs[(jobs["date"] == date) & (jobs["task"] == task)]
    if task == Routine.work and "job" in jobs and (job := jobs["job"].iloc[0]):
        names = listed(jobs["unit"][jobs["job"] == job].unique().tolist(), 3)
        return f"Next: “{job}” for {names} on {spoken(date)}."
    names = listed(jobs["unit"].unique().tolist(), 3)
    return f"Next: {_VERBS[task]} {names} on {spoken(date)}."


def _ageing(units: list[Unit]) -> list[Unit]:
    """Those whose age makes a difference."""
    return [u for u in units if u.part.life.ageing != "constant" or u.is_serviced]


def _names(units: Iterable[Unit]) -> str:
    return listed(list(dict.fromkeys(unit.name for unit in units)), 4)


def cautions(inputs: CalendarInputs, timetable: Timetable) -> Iterator[str]:
    units = timetable.units
    if assumed := dict.fromkeys(u.component for u in _ageing(units) if u.is_age_assumed):
        guess = "new" if inputs.unknown_ages == "new" else "spread evenly over their cycle"
        yield f"Units with no age are assumed to be {guess}. Give ages for {listed(list(assumed))}."
    yield from _about_dates(inputs, timetable)
    yield from _about_backups(inputs, timetable)
    if timetable.idle_moves:
        dates = listed([spoken(date) for date in timetable.idle_moves])
        yield f"moves: no stop falls on {dates}, so nothing was moved from there."
    known = {WHOLE_PLANT, *(name for unit in units for name in (unit.name, unit.asset))}
    if unknown := {job.unit for job in inputs.done or ()} - known:
        yield f"done: no unit is called {listed(sorted(unknown))}, so that was left out."
    if timetable.plan.is_one_cycle:
        yield (
            f"schedule: the dates follow each unit's age, not the {timetable.plan.schedule} "
            "schedule. A set-up cost or shutdowns bring jobs together."
        )
    yield from _about_standby(units)


def _about_dates(inputs: CalendarInputs, timetable: Timetable) -> Iterator[str]:
    services, shutdowns = list(as_due(timetable)), inputs.shutdown_days
    outside = [
        (d.unit, day) for d, day in services if d.unit.place.is_vital and day not in shutdowns
    ]
    if shutdowns and (beyond := [unit for unit, day in outside if day > shutdowns[-1]]):
        yield (
            f"No shutdown is listed after {spoken(max(inputs.shutdowns or ()))}, so later "
            f"services of {_names(beyond)} fall on any day."
        )
    if shutdowns and (between := [unit for unit, day in outside if day < shutdowns[-1]]):
        yield f"moves: {_names(between)} would stop the plant outside a shutdown."
    ages = [(due.unit, day - due.day_aged(0)) for due, day in services if day > due.day]
    longest = inputs.max_interval or float("inf")
    if barred := [unit for unit, age in ages if age * unit.ageing > longest]:
        yield f"max_interval: on these dates {_names(barred)} would run longer than is allowed."
    elif late := [unit for unit, age in ages if age > 1.5 * unit.interval + 1]:
        yield f"These dates leave {_names(late)} more than half an interval overdue."
    if inputs.min_availability and (timetable.keeps_dates or inputs.moves):
        yield "The availability target sets the intervals, but is not checked again on these dates."


def _about_backups(inputs: CalendarInputs, timetable: Timetable) -> Iterator[str]:
    turns, clashing = Turns(timetable.services), []
    if crowded := [n for n in turns.at_once.values() if n > 1]:
        yield f"Some backups are too many to take turns singly: up to {max(crowded)} go at once."
    for day, units in timetable.stops().items() if inputs.moves else ():
        if day not in inputs.shutdown_days and not any(unit.stops_plant for unit in units):
            for unit in (unit for unit in units if unit.days_out or timetable.keeps_dates):
                clashing += [] if turns.is_free([unit], day) else [unit]
                turns.book(unit, day)
    if clashing:
        uncounted = " The budget does not count the stoppage that this may bring."
        clash = f"moves: {_names(clashing)} would be out together with a backup."
        yield clash + (uncounted if inputs.system.is_plain else "")


def _about_standby(units: list[Unit]) -> Iterator[str]:
    slowed = {u.component: None for u in units if u.place.pace < 0.995 and not u.task.on_dates}
    if slowed:
        yield (
            f"Dates for {listed(list(slowed))} assume that each standby unit runs its "
            "usual share of the time, with copies sharing alike. Go by the hour meters."
        )
