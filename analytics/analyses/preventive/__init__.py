"""When do we service it?

`work` lists the plan's jobs, `wording` and `cautions` put it in words, `leeway` says how exactly to
follow it, and `curves` and `alternatives` set it among other plans.
"""

from analytics.analyses.preventive.scenario import Preventive
from analytics.analyses.preventive.wording import how_often

__all__ = ["Preventive", "alternatives", "how_often"]
