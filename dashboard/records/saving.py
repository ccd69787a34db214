"""Keep a reading as a new plant, or as the update of a saved one."""

from contextlib import suppress
from typing import Any

import streamlit as st

from analytics import ScenarioError
from analytics.history import saved_plants
from analytics.history.saved_plants import ConflictError, SavedPlant
from analytics.records.plant.costs import about_costs
from analytics.whole_plant import Plant, Update, update
from cache.home import StoreError
from dashboard.navigation import open_plant
from dashboard.outputs.markup import escape
from dashboard.page.draft import common_part, own_part
from dashboard.records.batch import Batch

_MOST_SEARCHED, _MOST_OFFERED = 50, 4
_SAME_PLANT = 0.5
"""With this share of their assets in common, updating is the first choice."""


def imported_plants() -> list[SavedPlant]:
    """The latest of those that were made from records."""
    plants = []
    with suppress(ScenarioError, StoreError):  # keeping the plant will say what is wrong
        for listed in saved_plants.listing()[:_MOST_SEARCHED]:
            plant = saved_plants.load(listed.id)
            plants += [plant] * (isinstance(plant.source, dict) and "scenario" in plant.source)
    return plants


def find_relatives(batch: Batch, made: Plant) -> None:
    """The saved plants that share assets with the reading, the most alike first."""
    ours = _assets(made.source)
    shares = [
        (len(ours & theirs) / len(ours | theirs), plant)
        for plant in imported_plants()
        if ours & (theirs := _assets(plant.source))
    ]
    shares.sort(key=lambda pair: -pair[0])
    batch.relatives = [plant for _, plant in shares[:_MOST_OFFERED]]
    batch.target = shares[0][1] if shares and shares[0][0] >= _SAME_PLANT else None


def choose_target(batch: Batch) -> None:
    def choose() -> None:
        batch.target = plants.get(st.session_state[key])

    plants, key = {plant.id: plant for plant in batch.relatives or ()}, f"{batch.key}:target"
    labels = {
        plant.id: escape(f"Update {plant.name} (changed {plant.updated_at:%d %b %Y, %H:%M} UTC)")
        for plant in plants.values()
    }
    if plants:
        st.session_state[key] = batch.target.id if batch.target else ""
        st.radio(
            "A saved plant has some of these assets. An update keeps your edits and your diagram.",
            [*plants, ""],
            format_func=lambda plant_id: labels.get(plant_id, "Make a new plant"),
            key=key,
            on_change=choose,
            horizontal=True,
        )


def proposal(batch: Batch, made: Plant) -> Update:
    """What keeping would save. A saved plant is taken as it is now, so that no edit is lost."""
    if not batch.target:
        return Update(made.scenario, made.source, [])
    plant = batch.target = saved_plants.load(batch.target.id)
    settings = _settings(plant).get(made.scenario["analysis"], own_part(made.scenario))
    return update(settings | common_part(plant.data), plant.source, made)


def lasting_notes(made: Plant) -> list[str]:
    """Without those about missing costs, which the user may give at any moment."""
    gaps = about_costs(made.scenario["system"]["components"], made.source["service_times"])
    return [note for note in made.notes if note not in gaps]


def keep(batch: Batch, made: Plant, proposed: Update) -> None:
    """Save the plant and go to it, or else say why not."""
    data = batch.with_typed(proposed.scenario, made)
    told = {"summary": made.summary, "notes": lasting_notes(made), "changes": proposed.changes}
    source = proposed.source | told
    try:
        if old := batch.target:
            settings = _settings(old) | {data["analysis"]: own_part(data)}
            plant = saved_plants.save(old.id, old.revision, data, settings=settings, source=source)
        else:
            plant = saved_plants.create(data, source)
    except ConflictError as error:
        st.warning(escape(f"Not updated: {error} just now. Try again, to keep their edits too."))
    except (ScenarioError, StoreError) as error:
        st.error(escape(f"The plant was not saved: {error}. Your files and answers stay here."))
    else:
        Batch.forget()
        open_plant(plant.id, data["analysis"])


def _settings(plant: SavedPlant) -> dict[str, dict[str, Any]]:
    return plant.settings | {plant.data.get("analysis", "availability"): own_part(plant.data)}


def _assets(source: dict[str, Any]) -> set[str]:
    """Where an asset has several parts, a unit's tag is the asset's name and then the part's."""
    return {
        tag.removesuffix(f" {name}").casefold()
        for name, part in source["scenario"]["system"]["components"].items()
        for tag in part.get("tags", ())
    }
