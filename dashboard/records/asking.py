"""The questions that the files raise, and menus for putting a reading right."""

from contextlib import suppress
from typing import NamedTuple

import pandas as pd
import streamlit as st

from analytics import ScenarioError
from analytics.compute.isolation import isolated
from analytics.files.questions import Question
from analytics.records import readings
from analytics.records.lives import GROUPINGS
from analytics.records.plant import File, Told
from analytics.records.readings import ORDER_ROLES, Word
from analytics.records.sheets import is_sheet
from analytics.records.tables import read_tables
from analytics.units import counted
from dashboard.failure_data import mapping
from dashboard.failure_data.mapping import Glance
from dashboard.inputs.upload import Upload
from dashboard.outputs.markup import escape
from dashboard.page.waiting import side_question, working
from dashboard.records import saving
from dashboard.records.batch import Batch

_LOG_ROLES = ("asset", "component", "status", "progress", "date", "finish", "repair", "installed")
_USUAL_ROLES = ("number", "class", "text")
_IGNORE = "ignore"
_SHORT = {
    "failure": "Failure",
    "planned": "Planned renewal",
    "routine": "Routine, renews nothing",
    _IGNORE: "Other work",
    "end": "Still running",
    "before": "Found failed",
    "install": "Installed",
    "repaired": "Back in service",
    "done": "Done",
    "open": "Open",
    "cancelled": "Cancelled",
}
_COMMONEST_WORDS = 8


class _Look(NamedTuple):
    """A component sheet has no `glance`, and only a log that can be read whole has the rest."""

    lines: pd.DataFrame
    glance: Glance | None = None
    costs: tuple[str, ...] | None = None
    words: tuple[Word, ...] = ()


def show_question(batch: Batch, question: Question) -> None:
    upload = batch.upload_in(question)
    if len(batch.uploads) > 1:
        st.markdown(f"About **{escape(upload.name)}**:")
    if question.topic == "word" and question.options and not question.otherwise:
        _ask_about_words(upload, question)
    else:
        upload.show_questions(question)
    topics = [f"{question.topic}:{subject}" for subject in question.subjects] or [question.topic]
    unanswered = [topic for topic in topics if topic not in upload.answers]
    with st.container(horizontal=True):
        if (
            question.topic == "word"
            and _IGNORE in question.options
            and 0 < len(unanswered) < len(topics)
        ):
            rest = dict.fromkeys(unanswered, _IGNORE)
            st.button("Leave the other words out", on_click=upload.answers.update, args=(rest,))
        for plant in saving.imported_plants():
            told = Told.of(plant.source)
            if (told.answers | told.about(upload.name)).keys() & unanswered:
                label = escape(f"Answer as for {plant.name}")
                st.button(label, on_click=setattr, args=(batch, "recalled", told))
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
                sorted(question.options, key=[*_SHORT, *question.options].index),
                default=given,
                format_func=lambda meaning: (
                    _SHORT.get(meaning) or escape(question.options[meaning])
                ),
                label_visibility="collapsed",
                wrap=True,
                **mapping.wiring(upload, f"word:{word}", lambda meaning: meaning, f"asked {given}"),
            )


def show_menus(batch: Batch, question: Question | None = None, *, is_open: bool = False) -> None:
    """For each file, its answered questions, its first lines and each column's role."""
    files, answers, _ = batch.request()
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
                _menus(upload, look, look.glance, answers.get("group"))


def _menus(upload: Upload, look: _Look, glance: Glance, group: str | None) -> None:
    roles, costs = readings.ROLES, look.costs
    if glance.layout == "log":
        roles = {r: label for r, label in roles.items() if r in (*_LOG_ROLES, *glance.columns)}
    columns, settings, words = st.columns(3)
    with columns:
        mapping.choose_columns(upload, glance, roles)
    with settings:
        if glance.layout == "log":
            _choose_order_columns(upload, glance)
        if costs is not None:
            wired = mapping.wiring(upload, "cost", " + ".join, shown=costs)
            st.multiselect("Costs to add up", glance.header, costs, **wired)
            mapping.menu(upload, "group", "Which assets with no class are alike", GROUPINGS, group)
        mapping.choose_settings(upload, glance)
    with words:
        if costs is None:
            mapping.choose_words(upload, glance)
        for column in dict.fromkeys(word.column for word in look.words if len(word.options) > 1):
            _choose_meanings(upload, column, [word for word in look.words if word.column == column])


