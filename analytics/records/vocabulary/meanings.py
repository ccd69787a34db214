"""What the words in a status column mean.

>>> [str(meaning(word)) for word in ("scheduled overhaul", "non scheduled overhaul", "not failed")]
['planned', 'failure', 'end']
>>> meaning("possible failure") is None
True
"""

import re
from collections.abc import Collection
from enum import StrEnum
from functools import lru_cache

from analytics.records.tables import plain_words
from analytics.records.vocabulary.headings import name_of, strength


class Event(StrEnum):
    """In the order in which events at the same moment are taken."""

    FAILURE = "failure"
    BEFORE = "before"
    REPAIRED = "repaired"
    PLANNED = "planned"
    END = "end"
    INSTALL = "install"
    IGNORE = "ignore"


EVENTS = {
    Event.FAILURE: "Failed",
    Event.END: "Still running, or no longer watched",
    Event.PLANNED: "Renewed before it failed",
    Event.BEFORE: "Found failed: it failed some time before",
    Event.INSTALL: "Put into service, new",
    Event.REPAIRED: "Back in service after a failure",
    Event.IGNORE: "Leave these rows out",
}
Meanings = dict[str, Event | None]

RUNNING = r"ok|good|still \w+|run|running|working|operating|operational|in (service|operation|use)"
RUNNING += r"|alive|active|healthy|normal|online|funcionando|in betrieb|en service"
CANCELLED = r"can|canc\w*|cxl|void\w*|rej|rejected|deleted|dlfl|dlt|duplicate|storniert|anulad[oa]"
CANCELLED += r"|annulee?|annullat[oa]"
NOT_BEGUN = r"wappr|appr|wsch|wmatl|crtd|approved|waiting|pending|draft|backlog|deferred|scheduled"
PROGRESS = rf"{CANCELLED}|{NOT_BEGUN}|comp|complete\w*|closed?|clsd|teco|cnf|rel|released|done"
PROGRESS += r"|finished|open|inprg|progress|hold|resolved|assigned|cerrad[oa]|abgeschlossen"
PROGRESS += r"|erledigt|offen|abiert[oa]|terminad[oa]|cloturee?|terminee?"

# A whole cell, as opposed to the telling words of a longer one.
_WHOLE = {
    Event.BEFORE: r"l|left( censor\w*)?|failed before",
    Event.END: rf"{RUNNING}|s|c|r|rc|right|none|end|(end of|observation) \w+|last seen|fin|ende"
    r"|intact|pass(ed)?|run ?out|sold|(no|non) ?event",
    Event.FAILURE: r"f|d|em|bd|bm|event|exact|observed|interval( censored)?|down|out of order",
    Event.INSTALL: r"start\w*|new|put in(to)? service|einbau",
    Event.REPAIRED: r"restor\w*|(back in|return\w* to) service|repair (complete\w*|done|end)|up",
    Event.IGNORE: r"note|comment|test|cal|nff|no fault found|change ?over|set ?up|idle|lunch|break",
}
_PLANNED = r"pm|prev|prevent\w*|plann?ed|sched|scheduled|routine|periodic|geplant\w*|programad[oa]"
_FAILED = r"cm|corr|fail|fails|failed|failures?|breakdown|fault|faulty|broken?|dead|death|died"
_FAILED += r"|trip\w*|corrective|correctiv[oa]|emergency|reactive|forced|defective|damaged"
_FAILED += r"|fall[oa]|falha|averia|ausfall|ausgefallen|defekt|storung|panne|defaillance|guasto"
_FAILED += r"|correctif|curatif|correttiv[oa]|corretiv[oa]|instandsetzung"
_MODES = r"leak\w*|crack\w*|wear|worn|seiz\w*|fractur\w*|fatigue|corro[sd]\w*|burn\w*|jam\w*|burst"
_TELLING = {
    "failed": _FAILED,
    "mode": _MODES,
    "planned": _PLANNED,
    "service": r"overhaul\w*|^serviced?$|wartung",
    "ended": r"censor\w*|susp|suspen[ds]\w*|surviv\w*|retire\w*|decommission\w*|scrapped|withdrawn"
    r"|censurado|zensiert",
    "looked": r"insp|inspe[ckz]\w*|ispezion\w*|check\w*|lubricat\w*|clean\w*|calibrat\w*"
    r"|predictiv[eoa]|pdm|condition monitoring|prufung",
    "installed": r"install\w*|instala\w*|commission\w*",
}
_COMBINED = {
    Event.FAILURE: [{"failed"}, {"mode"}, {"failed", "mode"}, {"failed", "service"}],
    Event.PLANNED: [{"planned"}, {"service"}, {"planned", "service"}],
    Event.END: [{"ended"}],
    Event.IGNORE: [{"looked"}, {"planned", "looked"}],
    Event.INSTALL: [{"installed"}],
}
_NOT = r"(?:(?:not|non|no|never|without|nicht|sin)(?: yet| a| an)? ?|un ?)"
_HEDGE = r"not|non|no|never|without|near\w*|almost|potential|possibl\w*|suspected|before|prior"
_HEDGE += r"|false|incipient|imminent|avoid\w*|finding|partial\w*|pre|post|after"
# With no other word for a failure, these must be the failures.
_REPAIR, _REPLACEMENT = r"repair(ed)?|fixed|reparacion|reparatur", r"replace(d|ment)?|renew(ed|al)"
_YES = {"1", "true", "t", "yes", "y", "x", "si", "ja", "wahr"}
_NO = {"0", "false", "no", "n", "nein", "falsch"}
# What yes and no mean, by the question that a heading asks.
_FLAGS = (
    (rf"left|{CANCELLED}", None, None),
    (rf"{_NOT}({_PLANNED})", Event.FAILURE, Event.PLANNED),
    (rf"{_NOT}({_FAILED})", Event.END, Event.FAILURE),
    (rf"{_NOT}(cens\w*|susp\w*|{RUNNING})", Event.FAILURE, Event.END),
    (_PLANNED, Event.PLANNED, Event.FAILURE),
    (rf"^c$|cens\w*|susp\w*|surviv\w*|{RUNNING}", Event.END, Event.FAILURE),
    (
        rf"{_FAILED}|status|stat|state|event\w*|observed|delta|estado|^[ed]$",
        Event.FAILURE,
        Event.END,
    ),
)


