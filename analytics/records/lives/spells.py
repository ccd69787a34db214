"""Units' events into spells of running, for any number of units at once.

A life runs from an install, a planned renewal or the end of a repair, to the next failure. It is
a suspension if anything else ends it. A unit's age is its running time since its records begin.

>>> events = {"moment": [0.0, 10, 11, 30], "event": [INSTALL, FAILURE, FAILURE, END]}
>>> entries = pd.DataFrame(events).assign(unit=0, length=[np.nan, 2, 3, np.nan])
>>> spells_of(entries)[["ran", "skipped"]].fillna(0).to_numpy().tolist()
[[0.0, 0.0], [10.0, 0.0], [0.0, 2.0], [16.0, 0.0]]
"""

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Mask
from analytics.records.vocabulary.meanings import Event

EVENT_CODES = {str(event): code for code, event in enumerate(Event)}
"""Events at the same moment are taken in the order of their codes."""
FAILURE, REPAIRED, PLANNED, END, INSTALL, IGNORE = (
    EVENT_CODES[name] for name in ("failure", "repaired", "planned", "end", "install", "ignore")
)
CLOSE = len(EVENT_CODES)
"""The end of the records, for a unit that is still there."""

REPEAT, WHILE_DOWN, NOT_AWAITED = 1, 2, 3
REASONS = {
    REPEAT: "another row has the same asset, event and date",
    WHILE_DOWN: "it falls within an earlier outage",
    NOT_AWAITED: "no failure is waiting for this repair",
}


def spells_of(
    entries: pd.DataFrame, since: float = np.nan, *, keep_repeats: bool = False
) -> pd.DataFrame:
    """`entries` has `unit` (a number), `moment`, `event` (a code) and `length`, the time out.

    Units are running from `since`, if that is known. The entries come back in order, with:

        skipped    0, or why the entry does not count: a key of `REASONS`
        since      when the spell that it ends began; NaN if that is not known
        ran        the length of that spell; NaN if there was none
        age        the unit's running time so far
        repair     for a failure, how long the unit was down
    """
    longest_first = -entries["length"].fillna(-1)
    order = np.lexsort((longest_first, entries["event"], entries["moment"], entries["unit"]))
    entries = entries.take(order).reset_index(drop=True)
    unit, moment, event, length = (
        entries[name].to_numpy() for name in ("unit", "moment", "event", "length")
    )
    is_first = np.diff(unit, prepend=-1) != 0
    is_work = (event == FAILURE) | (event == PLANNED)
    is_repeat = ~is_first & (moment == np.roll(moment, 1)) & (event == np.roll(event, 1))
    is_repeat &= not keep_repeats
    back_at = np.where(is_work | (event == INSTALL), moment, -np.inf)
    back_at += np.where(is_work, np.nan_to_num(length), 0)
    is_reset = (event == INSTALL) | (event == END)
    is_down = is_work & (moment < _running_since(back_at, is_first, is_reset, since))
    previous = np.roll(np.maximum.accumulate(np.where(is_repeat, 0, np.arange(len(unit)))), 1)
    is_awaited = ((event == FAILURE) & np.isnan(length) & ~is_down)[previous] & ~is_first
    is_return = is_awaited & ~is_repeat & ((event == REPAIRED) | (event == INSTALL))
    back_at[is_return] = moment[is_return]
    start = _running_since(back_at, is_first, is_reset, since)
    skipped = np.select([is_repeat, is_down, (event == REPAIRED) & ~is_return], list(REASONS))
    ran = np.where((skipped == 0) & ~is_return & (moment > start), moment - start, np.nan)
    repair = np.where((event == FAILURE) & (skipped == 0), length, np.nan)
    mended = np.flatnonzero(is_return & (event == REPAIRED))
    waited = moment[mended] - moment[previous[mended]]
    repair[previous[mended]] = np.where(np.isnan(length[mended]), waited, length[mended])
    age = pd.Series(np.nan_to_num(ran)).groupby(unit).cumsum()
    return entries.assign(skipped=skipped, since=start, ran=ran, age=age, repair=repair)


def _running_since(back_at: Array, is_first: Mask, is_reset: Mask, since: float) -> Array:
    """Before each entry, the latest moment at which an earlier one put its unit back to work."""
    back_at = np.where(is_first & ~is_reset, np.fmax(back_at, since), back_at)
    latest = pd.Series(back_at).groupby(np.cumsum(is_first | is_reset)).cummax().to_numpy()
    before = np.where(is_first, since, np.roll(latest, 1))
    return np.where(np.isinf(before), np.nan, before)
