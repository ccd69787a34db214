import numpy as np
import pytest
from pytest import approx
from scipy import special

from analytics.distributions import Exponential, Fixed, Gamma, Lognormal, Normal, Uniform, Weibull
from analytics.engines.renewal import unit_history


def at(history, time):
    time = np.array([float(time)])
    return history.down(time)[0], history.failures(time)[0], history.time_down(time)[0]


@pytest.mark.parametrize("repair", [1e-5, 1e-3, 0.1, 1, 50])
@pytest.mark.parametrize("time", [1e-5, 0.02, 1, 30, 1e5])
def test_exponential_times_match_the_two_state_chain(repair, time):
    pace = 1 + 1 / repair
    down = -np.expm1(-pace * time) / pace
    time_down = (time - down) / pace
    history = unit_history(Exponential(mean=1), Exponential(mean=repair), time)
    assert at(history, time) == approx((down, time - time_down, time_down), rel=2e-5, abs=0)


@pytest.mark.parametrize(("life", "repair"), [(0.3, 0.3), (0.5, 2), (2, 0.05), (40, 1), (400, 3)])
@pytest.mark.parametrize("cycles", [0.9, 3.1, 25])
def test_gamma_times_of_one_scale_match_their_series(life, repair, cycles):
    """Sums of such times are gamma too. A shape below 1 makes the hazard infinite at zero."""
    time, n = cycles * (life + repair), np.arange(1, 1_000)
    failed, mended = n * (life + repair) - repair, n * (life + repair)

    def time_since(shape):
        return time * special.gammainc(shape, time) - shape * special.gammainc(shape + 1, time)

    expected = (
        (special.gammainc(failed, time) - special.gammainc(mended, time)).sum(),
        special.gammainc(failed, time).sum(),
        (time_since(failed) - time_since(mended)).sum(),
    )
    history = unit_history(Gamma(shape=life, scale=1), Gamma(shape=repair, scale=1), time)
    assert at(history, time) == approx(expected, rel=1e-4, abs=0)
    assert history.is_accurate


@pytest.mark.parametrize("repair", [1e-5, 0.3])
@pytest.mark.parametrize("time", [0.3, 0.31, 2, 9])
def test_a_fixed_repair_after_an_infinite_hazard_matches_its_series(repair, time):
    n = np.arange(1, 400)
    failures, mended = (
        special.gammainc(n / 2, (time - k * repair).clip(0)).sum() for k in (n - 1, n)
    )
    history = unit_history(Gamma(shape=0.5, scale=1), Fixed(value=repair), time)
    assert at(history, time)[:2] == approx((failures - mended, failures), rel=1e-4)


def talbot(transform, time, terms=24):
    """Invert a Laplace transform along Talbot's contour."""
    angle, reach = np.pi * np.arange(1, terms) / terms, 0.4 * terms / time
    cot = 1 / np.tan(angle)
    points = np.r_[reach, reach * angle * (cot + 1j)]
    weights = np.r_[0.5, 1 + 1j * (angle + (angle * cot - 1) * cot)]
    return reach / terms * (np.exp(time * points) * transform(points) * weights).real.sum()


@pytest.mark.parametrize("shape", [0.2, 0.6, 2])
@pytest.mark.parametrize("repair", [1e-5, 3e-3])
@pytest.mark.parametrize("time", [1e-4, 0.05, 4])
def test_very_short_repairs_match_an_inverted_laplace_transform(shape, repair, time):
    def failures(s):
        return 1 / (s * ((1 + s) ** shape - 1 / (1 + repair * s)))

    def down(s):
        return failures(s) * repair * s / (1 + repair * s)

    expected = [talbot(transform, time) for transform in (down, failures, lambda s: down(s) / s)]
    history = unit_history(Gamma(shape=shape, scale=1), Exponential(mean=repair), time)
    assert at(history, time) == approx(expected, rel=1e-4, abs=0)


@pytest.mark.parametrize("time", [0.4, 1, 1.5])
def test_a_uniform_life_has_the_textbook_renewal_function(time):
    expected = np.expm1(time) - max(time - 1, 0) * np.exp(time - 1)
    assert at(unit_history(Uniform(low=0, high=1), None, time), time) == approx(
        (0, expected, 0), rel=1e-5
    )


@pytest.mark.parametrize("time", [5, 10, 10.004, 30.05, 95])
def test_a_fixed_life_with_short_repairs_matches_its_series(time):
    n = np.arange(1, 20)
    slack = (time - 10 * n) / 0.01
    failures = (slack[0] >= 0) + special.gammainc(n[:-1], slack[1:].clip(0)).sum()
    mended = special.gammainc(n, slack.clip(0)).sum()
    history = unit_history(Fixed(value=10), Exponential(mean=0.01), time)
    assert at(history, time)[:2] == approx((failures - mended, failures), rel=1e-4, abs=1e-9)


@pytest.mark.parametrize(
    ("time", "expected"), [(9.5, (1, 1, 0.5)), (25, (0, 2, 2)), (29, (1, 3, 2))]
)
def test_fixed_lives_and_repairs_run_like_clockwork(time, expected):
    assert at(unit_history(Fixed(value=9), Fixed(value=1), time), time) == approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("life", "repair"),
    [
        (Weibull(shape=0.6, scale=3), Lognormal(mu=-1, sigma=1.2)),
        (Normal(mean=3, sd=2), Uniform(low=0.5, high=1)),
        (Uniform(low=2, high=5), Weibull(shape=0.7, scale=0.5)),
        (Lognormal(mu=1, sigma=0.3), Normal(mean=1, sd=1)),
        (Fixed(value=2), Lognormal(mu=0, sigma=0.8)),
    ],
)
def test_every_family_matches_a_simulation(life, repair):
    rng, runs, time = np.random.default_rng(1), 100_000, 10
    lives, repairs = life.sample(rng, (runs, 25)), repair.sample(rng, (runs, 25))
    mended = (lives + repairs).cumsum(axis=1)
    failed = mended - repairs
    samples = [
        ((failed <= time) & (time < mended)).sum(axis=1),
        (failed <= time).sum(axis=1),
        (mended.clip(0, time) - failed.clip(0, time)).sum(axis=1),
    ]
    for found, sample in zip(at(unit_history(life, repair, time), time), samples, strict=True):
        assert found == approx(sample.mean(), abs=4 * sample.std() / runs**0.5)


def test_far_from_new_the_failures_follow_smiths_asymptote():
    life, repair = Weibull(shape=3, scale=1), Lognormal(mu=-3, sigma=1)
    cycle, variance = life.mean_time + repair.mean_time, life.sd_time**2 + repair.sd_time**2
    offset = variance / (2 * cycle**2) - 0.5 + repair.mean_time / cycle
    assert at(unit_history(life, repair), 1e4)[1] - 1e4 / cycle == approx(offset, abs=1e-4)
