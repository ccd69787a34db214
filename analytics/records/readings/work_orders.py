"""A dated log's rows as orders: what was done to what, when, and for how long."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from analytics.compute.arrays import Array, Mask
from analytics.errors import ScenarioError, quoted
from analytics.failure_data.records import MAX_RECORDS
from analytics.records.lives import seconds_in
from analytics.records.orders import COLUMNS, Standing, State, WorkKind
from analytics.records.readings.columns import median
from analytics.records.readings.key import DATE_ROLES, TASK_WORDS
from analytics.records.readings.logs import is_periodic, without_counter
from analytics.records.readings.rows import Rows, seconds_per
from analytics.records.tables import is_missing
from analytics.records.vocabulary.headings import FAIR
from analytics.records.vocabulary.meanings import (
    EVENTS,
    Event,
    are_flags,
    is_yes,
    says_gone,
    says_running,
)
from analytics.records.vocabulary.units import seconds_spelt
from analytics.records.vocabulary.vendors import vendor_of
from analytics.units import counted, listed
from analytics.units.periods import DAY, HOUR

KINDS = {
    Event.FAILURE: WorkKind.FAILURE,
    Event.BEFORE: WorkKind.FAILURE,
    Event.PLANNED: WorkKind.PLANNED,
    Event.ROUTINE: WorkKind.PLANNED,
}

_COPIED = {"model": "model", "location": "location", "job": "job", "trade": "trade"}
_COPIED |= {"failure_code": "failure-code", "description": "text", "number": "number"}
_COPIED |= {"parent": "parent", "kind_word": "status", "state_word": "progress"}
_CONTENT = ["asset", "part", "kind_word", "description", "date", "hours_out", "cost"]
_STRAY_SHARE = 0.01
_PROMPT = 3 * DAY
"""If orders are usually finished this soon after they are reported, that is when work starts."""


def order_rows(
    rows: Rows, cost: Array | None = None, is_costed: Mask | None = None
) -> pd.DataFrame:
    """One for each row of the table, whatever it says."""
    cost = np.full(len(rows.lines), np.nan) if cost is None else cost
    found: dict[str, object] = {name: rows.texts(role) for name, role in _COPIED.items()}
    if rows.has("class") and rows.key.columns["class"].says("model") and not rows.has("model"):
        found["model"] = rows.texts("class")
    states, assets = rows.states(), _assets(rows)
    is_done, is_task = states == State.DONE, _are_tasks(rows, assets)
    _settle_kinds(rows, is_done & ~is_task, cost)
    counts, is_total = _counts(rows)
    dates = _dates(rows, is_done)
    hours_out, is_timed = _hours_out(rows, dates["started"], dates["finished"], is_done)
    _read_running_rows(rows, dates["date"])
    parts, is_unmatched = rows.parts()
    kinds, events = kinds_and_events(rows.events)
    if (is_nameless := (assets == "").to_numpy() & rows.has("asset")).any():
        _note_nameless(rows, is_nameless & is_done & rows.usable)
        events = events.mask(is_nameless, Event.IGNORE)
    status = rows.key.get("status")
    found |= {name: seconds.astype("datetime64[s]") for name, seconds in dates.items()}
    found |= {
        "asset": assets,
        "class": _classes(rows),
        "part": _as_texts(parts)
        if rows.has("component") or parts.any()
        else rows.texts("component"),
        "kind": kinds,
        "state": _as_texts(states),
        "event": events,
        "retired": status.by_word(says_gone) if status else False,
        "unmatched": is_unmatched,
        "count": counts,
        "is_total": is_total,
        "hours_out": hours_out,
        "is_timed": is_timed & (not is_total),
        "labour_hours": _labour_hours(rows),
        "meter": _figures(rows, "meter"),
        "cost": cost,
        "is_costed": False if is_costed is None else is_costed,
        "standing": _picked(rows.lost * 2 + is_task * ~rows.lost, _STANDINGS),
        "remark": _remarks(rows),
        "file": _picked(np.zeros(len(cost), int), [rows.table.name]),
        "line": rows.lines,
    }
    frame = pd.DataFrame(found, copy=False)
    frame["key"] = _keys(frame)
    is_adrift = is_task & (frame["parent"] == "")
    frame["parent"] = frame["parent"].mask(is_adrift, frame["key"])
    return frame[list(COLUMNS)].astype(COLUMNS)


_STANDINGS = [Standing.ORDER, Standing.TASK, Standing.UNREADABLE]


def kinds_and_events(meanings: np.ndarray) -> tuple["pd.Series[str]", "pd.Series[str]"]:
    """An inspection is planned work to the books, and nothing to a life."""
    codes = _codes_among(meanings, list(Event))
    events = [Event.IGNORE if event is Event.ROUTINE else event for event in Event]
    kinds = [KINDS.get(event, WorkKind.OTHER) for event in Event]
    return _picked(codes, kinds), _picked(codes, events)


def _codes_among(texts: np.ndarray, options: Sequence[str]) -> np.ndarray:
    return np.select([texts == option for option in options], range(len(options)))


def _picked(codes: np.ndarray, texts: Sequence[str]) -> "pd.Series[str]":
    return pd.Series(pa.array(map(str, texts), pa.large_string()).take(codes), dtype="str")


def _as_texts(values: np.ndarray) -> "pd.Series[str]":
    if values.dtype != object:
        return _picked(_codes_among(values, list(State)), list(State))
    codes, distinct = pd.factorize(values)
    return _picked(codes, ["" if is_missing(text) else text for text in distinct])


def _remarks(rows: Rows) -> "pd.Series[str]":
    reasons = [rows.left_out[line] for line in rows.lines[rows.lost].tolist()]
    return _picked(rows.lost * rows.lost.cumsum(), ["", *reasons])


def _keys(frame: pd.DataFrame) -> "pd.Series[str]":
    """The order's number, or else a digest of what the row says."""
    if not (is_unnumbered := frame["number"] == "").any():
        return frame["number"]
    digests = pd.util.hash_pandas_object(frame.loc[is_unnumbered, _CONTENT], index=False)
    keys = "#" + pd.Series(pa.array(digests).cast(pa.large_string()), digests.index, dtype="str")
    return frame["number"].mask(is_unnumbered, keys)


