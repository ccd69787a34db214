"""Planned orders, grouped into the jobs that a site runs: by PM number, or else by description."""

import string
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Indices, Mask
from analytics.records.ledger import codes_of
from analytics.records.lives import DAY, IGNORE, PLANNED, Work
from analytics.records.orders import WorkKind
from analytics.records.practice.wear import Moments
from analytics.records.practice.wording import Wording, wording_of

NEAR = 0.3
"""A gap within this share of the usual one keeps to the rhythm."""
_FEWEST_GAPS, _MANY_GAPS, _OTHER_RHYTHM = 2, 12, 1.6
_FEWEST_ALIKE, _OTHER_COST = 8, 5
_MOST_OF_THE_SPREAD = 0.7
"""Cutting one bell in two explains 0.64 of its variance."""
_LONGEST_TITLE = 120


@dataclass(frozen=True, eq=False)
class Series:
    """One job's orders on one class. `rows` are their places in `work.orders`, by asset and time.

    `title` is blank if they have no description, and `part` unless a column or a keyword gives it.
    """

    kind: str
    title: str
    number: str
    part: str
    can_renew: bool
    """Whether the reader took its orders for more than inspections."""
    rows: Indices
    moments: Moments
    use: Array
    """The running time since the order before, or NaN for an asset's first."""

    @property
    def wording(self) -> Wording:
        return wording_of(self.title)

    @cached_property
    def gaps(self) -> Array:
        """As `use`, in calendar time."""
        return np.diff(self.moments.times, prepend=np.nan) + 0 * self.use

    @cached_property
    def rhythm(self) -> float | None:
        return rhythm_of(self.gaps)

    @property
    def follows_use(self) -> bool:
        return _scatter(self.use) < 0.6 * _scatter(self.gaps) and bool(rhythm_of(self.use))


def rhythm_of(gaps: Array) -> float | None:
    """The usual gap, if most keep to it. Two orders within a day are one visit.

    >>> rhythm_of(DAY * np.array([29, 31, 60, 30])) / DAY, rhythm_of(DAY * np.array([3, 30, 90]))
    (30.0, None)
    """
    if len(gaps := gaps[gaps > DAY / 2]) < _FEWEST_GAPS:
        return None
    within = NEAR if len(gaps) >= _MANY_GAPS else NEAR / 2  # a few agree roughly by chance
    near = gaps[np.abs(gaps / np.median(gaps) - 1) < within]
    return float(near.mean()) if len(near) >= max(0.55 * len(gaps), _FEWEST_GAPS) else None


def _scatter(gaps: Array) -> float:
    logs = np.log(gaps[gaps > 0])
    return float(np.median(np.abs(logs - np.median(logs)))) if len(logs) else 0.0


def series_in(work: Work) -> Iterator[Series]:
    orders = work.orders
    said = work.ledger.rows.loc[orders.index, ["job", "description", "kind_word", "kind"]]
    event, asset = orders["event"].to_numpy(), orders["asset"].to_numpy()
    is_planned = (said["kind"] == WorkKind.PLANNED).to_numpy() | (said["job"] != "").to_numpy()
    is_work = (event == PLANNED) | ((event == IGNORE) & (is_planned | (said["description"] != "")))
    at = np.flatnonzero(is_work & orders["moment"].notna().to_numpy())
    if not len(at):
        return
    said, asset, can_renew = said.iloc[at], asset[at], event[at] == PLANNED
    times = orders["moment"].to_numpy()[at]
    costs = orders["cost"].to_numpy()[at]
    texts = said["description"].where((said["description"] != "") | can_renew, said["kind_word"])
    titles, wording = _titles(texts, work.assets["asset"])
    numbers, written = pd.factorize(said["job"])
    on_asset = codes_of(numbers, asset)
    users = np.bincount(numbers[np.unique(on_asset, return_index=True)[1]])
    is_shared = ((users > 1) & (written != ""))[numbers]
    kinds, parts = work.assets["class"].to_numpy(object), orders["part"].to_numpy(object)[at]
    label = np.where(is_shared, -1 - numbers, wording)
    job = codes_of(
        codes_of(kinds)[asset], label, orders["part"].cat.codes.to_numpy()[at], can_renew
    )
    order = np.lexsort((times, asset, job))
    for own in np.split(order, np.flatnonzero(np.diff(job[order])) + 1):
        title = titles[np.bincount(wording[own] - wording[own].min()).argmax() + wording[own].min()]
        is_renewal = can_renew[own[0]] and (wording_of(title).renews or not title)
        is_whole = (is_renewal and not (users[numbers[own]] == 1).any()) or len(own) < 8
        groups = [own] if is_whole else _by_rhythm(own, on_asset, times, is_renewal)
        if not title and not is_shared[own[0]]:
            groups = [some for group in groups for some in _by_cost(group, costs)]
        for some in groups:
            number = written[numbers[some[0]]] if (numbers[some] == numbers[some[0]]).all() else ""
            about = kinds[asset[some[0]]], title, number, parts[some[0]], bool(can_renew[some[0]])
            yield series_of(work, *about, at[some])


