"""From a failure history to a fitted life, and on to a system."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from analytics.failure_data import synthetic
from analytics.failure_data.fitting.families import FITTED
from analytics.files.spreadsheets import Table
from analytics.files.spreadsheets.cells import as_text
from dashboard.failure_data import answers, handover
from dashboard.failure_data.mapping import read_upload, show_reading
from dashboard.failure_data.source import Source
from dashboard.inputs.upload import upload_table
from dashboard.navigation import Page, of_analysis
from dashboard.outputs.markup import escape
from dashboard.page.frame import Frame, Layout

_UPLOAD_HELP = (
    "A CSV or Excel file. Either a row for each lifetime, with its length and whether it failed, "
    "or a log with a row for each event: the asset, the date and what happened. "
    "Work orders, downtime logs and inspection intervals are read too."
)
_PREVIEW_ROWS = 15


def render() -> None:
    frame = Frame(PAGE, example="pump-lives")
    layout = frame.layout()
    with layout.inputs:
        source = _choose_data(frame, layout)
        is_fit = frame.draft.get("analysis") == "life-fit"
        if is_fit:
            patterns = {name: family.title.capitalize() for name, family in FITTED.items()}
            frame.form.choice("use", options={None: "Choose for me", **patterns}, menu=True)
            frame.form.number("shape", blank="Optional")
            target = handover.choose_target(frame.draft, source)
            beside_target = st.container()
            if frame.draft.get("measured") != "repair":
                frame.form.number("pm_cost", blank="Optional")
                frame.form.number("failure_cost", blank="Optional")
        frame.form.number("confidence")
        frame.form.units()
    result = frame.answer()
    warnings = result.warnings + (answers.cautions(source) if source else [])
    figures = answers.life_figures(result) if is_fit else answers.trend_figures(result)
    frame.headline(replace(result, warnings=warnings), figures)
    if is_fit and "mean_life" in result.metrics:
        with beside_target:
            if target:
                handover.hand_over(target, result, source)
            handover.show_outcome(result)
    with layout.body:
        tabs = answers.life_tabs(result) if is_fit else answers.trend_tabs(result)
        if source:
            tabs["What was read"] = partial(answers.show_derived, source)
        frame.details(result, tabs)


def _choose_data(frame: Frame, layout: Layout) -> Source | None:
    """A file that cannot be read yet stops the page, which shows its first rows instead."""
    upload = upload_table("Your failure records", "failure-data:file", _UPLOAD_HELP)
    if upload:
        reading = read_upload(upload)
        if reading is None:
            layout.headline.warning("No answer yet: see the question or the note under your file.")
            if upload.table:
                layout.body.dataframe(_preview(upload.table))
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
            with layout.headline:
                show_reading(source.reading)
        if source.reading.assumptions:
            st.info(escape(" ".join(source.reading.assumptions)))
        source.choose(frame.draft)
    return source


def _preview(table: Table) -> pd.DataFrame:
    columns = [list(map(as_text, cells[:_PREVIEW_ROWS])) for cells in table.columns]
    lines = pd.Index(table.lines[:_PREVIEW_ROWS], name="Line")
    return pd.DataFrame(dict(zip(table.header, columns, strict=True)), lines)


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
