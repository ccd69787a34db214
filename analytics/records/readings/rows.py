"""A table's rows by role, setting aside those that cannot be used and keeping the reasons."""

from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Indices, Mask
from analytics.errors import ScenarioError, quoted
from analytics.files.questions import Question
from analytics.records.orders import State
from analytics.records.readings.columns import ANY_OTHER_WORD, as_seconds
from analytics.records.readings.key import Key
from analytics.records.readings.roles import MAX_COMPONENTS
from analytics.records.tables.cells import Cells
from analytics.records.tables.dates import time_of_day
from analytics.records.vocabulary.keywords import THE_REST, matches, told_parts
from analytics.records.vocabulary.meanings import EVENTS, STATES, Event, event_word
from analytics.records.vocabulary.units import CALENDAR_UNITS, unit_named
from analytics.units import Units, counted, listed, number
from analytics.units.periods import DAY, SECONDS, period_named

Reason = str | Callable[[int], str]

NO_PART = "it names none of the parts"
WORK = [Event.FAILURE, Event.BEFORE, Event.PLANNED]

_MOST_WORDS_ASKED = 12
_EPOCH = datetime(1970, 1, 1)


class Rows:
    """A row is `lost` if it could not be read, as opposed to left out for what it says.

    `faults` has, for each role, the rows that were lost for what their cell holds.
    """

    def __init__(self, key: Key) -> None:
        self.key, self.table, self.answers = key, key.table, key.table.answers
        self.lines = np.array(self.table.lines)
        self.usable = np.ones(len(self.lines), bool)
        self.lost = ~self.usable
        self.left_out: dict[int, str] = {}
        self.faults: dict[str, Mask] = {}
        self.notes: list[str] = []
        self.events = key.events.copy()
        self.lose(self.at(self.table.shifted), "it has more cells than the header")
        for role in key.columns.keys() & {"status", "progress"}:
            self.cells(role)  # asks about the code page, if the words depend on it

    @cached_property
    def _blanks(self) -> "pd.Series[str]":
        return pd.Series(Cells.blank(len(self.lines)).texts, dtype="str")

    def has(self, role: str) -> bool:
        return role in self.key.columns

    def title(self, role: str) -> str:
        return self.key.columns[role].title

    def cells(self, role: str) -> Cells:
        return self.table.checked(self.key.columns[role].position)

    def at(self, rows: Indices | list[int]) -> Mask:
        chosen = np.zeros(len(self.lines), bool)
        chosen[rows] = True
        return chosen

    def leave_out(self, rows: Mask, reason: Reason) -> None:
        """A row keeps the first reason that it is given."""
        for row in np.flatnonzero(rows & self.usable).tolist():
            why = reason if isinstance(reason, str) else reason(row)
            self.left_out[self.table.lines[row]] = why
        self.usable &= ~rows

    def lose(self, rows: Mask, reason: Reason) -> None:
        self.lost |= rows & self.usable
        self.leave_out(rows, reason)

    def lose_for(self, role: str, rows: Mask, wanted: str) -> None:
        """For a cell that is not what the role needs."""
        if (rows := rows & self.usable).any():
            self.faults[role] = rows | self.faults.get(role, False)
            self.lose(rows, lambda row: self.complaint(role, row, wanted))

    def numbers(self, role: str, blank: float | None = None) -> Array:
        """An empty cell is `blank`, or if that is None, costs its row as other text does."""
        if not self.has(role):
            return np.full(len(self.lines), blank, float)
        values = self.table.numbers(self.key.columns[role].position, strict=False)
        unread = np.isnan(values)
        if blank is not None:
            empty = unread & self.empty(role)
            values[empty], unread = blank, unread & ~empty
        self.lose_for(role, unread, "a number")
        return values

    def moments(self, role: str) -> Array:
        """Seconds since 1970, with the time of day from the column beside. NaN for no date."""
        if not self.has(role):
            return np.full(len(self.lines), np.nan)
        dates, clock = (
            as_seconds(self.table.dates(self.key.columns[role].position)),
            self.clock(role),
        )
        return np.where(np.isnan(clock), dates, dates // DAY * DAY + clock)

    def clock(self, role: str) -> Array:
        if not self.has(f"{role} clock"):
            return np.full(len(self.lines), np.nan)
        return self.cells(f"{role} clock").each(time_of_day, float)

    def seconds(self, role: str, *, may_be_empty: bool = False) -> Array:
        """As `moments`, where a cell that is no date costs its row."""
        moments = self.moments(role)
        self.lose_for(role, self.not_dates(role) if may_be_empty else np.isnan(moments), "a date")
        return moments

    def not_dates(self, role: str) -> Mask:
        return np.isnat(self.table.dates(self.key.columns[role].position)) & ~self.empty(role)

    def empty(self, role: str) -> Mask:
        return self.key.columns[role].empty

    def texts(self, role: str) -> "pd.Series[str]":
        """Blank where there is no such column."""
        return self.cells(role).series() if self.has(role) else self._blanks

    def names(self, role: str) -> np.ndarray:
        """Those that differ only in letter case, each as it is most often written."""
        if not self.has(role):
            return np.full(len(self.lines), "", object)
        cells = self.cells(role)
        by_use = sorted(zip(np.bincount(cells.codes).tolist(), cells.distinct, strict=True))
        usual = {name.casefold(): name for _, name in by_use}
        return cells.each(lambda name: usual[name.casefold()], object)

    def assets(self) -> np.ndarray:
        names = self.names("asset")
        if not self.has("site"):
            return names
        return np.where(names == "", "", self.names("site") + ": " + names)

    def states(self) -> np.ndarray:
        """Each row's `State`. With no word for it, work that has a finish was done."""
        states = np.full(len(self.lines), State.DONE.value, "U9")
        if stage := self.key.get("progress"):
            states = stage.by_word(lambda word: stage.states[word] or "", "U9")
            if (is_blank := stage.empty & (states == "")).any():
                states[is_blank & ~np.isnan(self.moments("finish"))] = State.DONE
            if (is_unknown := (states == "") & self.usable).any():
                raise self.words_question("progress", is_unknown, STATES)
        if flag := self.key.get("cancelled"):
            states[flag.by_word(lambda word: flag.states[word] is State.CANCELLED)] = "cancelled"
        return states

    def keep_only_lives(self) -> None:
        """For a table of lives or ages, where every row must say how its spell ended."""
        states = self.states()
        self.leave_out(states == State.CANCELLED, "it was cancelled")
        self.leave_out((states == State.OPEN) & (self.events == Event.PLANNED), "it is still open")
        if not (status := self.key.get("status")):
            return
        if (is_unknown := (self.events == "") & self.usable).any():
            raise self.words_question("status", is_unknown, EVENTS)
        if "" not in self.key.told_words:
            is_blank = status.by_word(lambda word: not word)
            self.lose_for("status", is_blank & (self.events == Event.IGNORE), "a known event")
        self.leave_out(
            np.isin(self.events, [Event.IGNORE, Event.ROUTINE]),
            lambda row: self.complaint("status", row, "a failure or a renewal"),
        )

    def parts(self) -> tuple[np.ndarray, Mask]:
        """Each row's part, and the work that names none of those that the user gave words for."""
        if not (parts := told_parts(self.answers)):
            return self.names("component"), np.zeros(len(self.lines), bool)
        if not self.has("text"):
            reason = "no heading makes it clear. Which column describes the work?"
            if worded := [column for column in self.key.unused if column.kind == "words"]:
                raise self.key.question("text", reason, worded)
            raise ScenarioError("no column of text is there to find the parts in", self.table.name)
        is_work = np.isin(self.events, WORK) & self.usable
        return parts_named(self.texts("text"), is_work, parts, self.notes)

    def components(self) -> dict[str, Indices]:
        """The usable rows of each component, with those that name none under ""."""
        names, is_unmatched = self.parts()
        self.leave_out(is_unmatched, NO_PART)
        rows = np.flatnonzero(self.usable)
        places = pd.Series(rows).groupby(names[rows]).indices
        groups = {str(name): rows[at] for name, at in places.items()}
        check_components(self.key, len(groups))
        return groups

    def complaint(self, role: str, row: int, wanted: str) -> str:
        column = self.key.columns[role]
        if column.cells[row] == "":
            return f"{column.title} is empty"
        return f"{column.title}: {self.table.quote(row, column.position)} is not {wanted}"

    def refusal(self) -> ScenarioError:
        line, reason = min(self.left_out.items(), default=(0, ""))
        example = f", such as line {line} ({reason})" if line else ""
        reason = f"no lifetime can be taken from its rows{example}"
        if remedy := self.remedy():
            return remedy.about(f"{reason}. {remedy.reason[0].upper()}{remedy.reason[1:]}")
        return ScenarioError(reason, self.table.name)

    def remedy(self) -> Question | None:
        """What would make the lost rows readable: their cells' meanings, or another column."""
        if not self.faults:
            return None
        role = max(self.faults, key=lambda role: self.faults[role].sum())
        column = self.key.columns[role]
        like = [c for c in self.key.unused if c.kind == column.kind or column.kind == "nothing"]
        asked = f"does another column hold what {quoted.repr(column.title)} was taken for?"
        none = "" if role in ("time", "date") else "None does"
        other = self.key.question(role, asked, like, none) if like or none else None
        faulty = column.cells.take(np.flatnonzero(self.faults[role]))
        if faulty.variety > _MOST_WORDS_ASKED and other:
            return other
        counts = zip(faulty.distinct[:_MOST_WORDS_ASKED], np.bincount(faulty.codes), strict=False)
        subjects = {f"{column.title}:{text}": _spoken(text, int(rows)) for text, rows in counts}
        reason = f"what should these cells of {quoted.repr(column.title)} say?"
        return Question("word", reason, {}, self.table.name, subjects, otherwise=other)

    def subject(self, role: str, spelling: str) -> str:
        """A word goes by its column's title too, if another column of words has it."""
        others = [self.key.get(other) for other in ("status", "progress") if other != role]
        is_shared = any(other and event_word(spelling) in other.words for other in others)
        is_plain = role in ("status", "progress") and not is_shared
        is_plain &= role == "status" or spelling != ANY_OTHER_WORD
        return spelling if is_plain else f"{self.title(role)}:{spelling}"

    def words_question(
        self, role: str, rows: Mask, options: Mapping[Any, str], doubt: str = ""
    ) -> Question:
        """About the words in `rows`, each with a sample of its free text to jog the memory."""
        column, at = self.key.columns[role], np.flatnonzero(rows)
        words = pd.Series(at).groupby(column.by_word(str, object)[at], sort=False)
        uses = words.agg(["first", "size"]).sort_values("size", ascending=False, kind="stable")
        texts = [c for c in self.key.unused if c.kind == "words" and " " in "".join(c.sample)]
        text = self.key.get("text") or max(texts, key=lambda column: column.variety, default=None)
        subjects = {}
        for word, row, count in uses.head(_MOST_WORDS_ASKED).itertuples():
            spelt = column.cells.texts[row].as_py() if word else ""
            hint = f", such as {self.table.quote(row, text.position)}" if text else ""
            subjects[self.subject(role, spelt)] = _spoken(spelt, count, hint)
        if more := len(uses) - len(subjects):
            subjects[self.subject(role, ANY_OTHER_WORD)] = f"Any of the {more:,} other words"
        place = self.table.place(int(at[0]), column.position)
        asked = "what does this word mean" if len(subjects) == 1 else "what do these words mean"
        otherwise = None
        if role == "progress":
            reason = f"is {quoted.repr(column.title)} not the state of the work?"
            otherwise = self.key.question(role, reason, [], "It is not: all the work was done")
        labels = {str(option): label for option, label in options.items()}
        reason = f"{place}: {doubt}{asked}?"
        return Question("word", reason, labels, self.table.name, subjects, otherwise=otherwise)

    def stated_unit(self, role: str) -> tuple[str, Array | float]:
        """The unit of the column in `role`, and what to multiply its rows by."""
        title, told = self.title(role), self.answers.get(f"{role}-unit", "")
        if self.has(f"{role} unit"):
            return self._row_units(role)
        unit = self.key.columns[role].heading.unit
        if unit is None and not told:
            reason = f"what is the unit of {quoted.repr(title)}? Its multiplier is not understood."
            options = CALENDAR_UNITS | {"time unit": "Another: leave the figures as they are"}
            raise Question(f"{role}-unit", reason, options, self.table.name)
        name, factor = unit or ("", 1.0)
        if told and name and Units(told).singular != name:
            self.notes.append(f"{title} is taken to be in {Units(told).plural}, unconverted.")
            return told, 1.0
        if factor != 1:
            self.notes.append(f"{title} is multiplied by {number(factor)}.")
        return told or name, factor

    def _row_units(self, role: str) -> tuple[str, Array]:
        names = self.cells(f"{role} unit").each(lambda text: unit_named(text.casefold()), object)
        usual = str(pd.Series(names[names != ""]).mode()[0])
        ratios = {
            n: (seconds_per(n) or np.nan) / (seconds_per(usual) or np.nan) for n in set(names)
        }
        factors = pd.Series(names).map(ratios | {usual: 1.0}).to_numpy(float)
        if role == "time":
            wanted = f"a unit that converts to {Units(usual).plural}"
            self.lose_for(f"{role} unit", np.isnan(factors) & ~self.empty(role), wanted)
        return usual, factors

    def last_moment(self, seconds: Array) -> float:
        """Until when a unit with no end of its own has been running."""
        if until := self.answers.get("until"):
            try:
                return (datetime.fromisoformat(until).replace(tzinfo=None) - _EPOCH).total_seconds()
            except ValueError:
                reason = f"must be a date such as 2024-12-31, not {quoted.repr(until)}"
                raise ScenarioError(reason, "until") from None
        self.note_end(last := float(np.nanmax(seconds)))
        return last

    def note_end(self, moment: float) -> None:
        day = (_EPOCH + timedelta(seconds=moment)).date()
        self.notes.append(
            f"A unit with no end of its own is taken to have run until the file's last date, {day}."
        )


def parts_named(
    texts: "pd.Series[str]", is_work: Mask, parts: Mapping[str, list[str]], notes: list[str]
) -> tuple[np.ndarray, Mask]:
    """Each text's part, and the work that has none. Other rows are then about the whole asset."""
    codes, distinct = pd.factorize(texts)
    found = matches(distinct.tolist(), parts)
    names = np.array(found.parts, object)[codes]
    is_unmatched = is_work & (names == "")
    if rest := next((name for name, words in parts.items() if THE_REST in words), None):
        names[is_unmatched], is_unmatched = rest, np.zeros(len(names), bool)
    if idle := sorted(parts.keys() - set(pd.unique(names[is_work]))):
        notes.append(f"No order is about {listed(idle)}.")
    if torn := int(np.array(found.are_torn, bool)[codes][is_work].sum()):
        notes.append(
            f"Orders that name several parts, {torn:,} in all, count once: for the part named "
            "first, or for the last of several in a row, as 'boom hose' is a hose."
        )
    return names, is_unmatched


def check_components(key: Key, count: int) -> None:
    if count > MAX_COMPONENTS:
        reason = f"the table names more than the limit of {MAX_COMPONENTS} components."
        raise key.question("component", reason, [], "Fit them all as one")


def _spoken(text: str, rows: int, hint: str = "") -> str:
    return f"{quoted.repr(text) if text else 'An empty cell'} ({counted(rows, 'row')}{hint})"


def seconds_per(unit: str) -> float | None:
    return SECONDS.get(period_named(unit) or "")
