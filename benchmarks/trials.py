"""How honest are the statistics? Seeded trials on records drawn from known lives.

`python -m benchmarks.trials [SAMPLES] [WORD...]` prints a Markdown table of the trials whose titles
hold every word, and exits with status 1 if one misses its target.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import integrate, stats

import analytics
from benchmarks.saving_trials import range_holds

SAMPLES = 400
LIVES = {
    **{f"Weibull {shape:g}": stats.weibull_min(shape) for shape in (0.7, 1, 1.5, 2, 2.5, 3, 4)},
    "lognormal 0.5": stats.lognorm(0.5),
    "lognormal 1": stats.lognorm(1),
    "gamma 3": stats.gamma(3),
}

Rng = np.random.Generator
Histories = list[np.ndarray]


class Trial(NamedTuple):
    """`outcome` draws one sample and scores the answer. Its mean must lie within the bounds."""

    title: str
    outcome: Callable[[Rng], float]
    at_least: float = 0.0
    at_most: float = np.inf

    def mean(self, samples: int) -> tuple[float, float]:
        """With its standard error."""
        rng = np.random.default_rng(list(self.title.encode()))
        outcomes = [float(self.outcome(rng)) for _ in range(samples)]
        return float(np.mean(outcomes)), float(stats.sem(outcomes))


def _metrics(analysis: str, **inputs: Any) -> dict[str, Any]:
    return analytics.run({"analysis": analysis, **inputs}, remember=False).metrics


def _records(rng: Rng, life: Any, failures: int, units: int, watch: str = "") -> dict[str, Any]:
    """Watched until that many have failed, unless `watch` says otherwise."""
    lives = life.rvs(units, random_state=rng)
    starts = rng.uniform(0.2, 1, units) if watch == "staggered" else np.ones(units)
    last = np.sort(lives / starts)[failures - 1] * (1 + 1e-12)
    records = {"time": np.minimum(lives, last * starts), "failed": lives <= last * starts}
    if watch == "inspected":
        visits = np.ceil(records["time"] / last * 6).clip(1, 6)
        since = np.where(records["failed"], (visits - 1) * last / 6, np.nan)
        records |= {"time": visits * last / 6, "since": since}
    return records


def _covers(life: Any, *design: Any, rng: Rng) -> bool:
    metrics = _metrics("life-fit", records=_records(rng, life, *design))
    return metrics["mean_life_low"] <= life.mean() <= (metrics["mean_life_high"] or np.inf)


def _extra_cost(life: Any, failures: int, units: int, failure_cost: float, rng: Rng) -> float:
    """What the advice costs under the true life, as a share above the best age's cost."""
    records = _records(rng, life, failures, units)
    advice = _metrics("life-fit", records=records, pm_cost=1, failure_cost=failure_cost)
    ages = np.append(0, np.geomspace(1e-6, life.isf(1e-9), 3_000))
    survival = life.sf(ages)
    spent = survival + failure_cost * (1 - survival)
    costs = spent[1:] / integrate.cumulative_trapezoid(survival, ages)
    return float(np.interp(advice["interval"] or np.inf, ages[1:], costs) / costs.min() - 1)


def _is_trending(histories: Histories, end: float) -> bool:
    fleet = [
        {"failures": ages[(ages > 0) & (ages < end)].tolist(), "end": end} for ages in histories
    ]
    return _metrics("trend", histories=fleet)["trending"]


def _renewed(life: Any, assets: int, lives: int, fleet: str, rng: Rng) -> bool:
    gaps = life.rvs((assets, 200), random_state=rng) / life.mean()
    if fleet == "unlike":
        gaps *= rng.lognormal(0, 0.5, (assets, 1))
    already_run = rng.uniform(5, 10, (assets, 1)) if fleet == "used" else 0
    return _is_trending(list(gaps.cumsum(axis=1) - already_run), lives)


def _power_law(shape: float, assets: int, failures: int, rng: Rng) -> bool:
    counts = rng.poisson(failures, assets)
    return _is_trending([rng.random(count) ** (1 / shape) for count in counts], 1)


