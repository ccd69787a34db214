"""The programme: each of the site's jobs kept, shortened or stretched, and any to add.

`options` prices what is open to each job over the lives that its records leave plausible, and
`advice` picks a change only where it is likely to pay. `reasons` gives the table and its sentences,
and `backtests` how the method did on the plant's latest records.
"""

from analytics.analyses.programme import backtests
from analytics.analyses.programme.advice import METHOD, Advice, advice_for
from analytics.analyses.programme.reasons import (
    COLUMNS,
    Programme,
    interval_words,
    programme_of,
)

__all__ = [
    "COLUMNS",
    "METHOD",
    "Advice",
    "Programme",
    "advice_for",
    "backtests",
    "interval_words",
    "programme_of",
]
