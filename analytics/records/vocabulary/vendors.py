"""Maintenance systems: their field names, and what their codes for an order's state mean.

>>> sap = vendor_of(["AUFNR", "EQUNR", "Colour"])
>>> sap.name, sap.state("teco cnf canc"), sap.state("clsd ncmp"), sap.state("prc")
('SAP PM', 'done', 'cancelled', '')
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from analytics.records.vocabulary.lexicon import entries, plain_words, word_files


@dataclass(frozen=True, eq=False)
class Vendor:
    """`fields` and `labels` give a heading in English words; `labels` only in its own files."""

    name: str
    fields: dict[str, str]
    labels: dict[str, str]
    signs: frozenset[str]
    least: int
    states: list[tuple[str, frozenset[str]]]

    def state(self, word: str) -> str:
        codes = set(word.split())
        return next((state for state, needed in self.states if needed <= codes), "")


def spelling(title: str) -> str:
    return plain_words(title.casefold())


@cache
def vendors() -> list[Vendor]:
    found = []
    for name, data in word_files("vendor").items():
        fields, labels = (
            {spelling(title): words for title, words in data.get(section, {}).items()}
            for section in ("fields", "labels")
        )
        signs = frozenset([*fields, *map(spelling, entries(data["signs"]))])
        states = [
            (state, frozenset(codes.split()))
            for state, listed in data["states"]
            for codes in entries(listed)
        ]
        found.append(Vendor(name, fields, labels, signs, data.get("least", 2), states))
    return found


def vendor_of(header: Sequence[str]) -> Vendor | None:
    titles = set(map(spelling, header))
    likely = [vendor for vendor in vendors() if len(vendor.signs & titles) >= vendor.least]
    return max(likely, key=lambda vendor: len(vendor.signs & titles), default=None)
