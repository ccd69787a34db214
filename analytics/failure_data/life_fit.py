"""How long does it last? Five families fitted to lifetimes, and ranked."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd

from analytics.compute import progress
from analytics.distributions import FAMILIES, Continuous
from analytics.failure_data import wording
from analytics.failure_data.fitting.families import FamilyName
from analytics.failure_data.fitting.fit import (
    MAX_TRACED_FAILURES,
    MAX_TRACED_ROWS,
    Fit,
    fit,
    with_limits,
)
from analytics.failure_data.fitting.kaplan_meier import kaplan_meier
from analytics.failure_data.fitting.likelihood import Sample, spread_rows
from analytics.failure_data.fitting.plausible import (
    CLOSE_AICC,
    PLAUSIBLE_AICC,
    USUAL_SHAPE,
    weighted_lives,
)
from analytics.failure_data.inputs import LifeFitInputs
from analytics.failure_data.renewal_age import LEAST_SAVING, Decision, Renewal
from analytics.failure_data.verdict import Verdict
from analytics.result import Answer, Result, table_rows
from analytics.units import Kind, Measure

_PARAMETERS = ("shape", "scale", "mu", "sigma", "mean", "sd")
_EXTRA_HELP = (
    "The most that this advice is likely to cost above the best, as the life is uncertain."
)
_UNTOLD = "cannot be told"
_CHART_POINTS, _LINE_POINTS = 200, 30

_METHOD = f"""
Each pattern of life is fitted by **maximum likelihood**: its parameters are those that make the
records most probable. A unit that was still running counts as having lasted at least that long. A
failure found at an inspection counts as lying between two ages, and a unit whose records begin
late counts only from that age on. A failure that is on record only because it came before some age
is weighed against the chance of that. The normal is cut off at zero. Lives are assumed to be
independent and alike, so every repair must leave the unit as good as new.

Fits are ranked by **AICc** = −2 ln L + 2kn / (n − k − 1), for k parameters and n units. Lower is
better. A gap under {CLOSE_AICC:g} is too small to choose by, and the Weibull is then used. The
chart compares the fits with the **Kaplan–Meier** estimate, which assumes no pattern (Turnbull's, if
failures lie in intervals).

Each fit's ranges are **likelihood-ratio** confidence intervals: they span every pair of parameters
that the records do not reject. Above {MAX_TRACED_ROWS:,} rows and {MAX_TRACED_FAILURES} failures
they are **Wald** intervals, from the curvature of the likelihood. The headline range of the mean
spans those of every pattern within {PLAUSIBLE_AICC:g} of the best, widened for few failures as
Student's t is. It *wears out* if the Weibull shape's range, widened likewise, lies above 1.

