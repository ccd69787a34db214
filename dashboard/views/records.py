"""From a maintenance system's export to a saved plant and its calendar."""

from contextlib import suppress
from datetime import date
from typing import Any

import streamlit as st

from analytics import ScenarioError
from analytics.files.questions import Question
from analytics.model import CostGap
from analytics.records import synthetic
from analytics.records.plant import (
    Changes,
    Corrections,
    RecordedPlant,
    Update,
    about_costs,
    lasting_notes,
    proposal,
)
from analytics.records.tables import EXTENSIONS
from analytics.units import Units, listed
from cache.home import StoreError
from dashboard.navigation import RECORDS_PAGE, REVIEW_PAGE, Page, page_at
from dashboard.outputs.markup import escape
from dashboard.records import asking, saving
from dashboard.records.batch import Batch
from dashboard.records.books import show_books
from dashboard.records.editor import Change, Editor
from dashboard.records.jobs import show_jobs
from dashboard.records.modes import show_modes
from dashboard.records.origin import show_list
from dashboard.system.components.evidence import edit_costs

_EXAMPLE = "Synthetic works.csv"
_CURRENCIES = ("$", "€", "£", "¥", "₹")
_WHAT_TO_GIVE = """
- **Work orders**, as your maintenance system exports them: CSV or Excel, with a date and an asset
  in each row. A class, a kind of work, a finish time and costs each add to the answer.
- **A component sheet**, if you have one, for quantities, standbys and figures that the orders lack.
- **An asset register**, if the orders lack the assets' classes, models or locations.
- **Meter readings**, if wear goes by hours or distance: an asset, a date and a reading in each row.
- **A newer export** of a saved plant. One month's is enough: it adds to the plant's history.

You see how the files were read before anything is kept.
"""


def render() -> None:
    st.title(PAGE.question, anchor=False)
    batch = _choose_files()
    if not batch.uploads:
        if batch.target:
            st.info(escape(f"Drop in an export, and its orders are added to {batch.target.name}."))
            st.button("Make a new plant instead", type="tertiary", on_click=Batch.forget)
        else:
            st.markdown(_WHAT_TO_GIVE)
        return
    with st.container():  # so that what follows keeps its place while the files are read
        outcome = _read(batch)
    top, books, plant, rest = (st.container() for _ in range(4))
    question = outcome if isinstance(outcome, Question) else None
    with top:
        if question:
            asking.show_question(batch, question)
        elif isinstance(outcome, ScenarioError):
            st.error(escape(f"No plant yet. {outcome}."))
        if isinstance(outcome, RecordedPlant):
            proposed = _offer(batch, outcome)
        else:
            saving.choose_target(batch)
    if isinstance(outcome, RecordedPlant) and outcome.books and outcome.contents.ledger:
        with books:
            show_books(outcome.books, outcome.contents.ledger, outcome.today, batch.key)
    if isinstance(outcome, RecordedPlant):
        with plant:
            _show_plant(batch, outcome, proposed)
    with rest:
        _choose_start(batch)
        asking.show_menus(batch, question, is_open=bool(question))
        asking.show_answer_files(batch)


def _choose_files() -> Batch:
    with st.container(horizontal=True, vertical_alignment="center"):
        files = st.file_uploader(
            "Your work orders, a component sheet, or both",
            EXTENSIONS,
            accept_multiple_files=True,
            key="records:files",
            label_visibility="collapsed",
        )
        batch = Batch.current().holding(files)
        if not batch.uploads:
            example = (_EXAMPLE, synthetic.EXPORT.read_bytes())
            st.button("Use the example export", on_click=Batch.hand, args=example)
        elif batch.is_handed and batch.uploads[0].name == _EXAMPLE:
            st.caption("This export is synthetic. Its dates and costs are made up.", width=210)
            read, name = synthetic.EXPORT.read_bytes, synthetic.EXPORT.name
            st.download_button("Download it", read, name, on_click="ignore", type="tertiary")
        elif batch.is_handed:
            names = listed([upload.name for upload in batch.uploads], 3)
            st.caption(escape(f"Showing {names}."), width=210)
    return batch


def _read(batch: Batch) -> RecordedPlant | ScenarioError:
    try:
        outcome = batch.read()
        if saving.find_target(batch):
            return batch.read()  # with that plant's orders and answers
    except ScenarioError as error:  # stopped, or over the server's limits
        return error
    except StoreError as error:
        return ScenarioError(str(error))
    return outcome


