"""Are failures coming faster? Repaired assets, followed through their failures."""

from typing import Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator
from scipy import special

from analytics.compute.arrays import Array, Indices, Mask
from analytics.errors import ScenarioError
from analytics.failure_data.fitting.families import FITTED
from analytics.failure_data.fitting.fit import fit, with_limits
from analytics.failure_data.fitting.likelihood import Sample, spread_rows
from analytics.failure_data.inputs import Confidence
from analytics.failure_data.records import MAX_RECORDS, Records
from analytics.failure_data.restoration import RestorationFit, fit_restoration
from analytics.failure_data.trend_scores import (
    chance_under_renewal,
    laplace_score,
    previous_ages,
    renewal_score,
)
from analytics.failure_data.verdict import TOO_FEW
from analytics.fields import Duration, Model
from analytics.result import Answer
from analytics.scenario import Scenario
from analytics.units import Kind, Measure, counted, number, percent

MAX_ASSETS = 100_000
_CHART_POINTS = 200
_ASSETS_FOR_SPREAD = 10

_METHOD = f"""
The **mean cumulative failures** at an age add up, over the failures until then, one divided by the
number of assets still watched (Nelson's estimate). It assumes no pattern. Its range comes from the
differences between assets (Lawless and Nadeau), or with fewer than {_ASSETS_FOR_SPREAD} from
Poisson counts.

The **Laplace test** asks whether failures sit later in each history than chance would put them:
U = Σ (age at failure − end / 2) / √(Σ end² / 12), summed over failures. If failures come at random,
U is about standard normal. A failure that ends its history is not counted, as it could lie nowhere
else.

New units that wear out also give a high U, even if every repair is perfect. So the verdict comes
from the **renewal score**: if repairs are as good as new, each asset's times between failures are
as likely in any order, and the score measures how far the short ones come last. It too is about
standard normal. U must point the same way, and for a slowing trend must itself be beyond chance.

The **power law** (Crow–AMSAA) expects (age / scale) ^ shape failures by each age. It is fitted by
maximum likelihood, with the same confidence intervals as a life fit. A shape above 1 means that
failures come faster with age, as when repairs leave an asset no younger than before.

**What a repair restores** is the share of an asset's virtual age that it takes away (Kijima's type
II). It is fitted by maximum likelihood together with the Weibull life of a new asset, and tested
against repairs as good as new by the ratio of the two likelihoods.
"""


class History(Model):
    failures: list[Duration] = Field(
        [], title="Failures", description="The asset's age at each failure, in any order."
    )
    end: Duration = Field(title="End", description="Its age when the records end.")

    @model_validator(mode="after")
    def _within_record(self) -> Self:
        if (last := max(self.failures, default=0)) > self.end:
            raise ScenarioError(f"must not be before the last failure, at {last:.12g}", "end")
        return self


