"""A shop with spare machines and repairers.

`scenario` is the analysis, and `study` works its `inputs` through: by the `exact` chain or by
`simulation`, for today's shop and its `options`. `tables` holds what the charts draw.
"""

from analytics.analyses.spares.scenario import Spares
from analytics.analyses.spares.study import DEFAULT_RUNS

__all__ = ["DEFAULT_RUNS", "Spares"]
