"""A unit that each repair changes.

`scenario` is the analysis. It follows the unit through its `stages`, whose mean times are sums
over `whole_steps`.
"""

from analytics.analyses.wear_out.scenario import WearOut

__all__ = ["WearOut"]
