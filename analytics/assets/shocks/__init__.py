"""A system whose components collect shocks.

`scenario` is the analysis. `costs` prices an interval, and `search` finds the best one.
"""

from analytics.assets.shocks.scenario import Shocks

__all__ = ["Shocks"]
