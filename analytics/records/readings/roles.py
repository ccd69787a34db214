"""How well a column suits a role. Its name and its values must both fit."""

import re
from collections.abc import Callable

from analytics.records.orders import State
from analytics.records.readings.columns import Column
from analytics.records.vocabulary.headings import CLEAR, FAIR
from analytics.records.vocabulary.meanings import Event, are_flags, meaning
from analytics.records.vocabulary.units import seconds_spelt

MAX_COMPONENTS = 200

_MOST_STATUSES = 40
_CODES = {"", "-1", "0", "1", "2", "3"}
_TAG = re.compile(r"[A-Za-z]{1,8}[-_ ]?\d{1,6}[A-Za-z]?")


def suitability(use: str, column: Column) -> float:
    """On the scale of a heading's strength: below `FAIR`, the column does not get the role."""
    if use in _JUDGED_BY_VALUES or column.suggests(use):
        if column.kind != "nothing":
            return _JUDGES.get(use, _label)(column, use)
        if use == "removed" and column.suggests(use) > CLEAR:
            return column.suggests(use)
    return 0


def is_coded(column: Column) -> bool:
    words = column.words if column.variety <= _MOST_STATUSES else {}
    return are_flags(words) or (bool(words) and words.keys() <= _CODES)


def _time(column: Column, use: str) -> float:
    named, unit = column.suggests(use), column.heading.unit
    is_unnamed = re.fullmatch(r"column \d+", column.name)
    if not (named or is_unnamed or (unit and unit.name)):
        return 0
    if column.kind not in ("numbers", "clock") or _is_yes_or_no(column):
        return 0
    if column.is_whole and column.says("year") and 1900 < column.known.min() < 2100:
        return 0
    if is_unnamed:
        return 0 if column.is_serial or is_coded(column) else FAIR
    if not named:
        return 0 if _is_spoken_for(column) else FAIR
    return named if named > CLEAR or not column.is_serial else min(named, FAIR)


def _is_yes_or_no(column: Column) -> bool:
    return all(re.fullmatch(r"[01]([.,]0+)?", t) for t in column.sample) and are_flags(column.words)


def _is_spoken_for(column: Column) -> bool:
    """A unit in brackets is evidence of a life, unless the name is that of another time."""
    is_vetoed = not column.heading.plus("unit").suggests("time")
    return is_vetoed or any(map(column.suggests, ("other", "repair")))


def _amount(column: Column, use: str) -> float:
    is_flag = use in ("repair", "failures", "survivors") and _is_yes_or_no(column)
    are_spelt = use in ("repair", "labour") and 2 * sum(
        seconds_spelt(text) >= 0 for text in column.sample
    ) > len(column.sample)
    is_figures = column.kind in ("numbers", "clock") or are_spelt
    return column.suggests(use) if is_figures and not is_flag else 0


def _labour(column: Column, use: str) -> float:
    """A bare "Labour" may be money, unless it names a unit of time."""
    unit, score = column.heading.unit, _amount(column, use)
    return score if score > FAIR or (unit and unit.name) else 0


def _count(column: Column, use: str) -> float:
    named = column.suggests(use)
    return named if column.is_whole and (named > FAIR or not column.is_serial) else 0


def _date(column: Column, use: str) -> float:
    return column.suggests(use) if column.kind == "dates" else 0


def _label(column: Column, use: str) -> float:
    return column.suggests(use) * (column.kind in ("words", "numbers") and not _is_flag(column))


def _is_flag(column: Column) -> bool:
    is_lone_number = column.kind == "numbers" and len(set(column.sample)) == 1
    return 1 < column.variety <= 3 and are_flags(column.words) and not is_lone_number


def _flag(column: Column, use: str) -> float:
    """A task's own number, left blank for an order, serves as well as a yes or no."""
    is_mark = use == "task" and column.kind == "numbers" and column.empty.any()
    return column.suggests(use) if are_flags(column.words) or is_mark else 0


def _number(column: Column, use: str) -> float:
    """An order's number has digits, and most rows have their own. A bare id must differ in all."""
    named, filled = column.suggests(use), int((~column.empty).sum())
    if not all(any(map(str.isdigit, text)) and text.count(" ") < 2 for text in column.sample):
        return 0
    is_varied = (
        4 * len(set(column.sample)) > len(column.sample) if named > FAIR else not column.repeats
    )
    return named + filled / len(column.cells) if is_varied and column.kind != "clock" else 0