def _choose_order_columns(upload: Upload, glance: Glance) -> None:
    """An export has few of the many things that an order may hold."""
    key = f"{upload.key}:every role"
    is_wanted = st.session_state.get(key)
    roles = {
        r: label
        for r, label in ORDER_ROLES.items()
        if is_wanted or r in (*_USUAL_ROLES, *glance.columns)
    }
    mapping.choose_columns(upload, glance, roles)
    st.toggle("Show every kind of column", key=key)


def _choose_meanings(upload: Upload, column: str, words: list[Word]) -> None:
    """A menu for each of the commonest words, and for any other that the user looks up."""
    st.markdown(f"**{escape(column)}**")
    words = sorted(words, key=lambda word: -word.rows)
    shown, rest = words[:_COMMONEST_WORDS], {w.topic: w for w in words[_COMMONEST_WORDS:]}
    menus = st.container()
    if rest:
        topics = st.multiselect(
            f"Change another of its {len(words):,} words",
            list(rest),
            format_func=lambda topic: rest[topic].spelling or "(empty)",
            key=f"{upload.key}:more words:{column}",
        )
        shown += [rest[topic] for topic in topics]
    for word in shown:
        name = f"“{word.spelling[:60]}”" if word.spelling else "An empty cell"
        with menus:
            st.selectbox(
                escape(f"{name} ({counted(word.rows, 'row')}) means"),
                list(word.options),
                list(word.options).index(word.meaning) if word.meaning in word.options else None,
                format_func=word.options.__getitem__,
                **mapping.wiring(upload, word.topic, lambda chosen: chosen, (column, word.meaning)),
            )


def show_answer_files(batch: Batch) -> None:
    """What the user has said, as a file for the next export, and back."""

    def recall() -> None:
        file = st.session_state[key]
        try:
            batch.recalled = Told.read(file.getvalue(), file.name) if file else Told({}, {})
        except ScenarioError as error:
            st.toast(escape(f"{error}."))

    files, answers, _ = batch.request()
    told = Told(answers, {file.name: dict(file.answers) for file in files if file.answers})
    key = f"{batch.key}:answers"
    with st.expander("Save your answers, or use saved ones"):
        st.caption(
            "A plant keeps its answers. A file of them serves another plant, or a colleague."
        )
        st.download_button(
            "Save your answers",
            told.as_file(),
            "answers.json",
            icon=":material/download:",
            on_click="ignore",
            disabled=not any(told),
        )
        st.file_uploader("Use saved answers", ["json"], key=key, on_change=recall, width=400)


def _recall(upload: Upload, file: File) -> _Look | None:
    looks = st.session_state.setdefault("records:looks", {})
    if looks.get(upload.key, (None,))[0] != file.answers:
        with working():
            looks[upload.key] = file.answers, isolated(_look_at, file)
    return looks[upload.key][1]


def _look_at(file: File) -> _Look | None:
    """As far as the file can be read. What stops the reading is on the page already."""
    look = None
    with suppress(ScenarioError):
        table = read_tables(file.content, file.name, file.answers)[0]
        look = _Look(mapping.first_lines(table))
        if not is_sheet(table):
            look = look._replace(glance=Glance.at(key := readings.recognise(table)))
            if key.layout == "log":
                export = readings.read_orders(key)
                glance = Glance.at(key)._replace(columns=export.columns)
                look = _Look(look.lines, glance, tuple(export.costs), tuple(export.words))
    return look
