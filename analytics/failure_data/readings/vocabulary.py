"""The usual names of columns, events and units, as `plain_words` spells them."""

import re
from collections.abc import Collection
from enum import StrEnum

from analytics.files.spreadsheets import plain_words

LAYOUTS = {
    "lifetimes": "A lifetime in each row",
    "log": "Events by date",
    "ages": "Events by the asset's age",
}
ROLES = {
    "time": "Lifetime or age",
    "status": "Status or kind of event",
    "count": "Number of units",
    "entry": "Age when records begin",
    "since": "Age when last seen working",
    "asset": "Asset",
    "component": "Component",
    "date": "Date",
    "installed": "Date installed",
    "repair": "Repair time",
}


class Event(StrEnum):
    """In the order in which events at the same moment are taken."""

    FAILURE = "failure"
    REPAIRED = "repaired"
    PLANNED = "planned"
    END = "end"
    INSTALL = "install"
    IGNORE = "ignore"


EVENTS = {
    Event.FAILURE: "Failed",
    Event.END: "Still running, or no longer watched",
    Event.PLANNED: "Renewed before it failed",
    Event.INSTALL: "Put into service, new",
    Event.REPAIRED: "Back in service after a failure",
    Event.IGNORE: "Leave these rows out",
}

_UNITS = {
    "second": "s|secs?|seconds?",
    "minute": "mins?|minutes?|minutos|minuten",
    "hour": "h|hrs?|hours?|horas|stunden|heures",
    "day": "d|days?|dias|tage|jours",
    "week": "weeks?|semanas|wochen",
    "month": "months?|meses|monate|mois",
    "year": "yrs?|years?|anos|jahre",
    "cycle": "cycles?|ciclos",
    "mile": "miles?",
    "kilometre": "km|kilomet(re|er)s?",
}
_ANY_UNIT = "|".join(_UNITS.values())

# For each role: whole names, then a pattern for longer ones. The first role to match wins.
_NAMES = {
    "repair": (
        "repair|ttr|mttr|downtime|down time|outage",
        r"\b(repair\w*|reparacion|reparatur\w*|downtime|down|outage|ttr|fix|restore)\b",
    ),
    "entry": ("entry|tl|start age|age at start", r"\b(entry|entered|truncat\w*|entrada)\b"),
    "since": (
        "since|left|lower|xl|from|interval start|start of interval",
        r"\b(lower|left|last (inspect\w*|seen|check\w*|good|ok))\b",
    ),
    "installed": (
        "start|start date|in service",
        r"\b(install\w*|commission\w*|fitted|in service)\b",
    ),
    "date": (
        "date|event date|failure date|end date|timestamp|datetime|fecha|datum|when",
        r".",
    ),
    "count": (
        "count|n|qty|quantity|freq|frequency|cantidad|anzahl",
        r"\b(count|qty|quantity|number (of|in))\b",
    ),
    "status": (
        "status|event|failed|failure|state|censored|kind|type|action|outcome|estado|evento|c",
        r"\b(status|state|event|fail\w*|censor\w*|suspen\w*|type|kind|ereignis|zustand|etat)\b",
    ),
    "component": ("component|part|componente|komponente|bauteil|pieza", r"\b(component|part)\b"),
    "asset": (
        "asset|id|unit|equipment|machine|serial|tag|system|engine|vehicle|equipo|anlage",
        r"\b(asset|id|equipment|machine|serial|tag|unit|system|pump|engine|item)\b",
    ),
    "time": (
        "time|lifetime|life|age|ttf|tbf|duration|t|x|end|stop|right|upper|xr|to|tiempo|zeit",
        rf"\b(time|life\w*|age|ttf|duration|runtime|mileage|distance|end|upper|{_ANY_UNIT})\b",
    ),
}
COLUMN_NAMES = [name for names, _ in _NAMES.values() for name in names.split("|")]
COLUMN_NAMES += [f"{unit}s" for unit in _UNITS]

