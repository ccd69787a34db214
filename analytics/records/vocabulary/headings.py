"""A heading as concepts, and how strongly they suggest each use of its column.

>>> [h.suggests("cost") for h in headings_of(["Coste", "Centro de coste", "ESTLABCOST"])]
[3, 0, 0]
>>> [heading_of(title).suggests("time") for title in ("hours to failure", "Alter", "labour hours")]
[5, 3, 0]

A rule is written once, for every language. Commas part its alternatives. Within one, each of the
space-parted terms must hold, in any order: `a|b` is either concept, and `!a` its absence. After `=`
the heading may hold nothing else, and `a?` may then be there or not.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import NamedTuple

from analytics.records.vocabulary.lexicon import Concepts, language_of, lexicon, plain_words
from analytics.records.vocabulary.units import Unit, time_unit, unit_named
from analytics.records.vocabulary.vendors import spelling, vendor_of, vendors

FAIR, CLEAR, EXPLICIT = 2, 3, 5
"""Fair is enough if the values agree. Uses less than 1 apart are rivals."""

GROUPS = {
    "MONEY": "cost|price|value|labour",
    "RECORD": "order|request|row",
    "LABEL": "id|number",
    "AHEAD": "scheduled|forecast",
    "FAULT": "failure|down",
    "ASSET": "machine|unit_of_plant|system",
    "THING": "machine|unit_of_plant|system|object|item|site",
    "KIND": "type|class|group",
    "USE": "usage|meter",
    "START": "start|from",
    "END": "end|to|stop",
    "PART": "component|part|assembly",
    "MEASURE": "time|life|age|date|hour|day|cost|price|value|labour",
}

# For each use, the first rule that holds gives the strength.
RULES: dict[str, list[tuple[float, str]]] = {
    "time": [
        (0, "MONEY|RECORD|AHEAD|id|mean|remaining|warranty|waiting|per|rate|period, = number"),
        (0, "entry|truncation|limit"),
        (5, "to|between failure|event|removed, life|ttf, since repair|failure|overhaul|installed"),
        (0, "repair|down|restored, failure duration"),
        (4, "= time|t, failure time, at failure|removed|event"),
        (3, "= unit|letter|x, age|USE|running|duration|length|minute|upper"),
        (3, "= END interval? time?"),
        (2.5, "time|unit"),
    ],
    "repair": [
        (0, "MONEY|LABEL|AHEAD|since|between|count|waiting|start|end|type"),
        (4, "down, failure duration|hour"),
        (3, "repair, restored time|duration|unit|letter, = restored"),
    ],
    "duration": [(3, "duration|minute, length !attribute ASSET|FAULT|repair|order|unit, = length")],
    "labour": [
        (0, "cost|price|AHEAD|LABEL|rate|name"),
        (3, "labour unit|letter|time|actual, work hour, = actual hour"),
        (2, "= labour"),
    ],
    "age": [(3, "age|cumulative|total|meter")],
    "meter": [
        (0, "AHEAD|LABEL|name|date|type|last"),
        (3, "meter"),
        (2, "usage, running|ASSET hour|cycle, = cycle"),
    ],
    "cumulative": [(3, "cumulative")],
    "inspected": [(3, "= inspected number|pieces|count?")],
    "population": [(3, "population")],
    "id": [(3, "LABEL !count")],
    "clerical": [(3, "AHEAD|RECORD|approved|entry|created|changed")],
    "limit": [(3, "limit, truncation upper|end|most")],
    "entry": [(0, "LABEL, truncation upper|end|most"), (3, "entry|truncation, start age")],
    "since": [
        (0, "truncation|censored"),
        (3, "= since, lower, interval start, from, last inspection"),
    ],
    "start": [(3, "START|least")],
    "upper": [(0, "truncation"), (3, "upper|END|most")],
    "count": [
        (0, "MONEY|unit|letter|USE|population|inspected, serial|part|RECORD LABEL, = ASSET LABEL"),
        (3, "count"),
        (2, "= pieces|number"),
    ],
    "failures": [
        (0, "MONEY|id|rate|mode|cumulative|scheduled|pm, not failure"),
        (3, "failure|death|ttf|unplanned|outage, = f, event|replaced !status !type"),
    ],
    "survivors": [(3, "censored|survivor, not failure, = running|s|removed")],
    "status": [
        (0, "date|note|priority|attribute|by|centre|cost, text !reason !type"),
        (0, "ASSET|PART|material|object type|class"),
        (4, "work|pm|service|RECORD type !activity"),
        (3, "status|event|censored, activity|removed|down|task type"),
        (3, "work|activity|RECORD class"),
        (2, "= type|activity|result"),
    ],
    "progress": [
        (0, "date|priority|by !user, ASSET !system, PART|material|location|approved"),
        (4, "status|stage RECORD|work|system, = status|stage name|text|id?"),
        (3, "status|stage"),
    ],
    "mode": [(3, "mode|cause, failure|damage type|id, = failure")],
    "failure-code": [
        (0, "date|time|count|MONEY|unit"),
        (5, "problem id|type, failure mode"),
        (4, "failure|damage id|type, = damage|mode"),
        (3, "failure class, cause id, = problem|cause"),
    ],
    "asset": [
        (0, "MEASURE|RECORD|KIND|event|failure|model|status|pieces|entry|parent|criticality"),
        (0, "attribute|by|count|meter|centre|job_plan|uom"),
        (4, "= ASSET LABEL|name|tag?, = tag LABEL?, serial"),
        (3, "ASSET|specimen|subject|position, = item|object LABEL?"),
        (2, "= id|name, = location|line LABEL|name?"),
    ],
    "component": [
        (0, "MEASURE|serial|count|status|material"),
        (4, "= PART failure? name|type?, = component text"),
        (3, "PART !LABEL"),
        (2, "ASSET|object type|class, = failure|replaced"),
    ],
    "class": [
        (0, "MEASURE|RECORD|FAULT|serial|status|work|activity|pm|event|criticality|problem"),
        (4, "THING KIND"),
        (3, "= KIND name|LABEL|text?"),
        (2, "model, ASSET|object text|name, = machine"),
    ],
    "model": [(0, "unit|date"), (3, "model")],
    "location": [(0, "MEASURE|KIND"), (4, "position|location !text"), (3, "position|location")],
    "site": [(3, "site|line")],
    "text": [
        (0, "ASSET|object|location|position|status|KIND|centre|job_plan text|name"),
        (4, "text|subject"),
        (3, "problem|task|detail|activity, = failure"),
        (2, "note|reason"),
    ],
    "number": [
        (0, "parent|count|task|pm|job_plan|ASSET|PART|acquired"),
        (5, "= order work? LABEL?, = work LABEL"),
        (4, "= request work? LABEL?"),
        (3, "order|request LABEL"),
        (2, "= id, = failure|event|down|repair id"),
    ],
    "cancelled": [(3, "= cancelled RECORD|work|status?")],
    "parent": [(3, "= parent order? LABEL?")],
    "task": [(3, "= task"), (2, "= task LABEL")],
    "job": [(4, "= pm LABEL|name, = pm"), (3, "= job_plan LABEL|name?")],
    "trade": [(0, "MEASURE"), (3, "trade")],
    "criticality": [(3, "criticality, = priority ASSET?")],
    "price": [(3, "price|cost|value acquired|replaced, = price")],
    "cost": [
        (0, "AHEAD|approved|acquired|replaced|centre|LABEL|type|rate|per|hour|cumulative|date"),
        (0, "unit_of_plant cost|price"),
        (3, "cost"),
        (2, "price, = total actual?"),
    ],
    "date": [
        (1, "changed|status|warranty|installed|acquired|born|approved"),
        (2, "AHEAD|end|to|closed|completed|restored"),
        (6, "FAULT|occurred"),
        (5, "actual|event"),
        (4, "START|stop|removed, = date|time|day time?, = date work|running|repair|overhaul"),
        (3, "reported|created|request"),
        (2, ""),
    ],
    "finish": [
        (0, "AHEAD|changed|warranty, START !END"),
        (5, "FAULT END, restored"),
        (4, "actual END|completed, repair date|completed"),
        (3, "END|completed"),
        (2, "closed"),
    ],
    "scheduled": [
        (0, "warranty|last|next"),
        (5, "scheduled START"),
        (4, "scheduled !END !completed, forecast START"),
        (2, "AHEAD !restored"),
    ],
    "created": [(0, "AHEAD|changed|END"), (4, "reported|request"), (3, "created|entry")],
    "outage": [(3, "FAULT|RECORD|repair|actual|reported|created")],
    "installed": [
        (0, "AHEAD|restored|FAULT"),
        (5, "installed"),
        (4, "first|born"),
        (3, "acquired"),
        (2, "START"),
    ],
    "removed": [
        (0, "AHEAD|reported|warranty|changed"),
        (4, "FAULT|removed|gone|replaced|death"),
        (3.5, "last|survivor|END"),
        (2, ""),
    ],
    "other": [
        (3, "MONEY|RECORD|text|note|problem|detail|by|crew|trade|priority|criticality|attribute"),
        (3, "model|material|group|site|currency|centre|job_plan|parent, pm LABEL"),
    ],
}

_QUALIFIERS = {"actual", "scheduled", "forecast"}
_OF_WORK_OR_LIFE = """order|FAULT|mean|rate|life|ttf|censored|event|repair|age|count|duration,
    = time|t|unit, work type, running unit"""


class _Alternative(NamedTuple):
    needed: list[Concepts]
    barred: Concepts
    allowed: Concepts | None


@cache
def alternatives(rule: str) -> list[_Alternative]:
    found = []
    for text in re.sub("[A-Z]+", lambda group: GROUPS[group[0]], rule).split(","):
        terms = {
            term: Concepts(term.strip("!?").split("|")) for term in text.replace("=", "").split()
        }
        needed = [named for term, named in terms.items() if term == term.strip("!?")]
        barred = Concepts().union(*(named for term, named in terms.items() if term[0] == "!"))
        allowed = Concepts().union(*terms.values()) if "=" in text else None
        found.append(_Alternative(needed, barred, allowed))
    return found


@dataclass(frozen=True)
class Heading:
    """`terms` has the concepts of each word or phrase, and none for one that is not known."""

    title: str
    terms: tuple[Concepts, ...]

    def says(self, rule: str) -> bool:
        every = Concepts().union(*self.terms)
        return any(
            all(named & every for named in needed)
            and not barred & every
            and (allowed is None or all(term & allowed for term in self.terms))
            for needed, barred, allowed in alternatives(rule)
        )

    def suggests(self, use: str) -> float:
        return _strength(self, use)

    def plus(self, concept: str) -> "Heading":
        return replace(self, terms=(*self.terms, Concepts([concept])))

    @property
    def is_known(self) -> bool:
        return bool(self.terms) and all(self.terms)

    @property
    def unit(self) -> Unit | None:
        """None if the heading has a multiplier that is not understood.

        >>> [heading_of(t).unit for t in ("Run hours (x1000)", "kilocycles", "Life (x 2.5 h)")]
        [Unit(name='hour', factor=1000.0), Unit(name='kilocycles', factor=1.0), None]
        """
        plain = plain_words(self.title)
        if fused := re.search(r"\b(kilo|mega)(cycles|hours|miles)\b", plain):
            return Unit(fused[0])
        terms = lexicon("headings").terms(f"{name_of(self.title)} {plain}".split())
        name = next(filter(None, (unit_named(term.words) for term in terms)), "")
        rest = _from_multiplier(self.title.replace("_", " "))
        if not rest:
            return Unit(name)
        unit = time_unit(rest) or time_unit(re.sub(r"(?i)\b(to|at)\b|revol\w*", "", rest))
        return unit and Unit(unit.name or name, unit.factor)


@lru_cache(maxsize=20_000)
def _strength(heading: Heading, use: str) -> float:
    return next((score for score, rule in RULES[use] if heading.says(rule)), 0)


def _from_multiplier(title: str) -> str:
    figure = re.search(r"[(\[][^=]*\d|\b(x ?)?1(0|e\d)|(?<![a-z])(000|k ?(h|cycles))", title, re.I)
    spelt = (
        word
        for word in re.finditer(r"[^\W\d]{3,}", title)
        if lexicon("units").concepts(plain_words(word[0])) & {"hundred", "thousand", "million"}
    )
    starts = [found.start() for found in (figure, next(spelt, None)) if found]
    return title[min(starts) :] if starts else ""


def name_of(title: str) -> str:
    """A heading in plain words, less anything in brackets.

    >>> name_of("WO#"), name_of("PMType"), name_of("Run time (h)")
    ('wo no', 'pm type', 'run time')
    """
    title = re.sub(r"(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", title[:200].replace("#", " no "))
    return plain_words(re.sub(r"[(\[][^()\[\]]*[)\]]", " ", title)) or plain_words(title)


def headings_of(header: Sequence[str]) -> list[Heading]:
    """Together, as a table's headings show its language and its vendor."""
    return list(_headings_of(tuple(header)))


