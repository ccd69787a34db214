"""The three or four figures under an answer."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import streamlit as st

from analytics import Result
from analytics.units import Kind, number, percent
from dashboard.outputs.markup import escape


class Figure(NamedTuple):
    """`change` starts with its sign, and `better` says which way is good."""

    label: str
    value: str
    change: str | None = None
    better: Literal["higher", "lower"] | None = None
    help: str = ""


def figure(
    result: Result, metric: str, against: float | None = None, than: str = "doing nothing"
) -> Figure:
    """A metric, with its change against a baseline."""
    measure, units = result.scenario.measures[metric], result.scenario.labels
    value, label, text = result.metrics[metric], measure.title, result.show(metric)
    if metric in result.scenario.unknowns:
        return Figure(label, text, "no diagram is drawn", help=measure.help)
    if value is not None and measure.kind in (Kind.MONEY_RATE, Kind.RATE):
        text, per, period = text.partition(" per ")  # a card has little room for its figure
        label += per + period
    change = None
    if value is not None and against is not None:
        gap, sign = abs(value - against), "+" if value > against else "-"
        if gap <= 1e-12 * abs(against):
            change = f"same as {than}"
        elif measure.kind is Kind.SHARE:
            points = percent(float(f"{gap:.2g}")).removesuffix("%")
            change = f"{sign}{points} points vs {than}"
        elif against > 0:
            change = f"{sign}{number(100 * gap / against, 2)}% vs {than}"
        else:
            change = f"{sign}{units.show(measure, gap)} vs {than}"
    return Figure(label, text, change, measure.better, measure.help)


def show_figures(figures: Iterable[Figure], key: str = "figures") -> None:
    with st.container(horizontal=True, key=key):
        for label, value, change, better, explanation in figures:
            signed = change is not None and change[0] in "+-"
            st.metric(
                escape(label),
                escape(value),
                change and (change[0] + escape(change[1:]) if signed else escape(change)),
                delta_color=(
                    "off"
                    if not (signed and better)
                    else "inverse"
                    if better == "lower"
                    else "normal"
                ),
                delta_arrow="auto" if signed else "off",
                help=escape(explanation) or None,
                border=True,
                height="stretch",
            )
