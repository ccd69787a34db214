"""The questions that the files raise, and menus for putting a reading right."""

from contextlib import suppress
from typing import NamedTuple

import pandas as pd
import streamlit as st

from analytics import ScenarioError
from analytics.compute.isolation import isolated
from analytics.failure_data import readings
from analytics.failure_data.readings import Event
from analytics.failure_data.readings.key import ORDER_ROLES
from analytics.failure_data.readings.orders.log import read_orders
from analytics.files.questions import Question
from analytics.files.spreadsheets import read_table
from analytics.records.sheets.plant import is_sheet
from analytics.records.sheets.sheet import known_headings
from analytics.whole_plant import GROUPINGS, File
from dashboard.failure_data import mapping
from dashboard.failure_data.mapping import Glance
from dashboard.inputs.upload import Upload
from dashboard.outputs.markup import escape
from dashboard.page.waiting import side_question, working
from dashboard.records import saving
from dashboard.records.batch import Batch, last_answers

_LOG_ROLES = ("asset", "component", "status", "progress", "date", "finish", "repair", "installed")
_MEANINGS = {
    Event.FAILURE: "Failure",
    Event.PLANNED: "Planned renewal",
    Event.IGNORE: "Leave out",
    Event.END: "Still running",
    Event.BEFORE: "Found failed",
    Event.INSTALL: "Installed",
    Event.REPAIRED: "Back in service",
}


class _Look(NamedTuple):
    """A component sheet has no `glance`, and only a log that can be read whole has `costs`."""

    lines: pd.DataFrame
    glance: Glance | None = None
    costs: tuple[str, ...] | None = None


def show_question(batch: Batch, question: Question) -> None:
    upload = batch.upload_in(question)
    if len(batch.uploads) > 1:
        st.markdown(f"About **{escape(upload.name)}**:")
    if question.topic == "word":
        _ask_about_words(upload, question)
    else:
        upload.show_questions(question)
    topics = [f"{question.topic}:{subject}" for subject in question.subjects] or [question.topic]
    unanswered = [topic for topic in topics if topic not in upload.answers]
    with st.container(horizontal=True):
        if question.topic == "word" and len(unanswered) < len(topics):
            rest = dict.fromkeys(unanswered, str(Event.IGNORE))
            st.button("Leave the other words out", on_click=upload.answers.update, args=(rest,))
        for plant in saving.imported_plants():
            if (told := last_answers(plant, upload)).keys() & unanswered:
                label = escape(f"Answer as for {plant.name}")
                st.button(label, on_click=upload.answers.update, args=(told | upload.answers,))
                break


def _ask_about_words(upload: Upload, question: Question) -> None:
    """This page is wide enough for every meaning in a row, so that a word takes one click."""
    st.container(key="answer").markdown(escape(question.reason[0].upper() + question.reason[1:]))
    for word, about in question.subjects.items():
        given = upload.answers.get(f"word:{word}")
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(escape(about), width=380)
            st.segmented_control(
                escape(about),
                [str(event) for event in _MEANINGS],
                default=given,
                format_func=lambda event: _MEANINGS[Event(event)],
                label_visibility="collapsed",
                wrap=True,
                **mapping.wiring(upload, f"word:{word}", lambda event: event, f"asked {given}"),
            )


def show_menus(batch: Batch, question: Question | None = None, *, is_open: bool = False) -> None:
    """For each file, its answered questions, its first lines and each column's role."""
    files, answers = batch.request()
    for upload, file in zip(batch.uploads, files, strict=True):
        label = escape(f"Change how {upload.name} is read")
        box = st.expander(label, is_open, key=f"{upload.key}:menus:{is_open}", on_change="rerun")
        if not box.open:
            continue
        with box, side_question():
            if not question or question.topic == "word" or upload is not batch.upload_in(question):
                upload.show_questions(None)
            own = {t: a for t, a in answers.items() if not t.startswith("part:")}
            look = _recall(upload, file._replace(answers=own | dict(file.answers or {})))
            if look:
                st.dataframe(look.lines, height=180, row_height=28)
            if look and look.glance:
                _menus(upload, look.glance, look.costs, answers.get("group"))


def _menus(
    upload: Upload, glance: Glance, costs: tuple[str, ...] | None, group: str | None
) -> None:
    roles = readings.ROLES
    if glance.layout == "log":
        roles = {r: label for r, label in roles.items() if r in (*_LOG_ROLES, *glance.columns)}
    columns, settings, words = st.columns(3)
    with columns:
        mapping.choose_columns(upload, glance, roles)
    with settings:
        if costs is not None:
            mapping.choose_columns(upload, glance, ORDER_ROLES)
            wired = mapping.wiring(upload, "cost", " + ".join, shown=costs)
            st.multiselect("Costs to add up", glance.header, costs, **wired)
            mapping.menu(upload, "group", "Which assets with no class are alike", GROUPINGS, group)
        mapping.choose_settings(upload, glance)
    with words:
        mapping.choose_words(upload, glance)


def _recall(upload: Upload, file: File) -> _Look | None:
    looks = st.session_state.setdefault("records:looks", {})
    if looks.get(upload.key, (None,))[0] != file.answers:
        with working():
            looks[upload.key] = file.answers, isolated(_look_at, file)
    return looks[upload.key][1]


def _look_at(file: File) -> _Look | None:
    """As far as the file can be read. What stops the reading is on the page already."""
    look, known = None, [*known_headings(), *readings.COLUMN_NAMES]
    with suppress(ScenarioError):
        table = read_table(file.content, file.name, file.answers, known)
        look = _Look(mapping.first_lines(table))
        if not is_sheet(table):
            look = look._replace(glance=Glance.at(key := readings.recognise(table)))
            if key.layout == "log":
                orders = read_orders(key, is_alone=True)
                costs = tuple(table.header[position] for position in orders.costs.positions)
                look = _Look(look.lines, Glance.at(orders.rows.key), costs)
    return look