def _status(column: Column, use: str) -> float:
    """Words that are understood count for more than a heading, and a contrast for more again."""
    named = column.suggests(use)
    if column.kind not in ("numbers", "words") or len(set(column.sample)) > 2 * _MOST_STATUSES:
        return 0
    if not 0 < len(column.words) <= (_MOST_STATUSES if named <= CLEAR else 10 * _MOST_STATUSES):
        return 0
    if named <= CLEAR and _are_sentences(column.sample):
        return 0
    if column.kind == "numbers" and not column.words.keys() <= _CODES:
        is_few = 1 < len(column.words) <= 4 and column.says("= status")
        return named if is_few or named > CLEAR else 0
    filled = {word: rows for word, rows in column.words.items() if word}
    understood = {word: event for word in filled if (event := column.meanings[word])}
    share = sum(filled[word] for word in understood) / (sum(filled.values()) or 1)
    is_of_ways = column.suggests("failure-code") or column.says("cause")
    if is_of_ways and set(understood.values()) == {Event.FAILURE} and not is_coded(column):
        return 0  # the ways in which it failed
    is_other = any(map(column.suggests, ("other", "asset", "component"))) and not named
    is_telling = is_coded(column) or column.suggests("mode") or column.says("reason")
    if is_other and not (share == 1 and is_telling):
        return 0
    if share < 0.5 or (all(len(word) == 1 for word in understood) and share < 1):
        has_words = any(len(word) > 1 for word in understood)
        is_partly_known = has_words and column.says("reason|cause")
        return max(named * (len(column.words) > 1), FAIR * is_partly_known)
    if len(set(column.meanings.values())) == 1:
        return CLEAR - 0.1 + (named > CLEAR)
    # What the order was raised as counts for more than its cause, or than what was done.
    return CLEAR + 2 * share + named / 10 + (named > CLEAR) - 2 * column.says("cause|problem")


def _are_sentences(texts: list[str]) -> bool:
    return sum(len(text.split()) for text in texts) >= 6 * len(texts)


def _progress(column: Column, use: str) -> float:
    """The stage that a work order has reached."""
    named = column.suggests(use) or column.suggests("cancelled")
    is_bare = not any(column.heading.terms) or column.says("= completed|closed RECORD|work?")
    if not (named or is_bare) or column.kind not in ("words", "numbers") or not column.words:
        return 0
    filled = {word: rows for word, rows in column.words.items() if word}
    staged = {word for word in filled if column.states[word]}
    share = sum(filled[word] for word in staged) / sum(filled.values() or [1])
    if are_flags(column.words):
        return CLEAR * share
    told = column.told(list(State))
    is_of_lives = any(meaning(w) in (Event.FAILURE, Event.END) for w in filled.keys() - staged)
    is_of_kinds = {column.states[word] for word in staged} == {State.OPEN} and all(
        meaning(word) for word in staged - told.keys()
    )  # as "Planned" and "Scheduled" are
    if is_of_lives or (is_of_kinds and not told):
        return 0
    if share > 0.5:
        return (
            named + 2 * share - 2 * column.says("user")
            if named
            else FAIR * all(len(word) > 2 for word in staged)
        )
    return FAIR if named and any(column.states[word] is not State.OPEN for word in staged) else 0


def _asset(column: Column, use: str) -> float:
    """An asset repeats. One that does not may still name the rows of a table of lifetimes."""
    named = column.suggests(use)
    if not named:
        uses = ("other", "status", "component", "mode", "job", "failure-code", "trade", "class")
        is_tagged = not any(map(column.suggests, uses)) and all(map(_TAG.fullmatch, column.sample))
        return FAIR * (is_tagged and column.repeats and column.variety > 1)
    if column.kind not in ("words", "numbers") or column.names_units:
        return 0
    if not column.is_whole if column.kind == "numbers" else _is_flag(column):
        return 0
    # Of two that fit, a tag is the better name for an asset, and a serial number the worse.
    nudge = (column.says("LABEL|tag") - column.says("name") / 2 - 2 * column.says("serial")) / 10
    if column.variety == 1:
        return FAIR + named / 10 + nudge
    return named + 2.5 * column.repeats + nudge


def _component(column: Column, use: str) -> float:
    named = column.suggests(use)
    if column.kind != "words" or are_flags(column.words):
        return named if named > CLEAR and column.is_whole and column.repeats else 0
    if not column.repeats and len(set(column.sample)) > 2:
        return 0
    if named > CLEAR:
        return named
    if column.variety > min(MAX_COMPONENTS, max(4, len(column.cells) / 2)):
        return 0
    are_events = any(meaning(word) for word in column.words)
    return 0 if column.suggests("mode") and (are_events or "" in column.words) else named


def _text(column: Column, use: str) -> float:
    """Free text has several words to a cell. The more it varies, the more it tells."""
    sample, named = column.sample, column.suggests(use)
    if column.kind != "words" or 4 * sum(" " in text for text in sample) < len(sample):
        return FAIR * (named > CLEAR and column.kind == "words")
    variety = len(set(sample)) / len(sample)
    is_taken = any(map(column.suggests, ("other", "asset", "class", "status", "location")))
    filled = 1 - float(column.empty.mean())
    return named + variety * filled if named else FAIR * (variety > 0.3 and not is_taken)


_JUDGED_BY_VALUES = ("time", "status", "progress", "asset", "text")
_JUDGES: dict[str, Callable[[Column, str], float]] = {
    "time": _time,
    **dict.fromkeys(("repair", "entry", "since", "limit", "start"), _amount),
    **dict.fromkeys(("failures", "survivors", "meter", "price"), _amount),
    **dict.fromkeys(("date", "finish", "scheduled", "created", "installed", "removed"), _date),
    **dict.fromkeys(("task", "cancelled"), _flag),
    "labour": _labour,
    "count": _count,
    "number": _number,
    "status": _status,
    "progress": _progress,
    "asset": _asset,
    "component": _component,
    "text": _text,
}
