"""How long does it last? Five families fitted to lifetimes, and ranked."""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from analytics.compute import progress
from analytics.distributions import FAMILIES, Continuous
from analytics.failure_data import wording
from analytics.failure_data.fitting.families import FamilyName
from analytics.failure_data.fitting.fit import MAX_TRACED_ROWS, Fit, fit, with_limits
from analytics.failure_data.fitting.kaplan_meier import kaplan_meier, spread_rows
from analytics.failure_data.fitting.likelihood import Sample
from analytics.failure_data.inputs import LifeFitInputs
from analytics.result import Answer, Result, table_rows
from analytics.units import Kind, Measure

Confidence = Annotated[
    float,
    Field(ge=0.5, le=0.999, title="Confidence", description="How sure each range should be."),
    Kind.SHARE,
]
CLOSE_AICC = 2.0
"""Fits within this of the best are about as well supported."""
_PARAMETERS = ("shape", "scale", "mu", "sigma", "mean", "sd")
_EXTRA_HELP = (
    "The most that this advice is likely to cost above the best, as the life is uncertain."
)
_CHART_POINTS, _LINE_POINTS = 200, 30

_METHOD = f"""
Each pattern of life is fitted by **maximum likelihood**: its parameters are those that make the
records most probable. A unit that was still running counts as having lasted at least that long. A
failure found at an inspection counts as lying between two ages, and a unit whose records begin
late counts only from that age on. The normal is cut off at zero. Lives are assumed to be
independent and alike, so every repair must leave the unit as good as new.

Fits are ranked by **AICc** = −2 ln L + 2kn / (n − k − 1), for k parameters and n units. Lower is
better, and a gap under {CLOSE_AICC:g} is too small to choose by. The chart compares them with the
**Kaplan–Meier** estimate, which assumes no pattern (Turnbull's, if failures lie in intervals).

Ranges are **likelihood-ratio** confidence intervals: they span every pair of parameters that the
records do not reject. Above {MAX_TRACED_ROWS:,} rows they are **Wald** intervals, from the
curvature of the likelihood.

Given costs, the best age T at which to renew minimises (service cost × R(T) + failure cost ×
(1 − R(T))) / (mean time run by T), where R is the share surviving. This is for one unit on its own,
with downtime included in the two costs. It is worked out again for every life on the edge of the
confidence region, of the fit in use and of each fit with an AICc within {CLOSE_AICC:g} of the best.
That gives the range of the best age, and the most that the recommended one costs above the best.
"""


class LifeFit(LifeFitInputs):
    question = "How long does it last?"
    method = _METHOD
    metrics: ClassVar = {
        "mean_life": Measure("Mean life", Kind.TIME, "higher", "The average, by the fit in use."),
        "mean_life_low": Measure("Mean life, likely from", Kind.TIME),
        "mean_life_high": Measure("Mean life, likely up to", Kind.TIME, absent="no limit"),
        "b10_life": Measure("One in ten fails by", Kind.TIME, "higher", "Known as the B10 life."),
        "failures": Measure("Failures", Kind.COUNT),
        "suspensions": Measure(
            "Suspensions", Kind.COUNT, help="Units still running, or removed before they failed."
        ),
        "interval": Measure(
            "Renew at age", Kind.TIME, help="Or on failure, if that comes first.", absent="never"
        ),
        "interval_low": Measure("Best age, likely from", Kind.TIME, absent="never"),
        "interval_high": Measure("Best age, likely up to", Kind.TIME, absent="never"),
        "cost_rate": Measure("Cost", Kind.MONEY_RATE, "lower", "For one unit, in the long run."),
        "baseline_cost_rate": Measure("Cost if run to failure", Kind.MONEY_RATE, "lower"),
        "extra_cost_rate": Measure("Extra cost, at most", Kind.MONEY_RATE, "lower", _EXTRA_HELP),
        "extra_cost_share": Measure(
            "Risk in this advice", Kind.SHARE, "lower", _EXTRA_HELP, "no limit"
        ),
    }
    columns: ClassVar = {
        "dist": Measure("Pattern", Kind.TEXT),
        "sd": Measure("Standard deviation", Kind.TIME),
        **{name: Measure(name.capitalize(), Kind.TIME) for name in ("scale", "mean")},
        "rate": Measure("Rate", Kind.RATE),
        "log_likelihood": Measure("Log-likelihood", help="Higher fits the records more closely."),
        "aicc": Measure("AICc", better="lower", help="Closeness of fit, less a price for detail."),
        "converged": Measure("Fitted", Kind.FLAG),
        "low": Measure("At least"),
        "high": Measure("At most", absent="no limit"),
        "time": Measure("Age", Kind.TIME),
        "share": Measure("Failed by this age", Kind.SHARE),
        "position": Measure("Plotted at", Kind.SHARE, help="Half-way up the step at this age."),
    }
    decisions = ("interval",)

    analysis: Literal["life-fit"] = "life-fit"

    def solve(self) -> Answer:
        records = self.records
        units, failures = records.count.sum(), (records.count * records.failed).sum()
        metrics: dict[str, Any] = {"failures": int(failures), "suspensions": int(units - failures)}
        names = [family.name for family in self.to_fit]
        fits: list[Fit] = []
        tables = {}
        if failures:
            sample = Sample.of(records)
            for done, family in enumerate(self.to_fit):
                progress.report("Fitting", done, len(names))
                fits += filter(None, [fit(family, sample, self.confidence)])
            fits.sort(key=lambda found: (found.aicc(units), found.family.free))
            tables["observed"] = _observed(sample)
        unfitted = [name for name in names if all(f.family.name != name for f in fits)]
        tables = {"fits": _ranking(fits, unfitted, units)} | tables
        if not fits:
            summary = wording.no_fit(self, failures)
            return Answer(summary=summary, metrics=metrics, tables=tables, basis="numerical")
        chosen = next((found for found in fits if found.family.name == self.insisted_on), fits[0])
        close = [found for found in fits if found.aicc(units) <= fits[0].aicc(units) + CLOSE_AICC]
        rivals = [found for found in close if found is not chosen]
        mean, low, high = with_limits(chosen.mean)
        life = {"mean_life": mean, "mean_life_low": low, "mean_life_high": high}
        metrics = life | {"b10_life": chosen.quantile(0.1)[0]} | metrics
        tables |= {"estimates": _estimates(fits), "lines": _lines(fits, tables["observed"])}
        if self.pm_cost is not None and self.failure_cost is not None:
            from analytics.failure_data.renewal_age import decide

            plausible = (life for f in (chosen, *rivals) for life in f.plausible_distributions())
            decision, tables["costs"] = decide(
                chosen.distribution(), plausible, self.pm_cost, self.failure_cost
            )
            metrics |= decision._asdict()
        return Answer(
            summary=wording.summary(self, metrics, chosen, fits),
            metrics=metrics,
            tables=tables,
            warnings=wording.cautions(self, metrics, chosen, fits, unfitted),
            basis="numerical",
        )


