"""What is due when, and what will it cost?

`plan` fetches the tasks and intervals, and `units` hands them to each unit, knowing its `places`.
`dating` lists the work, and `costing` prices it. Times inside are in days from the start.
"""

from analytics.analyses.calendar.scenario import Calendar

__all__ = ["Calendar"]
