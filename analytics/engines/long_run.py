"""What one unit, or one section of a plant, does in the long run, however that was worked out."""

from typing import NamedTuple

from analytics.compute.arrays import Array
from analytics.model.diagram.output import Levels


class LongRun(NamedTuple):
    """Rates are for each unit of time. Arrays have a row for each component, over all its units.

    `time_down` and `blame` have a column for each cause. A unit is to blame for the output that
    restoring it alone would bring back; where several would, they share it. `noise` has a row for
    each simulated run: how far its downtime, outages, cost and lost output lie from the means.
    `demands` are the calls for a spare part, and `stockouts` those that find none on the shelf.
    """

    levels: Levels
    failures: Array
    costs: Array
    unplanned_outages: Array
    planned_outages: Array
    time_down: Array
    blame: Array
    demands: Array
    stockouts: Array
    noise: Array | None = None
