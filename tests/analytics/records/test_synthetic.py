"""The generator and the trials' prices against closed forms, and a few of the trials' sites."""

import io
import math

import pandas as pd
import pytest
from pytest import approx

from analytics.distributions import Gamma, Weibull
from analytics.records.synthetic import (
    CLOSED,
    OPENED,
    AssetClass,
    Clock,
    Job,
    Logging,
    Mode,
    Site,
    export_of,
)
from benchmarks.advice.judging import judged
from benchmarks.advice.pricing import cost_of
from benchmarks.advice.sites import drawn

WEARING = Weibull(shape=2, scale=100)
RUN_BY_100 = 50 * math.sqrt(math.pi) * math.erf(1)
CASES = {
    "by age": (WEARING, 1, Clock.AGE, 1, (1 - 1 / math.e) / RUN_BY_100, 1 / math.e / RUN_BY_100),
    "by meter": (
        WEARING,
        1,
        Clock.METER,
        2,
        2 * (1 - 1 / math.e) / RUN_BY_100,
        2 / math.e / RUN_BY_100,
    ),
    "minimal repair": (WEARING, 0, Clock.DATE, 2, (200 / 100) ** 2 / 100, 1 / 100),
    # The renewal function of two exponential stages.
    "on dates": (Gamma.from_mean(100, 2), 1, Clock.DATE, 1, (3 + math.exp(-4)) / 400, 1 / 100),
}


@pytest.mark.parametrize("case", CASES)
def test_the_work_drawn_and_its_price_are_those_of_the_closed_form(case):
    life, restoration, clock, use, failures, services = CASES[case]
    mode = Mode("seal", life, 10, 0.01, ["Leak"], restoration=restoration)
    job = Job(["Replace seal"], 100, 3, 0.01, ["seal"], clock, slip=0)
    pumps = AssetClass("Pump", "P", [use] * 80, [mode], [job])
    orders = pd.read_csv(io.StringIO(export_of(Site([pumps], Logging(cancelled=0)))))
    drawn_rates = orders["Work Type"].value_counts() / 80 / (CLOSED - OPENED).days
    assert drawn_rates.to_dict() == approx({"Corrective": failures, "Preventive": services}, 0.06)
    assert cost_of(pumps, 0, [job]) == approx(10 * failures + 3 * services, rel=0.005)


def test_a_few_drawn_sites_get_advice_that_pays():
    outcomes = [judged(drawn(seed)) for seed in range(4)]
    assert [(own.question, own.lost_jobs) for own in outcomes] == [("", ())] * 4
    assert all(0.99 * own.least <= own.advised <= 1.05 * own.today for own in outcomes)
    possible = sum(own.today - own.least for own in outcomes)
    assert sum(own.saving for own in outcomes) > possible / 2