Renewing at age T costs (service cost × R(T) + failure cost × (1 − R(T))) / (mean time run by T),
where R is the share surviving. This is for one unit on its own, with downtime included in the two
costs. The advice is the age with the **least expected cost** over all the patterns and parameters,
each weighted by how well it fits, unless that saves under {LEAST_SAVING:.0%}. The weights allow for
a few failures tending to overstate the wear, and lean slightly towards usual Weibull shapes, around
{USUAL_SHAPE:g}. The same weighted lives give the range of the best age, and what the advice may
cost above the best.
"""
_OF_REPAIRS = {
    "mean_life": Measure(
        "Mean repair time", Kind.TIME, "lower", "The average, by the fit in use.", _UNTOLD
    ),
    "mean_life_low": Measure("Mean repair time, likely from", Kind.TIME),
    "mean_life_high": Measure("Mean repair time, likely up to", Kind.TIME, absent="no limit"),
    "b10_life": Measure("One in ten is done within", Kind.TIME, "lower", absent=_UNTOLD),
    "failures": Measure("Repairs", Kind.COUNT),
    "suspensions": Measure("Unfinished repairs", Kind.COUNT),
}


class LifeFit(LifeFitInputs):
    question = "How long does it last?"
    method = _METHOD
    metrics: ClassVar = {
        "mean_life": Measure(
            "Mean life", Kind.TIME, "higher", "The average, by the fit in use.", _UNTOLD
        ),
        "mean_life_low": Measure("Mean life, likely from", Kind.TIME),
        "mean_life_high": Measure("Mean life, likely up to", Kind.TIME, absent="no limit"),
        "b10_life": Measure(
            "One in ten fails by", Kind.TIME, "higher", "Known as the B10 life.", _UNTOLD
        ),
        "failures": Measure("Failures", Kind.COUNT),
        "suspensions": Measure(
            "Suspensions", Kind.COUNT, help="Units still running, or removed before they failed."
        ),
        "interval": Measure(
            "Renew at age", Kind.TIME, help="Or on failure, if that comes first.", absent="never"
        ),
        "interval_low": Measure("Best age, likely from", Kind.TIME, absent="never"),
        "interval_high": Measure("Best age, likely up to", Kind.TIME, absent="never"),
        "cost_rate": Measure(
            "Cost", Kind.MONEY_RATE, "lower", "Expected for one unit, in the long run."
        ),
        "baseline_cost_rate": Measure("Cost if run to failure", Kind.MONEY_RATE, "lower"),
        "extra_cost_rate": Measure(
            "Extra cost, at most", Kind.MONEY_RATE, "lower", _EXTRA_HELP, _UNTOLD
        ),
        "extra_cost_share": Measure(
            "Risk in this advice", Kind.SHARE, "lower", _EXTRA_HELP, _UNTOLD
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
        "in_use": Measure("In use", Kind.FLAG),
        "low": Measure("At least"),
        "high": Measure("At most", absent="no limit"),
        "time": Measure("Age", Kind.TIME),
        "share": Measure("Failed by this age", Kind.SHARE),
        "position": Measure("Plotted at", Kind.SHARE, help="Half-way up the step at this age."),
    }
    decisions = ("interval",)

    analysis: Literal["life-fit"] = "life-fit"

    @property
    def measures(self) -> Mapping[str, Measure]:
        return {**self.metrics, **_OF_REPAIRS} if self.measured == "repair" else self.metrics

    def solve(self) -> Answer:
        records = self.records
        units, failures = records.count.sum(), (records.count * records.failed).sum()
        metrics: dict[str, Any] = {"failures": int(failures), "suspensions": int(units - failures)}
        families, fits, tables = self.to_fit, list[Fit](), {}
        if failures:
            sample = Sample.of(records)
            for done, family in enumerate(families):
                progress.report("Fitting", done, len(families))
                fits += filter(None, [fit(family, sample, self.confidence)])
            fits.sort(
                key=lambda found: (found.aicc(units), found.family.free, -found.log_likelihood)
            )
            tables["observed"] = _observed(sample, fits)
        unfitted = [family.name for family in families if all(f.family != family for f in fits)]
        if not fits:
            summary = wording.no_fit(self, failures)
            tables = {"fits": _ranking([], unfitted, units, None)} | tables
            return Answer(summary=summary, metrics=metrics, tables=tables, basis="numerical")
        verdict = Verdict.of(self, sample, fits, tables["observed"])
        tables |= {"estimates": _estimates(fits), "lines": _lines(fits, tables["observed"])}
        if self.pm_cost is not None and self.failure_cost is not None:
            if verdict.has_mean:
                renewal = Renewal(self.pm_cost, self.failure_cost)
                decision, tables["costs"] = self._decide(renewal, verdict, fits)
                metrics |= decision._asdict()
                if decision.interval < np.inf:
                    verdict = verdict.with_ageing(self, fits)
            else:
                metrics |= dict.fromkeys(Decision._fields)
        metrics = verdict.life | metrics
        return Answer(
            summary=wording.summary(self, metrics, verdict),
            metrics=metrics,
            tables={"fits": _ranking(fits, unfitted, units, verdict.in_use)} | tables,
            warnings=wording.cautions(self, metrics, verdict, fits, unfitted),
            basis="numerical",
        )

    def _decide(
        self, renewal: Renewal, verdict: Verdict, fits: list[Fit]
    ) -> tuple[Decision, pd.DataFrame]:
        """A chosen fit alone advises. Unless its shape is known, the others show the risk."""
        in_use = verdict.in_use
        is_chosen = in_use.family.name == self.insisted_on
        believed = possible = weighted_lives([in_use] if is_chosen else fits)
        if is_chosen and self.shape is None:
            possible = weighted_lives(fits)
        decision, curve = renewal.decide(
            in_use, believed, possible, verdict.oldest, self.confidence
        )
        if [found.family.name for found in fits] == ["exponential"]:  # blind to any wear
            decision = decision._replace(extra_cost_rate=np.inf, extra_cost_share=np.inf)
        return decision, curve


def fit_in_use(result: Result) -> Continuous | None:
    """The distribution that a `life-fit` result's figures rest on, if any could be fitted."""
    assert isinstance(result.scenario, LifeFit)
    chosen = result.scenario.use
    rows = [row for row in table_rows(result.tables["fits"]) if row["converged"]]
    if not rows:
        return None
    # Results stored without `in_use` rest on the chosen fit, or else on the first.
    row = max(rows, key=lambda row: row.get("in_use", row["dist"] == chosen))
    given = {name: row[name] for name in ("dist", *_PARAMETERS) if row[name] is not None}
    return FAMILIES[row["dist"]].model_validate(given)


def _ranking(
    fits: list[Fit], unfitted: list[FamilyName], units: float, in_use: Fit | None
) -> pd.DataFrame:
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
        | {"in_use": [found is in_use for found in fits] + [False] * len(unfitted)}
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


def _observed(sample: Sample, fits: list[Fit]) -> pd.DataFrame:
    """If every record has a limit, only a fit can say what share had failed by the last age."""
    ages, shares = kaplan_meier(sample)
    if fits and len(sample.limited_from) == sample.rows:
        shares = shares * -np.expm1(fits[0].best.log_survival(ages[-1:])[0, 0])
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
