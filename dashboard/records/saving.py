"""Keep a reading as a new plant, or as the update of a saved one."""

from contextlib import suppress

import streamlit as st

from analytics import ScenarioError
from analytics.history import saved_plants
from analytics.history.saved_plants import ConflictError, SavedPlant
from analytics.records import plant as plants
from analytics.records.plant import RecordedPlant, Update
from cache.home import StoreError
from dashboard.navigation import open_plant
from dashboard.outputs.markup import escape
from dashboard.records.batch import Batch

_MOST_SEARCHED, _MOST_OFFERED = 50, 4
_SAME_PLANT = 0.5
"""If a saved plant has this share of the files' assets, updating it is the first choice."""


def imported_plants() -> list[SavedPlant]:
    """The latest of those that were made from records."""
    with suppress(ScenarioError, StoreError):  # keeping the plant will say what is wrong
        latest = (saved_plants.load(p.id) for p in saved_plants.listing()[:_MOST_SEARCHED])
        return list(filter(plants.is_imported, latest))
    return []


def find_target(batch: Batch) -> bool:
    """Whether the files turn out to be a saved plant's. They are looked at once."""
    if batch.is_target_chosen or not _assets_in(batch):
        return False
    batch.is_target_chosen = True
    batch.target = next((p for share, p in _relatives(batch) if share >= _SAME_PLANT), None)
    return batch.target is not None


def choose_target(batch: Batch) -> None:
    def choose() -> None:
        batch.target, batch.is_target_chosen = offered.get(st.session_state[key]), True

    relatives = [plant for _, plant in _relatives(batch)[:_MOST_OFFERED]]
    offered = {plant.id: plant for plant in [*filter(None, [batch.target]), *relatives]}
    labels = {
        plant.id: escape(f"Update {plant.name} (changed {plant.updated_at:%d %b %Y, %H:%M} UTC)")
        for plant in offered.values()
    }
    if offered:
        key = f"{batch.key}:target"
        st.session_state[key] = batch.target.id if batch.target else ""
        st.radio(
            "An update adds these orders to the plant's, and keeps your edits and your diagram.",
            [*labels, ""],
            format_func=lambda plant_id: labels.get(plant_id, "Make a new plant"),
            key=key,
            on_change=choose,
            horizontal=True,
        )


def keep(batch: Batch, made: RecordedPlant, proposed: Update) -> None:
    """Save the plant and go to it, or else say why not."""
    data = batch.with_typed(proposed.scenario)
    try:
        plant = plants.keep(made, proposed._replace(scenario=data), batch.target)
    except ConflictError as error:
        st.warning(escape(f"Not updated: {error} just now. Try again, to keep their edits too."))
    except (ScenarioError, StoreError) as error:
        st.error(escape(f"The plant was not saved: {error}. Your files and answers stay here."))
    else:
        Batch.forget()
        open_plant(plant.id, data["analysis"])


def _relatives(batch: Batch) -> list[tuple[float, SavedPlant]]:
    """The saved plants with any of the files' assets, each with its share of them, most first."""
    ours = _assets_in(batch)
    shares = [(len(ours & plants.assets_in(p.source)), p) for p in imported_plants() if ours]
    return sorted(((n / len(ours), p) for n, p in shares if n), key=lambda pair: -pair[0])


def _assets_in(batch: Batch) -> set[str]:
    return batch.assets or (plants.assets_in(batch.made.record) if batch.made else set())
