"""What a plan does to a plant.

An `Evaluator` gives the long run, a `StockEvaluator` the same for any stock of spare parts, and
`forecast` the years ahead on a calendar's dates. They choose among the engines: `formulas` and
`set_dates` for independent units, `renewal` for those over time, and for `coupled` units a `markov`
chain or `simulation`.
"""

from analytics.engines.coupled import COUPLED_METHOD
from analytics.engines.evaluator import MOST_MOVERS, Evaluator
from analytics.engines.formulas import Formulas
from analytics.engines.outcome import (
    CAUSE_TITLES,
    COST,
    COUPLED_METRICS,
    LONG_RUN_METRICS,
    LOSS,
    OUTPUT_METRICS,
    SIGNIFICANT,
    UNIT_COLUMNS,
    Assessment,
    Outcome,
    ceiling_for,
    is_within,
    loss_of,
)
from analytics.engines.stocked import Stock, StockEvaluator, stockout_chances, surveyed

__all__ = [
    "CAUSE_TITLES",
    "COST",
    "COUPLED_METHOD",
    "COUPLED_METRICS",
    "LONG_RUN_METRICS",
    "LOSS",
    "MOST_MOVERS",
    "OUTPUT_METRICS",
    "SIGNIFICANT",
    "UNIT_COLUMNS",
    "Assessment",
    "Evaluator",
    "Formulas",
    "Outcome",
    "Stock",
    "StockEvaluator",
    "ceiling_for",
    "is_within",
    "loss_of",
    "stockout_chances",
    "surveyed",
]
