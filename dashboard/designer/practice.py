"""A plant's recurring jobs and failure modes in the Design tab."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st

from analytics import ScenarioError
from analytics.compute.isolation import isolated
from analytics.history import saved_plants
from analytics.history.saved_plants import SavedPlant
from analytics.records import plant as plants
from analytics.records.plant import Changes, Contents, Corrections, RecordedPlant, Source
from cache.home import StoreError
from dashboard.designer.open_plant import OpenPlant
from dashboard.designer.workbench import Workbench
from dashboard.page.waiting import working
from dashboard.records.editor import Change, Editor
from dashboard.records.jobs import show_jobs
from dashboard.records.modes import show_modes


def show_practice(bench: Workbench) -> None:
    if not bench.system["components"]:
        return
    plant = _with_orders(OpenPlant.of(bench.draft))
    corrections = Corrections(bench.system, plant.source) if plant else None
    apply = partial(_apply, bench, plant)
    editor = Editor(f"{bench.draft.page}:practice", bench.draft.data, corrections, apply)
    st.header("Its recurring jobs", anchor=False)
    show_jobs(editor)
    if corrections and corrections.fellows:
        st.header("How its assets fail", anchor=False)
        show_modes(editor, corrections)


def _with_orders(opened: OpenPlant) -> SavedPlant | None:
    with suppress(ScenarioError, StoreError):  # the page's own notice says what is wrong
        plant = saved_plants.load(opened.plant.id) if opened.plant else None
        if plant and plants.is_imported(plant) and saved_plants.has_orders(plant):
            return plant
    return None


def _apply(bench: Workbench, plant: SavedPlant | None, change: Change, answers: Changes) -> None:
    """A refit is saved at once with its answers, so Undo does not reach back past it."""
    if not (plant and answers):
        bench.reshape(change)
        return
    draft, opened = bench.draft, OpenPlant.of(bench.draft)
    data = draft.data | {"system": change(bench.system).system}
    edited = replace(plant, data=data, settings=draft.settings, revision=opened.shown_revision)
    try:
        with working():
            made = isolated(_read_again, plants.source_of(plant), answers)
        plants.keep(made, plants.proposal(made, edited), edited)
        opened.load(plant.id, "design")
    except StoreError as error:
        raise ScenarioError(f"The plant was not saved: {error}") from None


def _read_again(source: Source, answers: Changes) -> RecordedPlant:
    return plants.build(Contents.kept_in(source, answers))
