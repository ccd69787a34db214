"""Settings from which to start exploring a system that nobody has studied yet."""

from typing import Any

import numpy as np

from analytics.systems.model.system import System


def typical_life(system: System) -> float:
    """A round figure on the scale of the lives that end first."""
    lives = [component.life.mean_time for component in system.components.values()]
    return _round(float(np.quantile(lives, 0.25, method="lower")))


def first_investment(system: System, unavailability: float) -> dict[str, Any]:
    """Halve the downtime, if halving a repair costs as much as one failure does."""
    options = {
        name: {"scale": _round(4 * (part.failure_cost or 1) / part.mean_repair**2), "effort": 2.0}
        for name, part in system.components.items()
        if part.mean_repair
    }
    return {"min_availability": 1 - _round(unavailability / 2), "options": options}


def _round(value: float) -> float:
    return min(float(f"{value:.1g}"), 1e30)