class Trend(Scenario):
    question = "Are failures coming faster?"
    method = _METHOD
    metrics: ClassVar = {
        "shape": Measure(
            "Growth (shape)", help="Above 1, failures come faster with age; below 1, slower."
        ),
        "shape_low": Measure("Shape, likely from"),
        "shape_high": Measure("Shape, likely up to"),
        "scale": Measure(
            "First failure due (scale)", Kind.TIME, help="The age by which one failure is expected."
        ),
        "restoration": Measure(
            "A repair restores",
            Kind.SHARE,
            help="The share of its wear that a repair takes away. At 100% it is as good as new.",
        ),
        "restoration_shape": Measure(
            "Life shape, with such repairs", help="Of a new asset's Weibull life."
        ),
        "restoration_scale": Measure(
            "Life scale, with such repairs", Kind.TIME, help="Of a new asset's Weibull life."
        ),
        "laplace": Measure(
            "Laplace score", help="Beyond about 2, either way, failures do not come at random."
        ),
        "renewal_score": Measure(
            "Trend score",
            help="Above about 2, the times between an asset's failures are shrinking; below −2, "
            "growing.",
        ),
        "p_value": Measure(
            "Chance by luck alone",
            Kind.SHARE,
            help="How often so large a score comes up if repairs are as good as new.",
        ),
        "trending": Measure("Trend found", Kind.FLAG),
        "mean_failures": Measure("Failures for each asset", help="By the age of the last failure."),
        "failures": Measure("Failures", Kind.COUNT),
        "assets": Measure("Assets", Kind.COUNT),
    }
    columns: ClassVar = {
        "time": Measure("Age", Kind.TIME),
        "mean_failures": Measure("Failures so far, for each asset"),
        "low": Measure("Likely from"),
        "high": Measure("Likely up to"),
        "power_law": Measure("Power-law fit"),
        "watched": Measure("Assets watched", Kind.COUNT),
    }

    analysis: Literal["trend"] = "trend"
    histories: list[History] = Field(
        min_length=1, max_length=MAX_ASSETS, title="Histories", description="One for each asset."
    )
    confidence: Confidence = 0.95

    @model_validator(mode="before")
    @classmethod
    def _count_first(cls, data: Any) -> Any:
        """pydantic would validate every history before it counted them."""
        histories = data.get("histories") if isinstance(data, dict) else None
        if isinstance(histories, list):
            if len(histories) > MAX_ASSETS:
                raise ScenarioError(
                    f"has more than the limit of {MAX_ASSETS:,} assets", "histories"
                )
            lists = (history.get("failures") for history in histories if isinstance(history, dict))
            if sum(len(ages) for ages in lists if isinstance(ages, list)) > MAX_RECORDS:
                reason = f"has more than the limit of {MAX_RECORDS:,} failures"
                raise ScenarioError(reason, "histories")
        return data

    def solve(self) -> Answer:
        ends = np.array([history.end for history in self.histories])
        ages = np.array([age for history in self.histories for age in sorted(history.failures)])
        asset = np.repeat(np.arange(len(ends)), [len(h.failures) for h in self.histories])
        curve = mean_cumulative_failures(ages, asset, ends, self.confidence)
        metrics: dict[str, Any] = dict.fromkeys(self.metrics)
        found = None
        if len(ages):
            sample = Sample.of(_as_late_entries(ages, asset, ends))
            found = fit(FITTED["weibull"], sample, self.confidence)
        curve["power_law"] = (
            found.distribution().cumulative_hazard(curve["time"]) if found else np.nan
        )
        if found:
            shape, low, high = with_limits(found.parameters["shape"])
            scale = found.parameters["scale"][0]
            metrics |= {"shape": shape, "shape_low": low, "shape_high": high, "scale": scale}
        laplace, renewal = laplace_score(ages, asset, ends), renewal_score(ages, asset)
        chance = None
        if laplace is not None and renewal is not None:
            chance = chance_under_renewal(renewal, laplace)
        metrics |= {
            "laplace": laplace,
            "renewal_score": renewal,
            "p_value": chance,
            "trending": len(ages) >= TOO_FEW
            and chance is not None
            and chance < 1 - self.confidence,
            "mean_failures": curve["mean_failures"].max() if len(ages) else 0.0,
            "failures": len(ages),
            "assets": len(ends),
        }
        summary = self._summary(metrics, float(ages.max(initial=0)))
        if renewal is not None and (repairs := fit_restoration(*_as_spells(ages, asset, ends))):
            metrics |= {
                "restoration": repairs.restoration,
                "restoration_shape": repairs.shape,
                "restoration_scale": repairs.scale,
            }
            if len(ages) >= TOO_FEW:
                summary += f" {_about_repairs(repairs, self.confidence)}"
        return Answer(
            summary=summary,
            metrics=metrics,
            tables={"curve": curve},
            warnings=_cautions(metrics),
            basis="numerical",
        )

    def _summary(self, metrics: dict[str, Any], last: float) -> str:
        seen = f"{counted(metrics['failures'], 'failure')} of {counted(metrics['assets'], 'asset')}"
        if metrics["failures"] < TOO_FEW or metrics["laplace"] is None:
            return f"With {seen} there are too few to tell whether failures are coming faster."
        if metrics["renewal_score"] is None:
            return f"Over {seen}, none has failed twice: too few to tell whether repairs last."
        verdict = "there is no clear trend from one repair to the next"
        if metrics["trending"]:
            verdict = f"failures come {'faster' if metrics['laplace'] > 0 else 'slower'} with age"
        each = f"an asset averages {number(metrics['mean_failures'], 4)} failures"
        return f"Over {seen}, {verdict}; {each} in its first {self.labels.time(last)}."


