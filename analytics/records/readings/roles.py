"""How well a column suits a role. Its name and its values must both fit."""

import re
from collections.abc import Callable

from analytics.records.readings.columns import Column
from analytics.records.vocabulary.headings import CLEAR, FAIR, strength, unit_in
from analytics.records.vocabulary.meanings import (
    CANCELLED,
    PROGRESS,
    Event,
    are_flags,
    meaning,
    mentions,
)

MAX_COMPONENTS = 200

_MOST_STATUSES = 40
_CODES = {"", "-1", "0", "1", "2", "3"}
_TAG = re.compile(r"[A-Za-z]{1,8}[-_ ]?\d{1,6}[A-Za-z]?")


def suitability(use: str, column: Column) -> float:
    """On the scale of `names.strength`: below `FAIR`, the column does not get the role."""
    if column.kind == "nothing":
        return column.suggests(use) if use == "removed" and column.suggests(use) > CLEAR else 0
    return _JUDGES[use](column, use)


def is_coded(column: Column) -> bool:
    return are_flags(column.words) or (bool(column.words) and column.words.keys() <= _CODES)


def tells_of_cancelling(column: Column) -> bool:
    """A second status, whose other stages may be a site's own words."""
    is_status = column.suggests("status") and len(column.words) <= _MOST_STATUSES
    return bool(is_status) and any(re.fullmatch(CANCELLED, word) for word in column.words)


def _time(column: Column, use: str) -> float:
    if column.kind not in ("numbers", "clock") or _is_yes_or_no(column):
        return 0
    known, named = column.known, column.suggests(use)
    if column.is_whole and mentions("year|yr", column.name) and 1900 < known.min() < 2100:
        return 0
    if re.fullmatch(r"column \d+", column.name):
        return 0 if column.is_serial or is_coded(column) else FAIR
    unit = unit_in(column.title)
    if not named and unit and unit.name and not _is_spoken_for(column):
        return FAIR
    return named if named > CLEAR or not column.is_serial else min(named, FAIR)


def _is_yes_or_no(column: Column) -> bool:
    return set(column.sample) <= {"0", "1", "0.0", "1.0"} and are_flags(column.words)


def _is_spoken_for(column: Column) -> bool:
    """A unit in brackets is evidence of a life, unless the name is that of another time."""
    is_vetoed = not strength("time", f"{column.name} hours")
    return is_vetoed or any(map(column.suggests, ("other", "repair")))


def _amount(column: Column, use: str) -> float:
    is_flag = use in ("repair", "failures", "survivors") and _is_yes_or_no(column)
    return column.suggests(use) if column.kind in ("numbers", "clock") and not is_flag else 0


def _count(column: Column, use: str) -> float:
    named = column.suggests(use)
    if not named or not column.is_whole:
        return 0
    return named if named > FAIR or not column.is_serial else 0


def _date(column: Column, use: str) -> float:
    return column.suggests(use) if column.kind == "dates" else 0


def _status(column: Column, use: str) -> float:
    """Words that are understood count for more than a heading, and a contrast for more again."""
    named = column.suggests(use)
    if column.kind == "numbers" and not set(column.sample) <= {*_CODES, "0.0", "1.0", "2.0"}:
        return named if 1 < len(column.words) <= 4 and column.name == "status" else 0
    if column.kind not in ("numbers", "words") or not 0 < len(column.words) <= _MOST_STATUSES:
        return 0
    filled = {word: rows for word, rows in column.words.items() if word}
    understood = {word: event for word in filled if (event := column.meanings[word])}
    share = sum(filled[word] for word in understood) / (sum(filled.values()) or 1)
    is_other = any(map(column.suggests, ("other", "asset", "component"))) and not named
    are_letters = all(len(word) == 1 for word in understood) and share < 1
    if is_other and not (share == 1 and (is_coded(column) or column.suggests("mode"))):
        return 0
    if share < 0.5 or are_letters:
        is_partly_known = understood and not are_letters and mentions("reason|cause", column.name)
        return max(named * (len(column.words) > 1), FAIR * bool(is_partly_known))
    kinds = set(column.meanings.values())
    return CLEAR + 2 * share + named / 10 if len(kinds) > 1 else CLEAR - 0.1


def _progress(column: Column, use: str) -> float:
    """The stage that a work order has reached."""
    if column.kind == "dates" or not column.words:
        return 0
    if are_flags(column.words):
        return CLEAR * mentions(CANCELLED, column.name)
    staged = sum(rows for word, rows in column.words.items() if mentions(PROGRESS, word))
    stages = [word for word in column.words if not re.fullmatch(r"(comp|can) \w+", word)]
    has_events = any(meaning(word) in (Event.FAILURE, Event.END) for word in column.words)
    is_status = column.suggests("status") or not any(map(column.suggests, ("other", "component")))
    return CLEAR * bool(stages and is_status and not has_events and 2 * staged > len(column.cells))


def _asset(column: Column, use: str) -> float:
    """An asset repeats. One that does not may still name the rows of a table of lifetimes."""
    if column.kind not in ("words", "numbers") or column.names_units:
        return 0
    named = column.suggests(use)
    if not named and column.kind == "words" and column.repeats and column.variety > 1:
        is_free = not any(map(column.suggests, ("other", "status", "component", "mode")))
        return FAIR * (is_free and all(map(_TAG.fullmatch, column.sample)))
    if not named or (column.kind == "numbers" and not column.is_whole):
        return 0
    if column.variety == 1:
        return FAIR
    return named + 2.5 * column.repeats


def _component(column: Column, use: str) -> float:
    named = column.suggests(use)
    if not named or column.kind != "words" or are_flags(column.words):
        return named if named > CLEAR and column.is_whole and column.repeats else 0
    if not column.repeats and len(set(column.sample)) > 2:
        return 0
    if named > CLEAR:
        return named
    are_events = any(meaning(word) for word in column.words)
    is_varied = column.variety > min(MAX_COMPONENTS, max(4, len(column.cells) / 2))
    is_a_mode = column.suggests("mode") and (are_events or "" in column.words)
    return 0 if is_varied or is_a_mode else named


def _text(column: Column, use: str) -> float:
    """Free text has several words to a cell. The more it varies, the more it tells."""
    if column.kind != "words" or 4 * sum(" " in text for text in column.sample) < len(
        column.sample
    ):
        return 0
    variety = len(set(column.sample)) / len(column.sample)
    named = column.suggests(use)
    is_taken = any(map(column.suggests, ("other", "asset", "class", "status")))
    return named + variety if named else FAIR * (variety > 0.3 and not is_taken)


_JUDGES: dict[str, Callable[[Column, str], float]] = {
    "time": _time,
    **dict.fromkeys(("repair", "entry", "since", "start", "failures", "survivors"), _amount),
    **dict.fromkeys(("date", "finish", "installed", "removed"), _date),
    "count": _count,
    "status": _status,
    "progress": _progress,
    "asset": _asset,
    "component": _component,
    "text": _text,
}
