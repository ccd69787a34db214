"""From a failure history to a fitted life, and on to a system."""

from dataclasses import replace
from functools import partial

import streamlit as st

from analytics.failure_data import synthetic
from analytics.failure_data.fitting.families import FITTED
from dashboard.failure_data import answers, handover
from dashboard.failure_data.mapping import first_lines, read_upload, show_reading
from dashboard.failure_data.source import Source
from dashboard.inputs.upload import Upload, upload_table
from dashboard.navigation import Page, of_analysis, page_at
from dashboard.outputs.markup import escape
from dashboard.page.frame import Frame, Layout
from dashboard.records.batch import Batch

_UPLOAD_HELP = (
    "A CSV or Excel file. Either a row for each lifetime, with its length and whether it failed, "
    "or a log with a row for each event: the asset, the date and what happened. "
    "Work orders, downtime logs and inspection intervals are read too."
)


def render() -> None:
    frame = Frame(PAGE, example="pump-lives")
    layout = frame.layout()
    offer = layout.body.container()
    with layout.inputs:
        source = _choose_data(frame, layout)
        is_fit = frame.draft.get("analysis") == "life-fit"
        if is_fit and frame.draft.get("measured") != "repair":
            frame.form.number("pm_cost", blank="Optional")
            frame.form.number("failure_cost", blank="Optional")
        with st.expander("Statistical settings"):
            if is_fit:
                patterns = {name: family.title.capitalize() for name, family in FITTED.items()}
                frame.form.choice("use", options={None: "Choose for me", **patterns}, menu=True)
                frame.form.number("shape", blank="Optional")
            frame.form.number("confidence")
        frame.form.units()
    result = frame.answer()
    warnings = result.warnings + (answers.cautions(source) if source else [])
    figures = answers.life_figures(result) if is_fit else answers.trend_figures(result)
    frame.headline(replace(result, warnings=warnings), figures)
    if is_fit and "mean_life" in result.metrics:
        with offer:
            handover.offer(frame.draft, result, source)
    with layout.body:
        tabs = answers.life_tabs(result) if is_fit else answers.trend_tabs(result)
        if source:
            tabs["What was read"] = partial(answers.show_derived, source)
        frame.details(result, tabs)


def _choose_data(frame: Frame, layout: Layout) -> Source | None:
    """A file that cannot be read yet stops the page, which shows its first rows instead."""
    upload = upload_table("Your failure records", "failure-data:file", _UPLOAD_HELP)
    if upload:
        reading, glance = read_upload(upload)
        if glance and glance.layout == "log":
            with layout.headline:
                _point_to_the_whole_plant(upload)
        if reading is None:
            layout.headline.warning("No answer yet: see the question or the note under your file.")
            if upload.table:
                layout.body.dataframe(first_lines(upload.table))
            st.stop()
        if upload.is_new():
            Source(reading).open(frame.draft)
    source = Source.behind(frame.draft)
    if source and source.is_example:
        st.caption("This is a synthetic log of eight pumps. Its dates and costs are made up.")
        log = synthetic.LOG
        st.download_button(
            "Download the example log",
            log.read_bytes,
            log.name,
            on_click="ignore",
            icon=":material/download:",
        )
    elif not upload:
        st.caption(escape(f"Showing {frame.draft.get('name') or 'records from a link or a file'}."))
        st.button(
            "Show the example", on_click=lambda: Source.example().open(frame.draft), type="tertiary"
        )
    if source:
        if not source.is_example:
            with layout.body:
                show_reading(source.reading)
        if source.reading.assumptions:
            st.info(escape(" ".join(source.reading.assumptions)))
        source.choose(frame.draft)
    return source


def _point_to_the_whole_plant(upload: Upload) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Is this a work-order log? This page fits one part at a time.", width="content")
        if st.button("Make the whole plant from it"):
            Batch.hand(upload.name, upload.content, upload.answers)
            st.switch_page(page_at("records").streamlit_page())


PAGE = Page(
    path="failure-data",
    name="Failure data",
    question="What do your failure records say?",
    blurb="Load a failure log or a table of lifetimes, and see how long a part lasts, whether it "
    "wears out and when to renew it.",
    icon="query_stats",
    section="Your plant",
    order=31,
    render=render,
    accepts=of_analysis("life-fit", "trend"),
)
