"""The one road from work orders to lives, which both a fit and a plant take.

`work` picks the orders that happened, and `classes` says which assets are alike. `following` takes
each unit through its orders by the rules in `spells`, on a meter's `clock` if there is one.
 `bad_actors` finds the units that fail more
than their class explains.
"""

from analytics.records.lives.bad_actors import compared
from analytics.records.lives.classes import GROUPINGS
from analytics.records.lives.clock import Clock
from analytics.records.lives.following import OTHER, Followed, Naming, follow
from analytics.records.lives.spells import (
    END,
    EVENT_CODES,
    FAILURE,
    IGNORE,
    INSTALL,
    PLANNED,
    spells_of,
)
from analytics.records.lives.work import Work, day_of, moment_in, seconds_in, work_in
from analytics.units.periods import DAY

__all__ = [
    "DAY",
    "END",
    "EVENT_CODES",
    "FAILURE",
    "GROUPINGS",
    "IGNORE",
    "INSTALL",
    "OTHER",
    "PLANNED",
    "Clock",
    "Followed",
    "Naming",
    "Work",
    "compared",
    "day_of",
    "follow",
    "moment_in",
    "seconds_in",
    "spells_of",
    "work_in",
]
