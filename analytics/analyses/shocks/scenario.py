"""When should a system whose components collect shocks be replaced as a whole?"""

import math
from typing import Annotated, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from analytics.analyses.shocks.costs import Part
from analytics.analyses.shocks.search import best_interval
from analytics.compute.arrays import Array
from analytics.fields import Duration, Model, Money, MoneyRate, Positive, Rate
from analytics.result import Answer
from analytics.scenario import Scenario
from analytics.units import Kind, Measure, number

_METHOD = """\
Each component takes shocks at random, at a steady rate λ. Every shock that it carries adds c to \
the running cost, and at the k-th it is replaced for r. The whole system is replaced every T for \
R, which clears every shock. Replacements take no time.

With N shocks in an interval, a component is replaced `M = E[N div k]` times. It carries γ shocks \
on average, the mean of `N mod k` over the interval. The cost per unit of time is

`C(T) = base + R / T + Σ (r M / T + c γ)`

and never replacing the system costs `base + Σ (λ r / k + c (k − 1) / 2)`. The paper's upper bound \
puts `(k − 1) / 2` for γ. Its lower bound multiplies that by `(M − 1) / M`, which says little \
until M is above 1.

The paper has two tests. If R is below `Σ r (k − 1) / (2k)`, some interval beats never replacing. \
If R is above that plus `Σ c k (k − 1) / (2λ)`, it claims that none does; but that holds only for \
long intervals. The cost can dip several times, so the answer here comes from a search of every \
interval, not from the tests.
"""


class ShockedComponent(Model):
    name: str = Field("", max_length=200, title="Name", description="A label for the component.")
    rate: Rate = Field(title="Shocks", description="How often it takes a shock, on average.")
    shocks_to_replace: int = Field(
        ge=1, le=10_000, title="Shocks to replace", description="It is replaced at this shock."
    )
    cost_per_shock: MoneyRate = Field(
        title="Cost per shock", description="What each shock that it carries adds to running costs."
    )
    replacement_cost: Money = Field(
        title="Replacement cost", description="The cost of replacing this component alone."
    )

    @property
    def part(self) -> Part:
        return Part(self.rate, self.shocks_to_replace, self.cost_per_shock, self.replacement_cost)


