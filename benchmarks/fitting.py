"""One Weibull fit to 100,000 censored rows, against SurPyval.

Ours is the whole of `analytics.run`: checking the records, the fit, its confidence intervals, the
Kaplan–Meier estimate and the run's id. SurPyval takes arrays, so the like-for-like row gives ours
columns. The other row gives it 100,000 dicts, as a scenario file would.
"""

from functools import partial

import numpy as np

import analytics
from benchmarks.timing import Row, best_time

ROWS = 100_000


def measure() -> list[Row]:
    import surpyval

    rng = np.random.default_rng(1)
    lives, watched = 1_000 * rng.weibull(2, ROWS), rng.uniform(0, 2_000, ROWS)
    times, failed = np.minimum(lives, watched), lives < watched
    theirs = partial(surpyval.Weibull.fit, x=times, c=(~failed).astype(int))
    pairs = zip(times.tolist(), failed.tolist(), strict=True)
    forms = {
        "": ({"time": times, "failed": failed}),
        ", ours given as a list of records": ([{"time": t, "failed": f} for t, f in pairs]),
    }
    expected, their_time, rows = theirs().params, best_time(theirs), []
    for form, records in forms.items():
        scenario = {"analysis": "life-fit", "families": ["weibull"], "records": records}
        ours = partial(analytics.run, scenario, remember=False)
        np.testing.assert_allclose(
            ours().tables["fits"].loc[0, ["scale", "shape"]].tolist(), expected, rtol=1e-5
        )
        work = f"One Weibull fit to {ROWS:,} censored rows{form}"
        rows.append(Row(work, "SurPyval", best_time(ours), their_time, times_faster=5))
    return rows
