"""Each component's share of the system's downtime. The shares add up to 1."""

import numpy as np

from analytics.compute.arrays import Array, Mask
from analytics.compute.quadrature import gauss_rule
from analytics.model.diagram import Diagram


def downtime_caused(diagram: Diagram, up: Array, down: Array) -> Array:
    """Shapley values: what each row adds as every unit's downtime grows from none to its own.

    Criticality would not do: it counts the time that two twins are both down once for each.
    """
    growth, weights = growth_rule()
    grown = down[..., None] * growth
    return down * (diagram.state((up + down)[..., None] - grown, grown).slopes @ weights)


def downtime_shares(diagram: Diagram, up: Array, down: Array) -> Array:
    return shares_of(downtime_caused(diagram, up, down))


def backed_up(diagram: Diagram) -> Mask:
    """The components with a unit that matters, but that the system can do without."""
    up = np.ones(len(diagram.components))
    return diagram.relevant & (diagram.state(up, 0 * up).slopes < diagram.units - 0.5)


def growth_rule() -> tuple[Array, Array]:
    """Points from 0 to 1, and their weights."""
    points, weights = gauss_rule(np.array([0, 0.1]), np.array([0.1, 1]))
    return points.ravel(), weights.ravel()


def shares_of(parts: Array) -> Array:
    parts = parts.clip(0)
    return parts / (parts.sum() or 1)
