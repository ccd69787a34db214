"""Sample lives of a machine under a rule, to draw beside its boundary."""

import numpy as np
import pandas as pd

from analytics.analyses.declining_output.rule import Rule
from analytics.compute.arrays import Array

_HISTORIES = 6
_MAX_FAILURES = 20_000
_MAX_ROWS = 100


def sample_histories(rule: Rule, rng: np.random.Generator) -> pd.DataFrame:
    """Each runs from new until it is replaced, or for long enough to show that it is not."""
    length = min(round(10 * rule.cycle.repairs) + 50, _MAX_FAILURES) if rule.cycle else 30
    histories = [_history(rule, rng, length) for _ in range(_HISTORIES)]
    columns = np.concatenate(histories, axis=1)
    sizes = [history.shape[1] for history in histories]
    failure, age, elements, repaired = columns
    return pd.DataFrame(
        {
            "history": np.repeat(np.arange(1, _HISTORIES + 1), sizes),
            "failure": failure.astype(int),
            "age": age,
            "elements": elements.astype(int),
            "action": np.where(failure == 0, "new", np.where(repaired, "repair", "replace")),
        }
    )


def _history(rule: Rule, rng: np.random.Generator, length: int) -> Array:
    """Rows of failure number, age, elements left and whether it was kept."""
    machine = rule.machine
    wear = rng.standard_exponential(length).cumsum().clip(None, rule.grid.wear[-1])
    ages, failures = np.append(0, machine.life.age_at(wear)), np.arange(length + 1)
    draws = np.sort(rng.random(machine.units))
    lost = np.append(0, draws.searchsorted(machine.share_lost(failures[1:])))
    kept = np.append(True, rule.repairs(ages[1:], machine.units - lost[1:]))
    last = length if kept.all() else int(kept.argmin())
    shown = np.unique(np.linspace(0, last, _MAX_ROWS).round().astype(int))
    return np.array([failures, ages, machine.units - lost, kept])[:, shown]
