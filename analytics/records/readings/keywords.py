"""Parts that a log names only in free text: words to pick from, and the part in each order.

>>> texts = ["Refit bucket tooth", "BKT cracked", "2 teeth lost", "Weld bucket", "No power"]
>>> [(found.name, found.words, found.orders) for found in suggest_parts(texts, least=2)]
[('bucket', ('bucket', 'bkt'), 3), ('tooth', ('tooth', 'teeth'), 2)]
>>> matches(texts, {"bucket": ["bucket", "bkt"], "tooth": ["tooth"]}).parts
['tooth', 'bucket', 'tooth', 'bucket', '']
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from analytics.errors import ScenarioError, quoted
from analytics.files.questions import Answers, answers_about
from analytics.records.tables import plain_words

THE_REST = "*"
"""As a part's word: the work that names none of the other parts."""

_MOST_SUGGESTED = 40
_LONGEST_NAME = 100
_SHORTEST_MISSPELT = 6
_RARER = 5
"""A spelling is taken for a slip only if it is this many times rarer than the word."""

ODD_PLURALS = {"teeth": "tooth", "feet": "foot", "knives": "knife", "lens": "lens"}
ABBREVIATIONS = {
    **{"bkt": "bucket", "brg": "bearing", "cyl": "cylinder", "eng": "engine", "mtr": "motor"},
    **{"pmp": "pump", "vlv": "valve", "gbx": "gearbox", "gear box": "gearbox", "fltr": "filter"},
    **{"cplg": "coupling", "batt": "battery", "xfmr": "transformer", "tire": "tyre"},
    **{"hyd": "hydraulic", "aircon": "air conditioner", "air con": "air conditioner"},
    **{"oring": "o ring", "adapter": "adaptor", "cabin": "cab", "guage": "gauge"},
}
PHRASES = re.compile(
    r"\b(?:o rings?|air con(?:ditioners?)?|gear box(?:es)?|final drives?|heat exchangers?"
    r"|(?:grease|lube|fuel|air|oil) lines?|slew rings?|\w+)\b"
)
"""One word, or a part whose words say little apart."""

_DONE = """replac\\w* repl repair\\w* chang\\w* fix fit refit install remove check inspect\\w* clean
    adjust tighten weld reseal rebuild renew overhaul service test swap reset top fill drain wash
    fabricate investigat\\w* lubricat\\w* calibrat\\w* align\\w* start stop jump run running work
    need require see report complete supply mount modify upgrade carry make get getting shut
    shutting come found done attend perform maintenance preventive corrective routine annual weekly
    monthly yearly quarterly planned scheduled breakdown emergency urgent callout warranty scope"""
_WRONG = """
    leak\\w* broke\\w* break blown blow fault\\w* fail\\w* crack damage missing loose lost worn
    wear bent low high hot slow noise noisy vibrat\\w* overheat trip\\w* jam\\w* stuck seize
    burst burnt split bad dead problem issue error alarm warning contamination pressure temp
    temperature level power flow speed fire accident acc excessive corro\\w* dirty"""
_WHERE = """left right front rear back top bottom upper lower inner outer side hand lhs rhs main
    all one two way new old area unit machine system equipment part assembly assy text hour hrs day
    both time order job line end centre center north south east west"""
_NOT_SOLID = "oil grease lube air water fuel coolant hydraulic electrical mechanical steel control"
_FILLER = """the and for not with from out off has have had was were are won wont will can cant does
    doesn did that this when while into over under down near per due after before too very some
    its please der die das und mit von fur nicht defekt undicht getauscht tauschen gewechselt
    wechseln ersetzt ersetzen erneuert reparatur repariert wartung prufung del los las con por para
    cambio cambiar reparar reparacion fuga revision falla averia les des sur pour avec remplace\\w*
    fuite panne"""
_STEMS = "|".join(w.removesuffix("e") for w in f"{_DONE} {_WRONG}".split())
NO_PARTS = re.compile(
    rf"(?!fitting$)(?:{_STEMS})(?:e|ing)?|\w\w+[^e]ed"
    rf"|(?:{'|'.join(f'{_WHERE} {_NOT_SOLID} {_FILLER}'.split())})s?"
)


class Suggestion(NamedTuple):
    """A likely part, its spellings in the file, and the number of orders that have any of them."""

    name: str
    words: tuple[str, ...]
    orders: int

    @property
    def answer(self) -> dict[str, str]:
        """What picks it."""
        return {f"part:{self.name}": ",".join(self.words)}


class Matches(NamedTuple):
    """For each text, its part or else "", and whether it names another part too."""

    parts: list[str]
    are_torn: list[bool]


