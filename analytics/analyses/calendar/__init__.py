"""What is due when, and what will it cost?

`plan` fetches the plan, and `dating` makes a timetable of it, with `grouping` to share stops and
`turns` for backups. Times inside are in days from the start.
"""

from analytics.analyses.calendar.exports import EXPORTS
from analytics.analyses.calendar.inputs import DATING_INPUTS, FIRST_DATE, LAST_DATE, MAX_JOBS
from analytics.analyses.calendar.scenario import Calendar
from analytics.analyses.calendar.starting import (
    UnitRecord,
    as_calendar,
    brought_forward,
    staleness,
    time_run,
    unit_records,
    with_edits,
    with_records,
)
from analytics.analyses.calendar.ticking import ticks_for, unit_names
from analytics.analyses.calendar.wording import work_in
from analytics.engines.forecast import COST_CAUSES
from analytics.model.timetable import YEAR
from analytics.units import spoken

__all__ = [
    "COST_CAUSES",
    "DATING_INPUTS",
    "EXPORTS",
    "FIRST_DATE",
    "LAST_DATE",
    "MAX_JOBS",
    "YEAR",
    "Calendar",
    "UnitRecord",
    "as_calendar",
    "brought_forward",
    "spoken",
    "staleness",
    "ticks_for",
    "time_run",
    "unit_names",
    "unit_records",
    "with_edits",
    "with_records",
    "work_in",
]
