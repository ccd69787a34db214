"""What the words in a column mean: what happened, and how far an order has come.

>>> [str(meaning(word)) for word in ("scheduled overhaul", "non scheduled overhaul", "not failed")]
['planned', 'failure', 'end']
>>> meaning("possible failure"), state_of("closed duplicate"), state_of("nicht erledigt")
(None, <State.CANCELLED: 'cancelled'>, None)
"""

import re
from collections.abc import Collection
from enum import StrEnum
from functools import lru_cache

from analytics.records.orders import State
from analytics.records.vocabulary.headings import Heading, heading_of
from analytics.records.vocabulary.lexicon import Concepts, lexicon, plain_words
from analytics.records.vocabulary.vendors import Vendor, vendors


class Event(StrEnum):
    """In the order in which events at the same moment are taken."""

    FAILURE = "failure"
    BEFORE = "before"
    REPAIRED = "repaired"
    PLANNED = "planned"
    END = "end"
    INSTALL = "install"
    IGNORE = "ignore"
    ROUTINE = "routine"


EVENTS = {
    Event.FAILURE: "Failed",
    Event.PLANNED: "Renewed before it failed",
    Event.ROUTINE: "Planned work that renews nothing, such as an inspection",
    Event.IGNORE: "Something else, which no life depends on",
    Event.END: "Still running, or no longer watched",
    Event.BEFORE: "Found failed: it failed some time before",
    Event.INSTALL: "Put into service, new",
    Event.REPAIRED: "Back in service after a failure",
}
STATES = {State.DONE: "Done", State.OPEN: "Still open", State.CANCELLED: "Cancelled"}
Meanings = dict[str, Event | None]

_WHOLE = {str(event): event for event in Event} | {"gone": Event.END, "interval": Event.FAILURE}
_TELLING = {
    "failed",
    "mode",
    "planned",
    "service",
    "ended",
    "gone",
    "looked",
    "project",
    "installed",
}
_COMBINED = {
    Event.FAILURE: [{"failed"}, {"mode"}, {"failed", "mode"}, {"failed", "service"}],
    Event.PLANNED: [{"planned"}, {"service"}, {"planned", "service"}],
    Event.END: [{"ended"}, {"gone"}],
    Event.ROUTINE: [{"looked"}, {"planned", "looked"}],
    Event.IGNORE: [{"project"}],
    Event.INSTALL: [{"installed"}],
}
_OPPOSITES = {"failed": "ended", "planned": "failed", "running": "failed", "ended": "failed"}
# What yes and no mean, by the question that a heading asks.
_FLAGS = (
    ("lower|cancelled|task|outage|count", None, None),
    ("unplanned, not scheduled|pm", Event.FAILURE, Event.PLANNED),
    ("not failure", Event.END, Event.FAILURE),
    ("not censored|running", Event.FAILURE, Event.END),
    ("scheduled|pm", Event.PLANNED, Event.FAILURE),
    ("= c, censored|survivor|running", Event.END, Event.FAILURE),
    ("failure|death|status|event, = flag", Event.FAILURE, Event.END),
)
_STATE_FLAGS = (
    ("cancelled", State.CANCELLED, State.DONE),
    ("= completed|closed RECORD|work|status?", State.DONE, State.OPEN),
)


def event_word(text: str) -> str:
    """A cell as it is compared: FAILED. is failed, and 1.0 is 1."""
    whole = re.fullmatch(r"(-?\d+)(?:[.,]0*)?", text)
    return whole[1] if whole else plain_words(text.casefold())


@lru_cache(maxsize=4_096)
def concepts_in(word: str, section: str = "events") -> Concepts:
    """Those of all the words of a cell. A negation turns the word that follows it."""
    found, is_negated = set[str](), False
    for term in lexicon(section).terms(word.split()[:50]):
        if is_negated and (turned := term.concepts & _OPPOSITES.keys()):
            found = found - {"not"} | {_OPPOSITES[concept] for concept in turned}
        else:
            found |= term.concepts
        is_negated = "not" in term.concepts or (is_negated and "filler" in term.concepts)
    return Concepts(found)


def as_whole(word: str) -> Concepts:
    return lexicon("cells").concepts(word)


@lru_cache(maxsize=4_096)
def meaning(word: str) -> Event | None:
    """None unless every telling part agrees."""
    if whole := as_whole(word) & _WHOLE.keys():
        return _WHOLE[min(whole)]
    if says_running(word):
        return Event.END
    found = concepts_in(word)
    if "cancelled" in found:
        return Event.IGNORE
    if found & {"not", "hedge"}:
        return None
    return next((event for event, sets in _COMBINED.items() if found & _TELLING in sets), None)


