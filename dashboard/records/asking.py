"""The questions that the files raise, and menus for putting a reading right."""

from contextlib import suppress
from typing import NamedTuple

import pandas as pd
import streamlit as st

from analytics import ScenarioError
from analytics.compute.isolation import isolated
from analytics.failure_data import readings
from analytics.failure_data.readings.key import ALL_ROLES
from analytics.failure_data.readings.orders.log import read_orders
from analytics.files.questions import Question
from analytics.files.spreadsheets import read_table
from analytics.systems.sheets.plant import is_sheet
from analytics.systems.sheets.sheet import known_headings
from analytics.whole_plant import GROUPINGS, File
from dashboard.failure_data import mapping
from dashboard.failure_data.mapping import Glance
from dashboard.inputs.upload import Upload
from dashboard.outputs.markup import escape
from dashboard.page.waiting import side_question, working
from dashboard.records import saving
from dashboard.records.batch import Batch, last_answers

_LOG_ROLES = ("asset", "class", "component", "text", "status", "progress", "date", "finish")
_LOG_ROLES_TOO = ("repair", "installed", "site")


class _Look(NamedTuple):
    """A component sheet has no `glance`: its headings are asked about, and not chosen."""

    lines: pd.DataFrame
    glance: Glance | None = None
    costs: tuple[str, ...] = ()


def show_question(batch: Batch, question: Question) -> None:
    upload = batch.upload_in(question)
    if len(batch.uploads) > 1:
        st.markdown(f"About **{escape(upload.name)}**:")
    with st.container(key="questions"):
        upload._show_questions(question)
    topics = [f"{question.topic}:{subject}" for subject in question.subjects] or [question.topic]
    unanswered = [topic for topic in topics if topic not in upload.answers]
    with st.container(horizontal=True):
        if question.topic == "word" and len(unanswered) < len(topics):
            rest = dict.fromkeys(unanswered, str(readings.Event.IGNORE))
            st.button("Leave the other words out", on_click=upload.answers.update, args=(rest,))
        for plant in saving.imported_plants():
            if (told := last_answers(plant, upload)).keys() & unanswered:
                label = escape(f"Answer as for {plant.name}")
                st.button(label, on_click=upload.answers.update, args=(told | upload.answers,))
                break


def show_menus(batch: Batch, question: Question | None = None, *, is_open: bool = False) -> None:
    """For each file, its answered questions, its first lines and each column's role."""
    files, answers = batch.request()
    for upload, file in zip(batch.uploads, files, strict=True):
        label = escape(f"Change how {upload.name} is read")
        box = st.expander(label, is_open, key=f"{upload.key}:menus:{is_open}", on_change="rerun")
        if not box.open:
            continue
        with box, side_question():
            if not question or upload is not batch.upload_in(question):
                upload._show_questions(None)
            own = {t: a for t, a in answers.items() if not t.startswith("part:")}
            look = _recall(upload, file._replace(answers=own | dict(file.answers or {})))
            if look:
                st.dataframe(look.lines, height=180, row_height=28)
            if look and look.glance:
                _menus(upload, look.glance, look.costs, answers.get("group"))


def _menus(upload: Upload, glance: Glance, costs: tuple[str, ...], group: str | None) -> None:
    is_log = glance.layout == "log"
    roles = {r: ALL_ROLES[r] for r in _LOG_ROLES + _LOG_ROLES_TOO} if is_log else readings.ROLES
    columns, words, settings = st.columns(3)
    with columns:
        mapping.choose_columns(upload, glance, roles)
    with words:
        mapping.choose_words(upload, glance)
    with settings:
        if is_log:
            wired = mapping.wiring(upload, "cost", " + ".join, shown=costs)
            st.multiselect("Costs to add up", glance.header, costs, **wired)
            mapping.menu(upload, "group", "Which assets with no class are alike", GROUPINGS, group)
        mapping.choose_settings(upload, glance)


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