def event_word(text: str) -> str:
    """A status cell as it is compared: FAILED. is failed, and 1.0 is 1."""
    whole = re.fullmatch(r"(-?\d+)(?:[.,]0*)?", text)
    return whole[1] if whole else plain_words(text.casefold())


def mentions(pattern: str, words: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", words))


@lru_cache(maxsize=4_096)
def meaning(word: str) -> Event | None:
    """None unless every telling part agrees. A negation turns the word that follows it."""
    for event, usual in _WHOLE.items():
        if re.fullmatch(usual, word):
            return event
    if mentions(r"cancell?ed|void|duplicate", word):
        return Event.IGNORE
    word = re.sub(rf"\b{_NOT}({_FAILED})\b", "survived", word)
    word = re.sub(rf"\b{_NOT}({_PLANNED}|{RUNNING}|censored)\b", "failed", word)
    if mentions(_HEDGE, word):
        return None
    found = {kind for kind, usual in _TELLING.items() if mentions(usual, word)}
    return next((event for event, sets in _COMBINED.items() if found in sets), None)


def hints_at_no_failure(text: str) -> bool:
    return len(text) > 1 and (
        meaning(text) is Event.END or mentions(f"{_PLANNED}|{_TELLING['ended']}", text)
    )


def are_kinds_of_work(texts: Collection[str]) -> bool:
    """Whether a tenth of these cells are checks or services, or some are repairs and some not."""
    found = [meaning(text) for text in texts]
    if 10 * sum(event in (Event.IGNORE, Event.PLANNED) for event in found) >= len(found) > 0:
        return True
    is_urgent = any(mentions("cm|corrective|reactive|emergency", text) for text in texts)
    return is_urgent and None in found and len(set(texts)) <= len(texts) / 3


def are_flags(words: Collection[str]) -> bool:
    given = set(words) - {""}
    return bool(given) and given <= _YES | _NO | ({"f"} if "t" in given else set())


def is_yes(word: str) -> bool:
    return word in _YES


def meanings(words: Collection[str], title: str) -> Meanings:
    """What each word in a status column means. None where that cannot be told."""
    legend = re.findall(r"(-?\w+) ?[=:] ?([^\W\d][^,;/=)\]\d]*)", title)
    told = {event_word(code): meaning(plain_words(text)) for code, text in legend}
    if told and told.keys() <= {*words, *_YES, *_NO}:
        if are_flags(words) and len(told) == 1 and (only := next(iter(told.values()))):
            other = Event.END if only is Event.FAILURE else Event.FAILURE
            return {word: told.get(word, other) if word else None for word in words}
        return {word: told.get(word) for word in words}
    if are_flags(words):
        return _flags(words, name_of(title))
    found = {word: meaning(word) for word in words}
    has_failures = Event.FAILURE in found.values()
    are_modes = strength("mode", name_of(title)) and Event.END in found.values()
    for word in words:
        is_a_mode = word and are_modes and not found[word] and not mentions(_HEDGE, word)
        if re.fullmatch(_REPAIR, word):
            found[word] = Event.REPAIRED if has_failures else Event.FAILURE
        elif is_a_mode or (re.fullmatch(_REPLACEMENT, word) and not has_failures):
            found[word] = Event.FAILURE
    if "" in found and Event.END in found.values() and Event.FAILURE in found.values():
        found[""] = Event.IGNORE  # otherwise a blank may be whichever of the two is missing
    return found


def _flags(words: Collection[str], name: str) -> Meanings:
    yes, no = next(((y, n) for asks, y, n in _FLAGS if mentions(asks, name)), (None, None))
    blank = no if set(words) - {""} <= _YES else yes and Event.IGNORE
    return {word: blank if not word else yes if word in _YES else no for word in words}
