"""What a stock of spare parts does to a plant: in full, and by a quick survey.

The parts on order are about Poisson (Palm's theorem), which gives the harm of waiting for each kind
its shape. The full model gives its height, and so allows for wear, redundancy, crews and capacity.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc

from analytics.compute import progress
from analytics.compute.arrays import Array
from analytics.engines.coupled.evaluation import SectionsAssessment
from analytics.engines.coupled.sections import Sections
from analytics.engines.markov.chain import MAX_STATES
from analytics.engines.outcome import LOSS, Assessment
from analytics.model.component import MAX_STOCK
from analytics.model.equipment import WAITING_FOR_PART
from analytics.model.plan import Plan
from analytics.model.system import System

Stock = tuple[int, ...]
"""The parts held for each component that has a lead time."""
_STATES_IN_A_SEARCH = 20_000
_RUNGS = (0.5, 0.15, 0.02, 2e-3, 1e-4)  # the chances of finding no part, at the stocks surveyed
_HARDLY_EVER = 1e-9
_NEGLIGIBLE_SHARE = 0.01
_STOCKOUTS_TO_BELIEVE = 3


class StockEvaluator:
    """One plant under one plan. A stock's `figures` are its cost without holding, and its loss."""

    def __init__(self, system: System, plan: Plan) -> None:
        self.system, self._plan = system, plan
        self._sections = Sections(system, system.diagram())
        self.equipment = equipment = self._sections.equipment
        rows = {name: row for row, name in enumerate(equipment.layout.components)}
        self.names = [
            name
            for name, component in system.components.items()
            if name in rows and component.lead_time is not None
        ]
        self._rows = [rows[name] for name in self.names]
        components = [system.components[name] for name in self.names]
        self.units = equipment.diagram.units[self._rows]
        self.prices = np.array([c.holding_cost or 0.0 for c in components])
        self.lead_times = np.array([c.delivery.mean_time if c.delivery else 0 for c in components])
        self.today: Stock = tuple(c.stock or 0 for c in components)
        self.is_one_section = bool(equipment.crews or equipment.rests)
        self._too_many: dict[int, float] = {}

    def rough(self, stock: Stock) -> SectionsAssessment:
        return self._under(stock, _STATES_IN_A_SEARCH)

    def sharp(self, stock: Stock) -> SectionsAssessment:
        found = self._under(stock, MAX_STATES)
        with progress.watch(None):
            return found.sharpened()

    def holding(self, stock: Stock) -> float:
        return float(self.prices @ stock)

    def figures(self, stock: Stock, found: Assessment) -> Array:
        return np.array([found.cost - self.holding(stock), min(found.loss, 700)])

    def column(self, found: SectionsAssessment, field: str) -> Array:
        """A field of `LongRun` for the stocked components."""
        return found.by_component(field)[self._rows]

    def importances(self, found: SectionsAssessment) -> Array:
        """The loss for each unit's share of time down, if the units were independent."""
        diagram = self.equipment.diagram
        down = found.unit_downtime()
        state = diagram.state(1 - down, down)
        return state.slopes[self._rows] / self.units / max(float(state.up), 1e-300)

    def _under(self, stock: Stock, most_states: int) -> SectionsAssessment:
        """A plant that is all one chain only grows with its stock, so is not explored in vain."""
        is_hopeless = sum(stock) >= self._too_many.get(most_states, math.inf)
        stocks = dict(zip(self.names, stock, strict=True))
        with progress.watch(None):
            found = self._sections.under(self._plan, stocks, 0 if is_hopeless else most_states)
        if self.is_one_section and found.is_simulated and not is_hopeless:
            self._too_many[most_states] = sum(stock)
        return found


class Survey(NamedTuple):
    """Each of `harms` has a row for each figure and a column for each stock, and ends at 0.

    `on_order` has the mean parts on their way. `figures` are those of `stock`, the last one tried.
    """

    harms: list[Array]
    on_order: Array
    stock: Stock
    figures: Array


