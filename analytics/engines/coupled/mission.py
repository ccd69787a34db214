"""How long a plant lasts with nothing repaired, where standby groups must be taken as one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from analytics.compute.arrays import Array
from analytics.distributions import Continuous
from analytics.engines.coupled.methods import is_memoryless
from analytics.engines.coupled.splitting import split
from analytics.engines.markov.chain import MAX_STATES_OVER_TIME, chain_of
from analytics.engines.simulation.estimates import lives_without_repair
from analytics.model.diagram import Diagram
from analytics.model.equipment import Equipment
from analytics.model.system import compiled

_NEVER_REPAIRED = dict.fromkeys(
    ["repair", "restoration", "test_interval", "lead_time", "stock", "capacity", "relative_use"]
)
_QUANTILES = 400


class SectionLife:
    """A section's life from its cumulative hazard at some times. `runs` is 0 if that is exact."""

    kinks: tuple[float, ...] = ()

    def __init__(self, times: Array, hazards: Array, runs: int = 0) -> None:
        self.runs, self._ends = runs, (times[0], times[-1])
        self._curve = PchipInterpolator(np.log(times), np.log(hazards), extrapolate=False)
        self._first_hazard = hazards[0]
        # Before the first time it is a power of the age. No run ended so early, if simulated.
        self._power = np.inf if runs else float(self._curve(np.log(times[0]), 1))

    def cumulative_hazard(self, time: ArrayLike) -> Array:
        time, (first, last) = np.asarray(time, float), self._ends
        within = np.exp(self._curve(np.log(time.clip(first, last)).clip(*self._curve.x[[0, -1]])))
        early = self._first_hazard * (time / first).clip(0, 1) ** self._power
        return np.select([time < first, time > last], [early, np.inf], within)

    def age_at(self, cumulative_hazard: ArrayLike) -> Array:
        """Only as far as to bracket the whole life."""
        return np.where(np.asarray(cumulative_hazard) < 1, 1e-6 * self._ends[0], self._ends[1])


class Mission(NamedTuple):
    diagram: Diagram
    lives: Sequence[Continuous | SectionLife]


def mission_of(equipment: Equipment, time: float) -> Mission:
    bare = {name: c.model_copy(update=_NEVER_REPAIRED) for name, c in equipment.components.items()}
    layout, sections = split(replace(equipment, components=bare, crews=None, rests=False), ())
    lives = [
        _life_of(sections[n], time) if n in sections else bare[n].life for n in layout.components
    ]
    return Mission(compiled(layout), lives)


def _life_of(section: Equipment, time: float) -> SectionLife:
    if is_memoryless(section) and (
        chain := chain_of(section, repaired=False, most=MAX_STATES_OVER_TIME)
    ):
        mean = min(component.life.mean_time for component in section.in_use)
        times, up, down, _ = chain.from_new(
            float(np.clip(time, 1e-9 * mean, 1e9 * mean)), beyond=True
        )
        known = (down > 1e-290) & (up > 1e-290)
        return SectionLife(times[known], np.where(down < 0.5, -np.log1p(-down), -np.log(up))[known])
    lives = lives_without_repair(section)
    runs = len(lives)
    # Evenly in the log-odds of having failed, so that both tails keep their detail.
    odds = np.geomspace(1 / runs, runs, _QUANTILES)
    ranks = np.unique((odds / (1 + odds) * runs).astype(int).clip(0, runs - 1))
    logs, firsts = np.unique(np.log(lives[ranks].clip(1e-250, 1e250)).round(9), return_index=True)
    hazards = -np.log1p(-(ranks[firsts] + 0.5) / runs)
    return SectionLife(np.exp(np.r_[logs, logs[-1] + 1e-9]), np.r_[hazards, 2 * np.log(runs)], runs)
