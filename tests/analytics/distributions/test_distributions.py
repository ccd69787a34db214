import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats

from analytics.distributions import (
    FAMILIES,
    Exponential,
    Fixed,
    Gamma,
    Lognormal,
    Normal,
    Uniform,
    Weibull,
)

PAIRS = [
    (Exponential(rate=0.5), stats.expon(scale=2)),
    (Weibull(shape=0.6, scale=3), stats.weibull_min(0.6, scale=3)),
    (Weibull(shape=7, scale=3), stats.weibull_min(7, scale=3)),
    (Gamma(shape=0.4, scale=2), stats.gamma(0.4, scale=2)),
    (Gamma(shape=30, scale=2), stats.gamma(30, scale=2)),
    (Lognormal(mu=1, sigma=0.9), stats.lognorm(0.9, scale=math.e)),
    (Normal(mean=1, sd=2), stats.truncnorm(-0.5, np.inf, 1, 2)),
    (Uniform(low=2, high=5), stats.uniform(2, 3)),
]


@pytest.mark.parametrize(("ours", "scipys"), PAIRS, ids=lambda pair: getattr(pair, "dist", ""))
def test_every_function_matches_scipy_or_quadrature(ours, scipys):
    levels = np.array([1e-6, 0.1, 0.5, 0.9, 1 - 1e-6])
    times = scipys.ppf(levels)
    assert ours.quantile(levels) == approx(times, rel=1e-7)
    assert ours.cdf(times) == approx(levels, rel=1e-7)
    assert ours.survival(times) == approx(1 - levels, rel=1e-7)
    assert ours.hazard(times) == approx(scipys.pdf(times) / (1 - levels), rel=1e-7)
    assert (ours.mean_time, ours.sd_time) == approx((scipys.mean(), scipys.std()))
    for time in times[1:4]:
        before = integrate.quad(scipys.sf, 0, time, points=ours.kinks or None)[0]
        assert ours.limited_mean(time) == approx(before, rel=1e-7)
        assert ours.shortfall_mean(time) == approx(time - before, rel=1e-6)
        assert ours.mean_residual_life(time) == approx((scipys.mean() - before) / scipys.sf(time))
    assert stats.kstest(ours.sample(np.random.default_rng(0), 2_000), scipys.cdf).pvalue > 0.01


@pytest.mark.parametrize("life", [ours for ours, _ in PAIRS[:-1]], ids=lambda life: life.dist)
@pytest.mark.parametrize("hazard", [50, 800, 1e4])
def test_the_far_tail_agrees_with_itself_where_survival_underflows(life, hazard):
    age = float(life.age_at(hazard))
    assert life.cumulative_hazard(age) == approx(hazard, rel=1e-9)
    rise = np.diff(life.cumulative_hazard(age * np.array([1 - 1e-6, 1 + 1e-6])))[0]
    assert life.hazard(age) == approx(rise / (2e-6 * age), rel=1e-6)
    scale = 1 / float(life.hazard(age))
    area, _ = integrate.quad(
        lambda x: np.exp(hazard - life.cumulative_hazard(age + scale * x)), 0, 90
    )
    assert life.mean_residual_life(age) == approx(area * scale, rel=1e-6)


def test_the_two_stage_gamma_has_its_closed_forms_far_out():
    life = Gamma(shape=2, scale=1)
    assert life.cumulative_hazard(1e4) == approx(1e4 - math.log(10_001), rel=1e-14)
    assert life.mean_residual_life(1e9) - 1 == approx(1 / (1e9 + 1), rel=1e-6, abs=0)


@pytest.mark.parametrize("life", [ours for ours, _ in PAIRS[:-1]], ids=lambda life: life.dist)
def test_tiny_chances_of_failure_keep_their_digits(life):
    assert life.cdf(life.quantile(1e-18)) == approx(1e-18, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    "life", [*(ours for ours, _ in PAIRS), Fixed(value=3)], ids=lambda d: d.dist
)
def test_the_ends_of_time(life):
    assert life.survival([0, np.inf]).tolist() == [1, 0]
    assert life.limited_mean([0, np.inf]) == approx([0, life.mean_time])
    assert life.mean_residual_life(0) == approx(life.mean_time)


def test_an_error_factor_holds_its_coverage():
    life = Lognormal(median=8, error_factor=3, coverage=0.8)
    assert life.cdf([8 / 3, 8, 24]) == approx([0.1, 0.5, 0.9])
    assert Lognormal(median=8, error_factor=3).cdf(24) == approx(0.95)


@given(st.sampled_from(list(FAMILIES.values())), st.floats(1e-9, 1e9), st.floats(0.1, 1))
def test_a_new_mean_only_stretches_time(family, mean, form):
    standard = family.from_mean(1, form)
    stretched = standard.with_mean(mean)
    assert stretched.mean_time == approx(mean, rel=1e-9, abs=0)
    assert stretched.survival(0.77 * mean) == approx(standard.survival(0.77))
