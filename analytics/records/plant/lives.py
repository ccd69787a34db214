"""One component's life as the records show it, and how well that foretold their last stretch."""

from typing import Any

import numpy as np
from scipy.special import betainc, nbdtrik

from analytics.distributions import Continuous, Weibull
from analytics.failure_data import estimate
from analytics.failure_data.estimate import SLIGHT_WEAR, Seen, rounded
from analytics.failure_data.fitting.families import FITTED, Family
from analytics.failure_data.into_system import converted
from analytics.failure_data.restoration import fit_restoration, virtual_ages
from analytics.model.editing.cells import read_distribution
from analytics.model.virtual_age import failure_rate
from analytics.records.lives import DAY, Followed, Work

Part = dict[str, Any]
_YEAR, _SHORT_SHARE = 365 * DAY, 0.25
_FEW_DAYS = 7 * DAY
"""Dates with no time of day make lives shorter than this look as though they wear."""
_FEWEST_FOR_REPAIRS, _CLEARLY, _NEARLY_NEW, _STEP = 15, 4.0, 0.75, 0.05
_FEWEST_TO_COVER, _SHARE_TO_COVER = 3, 0.05
_SURE_TO_FAIL = 7
_RANGE, _BY_CHANCE, _FAR_OUT = np.array([0.05, 0.95]), 0.005, 1.4


def life_of(followed: Followed, unit: float, family: Family) -> Part:
    """Its `life` and `evidence`, and a `restoration` where the records clearly prefer one."""
    seen = followed.seen(unit)
    has_no_clock = not (np.round(seen.lives.time * unit) % DAY).any()
    if has_no_clock and seen.watched * unit < _FEW_DAYS * seen.failures:
        family = FITTED["exponential"]
    if family is FITTED["weibull"] and (part := _partly_restored(followed, seen)):
        ages = _since_overhaul(followed, seen)
    else:
        part, ages = estimate.life_and_evidence(seen, family), seen.lives.time
    if len(ages) >= _FEWEST_TO_COVER:
        count = max(_FEWEST_TO_COVER, int(_SHARE_TO_COVER * len(ages)))
        part["evidence"]["covered"] = rounded(np.sort(ages)[-count])
    return part


def shrunk(part: Part, shrinkage: float) -> Part:
    """A unit that was picked for its many failures has had bad luck too."""
    life = _life_in(part)
    evidence = part["evidence"] | {"mean_life": rounded(life.mean_time / shrinkage)}
    return part | {"life": converted(life, 1 / shrinkage), "evidence": evidence}


def _life_in(part: Part) -> Continuous:
    life = read_distribution(part["life"])
    assert life
    return life


def _partly_restored(followed: Followed, seen: Seen) -> Part | None:
    """Only time since a known renewal can show it."""
    is_new, is_chained = followed.is_from_new
    spells = seen.lives.time[is_chained], seen.lives.failed[is_chained], is_new[is_chained]
    if (spells[1] & ~spells[2]).sum() < _FEWEST_FOR_REPAIRS or not (
        free := fit_restoration(*spells)
    ):
        return None
    is_clear = free.log_likelihood - free.renewal_log_likelihood > _CLEARLY
    if not (is_clear and free.restoration < _NEARLY_NEW and free.shape > SLIGHT_WEAR):
        return None
    # Records seldom tell finer, and each new value costs a table of its own to plan with.
    step = _STEP if free.restoration > 4 * _STEP else _STEP / 5
    restoration = round(round(free.restoration / step) * step, 2)
    if not (found := fit_restoration(*spells, restoration)):
        return None
    life = Weibull(shape=rounded(found.shape), scale=rounded(found.scale))
    figures = {"watched": seen.watched, "mean_life": life.mean_time}
    figures |= {
        name: getattr(found, name) for name in ("scale_error", "shape_error", "correlation")
    }
    evidence = {"failures": seen.failures} | {name: rounded(v) for name, v in figures.items()}
    return {"life": converted(life, 1), "restoration": restoration, "evidence": evidence}


def _since_overhaul(followed: Followed, seen: Seen) -> np.ndarray:
    """The running time from each planned renewal to the next, or to the end."""
    is_new, is_chained = followed.is_from_new
    return np.bincount(is_new[is_chained].cumsum(), seen.lives.time[is_chained])[1:]


def ages_since_overhaul(followed: Followed, unit: float) -> dict[str, float]:
    """By asset, for those that have had one."""
    (is_new, is_chained), lives = followed.is_from_new, followed.lives
    lives = lives.assign(run=is_new.cumsum())[is_chained]
    last = lives[lives["run"] == lives.groupby("asset")["run"].transform("max")]
    return {str(a): age / unit for a, age in last.groupby("asset")["length"].sum().items()}


def held_out_from(work: Work) -> float:
    """The last year, or the last quarter of a short history."""
    opens, closes = work.assets["opens"].min(), work.assets["closes"].max()
    return float(closes - min(_YEAR, _SHORT_SHARE * (closes - opens)))


def backtest_of(
    followed: Followed, work: Work, cut: float, unit: float, family: Family
) -> dict[str, Any] | None:
    """The hazard that the units met after the `cut`, by the life that was fitted before it.

    Ages follow the jobs and repairs that were really done, so a job that was skipped is no miss.
    """
    earlier = followed.before(cut, work)
    seen, before = followed.seen(unit), earlier.seen(unit)
    if followed.has_totals or not 0 < before.watched < seen.watched:
        return None
    part = life_of(earlier, unit, family)
    restoration = part.get("restoration", 1)
    life = _life_in(part)
    usual = failure_rate(life, restoration) if restoration < 1 else 1 / life.mean_time

    def met(own: Followed, shown: Seen) -> float:
        (is_new, is_aged), lives = own.is_from_new, shown.lives
        is_aged = is_aged | (restoration == 1)
        spells = lives.time[is_aged], lives.failed[is_aged], is_new[is_aged]
        ages = virtual_ages(*spells, restoration) if restoration < 1 else 0 * spells[0]
        hazards = life.cumulative_hazard(ages + spells[0]) - life.cumulative_hazard(ages)
        unaged = shown.watched - spells[0].sum()
        return float(np.nan_to_num(hazards).clip(0, _SURE_TO_FAIL).sum() + usual * unaged)

    expected = max(met(followed, seen) - met(earlier, before), 0.0)
    return _judged(expected, seen.failures - before.failures, max(before.failures, 1))


def _judged(expected: float, actual: int, known: int) -> dict[str, Any]:
    """The count is negative binomial, as its rate rests on the `known` failures."""
    share = known / (known + max(expected, 1e-9))
    low, high = np.ceil(np.nan_to_num(nbdtrik(_RANGE, known, share))).clip(0).tolist()
    as_few = betainc(known, actual + 1, share)
    as_many = 1 - betainc(known, actual, share) if actual else 1
    is_far = not expected / _FAR_OUT <= actual <= expected * _FAR_OUT
    missed = bool(is_far and min(as_few, as_many) < _BY_CHANCE)
    figures = {"expected": float(f"{expected:.4g}"), "low": low, "high": high, "actual": actual}
    return figures | {"missed": missed}
