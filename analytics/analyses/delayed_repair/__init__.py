"""A unit whose repairs can wait until the period ends.

`scenario` is the analysis. The `unit` is a Markov chain, under a `cutoff` or a `repair_limit`, and
`conditions` are the thesis's short cuts.
"""

from analytics.analyses.delayed_repair.scenario import MAX_FAILURE_RATES, DelayedRepair

__all__ = ["MAX_FAILURE_RATES", "DelayedRepair"]
