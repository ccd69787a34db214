"""Result in, Plotly figure out. Nothing here imports Streamlit, so reports can use it too.

The module named after an analysis has `charts(result)`: its figures by title, the main one first.
"""

import importlib
from importlib.util import find_spec

from plotly.graph_objects import Figure

from analytics import Result


def charts_of(result: Result) -> dict[str, Figure]:
    name = f"{__name__}.{result.scenario.analysis.replace('-', '_')}"
    return importlib.import_module(name).charts(result) if find_spec(name) else {}
