"""A table's rows by role, setting aside those that cannot be used and keeping the reasons."""

from collections import Counter
from collections.abc import Callable
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Indices, Mask
from analytics.errors import ScenarioError, quoted
from analytics.files.questions import Question
from analytics.records.readings.columns import OPEN_END, as_seconds
from analytics.records.readings.key import ANY_OTHER_WORD, Key
from analytics.records.readings.keywords import THE_REST, Matches, matches, told_parts
from analytics.records.readings.reading import Reading
from analytics.records.readings.roles import MAX_COMPONENTS
from analytics.records.tables.cells import as_text, is_missing
from analytics.records.tables.dates import read_date
from analytics.records.vocabulary.headings import unit_in
from analytics.records.vocabulary.meanings import (
    CANCELLED,
    EVENTS,
    NOT_BEGUN,
    Event,
    are_flags,
    event_word,
    is_yes,
    mentions,
)
from analytics.records.vocabulary.units import CALENDAR_UNITS, unit_named
from analytics.units import Units, counted, number

Reason = str | Callable[[int], str]

NO_PART = "it names none of the parts"

_STRAY_SHARE = 0.01
_MOST_WORDS_ASKED = 12

EPOCH = datetime(1970, 1, 1)


def in_one_spelling(names: list[str]) -> list[str]:
    """Names that differ only in letter case, each as it is most often written."""
    uses = Counter(names)
    usual = {name.casefold(): name for name in sorted(uses, key=lambda name: (uses[name], name))}
    spelling = {name: usual[name.casefold()] for name in uses}
    return [spelling[name] for name in names]


