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
from functools import cache, lru_cache
from typing import NamedTuple

from analytics.errors import ScenarioError, quoted
from analytics.files.questions import Answers, answers_about
from analytics.records.vocabulary.lexicon import (
    entries,
    lexicon,
    plain_words,
    word_files,
    words_for,
)

THE_REST = "*"
"""As a part's word: the work that names none of the other parts."""

_MOST_SUGGESTED = 40
_LONGEST_NAME = 100
_SHORTEST_MISSPELT = 6
_RARER = 5
"""A spelling is taken for a slip only if it is this many times rarer than the word."""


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
    worded = Counter[tuple[str, ...]]()
    for text, orders in Counter(texts).items():
        worded[tuple(_words(text))] += orders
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
    """Each word, or each part whose words say little apart."""
    return _phrases().findall(plain_words(text.casefold()))


@cache
def _phrases() -> re.Pattern[str]:
    return re.compile(rf"\b(?:(?:{'|'.join(words_for('descriptions', 'part'))})(?:e?s)?|\w+)\b")


@cache
def _other_spellings(section: str) -> dict[str, str]:
    return {
        spelling: name
        for file in word_files("language").values()
        for name, listed in file.get(section, {}).items()
        for spelling in entries(listed)
    }


def _stems(text: str) -> tuple[str, ...]:
    return tuple(map(_stem, plain_words(text.casefold()).split()))


@lru_cache(maxsize=50_000)
def _stem(word: str) -> str:
    """The singular, as far as English spelling shows it."""
    if word in (singulars := _other_spellings("plurals")) or len(word) < 4:
        return singulars.get(word, word)
    word = re.sub(r"(?<=[^aeiou])ies$", "y", word)
    return re.sub(r"(?<=ch|sh|ss|.x)es$|(?<![sui])s$", "", word)


def _names(uses: Counter[str]) -> dict[str, str]:
    """For each word, the one that it is a plural, a usual abbreviation or a rare slip of."""
    names = {word: _other_spellings("parts").get(_stem(word), _stem(word)) for word in uses}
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
    is_other = lexicon("descriptions").of_word(name) - {"part", "usual"}
    return len(name) > 2 and not is_other and not re.search(r"\d|^\w\w+[^e]ed$", name)


@lru_cache(maxsize=50_000)
def is_usual_part(name: str) -> bool:
    return bool(lexicon("descriptions").of_word(name) & {"part", "usual"})


@lru_cache(maxsize=50_000)
def parts_named(text: str) -> tuple[str, ...]:
    """The words of a text that may be parts, each in its usual spelling.

    >>> parts_named("Replace worn brgs and the oil")
    ('bearing',)
    """
    return tuple(filter(None, map(_as_part, _words(text))))


@lru_cache(maxsize=50_000)
def _as_part(word: str) -> str:
    name = (
        _other_spellings("parts").get(_stem(word), _stem(word))
        if word.isalpha() or " " in word
        else ""
    )
    return name if _may_be_part(name) and not lexicon("jobs").of_word(name) else ""


def stems_of(text: str) -> set[str]:
    return {_other_spellings("parts").get(stem, stem) for stem in _stems(text)}
