"""The word files beside this module, and the one matcher that finds their concepts in a text.

>>> [sorted(term.concepts) for term in lexicon("headings").terms(["mano", "de", "obra", "real"])]
[['labour'], ['actual']]
>>> [term.words for term in lexicon("headings").terms(["materialkosten"])]
['material', 'kosten']
"""

import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, NamedTuple

Concepts = frozenset[str]

_UNKNOWN = Concepts()
_SHORTEST_STEM, _LONGEST_WORD, _MOST_PIECES = 3, 40, 4
_SHORT_PIECES = {"id", "number", "order", "pm", "not"}
"""Other words of two letters would be found inside too many longer ones."""


def plain_words(text: str) -> str:
    """For comparing names.

    >>> plain_words("Días_en-Servicio."), plain_words("AssetID")
    ('dias en servicio', 'asset id')
    """
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def entries(listed: str) -> list[str]:
    """Those of one line of a word file."""
    return [" ".join(entry.split()) for entry in listed.split(",") if entry.strip()]


@cache
def word_files(kind: str) -> dict[str, dict[str, Any]]:
    """Those of each "language" or "vendor", by its name. English comes first."""
    found = (
        tomllib.loads(file.read_text(encoding="utf-8"))
        for file in files(__package__).iterdir()
        if file.name.endswith(".toml")
    )
    named = {data[kind]: data for data in found if kind in data}
    return {name: named[name] for name in sorted(named, key=lambda n: (n != "English", n))}


class Term(NamedTuple):
    """A word, a phrase or a piece of a word. It lies in the words from `start` up to `end`."""

    words: str
    concepts: Concepts
    start: int
    end: int


class Glossary:
    """One section of one language's file."""

    def __init__(self, language: str, section: str) -> None:
        data, found = word_files("language")[language], defaultdict[str, set[str]](set)
        for concept, listed in data.get(section, {}).items():
            for entry in entries(listed):
                found[entry].add(concept)
                found[entry.replace(" ", "")].add(concept)
        self.whole = {e: Concepts(c) for e, c in found.items() if not e.endswith("*")}
        self.stems = {e[:-1]: Concepts(c) for e, c in found.items() if e.endswith("*")}
        self.endings, self.tails = entries(data["endings"]), entries(data.get("tails", ""))
        self.longest = max((entry.count(" ") + 1 for entry in found), default=1)

    def as_word(self, phrase: str) -> Concepts:
        """With or without one of the language's endings."""
        bare = (phrase.removesuffix(ending) for ending in self.endings)
        forms = [phrase, *(form for form in bare if len(form) >= _SHORTEST_STEM)]
        return next((self.whole[form] for form in forms if form in self.whole), _UNKNOWN)

    def by_stem(self, word: str) -> Concepts:
        starts = (word[:length] for length in range(len(word), _SHORTEST_STEM - 1, -1))
        return next((self.stems[start] for start in starts if start in self.stems), _UNKNOWN)

    def pieces(self, word: str, most: int = _MOST_PIECES) -> list[tuple[str, Concepts]]:
        """The known words that were run together, as in ACTLABCOST. None if any is unknown."""
        for cut in range(len(word), 1, -1) if most else ():
            first, rest = word[:cut], word[cut:]
            concepts = self.as_word(first) or self.stems.get(first, _UNKNOWN)
            if concepts - {"filler"} and (cut > 2 or concepts & _SHORT_PIECES):
                others = self.pieces(rest, most - 1)
                if others or not rest:
                    return [(first, concepts), *others]
        return []


class Lexicon:
    """One section of every language's file. A word means what the first to know it says."""

    def __init__(self, glossaries: list[Glossary]) -> None:
        self._glossaries = glossaries
        self._longest = max(glossary.longest for glossary in glossaries)
        self._word = lru_cache(maxsize=50_000)(self._pieces)

    def concepts(self, phrase: str) -> Concepts:
        """Those of a whole phrase, in plain words."""
        first, *others = (glossary.as_word(phrase) for glossary in self._glossaries)
        return first or self.exactly(phrase) or next(filter(None, others), _UNKNOWN)

    def exactly(self, phrase: str) -> Concepts:
        """With no ending added."""
        return next((g.whole[phrase] for g in self._glossaries if phrase in g.whole), _UNKNOWN)

    def of_word(self, word: str) -> Concepts:
        """Also by its stem, but not by its pieces."""
        by_stem = (glossary.by_stem(word) for glossary in self._glossaries)
        return self.concepts(word) or next(filter(None, by_stem), _UNKNOWN)

    def terms(self, words: Sequence[str]) -> list[Term]:
        """From the left, with a longer phrase before a shorter. Unknown words have no concepts."""
        found, start = list[Term](), 0
        while start < len(words):
            for end in range(min(len(words), start + self._longest), start + 1, -1):
                if concepts := self.concepts(phrase := " ".join(words[start:end])):
                    found.append(Term(phrase, concepts, start, end))
                    break
            else:
                end = start + 1
                found += [Term(*piece, start, end) for piece in self._word(words[start])]
            start = end
        return found

    def _pieces(self, word: str) -> list[tuple[str, Concepts]]:
        return next(filter(None, self._readings(word)), [(word, _UNKNOWN)])

    def _readings(self, word: str) -> Iterator[list[tuple[str, Concepts]]]:
        """The surest first."""
        if concepts := self.concepts(word):
            yield [(word, concepts)]
        if len(word) > _LONGEST_WORD:
            return
        for glossary in self._glossaries:
            yield glossary.pieces(word)
            if concepts := glossary.by_stem(word):
                yield [(word, concepts)]
        for glossary in self._glossaries:
            for tail in glossary.tails:
                head, concepts = word.removesuffix(tail), glossary.as_word(tail)
                if _SHORTEST_STEM <= len(head) < len(word):
                    yield [*self._word(head), (tail, concepts)]


glossary = cache(Glossary)


def words_for(section: str, concept: str) -> list[str]:
    """In every language, in the order of their files."""
    files = word_files("language").values()
    return [entry for file in files for entry in entries(file.get(section, {}).get(concept, ""))]


@cache
def lexicon(section: str, language: str = "English") -> Lexicon:
    """With `language` before the others, as "Tag" is a day only among German words."""
    names = sorted(word_files("language"), key=lambda name: name != language)
    return Lexicon([glossary(name, section) for name in names])


def language_of(words: Sequence[str]) -> str:
    """The one whose headings hold the most of these words."""

    def known(language: str) -> int:
        headings = glossary(language, "headings")
        return sum(bool(headings.pieces(w[:_LONGEST_WORD]) or headings.by_stem(w)) for w in words)

    return max(word_files("language"), key=known)
