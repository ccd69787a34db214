"""A very large plan beside the first release, which is unpacked from this checkout's history."""

import io
import json
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.timing import Row

RELEASE, COMPONENTS = "736994c", 10_000
_CHECKOUT = Path(__file__).parent.parent
_SOLVE = """
import json, sys, time
import analytics

small, large = json.load(sys.stdin)
analytics.run(small, remember=False)
started = time.perf_counter()
cost = analytics.run(large, remember=False).metrics["cost_rate"]
print(json.dumps([time.perf_counter() - started, cost]))
"""


class _Solved(NamedTuple):
    seconds: float
    cost: float


def measure() -> Iterator[Row]:
    try:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=_CHECKOUT)
    except (OSError, subprocess.CalledProcessError):
        print(f"Left out: this checkout has no commit {RELEASE} to compare with.", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as release, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(release, filter="data")

        def check() -> None:
            if (ours := _best(_CHECKOUT).cost) > (theirs := _best(Path(release)).cost):
                raise AssertionError(f"the plan is dearer: {ours} against {theirs}")

        yield Row(
            f"An interval each for {COMPONENTS:,} unlike Weibull components",
            "the first release",
            lambda: _best(_CHECKOUT).seconds,
            lambda: _best(Path(release)).seconds,
            times_faster=10,
            check=check,
        )


@cache
def _best(source: Path) -> _Solved:
    """The quickest of three new processes, each warmed up on a small plant."""
    command, plants = [sys.executable, "-c", _SOLVE], json.dumps([_pairs(10), _pairs(COMPONENTS)])
    runs = (subprocess.check_output(command, cwd=source, input=plants, text=True) for _ in range(3))
    return min(_Solved(*json.loads(printed)) for printed in runs)


def _pairs(count: int) -> dict[str, Any]:
    """Parallel pairs in series, with a cost for downtime."""
    draw = np.random.default_rng(0).uniform
    components = {
        f"part {number}": {
            "life": {"dist": "weibull", "shape": draw(1.5, 4), "scale": draw(500, 5_000)},
            "repair": {"dist": "exponential", "mean": draw(5, 50)},
            "pm_downtime": draw(1, 4),
            "pm_cost": draw(50, 200),
            "failure_cost": draw(500, 3_000),
        }
        for number in range(count)
    }
    names = list(components)
    pairs = [{"parallel": names[first : first + 2]} for first in range(0, count, 2)]
    system = {"components": components, "structure": {"series": pairs}, "downtime_cost": 1_000}
    return {"analysis": "preventive", "intervals": "per-component", "system": system}