def says_running(word: str) -> bool:
    return "running" in lexicon("events").concepts(word.removeprefix("still "))


def says_preventive(word: str) -> bool:
    """Unlike "planned", which may be a stage or a repair that could wait."""
    return meaning(word) is Event.ROUTINE or heading_of(word).says("pm")


def says_gone(word: str) -> bool:
    """That the asset was sold or scrapped."""
    return "gone" in concepts_in(word) | as_whole(word)


def hints_at_no_failure(word: str) -> bool:
    return len(word) > 1 and (
        meaning(word) is Event.END or bool(concepts_in(word) & {"planned", "ended", "gone"})
    )


def are_kinds_of_work(words: Collection[str]) -> bool:
    """Whether a tenth of these cells are checks or services, or some are repairs and some not."""
    found = [meaning(word) for word in words]
    others = sum(event in (Event.IGNORE, Event.ROUTINE, Event.PLANNED) for event in found)
    if 10 * others >= len(found) > 0:
        return True
    is_urgent = any("urgent" in concepts_in(word) for word in words)
    return is_urgent and None in found and len(set(words)) <= len(words) / 3


def are_flags(words: Collection[str]) -> bool:
    given = set(words) - {""} - ({"f"} if "t" in words else set())
    return bool(given) and all(as_whole(word) & {"yes", "no"} for word in given)


def is_yes(word: str) -> bool:
    return "yes" in as_whole(word)


def meanings(words: Collection[str], heading: Heading, *, are_jobs: bool = False) -> Meanings:
    """What each word in a status column means. None where that cannot be told.

    Among jobs a repair is a failure. Among events it may be the end of one.
    """
    legend = re.findall(r"(-?\w+) ?[=:] ?([^\W\d][^,;/=)\]\d]*)", heading.title)
    told = {event_word(code): meaning(plain_words(text)) for code, text in legend}
    if told and all(code in words or are_flags([code]) for code in told):
        if are_flags(words) and len(told) == 1 and (only := next(iter(told.values()))):
            other = Event.END if only is Event.FAILURE else Event.FAILURE
            return {word: told.get(word, other) if word else None for word in words}
        return {word: told.get(word) for word in words}
    if are_flags(words):
        return _flags(words, heading)
    found = {word: meaning(word) for word in words}
    has_failures = Event.FAILURE in found.values()
    are_modes = heading.suggests("mode") and Event.END in found.values()
    for word in (word for word in words if word and not found[word]):
        work = lexicon("events").concepts(word)
        if "repair" in work:
            found[word] = Event.REPAIRED if has_failures and not are_jobs else Event.FAILURE
        elif ("replace" in work and not has_failures) or (
            are_modes and not concepts_in(word) & {"not", "hedge"}
        ):
            found[word] = Event.FAILURE
    if "" in found and Event.END in found.values() and Event.FAILURE in found.values():
        found[""] = Event.IGNORE  # otherwise a blank may be whichever of the two is missing
    return found


def _flags(words: Collection[str], heading: Heading) -> Meanings:
    yes, no = next(((y, n) for asks, y, n in _FLAGS if heading.says(asks)), (None, None))
    blank = no if all(map(is_yes, set(words) - {""})) else yes and Event.IGNORE
    return {word: blank if not word else yes if is_yes(word) else no for word in words}


def state_of(word: str) -> State | None:
    """Work is done only if a word says so, and none says otherwise."""
    found = concepts_in(word, "states")
    if "not" in found:
        return None
    if "cancelled" in found:
        return State.CANCELLED
    return State(min(found)) if len(found) == 1 else None


def states(
    words: Collection[str], heading: Heading, vendor: Vendor | None
) -> dict[str, State | None]:
    """What each word of a column means. Codes show their vendor if the headings do not."""
    if are_flags(words):
        yes, no = next(((y, n) for asks, y, n in _STATE_FLAGS if heading.says(asks)), (None, None))
        return {word: yes if is_yes(word) else no for word in words}

    def known(vendor: Vendor) -> int:
        return sum(bool(vendor.state(word)) for word in words)

    if not vendor and 2 * known(likely := max(vendors(), key=known)) > len(words):
        vendor = likely
    coded = {word: vendor.state(word) if vendor else "" for word in words}
    return {word: State(coded[word]) if coded[word] else state_of(word) for word in words}
