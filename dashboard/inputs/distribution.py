"""A life, a repair time or a lead time, entered the way people know it."""

from contextlib import nullcontext
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from analytics.distributions import FAMILIES, Continuous
from analytics.errors import FieldPath
from analytics.fields import inputs_of
from analytics.model.editing import entry
from analytics.model.editing.cells import INSTANT, read_distribution
from analytics.units import Kind
from analytics.units.typed import TIMED
from dashboard.charts.common.distribution import hazard_curve, survival_curve
from dashboard.inputs.form import Form
from dashboard.inputs.typed_time import typed_box
from dashboard.outputs.chart import show_chart
from dashboard.outputs.markup import escape

__all__ = ["FAMILY_NAMES", "distribution_input", "read_distribution"]

FAMILY_NAMES = {
    "exponential": "At random (exponential)",
    "weibull": "By age (Weibull)",
    "gamma": "In stages (gamma)",
    "lognormal": "Skewed (lognormal)",
    "normal": "Bell-shaped (normal)",
    "uniform": "Within a range (uniform)",
    "fixed": "Always the same (fixed)",
}
_WAYS = {"mean": "The mean", "median": "Median and error factor", "parameters": "Parameters"}
_MEANS: dict[str | int, str] = {"lead_time": "The mean time from an order to its delivery."}
_AGEING = {
    "rising": "It wears out: the older it is, the likelier to fail.",
    "constant": "It does not wear out: an old one is as good as a new one.",
    "falling": "It does not wear out: a new one is likelier to fail than an old one.",
    "humped": "It wears out at first, but those that last grow less likely to fail.",
}


def distribution_input(
    form: Form, *path: str | int, title: str = "", figures_in: DeltaGenerator | None = None
) -> None:
    """A menu of patterns, the chosen one's figures, and what they mean in plain words.

    With `figures_in`, the boxes that say how long it is go there, apart from the pattern.
    """
    _Input(form, path, title or form.about(*path).title).draw(figures_in)