def series_of(
    work: Work, kind: str, title: str, number: str, part: str, can_renew: bool, rows: Indices
) -> Series:
    assets, times = work.places[rows], work.moments[rows]
    order = np.lexsort((times, assets))
    assets, times = assets[order], times[order]
    use = work.run_between(assets, np.roll(times, 1), times)
    use[np.diff(assets, prepend=-1) != 0] = np.nan
    return Series(kind, title, number, part, can_renew, rows[order], Moments(assets, times), use)


def _titles(texts: pd.Series, tags: pd.Series) -> tuple[list[str], Indices]:
    """Each wording, without the tag of the asset that it is for; and which one each text has."""
    known = {tag.casefold() for tag in tags.tolist() if any(map(str.isdigit, tag))}
    codes, written = pd.factorize(texts)

    def without_tags(text: str) -> str:
        words = [w for w in text.split() if w.strip(string.punctuation).casefold() not in known]
        return " ".join(words).strip(" -:,")[:_LONGEST_TITLE]

    plain = list(map(without_tags, written.tolist()))
    alike = codes_of(np.array([text.casefold() for text in plain], object))
    return [plain[n] for n in np.unique(alike, return_index=True)[1]], alike[codes]


def _by_rhythm(own: Indices, on_asset: Indices, times: Array, is_renewal: bool) -> list[Indices]:
    """One wording may stand for a monthly job on some assets, and a yearly one on others."""
    runs = np.unique(on_asset[own], return_inverse=True)[1]
    order = np.lexsort((times[own], runs))
    starts = np.flatnonzero(np.diff(runs[order], prepend=-1))
    ends = np.r_[starts[1:], len(own)] - 1
    means = (times[own][order][ends] - times[own][order][starts]) / (ends - starts).clip(1)
    is_known: Mask = (ends - starts > _FEWEST_GAPS) & (means > 0)
    if not is_known.any():
        return [own]
    known = np.sort(means[is_known])
    steps = known[1:][known[1:] > _OTHER_RHYTHM ** (1 + is_renewal) * known[:-1]]
    group = np.searchsorted(steps, np.where(is_known, means, known[-1]), side="right")
    return [own[group[runs] == number] for number in range(len(steps) + 1)]


def _by_cost(own: Indices, costs: Array) -> list[Indices]:
    """With no words or number, only their costs tell rounds from renewals.

    >>> [len(some) for some in _by_cost(np.arange(30), np.array([40, 55, 900.0] * 10))]
    [20, 10]
    """
    logs = np.sort(np.log(costs[own][costs[own] > 0]))
    if len(logs) < 2 * _FEWEST_ALIKE:
        return [own]
    below = np.arange(_FEWEST_ALIKE, len(logs) - _FEWEST_ALIKE + 1)
    sums, above = logs.cumsum()[below - 1], len(logs) - below
    steps = (logs.sum() - sums) / above - sums / below
    explained = below * above * steps**2 / len(logs) ** 2
    best = explained.argmax()
    if steps[best] < np.log(_OTHER_COST) or explained[best] < _MOST_OF_THE_SPREAD * logs.var():
        return [own]
    is_dear = costs[own] > np.exp(logs[below[best] - 1 : below[best] + 1].mean())
    return [own[~is_dear], own[is_dear]]
