"""Series, parallel and k-of-n by their formulas.

A rule takes its children's chances of being up and down, a row for each child and a column for
each case. Both are carried, so that 1e-18 of either keeps its digits. `combine` gives the parents'
chances, and `importance` gives the Birnbaum importance of one copy of each child to its parent.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analytics.compute.arrays import Array
from analytics.errors import ScenarioError
from analytics.model.diagram.nodes import Vote

MAX_VOTE_WORK = 2_000_000
_LOG_OF_NOTHING = -800.0  # its exponential is 0, yet it can be subtracted again


def log_chance(chance: Array, complement: Array) -> Array:
    is_likely, logarithm = np.less(complement, 0.5), np.empty(np.shape(chance))
    with np.errstate(divide="ignore", invalid="ignore"):
        np.log1p(-complement, out=logarithm, where=is_likely)
        np.log(chance, out=logarithm, where=~is_likely)
    return np.maximum(logarithm, _LOG_OF_NOTHING)


class ProductRule:
    """Many series gates at once, or with up and down swapped, many parallel gates."""

    workspace = steps = 0

    def __init__(self, votes: Sequence[Vote], *, parallel: bool) -> None:
        self._parallel = parallel
        self._counts = np.array([len(vote.children) for vote in votes])
        self._starts = np.cumsum(self._counts) - self._counts
        self._copies = np.array([[c.copies] for vote in votes for c in vote.children], dtype=float)

    def combine(self, up: Array, down: Array) -> tuple[Array, Array]:
        _, total = self._logs(up, down)
        every, not_every = np.exp(total), 0.0 - np.expm1(total)
        return (not_every, every) if self._parallel else (every, not_every)

    def importance(self, up: Array, down: Array) -> Array:
        logs, total = self._logs(up, down)
        return np.exp(np.repeat(total, self._counts, axis=0) - logs)

    def _logs(self, up: Array, down: Array) -> tuple[Array, Array]:
        logs = log_chance(down, up) if self._parallel else log_chance(up, down)
        return logs, np.add.reduceat(self._copies * logs, self._starts)


class PairRule:
    """Many parallel gates at once, each of two single children. It needs no logarithms."""

    workspace = steps = 0

    def combine(self, up: Array, down: Array) -> tuple[Array, Array]:
        return np.minimum(up[::2] + down[::2] * up[1::2], 1), down[::2] * down[1::2]

    def importance(self, up: Array, down: Array) -> Array:
        return down.take(np.arange(len(down)) ^ 1, axis=0)


class BinomialRule:
    """Many gates at once, each k of n copies of one child."""

    workspace = steps = 0

    def __init__(self, votes: Sequence[Vote]) -> None:
        self._k = np.array([[vote.k] for vote in votes], dtype=float)
        self._n = np.array([[vote.size] for vote in votes], dtype=float)

    def combine(self, up: Array, down: Array) -> tuple[Array, Array]:
        fatal = self._n - self._k + 1
        works = special.betainc(self._k, fatal, np.minimum(up, 1))
        fails = special.betainc(fatal, self._k, np.minimum(down, 1))
        return np.where(fails < 0.5, 1 - fails, works), np.where(works < 0.5, 1 - works, fails)

    def importance(self, up: Array, down: Array) -> Array:
        return _binomial(self._k - 1, self._n - 1, up, down)


class TallyRule:
    """One gate of k out of unlike children: tally the working or the failed, whichever is fewer."""

    def __init__(self, vote: Vote) -> None:
        self._counts_failures = vote.size - vote.k + 1 < vote.k
        self._needed = min(vote.k, vote.size - vote.k + 1)
        self._copies = [child.copies for child in vote.children]
        self.workspace = self._needed * len(self._copies)
        self.steps = self._needed * sum(min(c, self._needed) for c in self._copies)
        if self.steps > MAX_VOTE_WORK:
            reason = f"{vote.k:,} of {vote.size:,} unlike blocks is over the budget of"
            raise ScenarioError(f"{reason} {MAX_VOTE_WORK:,} steps; use copies of one", "structure")

    def combine(self, up: Array, down: Array) -> tuple[Array, Array]:
        hit, miss = (down, up) if self._counts_failures else (up, down)
        tally, enough = self._empty(up), np.zeros(up.shape[1])
        for copies, p, q in zip(self._copies, hit, miss, strict=True):
            hits = np.arange(1, min(copies, self._needed) + 1)[:, None]
            at_least = p if copies == 1 else special.betainc(hits, copies - hits + 1, p.clip(0, 1))
            enough += (tally[::-1][: len(hits)] * at_least).sum(axis=0)
            tally = self._add(tally, copies, p, q)
        short = tally.sum(axis=0)
        return (short[None], enough[None]) if self._counts_failures else (enough[None], short[None])

    def importance(self, up: Array, down: Array) -> Array:
        """A child decides when all the others together fall exactly one short."""
        hit, miss = (down, up) if self._counts_failures else (up, down)
        before = [self._empty(up)]
        for copies, p, q in zip(self._copies, hit, miss, strict=True):
            before.append(self._add(before[-1], copies, p, q))
        importance, after = np.empty_like(up), self._empty(up)
        for i in reversed(range(len(up))):
            others = self._add(after, self._copies[i] - 1, hit[i], miss[i])
            importance[i] = (before[i] * others[::-1]).sum(axis=0)
            after = self._add(others, 1, hit[i], miss[i])
        return importance

    def _empty(self, like: Array) -> Array:
        """Row j holds the chance of exactly j hits so far."""
        tally = np.zeros((self._needed, like.shape[1]))
        tally[0] = 1
        return tally

    def _add(self, tally: Array, copies: int, hit: Array, miss: Array) -> Array:
        if copies == 0:
            return tally
        hits = np.arange(min(copies + 1, self._needed))[:, None]
        chances = (miss, hit) if copies == 1 else _binomial(hits, copies, hit, miss)
        added = chances[0] * tally
        for count in range(1, len(hits)):
            added[count:] += chances[count] * tally[:-count]
        return added


def _binomial(hits: ArrayLike, trials: ArrayLike, hit: Array, miss: Array) -> Array:
    hits, misses = np.asarray(hits), np.subtract(trials, hits)
    ways = -special.betaln(hits + 1, misses + 1) - np.log(hits + misses + 1)
    return np.exp(ways + hits * log_chance(hit, miss) + misses * log_chance(miss, hit))
