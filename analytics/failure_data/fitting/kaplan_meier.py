"""The share failed by each age, assuming no distribution."""

import numpy as np

from analytics.compute.arrays import Array, Indices
from analytics.failure_data.fitting.likelihood import Group, Sample

_MAX_PASSES, _WORK = 500, 30_000_000


def kaplan_meier(sample: Sample) -> tuple[Array, Array]:
    """The ages of failure, and the share failed by each.

    Failures known only to an interval are shared among the ages in it, in proportion to the
    estimate itself, until that settles: Turnbull's method. So are the failures that a limit
    kept off the record.
    """
    times = np.sort(np.concatenate([sample.exact.time, sample.found_failed.time]))
    ages = times[np.append(True, times[1:] > times[:-1])]
    exact = np.diff(_count_below(sample.exact, np.append(ages, np.inf)))
    watched = sample.failures + sample.survived.units.sum() - _count_below(sample.survived, ages)
    if len(sample.entered.time):
        watched -= sample.entered.units.sum() - _count_below(sample.entered, ages)
    if not len(sample.last_working) and not len(sample.limited_from):
        return ages * sample.unit, 1 - _product_limit(exact, watched)
    first = np.searchsorted(ages, sample.last_working, "right")
    last = np.searchsorted(ages, sample.found_failed.time, "right")
    survival = np.linspace(1, 0, len(ages) + 1)
    for _ in range(min(_MAX_PASSES, _WORK // sample.rows)):
        shared = _shared_out(sample.found_failed.units, first, last, survival)
        unseen = _unseen(sample, ages, survival)
        limit = _product_limit(exact + shared + unseen, watched + unseen.sum())
        before, survival = survival, np.append(1, limit)
        if np.abs(survival - before).max() < 1e-7:
            break
    return ages * sample.unit, 1 - survival[1:]


def _count_below(group: Group, ages: Array) -> Array:
    if (group.units == 1).all():  # sorting values is much quicker than sorting rows
        return np.searchsorted(np.sort(group.time), ages).astype(float)
    order = np.argsort(group.time)
    return np.append(0, group.units[order].cumsum())[np.searchsorted(group.time[order], ages)]


def _product_limit(failures: Array, watched: Array) -> Array:
    at_risk = watched - failures.cumsum() + failures
    return np.cumprod(1 - (failures / at_risk.clip(1e-12)).clip(0, 1))


def _unseen(sample: Sample, ages: Array, survival: Array) -> Array:
    """For each unit on record, the like ones that failed after its limit, by their age."""
    first, beyond = np.searchsorted(ages, [sample.limited_from, sample.limited.time], "right")
    odds = (survival[beyond] - survival[-1]) / (survival[first] - survival[beyond]).clip(1e-12)
    return _shared_out(sample.limited.units * odds, beyond, np.full(len(odds), len(ages)), survival)


def _shared_out(count: Array, first: Indices, last: Indices, survival: Array) -> Array:
    density = count / (survival[first] - survival[last]).clip(1e-12)
    edges = np.bincount(first, density, len(survival)) - np.bincount(last, density, len(survival))
    return -np.diff(survival) * edges.cumsum()[:-1]
