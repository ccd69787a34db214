"""The ways in which a class of assets fails: by code, by part, or by what the descriptions name."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array
from analytics.failure_data.verdict import TOO_FEW
from analytics.model.assets import mode_name
from analytics.records.lives import OTHER
from analytics.records.practice.series import Series
from analytics.records.practice.wear import Moments, of_one_wear
from analytics.records.vocabulary.keywords import is_usual_part, parts_named, stems_of

WHOLE = ""
"""The one mode of a class that is not split."""
LARGE, SMALL = "large jobs", "small jobs"
MIXED_SPREAD = 1.3
"""Of the logarithms of a mode's costs: a tenth then cost thirty times as much as another tenth."""
_ENOUGH_NAMED, _ALL_BUT_A_FEW = 1 / 3, 0.8
_FEWEST_COSTS, _MOST_OF_THE_MONEY = 20, 0.8
_LONGEST_NAME, _MOST_SPLITS = 80, 16


class Failures(NamedTuple):
    """One class's, an entry each. `parts` are those that a column or the user's keywords give."""

    kind: str
    moments: Moments
    codes: list[str]
    parts: list[str]
    texts: list[str]
    costs: Array


class Modes(NamedTuple):
    """`labels` has each failure's mode, and `words` those by which a job may name each mode."""

    labels: list[str]
    words: dict[str, set[str]]
    source: str
    """What told them apart, in words."""
    splits: Mapping[str, int] = {}
    """Words that would make another mode, each with the failures whose descriptions have it."""


def modes_of(
    failures: Failures,
    jobs: Sequence[Series],
    ends: Array,
    told: Mapping[str, str],
    most: int,
    *,
    has_keywords: bool,
    apart: Sequence[str] = (),
) -> Modes:
    """`told` gives another name for a mode, as "Pump: seal", or for all of them, as "Pump: *".

    The failures whose descriptions have one of the words `apart` are a mode of that name.
    """
    renewals = [job for job in jobs if job.can_renew and (job.wording.renews or not job.title)]
    named = {part for job in renewals if len(job.rows) > 2 for part in job.wording.parts}
    own = stems_of(failures.kind)
    words = {text: [w for w in parts_named(text) if w not in own] for text in set(failures.texts)}
    labels, source = _labelled(failures, words, named, has_keywords)
    given = Counter([*failures.parts, *(job.part for job in renewals)] if source == "part" else ())
    wanted = {part for part, _ in given.most_common(max(most - 1, 0))}
    labels = [
        next((word for word in apart if word in words[text]), label)
        for text, label in zip(failures.texts, labels, strict=True)
    ]

    def renamed(label: str) -> str:
        said = (told.get(mode_name(failures.kind, n).casefold()) for n in (label or OTHER, "*"))
        new = next((name for name in said if name is not None), None)
        wanted.update([new] if new else [])
        return label if new is None else new[:_LONGEST_NAME]

    spoken = {label: stems_of(label) for label in set(labels)}
    names = {label: renamed(label) for label in spoken}
    wanted -= {label for label, name in names.items() if name != label} - set(names.values())
    wanted |= {names[label] for label, stems in spoken.items() if stems & named or label in apart}
    kept = _common([names[label] for label in labels], wanted - {WHOLE}, most)
    found = [names[label] if names[label] in kept else OTHER for label in labels]
    is_guess = source != "part" and not apart and names == {label: label for label in names}
    if is_guess and len(set(found)) > 1:
        for same in of_one_wear(failures.moments, found, [job.moments for job in renewals], ends):
            name = max(
                same, key=lambda m: (m != OTHER, bool(stems_of(m) & named), is_usual_part(m))
            )
            found, kept = [name if m in same else m for m in found], kept - {*same} | {name}
    if len({*found, *kept}) < 2:
        found, kept = [WHOLE] * len(labels), {WHOLE}
    by_mode = _telling_words(found, [[*words[t]] for t in failures.texts], kept)
    for label, mode in set(zip(labels, found, strict=True)):
        by_mode[mode] |= (spoken[label] | stems_of(mode)) - own if mode != OTHER else set()
    splits = _splitting_words(found, [words[text] for text in failures.texts])
    return _large_apart(Modes(found, by_mode, source, splits), failures.costs, most)


def _splitting_words(labels: list[str], words: list[list[str]]) -> dict[str, int]:
    """Usual parts first. A word that nearly all of a mode's failures have would only rename it."""
    sizes, uses = Counter(labels), Counter(word for own in words for word in set(own))
    pairs = Counter((m, word) for m, own in zip(labels, words, strict=True) for word in set(own))
    idle = {word for (mode, word), n in pairs.items() if n > _ALL_BUT_A_FEW * sizes[mode]}
    idle |= {stem for mode in sizes for stem in stems_of(mode)}
    telling = [word for word, count in uses.items() if count >= TOO_FEW and word not in idle]
    telling.sort(key=lambda word: (not is_usual_part(word), -uses[word], word))
    return {word: uses[word] for word in telling[:_MOST_SPLITS]}


def _labelled(
    failures: Failures, words: Mapping[str, list[str]], named: set[str], has_keywords: bool
) -> tuple[list[str], str]:
    def is_telling(labels: Sequence[str]) -> bool:
        return sum(map(bool, labels)) >= _ENOUGH_NAMED * len(labels) and any(labels)

    codes = _explained([_spoken(code) for code in failures.codes], failures.texts, words)
    if has_keywords and any(failures.parts):
        return [part or code for part, code in zip(failures.parts, codes, strict=True)], "part"
    if is_telling(codes) and (len(set(codes) - {""}) > 1 or not any(failures.parts)):
        return _filled(codes, [words[text] for text in failures.texts]), "failure code"
    if any(failures.parts) or not failures.texts:
        return failures.parts, "part"
    picked = _picked(Counter(failures.texts), words, named)
    labels = [picked[text] for text in failures.texts]
    is_wanted = is_telling(labels) or named & set(labels)
    return (labels if is_wanted else [WHOLE] * len(labels)), "description"