def _assets(rows: Rows) -> "pd.Series[str]":
    """A maintenance system books work on a location where no equipment is named."""
    assets, location = rows.texts("asset"), rows.key.get("location")
    if (
        location
        and rows.has("asset")
        and (location.says("position") or vendor_of(rows.table.header))
    ):
        is_placed = (assets == "") & ~location.empty
        if is_placed.any():
            count = counted(int(is_placed.sum()), "row")
            rows.notes.append(f"{location.title} stands for the asset in {count} with none.")
            assets = assets.mask(is_placed, rows.texts("location"))
    if rows.has("site"):
        assets = assets.mask(assets != "", rows.texts("site") + ": " + assets)
    return assets


def _classes(rows: Rows) -> "pd.Series[str]":
    column = rows.key.get("class")
    if column and column.suggests("class") == FAIR and not column.says("model"):
        return rows.cells("class").mapped(without_counter).series()
    return rows.texts("class")


def _note_nameless(rows: Rows, is_nameless: Mask) -> None:
    if is_nameless.any():
        lines = listed(list(map(str, rows.lines[is_nameless][:20])), 3)
        rows.notes.append(
            f"{rows.title('asset')} is empty in {counted(int(is_nameless.sum()), 'row')} (line "
            f"{lines}). That work counts in the books, but in no life."
        )


def task_words(rows: Rows) -> dict[str, str]:
    """What each word in the column that marks tasks means: a key of `TASK_WORDS`."""
    flag = rows.key.columns["task"]
    told, is_task = flag.told(TASK_WORDS), is_yes if are_flags(flag.words) else bool
    return {w: told.get(w, "task" if is_task(w) else "order") for w in flag.every_word()}


def _are_tasks(rows: Rows, assets: "pd.Series[str]") -> Mask:
    """With no mark for them, they are the rows on the same asset as their parent, or on none."""
    if flag := rows.key.get("task"):
        meanings = task_words(rows)
        return flag.by_word(lambda word: meanings[word] == "task")
    if not rows.has("parent") or not rows.has("number"):
        return np.zeros(len(assets), bool)
    numbers, parents = rows.texts("number"), rows.texts("parent")
    asset_of = assets.set_axis(numbers)[~numbers.duplicated().to_numpy()]
    theirs = asset_of.reindex(parents).set_axis(assets.index)
    is_child = (parents != "") & (parents != numbers) & theirs.notna()
    return (is_child & ((assets == theirs) | (assets == ""))).to_numpy()


