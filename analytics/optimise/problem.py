"""One setting for each component, such as its interval, to be chosen for the whole system."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array, Indices
from analytics.engines import loss_of
from analytics.model.diagram import Diagram

TIE = 1e-10
NEAR_THE_LEAST = 1e-3
"""The last of the downtime that can be cut is the dearest by far, so this share is left."""

Curves = Callable[[Indices, Array], Array]


def row_by_row(curves_of: Callable[[int, Array], Array]) -> Curves:
    """For curves that are worked out for one component at a time."""
    return lambda rows, settings: np.stack(list(map(curves_of, rows.tolist(), settings)), axis=1)


def best_of(cost: Array, loss: Array, ceiling: float) -> Indices:
    """Along the last axis: the cheapest within the ceiling, or else the most available.

    Of those that tie, the last wins, so that "never" beats a uselessly long interval.
    """
    least = loss.min(axis=-1, keepdims=True)
    cost = np.where(loss <= np.where(least <= ceiling, ceiling, least * (1 + TIE)), cost, np.inf)
    is_best = cost <= cost.min(axis=-1, keepdims=True) * (1 + TIE)
    return cost.shape[-1] - 1 - is_best[..., ::-1].argmax(axis=-1)


def non_dominated(cost: Array, loss: Array) -> Indices:
    """The plans that no other beats on both counts, from the most available to the cheapest."""
    order = np.lexsort((cost, loss))
    cheapest_so_far = np.minimum.accumulate(np.r_[np.inf, cost[order][:-1]])
    return order[cost[order] < cheapest_so_far]


class Tangent(NamedTuple):
    """Plans' cost and loss, and how they move with each component's own curves."""

    cost: Array
    loss: Array
    loss_by_down: Array
    cost_by_down: Array
    cost_by_stops: Array


@dataclass(frozen=True)
class Problem:
    """`curves(rows, settings)` stacks a unit's up, down, cost and stops, each shaped as `settings`.

    `grid` has a sorted row of positive settings for each component; the last may be infinite.
    `corners` gives, by row, any settings at which the curves bend sharply.
    """

    diagram: Diagram
    curves: Curves
    grid: Array
    ceiling: float
    outage_cost: float = 0.0
    downtime_cost: float = 0.0
    corners: Mapping[int, Array] = field(default_factory=dict)

    def tabulate(self, settings: Array) -> Array:
        """The four curves of every component."""
        return self.curves(np.arange(len(settings)), settings)

    def score(self, chosen: Array) -> tuple[Array, Array]:
        """The cost and loss of plans, a column each."""
        up, down, cost, stops = chosen
        total = self.diagram.units @ cost
        if self.outage_cost:
            works, fails, slopes = self.diagram.state(up, down)
            total += self.outage_cost * (slopes * stops).sum(axis=0)
        else:
            works, fails = self.diagram.chances(up, down)
        return total + self.downtime_cost * fails, loss_of(works, fails)

    def tangent(self, chosen: Array) -> Tangent:
        up, down, cost, stops = chosen
        works, fails, slopes = self.diagram.state(up, down)
        cost_by_down, cost_by_stops = self.downtime_cost * slopes, self.outage_cost * slopes
        if self.outage_cost:
            # One unit's downtime changes how often the others cause outages: a Hessian product.
            step = 1e-6 * down.max(axis=0).clip(1e-100) / stops.max(axis=0).clip(1e-100)
            moved = np.minimum(step * stops, up)
            change = self.diagram.state(up - moved, down + moved).slopes - slopes
            cost_by_down += self.outage_cost * change / step
        total = self.diagram.units @ cost + (cost_by_stops * stops).sum(axis=0)
        return Tangent(
            total + self.downtime_cost * fails,
            loss_of(works, fails),
            slopes / works.clip(1e-300),
            cost_by_down,
            cost_by_stops,
        )
