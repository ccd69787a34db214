"""What a plan saves against today's practice, and how sure that is.

`comparison` has the figures and `wording` the sentences. `lives` draws what the records leave
plausible, and `response` prices a plan over those lives and finds where the doubt matters.
"""

from analytics.analyses.saving.lives import FEW_FAILURES
from analytics.analyses.saving.wording import (
    about,
    is_beyond_its_range,
    likely_ends,
    records_sentence,
)

__all__ = ["FEW_FAILURES", "about", "is_beyond_its_range", "likely_ends", "records_sentence"]