_WORDS = {
    Event.END: r"(not|no|non|un) ?fail\w*( yet)?|s|c|r|rc|ok|good|still .*|(right )?censor\w*"
    r"|susp\w*|running|working|operating|operational|in (service|operation|use)|alive|active"
    r"|surviv\w*|end|(end of|observation) \w+|retire\w*|decommission\w*|scrapped|sold|last seen"
    r"|censurado|funcionando|fin|zensiert|ende|in betrieb|en service",
    Event.PLANNED: r"pm|(.* )?(preventive|preventative|planned|scheduled|overhaul\w*|preventivo)"
    r"( (maintenance|replacement|renewal|service|overhaul|removal))?|service|serviced|wartung",
    Event.FAILURE: r"f|cm|(\w+ )?(fail|fails|failed|failure|breakdown|fault)( \d+)?|broken?|dead"
    r"|death|died|event|interval( censored)?"
    r"|down|trip\w*|(corrective|unplanned|unscheduled|emergency)( \w+)?"
    r"|fall[oa]|falha|averia|ausfall|defekt|panne|defaillance|guasto",
    Event.INSTALL: r"install\w*|instala\w*|commission\w*|start\w*|new|put in(to)? service|einbau",
    Event.REPAIRED: r"restor\w*|(back in|return\w* to) service|repair (complete\w*|done|end)|up",
    Event.IGNORE: r"inspect\w*|inspeccion|check\w*|note|comment|lubricat\w*|clean\w*|test",
}
# With no other word for a failure, these must be the failures.
_REPAIR, _REPLACEMENT = r"repair(ed)?|fixed|reparacion|reparatur", r"replace(d|ment)?|renew(ed|al)"
_YES, _NO = (
    {"1", "true", "t", "yes", "y", "x", "si", "ja", "wahr"},
    {"0", "false", "no", "n", "nein", "falsch"},
)
_ASKS_IF_RUNNING = r"c|(.* )?(cens\w*|susp\w*|running|surviv\w*|alive|working|ok|active)( .*)?"
_ASKS_IF_FAILED = (
    r"(.* )?(status|state|event\w*|fail\w*|broken?|dead|observed|delta|estado|fallo)( .*)?"
)


def name_rank(role: str, name: str) -> int | None:
    """How well a column's name suits a role: lower is better, and None is not at all."""
    whole, pattern = _NAMES[role]
    names = whole.split("|")
    if name in names:
        return names.index(name)
    return len(names) if re.search(pattern, name) else None


def roles_in_order() -> list[str]:
    return list(_NAMES)


def unit_in(title: str) -> str:
    """The unit of time that a column's title names, if any."""
    words = plain_words(title)
    return next(
        (unit for unit, pattern in _UNITS.items() if re.search(rf"\b({pattern})\b", words)), ""
    )


def event_word(text: str) -> str:
    """A status cell as it is compared: FAILED. is failed, and 1.0 is 1."""
    whole = re.fullmatch(r"(-?\d+)(?:[.,]0*)?", text)
    return whole[1] if whole else plain_words(text.casefold())


def meanings(words: Collection[str], title: str) -> dict[str, Event | None]:
    """What each word in a status column means. None where that cannot be told."""
    given = set(words) - {""}
    if given and given <= _YES | _NO | ({"f"} if "t" in given else set()):
        return _flags(words, plain_words(title))
    found = {
        word: next((event for event, usual in _WORDS.items() if re.fullmatch(usual, word)), None)
        for word in words
    }
    has_failures = Event.FAILURE in found.values()
    for word in words:
        if re.fullmatch(_REPAIR, word):
            found[word] = Event.REPAIRED if has_failures else Event.FAILURE
        elif re.fullmatch(_REPLACEMENT, word) and not has_failures:
            found[word] = Event.FAILURE
    if "" in found and len(set(found.values()) - {None}) > 1:
        found[""] = Event.IGNORE  # with only one other meaning, a blank may be its opposite
    return found


def _flags(words: Collection[str], title: str) -> dict[str, Event | None]:
    """Yes and no answer the question in the column's title."""
    if re.fullmatch(_ASKS_IF_RUNNING, title):
        yes, no = Event.END, Event.FAILURE
    elif re.fullmatch(_ASKS_IF_FAILED, title):
        yes, no = Event.FAILURE, Event.END
    else:
        return dict.fromkeys(words)
    blank = no if set(words) - {""} <= _YES else Event.IGNORE
    return {word: blank if not word else yes if word in _YES else no for word in words}
