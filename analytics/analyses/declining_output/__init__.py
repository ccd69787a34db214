"""A machine that loses output as it fails.

`scenario` is the analysis. The best `rule` for a `machine` comes from an `induction` over a `grid`
of ages. `histories` and `paper` give what is shown beside it.
"""

from analytics.analyses.declining_output.scenario import DecliningOutput

__all__ = ["DecliningOutput"]
