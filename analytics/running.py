"""The one door from a scenario to its result: validate, look in the memo, solve, log."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from analytics.catalogue import validate
from analytics.compute import budget
from analytics.compute.gc_pause import collection_paused
from analytics.compute.isolation import isolated
from analytics.errors import ScenarioError
from analytics.history import saved_runs
from analytics.result import Answer, Result, plain
from analytics.scenario import Scenario, compact_json
from cache.memo import Memo


def run(scenario: Scenario | Mapping[str, Any], remember: bool = True) -> Result:
    """Answer a scenario. With `remember=False`, touch neither the memo nor the run log."""
    scenario = validate(scenario)
    return saved_runs.save(recall(scenario)) if remember else result_of(scenario, solve(scenario))


def recall(scenario: Scenario | Mapping[str, Any]) -> Result:
    """Answer through the memo but log nothing: for the side questions that a page asks."""
    valid = validate(scenario)
    digest = _digest(valid)
    return result_of(valid, Memo().fetch(memo_key(valid, digest), lambda: solve(valid)), digest)


def solve(scenario: Scenario) -> Answer:
    """Run the solver, in a worker if this is a server, and give metrics as built-in numbers."""
    return isolated(_solve, scenario)


def _solve(scenario: Scenario) -> Answer:
    # Infinities are ordinary here: an interval of "never", or a hazard at age zero.
    with np.errstate(all="ignore"), budget.job():
        answer = scenario.solve()
    for name, value in answer.metrics.items():
        if value is not None and math.isnan(value):
            raise ScenarioError(f"its inputs are too extreme to compute {name}", "scenario")
    return replace(answer, metrics={name: plain(value) for name, value in answer.metrics.items()})


def memo_key(scenario: Scenario, digest: str | None = None) -> str:
    return f"{source_fingerprint()}-{digest or _digest(scenario)}"


def result_of(scenario: Scenario, answer: Answer, digest: str | None = None) -> Result:
    """Identify a run by its question and its answer, so a corrected answer is a new run."""
    metrics = {name: v if v is None else f"{v:.8g}" for name, v in answer.metrics.items()}
    identity = [digest or _digest(scenario), scenario.name, metrics]
    return Result(scenario=scenario, run_id=_hash(identity)[:16], **vars(answer))


@collection_paused()
def _digest(scenario: Scenario) -> str:
    """Equal scenarios give equal digests, whatever their names and the order of their keys."""
    return _hash(scenario.to_dict() | {"name": ""})


def _hash(data: object) -> str:
    return hashlib.sha256(compact_json(data, sort_keys=True).encode()).hexdigest()


@cache
def source_fingerprint() -> str:
    """joblib sees only the cached function's own code, not that of the solvers it calls."""
    files = sorted(Path(__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]