class _Input:
    def __init__(self, form: Form, path: FieldPath, title: str) -> None:
        self.form, self.path, self.title = form, path, title
        self.is_life = "repair" not in str(path[-1]) and path[-1] != "lead_time"

    @property
    def data(self) -> dict[str, Any]:
        """A time that is still to be given is asked for by its mean alone."""
        return self.form.draft.get(*self.path) or {"dist": "exponential"}

    def draw(self, figures_in: DeltaGenerator | None) -> None:
        held = self.form.draft.get(*self.path)
        if st.session_state.get(self._key("drawn"), held) != held:  # changed by a table, say
            self._rewrite(held)
        self._family_menu()
        family = self.data["dist"]
        # Remembered, so that the boxes do not change when one is emptied.
        way = st.session_state.setdefault(self._key("way"), entry.usual_way(self.data))
        if way not in entry.FIELDS[family]:
            way = entry.usual_way(self.data)
        with figures_in or nullcontext():
            if way == "mean":
                mean = self._mean_box()
            else:
                self._figures(way)
        if way == "mean":
            before = self.data
            self._figures(way)
            if self.data != before:  # a new shape keeps the mean
                self._set_mean(mean)
        st.session_state[self._key("drawn")] = self.form.draft.get(*self.path)
        self.form.slot(*self.path, title=self.title)
        self._explain(way)

    def _family_menu(self) -> None:
        def change() -> None:
            family, held = st.session_state[key], self.form.draft.get(*self.path)
            self._rewrite(None if family == INSTANT else entry.in_family(held, family))

        about, key = self.form.about(*self.path), self._key("dist")
        names = ({INSTANT: "Instant"} if about.nullable else {}) | FAMILY_NAMES
        is_instant = about.nullable and not self.form.draft.get(*self.path)
        st.session_state[key] = INSTANT if is_instant else self.data["dist"]
        st.selectbox(
            escape(self._label("pattern")),
            list(names),
            format_func=names.__getitem__,
            help=f"{about.help} If you know only the average, choose “At random”. "
            "For a median and an error factor, choose “Skewed”.",
            key=key,
            on_change=change,
        )

    def _mean_box(self) -> float | None:
        known, holder = read_distribution(self.data), entry.HOLDS_MEAN[self.data["dist"]]
        mean = known.mean_time if known else self.data.get(holder)
        typed_box(
            self._label("mean"),
            Kind.TIME,
            self.form.labels,
            mean,
            self._set_mean,
            key=self._key("typed mean"),
            can_be_empty=self.form.about(*self.path).nullable,
            blank="Such as 5 years" * bool(self.is_life and self.form.labels.period),
            help="The mean time between failures (MTBF), not counting repairs."
            if self.is_life
            else _MEANS.get(self.path[-1], "The mean time to repair (MTTR)."),
        )
        self.form.slot(*self.path, holder, title=self._label("mean"))
        return mean

    def _set_mean(self, mean: float | None) -> None:
        is_instant = not mean and self.form.about(*self.path).nullable
        is_absent = self.data["dist"] == "exponential" and (mean is None or is_instant)
        self._write(self.path, None if is_absent else entry.at_mean(self.data, mean))

    def _figures(self, way: entry.Way) -> None:
        family = self.data["dist"]
        for name in entry.FIELDS[family][way]:
            path, about = (*self.path, name), inputs_of(FAMILIES[family])[name]
            title = self._label(about.title)
            if about.kind in TIMED:
                self.form.typed(*path, title=title, write=partial(self._write, path))
            else:
                self.form.number(*path, title=title, blank="90" if name == "coverage" else "")

    def _write(self, path: FieldPath, value: Any) -> None:
        """A change from one of these boxes, which need not read the draft again."""
        self.form.draft.set(path, value)
        st.session_state[self._key("drawn")] = self.form.draft.get(*self.path)

    def _explain(self, way: entry.Way) -> None:
        known, ways = read_distribution(self.data), entry.FIELDS[self.data["dist"]]
        if known:
            st.caption(_AGEING[known.ageing] if self.is_life else self._range(known))
        elif not self.form.draft.get(*self.path):
            return
        more = st.popover(
            "Curve, and other ways to enter it" if len(ways) > 1 else "Curve",
            type="tertiary",
            key=self._key("more"),
            on_change="rerun",
        )
        if not more.open:
            return
        with more, st.container(width=340):
            if len(ways) > 1:
                key = self._key("chosen way")
                st.session_state[key] = way
                st.radio(
                    "Enter it by",
                    list(ways),
                    format_func=_WAYS.__getitem__,
                    key=key,
                    on_change=lambda: self._restate(st.session_state[key]),
                )
            if known:
                self._preview(known)

    def _preview(self, known: Continuous) -> None:
        units = self.form.labels
        st.caption(f"{escape(f'The mean is {units.time(known.mean_time)}.')} {self._range(known)}")
        show_chart(survival_curve(known, units, self.is_life), self._key("survival"))
        if self.is_life and known.sd_time:
            show_chart(hazard_curve(known, units), self._key("hazard"))

    def _range(self, known: Continuous) -> str:
        low, high = map(float, known.quantile([0.05, 0.95]))
        who, verb = "All" if low == high else "Nine in ten", "last" if self.is_life else "take"
        return escape(f"{who} {verb} {self.form.labels.time_range(low, high)}.")

    def _restate(self, way: entry.Way) -> None:
        self._rewrite(entry.restated(self.data, way))
        st.session_state[self._key("way")] = way

    def _rewrite(self, data: dict[str, Any] | None) -> None:
        """Change the draft, and make the boxes read it again."""
        self.form.draft.set(self.path, data)
        prefix, kept = self._key(""), self._key("more")
        for key in list(st.session_state):
            if str(key).startswith(prefix) and key != kept:
                del st.session_state[key]
        st.session_state[self._key("drawn")] = data

    def _label(self, part: str) -> str:
        return f"{self.title}: {part.lower()}"

    def _key(self, part: str) -> str:
        return self.form.key(*self.path, part)
