"""The source paper's estimate and rule, to set beside the exact ones."""

import math
from collections.abc import Callable

import numpy as np

from analytics.analyses.declining_output.induction import induct
from analytics.analyses.declining_output.machine import Machine
from analytics.analyses.declining_output.rule import Rule
from analytics.compute import progress
from analytics.compute.arrays import Array, Mask
from analytics.distributions import Weibull

MAX_FAILURES = 20_000_000
_MAX_FAILURES_EACH = 20_000

Threshold = Callable[[Array], Array]
"""By age, the most elements with which a rule replaces."""


def is_its_example(machine: Machine) -> bool:
    life = machine.life
    if not isinstance(life, Weibull):
        return False
    costs = (machine.unit_profit, machine.repair_cost, machine.replacement_cost)
    inputs = (life.shape, life.scale, machine.units, machine.loss_probability, *costs)
    return np.allclose(inputs, (1.4, 26.827, 100, 0.025, 1, 5, 900), rtol=1e-5, atol=0)


def printed_threshold(age: Array) -> Array:
    """Its equation 5.2, which is for its example only."""
    return 85.143 + 0.7 * age**0.4


def formula_threshold(machine: Machine, estimate: float, age: Array) -> Array:
    """Its general rule, which takes the mean time to the next failure as one over the hazard."""
    repairs = machine.repair_cost * machine.life.hazard(age) if machine.repair_cost else 0 * age
    return np.nan_to_num((estimate + repairs) / machine.unit_profit, nan=np.inf)


def boundary(machine: Machine, threshold: Threshold, ages: Array) -> Array:
    """The fewest elements that the rule repairs; NaN if it repairs none."""
    fewest = (np.floor(threshold(ages)) + 1).clip(0)
    return np.where(fewest <= machine.units, fewest, np.nan)


def profit_rate(best: Rule, threshold: Threshold) -> float:
    """What the rule really earns."""
    machine, limits = best.machine, threshold(best.grid.age)

    def decide(elements: int, totals: Array) -> Mask:
        return elements > limits[: totals.shape[1]]

    fewest = int(np.clip(limits.min(), 0, machine.units))
    cycle, _ = induct(machine, best.grid, fewest, decide, best.shortfall)
    return machine.full_rate - cycle.shortfall


def hindsight_estimate(
    best: Rule, runs: int, rng: np.random.Generator
) -> tuple[float, float] | None:
    """The mean of each history's best profit rate, and its standard error.

    None if the histories have no end, or are too long to simulate.
    """
    if best.cycle is None:
        return None
    machine, length = best.machine, round(4 * best.cycle.repairs) + 50
    if length > _MAX_FAILURES_EACH or runs * length > MAX_FAILURES:
        return None
    peaks, running = np.full(runs, -np.inf), np.arange(runs)
    elements = np.full(runs, machine.units)
    wear, age, earned = np.zeros(runs), np.zeros(runs), np.full(runs, -machine.replacement_cost)
    for done in range(length):
        progress.report("Simulating the paper's histories", done, length)
        wear = wear + rng.standard_exponential(len(running))
        failed_at = machine.life.age_at(wear).clip(1e-150, best.grid.age[-1])
        earned = earned + machine.unit_profit * elements * (failed_at - age)
        peaks[running] = np.maximum(peaks[running], earned / failed_at)
        elements = elements - rng.binomial(elements, machine.loss_probability)
        hopeful = machine.unit_profit * elements > peaks[running]
        running, elements, wear = running[hopeful], elements[hopeful], wear[hopeful]
        age, earned = failed_at[hopeful], earned[hopeful] - machine.repair_cost
    return float(peaks.mean()), float(peaks.std(ddof=1)) / math.sqrt(runs)
