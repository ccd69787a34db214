"""One spares question worked through: today's shop, its two rivals, the grid and the target."""

import math
from typing import Any

import numpy as np
import pandas as pd

from analytics.analyses.spares import tables
from analytics.analyses.spares.exact import Chain
from analytics.analyses.spares.inputs import SparesInputs
from analytics.analyses.spares.options import (
    MAX_SPARES,
    Estimate,
    ExactMeans,
    Pair,
    SimulatedMeans,
    cheapest_pair,
)
from analytics.analyses.spares.simulation import EVENT_BUDGET, Sample, Shop, is_too_rare, simulate
from analytics.result import Answer
from analytics.units import counted

DEFAULT_RUNS = 100_000
_VERDICTS = {
    True: "Another spare helps more",
    False: "Another repairer helps more",
    None: "Neither is clearly ahead",
}
_CURVES = ("survival", "extra_spare_survival", "extra_repairer_survival")


class Study:
    def __init__(self, scenario: SparesInputs) -> None:
        self.scenario = scenario
        spares, repairers = self.today = Pair(scenario.spares, scenario.repairers)
        self.compared = (self.today, Pair(spares + 1, repairers), Pair(spares, repairers + 1))
        self.shop = Shop(scenario.working, spares, repairers, scenario.life, scenario.repair)
        self.runs = scenario.runs or DEFAULT_RUNS
        self.metrics: dict[str, Any] = {}
        self.tables: dict[str, pd.DataFrame] = {}
        self.warnings: list[str] = []
        self.means: ExactMeans | SimulatedMeans

    def answer(self) -> Answer:
        shops = self._work_out_exactly() if self.scenario.is_exact else self._simulate_each()
        now, spare, repairer = map(self.means.estimate, self.compared)
        self._describe(now, shops)
        self.metrics["extra_spare_mean_time"] = spare.value
        self.metrics["extra_repairer_mean_time"] = repairer.value
        self.metrics["spare_helps_more"] = (
            spare.exceeds(repairer) if spare.exceeds(repairer) or repairer.exceeds(spare) else None
        )
        options = self._options()  # first, so that the search cannot use up its budget
        if cheapest := self._meet_target():
            options = self._options(cheapest)
        return Answer(
            summary=self._summary(now, spare, repairer),
            metrics={
                name: self.metrics[name] for name in self.scenario.metrics if name in self.metrics
            },
            tables={"options": options} | self.tables,
            warnings=self.warnings,
            basis="exact" if self.scenario.is_exact else "simulated",
        )

    def _work_out_exactly(self) -> dict[Pair, Chain | Sample]:
        rates = self.shop.working / self.shop.life.mean_time, 1 / self.shop.repair.mean_time
        self.means = ExactMeans(*rates)
        chains = {pair: Chain(*rates, *pair) for pair in self.compared}
        if self.scenario.runs:
            is_hopeless = is_too_rare(self.shop, chains[self.today].mean * rates[0])
            sample = None if is_hopeless else self._simulate_today()
            self._record(sample, chains[self.today])
        return {**chains}

    def _simulate_each(self) -> dict[Pair, Chain | Sample]:
        seed = self.scenario.seed
        sample = self._simulate_today()
        self._record(sample, None)
        samples = dict.fromkeys(self.compared, sample)
        for pair in self.compared[1:]:
            if pair.useful != self.today.useful and not sample.cut_short:
                rival = self.shop._replace(**pair._asdict())
                samples[pair] = simulate(rival, min(self.runs, 20_000), seed, EVENT_BUDGET / 2)
        self.means = SimulatedMeans(self.shop, seed, samples)
        return {pair: found for pair, found in samples.items() if not found.cut_short}

    def _simulate_today(self) -> Sample:
        return simulate(self.shop, self.runs, self.scenario.seed, EVENT_BUDGET)

    def _record(self, sample: Sample | None, chain: Chain | None) -> None:
        if sample is None or sample.cut_short:
            self.metrics |= dict.fromkeys(["simulated_mean_time", "simulated_mean_time_se"])
            self.metrics["simulated_runs"] = 0
            outcome = "The exact answer stands." if chain else "Only a floor on the mean is known."
            self.warnings.append(
                f"A shortage is too rare to simulate within the event budget. {outcome}"
            )
            return
        done = len(sample.times)
        self.metrics["simulated_mean_time"] = sample.mean
        self.metrics["simulated_mean_time_se"] = sample.standard_error
        self.metrics["simulated_runs"] = done
        self.tables["histogram"] = tables.histogram(sample, chain)
        self.tables["running_mean"] = tables.running_mean(sample)
        if done < self.runs:
            self.warnings.append(
                f"Only {done:,} of the {self.runs:,} runs fit within the event budget. "
                "The simulation's confidence interval allows for that."
            )

    def _describe(self, now: Estimate, shops: dict[Pair, Chain | Sample]) -> None:
        time, shop = self.scenario.time, shops.get(self.today)
        self.metrics |= {"mean_time": now.value, "sd_time": shop and shop.sd}
        if time is not None:
            self.metrics["survival"] = shop and shop.survival(np.array([time]))[0]
        if shop is None:
            self.metrics["mean_time_floor"] = now.mean
            self.tables["curve"] = pd.DataFrame(columns=["time", "survival"], dtype=float)
        else:
            named = zip(_CURVES, self.compared, strict=True)
            curves = {name: shops[pair] for name, pair in named if pair in shops}
            self.tables["curve"] = tables.curve(curves, time)

    def _options(self, *also: Pair) -> pd.DataFrame:
        """A grid around today's shop, widened to take in other pairs."""
        fewest, smallest = max(0, self.today.spares - 2), max(1, self.today.repairers - 1)
        spares = {*range(fewest, fewest + 6), *(pair.spares for pair in also)}
        crews = {*range(smallest, smallest + 4), *(pair.repairers for pair in also)}
        return pd.DataFrame(
            [self._option(Pair(s, r)) for s in sorted(spares) for r in sorted(crews)]
        )

    def _option(self, pair: Pair) -> dict[str, Any]:
        scenario, estimate = self.scenario, self.means.estimate(pair)
        row: dict[str, Any] = pair._asdict()
        row["mean_time"] = estimate.value if estimate.value < math.inf else math.nan
        if not scenario.is_exact:
            row["simulated_mean_time_se"] = math.nan if estimate.is_floor else estimate.error
            row["mean_time_floor"] = estimate.mean if estimate.is_floor else math.nan
        if scenario.spare_cost is not None and scenario.repairer_cost is not None:
            row["cost"] = scenario.cost(pair)
        if scenario.min_mean_time is not None:
            row["meets_target"] = _reaches(estimate, scenario.min_mean_time)
        return row

    def _meet_target(self) -> Pair | None:
        if (target := self.scenario.min_mean_time) is None:
            return None
        tried: list[Estimate] = []

        def meets(pair: Pair) -> bool:
            tried.append(self.means.estimate(pair, target))
            return _reaches(tried[-1], target)

        best = cheapest_pair(meets, self.scenario.cost)
        self.metrics |= {
            "feasible": best is not None,
            "cheapest_spares": best and best.spares,
            "cheapest_repairers": best and best.repairers,
            "cheapest_cost": best and self.scenario.cost(best),
        }
        if any(estimate.is_floor and estimate.mean < target for estimate in tried):
            self.metrics["feasible"] = True if best else None
            self.warnings.append(
                "Some pairs could not be simulated as far as the target, "
                "so one that meets it for less may have been missed."
            )
        elif best is None:
            self.warnings.append(f"No shop with up to {MAX_SPARES:,} spares meets the target.")
        elif any(estimate.is_near(target) for estimate in tried):
            self.warnings.append(
                "A pair is within sampling error of the target, so the cheapest is a close call."
            )
        return best

    def _summary(self, now: Estimate, spare: Estimate, repairer: Estimate) -> str:
        def lasts(estimate: Estimate) -> str:
            if estimate.mean == math.inf:
                return "practically for ever"
            return "more than " * estimate.is_floor + self.scenario.labels.time(estimate.mean)

        shop = (
            f"{counted(self.today.spares, 'spare')} and {counted(self.today.repairers, 'repairer')}"
        )
        if now.mean == math.inf:
            return f"With {shop} the shop practically never stops, so it needs no more of either."
        today = f"with {shop} the shop runs {lasts(now)} on average before it stops"
        if now.is_floor:
            return f"A stop is too rare to simulate: {today}."
        if self.compared[2].useful == self.today.useful:
            return (
                f"Another spare helps, and another repairer would stand idle: {today}, "
                f"and {lasts(spare)} with one more spare."
                if spare.exceeds(now)
                else f"Neither makes a clear difference: {today}."
            )
        verdict = _VERDICTS[self.metrics["spare_helps_more"]]
        return (
            f"{verdict}: {today}, against {lasts(spare)} with one more spare "
            f"and {lasts(repairer)} with one more repairer."
        )


def _reaches(estimate: Estimate, target: float) -> bool:
    """A mean that equals the target must not miss it by rounding."""
    return estimate.mean >= target * (1 - 1e-12)
