"""Whose event is next, and whether the system works."""

from typing import Any

import numpy as np

from analytics.engines.simulation.kernel.compiling import step
from analytics.engines.simulation.records import (
    NONE,
    Records,
)


@step
def as_index(number: Any) -> int:
    """Signed, to mix with other whole numbers, and yet known to the compiler not to be negative."""
    return int(np.int64(np.uint32(number)))


@step
def schedule(contest: Records, unit: int, time: float) -> tuple[float, int]:
    """Set a unit's next event, and return the soonest of all with its unit.

    Entry i holds the sooner of entries 2i and 2i + 1, and the second half holds the units. Unlike
    a heap's, this climb has no branch for the processor to guess wrong. Here and elsewhere, an
    unsigned index spares Numba its test for a negative one.
    """
    one, place = np.uint64(1), np.uint64(len(contest) // 2 + unit)
    contest[place].time, winner = time, float(unit)
    while place > one:
        rival_time, rival = contest[place ^ one].time, contest[place ^ one].unit
        winner = rival if rival_time < time else winner
        time = min(time, rival_time)
        place >>= one
        contest[place].time, contest[place].unit = time, winner
    return time, int(winner)


@step
def climb(nodes: Records, tests: Records, leaf: int, up: bool) -> tuple[bool, int]:
    """Pass a unit's change upwards. Returns whether it reached the top, and the steps taken."""
    child, steps = nodes[np.uint32(leaf)], 0
    while True:
        child.up = up
        if child.parent == NONE:
            return True, steps
        parent = nodes[np.uint32(child.parent)]
        steps += 1
        if parent.first_child == NONE:
            parent.spare += 2 * up - 1
            if parent.spare != up - 1:
                return False, steps
        elif child.asked == NONE:
            return False, steps
        else:
            # Move the path onto the other branch, only as far as where the two meet again.
            old, new = tests[child.asked].then[1 - up], tests[child.asked].then[int(up)]
            while old != new and max(old, new) > 1:
                steps += 1
                if tests[old].variable <= tests[new].variable:
                    other = nodes[parent.first_child + tests[old].variable]
                    other.asked, old = NONE, tests[old].then[other.up]
                else:
                    other = nodes[parent.first_child + tests[new].variable]
                    other.asked, new = new, tests[new].then[other.up]
            if old == new:
                return False, steps
        child = parent