def surveyed(plant: StockEvaluator) -> Survey:
    """Raise all stocks together, rung by rung, and see how much is blamed on waiting for each."""
    levels, on_order = np.zeros(len(plant.names), int), np.zeros(len(plant.names))
    rungs = []
    for done, chance in enumerate([*_RUNGS, 0]):
        progress.report("Trying stocks", done, len(_RUNGS) + 1)
        stock = tuple(levels.tolist())
        found = plant.rough(stock)
        waiting = plant.column(found, "time_down")[:, WAITING_FOR_PART] / plant.units
        demands = plant.column(found, "demands") / (1 - waiting).clip(1e-9)
        on_order, followed = demands * plant.lead_times, found.times_followed()
        times = np.array([followed.get(name, 1e100) for name in plant.names])
        harms = _harms(plant, found, waiting, times)
        rungs.append((levels.copy(), harms, demands * times))
        matters = (harms[:, LOSS] > _NEGLIGIBLE_SHARE * found.loss / len(harms)) | (levels == 0)
        if not chance or not matters.any():
            break
        for row in np.flatnonzero(matters):
            chances = stockout_chances(on_order[row])
            rung = max(levels[row] + 1, np.count_nonzero(chances > chance))
            levels[row] = min(rung, len(chances) - 1)
    by_component = zip(*(np.swapaxes(each, 0, 1) for each in zip(*rungs, strict=True)), strict=True)
    worth = np.array([[plant.system.downtime_cost * (1 - found.lost)], [1]])
    curves = [worth * _curve(mean, *own) for mean, own in zip(on_order, by_component, strict=True)]
    return Survey(curves, on_order, stock, plant.figures(stock, found))


def stockout_chances(on_order: float) -> Array:
    """For each stock, up to the one that hardly ever runs out, if the orders are Poisson."""
    most = min(MAX_STOCK, math.ceil(on_order + 7 * math.sqrt(on_order) + 10))
    chances = np.r_[1.0, gammainc(np.arange(1, most + 1), on_order)] * (on_order > 0)
    return chances[: np.count_nonzero(chances > _HARDLY_EVER) + 1]


def _harms(plant: StockEvaluator, found: SectionsAssessment, waiting: Array, times: Array) -> Array:
    """What waiting for each part takes from ln output and from ln availability.

    Importance misses that units run short together. Blame sees that, but needs many stockouts,
    as a large plant is looked at only now and then, and blames nobody while it is doubly down.
    """
    least = plant.units * np.log1p(plant.importances(found) * waiting)
    wholes = -np.log1p(-np.minimum([found.lost, found.down], 1 - 1e-16))
    blamed = np.outer(plant.column(found, "blame")[:, WAITING_FOR_PART], wholes)
    seen = plant.column(found, "stockouts") * times * max(found.up, 1e-50)
    trust = seen / (seen + _STOCKOUTS_TO_BELIEVE * plant.equipment.layout.units)
    return least[:, None] + trust[:, None] * (blamed - least[:, None]).clip(0)


def _curve(on_order: float, levels: Array, harms: Array, failures_seen: Array) -> Array:
    """Poisson back-orders, bent to pass through the harm measured at each of `levels`."""
    chances = stockout_chances(on_order)
    back_orders = np.r_[chances[:0:-1].cumsum()[::-1], 0]
    known: dict[int, Array] = {}
    for level, harm, seen in zip(levels.tolist(), harms, failures_seen, strict=True):
        if level < len(chances) - 1:
            ratio = harm / back_orders[level]
            # Where few stockouts were to be expected, seeing none says little.
            if below := [lower for lower in known if lower < level]:
                doubt = _STOCKOUTS_TO_BELIEVE / (_STOCKOUTS_TO_BELIEVE + seen * chances[level])
                ratio += doubt * (known[max(below)] - ratio)
            known[level] = ratio
    if not known:
        return np.zeros((2, len(chances)))
    logs = np.log(np.clip([known[level] for level in sorted(known)], 1e-300, None)).T
    ratios = np.exp([np.interp(np.arange(len(chances)), sorted(known), row) for row in logs])
    return np.maximum.accumulate((ratios * back_orders)[:, ::-1], axis=1)[:, ::-1]
