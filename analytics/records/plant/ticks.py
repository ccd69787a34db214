"""A planner's ticks and moved stops, carried over to the calendar that an update makes."""

import math
from collections import Counter
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any, cast

import pandas as pd

from analytics.analyses.calendar import YEAR, Calendar, spoken, unit_names
from analytics.errors import ScenarioError
from analytics.failure_data.estimate import rounded
from analytics.model import MAIN_TASKS
from analytics.model.tasks import Routine
from analytics.paths import with_value
from analytics.records.plant.building import RecordedPlant
from analytics.running import recall
from analytics.units import Units, listed

_SAME_JOB = timedelta(31)
"""A tick says "done by the start", so an order from this long before may be that job."""
_NEXT_ROUND = 0.25
"""Of its interval: a routine job that was last done this much later was done again."""


class Carrying:
    """`before` and `after` are a calendar's data around an update. `changes` is added to."""

    def __init__(
        self, before: Mapping[str, Any], after: dict[str, Any], changes: list[str]
    ) -> None:
        self.before, self.changes, self.start = before, changes, after["start"]
        ahead = [day for day in after.get("shutdowns") or () if day >= self.start]
        self.after: dict[str, Any] = with_value(after, ("shutdowns",), ahead or None)

    def ticks(
        self, renewed: Mapping[str, date], ticked_by: Mapping[str, str], new: RecordedPlant
    ) -> dict[str, str]:
        """A service's tick stays until the records show that job, or pass the day it was made by.

        Returns that day for each tick that stays.
        """
        since = date.fromisoformat(self.before.get("start", self.start)) - _SAME_JOB
        kept: list[dict[str, str]] = []
        booked, unbooked, days, turns = [], [], {}, Counter[tuple[str, str, str | None]]()
        for tick in self.before.get("done") or ():
            unit, task = tick["unit"], tick.get("task", "service")
            day = ticked_by.get(unit, self.start)
            if task != "service":
                turns[work := (unit, task, tick.get("job"))] += 1
                kept += [tick] if self._is_ahead(*work, turns[work] - 1) else []
            elif all(renewed.get(tag, date.min) >= since for tag in self._tags_under(tick)):
                booked.append(unit)
            elif new.record["until"] > day:
                unbooked.append(unit)
                self._renew(self._tags_under(tick), day)
            else:
                kept.append(tick)
                days[unit] = day
        self.after = with_value(self.after, ("done",), kept or None)
        told = {
            "The records now show the job that you ticked for {}.": booked,
            "The records have no order for the job that you ticked for {}. Its age counts from "
            "your tick.": unbooked,
            "Your tick stays for {}, as the records do not show that job yet.": [
                unit for unit in days if unit not in ticked_by
            ],
        }
        self.changes += [text.format(listed(units)) for text, units in told.items() if units]
        return days

    def moves(self, renewed: Mapping[str, date]) -> None:
        """A move names its stop by a date, which a new fit shifts. So follow the stop's jobs."""
        moves = self.before.get("moves") or []
        ahead = [move for move in moves if move["to"] >= self.start]
        old, new = (_jobs(data, "moves") if ahead else None for data in (self.before, self.after))
        followed, lost = dict[str, str](), [move["to"] for move in moves if move not in ahead]
        for move in ahead:
            stops = (
                [move["stop"]] if old is None or new is None else _stops(move, old, new, renewed)
            )
            followed |= {stop: move["to"] for stop in stops if stop not in followed}
            lost += [] if stops else [move["to"]]
        moves = [{"stop": stop, "to": to} for stop, to in followed.items() if stop != to]
        self.after = with_value(self.after, ("moves",), moves or None)
        if lost:
            self.changes.append(
                f"The stop that you moved to {listed(list(map(spoken, lost)))} is past, or its "
                "work is no longer due."
            )

    def _is_ahead(self, unit: str, task: str, job: str | None, turn: int) -> bool:
        """Whether the new calendar would list a check or a routine job that was done early."""
        if (jobs := _jobs(self.before, "done")) is None:
            return True
        is_meant = ((jobs["unit"] == unit) | (jobs["tag"] == unit)) & (jobs["task"] == task)
        if job and "job" in jobs:
            is_meant &= jobs["job"] == job
        dates = jobs["date"][is_meant].unique().tolist()
        if task == Routine.work and turn < self._rounds_booked(unit, job):
            return False
        return turn >= len(dates) or dates[turn] >= self.start

    def _rounds_booked(self, asset: str, name: str | None) -> int:
        """How many more times the records now show a routine job on an asset."""
        old, new = (
            next((j for j in _jobs_called(data, name) if asset in (j.get("since") or ())), None)
            for data in (self.before, self.after)
        )
        if not (old and new):
            return 0
        passed = self._time_since(self.before.get("start", self.start))
        later = old["since"][asset] + passed - new["since"][asset]
        return math.ceil(later / old["interval"] - _NEXT_ROUND)

    def _tags_under(self, tick: Mapping[str, str]) -> list[str]:
        """A service's tick names one unit, or an asset and so the modes that its job renews."""
        unit, parts = tick["unit"], self.before.get("system", {}).get("components", {})
        jobs = _jobs_called(self.before, tick.get("job"))
        names = [name for job in jobs for name in job.get("components", ())] or list(parts)
        tags = [tag for name in names for tag in parts.get(name, {}).get("tags") or ()]
        modes = [] if unit in tags else [tag for tag in tags if _is_of(tag, unit)]
        return modes or [unit]

    def _time_since(self, day: str) -> float:
        days = (date.fromisoformat(self.start) - date.fromisoformat(day)).days
        return days * (Units(self.after["time_unit"]).per_year or YEAR) / YEAR

    def _renew(self, tags: list[str], day: str) -> None:
        system, passed, renewed = self.after["system"], self._time_since(day), {}
        for name, part in system["components"].items():
            for tag in set(tags) & set(part.get("tags") or ()):
                renewed[name] = tag
                if part.get("ages"):
                    age = rounded(passed * (part.get("relative_use") or {}).get(tag, 1))
                    path = "system", "components", name, "ages", part["tags"].index(tag)
                    self.after = with_value(self.after, path, age)
        for number, job in enumerate(system.get("jobs") or ()):
            own = [renewed.get(name, "") for name in job.get("components", ())]
            for asset in (
                job.get("since") or () if job.get("task", Routine.name) in MAIN_TASKS else ()
            ):
                if all(_is_of(tag, asset) for tag in own):
                    place = "system", "jobs", number, "since", asset
                    self.after = with_value(self.after, place, rounded(passed))


