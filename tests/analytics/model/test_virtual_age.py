import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special

from analytics.distributions import Gamma, Lognormal, Normal, Weibull
from analytics.model.virtual_age import failure_rate, mean_failures, weibull_failure_rates


def counted(life, restoration, time, units=40_000):
    """The mean failures by `time`, and its standard error, by playing units out."""
    rng = np.random.default_rng(0)
    clock, virtual, counts = np.zeros((3, units))
    while (running := np.flatnonzero(clock <= time)).size:
        wear = life.cumulative_hazard(virtual[running]) + rng.standard_exponential(running.size)
        failed_at = life.age_at(wear)
        clock[running] += failed_at - virtual[running]
        virtual[running] = failed_at * (1 - restoration)
        counts[running] += clock[running] <= time
    return counts.mean(), counts.std() / math.sqrt(units)


def weibull_long_run_rate(shape, restoration):
    """H at a failure is Σ qᵏ Eₖ, whose Laplace transform gives the mean age at failure."""
    shares = (1 - restoration) ** (shape * np.arange(2_000))
    power = 1 / shape

    def integrand(log):
        return -math.expm1(-np.log1p(math.exp(log) * shares).sum()) * math.exp(-power * log)

    area = integrate.quad(integrand, -200, 300, points=[-20, -5, 0, 5, 20], limit=200)[0]
    return special.gamma(1 - power) / (restoration * power * area)


def test_full_restoration_gives_the_erlang_renewal_function():
    times = np.geomspace(0.01, 1e4, 60)
    exact = times / 2 + np.expm1(-2 * times) / 4
    assert mean_failures(Gamma(shape=2, scale=1), 1, times) == pytest.approx(exact, rel=3e-3)


@pytest.mark.parametrize(
    "life",
    [
        Weibull(shape=0.6, scale=9),
        Weibull(shape=6, scale=9),
        Lognormal(mu=2, sigma=0.7),
        Lognormal(mu=2, sigma=0.1),
        Normal(mean=9, sd=4),
    ],
)
@pytest.mark.parametrize("restoration", [0.1, 0.7])
def test_mean_failures_match_units_played_out(life, restoration):
    mean, error = counted(life, restoration, 15, units=20_000)
    assert mean_failures(life, restoration, 15) == pytest.approx(mean, abs=4 * error + 1e-3)


@settings(max_examples=20)
@given(st.floats(1.2, 10), st.floats(0.02, 1))
def test_the_long_run_rate_matches_the_weibull_closed_form(shape, restoration):
    exact = weibull_long_run_rate(shape, restoration)
    assert failure_rate(Weibull(shape=shape, scale=7), restoration) == pytest.approx(
        exact / 7, rel=1e-3
    )
    assert weibull_failure_rates(shape, restoration, np.inf) == pytest.approx(exact, rel=5e-3)


@pytest.mark.parametrize("restoration", [0, 0.3, 1])
def test_the_tables_match_each_shape_solved_alone(restoration):
    shapes = np.array([[0.55], [1.0], [1.9], [4.3]])
    intervals = np.geomspace(1e-3, 50, 30) * shapes
    alone = [
        mean_failures(Weibull(shape=shape, scale=1), restoration, own) / own
        for (shape,), own in zip(shapes, intervals, strict=True)
    ]
    found = weibull_failure_rates(shapes, restoration, intervals)
    assert found == pytest.approx(np.array(alone), rel=5e-3)
