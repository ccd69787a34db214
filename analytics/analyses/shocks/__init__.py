"""A system whose components collect shocks.

`scenario` is the analysis. `costs` prices an interval, and `search` finds the best one.
"""

from analytics.analyses.shocks.scenario import Shocks

__all__ = ["Shocks"]
