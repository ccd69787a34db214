"""A unit that each repair changes.

`scenario` is the analysis. It follows the unit through its `stages`, whose mean times are sums
over `whole_steps`.
"""

from analytics.analyses.wear_out.scenario import WearOut
from analytics.analyses.wear_out.whole_steps import with_same_mean

__all__ = ["WearOut", "with_same_mean"]