def _coverage(life: str, failures: int, units: int, watch: str = "") -> Trial:
    title = f"95% range holds the mean: {life}, {failures} failures in {units:,} {watch}".strip()
    return Trial(title, lambda rng: _covers(LIVES[life], failures, units, watch, rng=rng), 0.9)


def _advice(life: str, failures: int, units: int, cost: float, at_most: float = np.inf) -> Trial:
    title = f"Extra cost of the advice: {life}, {failures} failures in {units}, costs 1 and {cost}"
    return Trial(title, partial(_extra_cost, LIVES[life], failures, units, cost), at_most=at_most)


def _false_trend(life: str, assets: int, lives: int, fleet: str = "new") -> Trial:
    title = f"False trend: {life}, {assets} {fleet} watched for {lives} lives"
    return Trial(title, partial(_renewed, LIVES[life], assets, lives, fleet), at_most=0.1)


def _true_trend(shape: float, assets: int, failures: int, at_least: float = 0) -> Trial:
    title = f"Trend found: power law {shape}, {assets} with {failures} failures each"
    return Trial(title, partial(_power_law, shape, assets, failures), at_least)


def _saving(shape: float, failures: int, today: float | None, parts: int = 1) -> Trial:
    practice = f"serviced at {today} of the scale" if today else "not serviced"
    title = (
        f"80% range holds the saving: {parts} of Weibull {shape}, {failures} failures, {practice}"
    )
    return Trial(title, lambda rng: range_holds(rng, shape, failures, today, parts), 0.75)


TRIALS = [
    _coverage("Weibull 2", 15, 100),
    _coverage("lognormal 1", 15, 100),
    _coverage("gamma 3", 15, 100, "staggered"),
    _coverage("Weibull 3", 15, 100, "inspected"),
    _coverage("Weibull 0.7", 30, 60),
    _coverage("Weibull 1", 5, 5),
    _coverage("Weibull 4", 5, 5),
    _coverage("lognormal 0.5", 100, 200),
    _coverage("Weibull 1.5", 10, 3_000, "staggered"),
    _advice("Weibull 2.5", 5, 5, 8, at_most=0.2),
    _advice("Weibull 1", 5, 5, 8, at_most=0.12),
    _advice("Weibull 2.5", 5, 20, 8),
    _advice("Weibull 1", 5, 20, 8),
    _advice("Weibull 1", 5, 100, 8),
    _advice("Weibull 1.5", 5, 5, 8),
    _advice("lognormal 0.5", 5, 5, 8),
    _advice("Weibull 2.5", 5, 5, 20),
    _advice("Weibull 2.5", 20, 20, 8),
    _saving(2.5, 6, None),
    _saving(1.3, 8, None),
    _saving(2.5, 30, 0.8),
    _saving(2.5, 3, 0.3),
    _saving(1, 10, 0.3),
    _saving(2, 8, None, parts=7),
    _saving(2, 8, 0.5, parts=7),
    _false_trend("Weibull 3", 30, 3),
    _false_trend("Weibull 3", 30, 3, "used"),
    _false_trend("Weibull 3", 30, 3, "unlike"),
    _false_trend("Weibull 0.7", 100, 2),
    _false_trend("lognormal 1", 1, 20),
    _true_trend(2, 10, 8, at_least=0.85),
    _true_trend(0.5, 10, 8),
    _true_trend(1.5, 10, 8),
    _true_trend(2, 30, 3),
    _true_trend(2, 1, 30),
]


def main(arguments: list[str]) -> bool:
    """Whether any trial missed its target."""
    samples = next((int(word) for word in arguments[:1] if word.isdigit()), SAMPLES)
    words, has_missed = [word for word in arguments if word != str(samples)], False
    print("| Trial | Result | Target |\n|---|---|---|")
    for trial in (trial for trial in TRIALS if all(word in trial.title for word in words)):
        mean, error = trial.mean(samples)
        is_met = trial.at_least <= mean <= trial.at_most
        has_missed |= not is_met
        target = f"at least {trial.at_least:.0%}" if trial.at_least else ""
        target += f"at most {trial.at_most:.0%}" if trial.at_most < np.inf else ""
        result = f"{mean:.1%} ± {100 * error:.1f}"
        print(f"| {trial.title} | {result} | {target}{'' if is_met else ': missed'} |", flush=True)
    return has_missed


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
