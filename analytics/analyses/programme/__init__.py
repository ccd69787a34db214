"""The programme: each of the site's jobs kept, shortened or stretched, and any to add.

`options` prices what is open to each job over the lives that its records leave plausible, and
`advice` picks a change only where it is likely to pay. `reasons` gives the table and its sentences,
and `backtests` how the method did on the plant's latest records. `shown` puts both in a reader's
words, and `life_curves` gives the lives behind a job.
"""

from analytics.analyses.programme import backtests, reasons, shown
from analytics.analyses.programme.advice import METHOD, Advice, advice_for
from analytics.analyses.programme.life_curves import LifeCurves, life_curves
from analytics.analyses.programme.reasons import (
    KEEP,
    Programme,
    interval_words,
    programme_of,
)
from analytics.analyses.programme.shown import (
    BACKTEST_COLUMNS,
    backtest_in_words,
    with_programme_shown,
)

COLUMNS = reasons.COLUMNS | shown.COLUMNS

__all__ = [
    "BACKTEST_COLUMNS",
    "COLUMNS",
    "KEEP",
    "METHOD",
    "Advice",
    "LifeCurves",
    "Programme",
    "advice_for",
    "backtest_in_words",
    "backtests",
    "interval_words",
    "life_curves",
    "programme_of",
    "with_programme_shown",
]