def _explained(codes: list[str], texts: list[str], words: Mapping[str, list[str]]) -> list[str]:
    """A number gets the part that most of its descriptions name.

    >>> _explained(["F1", "F1", "leak"], ["a", "a", "a"], {"a": ["mech", "seal"]})
    ['F1 seal', 'F1 seal', 'leak']
    """
    sizes, names = Counter(codes), {}
    numbers = {code for code in sizes if any(map(str.isdigit, code))}
    said = ((c, text) for c, text in zip(codes, texts, strict=True) if c in numbers)
    pairs = Counter((c, word) for c, text in said for word in words[text] if is_usual_part(word))
    for (code, word), count in reversed(pairs.most_common()):
        if 2 * count > sizes[code] and word not in stems_of(code):
            names[code] = f"{code} {word}"
    return [names.get(code, code) for code in codes]


def _filled(codes: list[str], words: list[list[str]]) -> list[str]:
    """A failure with no code takes the one that its words go with, lest two lives count as one.

    >>> _filled(["leak", "leak", "trip", "", ""], [["seal"], ["seal"], ["fuse"], ["seal"], []])
    ['leak', 'leak', 'trip', 'leak', '']
    """
    coded = [(code, set(own)) for code, own in zip(codes, words, strict=True) if code]
    uses = Counter(word for _, own in coded for word in own)
    pairs = Counter((word, code) for code, own in coded for word in own)
    meant = {
        word: code
        for (word, code), count in pairs.items()
        if count > _ALL_BUT_A_FEW * uses[word] and (count > 1 or word in stems_of(code))
    }
    guesses = ({meant[word] for word in own if word in meant} for own in words)
    return [
        code or (guess.pop() if len(guess) == 1 else WHOLE)
        for code, guess in zip(codes, guesses, strict=True)
    ]


@lru_cache(maxsize=10_000)
def _spoken(code: str) -> str:
    """
    >>> _spoken("SEAL_LEAK"), _spoken("F-03")
    ('seal leak', 'F-03')
    """
    code = code.strip()[:_LONGEST_NAME]
    return code if any(map(str.isdigit, code)) else code.replace("_", " ").casefold()


def _picked(texts: Counter[str], words: Mapping[str, list[str]], named: set[str]) -> dict[str, str]:
    """A part for each text: one that a job renews, else a usual one, else the commonest word.

    A word that nearly every text has tells nothing, if others tell them apart.
    """
    uses = Counter[str]()
    for text, count in texts.items():
        uses.update(dict.fromkeys(words[text], count))

    def rank(word: str) -> tuple[bool, bool, bool, int]:
        is_everywhere = uses[word] > _ALL_BUT_A_FEW * texts.total()
        is_known = word in named or is_usual_part(word)
        is_common = uses[word] >= TOO_FEW or word in named
        return is_common and is_known, word in named, is_common and not is_everywhere, uses[word]

    # The last of equals wins, as in "suction valve".
    return {text: max(reversed(words[text]), key=rank, default=WHOLE) for text in texts}


def _common(labels: Iterable[str], wanted: set[str], most: int) -> set[str]:
    counts = Counter(label for label in labels if label not in (WHOLE, OTHER))
    common = [label for label, count in counts.most_common() if count >= TOO_FEW]
    return wanted - {OTHER} | set(common[: max(most - len(wanted) - 1, 0)])


def _telling_words(
    labels: list[str], words: list[list[str]], modes: set[str]
) -> dict[str, set[str]]:
    """Those that many of a mode's descriptions have, and that mostly mean that mode."""
    sizes, uses = Counter(labels), Counter(word for own in words for word in set(own))
    found = {mode: set() if mode == OTHER else stems_of(mode) for mode in {*labels, *modes}}
    pairs = Counter(
        (mode, word) for mode, own in zip(labels, words, strict=True) for word in set(own)
    )
    for (mode, word), count in pairs.items():
        if mode != OTHER and count >= max(sizes[mode] / 4, _ALL_BUT_A_FEW * uses[word]):
            found[mode].add(word)
    return found


def is_mixed(costs: Array) -> bool:
    """Whether they are too unlike to be one kind of failure."""
    known = costs[costs > 0]
    return len(known) >= _FEWEST_COSTS / 2 and float(np.log(known).std()) > MIXED_SPREAD


def _large_apart(modes: Modes, costs: Array, most: int) -> Modes:
    """A warning lamp is no change of engine. The few orders with most of the money stand alone."""
    labels, words = np.array(modes.labels, object), dict(modes.words)
    for mode in sorted(set(modes.labels) - {OTHER}):
        at = np.flatnonzero((labels == mode) & (costs > 0))
        if len(at) < _FEWEST_COSTS or not is_mixed(costs[at]) or len(words) >= most:
            continue
        at = at[np.argsort(-costs[at], kind="stable")]
        count = 1 + int(np.searchsorted(costs[at].cumsum(), _MOST_OF_THE_MONEY * costs[at].sum()))
        if TOO_FEW <= count <= len(at) / 3 and not is_mixed(costs[at[:count]]):
            small, large = (f"{mode} ({size})" if mode else size for size in (SMALL, LARGE))
            labels[labels == mode], labels[at[:count]] = small, large
            words[large], words[small] = words.pop(mode), set()
    return modes._replace(labels=labels.tolist(), words=words)
