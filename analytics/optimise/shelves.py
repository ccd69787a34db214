"""The full model of a plant under one plan, for any stock of spare parts."""

import math
from functools import partial

import numpy as np

from analytics.compute import progress
from analytics.compute.arrays import Array
from analytics.engines.coupled.evaluation import Evaluation
from analytics.engines.coupled.methods import policy_of
from analytics.engines.coupled.sections import Parts
from analytics.engines.markov.chain import MAX_STATES
from analytics.model.equipment import Service
from analytics.model.system import System

Stock = tuple[int, ...]
"""The parts held for each component that has a lead time."""

COST, LOSS = range(2)
"""A stock's figures: the cost rate without its holding, and −ln availability."""

_STATES_IN_A_SEARCH = 20_000


class StockedPlant:
    def __init__(self, system: System, service: Service) -> None:
        self.system, self._service = system, service
        self._parts = Parts(system, partial(policy_of, service.policy))
        self.equipment = equipment = self._parts.equipment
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
        self.is_one_part = bool(equipment.crews or equipment.rests)
        self._too_many: dict[int, float] = {}

    def rough(self, stock: Stock) -> Evaluation:
        return self._under(stock, _STATES_IN_A_SEARCH)

    def sharp(self, stock: Stock) -> Evaluation:
        found = self._under(stock, MAX_STATES)
        with progress.watch(None):
            return found.sharpened()

    def holding(self, stock: Stock) -> float:
        return float(self.prices @ stock)

    def figures(self, stock: Stock, found: Evaluation) -> Array:
        return np.array([found.cost - self.holding(stock), min(found.loss, 700)])

    def column(self, found: Evaluation, field: str) -> Array:
        """A field of `LongRun` for the stocked components."""
        return found.by_component(field)[self._rows]

    def importances(self, found: Evaluation) -> Array:
        """The loss for each unit's share of time down, if the units were independent."""
        diagram = self.equipment.diagram
        down = (found.by_component("time_down").sum(axis=1) / diagram.units).clip(0, 1)
        state = diagram.state(1 - down, down)
        return state.slopes[self._rows] / self.units / max(float(state.up), 1e-300)

    def _under(self, stock: Stock, most_states: int) -> Evaluation:
        """A plant that is all one chain only grows with its stock, so is not explored in vain."""
        is_hopeless = sum(stock) >= self._too_many.get(most_states, math.inf)
        stocks = dict(zip(self.names, stock, strict=True))
        with progress.watch(None):
            found = self._parts.under(self._service, stocks, 0 if is_hopeless else most_states)
        if self.is_one_part and found.basis == "simulated" and not is_hopeless:
            self._too_many[most_states] = sum(stock)
        return found


def noise_between(one: Evaluation, other: Evaluation) -> Array:
    """The standard errors of the differences in two stocks' figures."""
    down, _, cost, _ = one.errors_against(other)
    return np.array([cost, down / max(min(one.up, other.up), 1e-9)])


def with_level(stock: Stock, row: int, level: int) -> Stock:
    return (*stock[:row], level, *stock[row + 1 :])