def told_parts(answers: Answers) -> dict[str, list[str]]:
    """The words for each part, from answers such as `part:bucket` = `bucket,bkt`."""
    parts, owners = {}, dict[tuple[str, ...], str]()
    for name, words in answers_about("part", answers).items():
        name = name.strip()
        parts[name] = [w for w in (words or name).split(",") if _stems(w) or w == THE_REST]
        if not 0 < len(name) <= _LONGEST_NAME or not parts[name]:
            reason = f"must be NAME=WORD,WORD with a name of 1 to {_LONGEST_NAME} characters"
            raise ScenarioError(f"{quoted.repr(f'{name}={words}')} {reason}", "--part")
        for word in parts[name]:
            if (owner := owners.setdefault(_stems(word), name)) != name:
                reason = f"{quoted.repr(word)} is a word for both {owner} and {name}"
                raise ScenarioError(reason, "--part")
    return parts


def matches(texts: Sequence[str], parts: Mapping[str, Sequence[str]]) -> Matches:
    """Whole words match, singular or plural, and a longer phrase before a shorter."""
    owners = {_stems(word): name for name, words in parts.items() for word in words}
    owners.pop(_stems(THE_REST), None)
    lengths = sorted({len(phrase) for phrase in owners}, reverse=True)

    def match(text: str) -> tuple[str, bool]:
        stems, at, chosen, run_end, named = _stems(text), 0, "", None, set()
        while at < len(stems):
            phrase = next((p for n in lengths if (p := stems[at : at + n]) in owners), ())
            if phrase:
                named.add(owners[phrase])
                if run_end in (None, at):
                    chosen, run_end = owners[phrase], at + len(phrase)
            at += len(phrase) or 1
        return chosen, len(named) > 1

    found = {text: match(text) for text in set(texts)}
    return Matches([found[text][0] for text in texts], [found[text][1] for text in texts])


def suggest_parts(texts: Iterable[str], least: int = 5) -> list[Suggestion]:
    """The commonest first. What was done, what was wrong, and where, are no parts."""
    worded = Counter(tuple(_words(text)) for text in texts)
    uses = Counter[str]()
    for words, orders in worded.items():
        uses.update(dict.fromkeys(words, orders))
    names = _names(uses)
    spellings, orders_of = defaultdict[str, list[str]](list), Counter[str]()
    for word, _ in uses.most_common():
        spellings[names[word]].append(word)
    for words, orders in worded.items():
        orders_of.update(dict.fromkeys((names[word] for word in words), orders))
    likely = [
        Suggestion(
            min(spellings[name], key=lambda word: (word != name, _stem(word) != name)),
            tuple(spellings[name]),
            orders,
        )
        for name, orders in orders_of.most_common()
        if orders >= least and _may_be_part(name)
    ]
    return likely[:_MOST_SUGGESTED]


def _words(text: str) -> list[str]:
    return [found[0] for found in PHRASES.finditer(plain_words(text.casefold()))]


def _stems(text: str) -> tuple[str, ...]:
    return tuple(map(_stem, plain_words(text.casefold()).split()))


@lru_cache(maxsize=50_000)
def _stem(word: str) -> str:
    """The singular, as far as English spelling shows it."""
    if word in ODD_PLURALS or len(word) < 4:
        return ODD_PLURALS.get(word, word)
    word = re.sub(r"(?<=[^aeiou])ies$", "y", word)
    return re.sub(r"(?<=ch|sh|ss|.x)es$|(?<![sui])s$", "", word)


def _names(uses: Counter[str]) -> dict[str, str]:
    """For each word, the one that it is a plural, a usual abbreviation or a rare slip of."""
    names = {word: ABBREVIATIONS.get(_stem(word), _stem(word)) for word in uses}
    totals = Counter[str]()
    for word, name in names.items():
        totals[name] += uses[word]
    meant: dict[str, str] = {}
    for name, _ in reversed(totals.most_common(10 * _MOST_SUGGESTED)):
        meant |= dict.fromkeys(_slips(name), name)
    for word, name in names.items():
        if name in meant and _RARER * totals[name] <= totals[meant[name]] and _may_be_part(name):
            names[word] = meant[name]
    return names


def _slips(word: str) -> list[str]:
    """Two letters swapped, one left out, or -er for -or. Other changes make other words."""
    if len(word) < _SHORTEST_MISSPELT:
        return []
    inner = range(1, len(word) - 1)
    swapped = [word[:i] + word[i + 1] + word[i] + word[i + 2 :] for i in inner]
    dropped = [word[:i] + word[i + 1 :] for i in inner if len(word) > _SHORTEST_MISSPELT]
    return [*swapped, *dropped, re.sub("or$", "er", word), re.sub("er$", "or", word)]


def _may_be_part(name: str) -> bool:
    return len(name) > 2 and not re.search(r"\d", name) and not NO_PARTS.fullmatch(name)
