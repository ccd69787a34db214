"""Inspect a unit each τ of running, and service it at once if a coming failure is found.

The fault shows for the last w of a life X, so the inspection at age a meets it if a < X ≤ a + w.
Each one that does finds it with chance p. One that comes j inspections after the first to meet it
is made only if those all missed, and summing over j by parts leaves only sums of the survival
function along the inspections' ages.
"""

import math

import numpy as np

from analytics.compute.arrays import Array
from analytics.compute.quadrature import gauss_rule
from analytics.model.component import Component

_TERMS, _TERMS_IF_ABRUPT = 64, 1_024
_NEGLIGIBLE = 1e-15


class InspectionSums:
    """For one life from new, at any interval."""

    def __init__(self, component: Component) -> None:
        assert component.warning_time
        self.life = component.life
        self.warning, self._detection = component.warning_time, component.detection or 1.0
        self._youngest, oldest = self.life.age_at([_NEGLIGIBLE, -math.log(_NEGLIGIBLE)])
        self._terms = np.arange(1, 2 + (_TERMS_IF_ABRUPT if self.life.kinks else _TERMS))
        reach = np.array([min(self.warning, oldest)])
        self._ahead, self._weights = map(np.ravel, gauss_rule(0 * reach, reach))
        self._known = np.empty((4, 0))  # sorted intervals, and under them their three totals

    def at(self, interval: Array) -> Array:
        """The three `_totals`. They are slow, and a search comes back to the same intervals."""
        if len(new := np.setdiff1d(interval, self._known[0])):
            known = np.hstack([self._known, [new, *self._totals(new[:, None])]])
            self._known = known[:, known[0].argsort(kind="stable")]
        return self._known[1:, self._known[0].searchsorted(interval)]

    def _totals(self, interval: Array) -> Array:
        """Inspections made, faults found and life given up in a cycle. Intervals are a column."""
        life, warning, chance = self.life, self.warning, self._detection
        alive, meetings, left = self._if_nothing_is_done(interval)
        most = 1 if chance == 1 else math.log(_NEGLIGIBLE) / math.log1p(-chance)
        earlier = np.arange(1, 1 + math.ceil(min(warning / interval.min(), most)))
        ages = earlier * interval
        ended = chance * (1 - chance) ** (earlier - 1) * (ages < warning)
        # What is left of the two sums among the inspections that had so many meetings before them.
        later_meetings = meetings[:, None] - life.survival(ages).cumsum(axis=1)
        later_left = (
            left[:, None]
            - (life.mean_time - life.limited_mean(ages)).cumsum(axis=1)
            + ages * (alive - meetings)[:, None]
        )
        spared = (ended * later_meetings).sum(axis=1)
        life_lost = chance * (left - (ended * later_left).sum(axis=1))
        return np.array([alive - spared, chance * (meetings - spared), life_lost])

    def _if_nothing_is_done(self, interval: Array) -> Array:
        """Over all inspections: those made, those that meet the fault, and the life left at these.

        The first few in which anything can happen are added up, and the rest integrated by the
        Euler-Maclaurin formula.
        """
        life, warning = self.life, self.warning
        skipped = np.floor((self._youngest - warning) / interval - 1).clip(0)
        ages = (skipped + self._terms) * interval
        alive, sound = life.survival([ages, ages + warning])
        run, run_on = life.limited_mean([ages, ages + warning])
        terms = np.array([alive, alive - sound, run_on - run - warning * sound])
        cut = ages[:, -1:] - interval / 2
        run, run_on = life.limited_mean([cut[:, 0], cut[:, 0] + warning])
        left = life.survival(cut + self._ahead) @ (self._ahead * self._weights)
        rest = np.array([life.mean_time - run, run_on - run, left]) * (alive[:, -1] > 0)
        totals = terms[..., :-1].sum(axis=2) + rest / interval[:, 0]
        totals += (terms[..., -1] - terms[..., -2]) / 24 * (alive[:, -1] > 0)
        totals[0] += skipped[:, 0]
        return totals


def ends_of_life(
    component: Component, times: Array, warning: float, ends: Array, chances: Array
) -> tuple[Array, Array, Array]:
    """With inspections at `times`, for lives that would end at `ends` with these `chances`.

    Returns the chance of a failure at each end, and those of each inspection finding a fault and
    of its being made.
    """
    from scipy.signal import lfilter  # it takes a second to load, which every start would pay

    miss = 1 - (component.detection or 1)
    # A life that would end then meets its fault at these inspections, the second not included.
    meets, leaves = np.searchsorted(times, ends - warning), np.searchsorted(times, ends)
    failures = chances * miss ** (leaves - meets)
    if not len(times):
        return failures, times, times
    arriving = np.bincount(meets, chances, len(times) + 1)[:-1]
    failed = np.bincount(leaves, failures, len(times) + 1)[:-1]
    found = (1 - miss) * lfilter([1.0], [1.0, -miss], arriving - failed).clip(0)
    return failures, found, 1 - failed.cumsum() - found.cumsum() + found
