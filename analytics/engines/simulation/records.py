"""The flat records that the compiled event loop reads and writes."""

from typing import Any, NamedTuple

import numpy as np

# Arrays of the records below. Compiled code reads their fields as attributes.
Records = Any


def _record(
    floats: str = "", whole: str = "", places: str = "", flags: str = ""
) -> np.dtype[np.void]:
    """`places` are unsigned, which spares Numba its test for a negative index."""
    kinds = ((floats, "f8"), (whole, "i8"), (places, "u4"), (flags, "?"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# A time is `offset + scale × X`, and a source draws X by its family and `shape`. Times that differ
# only in offset and scale share a source, which keeps a large system within the processor's cache.
# A normal's `shape` is the score at which it is cut off.
FIXED, UNIFORM, EXPONENTIAL, WEIBULL, GAMMA, LOGNORMAL, NORMAL = range(7)
SOURCE = np.dtype([("family", "i4"), ("in_pool", "u4"), ("shape", "f8")])

# A unit's next event. The first two start it running, and each STOPS is a service falling due.
REPAIRED, RENEWED, FAILS, FOUND = range(4)
STOPS_RUNNING, STOPS_IN_REPAIR, STOPS_WAITING, STOPS_HIDDEN, STOPS_WITHOUT_PART = range(4, 9)

# Inspections go by a unit's age too.
AGE, BLOCK = range(2)
STAGGERED, TOGETHER, SPREAD = range(3)

# One for each component. `life` and `repair` are the numbers of sources. Its units are new at a
# random time from `settling` to `settling + spread` before time 0. A repair `leaves` a share of
# the virtual age, and what happened more running time ago than `memory` no longer shows in that.
PART = np.dtype(
    [
        *((name, "u4") for name in ("life", "repair")),
        *((name, "f8") for name in ("life_offset", "life_scale", "repair_offset", "repair_scale")),
        *((name, "f8") for name in ("interval", "failure_cost", "pm_downtime", "pm_cost")),
        *((name, "f8") for name in ("settling", "spread", "leaves", "memory")),
        ("policy", "i8"),
    ]
)
# One for each component, and a last one for the shutdowns that stop everything together.
TALLY = _record(
    "failures services inspections failure_outages service_outages downtime demands stockouts"
)

# The diagram written out as a tree: the units first, then the modules.
# A vote's `spare` counts its working children beyond those it needs, and is negative when it is
# down. A decision's child has `asked`, the test about it on the decision's current path, or NONE.
# A decision's children follow each other from `first_child`, which is NONE for a vote.
NONE = -1
NODE = np.dtype(
    [(name, "i4") for name in ("parent", "spare", "first_child", "asked", "up")], align=True
)
# Tests 0 and 1 are the answers DOWN and UP. `then` holds the next test if down, and if up.
TEST = np.dtype([("variable", "i4"), ("then", "i4", 2)], align=True)

# `stop` is the time of the next service, and `age` the running time at the next failure. Repairs
# have `undone` some of that since it was new, and the rest is its virtual age.
# `ahead` and `behind` link the queue for a crew: a ring through a spare record after the units.
UNIT = np.dtype(
    [
        ("stop", "f8"),
        ("age", "f8"),
        ("undone", "f8"),
        ("fails_at", "f8"),
        ("part", "u4"),
        ("event", "i4"),
        ("ahead", "u4"),
        ("behind", "u4"),
    ],
    align=True,
)
# A place in the tournament that finds the unit with the soonest event. The unit's number is a
# float, because the compiler chooses between floats without a branch.
ENTRY = np.dtype([("time", "f8"), ("unit", "f8")])

# A run's totals, then its state: since when the system is down, and the tally that is to blame.
# Only the loop for coupled units keeps the second line.
RUN = np.dtype(
    [
        *((name, "f8") for name in ("own_cost", "downtime", "outages", "down_since")),
        *((name, "f8") for name in ("lost", "first_outage", "output", "test_shift")),
        *((name, "u4") for name in ("culprit", "free_crews")),
        ("number", "i8"),
    ]
)
# The system going down or coming up, by a failure or not, and the component that did it.
CHANGE = np.dtype([("time", "f8"), ("up", "?"), ("failed", "?"), ("part", "i4")], align=True)


class World(NamedTuple):
    """All that the steps of the loop work on. `pools` holds each source's draws."""

    schedule: int
    crews: int
    sources: Records
    pools: Records
    parts: Records
    all_up: Records
    nodes: Records
    tests: Records
    leaves: Records
    units: Records
    contest: Records
    runs: Records
    tallies: Records
    changes: Records


# One for each component. `lead` is the number of a source, or NONE if it needs no parts. Each
# part on order has a slot in the tournament, after the units. From `first_order + on_order`, the
# orders' `spare_slot`s are the component's free ones. Its units queue through a ring of their own.
# A common cause `strikes` so many units.
RULES = _record(
    "test_interval test_offset lead_offset lead_scale warning_time detection inspection_cost",
    "lead stock first_order on_shelf on_order surplus strikes",
)
ORDER = _record(whole="part spare_slot")

# One for each unit. What is left of its life and interval is counted at full pace, and its
# `use` multiplies its pace. It ages with
# `member`, which is NONE for a shared unit; `holders` lists every member that needs it. It is
# `born` at `first_age`, and under a spread schedule its first service is `turn` of the way round.
# While it `is_listed` its services follow the dates from `next_date`, and if it `holds_dates` they
# do so after a failure too, but for those that find it `too_young`. Its `first_inspection` is the
# next multiple of the interval that it is due for. An inspection that finds a fault calls for a
# part, and the unit runs on while it `awaits_part`.
STATE = _record(
    "use pace life_left interval_left since gain born first_age turn too_young first_inspection",
    "member first_date next_date",
    "first_holder end_holder",
    "is_overdue was_hidden is_first_life is_listed holds_dates has_failed awaits_part has_part",
)
MEMBER = _record("ready_since", "entry", "group first_unit end_unit", "is_running")
GROUP = _record("ageing start_failure", "running", "first_member end_member")

JUNCTION = _record(whole="k running", places="first_input end_input", flags="is_series")
LEVEL = _record("time output")
# At evenly spaced times from 0 to the horizon, and one more: the changes since the time before.
POINT = _record("down failures")
# A listed service. Each unit's are in order, and end with one that never comes. Those of one `stop`
# pay one set-up between them, and one in a shutdown keeps nothing waiting.
DATE = _record("time", "stop", flags="is_in_shutdown")
# The columns of the books, which have a row for each of some equal periods.
BOOKED_COSTS = ("services_cost", "checks_cost", "failures_cost", "outages_cost")
SERVICES_COST, CHECKS_COST, FAILURES_COST, OUTAGES_COST, FAILURES, SERVICES = range(6)
PERIODS_A_YEAR = 24


class Extras(NamedTuple):
    """What coupled units add. `flows` holds each unit's capacity, then each junction's flow.

    `books` adds up all the runs, and `by_year` has each run's own cost. Both may be empty.
    """

    rests: bool
    test_spread: float
    rules: Records
    orders: Records
    states: Records
    holders: Records
    members: Records
    member_units: Records
    groups: Records
    junctions: Records
    inputs: Records
    flows: Records
    levels: Records
    time_down: Records
    blame: Records
    curve: Records
    curve_step: float
    dates: Records
    is_stop_paid: Records
    setup_cost: float
    outage_cost: float
    downtime_cost: float
    books: Records
    by_year: Records
    period: float
