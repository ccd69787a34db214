"""How many repairs should a unit get, if each leaves it a little worse?"""

import math
from typing import ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from analytics.analyses.wear_out.stages import Stages
from analytics.analyses.wear_out.whole_steps import Stepped, StepTime, in_steps
from analytics.compute import progress
from analytics.compute.arrays import Array
from analytics.distributions import Continuous
from analytics.errors import ScenarioError
from analytics.fields import Money, MoneyRate, Share
from analytics.result import Answer
from analytics.scenario import Scenario
from analytics.units import Kind, Measure, counted, percent

MAX_REPAIRS = 5_000
_TERM_BUDGET = 40_000_000
_FEWEST_ROWS = 21

_METHOD = """\
Time passes in whole steps, and any other time is rounded up. The unit runs until it wears out or \
has an accident. It is then repaired, unless the accident destroyed it or it has had its N \
repairs: then it is replaced at once by a new one.

Each repair leaves it worse. In a **power process** the chance of running past any time is raised \
to the power `life ratio ^ n` after n repairs, and the chance that the n-th repair outlasts any \
time to `first exponent × repair ratio ^ (n − 1)`. Times drift but keep their range. In a \
**geometric process** the times themselves are divided by those powers.

Let D be the mean time running and E the mean time in repair, between one new unit and the next. \
The long-run profit per step is

`(revenue × D − repair cost × E − replacement cost) / (D + E)`

If one more repair would add d to D and e to E, it pays as long as the threshold \
`B(N) = (e D − d E) / (d + e)` is below `replacement cost / (revenue + repair cost)`. The \
threshold only rises with N, so the first N at which it is above is the best.
"""


