"""When do we service it?"""

from analytics.analyses.preventive.scenario import Preventive

__all__ = ["Preventive"]