def _settle_kinds(rows: Rows, matters: Mask, cost: Array) -> None:
    """A PM number marks planned work, and a failure's date a failure, where no word says which.

    Unknown words on a hundredth of the failures, and of the money, cannot sway the answer.
    """
    status, events = rows.key.get("status"), rows.events
    is_unsaid = status.empty & (events == "") if status else np.ones(len(events), bool)
    for role, event in (("job", Event.PLANNED), ("failed", Event.FAILURE)):
        if rows.has(role) and (status or role == "job"):
            events[is_unsaid & ~rows.empty(role)] = event
    is_unknown = (events == "") & matters & rows.usable
    if status and is_unknown.any():
        spent = np.abs(np.nan_to_num(cost)) * matters
        is_many = is_unknown.sum() > _STRAY_SHARE * (matters & (events == Event.FAILURE)).sum()
        if is_many or spent[is_unknown].sum() > _STRAY_SHARE * spent.sum():
            raise rows.words_question("status", is_unknown, EVENTS)
        words = [
            quoted.repr(text) for text in status.cells.take(np.flatnonzero(is_unknown)).distinct
        ]
        count = counted(int(is_unknown.sum()), "row")
        rows.notes.append(f"Not understood, and taken as other work ({count}): {listed(words)}.")
    events[events == ""] = Event.IGNORE


def _counts(rows: Rows) -> tuple[Array, bool]:
    """The events in each row, and whether they are a period's total."""
    counts = rows.numbers("count", 1)
    if not rows.has("count"):
        return counts, False
    rows.lose_for("count", ~((counts >= 0) & (counts % 1 == 0)), "a whole number")
    counts = np.where(rows.usable, counts, 1)
    if counts.sum() > 10 * MAX_RECORDS:
        reason = f"its counts add up to more than the limit of {10 * MAX_RECORDS:,} events"
        raise ScenarioError(reason, rows.table.name)
    rows.events[(counts == 0) & (rows.events == Event.FAILURE)] = Event.IGNORE
    if is_total := is_periodic(rows.key) and bool((counts != 1).any()):
        rows.notes.append(
            f"{quoted.repr(rows.title('count'))} counts the events of each period, which gives a "
            "rate but no evidence of wear."
        )
    return counts, is_total


def _dates(rows: Rows, is_done: Mask) -> dict[str, Array]:
    """Each row is dated by its start, else its finish, else when it was scheduled or raised."""
    start, failed, finish, scheduled, created = map(rows.moments, DATE_ROLES)
    start = np.where(np.isnan(start), failed, start)
    if (
        not rows.has("date")
        and rows.has("created")
        and rows.key.columns["created"].says("reported")
    ):
        start = _with_prompt_starts(rows, start, created, finish)
    if rows.has("finish clock") and not rows.has("finish"):  # the first such time after the start
        finish = start + (rows.clock("finish") - start) % DAY
    date = start
    for other in (finish, scheduled, created):
        date = np.where(np.isnan(date), other, date)
    installed = rows.moments("installed")
    roles = [role for role in (*DATE_ROLES, "installed") if rows.has(role)]
    for role in roles:
        unread = rows.not_dates(role)
        rows.lose_for(role, unread & np.isnan(date) & is_done, "a date")
        _note_ignored(rows, role, unread & is_done, "a date")
    rows.lose_for(roles[0], np.isnan(date) & np.isnan(installed) & is_done, "a date")
    if undone := int((np.isnan(start) & np.isnan(finish) & is_done & rows.usable).sum()):
        by = [rows.title(role) for role in ("scheduled", "created") if rows.has(role)]
        rows.notes += [
            f"With no actual start or finish, {counted(undone, 'order')} went by "
            f"{', or else '.join(map(quoted.repr, by))}."
        ] * bool(by and (len(roles) > 1 or rows.has("scheduled")))
    named = {"started": start, "finished": finish, "scheduled": scheduled, "created": created}
    return named | {"date": date, "installed": installed}


def _with_prompt_starts(rows: Rows, start: Array, reported: Array, finish: Array) -> Array:
    is_failure, start = rows.events == Event.FAILURE, start.copy()
    for kind in (is_failure, ~is_failure):
        if median((finish - reported)[kind]) < _PROMPT:
            start[kind & np.isnan(start)] = reported[kind & np.isnan(start)]
    return start


def _note_ignored(rows: Rows, role: str, is_ignored: Mask, wanted: str) -> None:
    at = np.flatnonzero(is_ignored & rows.usable).tolist()
    if at:
        more = f" So are {len(at) - 1:,} more like it." * (len(at) > 1)
        complaint = rows.complaint(role, at[0], wanted)
        rows.notes.append(f"Line {rows.lines[at[0]]}, {complaint}, and is ignored.{more}")


