"""`python -m benchmarks.advice [SITES] [FIRST_SEED]` prints the results as Markdown tables.

It exits with status 1 if the advice or its range misses its goal.
"""

import statistics
import sys
from collections.abc import Callable, Iterable, Sequence

from benchmarks.advice.judging import Outcome, judged
from benchmarks.advice.sites import SMALL, TRAITS, drawn

SITES, FIRST_SEED = 300, 10_000
"""The method was tuned on seeds below this one."""
_DEARER, _TODAY_WITHIN = 1.05, 0.15
_SAFE_GOAL, _RANGE_GOAL = 0.95, (0.72, 0.88)
_GROUPS: dict[str, Callable[[frozenset[str]], bool]] = {
    "All": lambda _: True,
    "6 or more assets a class, and 3 or more years": lambda traits: not traits & SMALL,
} | {trait[0].upper() + trait[1:]: lambda traits, own=trait: own in traits for trait in TRAITS}
_HEADINGS = (
    "Sites",
    "Count",
    "At most 5% dearer",
    "Range holds",
    "Possible saving won",
    "No question",
    "Routine work kept",
    "Today's cost within 15%",
)


def is_safe(outcome: Outcome) -> bool:
    return outcome.advised <= _DEARER * outcome.today


def places_in_range(outcomes: Iterable[Outcome]) -> list[int]:
    """Where something changes: -1 if the true saving is below its range, 1 if above, and else 0."""
    return [
        (own.saving > own.metrics["saving_rate_p90"])
        - (own.saving < own.metrics["saving_rate_p10"])
        for own in outcomes
        if own.changes
    ]


def share_won(outcomes: Sequence[Outcome]) -> float:
    """Each site counts by its share of today's cost, so that large ones do not hide the rest."""
    possible = sum(1 - own.least / own.today for own in outcomes)
    return sum(own.saving / own.today for own in outcomes) / possible


def _share(flags: Iterable[bool]) -> str:
    return f"{statistics.mean(known):.0%}" if (known := list(map(bool, flags))) else ""


def _cells(outcomes: Sequence[Outcome]) -> list[str]:
    costed = [own for own in outcomes if own.metrics and "no costs" not in own.drawn.traits]
    return [
        str(len(outcomes)),
        _share(map(is_safe, outcomes)),
        _share(place == 0 for place in places_in_range(outcomes)),
        f"{share_won(outcomes):.0%}",
        _share(not own.question for own in outcomes),
        _share(not (own.lost_jobs or own.question) for own in outcomes),
        _share(
            abs(own.metrics["today_cost_rate"] / own.today - 1) <= _TODAY_WITHIN for own in costed
        ),
    ]


def report(outcomes: Sequence[Outcome]) -> bool:
    """Whether the goals are met."""
    rows = [list(_HEADINGS), ["---"] + ["--:"] * (len(_HEADINGS) - 1)]
    for title, belongs in _GROUPS.items():
        if own := [outcome for outcome in outcomes if belongs(outcome.drawn.traits)]:
            rows.append([title, *_cells(own)])
    print(*(f"| {' | '.join(row)} |" for row in rows), sep="\n")
    places, ratios = places_in_range(outcomes), [own.advised / own.today for own in outcomes]
    print(
        f"\nSomething changes at {len(places)} sites. The true saving is below its range at "
        f"{places.count(-1)}, and above it at {places.count(1)}. The advice saves "
        f"{1 - statistics.mean(ratios):.1%} on average, is dearer than today at "
        f"{sum(ratio > 1 + 1e-9 for ratio in ratios)} sites, and at worst costs {max(ratios):.2f} "
        f"times as much. Sites that met a question: {sum(bool(own.question) for own in outcomes)}."
    )
    low, high = _RANGE_GOAL
    is_honest = low * len(places) <= places.count(0) <= high * len(places)
    return is_honest and statistics.mean(map(is_safe, outcomes)) >= _SAFE_GOAL


def main(sites: int = SITES, first_seed: int = FIRST_SEED) -> int:
    return not report([judged(drawn(seed)) for seed in range(first_seed, first_seed + sites)])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