class WearOut(Scenario):
    question = "How many repairs before we replace it?"
    method = _METHOD
    metrics: ClassVar = {
        "profit_rate": Measure(
            "Profit", Kind.MONEY_RATE, "higher", "In the long run, after repairs and replacements."
        ),
        "max_repairs": Measure(
            "Repairs to allow",
            Kind.COUNT,
            help="After this many, the next failure has the unit replaced.",
            absent="no limit",
        ),
        "availability": Measure(
            "Availability", Kind.SHARE, "higher", "The share of time that the unit is running."
        ),
        "replacement_interval": Measure(
            "A unit lasts",
            Kind.TIME,
            help="The mean time from one new unit to the next.",
            absent="indefinitely",
        ),
        "no_repair_profit_rate": Measure("Profit with no repairs", Kind.MONEY_RATE, "higher"),
        "break_even_threshold": Measure(
            "Break-even threshold",
            Kind.TIME,
            help="The replacement cost over the sum of revenue and repair cost.",
            absent="none",
        ),
    }
    columns: ClassVar = {
        "repairs": Measure("Repairs", Kind.COUNT),
        "threshold": Measure(
            "Threshold", Kind.TIME, help="One more repair pays while this is below break-even."
        ),
        "mean_run_time": Measure(
            "Mean run", Kind.TIME, help="After this many repairs, until wear or an accident."
        ),
        "mean_repair_time": Measure("Mean repair", Kind.TIME, help="Of the last of these repairs."),
        "chance_reached": Measure(
            "Chance of getting this far", Kind.SHARE, help="Without an accident destroying it."
        ),
    }
    decisions = ("max_repairs",)

    analysis: Literal["wear-out"] = "wear-out"
    process: Literal["power", "geometric"] = Field(
        "power",
        title="How it wears",
        description="In a power process times drift within their first range. "
        "In a geometric process they shrink or grow by a steady factor.",
    )
    life: StepTime = Field(
        title="First run", description="How long a new unit runs until it fails."
    )
    repair: StepTime = Field(title="Repair", description="How long a repair takes, before wear.")
    life_ratio: float = Field(
        ge=1,
        le=100,
        title="How fast runs shorten",
        description="1 is no change, and higher wears faster. With a steady factor, 1.1 makes "
        "each run 9% shorter than the last. The paper calls it the life ratio.",
    )
    repair_ratio: float = Field(
        ge=0.01,
        le=1,
        title="How repairs keep their pace",
        description="1 is no change, and lower slows them more. With a steady factor, 0.9 makes "
        "each repair 11% longer than the last. The paper calls it the repair ratio.",
    )
    first_repair_exponent: float = Field(
        1.0,
        ge=0.01,
        le=100,
        title="Pace of the first repair",
        description="At 1 the first repair takes the time given. Below 1 it is already slower.",
    )
    accident_rate: Share = Field(
        0.0, title="Chance of an accident", description="In each step that the unit runs."
    )
    repairable_share: Share = Field(
        1.0, title="Accidents that can be repaired", description="The others destroy the unit."
    )
    revenue_rate: MoneyRate = Field(title="Revenue", description="What it earns while it runs.")
    repair_cost_rate: MoneyRate = Field(
        title="Repair cost", description="What it costs while under repair."
    )
    replacement_cost: Money = Field(title="Replacement cost", description="The cost of a new unit.")

    @model_validator(mode="after")
    def _runs_a_step(self) -> Self:
        if in_steps(self.life).chance_above_zero < 1:
            raise ScenarioError("a run must last longer than 0", "life")
        return self

    def solve(self) -> Answer:
        times = in_steps(self.life), in_steps(self.repair)
        final = self._stages(*times, np.array([1e300]))
        stages, best = self._search(*times, final)
        running, mending = stages.totals
        profits = self._profit_rate(running, mending, 1.0)
        warnings = self._rounding_warnings()
        if best is not None:
            cycle = running[best], mending[best], 1.0
        elif stages.has_settled(final):
            cycle = stages.endless_cycle(final)
        else:
            cycle = running[-1], mending[-1], 1.0
            warnings.append(
                f"Profit is still rising at {len(running) - 1:,} repairs, the most examined. "
                "The figures are for that many; a higher limit may do a little better."
            )
        up, down, replacements = cycle
        profit, availability = float(self._profit_rate(*cycle)), up / (up + down)
        stake = self.revenue_rate + self.repair_cost_rate
        return Answer(
            summary=self._summary(best, profit, availability),
            metrics={
                "profit_rate": profit,
                "max_repairs": best,
                "availability": availability,
                "replacement_interval": (up + down) / replacements if replacements else None,
                "no_repair_profit_rate": profits[0],
                "break_even_threshold": self.replacement_cost / stake if stake else None,
            },
            tables={"by_repairs": _by_repairs(stages, profits, best)},
            warnings=warnings,
        )

    def _stages(self, life: Stepped, repair: Stepped, counts: Array) -> Stages:
        def later_steps(time: Stepped, powers: Array, decay: float) -> Array:
            level = np.ones_like(powers)
            drift = (powers, level) if self.process == "power" else (level, powers)
            return time.later_steps(*drift, decay)

        wear = (self.life_ratio**counts).clip(None, 1e60)
        slowing = (self.first_repair_exponent * self.repair_ratio ** (counts - 1)).clip(1e-60)
        exposure = later_steps(life, wear, -math.log1p(-min(self.accident_rate, 1 - 1e-16)))
        first_step = repair.chance_above_zero ** (slowing if self.process == "power" else 1)
        return Stages(
            repair=np.where(counts > 0, first_step + later_steps(repair, slowing, 0), 0),
            run=1 + (1 - self.accident_rate) * exposure,
            wreck=(self.accident_rate * (1 - self.repairable_share) * exposure).clip(0, 1),
        )

    def _search(self, life: Stepped, repair: Stepped, final: Stages) -> tuple[Stages, int | None]:
        """Add stages until the best limit is well inside them, or the times stop drifting."""
        terms = life.terms + repair.terms
        most = min(MAX_REPAIRS, _TERM_BUDGET // terms) + 1
        stages = self._stages(life, repair, np.arange(_FEWEST_ROWS + 1.0))
        while True:
            stake, done = self.revenue_rate + self.repair_cost_rate, len(stages.run)
            past = np.flatnonzero(stages.thresholds * stake > self.replacement_cost)
            best = int(past[0]) if past.size else None
            is_enough = stages.has_settled(final) if best is None else done > 2 * best + 1
            if is_enough or done >= most:
                return stages, best
            progress.report("Trying more repairs", done, most)
            counts = np.arange(done, min(2 * done, done + 2_000_000 // terms, most), dtype=float)
            stages = Stages(*np.hstack([stages, self._stages(life, repair, counts)]))

    def _profit_rate(self, up: Array | float, down: Array | float, replacements: float) -> Array:
        costs = self.repair_cost_rate * down + self.replacement_cost * replacements
        return np.divide(self.revenue_rate * up - costs, up + down)

    def _rounding_warnings(self) -> list[str]:
        return [
            f"Rounding up to whole {self.labels.plural} lengthens the mean {name} by over a tenth. "
            "Give the times in a smaller unit."
            for name, time in (("run", self.life), ("repair", self.repair))
            if isinstance(time, Continuous) and in_steps(time).mean > 1.1 * time.mean_time
        ]

    def _summary(self, best: int | None, profit: float, availability: float) -> str:
        if best is None:
            rule = "Keep repairing, with no limit"
        elif best == 0:
            rule = "Do not repair, but replace the unit at its first failure"
        else:
            rule = f"Allow {counted(best, 'repair')}, then replace the unit at its next failure"
        amount = self.labels.money_rate(abs(profit))
        if profit < 0:
            return f"{rule}: it loses {amount}, and no number of repairs makes it pay."
        return f"{rule}: it earns {amount} and runs {percent(availability)} of the time."


def _by_repairs(stages: Stages, profits: Array, best: int | None) -> pd.DataFrame:
    """Up to twice the best limit. A long table is thinned, but keeps its start and its best."""
    last = len(profits) - 2
    last = min(last, max(_FEWEST_ROWS - 1, 100 if best is None else 2 * best))
    spread = np.linspace(0, last, 201).round().astype(int)
    rows = np.union1d(spread, [*range(_FEWEST_ROWS), best or 0])
    running, mending = stages.totals
    return pd.DataFrame(
        {
            "repairs": rows,
            "profit_rate": profits[rows],
            "threshold": stages.thresholds[rows],
            "availability": (running / (running + mending))[rows],
            "mean_run_time": stages.run[rows],
            "mean_repair_time": stages.repair[rows],
            "chance_reached": stages.reached[rows],
        }
    )