def fit_in_use(result: Result) -> Continuous | None:
    """The distribution that a `life-fit` result's figures rest on, if any could be fitted."""
    assert isinstance(result.scenario, LifeFit)
    rows = [row for row in table_rows(result.tables["fits"]) if row["converged"]]
    if not rows:
        return None
    row = next((row for row in rows if row["dist"] == result.scenario.insisted_on), rows[0])
    given = {name: row[name] for name in ("dist", *_PARAMETERS) if row[name] is not None}
    return FAMILIES[row["dist"]].model_validate(given)


def _ranking(fits: list[Fit], unfitted: list[FamilyName], units: float) -> pd.DataFrame:
    rows: list[dict[str, Any]] = []
    for found in fits:
        row = {name: values[0] for name, values in found.parameters.items()}
        if found.family.name == "exponential":
            row["rate"] = 1 / row["mean"]
        aicc = found.aicc(units)
        row |= {"log_likelihood": found.log_likelihood, "mean_life": found.mean[0]}
        rows.append(row | {"aicc": aicc if aicc < np.inf else np.nan})
    rows += [{}] * len(unfitted)
    numbers = (*_PARAMETERS, "rate", "log_likelihood", "aicc", "mean_life")
    return pd.DataFrame(
        {"dist": [found.family.name for found in fits] + unfitted}
        | {name: np.array([row.get(name, np.nan) for row in rows]) for name in numbers}
        | {"converged": [bool(row) for row in rows]}
    )


def _estimates(fits: list[Fit]) -> pd.DataFrame:
    rows = [
        (found.family.name, name, *map(float, with_limits(values)), found.method)
        for found in fits
        for name, values in (
            found.parameters | {"mean_life": found.mean, "b10_life": found.quantile(0.1)}
        ).items()
    ]
    return pd.DataFrame(rows, columns=["dist", "quantity", "estimate", "low", "high", "method"])


def _observed(sample: Sample) -> pd.DataFrame:
    ages, shares = kaplan_meier(sample)
    steps = np.diff(shares, prepend=0)
    rows = np.flatnonzero(steps > 1e-6 * steps.max())
    rows = rows[spread_rows(len(rows), _CHART_POINTS)]
    position = shares[rows] - steps[rows] / 2
    return pd.DataFrame({"time": ages[rows], "share": shares[rows], "position": position})


def _lines(fits: list[Fit], observed: pd.DataFrame) -> pd.DataFrame:
    """The age by which each share has failed, from below the first point to past the last."""
    least = np.clip(observed["position"].to_numpy().min(initial=0.02) / 2, 1e-12, 0.01)
    shares = -np.expm1(-np.geomspace(least, 5, _LINE_POINTS))
    time, low, high = np.hstack([with_limits(found.quantile(shares)) for found in fits])
    names = [found.family.name for found in fits for _ in shares]
    return pd.DataFrame(
        {"dist": names, "share": np.tile(shares, len(fits)), "time": time, "low": low, "high": high}
    )