def _is_of(tag: str, asset: str) -> bool:
    return f"{tag} ".startswith(f"{asset} ")


def _jobs_called(calendar: Mapping[str, Any], name: str | None) -> list[dict[str, Any]]:
    jobs = calendar.get("system", {}).get("jobs") or ()
    return [job for job in jobs if name and job.get("name") == name]


def _jobs(calendar: Mapping[str, Any], without: str) -> pd.DataFrame | None:
    """With each unit's own `tag` beside its asset's. None while the plant is unfinished."""
    try:
        result = recall({**calendar, "moves": None, without: None})
    except ScenarioError:
        return None
    jobs, names = result.tables["jobs"], unit_names(cast(Calendar, result.scenario).system)
    rows = zip(jobs["component"], jobs["unit"], strict=True)
    return jobs.assign(tag=[names.get(row, row[1]) for row in rows])


def _stops(
    move: Mapping[str, str], old: pd.DataFrame, new: pd.DataFrame, renewed: Mapping[str, date]
) -> list[str]:
    """The dates that the jobs of a moved stop now have: each the nearest to where it was."""
    jobs = old[old["date"] == move["stop"]]
    jobs = jobs[jobs["task"] == "service"] if (jobs["task"] == "service").any() else jobs
    is_done = jobs["tag"].isin(list(renewed)) & (jobs["number"] == 1)
    same = new.merge(jobs.loc[~is_done, ["tag", "task"]].drop_duplicates())
    gaps = (pd.to_datetime(same["date"]) - pd.Timestamp(move["stop"])).abs()
    return same["date"][gaps.groupby([same["tag"], same["task"]]).idxmin()].unique().tolist()
