"""Which units fail more than their fellows explain, and what rate to expect of each.

>>> pumps = pd.DataFrame({"failures": [19, 1], "watched": 5.0, "use": np.nan, "class": "Pump"})
>>> found = compared(pumps, "class")
>>> found["stands_out"].tolist(), found["relative_rate"].round(1).tolist()
([True, False], [18.2, 1.0])
"""

import numpy as np
import pandas as pd
from scipy.special import bdtrc, gammaln

from analytics.compute.arrays import Array, Mask

_FALSE_ALARM = 0.05
"""The chance that any unit of a whole plant is named, if all are as their fellows."""
_LEAST_EXCESS = 1.5
_SHAPES = np.geomspace(0.05, 1e4, 60)
_WIDE_SHAPE = 1.0
_CLEAR_SPREAD = 1.35
"""The gain in log-likelihood that alike units pass one time in twenty."""


def compared(units: pd.DataFrame, by: str) -> pd.DataFrame:
    """`units` have `failures`, the time `watched`, their `use` by a meter, and a group, `by`.

    They come back with:

        expected         the failures of an ordinary fellow in the same running time
        stands_out       whether chance cannot explain the rest, given how many were looked at
        relative_rate    its rate over that fellow's, shrunk towards 1 (Poisson and gamma)
        shrinkage        that shrunk rate over its own
    """
    groups = [np.asarray(at) for at in units.groupby(by).indices.values() if len(at) > 1]
    level = _FALSE_ALARM / max(sum(map(len, groups)), 1)
    failures, watched, use = (units[c].to_numpy(float) for c in ("failures", "watched", "use"))
    expected, rates, stands_out = failures.copy(), np.ones(len(units)), np.zeros(len(units), bool)
    shrinkage = np.ones(len(units))
    for at in groups:
        at = at[watched[at] > 0]
        if not (counts := failures[at]).any():
            continue
        running = watched[at] * (use[at] if (use[at] > 0).all() else 1)
        is_odd = stands_out[at] = _stand_out(counts, running, level)
        expected[at] = running * counts[~is_odd].sum() / running[~is_odd].sum()
        # An odd one is no draw from its fellows' spread, and must not widen it for them.
        shrunk = _shrunk(counts, running, _WIDE_SHAPE)
        shrunk[~is_odd] = _shrunk(counts[~is_odd], running[~is_odd])
        usual = max(counts[~is_odd].sum(), 1) / running[~is_odd].sum()
        rates[at] = np.where(shrunk > 0, shrunk / running / usual, 1)
        shrinkage[at] = shrunk / counts.clip(1)
    return units.assign(
        expected=expected, stands_out=stands_out, relative_rate=rates, shrinkage=shrinkage
    )


def _stand_out(counts: Array, running: Array, level: float) -> Mask:
    """Given the failures of a unit and its ordinary fellows together, its own are binomial."""
    is_odd = np.zeros(len(counts), bool)
    while True:
        total, time = counts[~is_odd].sum(), running[~is_odd].sum()
        chance = bdtrc(np.ceil(counts) - 1, int(total), np.minimum(running / time, 1))
        is_often = counts * (time - running) > _LEAST_EXCESS * (total - counts) * running
        found = ~is_odd & is_often & (chance < level)
        if not found.any() or 2 * (is_odd | found).sum() > len(counts):  # most are not the odd ones
            return is_odd
        is_odd |= found


def _shrunk(counts: Array, running: Array, shape: float | None = None) -> Array:
    """The failures to expect of each in the same time again, if rates spread as a gamma does."""
    means = running * counts.sum() / running.sum()
    shape = shape or _likeliest_shape(counts, means)
    return means * (shape + counts) / (shape + means) if shape else means


def _likeliest_shape(counts: Array, means: Array) -> float | None:
    """None unless the counts differ by clearly more than chance."""
    shapes = _SHAPES[:, None]
    terms = gammaln(shapes + counts) - gammaln(shapes) + shapes * np.log(shapes)
    likelihood = (terms - (shapes + counts) * np.log(shapes + means)).sum(axis=1)
    is_clear = likelihood.max() - likelihood[-1] > _CLEAR_SPREAD
    return float(_SHAPES[likelihood.argmax()]) if is_clear else None
