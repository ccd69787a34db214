import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from analytics.failure_data.restoration import fit_restoration, virtual_ages
from tests.support import solve


def spells(restoration, count, shape=2.5, scale=100):
    """Some are cut short, and some of those end in an overhaul."""
    rng, virtual, is_new, rows = np.random.default_rng(3), 0.0, True, []
    for _ in range(count):
        failed_at = scale * ((virtual / scale) ** shape + rng.standard_exponential()) ** (1 / shape)
        gap = min(failed_at - virtual, rng.uniform(0, 3 * scale))
        failed = gap == failed_at - virtual
        rows.append((gap, failed, is_new))
        is_new = not failed and rng.random() < 0.5
        virtual = 0 if is_new else (virtual + gap) * (1 - restoration * failed)
    return rows


def ages_one_by_one(rows, restoration):
    virtual = 0.0
    for gap, failed, is_new in rows:
        virtual = 0.0 if is_new else virtual
        yield virtual
        virtual = (virtual + gap) * (1 - restoration * failed)


def log_likelihood(rows, log_shape, log_scale, restoration):
    shape, scale, total = math.exp(log_shape), math.exp(log_scale), 0.0
    for (gap, failed, _), start in zip(rows, ages_one_by_one(rows, restoration), strict=True):
        end = (start + gap) / scale
        total += failed * math.log(shape / scale * end ** (shape - 1))
        total -= end**shape - (start / scale) ** shape
    return total


@given(
    st.lists(st.tuples(st.floats(0, 1e3), st.booleans(), st.booleans()), min_size=1, max_size=20),
    st.floats(0, 1),
)
def test_virtual_ages_follow_the_recurrence(rows, restoration):
    found = virtual_ages(*zip(*rows, strict=True), restoration)
    assert found.tolist() == pytest.approx(list(ages_one_by_one(rows, restoration)))


@pytest.mark.parametrize("restoration", [0, 0.4, 1])
def test_the_fit_is_the_peak_that_a_general_search_finds(restoration):
    rows = spells(restoration, 150)
    found = fit_restoration(*zip(*rows, strict=True))

    def searched(least):
        rules = {"bounds": ((-1, 2), (1, 6), (least, 1)), "tol": 1e-14, "jac": "3-point"}
        ends = (
            optimize.minimize(lambda x: -log_likelihood(rows, *x), (1, 4.6, start), **rules)
            for start in (0, 0.5)
        )
        return min(ends, key=lambda end: end.fun)

    free, renewal = searched(0), searched(1)
    assert (math.log(found.shape), math.log(found.scale), found.restoration) == pytest.approx(
        free.x, abs=3e-3
    )
    assert found.log_likelihood == pytest.approx(-free.fun, abs=1e-3)
    assert found.renewal_log_likelihood == pytest.approx(-renewal.fun, abs=1e-3)


def test_the_errors_come_from_the_curvature_of_the_likelihood():
    rows = spells(0.3, 200)
    found = fit_restoration(*zip(*rows, strict=True), restoration=0.3)
    peak, steps = np.log([found.shape, found.scale]), 1e-4 * np.eye(2)

    def bend(a, b):
        corners = ((1, a + b), (-1, a - b), (-1, b - a), (1, -a - b))
        return sum(sign * log_likelihood(rows, *(peak + at), 0.3) for sign, at in corners) / 4e-8

    covariance = np.linalg.inv([[-bend(a, b) for a in steps] for b in steps])
    errors = np.sqrt(np.diag(covariance))
    assert (found.shape_error, found.scale_error, found.correlation) == pytest.approx(
        (*errors, covariance[0, 1] / errors.prod()), rel=1e-3
    )


@pytest.mark.parametrize("gaps", [[], [4, 9], [5, 5, 5, 5], [0, 0, 0]])
def test_too_few_or_identical_gaps_give_no_fit(gaps):
    assert fit_restoration(gaps, [True] * len(gaps), [False] * len(gaps)) is None


@pytest.mark.parametrize(
    ("restoration", "said"), [(0.3, "takes away about"), (1, "do not rule out")]
)
def test_a_trend_recovers_the_restoration_and_says_so(restoration, said):
    rng, virtual, gaps = np.random.default_rng(0), np.zeros(200), []
    for _ in range(30):
        failed_at = (virtual**3 + rng.standard_exponential(200)) ** (1 / 3)
        gaps.append(50 * (failed_at - virtual))
        virtual = failed_at * (1 - restoration)
    histories = [{"failures": a[a < 300].tolist(), "end": 300} for a in np.cumsum(gaps, axis=0).T]
    result = solve({"analysis": "trend", "histories": histories})
    found = [result.metrics[f"restoration{name}"] for name in ("", "_shape", "_scale")]
    assert found == pytest.approx([restoration, 3, 50], rel=0.1)
    assert said in result.summary
