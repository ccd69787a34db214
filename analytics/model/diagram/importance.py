"""How much each unit matters to the system."""

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array
from analytics.model.diagram import Diagram
from analytics.model.diagram.roster import Roster
from analytics.units import Kind, Measure, listed

IMPORTANCE_COLUMNS = {
    "unit": Measure("Unit", Kind.TEXT),
    "component": Measure("Component", Kind.TEXT),
    "structural": Measure(
        "By position",
        help="Structural importance: the share of all states of the other units in which this one "
        "decides whether the system works. It ignores how reliable they are.",
    ),
    "relative_structural": Measure(
        "By position, relative", Kind.SHARE, help="Structural importance over the largest."
    ),
    "birnbaum": Measure(
        "System depends on it",
        Kind.SHARE,
        help="Birnbaum importance: the chance that the system works with it and not without.",
    ),
    "criticality": Measure(
        "Share of blame",
        Kind.SHARE,
        help="Criticality: when the system is down, the chance that restoring this unit alone "
        "would bring it back.",
    ),
    "average_criticality": Measure(
        "Average blame", Kind.SHARE, help="Criticality averaged from the start to the time."
    ),
    "single_point": Measure("Stops it alone", Kind.FLAG, help="A single point of failure."),
    "matters": Measure("Can matter", Kind.FLAG, help="Whether it can ever affect the system."),
    "subsystem": Measure("Within", Kind.TEXT),
    "place": Measure("Place in the diagram", Kind.TEXT),
}

IMPORTANCE_METHOD = """
Three measures rank the units. Birnbaum's is the chance that the system works with the unit and
fails without it. Structural importance is the same when every unit works with chance ½. Criticality
is Birnbaum's times the unit's chance of being down, over the system's.
"""


def importance_table(
    diagram: Diagram, roster: Roster, up: Array, down: Array, weights: Array | None = None
) -> pd.DataFrame:
    """A row for each unit, by the first column of chances. `weights` average the other columns."""
    half, whole = np.full(len(up), 0.5), np.ones(len(up))
    system_down = np.atleast_1d(diagram.chances(up, down)[1])
    found = list(diagram.positions(np.c_[half, whole, up], np.c_[half, 0 * whole, down]))
    components = [position.component for position in found]
    birnbaum = np.array([position.birnbaum for position in found])
    blame = birnbaum[:, 2:] * down.reshape(len(up), -1)[components]
    blame = np.divide(blame, system_down, out=np.zeros_like(blame), where=system_down > 0)
    columns = {
        "component": [diagram.components[component] for component in components],
        "structural": birnbaum[:, 0],
        "birnbaum": birnbaum[:, 2],
        "criticality": blame[:, 0].clip(0, 1),
        "relative_structural": (birnbaum[:, 0] / birnbaum[:, 0].max().clip(1e-300)).round(12),
        "single_point": birnbaum[:, 1] > 0.5,
        "matters": [position.matters for position in found],
        "subsystem": [" › ".join(position.names[-3:]) for position in found],
        "place": [".".join(map(str, position.place)) for position in found],
    }
    if weights is not None:
        # Criticality has no meaning while the system cannot yet have failed.
        weights = weights * (system_down[1:] > 0)
        columns["average_criticality"] = blame[:, 1:] @ weights / max(weights.sum(), 1e-300)
    by_unit = {name: np.asarray(values)[roster.positions] for name, values in columns.items()}
    return pd.DataFrame({"unit": roster.names} | by_unit)


def idle_warnings(importance: pd.DataFrame) -> list[str]:
    idle = importance["unit"][~importance["matters"]].tolist()
    return [f"These units cannot affect the system: {listed(idle)}."] if idle else []


def by_place(importance: pd.DataFrame) -> pd.DataFrame:
    """One row for the copies that stand alike, with their number, the most to blame first."""
    groups = importance.groupby(["place", "component"], sort=False)
    table = groups.first().assign(units=groups.size()).reset_index()
    return table.sort_values(["criticality", "birnbaum"], ascending=False, kind="stable")