class Rows:
    """A row is `lost` if it could not be read, as opposed to left out for what it says.

    It is `done` unless it was cancelled or has not begun.
    """

    def __init__(self, key: Key) -> None:
        self.key, self.table, self.answers = key, key.table, key.table.answers
        self.lines = np.array(self.table.lines)
        self.usable = np.ones(len(self.lines), bool)
        self.lost = ~self.usable
        self.left_out: dict[int, str] = {}
        self.events = key.events.copy()
        self._leave_out_undone()
        self.done = self.usable.copy()
        self._leave_out_other_events()
        self.keyed: Matches | None = None
        if parts := told_parts(self.answers):
            self._match(parts)

    def has(self, role: str) -> bool:
        return role in self.key.columns

    def title(self, role: str) -> str:
        return self.key.columns[role].title

    def leave_out(self, rows: Mask, reason: Reason) -> None:
        """A row keeps the first reason that it is given."""
        for row in np.flatnonzero(rows & self.usable).tolist():
            self.left_out[self.table.lines[row]] = (
                reason if isinstance(reason, str) else reason(row)
            )
        self.usable &= ~rows

    def lose(self, rows: Mask, reason: Reason) -> None:
        self.lost |= rows & self.usable
        self.leave_out(rows, reason)

    def numbers(self, role: str, blank: float | None = None) -> Array:
        """An empty cell is `blank`, or if that is None, costs its row as other text does."""
        if not self.has(role):
            return np.full(len(self.lines), blank, float)
        values = self.table.numbers(self.key.columns[role].position, strict=False)
        unread = np.isnan(values)
        if blank is not None and unread.any():
            empty = unread & self.empty(role)
            values[empty], unread = blank, unread & ~empty
        self.lose(unread, lambda row: self.complaint(role, row, "a number"))
        return values

    def seconds(self, role: str, *, may_be_empty: bool = False) -> Array:
        """Dates as seconds since 1970."""
        dates = self.table.dates(self.key.columns[role].position)
        values = as_seconds(dates)
        unread = np.isnat(dates) & ~self.empty(role) if may_be_empty else np.isnan(values)
        self.lose(unread, lambda row: self.complaint(role, row, "a date"))
        return values

    def empty(self, role: str) -> Mask:
        """A star or an infinity is no figure either."""
        return self.where(role, lambda text: is_missing(text) or OPEN_END.fullmatch(text))

    def where(self, role: str, test: Callable[[str], object]) -> Mask:
        cells = self.key.columns[role].cells
        passes = {cell: bool(test(as_text(cell))) for cell in set(cells)}
        return np.array([passes[cell] for cell in cells])

    def names(self, role: str) -> list[str]:
        if not self.has(role):
            return [""] * len(self.lines)
        return in_one_spelling(self.table.texts(self.key.columns[role].position))

    def assets(self) -> np.ndarray:
        names = self.names("asset")
        if self.has("site"):
            pairs = zip(self.names("site"), names, strict=True)
            names = [name and f"{site}: {name}" for site, name in pairs]
        return np.array(names, object)

    def parts(self) -> list[str]:
        return self.keyed.parts if self.keyed else self.names("component")

    def components(self) -> dict[str, Indices]:
        """The usable rows of each component, with those that name none under ""."""
        rows = np.flatnonzero(self.usable)
        if not self.has("component") and not self.keyed:
            return {"": rows} if len(rows) else {}
        names = pd.Series(self.parts()).iloc[rows]
        groups = {str(name): rows[at] for name, at in names.groupby(names).indices.items()}
        if len(groups) > MAX_COMPONENTS:
            reason = f"the table names more than the limit of {MAX_COMPONENTS} components."
            raise self.key.question("component", reason, [], "Fit them all as one")
        return groups

    def complaint(self, role: str, row: int, wanted: str) -> str:
        column = self.key.columns[role]
        if column.cells[row] == "":
            return f"{column.title} is empty"
        return f"{column.title}: {self.table.quote(row, column.position)} is not {wanted}"

    def refusal(self) -> ScenarioError:
        line, reason = min(self.left_out.items(), default=(0, ""))
        example = f", such as line {line} ({reason})" if line else ""
        return ScenarioError(f"no lifetime can be taken from its rows{example}", self.table.name)

    def _leave_out_undone(self) -> None:
        """A failure has happened even if its repair still waits, but a planned renewal has not."""
        if not (stage := self.key.get("progress")):
            return

        def at(stages: str) -> Mask:
            return self.where("progress", lambda text: mentions(stages, event_word(text)))

        is_flagged = self.where("progress", lambda text: is_yes(event_word(text)))
        self.leave_out(is_flagged if are_flags(stage.words) else at(CANCELLED), "it was cancelled")
        self.leave_out(at(NOT_BEGUN) & (self.events == Event.PLANNED), "the work has not begun")

    def _match(self, parts: dict[str, list[str]]) -> None:
        """A row that starts or ends an asset's record is about all of its parts."""
        if not (text := self.key.get("text")):
            reason = "no heading makes it clear. Which column describes the work?"
            if worded := [column for column in self.key.unused if column.kind == "words"]:
                raise self.key.question("text", reason, worded)
            raise ScenarioError("no column of text is there to find the parts in", self.table.name)
        self.keyed = matches(self.table.texts(text.position), parts)
        is_work = np.isin(self.events, [Event.FAILURE, Event.BEFORE, Event.PLANNED])
        is_unmatched = is_work & (np.array(self.keyed.parts) == "")
        if rest := next((name for name, words in parts.items() if THE_REST in words), None):
            for row in np.flatnonzero(is_unmatched).tolist():
                self.keyed.parts[row] = rest
        else:
            self.leave_out(is_unmatched, NO_PART)

    def _leave_out_other_events(self) -> None:
        """Unknown words on a hundredth as many rows as the failures cannot sway the answer."""
        if not (status := self.key.get("status")):
            return
        self.table.texts(status.position)  # asks about the code page, if the words depend on it
        is_unknown = ~self.events.astype(bool) & self.usable
        if is_unknown.sum() > _STRAY_SHARE * (self.events == Event.FAILURE).sum() or (
            is_unknown.any() and self.key.layout != "log"
        ):
            raise self.words_question(is_unknown)
        self.lose(is_unknown, lambda row: self.complaint("status", row, "a known event"))
        if "" in status.words and "" not in self.key.told_words:
            is_blank = self.where("status", lambda text: not event_word(text))
            self.lose(is_blank & (self.events == Event.IGNORE), f"{status.title} is empty")
        self.leave_out(
            self.events == Event.IGNORE,
            lambda row: self.complaint("status", row, "a failure or a renewal"),
        )

    def words_question(self, rows: Mask, doubt: str = "") -> Question:
        """About the words in `rows`, each with a sample of its free text to jog the memory."""
        status, at = self.key.columns["status"], np.flatnonzero(rows).tolist()
        words = [event_word(as_text(status.cells[row])) for row in at]
        first = dict(zip(reversed(words), reversed(at), strict=True))
        texts = [c for c in self.key.unused if c.kind == "words" and " " in "".join(c.sample)]
        text = self.key.get("text") or max(texts, key=lambda column: column.variety, default=None)
        subjects = {}
        for word, count in Counter(words).most_common(_MOST_WORDS_ASKED):
            spelt = as_text(status.cells[first[word]]) if word else ""
            hint = f", such as {self.table.quote(first[word], text.position)}" if text else ""
            name = quoted.repr(spelt) if word else "An empty cell"
            subjects[spelt] = f"{name} ({counted(count, 'row')}{hint})"
        if len(first) > _MOST_WORDS_ASKED:
            subjects[ANY_OTHER_WORD] = f"Any of the {len(first) - len(subjects):,} other words"
        place = self.table.place(at[0], status.position)
        asked = "what does this word mean" if len(subjects) == 1 else "what do these words mean"
        options = {str(event): label for event, label in EVENTS.items()}
        return Question("word", f"{place}: {doubt}{asked}?", options, self.table.name, subjects)


