"""A planner's ticks and moved stops, carried over to the calendar that an update makes."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

import pandas as pd

from analytics.analyses.calendar import YEAR, spoken
from analytics.errors import ScenarioError
from analytics.failure_data.estimate import rounded
from analytics.paths import with_value
from analytics.records.plant.building import RecordedPlant
from analytics.running import recall
from analytics.units import Units, listed

_SAME_JOB = timedelta(31)
"""A tick says "done by the start", so an order from this long before may be that job."""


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
        booked, unbooked, days = [], [], {}
        for tick in self.before.get("done") or ():
            unit, task = tick["unit"], tick.get("task", "service")
            day = ticked_by.get(unit, self.start)
            if task != "service":
                turn = sum(other == tick for other in kept)
                kept += [tick] if self._is_ahead(unit, task, turn) else []
            elif renewed.get(unit, date.min) >= since:
                booked.append(unit)
            elif new.record["until"] > day:
                unbooked.append(unit)
                self._renew(unit, day)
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

    def _is_ahead(self, unit: str, task: str, turn: int) -> bool:
        """Whether the new calendar would list an inspection or a test that was done early."""
        if (jobs := _jobs(self.before, "done")) is None:
            return True
        dates = jobs["date"][(jobs["unit"] == unit) & (jobs["task"] == task)].tolist()
        return turn >= len(dates) or dates[turn] >= self.start

    def _renew(self, unit: str, day: str) -> None:
        days = (date.fromisoformat(self.start) - date.fromisoformat(day)).days
        age = rounded(days * (Units(self.after["time_unit"]).per_year or YEAR) / YEAR)
        for name, part in self.after["system"]["components"].items():
            if unit in (part.get("tags") or ()) and part.get("ages"):
                path = "system", "components", name, "ages", part["tags"].index(unit)
                self.after = with_value(self.after, path, age)


def _jobs(calendar: Mapping[str, Any], without: str) -> pd.DataFrame | None:
    """None while the plant is unfinished."""
    try:
        return recall({**calendar, "moves": None, without: None}).tables["jobs"]
    except ScenarioError:
        return None


def _stops(
    move: Mapping[str, str], old: pd.DataFrame, new: pd.DataFrame, renewed: Mapping[str, date]
) -> list[str]:
    """The dates that the jobs of a moved stop now have: each the nearest to where it was."""
    jobs = old[old["date"] == move["stop"]]
    jobs = jobs[jobs["task"] == "service"] if (jobs["task"] == "service").any() else jobs
    is_done = jobs["unit"].isin(list(renewed)) & (jobs["number"] == 1)
    same = new.merge(jobs.loc[~is_done, ["unit", "task"]])
    gaps = (pd.to_datetime(same["date"]) - pd.Timestamp(move["stop"])).abs()
    return same["date"][gaps.groupby([same["unit"], same["task"]]).idxmin()].unique().tolist()