class Shocks(Scenario):
    question = "When do we replace a system that collects shocks?"
    method = _METHOD
    metrics: ClassVar = {
        "cost_rate": Measure("Cost", Kind.MONEY_RATE, "lower", "The long-run average."),
        "interval": Measure("Replacement interval", Kind.TIME, absent="never"),
        "never_cost_rate": Measure(
            "Never replacing: cost",
            Kind.MONEY_RATE,
            "lower",
            "Components are still replaced one by one, at their last shock.",
        ),
        "best_interval": Measure("Best interval", Kind.TIME, absent="never"),
        "best_cost_rate": Measure("Lowest cost", Kind.MONEY_RATE, "lower"),
        "lower_bound": Measure("Lower bound", Kind.MONEY_RATE, absent="none"),
        "upper_bound": Measure("Upper bound", Kind.MONEY_RATE),
        "existence_threshold": Measure(
            "First test's threshold",
            Kind.MONEY,
            help="If a new system costs less than this, replacing it is sure to pay.",
        ),
        "nonexistence_threshold": Measure(
            "Second test's threshold",
            Kind.MONEY,
            help="If a new system costs more, the paper claims that replacing never pays.",
        ),
    }
    columns: ClassVar = {
        "component": Measure("Component", Kind.TEXT),
        "mean_life": Measure("Mean life", Kind.TIME, help="The mean time to its last shock."),
        "test": Measure("Test", Kind.TEXT),
        "threshold": Measure("Threshold", Kind.MONEY),
        "holds": Measure("Holds", Kind.FLAG),
        "verdict": Measure("What it says", Kind.TEXT),
    }
    decisions = ("interval",)

    analysis: Literal["shocks"] = "shocks"
    components: list[ShockedComponent] = Field(
        min_length=1, max_length=200, title="Components", description="The parts that take shocks."
    )
    system_replacement_cost: Annotated[Positive, Kind.MONEY] = Field(
        title="Cost of a new system",
        description="The cost of replacing every component at once, as planned.",
    )
    base_cost_rate: MoneyRate = Field(
        0.0, title="Base running cost", description="The running cost with no shocks carried."
    )
    interval: Duration | None = Field(
        None,
        title="Interval to try",
        description="Price replacing the system at this interval. If left out, find the best.",
    )

    def solve(self) -> Answer:
        parts = [component.part for component in self.components]
        best = best_interval(parts, self.system_replacement_cost)
        interval = self.interval or best
        never = self.base_cost_rate + sum(part.never_cost_rate for part in parts)
        curve = self._curve(parts, _intervals_to_chart(parts, best, interval))

        def at(chosen: float, column: str) -> float:
            return (
                never if chosen == math.inf else curve[column][curve["interval"] == chosen].item()
            )

        existence = sum(r * (k - 1) / (2 * k) for _, k, _, r in parts)
        nonexistence = existence + sum(c * k * (k - 1) / (2 * rate) for rate, k, c, _ in parts)
        cost, lowest = at(interval, "cost_rate"), at(best, "cost_rate")
        return Answer(
            summary=self._summary(best, cost, lowest, never),
            metrics={
                "cost_rate": cost,
                "interval": interval,
                "never_cost_rate": never,
                "best_interval": best,
                "best_cost_rate": lowest,
                "lower_bound": at(interval, "lower_bound"),
                "upper_bound": at(interval, "upper_bound"),
                "existence_threshold": existence,
                "nonexistence_threshold": nonexistence,
            },
            tables={
                "curve": curve.replace(-np.inf, np.nan),
                "tests": self._tests(existence, nonexistence, best),
                "components": self._by_component(interval),
            },
        )

    def _curve(self, parts: list[Part], intervals: Array) -> pd.DataFrame:
        planned = self.base_cost_rate + self.system_replacement_cost / intervals
        costs = [(part.cost_rate(intervals), *part.cost_rate_bounds(intervals)) for part in parts]
        cost, lower, upper = planned + np.sum(costs, axis=0)
        return pd.DataFrame(
            {"interval": intervals, "cost_rate": cost, "lower_bound": lower, "upper_bound": upper}
        )

    def _tests(self, existence: float, nonexistence: float, best: float) -> pd.DataFrame:
        price = self.system_replacement_cost
        claim = "Replacing never pays" + (
            "."
            if best == math.inf
            else ", it claims. It is wrong here: it overlooks short intervals."
        )
        rows = [
            ("First test (theorem 2)", existence, price < existence, "Replacing is sure to pay."),
            ("Second test (theorem 3)", nonexistence, price > nonexistence, claim),
        ]
        table = pd.DataFrame(rows, columns=["test", "threshold", "holds", "verdict"])
        return table.assign(verdict=table["verdict"].where(table["holds"], "It settles nothing."))

    def _by_component(self, interval: float) -> pd.DataFrame:
        rows = []
        for position, component in enumerate(self.components, 1):
            part = component.part
            never = part.never_cost_rate
            cost = never if interval == math.inf else part.cost_rate(np.array([interval]))[0]
            name = component.name or f"Component {position}"
            rows.append((name, part.shocks_to_replace / part.rate, cost, never))
        return pd.DataFrame(
            rows, columns=["component", "mean_life", "cost_rate", "never_cost_rate"]
        )

    def _summary(self, best: float, cost: float, lowest: float, never: float) -> str:
        units = self.labels
        if self.interval:
            ideal = "never to replace it" if best == math.inf else f"every {units.time(best)}"
            return (
                f"Replacing the system every {units.time(self.interval)} costs "
                f"{units.money_rate(cost)}; the best is {ideal}, at {units.money_rate(lowest)}."
            )
        if best == math.inf:
            return (
                "Never replace the whole system: replacing each component at its last shock costs "
                f"{units.money_rate(never)}, and no interval costs less."
            )
        saving = number(100 * (1 - cost / never), 2) if cost > 0.01 * never else "over 99"
        return (
            f"Replace the whole system every {units.time(best)}: it costs "
            f"{units.money_rate(cost)}, {saving}% less than never replacing it."
        )


def _intervals_to_chart(parts: list[Part], best: float, tried: float) -> Array:
    """Far enough to show the later dips, or else a few lives of the costliest component."""
    costliest = max(parts, key=lambda part: part.never_cost_rate)
    end = 5 * (best if best < math.inf else costliest.shocks_to_replace / costliest.rate)
    marked = [interval for interval in (best, tried) if interval < math.inf]
    spans = {end, max([end, *(1.25 * interval for interval in marked)])}
    return np.unique([*marked, *(t for span in spans for t in np.linspace(0, span, 203)[1:])])
