"""The structure function h(p), exact for any diagram and evaluated for many p at once.

`compiler` folds a system into independent modules, `graph` holds and evaluates them, `gates` has
the formulas for series, parallel and k-of-n, and `decisions` covers networks and shared units.
"""

from analytics.model.diagram.compiler import compile_diagram
from analytics.model.diagram.graph import Diagram

__all__ = ["Diagram", "compile_diagram", "importance"]
