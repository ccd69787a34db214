"""What every page has in common: question, bar, answer, inputs, chart, details and method.

A page's `render` goes like this:

    frame = Frame(PAGE, example="laundry")
    layout = frame.layout()
    with layout.inputs:
        frame.form.number("spares")
    result = frame.answer()
    frame.headline(result, [figure(result, "mean_time")])
    with layout.body:
        show_chart(charts.survival(result))
        frame.details(result, {"Options": lambda: show_options(result)}, published="laundry")
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import StopException

import analytics
from analytics import Result, ScenarioError, examples, published
from analytics.result import BASES
from dashboard.inputs.form import Form
from dashboard.navigation import Page, open_scenario
from dashboard.outputs.figures import Figure, show_figures
from dashboard.outputs.markup import escape
from dashboard.page import address, bar
from dashboard.page.draft import Draft
from dashboard.page.waiting import side_question, working
from dashboard.page.what_if import show_what_if


class Layout(NamedTuple):
    """On a narrow screen these stack in this order."""

    headline: DeltaGenerator
    inputs: DeltaGenerator
    body: DeltaGenerator


class Frame:
    def __init__(
        self, page: Page, example: str | None, own_address: Callable[[], bool] = lambda: False
    ) -> None:
        """Draw the heading, and take the scenario from the address, the session or `example`.

        `own_address` reads an address that only this page knows, and says whether it was one.
        """
        with st.container(horizontal=True, vertical_alignment="center"):
            st.title(page.question, anchor=False, width="stretch")
            self._bar = st.container(horizontal=True, width="content", vertical_alignment="center")
        self.draft = Draft.of(page.path)
        self.form = Form(self.draft)
        self.footer: Callable[[], None] = lambda: None
        self.on_refusal: Callable[[], None] = partial(address.publish_unanswered, keep_link=True)
        address.follow(self.draft)
        if own_address():
            return
        if step := address.revisited_step(self.draft):
            self.draft.restore(step)
        elif scenario := address.incoming():
            if not page.accepts(scenario):
                open_scenario(scenario)
            address.start(self.draft, scenario)
        elif example and not self.draft.data:
            self.draft.replace(analytics.load(example).to_dict())

    def layout(self) -> Layout:
        headline = st.container()
        inputs, body = st.columns([1, 2.7], gap="medium")
        self._layout = Layout(headline, inputs.container(border=True), body)
        return self._layout

    def example_menu(self, options: Mapping[str, str], only: Sequence[str] = ()) -> None:
        """Switch between built-in examples, given by name with a label.

        With `only`, take just those inputs from the example and keep the rest.
        """

        def choose() -> None:
            if name := st.session_state[key]:
                data = analytics.load(name).to_dict()
                self.draft.replace(self.draft.data | {k: data[k] for k in only} if only else data)

        key = self.draft.key("example")
        current = [n for n in options if examples.data(n)["name"] == self.draft.get("name")]
        st.segmented_control(
            "Example",
            list(options),
            default=current[0] if current else None,
            format_func=options.__getitem__,
            key=key,
            on_change=choose,
            label_visibility="collapsed",
        )

    def answer(self, prepare: Callable[[], None] = lambda: None) -> Result:
        """Run the draft. A refusal stops the page, so draw every input first or in `footer`.

        `prepare` fills in inputs that must themselves be worked out.
        """
        with self._layout.headline:
            try:
                with working():
                    prepare()
                    result = analytics.run(self.draft.data)
            except ScenarioError as error:
                self.footer()
                message = self.form.refuse(error)
                st.warning(f"No answer yet. {message} Your other inputs are kept.")
                self.on_refusal()
                raise StopException from None  # unlike `st.stop`, this lets a caller finish up
        return result

    def share(self, result: Result) -> None:
        """Put the link in the address, and draw the bar. `details` does this, after the chart."""
        with self._bar:
            bar.show(result)

    def headline(self, result: Result, figures: Iterable[Figure]) -> None:
        with self._layout.headline:
            st.container(key="answer").markdown(escape(result.summary))
            show_figures(figures)
            for warning in result.warnings:
                st.warning(escape(warning), icon=":material/warning:")

    def details(
        self, result: Result, tabs: Mapping[str, Callable[[], object]], published: str = ""
    ) -> None:
        """The page's own tabs, then the common ones. Only the open tab is computed."""
        self.share(result)
        every = dict(tabs)
        every["What if"] = partial(show_what_if, self.draft, result)
        every["Method"] = partial(_method, result, published)
        key = f"{self.draft.page}:{result.scenario.analysis}:details"
        opened = st.tabs(list(every), key=key, on_change="rerun")
        for tab, render in zip(opened, every.values(), strict=True):
            if tab.open:
                with tab, side_question():
                    render()


def _method(result: Result, group: str) -> None:
    st.markdown(result.scenario.method)
    st.caption(BASES[result.basis])
    if group:
        st.subheader("Published figures beside ours", anchor=False)
        st.caption(f"{published.source(group)} These use the published inputs, not your edits.")
        with working():
            table = published.comparison(group)
        st.table(table.map(lambda cell: escape(str(cell))), hide_index=True)
