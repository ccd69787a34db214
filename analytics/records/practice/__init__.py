"""What a site does today, as its work orders show it, and so what each life is counted from.

`watching` keeps the time in which failures were logged, and `meters` puts it on each asset's own
clock. `modes` splits the failures. `series` groups the planned orders into jobs, and `roles` says
what each does, by its `wording` and by the `wear` that shows when lives are counted from it.
"""

from analytics.records.practice.modes import is_mixed
from analytics.records.practice.reading import Practice, chief_jobs, practice_of
from analytics.records.practice.roles import ROLES, Duty
from analytics.records.practice.series import Series

__all__ = ["ROLES", "Duty", "Practice", "Series", "chief_jobs", "is_mixed", "practice_of"]