def mean_cumulative_failures(
    ages: Array, asset: Indices, ends: Array, confidence: float
) -> pd.DataFrame:
    times, place, failures = np.unique(ages, return_inverse=True, return_counts=True)
    watched = len(ends) - np.searchsorted(np.sort(ends), times)
    rows = spread_rows(len(times), _CHART_POINTS)
    mean = (failures / watched).cumsum()[rows]
    expected = np.append(0, (failures / watched**2).cumsum())
    variance = expected[1:][rows]
    if len(ends) >= _ASSETS_FOR_SPREAD:
        own, watched_until = np.zeros(len(ends)), np.searchsorted(times, ends, "right")
        order = np.argsort(place)
        batches = np.split(order, np.searchsorted(place[order], rows, "right"))
        for position, row in enumerate(rows):
            np.add.at(own, asset[batches[position]], 1 / watched[place[batches[position]]])
            variance[position] = ((own - expected[watched_until.clip(None, row + 1)]) ** 2).sum()
    factor = np.exp(special.ndtri((1 + confidence) / 2) * np.sqrt(variance) / mean)
    columns = {"time": times[rows], "mean_failures": mean, "low": mean / factor}
    return pd.DataFrame(columns | {"high": mean * factor, "watched": watched[rows]})


def _as_late_entries(ages: Array, asset: Indices, ends: Array) -> Records:
    """A power law has the likelihood of Weibull lives that each enter at the failure before."""
    previous = previous_ages(ages, asset)
    last = np.zeros(len(ends))
    np.maximum.at(last, asset, ages)
    failed = np.arange(len(ages) + len(ends)) < len(ages)
    return Records.of(np.append(ages, ends), failed=failed, entry=np.append(previous, last))


def _as_spells(ages: Array, asset: Indices, ends: Array) -> tuple[Array, Mask, Mask]:
    """Each asset's spells of running in order: lengths, which failed, and which began as new."""
    owners = np.append(asset, np.arange(len(ends)))
    order = np.argsort(owners, kind="stable")
    until, is_first = np.append(ages, ends)[order], np.diff(owners[order], prepend=-1) > 0
    return np.where(is_first, until, np.diff(until, prepend=0)), order < len(ages), is_first


def _about_repairs(found: RestorationFit, confidence: float) -> str:
    gain = 2 * (found.log_likelihood - found.renewal_log_likelihood)
    share = percent(round(found.restoration, 2))
    if gain <= special.chdtri(1, 1 - confidence):
        return "The records do not rule out that a repair leaves an asset as good as new."
    if found.shape <= 1:
        return "They show early failures and not wear, which a repair does not start afresh."
    if found.restoration < 0.005:
        return "A repair leaves an asset about as worn as it was."
    return f"A repair takes away about {share} of an asset's wear."


def _cautions(metrics: dict[str, Any]) -> list[str]:
    found = []
    if metrics["trending"] and metrics["laplace"] > 0:
        found.append(
            "Failures come faster as the assets age, so repairs are not as good as new. A life "
            "fitted to the times between these failures will flatter the older assets."
        )
    elif metrics["trending"]:
        found.append(
            "Failures come slower as the assets age, so the times between them are not alike and "
            "repairs do not simply make an asset as good as new. One fitted life may mislead."
        )
    elif (metrics["laplace"] or 0) > 2 and metrics["failures"] >= TOO_FEW:
        found.append(
            "Failures lean late (a high Laplace score), but that alone shows no trend: new units "
            "that wear out do the same even when every repair is as good as new."
        )
    if metrics["failures"] and metrics["shape"] is None:
        found.append("The power law was not fitted: the search did not converge on these ages.")
    return found