def seconds_per(unit: str) -> float | None:
    per_year = Units(unit).per_year
    return per_year and (Units("second").per_year or 0) / per_year


def seconds_in(unit: str, field: str) -> float:
    if seconds := seconds_per(unit):
        return seconds
    reason = f"must be minute, hour, day, week, month or year, not {quoted.repr(unit)}"
    raise ScenarioError(reason, field)


def stated_unit(rows: Rows, reading: Reading, role: str) -> tuple[str, Array | float]:
    """The unit of the column in `role`, "time" or "repair", and what to multiply its rows by."""
    title, told = rows.title(role), rows.answers.get(f"{role}-unit", "")
    if rows.has(f"{role} unit"):
        return _row_units(rows, role)
    unit = unit_in(title)
    if unit is None and not told:
        reason = f"what is the unit of {quoted.repr(title)}? Its multiplier is not understood."
        options = CALENDAR_UNITS | {"time unit": "Another: leave the figures as they are"}
        raise Question(f"{role}-unit", reason, options, rows.table.name)
    name, factor = unit or ("", 1.0)
    if told and name and Units(told).singular != name:
        reading.assumptions.append(f"{title} is taken to be in {Units(told).plural}, unconverted.")
        return told, 1.0
    if factor != 1:
        reading.assumptions.append(f"{title} is multiplied by {number(factor)}.")
    return told or name, factor


def _row_units(rows: Rows, role: str) -> tuple[str, Array | float]:
    names = [unit_named(text.casefold()) for text in rows.names(f"{role} unit")]
    usual = max(sorted(set(names) - {""}), key=names.count)
    ratios = {
        name: (seconds_per(name) or np.nan) / (seconds_per(usual) or np.nan) for name in set(names)
    }
    factors = np.array([1.0 if name == usual else ratios[name] for name in names])
    wanted = f"a unit that converts to {Units(usual).plural}"
    is_unknown = np.isnan(factors) & ~rows.empty(role)
    rows.lose(is_unknown, lambda row: rows.complaint(f"{role} unit", row, wanted))
    return usual, factors


def time_of_day(rows: Rows, role: str) -> Array:
    """Seconds since midnight, if the date in `role` has them in a column beside it. NaN if not."""
    if not rows.has(f"{role} clock"):
        return np.full(len(rows.lines), np.nan)
    texts = rows.names(f"{role} clock")
    moments = {text: read_date(f"1/1/1970 {text}", "day-first") for text in set(texts) if text}
    seconds = {text: (at - EPOCH).total_seconds() for text, at in moments.items() if at}
    return np.array([seconds.get(text, np.nan) for text in texts])


def moments_of(rows: Rows, role: str, *, may_be_empty: bool = False) -> Array:
    """Seconds since 1970."""
    dates, clock = rows.seconds(role, may_be_empty=may_be_empty), time_of_day(rows, role)
    return np.where(np.isnan(clock), dates, dates - dates % 86_400 + clock)


def last_moment(rows: Rows, reading: Reading, seconds: Array) -> float:
    """Until when a unit with no end of its own has been running."""
    if until := rows.answers.get("until"):
        try:
            return (datetime.fromisoformat(until).replace(tzinfo=None) - EPOCH).total_seconds()
        except ValueError:
            reason = f"must be a date such as 2024-12-31, not {quoted.repr(until)}"
            raise ScenarioError(reason, "until") from None
    last = float(np.nanmax(seconds))
    day = (EPOCH + timedelta(seconds=last)).date()
    reading.assumptions.append(
        f"A unit with no end of its own is taken to have run until the file's last date, {day}."
    )
    return last
