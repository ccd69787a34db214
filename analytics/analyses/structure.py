"""What hurts most, and how long does the system last if nothing is repaired?"""

from collections.abc import Sequence
from itertools import islice
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from analytics.compute.arrays import Array
from analytics.compute.quadrature import gauss_rule, integrate
from analytics.distributions import Continuous
from analytics.fields import Delay
from analytics.model.diagram import Diagram
from analytics.model.diagram.decisions import NODE_BUDGET
from analytics.model.diagram.families import TOO_MANY, OverBudgetError
from analytics.model.diagram.importance import (
    IMPORTANCE_COLUMNS,
    IMPORTANCE_METHOD,
    idle_warnings,
    importance_table,
)
from analytics.model.diagram.minimal_sets import MinimalSets
from analytics.model.diagram.roster import Roster
from analytics.model.equipment import Equipment
from analytics.model.system import SystemScenario
from analytics.result import Answer
from analytics.units import Kind, Measure, listed, percent, with_errors

if TYPE_CHECKING:
    from analytics.engines.coupled.mission import SectionLife

MAX_LISTED = 100

_METHOD = f"""
Every unit starts new, fails independently, and is not repaired. The chance that the system still
works follows exactly from the diagram: by formulas for series, parallel and k-of-n blocks, and by a
binary decision diagram for networks and shared units. Its mean life is the area under that curve.
{IMPORTANCE_METHOD}
A minimal cut set is a smallest group of units whose failure stops the system, and a minimal path
set is a smallest group that keeps it going. All are counted; the {MAX_LISTED} smallest are listed.
"""


class Structure(SystemScenario):
    question = "What hurts most?"
    method = _METHOD
    metrics: ClassVar = with_errors(
        {
            "reliability": Measure(
                "Chance of lasting",
                Kind.SHARE,
                "higher",
                "Of running the whole time with no repair.",
            ),
            "unreliability": Measure("Chance of failing", Kind.SHARE, "lower"),
            "mttf": Measure(
                "Mean life without repair", Kind.TIME, "higher", "The mean time to failure (MTTF)."
            ),
            "single_points": Measure(
                "Single points of failure",
                Kind.COUNT,
                "lower",
                "Units that can stop the system alone.",
            ),
            "cut_sets": Measure(
                "Ways to fail",
                Kind.COUNT,
                help="Minimal cut sets: smallest groups of units whose failure stops the system.",
                absent="too many",
            ),
            "path_sets": Measure(
                "Ways to work",
                Kind.COUNT,
                help="Minimal path sets: smallest groups of units that keep the system going.",
                absent="too many",
            ),
        },
        "reliability",
        "unreliability",
        "mttf",
    )
    columns: ClassVar = IMPORTANCE_COLUMNS | {
        "time": Measure("Time from new", Kind.TIME),
        "size": Measure("Size", Kind.COUNT),
        "units": Measure("Units", Kind.TEXT),
    }

    analysis: Literal["structure"] = "structure"
    time: Delay = Field(
        title="Time without repair", description="How long the system must last on its own."
    )

    def solve(self) -> Answer:
        diagram = self.system.diagram()
        roster = Roster(diagram)
        decay = whole = _Decay(diagram, [unit.life for unit in self.system.in_use(diagram)])
        if not self.system.is_plain:
            from analytics.engines.coupled.mission import mission_of

            whole = _Decay(*mission_of(Equipment.of(self.system), self.time))
        times, weights = decay.averaging_rule(self.time)
        importance = importance_table(
            diagram, roster, *decay.unit_chances(np.r_[self.time, times]), weights
        )
        reliability, unreliability = map(float, whole.chances(np.array(self.time)))
        mttf = whole.mean_life()
        times = np.linspace(0, max(1.25 * self.time, 3 * mttf), 201)
        metrics: dict[str, float | None] = {
            "reliability": reliability,
            "unreliability": unreliability,
            "mttf": mttf,
            "single_points": importance["single_point"].sum(),
        }
        metrics |= (errors := whole.errors(self.time, mttf))
        tables = {"importance": importance}
        warnings = [*self.system.warnings(diagram), *idle_warnings(importance), *self._left_out()]
        if errors.get("reliability_se", 0) > 0.005 * unreliability:
            warnings.append(
                "A standby group had to be simulated, and too few runs failed to measure the "
                "chance of failing to 0.5% of itself: its standard error is "
                f"{percent(errors['reliability_se'])}."
            )
        for kind in ("cut", "path"):
            name = f"{kind}_sets"
            metrics[name], tables[name], cautions = _minimal_sets(diagram, roster, kind)
            warnings += cautions
        tables["curve"] = pd.DataFrame({"time": times, "reliability": whole.chances(times)[0]})
        return Answer(
            summary=self._summary(reliability, mttf, importance),
            metrics=metrics,
            tables=tables,
            warnings=warnings,
            basis="simulated" if errors else "exact",
        )

    def _left_out(self) -> list[str]:
        system, found = self.system, []
        if not system.is_drawn:
            found.append("No diagram is drawn: this holds only if any one asset stops the plant.")
        if system.has_standby or any(c.common_cause for c in system.components.values()):
            found.append(
                "The chance of lasting allows for standby and common causes. The ranking and the "
                "ways to fail do not: they take every unit to run all the time and fail alone."
            )
        if any(component.relative_use for component in system.components.values()):
            found.append("relative_use is left out: on a mission every unit runs at average use.")
        if system.has_capacities:
            found.append("Capacities are left out: the system lasts while it gives any output.")
        return found

    def _summary(self, reliability: float, mttf: float, importance: pd.DataFrame) -> str:
        units = self.labels
        lasting = (
            f"without repair the system has a {percent(reliability)} chance of lasting "
            f"{units.time(self.time)}, and lasts {units.time(mttf)} on average."
        )
        blame = importance["criticality"]
        if not blame.max():
            return f"W{lasting[1:]}"
        worst = importance["component"][blame >= blame.max() * (1 - 1e-9)].unique().tolist()
        return f"On a mission, the likeliest cause of a stop is {listed(worst, 3)}; {lasting}"


