"""What a calendar is asked with."""

import datetime
import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from analytics.errors import ScenarioError, quoted
from analytics.fields import Duration, Model, Money, Name, Share
from analytics.model.questions import POLICY_HELP, Policy, SearchScenario
from analytics.model.timetable import YEAR
from analytics.units import Units

MAX_JOBS = 250_000
MAX_CHANGES = 2_000
# Not today's date: a calendar that was saved must still open once its start has gone by.
FIRST_DATE, LAST_DATE = datetime.date(2026, 1, 1), datetime.date(2199, 12, 31)


def _iso_date(value: Any) -> str:
    text = value.isoformat() if type(value) is datetime.date else value
    if not (isinstance(text, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", text)):
        raise ScenarioError(f"must be a date such as 2027-01-31, not {quoted.repr(value)}")
    try:
        date = datetime.date.fromisoformat(text)
    except ValueError:
        raise ScenarioError(f"{text} is not a day of the calendar") from None
    if date < FIRST_DATE:
        raise ScenarioError(f"{text} is in the past")
    if date > LAST_DATE:
        raise ScenarioError(f"must not be after {LAST_DATE}")
    return text


Date = Annotated[str, BeforeValidator(_iso_date)]


class Move(Model):
    stop: Date = Field(title="Stop", description="The date that the calendar gives the stop.")
    to: Date = Field(title="Moved to", description="The date that you give it.")


class Done(Model):
    unit: str = Field(max_length=220, title="Unit", description="Its tag, or a name as listed.")
    task: Literal["service", "inspection", "test", "routine"] = Field(
        "service", title="Task", description="The unit's next job of this kind is done."
    )
    job: Name | None = Field(None, title="Job", description="Which of its jobs, by name.")


class Dating(Model):
    """All that decides the dates of a plan's jobs."""

    start: Date = Field(
        title="Start", description="The first day, such as 2027-01-31. Ages are as of this day."
    )
    setup_cost: Money | None = Field(
        None,
        title="Set-up cost",
        description="The part of each service cost that jobs in one stop pay only once. Give it, "
        "even as 0, to have services grouped.",
    )
    shutdowns: list[Date] | None = Field(
        None,
        max_length=MAX_CHANGES,
        title="Shutdowns",
        description="Days when the plant stops anyway. A unit that it cannot run without is "
        "serviced only then.",
    )
    unknown_ages: Literal["new", "spread"] = Field(
        "new",
        title="Units with no age",
        description="What to assume: that they are new, or spread evenly over their service "
        "interval (over their mean life, if they have none).",
    )
    moves: list[Move] | None = Field(
        None, max_length=MAX_CHANGES, title="Moved stops", description="Other stops stay put."
    )
    done: list[Done] | None = Field(
        None,
        max_length=MAX_CHANGES,
        title="Jobs done",
        description="Done and paid for by the start. A unit that was serviced starts as new.",
    )

    @model_validator(mode="after")
    def _has_dates_in_order(self) -> Self:
        dates: dict[tuple[str | int, ...], str] = {
            **{("shutdowns", n): date for n, date in enumerate(self.shutdowns or ())},
            **{("moves", n, "to"): move.to for n, move in enumerate(self.moves or ())},
        }
        for path, date in dates.items():
            if date < self.start:
                raise ScenarioError(f"{date} is past: the calendar starts on {self.start}", *path)
        return self

    def day_of(self, date: str) -> int:
        return (datetime.date.fromisoformat(date) - datetime.date.fromisoformat(self.start)).days

    @property
    def shutdown_days(self) -> list[int]:
        return sorted(set(map(self.day_of, self.shutdowns or ())))


class CalendarDates(Dating):
    """For another question that is to follow a calendar."""

    max_interval: Duration | None = Field(
        None,
        title="Longest interval allowed",
        description="No shared stop may put a job beyond it.",
    )


DATING_INPUTS = tuple(CalendarDates.model_fields)


class CalendarInputs(Dating, SearchScenario):
    policy: Policy = Field("mixed", title="Policy", description=POLICY_HELP)
    years: int = Field(5, ge=1, le=50, title="Years", description="Each has 365 days.")
    discount_rate: Share = Field(
        0.0, title="Discount rate", description="How much less a cost counts for each year ahead."
    )
    site: str | None = Field(
        None,
        max_length=200,
        title="Site",
        description="Goes into exported jobs and their ids, to keep two plants' jobs apart.",
    )

    @model_validator(mode="after")
    def _has_a_clock(self) -> Self:
        if not self.labels.per_year:
            reason = "must be second, minute, hour, day, week, month or year, to give dates"
            raise ScenarioError(reason, "time_unit")
        return self

    @property
    def day(self) -> float:
        return day_in(self.labels)

    @property
    def horizon(self) -> int:
        return YEAR * self.years


def day_in(units: Units) -> float:
    """In their unit of time."""
    return (units.per_year or YEAR) / YEAR