def _hours_out(rows: Rows, start: Array, finish: Array, is_done: Mask) -> tuple[Array, Mask]:
    """How long each asset was out, and whether that is exact enough to average."""
    role = next(filter(rows.has, ("repair", "finish", "finish clock")), "")
    if role == "repair":
        unit, factor = rows.stated_unit(role)
        is_bare = rows.key.columns[role].kind == "numbers"
        rows.notes += [f"{rows.title(role)} is taken to be in hours."] * (not unit and is_bare)
        seconds = _lengths(rows, role, factor * seconds_in(unit or "hour", "repair_unit"))
        is_given, wanted = ~rows.empty(role), "a repair time"
    else:
        seconds, wanted = finish - start, "a date after the start"
        seconds[(seconds < 0) & (finish == start // DAY * DAY)] = np.nan  # that day, at some time
        is_given = ~np.isnan(seconds)
    is_sound = (seconds >= 0) & (seconds < 1e12)
    _note_ignored(rows, role, is_given & ~is_sound & is_done, wanted)
    seconds = np.where(is_sound, seconds, np.nan)
    is_timed, is_failure = seconds > 0, rows.events == Event.FAILURE
    for kind in (is_failure, ~is_failure) if role != "repair" else ():
        # The jobs that happen to cross midnight are no sample of the rest.
        if (seconds[kind] == 0).any() and not np.nan_to_num(seconds[kind] % DAY).any():
            is_timed &= ~kind
    if instant := int((is_failure & is_done & (seconds == 0)).sum()):
        rows.notes.append(
            f"The repair times leave out {counted(instant, 'failure')} with no time down."
            if (is_timed & is_failure).any() or role == "repair"
            else "The dates have no time of day, so they give no repair times."
        )
    if role == "finish" and is_timed.any():
        _note_paperwork(rows)
    return seconds / HOUR, is_timed


def _note_paperwork(rows: Rows) -> None:
    start = next(filter(None, map(rows.key.get, ("date", "failed", "created"))))
    finish = rows.key.columns["finish"]
    if start.says("reported|created") or finish.says("closed"):
        rows.notes.append(
            f"Jobs are timed from {quoted.repr(start.title)} to {quoted.repr(finish.title)}. If "
            "units ran for part of that, the repair and service times are too long."
        )


def _figures(rows: Rows, role: str) -> Array:
    """NaN where there is none. No row is lost for want of one."""
    if not (column := rows.key.get(role)):
        return np.full(len(rows.lines), np.nan)
    return rows.table.numbers(column.position, strict=False)


def _lengths(rows: Rows, role: str, unit: Array | float) -> Array:
    """In seconds. A cell may name its own unit, as "45 min" does."""
    seconds = _figures(rows, role) * unit
    if rows.has(role) and len(unread := np.flatnonzero(np.isnan(seconds) & ~rows.empty(role))):
        seconds[unread] = rows.cells(role).take(unread).each(seconds_spelt, float)
    return seconds


def _labour_hours(rows: Rows) -> Array:
    unit = rows.has("labour") and rows.key.columns["labour"].heading.unit
    return _lengths(rows, "labour", (unit and seconds_per(unit.name)) or HOUR) / HOUR


def _read_running_rows(rows: Rows, moments: Array) -> None:
    """Rows that say "running" end each outage, or else only the last of them ends anything."""
    status, events, groups = rows.key.get("status"), rows.events, rows.key.fleet.groups
    if not status or Event.END not in rows.key.words.values():
        return
    is_running = status.by_word(says_running) & (events == Event.END)
    at = np.flatnonzero(rows.usable & ~np.isin(events, [Event.IGNORE, Event.ROUTINE]))
    at = at[np.lexsort((is_running[at], moments[at], groups[at]))]
    this, following = (part[np.diff(groups[at]) == 0] for part in (at[:-1], at[1:]))
    gaps, after_failure = moments[following] - moments[this], events[this] == Event.FAILURE
    is_alternating = after_failure.any() and is_running[following[after_failure]].mean() > 0.9
    if is_alternating and median(gaps[after_failure]) < median(gaps[is_running[this]]) / 2:
        events[following[after_failure & is_running[following]]] = Event.REPAIRED
    events[rows.at(this) & is_running & (events == Event.END)] = Event.IGNORE
