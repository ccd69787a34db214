"""What the description of a planned job says that it does.

>>> said = wording_of("Statutory test; replace brg if worn")
>>> said.is_required, said.renews, said.parts
(True, False, ('bearing',))
"""

from functools import lru_cache
from typing import NamedTuple

from analytics.records.vocabulary.keywords import parts_named, stems_of
from analytics.records.vocabulary.lexicon import lexicon, plain_words


class Wording(NamedTuple):
    """A job that `is_whole` renews all of an asset, unless it names `parts`."""

    renews: bool
    is_whole: bool
    is_required: bool
    is_vague: bool
    """It says no more than that work was planned, or is blank."""
    parts: tuple[str, ...]
    stems: frozenset[str]


@lru_cache(maxsize=50_000)
def wording_of(description: str) -> Wording:
    terms = lexicon("jobs").terms(plain_words(description).split())
    said = {concept for term in terms for concept in term.concepts}
    renews = bool(said & {"renew", "whole"}) and "only_if" not in said
    is_vague = all("vague" in term.concepts or term.words[0].isdigit() for term in terms)
    parts, stems = parts_named(description), frozenset(stems_of(description))
    return Wording(renews, "whole" in said, "required" in said, is_vague, parts, stems)