class _Decay:
    """The system from new, with nothing repaired."""

    def __init__(self, diagram: Diagram, lives: "Sequence[Continuous | SectionLife]") -> None:
        self._diagram = diagram
        self._rows: dict[Continuous | SectionLife, list[int]] = {}
        for row, life in enumerate(lives):
            self._rows.setdefault(life, []).append(row)
        self._kinks = np.unique([kink for life in self._rows for kink in life.kinks])

    def unit_chances(self, time: Array) -> tuple[Array, Array]:
        hazard = np.empty((len(self._diagram.components), *time.shape))
        for life, rows in self._rows.items():
            hazard[rows] = life.cumulative_hazard(time)
        return np.exp(-hazard), -np.expm1(-hazard)

    def chances(self, time: Array) -> tuple[Array, Array]:
        return self._diagram.chances(*self.unit_chances(time))

    def mean_life(self) -> float:
        # From before the first of 100,000 units can fail until the heaviest tail has no weight.
        reach = np.array([life.age_at([1e-14, 200]) for life in self._rows]).clip(1e-250, 1e250)
        low, high = np.log(reach.min() / 2), np.log(reach.max())
        edges = np.union1d(np.linspace(low, high, 60), np.log(self._kinks))
        area = integrate(lambda x: self.chances(np.exp(x))[0] * np.exp(x), edges)
        return area + float(np.exp(edges[0]))

    def errors(self, time: float, mean_life: float) -> dict[str, float]:
        """Standard errors, if any life is known only from simulated runs."""
        runs = {
            rows[0]: life.runs
            for life, rows in self._rows.items()
            if not isinstance(life, Continuous) and life.runs
        }
        if not runs:
            return {}
        rows, counts = list(runs), np.array(list(runs.values()))
        up, down = self.unit_chances(np.r_[time, np.linspace(0, 8 * mean_life, 400)])
        slopes = self._diagram.state(up, down).slopes[rows]
        variance = (slopes[:, 0] ** 2 * np.maximum(up * down, 1 / counts.max())[rows, 0]) @ (
            1 / counts
        )
        # A run that lasts until t adds the area under the slope up to t.
        areas = slopes[:, 1:].cumsum(axis=1)[:, :-1] * 8 * mean_life / 399
        ending = np.diff(down[rows, 1:])
        spreads = (ending * areas**2).sum(axis=1) - (ending * areas).sum(axis=1) ** 2
        errors = np.sqrt([variance, variance, spreads.clip(0) @ (1 / counts)]).tolist()
        return dict(zip(("reliability_se", "unreliability_se", "mttf_se"), errors, strict=True))

    def averaging_rule(self, time: float) -> tuple[Array, Array]:
        """Points and weights across (0, time), closer together near 0."""
        edges = time * np.r_[0, np.geomspace(1e-5, 0.06, 8), np.linspace(0.125, 1, 8)]
        edges = np.union1d(edges, self._kinks[self._kinks < time][:30])
        points, weights = gauss_rule(edges[:-1], edges[1:])
        return points.ravel(), weights.ravel()


def _minimal_sets(
    diagram: Diagram, roster: Roster, kind: str
) -> tuple[int | None, pd.DataFrame, list[str]]:
    """Their number, a table of the smallest, and a warning if they could not be counted."""
    try:
        sets = MinimalSets(diagram, roster, cuts=kind == "cut")
    except OverBudgetError:
        warning = f"The minimal {kind} sets need over {NODE_BUDGET:,} nodes, so were not counted."
        return None, pd.DataFrame({"size": [], "units": []}), [warning]
    rows = [
        (
            len(units),
            ", ".join(roster.names[unit] for unit in units[:200]) + ", …" * (len(units) > 200),
        )
        for units in islice(sets.smallest(), MAX_LISTED)
    ]
    table = pd.DataFrame(rows, columns=["size", "units"])
    if sets.count < TOO_MANY:
        return sets.count, table, []
    return None, table, [f"There are over 1e300 minimal {kind} sets, too many to report."]
