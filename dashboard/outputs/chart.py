"""Charts on a page."""

from typing import Any

import streamlit as st
from plotly.graph_objects import Figure


def show_chart(figure: Figure, key: str = "main", **options: Any) -> Any:
    """With a steady `key` the browser redraws the chart in place, which is much quicker."""
    return st.plotly_chart(figure, key=f"chart:{key}", config={"displayModeBar": False}, **options)
