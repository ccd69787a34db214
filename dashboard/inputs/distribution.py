"""A life, a repair time or a lead time, entered the way people know it."""

from typing import Any

import streamlit as st

from analytics.distributions import FAMILIES, Continuous
from analytics.errors import FieldPath
from analytics.fields import inputs_of
from analytics.systems.editing import entry
from analytics.systems.editing.cells import INSTANT, read_distribution
from analytics.units import Kind
from dashboard.charts.distribution import hazard_curve, survival_curve
from dashboard.inputs.form import Form, arrow_step, number_box
from dashboard.outputs.chart import show_chart
from dashboard.outputs.markup import escape

__all__ = ["FAMILY_NAMES", "distribution_input", "read_distribution"]

FAMILY_NAMES = {
    "exponential": "At random (exponential)",
    "weibull": "Wearing (Weibull)",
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


def distribution_input(form: Form, *path: str | int, title: str = "") -> None:
    """A menu of patterns, the chosen one's figures, and what they mean in plain words."""
    _Input(form, path, title or form.about(*path).title).draw()


class _Input:
    def __init__(self, form: Form, path: FieldPath, title: str) -> None:
        self.form, self.path, self.title = form, path, title
        self.is_life = "repair" not in str(path[-1]) and path[-1] != "lead_time"

    @property
    def data(self) -> dict[str, Any]:
        """A time that is still to be given is asked for by its mean alone."""
        return self.form.draft.get(*self.path) or {"dist": "exponential"}

    def draw(self) -> None:
        held = self.form.draft.get(*self.path)
        if st.session_state.get(self._key("drawn"), held) != held:  # changed by a table, say
            self._rewrite(held)
        self._family_menu()
        family = self.data["dist"]
        # Remembered, so that the boxes do not change when one is emptied.
        way = st.session_state.setdefault(self._key("way"), entry.usual_way(self.data))
        if way not in entry.FIELDS[family]:
            way = entry.usual_way(self.data)
        before = self.data
        mean = self._mean_box() if way == "mean" else None
        for name in entry.FIELDS[family][way]:
            about = inputs_of(FAMILIES[family])[name]
            blank = "90" if name == "coverage" else ""
            self.form.number(*self.path, name, title=self._label(about.title), blank=blank)
        if way == "mean" and (mean != st.session_state[self._key("given")] or self.data != before):
            st.session_state[self._key("given")] = mean
            is_instant = not mean and self.form.about(*self.path).nullable
            is_absent = family == "exponential" and (mean is None or is_instant)
            self.form.draft.set(self.path, None if is_absent else entry.at_mean(self.data, mean))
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
        has_mean = st.session_state.get(self._key("typed mean"))
        st.session_state[key] = INSTANT if is_instant and not has_mean else self.data["dist"]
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
        shown = float(f"{known.mean_time:.6g}") if known else self.data.get(holder)
        given = st.session_state.setdefault(self._key("given"), shown)
        mean = number_box(
            escape(self.form.draft.labels.label(self._label("mean"), Kind.TIME)),
            given,
            self._key("typed mean"),
            can_be_empty=self.form.about(*self.path).nullable,
            step=arrow_step(given),
            format="%.12g",
            help="The mean time between failures (MTBF), not counting repairs."
            if self.is_life
            else _MEANS.get(self.path[-1], "The mean time to repair (MTTR)."),
        )
        self.form.slot(*self.path, holder, title=self._label("mean"))
        return mean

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
