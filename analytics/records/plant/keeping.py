"""A plant from records among the saved plants: kept with its orders, and brought up to date."""

from collections.abc import Mapping
from typing import Any

from analytics.history import saved_plants
from analytics.history.saved_plants import ListedPlant, SavedPlant
from analytics.model import PLAN_INPUTS
from analytics.model.editing.settings import as_kept, plan_inputs, shared_with
from analytics.records.plant.building import RecordedPlant
from analytics.records.plant.costs import about_costs
from analytics.records.plant.sources import Source
from analytics.records.plant.updating import Update, with_edits_kept
from analytics.scenario import PLANT_INPUTS


def is_imported(plant: SavedPlant) -> bool:
    return isinstance(plant.source, dict) and isinstance(plant.source.get("scenario"), dict)


def source_of(plant: SavedPlant) -> Source:
    return Source.of(plant.source, saved_plants.orders_of(plant))


def proposal(made: RecordedPlant, plant: SavedPlant | None = None) -> Update:
    """What keeping `made` would save, as a new plant or as an update of this one."""
    if not plant:
        return Update(made.scenario, made.record, [])
    analysis = made.scenario["analysis"]
    own = _settings(plant).get(analysis, _own_part(made.scenario))
    if analysis == "calendar" and "preventive" in _settings(plant) and not own.keys() & PLAN_INPUTS:
        own = own | plan_inputs(_settings(plant)["preventive"])  # which its dates follow
    shared = {key: value for key, value in plant.data.items() if key in PLANT_INPUTS}
    return with_edits_kept(own | shared | {"analysis": analysis}, source_of(plant), made)


def keep(made: RecordedPlant, proposed: Update, plant: SavedPlant | None = None) -> ListedPlant:
    """The orders and the plant are saved together, or else the plant stays as it was."""
    data, ledger = proposed.scenario, made.contents.ledger
    told = {"summary": made.summary, "notes": lasting_notes(made), "changes": proposed.changes}
    source, orders = proposed.source | told, ledger.packed if ledger else None
    if not plant:
        return saved_plants.create(data, source, orders=orders)
    settings = _settings(plant)
    for own, fellows in proposed.source["split"].items():
        settings = {name: shared_with(inputs, fellows, own) for name, inputs in settings.items()}
    settings = as_kept(settings | {data["analysis"]: _own_part(data)})
    return saved_plants.save(
        plant.id, plant.revision, data, settings=settings, source=source, orders=orders
    )


def lasting_notes(made: RecordedPlant) -> list[str]:
    """Without those that the scenario itself tells: a missing cost, a cost gap, a caveat."""
    gaps = about_costs(made.scenario["system"]["components"])
    has_cost_gap = "cost_gap" in made.scenario["system"]
    told = [*gaps, *made.scenario["system"].get("caveats", ())]
    return [note for note in made.notes[1 if has_cost_gap else 0 :] if note not in told]


def _settings(plant: SavedPlant) -> dict[str, dict[str, Any]]:
    return plant.settings | {plant.data.get("analysis", "availability"): _own_part(plant.data)}


def _own_part(data: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if key not in PLANT_INPUTS}
