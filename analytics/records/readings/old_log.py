"""One dated log as a table of orders, which can be joined to those of other logs."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array
from analytics.errors import quoted
from analytics.files.questions import Question, answers_about
from analytics.records.readings import telling
from analytics.records.readings.columns import DAY, Column, Fleet
from analytics.records.readings.costs import Costs, costs_of
from analytics.records.readings.doubts import check_losses
from analytics.records.readings.events import Log
from analytics.records.readings.key import Key
from analytics.records.readings.reading import Reading
from analytics.records.readings.rows import NO_PART, Rows
from analytics.records.tables import plain_words
from analytics.records.tables.cells import is_missing
from analytics.records.vocabulary.headings import CLEAR, FAIR
from analytics.records.vocabulary.meanings import (
    CANCELLED,
    Event,
    event_word,
    meaning,
    mentions,
)

_GONE = r"retire\w*|decommission\w*|scrapped|sold|withdrawn"
_RAISED = r"creat\w*|open\w*|raised|report\w*|request\w*|logged"
_KINDS_OF_LOG = {"failure": "Failures", "planned": "Planned renewals", "ignore": "Inspections"}


@dataclass
class Orders:
    """`frame` has a row for each order that was done, inspections too. Times are in seconds.

    `length` is how long the unit was out, and `duration` the same where it is exact enough to
    average. An order that no keyword matched is `unmatched`, and its event is to be ignored.
    """

    frame: pd.DataFrame
    rows: Rows
    reading: Reading
    costs: Costs


def read_orders(key: Key, *, is_alone: bool) -> Orders:
    """`key` is that of a log. Among several, one with no status need not be of failures."""
    key = _with_class(key).cast("text")
    rows, reading = Rows(key), Reading(key.table.name, key)
    assumed = telling.assumptions(key)
    if key.get("class") and not key.get("asset"):
        assumed[-1] = "No column was recognised as the asset, so each class is taken as one unit."
    if not key.get("status") and (event := _kind_of_log(key, is_alone)):
        rows.events[:] = event
        taken = (
            f"With no column for the kind of work, its rows are taken as: {_KINDS_OF_LOG[event]}."
        )
        assumed[0] = taken
    log, costs = Log(rows, reading), costs_of(key)
    check_losses(rows)
    reading.assumptions += (
        assumed + telling.about_keywords(rows) + _about_paperwork(key) + costs.notes
    )
    unmatched = np.array([rows.left_out.get(line) == NO_PART for line in key.table.lines])
    is_seen = (rows.events == Event.IGNORE) & rows.done & ~rows.lost
    if status := key.get("status"):
        is_seen &= ~rows.where("status", lambda text: mentions(CANCELLED, event_word(text)))
    is_named = (log.assets != "") | (not rows.has("asset"))
    is_kept = rows.usable | ((is_seen | unmatched) & is_named & ~np.isnan(log.moments))
    frame = pd.DataFrame(
        {
            "line": rows.lines,
            "asset": log.assets,
            "class": ["" if is_missing(name) else name for name in rows.names("class")],
            "part": ["" if is_missing(name) else name for name in rows.parts()],
            "text": key.table.texts(key.columns["text"].position) if rows.has("text") else "",
            "event": [
                str(Event.IGNORE if lost else e)
                for e, lost in zip(rows.events, unmatched, strict=True)
            ],
            "moment": log.moments,
            "installed": log.installs,
            "length": log.repairs,
            "duration": _durations(log),
            "count": log.counts,
            "cost": costs.amounts,
            "unmatched": unmatched,
            "is_gone": bool(status)
            and rows.where("status", lambda t: mentions(_GONE, event_word(t))),
        }
    )
    return Orders(frame[is_kept], rows, reading, costs)


def _durations(log: Log) -> Array:
    """Where dates have no time of day, the jobs that cross midnight are no sample of the rest."""
    durations = np.where(log.repairs > 0, log.repairs, np.nan)
    for event in (Event.FAILURE, Event.PLANNED) if not log.rows.has("repair") else ():
        lengths = log.repairs[log.rows.events == event]
        if (lengths == 0).any() and not np.nan_to_num(lengths % DAY).any():
            durations[log.rows.events == event] = np.nan
    return durations


def _about_paperwork(key: Key) -> list[str]:
    start, finish = key.columns["date"], key.get("finish")
    if not finish or not (mentions(_RAISED, start.name) or mentions(r"clos\w*", finish.name)):
        return []
    return [
        f"Jobs are timed from {quoted.repr(start.title)} to {quoted.repr(finish.title)}. If units "
        "ran for part of that, the repair and service times are too long."
    ]


def _kind_of_log(key: Key, is_alone: bool) -> Event | None:
    """By the user's word, or else by those in the file's name and in the date's heading."""
    name = key.table.name
    told = answers_about("rows", key.table.answers).get(name)
    if told in _KINDS_OF_LOG:
        return Event(told)
    words = plain_words(f"{re.sub(r'[.][^.]*$', '', name)} {key.columns['date'].title}").split()
    found = {meaning(w) or meaning(w.removesuffix("s")) for w in words if len(w) > 1}
    found &= set(map(Event, _KINDS_OF_LOG))
    if told is None and is_alone and Event.PLANNED not in found:
        return None
    if told is None and not is_alone and len(found) == 1:
        return found.pop()
    reason = "no column tells failures from planned work. What are its rows?"
    raise Question(f"rows:{name}", reason, _KINDS_OF_LOG, name)


def _with_class(key: Key) -> Key:
    """A class is the same in all of an asset's rows, and is shared among assets."""
    part, asset = key.get("component"), key.get("asset")
    if part and part.suggests("class") and not key.is_told("component"):
        key = key.put("component", None)
        if not asset:
            return key.put("class", part)
    if key.is_told("class") or not asset:
        return key
    scores = {
        c: c.suggests("class") for c in key.unused if c.suggests("class") and _is_class(c, key)
    }
    best = [column for column, score in scores.items() if score == max(scores.values())]
    if len({column.codes.tobytes() for column in best}) > 1:
        reason = (
            f"both {quoted.repr(best[0].title)} and {quoted.repr(best[1].title)} sort the assets."
        )
        raise key.question("class", f"{reason} Which tells those that are alike?", best)
    # A class's name reads better than its code.
    return key.put("class", max(best, key=lambda c: len("".join(c.sample)), default=None))


def _is_class(column: Column, key: Key) -> bool:
    asset, named = key.columns["asset"], column.suggests("class")
    if column.kind not in ("words", "numbers") or (column.kind == "numbers" and named < CLEAR):
        return False
    codes = np.where([is_missing(cell) for cell in column.cells], np.nan, column.codes)
    changes = Fleet(len(codes), asset, None).steps(codes) != 0
    is_steady = changes.sum() <= 0.05 * len(changes) or bool(key.get("site"))
    return is_steady and (named > FAIR or column.variety <= 0.7 * asset.variety)