def _offer(batch: Batch, made: RecordedPlant) -> Update | None:
    """What was read, and the one button. None if the saved plant cannot take this export."""
    st.container(key="answer").markdown(escape(made.summary))
    saving.choose_target(batch)
    try:
        proposed = proposal(made, batch.target)
    except (ScenarioError, StoreError) as error:
        advice = "To keep these files apart from it, choose “Make a new plant”."
        st.warning(escape(f"That plant cannot be updated. {error}. {advice}"))
        return None
    verb = "Update" if batch.target else "Keep"
    where = "its calendar" if made.scenario["analysis"] == "calendar" else "it"
    with st.container(horizontal=True, vertical_alignment="center"):
        is_pressed = st.button(f"{verb} the plant and open {where}", type="primary")
        if made.books:
            st.page_link(page_at(REVIEW_PAGE).streamlit_page(), label="See what happened")
        if not batch.target:
            st.caption(
                "All below can be changed later. Show which assets have a twin or a standby "
                "afterwards, in the plant's **Design** tab."
            )
    if gap := proposed.scenario["system"].get("cost_gap"):
        st.warning(escape(CostGap(**gap).sentence(Units.of(proposed.scenario))))
    if is_pressed:
        saving.keep(batch, made, proposed)
    return proposed


def _show_plant(batch: Batch, made: RecordedPlant, proposed: Update | None) -> None:
    def set_cost(component: str, cost: str, value: float | None) -> None:
        batch.costs.setdefault(component, {})[cost] = value

    scenario = proposed.scenario if proposed else made.scenario
    show_list("What the update changes", proposed.changes if proposed else [])
    if not scenario.get("currency"):
        key = f"{batch.key}:currency"
        label = "The files name no currency. Costs are in:"
        batch.currency = st.pills(label, _CURRENCIES, format_func=escape, key=key) or ""
    data = batch.with_typed(scenario)
    if made.books:
        _show_practice(batch, data, proposed.source if proposed else made.record)
    st.subheader("What the plan will rest on", anchor=False)
    with st.container():  # so that the table keeps its place once the last cost is given
        if gaps := about_costs(data["system"]["components"]):
            advice = "Type what you know in the table, or go on without."
            st.info(escape(" ".join([*gaps, advice])), icon=":material/edit:")
    version = f"{batch.target and batch.target.id}:{len(batch.edits)}"
    edit_costs(data, f"{batch.key}:costs:{version}", set_cost)
    read, assumed = st.columns(2, gap="medium")
    with read:
        show_list("How it was read", made.accounts)
    with assumed:
        show_list("What was assumed or left out", lasting_notes(made))


def _show_practice(batch: Batch, data: dict[str, Any], record: dict[str, Any]) -> None:
    def apply(edit: Change, answers: Changes) -> None:
        edit(data["system"])  # a refusal shows now, and is not kept
        batch.correct(edit, answers)

    corrections = Corrections(data["system"], record)
    editor = Editor(batch.key, data, corrections, apply)
    st.subheader("The jobs that the site runs", anchor=False)
    show_jobs(editor)
    if corrections.fellows:
        st.subheader("How its assets fail", anchor=False)
        show_modes(editor, corrections)


def _choose_start(batch: Batch) -> None:
    """Always on show once it is set, as a date after the records' end leaves no plant."""

    def write() -> None:
        batch.said = batch.said | {"from": st.session_state[key] and str(st.session_state[key])}

    key, given = f"{batch.key}:from", batch.request().answers.get("from", "")
    if not (given or (batch.made and batch.made.books)):
        return
    with suppress(ValueError):  # the reading says what is wrong with a date from a file of answers
        st.session_state[key] = date.fromisoformat(given) if given else None
    st.date_input(
        "Count failures only from",
        None,
        date(1900, 1, 1),
        date.today(),
        help="If failures were not logged at first, or the plant has been rebuilt since. Earlier "
        "orders stay in the books. Leave it empty to use all of them.",
        format="YYYY-MM-DD",
        key=key,
        on_change=write,
        width=220,
    )


PAGE = Page(
    path=RECORDS_PAGE,
    name="Start from your records",
    question="What do your work orders say about the plant?",
    blurb="Drop in the export from your maintenance system, and get the whole plant's calendar.",
    icon="upload_file",
    section="Your plant",
    order=29,
    render=render,
)
