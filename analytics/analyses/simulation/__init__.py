"""How bad can a year be?

`findings` turns the runs into figures, and `check` sets them beside a calculated result.
"""

from analytics.analyses.simulation.check import (
    CONFIDENCE,
    Comparison,
    check_by_simulation,
    first_settings,
)
from analytics.analyses.simulation.scenario import Simulation

__all__ = ["CONFIDENCE", "Comparison", "Simulation", "check_by_simulation", "first_settings"]
