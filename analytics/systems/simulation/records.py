"""The flat records that the compiled event loop reads and writes."""

from typing import Any, NamedTuple

import numpy as np

# Arrays of the records below. Compiled code reads their fields as attributes.
Records = Any

# A time is `offset + scale × X`, and a source draws X by its family and `shape`. Times that differ
# only in offset and scale share a source, which keeps a large system within the processor's cache.
# A normal's `shape` is the score at which it is cut off.
FIXED, UNIFORM, EXPONENTIAL, WEIBULL, GAMMA, LOGNORMAL, NORMAL = range(7)
SOURCE = np.dtype([("family", "i4"), ("in_pool", "u4"), ("shape", "f8")])

AGE, BLOCK, BLOCK_TOGETHER, MINIMAL_REPAIR = range(4)

# One for each component. `life` and `repair` are the numbers of sources. Its units are new at a
# random time from `settling` to `settling + spread` before time 0.
PART = np.dtype(
    [
        *((name, "u4") for name in ("life", "repair")),
        *((name, "f8") for name in ("life_offset", "life_scale", "repair_offset", "repair_scale")),
        *((name, "f8") for name in ("interval", "failure_cost", "pm_downtime", "pm_cost")),
        *((name, "f8") for name in ("settling", "spread")),
    ]
)
# One for each component, and a last one for the shutdowns that stop everything together.
TALLY = np.dtype(
    [
        (name, "f8")
        for name in ("failures", "services", "failure_outages", "service_outages", "downtime")
    ]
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

# `stop` is the time of the next service, and `age` the running time at the next failure.
# `ahead` and `behind` link the queue for a crew: a ring through a spare record after the units.
UNIT = np.dtype(
    [
        ("stop", "f8"),
        ("age", "f8"),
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
RUN = np.dtype(
    [
        *((name, "f8") for name in ("own_cost", "downtime", "outages", "down_since")),
        *((name, "u4") for name in ("culprit", "free_crews")),
    ]
)
# The system going down or coming up, by a failure or not, and the component that did it.
CHANGE = np.dtype([("time", "f8"), ("up", "?"), ("failed", "?"), ("part", "i4")], align=True)


class World(NamedTuple):
    """All that the steps of the loop work on. `pools` holds each source's draws."""

    policy: int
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
