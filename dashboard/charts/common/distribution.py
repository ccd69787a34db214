"""The curves of a life or a repair time."""

import numpy as np
from plotly.graph_objects import Figure

from analytics.distributions import Continuous
from analytics.units import Kind, Units
from dashboard.charts.common import style


def survival_curve(time: Continuous, units: Units, is_life: bool) -> Figure:
    title = "Still running" if is_life else "Still under repair"
    ages = np.linspace(0, _horizon(time), 160)
    y = {"title": {"text": title}, "tickformat": ".0%", "range": [0, 1.02]}
    trace = style.line(ages, time.survival(ages), title)
    return style.chart([trace], _time_axis("Age" if is_life else "Time", units), y, height=190)


def hazard_curve(life: Continuous, units: Units) -> Figure:
    ages = np.linspace(0, _horizon(life), 160)[1:]
    hazard = life.hazard(ages)
    y = style.titled_axis("Failures", Kind.RATE, units) | {"rangemode": "tozero"}
    trace = style.line(ages, np.where(np.isfinite(hazard), hazard, np.nan), "Failure rate")
    return style.chart([trace], _time_axis("Age", units), y | {"tickformat": ".2~g"}, height=190)


def _horizon(time: Continuous) -> float:
    return 1.1 * float(time.quantile(0.98)) or 1.0


def _time_axis(title: str, units: Units) -> dict[str, object]:
    return style.titled_axis(title, Kind.TIME, units)
