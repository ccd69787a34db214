"""Settings from which to start exploring a system that nobody has studied yet."""

import numpy as np

from analytics.model.system import System


def typical_life(system: System) -> float:
    """A round figure on the scale of the lives that end first."""
    lives = [component.life.mean_time for component in system.components.values()]
    return _round(float(np.quantile(lives, 0.25, method="lower")))


def first_target(unavailability: float) -> float:
    """An availability that about halves the downtime."""
    return 1 - _round(unavailability / 2)


def _round(value: float) -> float:
    return min(float(f"{value:.1g}"), 1e30)
