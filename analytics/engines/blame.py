"""Each component's share of the system's downtime. The shares add up to 1."""

from collections.abc import Collection

import numpy as np

from analytics.compute.arrays import Array, Mask
from analytics.compute.quadrature import gauss_rule
from analytics.model.diagram import Diagram
from analytics.model.system import System
from analytics.model.use import uses_of
from analytics.units import listed

_UNLIKE_USE = 1.5  # the most used unit over the least; under it, twins are off by 4% at most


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


def unlike_backups(system: System, diagram: Diagram, simulated: Collection[str] = ()) -> list[str]:
    """A warning, as the diagram has one chance of being down for all of a component's units."""
    parts = system.in_use(diagram)
    timed = [
        (row, uses_of(part).factors)
        for row, part in enumerate(parts)
        if part.relative_use and (part.mean_repair or part.pm_downtime or part.delivery)
    ]
    rows = [row for row, factors in timed if factors[-1] > _UNLIKE_USE * factors[0]]
    if not rows:
        return []
    is_backed_up = backed_up(diagram)
    names = [diagram.components[row] for row in rows if is_backed_up[row]]
    if not (names := [name for name in names if name not in simulated]):
        return []
    return [
        f"relative_use: the plant's outages take each unit of {listed(names)} to be down as often "
        "as their mean, which is rough where they have backups. A simulation follows each one."
    ]


def growth_rule() -> tuple[Array, Array]:
    """Points from 0 to 1, and their weights."""
    points, weights = gauss_rule(np.array([0, 0.1]), np.array([0.1, 1]))
    return points.ravel(), weights.ravel()


def shares_of(parts: Array) -> Array:
    parts = parts.clip(0)
    return parts / (parts.sum() or 1)
