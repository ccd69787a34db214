"""What a timetable costs in the years ahead, by cause, and how far a year can stray.

Independent units are solved by the renewal equation, and only their range is simulated. Any other
plant is simulated on the timetable's dates, until its budget is precise.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array
from analytics.engines.renewal.budget import ExpectedCosts
from analytics.engines.renewal.dated import Events
from analytics.engines.simulation import records
from analytics.engines.simulation.batches import MAX_EVENTS, MIN_RUNS, sample
from analytics.engines.simulation.setup import Setup
from analytics.errors import ScenarioError
from analytics.model.tasks import Routine
from analytics.model.timetable import YEAR, Timetable, alike

COST_CAUSES = {
    "services_cost": "Services",
    "checks_cost": "Inspections and tests",
    "failures_cost": "Failures",
    "outages_cost": "Outages and downtime",
    "stock_cost": "Holding parts",
    "routine_cost": "Routine work",
}
PRECISION = 0.003
"""The standard error to reach in each year's cost, failures and services, as a share of them."""
_EVENTS_FOR_A_RANGE, _FEWEST_RUNS, _MOST_RUNS = 1_500_000, 200, 10_000
_EVENTS_FOR_A_MEAN, _MOST_YEARS_PLAYED = 10_000_000, 2_000_000
_MOST_KINDS, _MOST_UNITS = 500, 2_000  # beyond these, a plain plant's range comes from counts


@dataclass
class Forecast:
    """Arrays have an entry for each of some equal steps. `costs` has one for each cause.

    `by_run` has what each year cost in each simulated run, and `error` is that of the total.
    """

    years: int
    costs: dict[str, Array]
    failures: Array
    services: Array
    by_run: Array = field(default_factory=lambda: np.zeros((0, 0)))
    error: float | None = None

    @property
    def by_step(self) -> Array:
        return np.sum(list(self.costs.values()), axis=0)

    @property
    def total(self) -> float:
        return float(self.by_step.sum())

    def yearly(self, series: Array) -> Array:
        return series.reshape(self.years, -1).sum(axis=1)

    def present_value(self, discount_rate: float) -> float:
        steps = len(self.failures)
        years = (np.arange(steps) + 0.5) * self.years / steps
        return float(self.by_step @ (1 + discount_rate) ** -years)

    def table(self) -> pd.DataFrame:
        low, high = np.quantile(self.by_run, [0.1, 0.9], axis=0, method="inverted_cdf").clip(0)
        series = {"failures": self.failures, "services": self.services, "cost": self.by_step}
        columns = {name: self.yearly(values) for name, values in series.items()}
        columns |= {"cost_p10": low.round(6), "cost_p90": high.round(6)}
        columns |= {name: self.yearly(values) for name, values in self.costs.items()}
        return pd.DataFrame({"year": np.arange(self.years) + 1} | columns)


def forecast(timetable: Timetable, seed: int, *, by_year: bool = True) -> Forecast:
    """Without `by_year` only the total need be precise, and there may be no range."""
    engine = _solved if timetable.system.is_plain else _simulated
    found = engine(timetable, seed, by_year)
    for cause, costs in _sure_costs(timetable, len(found.failures)).items():
        found.costs[cause] = found.costs.get(cause, 0) + costs
        if found.by_run.size:
            found.by_run += found.yearly(costs)
    return found


def _solved(timetable: Timetable, seed: int, by_year: bool) -> Forecast:
    mean = ExpectedCosts(timetable)
    costs = {cause: getattr(mean, cause) for cause in records.BOOKED_COSTS}
    found = Forecast(timetable.horizon // YEAR, costs, mean.failures, mean.services)
    if not by_year:
        return found
    events = len(timetable.units) + 2 * (mean.failures.sum() + mean.services.sum())
    runs = int(np.clip(_EVENTS_FOR_A_RANGE / events, _FEWEST_RUNS, _MOST_RUNS))
    is_large = len(timetable.units) > _MOST_UNITS or len(alike(timetable.units)) > _MOST_KINDS
    if is_large or runs * events > _EVENTS_FOR_A_MEAN:
        found.by_run = found.yearly(found.by_step) + mean.strays(runs, seed)
    else:
        found.by_run = _played(Setup.on_dates(timetable), timetable, runs, seed)[1]
    return found


def _simulated(timetable: Timetable, seed: int, by_year: bool) -> Forecast:
    setup, years = Setup.on_dates(timetable), timetable.horizon // YEAR
    to_start, pace = setup.workload(timetable.horizon * timetable.day, settled=False)
    events = to_start + pace * timetable.horizon * timetable.day
    if MIN_RUNS * events > MAX_EVENTS / 10:
        reason = f"would hold about {events:,.0f} failures and repairs, too many to play out"
        raise ScenarioError(f"{reason}; take fewer years, or check the lives", "years")
    most = max(int(min(_EVENTS_FOR_A_MEAN / events, _MOST_YEARS_PLAYED / years)), MIN_RUNS)
    runs = min(most, int(np.clip(_EVENTS_FOR_A_RANGE / 5 / events, _FEWEST_RUNS, _MOST_RUNS)))
    books, by_run = _played(setup, timetable, runs, seed)
    if (more := min(_runs_needed(books / runs, by_run, by_year), most) - runs) >= MIN_RUNS:
        more_books, more_runs = _played(setup, timetable, more, seed + 1)
        books, by_run = books + more_books, np.vstack([by_run, more_runs])
    *costs, failures, services = books.T / len(by_run)
    error = float(by_run.sum(axis=1).std(ddof=1) / np.sqrt(len(by_run)))
    by_cause = dict(zip(records.BOOKED_COSTS, costs, strict=True))
    return Forecast(years, by_cause, failures, services, by_run, error)


def _runs_needed(books: Array, by_run: Array, by_year: bool) -> int:
    costs = by_run if by_year else by_run.sum(axis=1, keepdims=True)
    spread = (costs.var(axis=0) / costs.mean(axis=0).clip(1e-100) ** 2).max()
    failures = books[:, records.FAILURES].reshape(by_run.shape[1], -1).sum(axis=1)
    if by_year and failures.any():  # a count spreads about as a Poisson one does
        spread = max(spread, 1 / failures[failures > 0].min())
    return int(spread / PRECISION**2)


def _played(setup: Setup, timetable: Timetable, runs: int, seed: int) -> tuple[Array, Array]:
    """The books, summed over the runs; and each run's cost by year."""
    horizon, years = timetable.horizon * timetable.day, timetable.horizon // YEAR
    found = sample(setup, horizon=horizon, runs=runs, seed=seed, start="today", years=years)
    assert found.extras
    return found.extras.books, found.extras.by_year


def _sure_costs(timetable: Timetable, steps: int) -> dict[str, Array]:
    """Of the tests, the routine work and the stock, which no failure changes."""
    step, parts = timetable.horizon / steps, timetable.system.in_use(timetable.diagram)
    holding = sum(part.holding_cost_rate for part in parts) * step * timetable.day
    costs = {"checks_cost": np.zeros(steps), "stock_cost": np.full(steps, float(holding))}
    if other := timetable.system.other_work_cost:
        costs["routine_cost"] = np.full(steps, other * step * timetable.day)
    for job, _, _, times, price, _ in timetable.rounds:
        if job.kind.on_dates:
            cause = "routine_cost" if job.kind is Routine else "checks_cost"
            paid = Events(times, np.full(len(times), price)).by_step(step, steps)
            costs[cause] = costs.get(cause, 0) + paid
    return costs
