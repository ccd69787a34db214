"""A life or a repair time, entered the way people know it."""

from typing import Any

import streamlit as st
from pydantic import ValidationError

from analytics.distributions import FAMILIES, Continuous
from analytics.fields import inputs_of
from dashboard.form import Form

FAMILY_NAMES = {
    "exponential": "At random (exponential)",
    "weibull": "Wearing (Weibull)",
    "gamma": "In stages (gamma)",
    "lognormal": "Skewed (lognormal)",
    "normal": "Bell-shaped (normal)",
    "uniform": "Within a range (uniform)",
    "fixed": "Always the same (fixed)",
}


def distribution_input(form: Form, *path: str | int, title: str = "") -> None:
    """A menu of families, then the chosen one's parameters. A new family keeps the mean."""
    about, current = form.about(*path), form.draft.get(*path)
    title = title or about.title
    family = st.selectbox(
        f"{title}: pattern",
        list(FAMILY_NAMES),
        index=list(FAMILY_NAMES).index(current["dist"]),
        format_func=FAMILY_NAMES.__getitem__,
        help=f"{about.help} If you know only the average, choose “At random”.",
        key=form.key(*path, "dist"),
    )
    if family != current["dist"]:
        known = read_distribution(current)
        fresh = FAMILIES[family].from_mean((known and known.mean_time) or 1.0)
        form.draft.set(path, _rounded(fresh))
        form.draft.replace(form.draft.data)
        st.rerun()
    # Remembered, so that a box does not vanish when it is emptied.
    names = st.session_state.setdefault(form.key(*path, "parameters"), set(current) - {"dist"})
    for name, parameter in inputs_of(FAMILIES[family]).items():
        if name in names:
            form.number(*path, name, title=f"{title}: {parameter.title.lower()}")
    form.slot(*path, title=title)


def read_distribution(data: Any) -> Continuous | None:
    """The distribution that a draft holds, or None while it is absent or invalid."""
    try:
        return FAMILIES[data["dist"]].model_validate(data)
    except (KeyError, TypeError, ValidationError):
        return None


def _rounded(distribution: Continuous) -> dict[str, Any]:
    data = distribution.model_dump(exclude_none=True)
    return {k: float(f"{v:.5g}") if isinstance(v, float) else v for k, v in data.items()}