def heading_of(title: str) -> Heading:
    return headings_of([title])[0]


def are_of_orders(header: Sequence[str]) -> bool:
    """Whether these headings name an asset or an order, and the date of some work."""
    headings = headings_of(header)
    return any(h.suggests("asset") or h.suggests("number") for h in headings) and any(
        h.says("date|start|completed|reported") and h.suggests("date") > 1 and not h.says("last")
        for h in headings
    )


def are_of_register(header: Sequence[str]) -> bool:
    """Whether they name assets and say what each is, but tell of no work and no life."""
    headings = headings_of(header)

    def any_suggests(*uses: str) -> bool:
        return any(heading.suggests(use) for heading in headings for use in uses)

    is_dated = any(heading.suggests("installed") >= CLEAR for heading in headings)
    is_described = any_suggests("class", "location", "criticality", "price")
    has_work = are_of_orders(header) or any(h.says(_OF_WORK_OR_LIFE) for h in headings)
    has_ends = is_dated and any(
        h.says("removed|last|end|to") and h.says("!warranty") for h in headings
    )
    return any_suggests("asset") and is_described and not has_work and not has_ends


@lru_cache(maxsize=256)
def _headings_of(header: tuple[str, ...]) -> list[Heading]:
    fields = {name: words for vendor in vendors() for name, words in vendor.fields.items()}
    if vendor := vendor_of(header):
        fields |= vendor.labels
    language = language_of(" ".join(map(name_of, header)).split())
    return [
        Heading(title, _terms(field, "English") if field else _terms_of(title, language))
        for title, field in zip(header, (fields.get(spelling(t)) for t in header), strict=True)
    ]


def _terms_of(title: str, language: str) -> tuple[Concepts, ...]:
    """Brackets hold a unit, unless they tell the actual from the planned."""
    aside = plain_words(" ".join(re.findall(r"[(\[]([^()\[\]]*)", title[:200])))
    named = _terms(name_of(title), language)
    telling = (term for term in _terms(aside, language) if term & _QUALIFIERS and term not in named)
    return (*named, *telling)


def _terms(name: str, language: str) -> tuple[Concepts, ...]:
    found = []
    for term in lexicon("headings", language).terms(name.split()):
        concepts = term.concepts
        if (unit := unit_named(term.words)) and not concepts & {"tag", "filler", "labour"}:
            concepts |= {"unit", unit} if len(term.words) > 1 else {"letter"}
        found.append(concepts)
    return tuple([concepts for concepts in found if concepts != {"filler"}] or found)
