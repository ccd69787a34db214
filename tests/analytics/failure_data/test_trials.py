"""The trials that the targets name, on few samples. `make fit-trials` runs them all in full."""

import pytest

from benchmarks.trials import TRIALS

SAMPLES = {
    "95% range holds the mean: Weibull 2, 15 failures in 100": 30,
    "Extra cost of the advice: Weibull 2.5, 5 failures in 5, costs 1 and 8": 30,
    "Extra cost of the advice: Weibull 1, 5 failures in 5, costs 1 and 8": 30,
    "False trend: Weibull 3, 30 new watched for 3 lives": 80,
    "Trend found: power law 2, 10 with 8 failures each": 40,
}


@pytest.mark.slow
@pytest.mark.parametrize(("title", "samples"), SAMPLES.items())
def test_a_trial_meets_its_target(title, samples):
    [trial] = [trial for trial in TRIALS if trial.title == title]
    assert trial.at_least <= trial.mean(samples)[0] <= trial.at_most
