"""What is due when, and what will it cost?

`plan` fetches the tasks and intervals, and `units` hands them to each unit, knowing its `places`.
`jobs` dates the work, with `grouping` to share stops and `turns` to keep backups apart. `budget`
prices it, from the `expected` events and their simulated `spread`. Times inside are in days.
"""

from analytics.systems.calendar.scenario import Calendar

__all__ = ["Calendar"]
