"""Saved plants: work in progress, which need not be a valid scenario yet.

    plant = create({"analysis": "availability", "name": "North works", "system": {...}})
    plant = save(plant.id, plant.revision, plant.data | {"currency": "EUR"})

Saving from any revision but the latest raises `ConflictError`, so that nobody overwrites a change
that they have not seen. An unknown id raises `ScenarioError`, and a failing store `StoreError`.
"""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from analytics.errors import ScenarioError, quoted
from analytics.history.run_records import plain_or_text
from analytics.history.saved_runs import MAX_NAME, check_text
from analytics.history.store import run_log
from analytics.paths import value_at
from analytics.units import counted
from cache.files import explaining
from cache.home import StoreError
from cache.order_files import id_for
from cache.plants import PlantHead, Plants, is_id, new_id
from cache.records import Record, now
from cache.sql.schema import ORDERS_KEY

Settings = Mapping[str, Mapping[str, Any]]
"""For each analysis, its inputs other than the system, the name and the units."""

_UNCHANGED: Any = object()


class ConflictError(StoreError):
    """The plant was changed elsewhere since the revision that an edit started from."""


@dataclass(frozen=True, kw_only=True)
class ListedPlant:
    """`name` is the one in its scenario. `size` is in words, as in "12 components"."""

    id: str
    name: str
    revision: int
    created_at: datetime
    updated_at: datetime
    size: str
    deleted: bool


@dataclass(frozen=True, kw_only=True)
class SavedPlant(ListedPlant):
    """`source` is any JSON that says where the plant came from. It also names its orders."""

    data: dict[str, Any]
    settings: dict[str, dict[str, Any]]
    source: Any


def create(
    data: Mapping[str, Any],
    source: Any = None,
    *,
    settings: Settings | None = None,
    orders: bytes | None = None,
) -> ListedPlant:
    """`orders` are a Parquet file, which needs a dict as the `source`. A copy of that shares it."""
    moment = now()
    plant = {
        "id": new_id(),
        "created_at": moment,
        "written_at": moment,
        "revision": 1,
        "deleted": False,
        **_columns(data, settings or {}, _naming(source, orders)),
    }
    with _plants("write to") as plants:
        plants.change(plant["id"], lambda _: plant, orders)
    return ListedPlant(**_listed(plant))


def load(plant_id: str) -> SavedPlant:
    """The latest revision, even of a deleted plant."""
    with _plants("read", plant_id) as plants:
        plant = _known(plants.read(plant_id), plant_id)
    return SavedPlant(
        **_listed(plant),
        data=json.loads(plant["scenario"]),
        settings=json.loads(plant["settings"]),
        source=json.loads(plant["source"]),
    )


def describe(plant_id: str) -> ListedPlant:
    """Quicker than `load`, for seeing whether a plant has changed."""
    with _plants("read", plant_id) as plants:
        head = plants.head(plant_id)
    return ListedPlant(**_listed(_known(head._asdict() if head else None, plant_id)))


def listing(*, deleted: bool = False) -> list[ListedPlant]:
    """The last changed comes first. `deleted` lists those that can be restored."""
    with _plants("read") as plants:
        heads = sorted(plants.heads(), key=lambda head: -head.written_at)
    return [ListedPlant(**_listed(head._asdict())) for head in heads if head.deleted == deleted]


def save(
    plant_id: str,
    revision: int,
    data: Mapping[str, Any],
    *,
    settings: Settings | None = None,
    source: Any = _UNCHANGED,
    orders: bytes | None = None,
) -> ListedPlant:
    """Follow `revision` with a new one. Settings and a source that are not given are kept."""
    columns = _columns(data, settings, _naming(source, orders)) | {"deleted": False}
    return _change(plant_id, revision, columns, orders)


def orders_of(plant: SavedPlant) -> bytes | None:
    """None if it has kept none. If they are lost, `store.troubles` says so too."""
    with _plants("read", plant.id) as plants:
        return plants.orders.read({"name": plant.name, "source": _json(plant.source)})


def has_orders(plant: SavedPlant) -> bool:
    return isinstance(plant.source, dict) and ORDERS_KEY in plant.source


def rename(plant_id: str, name: str) -> ListedPlant:
    check_text(name, "name", MAX_NAME)
    plant = load(plant_id)
    return _change(plant_id, plant.revision, _columns(plant.data | {"name": name}))


def delete(plant_id: str) -> ListedPlant:
    """Hide a plant until it is restored or saved again. Its runs stay."""
    return _change(plant_id, None, {"deleted": True})


def restore(plant_id: str) -> ListedPlant:
    return _change(plant_id, None, {"deleted": False})


def add_run(plant_id: str, run_id: str) -> None:
    """Note that a saved run is of this plant: `saved_runs.listing(plant=...)` then finds it."""
    with suppress(StoreError):  # the run's own warning says that the store cannot be written
        run_log().link(run_id, plant_id)


def run_counts() -> Counter[str]:
    """How many saved runs each plant has, by its id."""
    runs = run_log().search(lambda entry: bool(entry.plants) and not entry.deleted)
    return Counter(plant_id for run in runs for plant_id in run.plants)


def _naming(source: Any, orders: bytes | None) -> Any:
    return source | {ORDERS_KEY: id_for(orders)} if orders else source


def _change(
    plant_id: str, revision: int | None, columns: Record, orders: bytes | None = None
) -> ListedPlant:
    def edit(found: Record | None) -> Record:
        plant = _known(found, plant_id)
        if revision not in (None, plant["revision"]):
            raise ConflictError(f"{quoted.repr(plant['name'])} was changed by someone else")
        if all(plant[column] == value for column, value in columns.items()):
            return plant
        moment = max(now(), plant["written_at"] + 1)  # even if the clock has been put back
        return {**plant, **columns, "revision": plant["revision"] + 1, "written_at": moment}

    with _plants("write to", plant_id) as plants:
        return ListedPlant(**_listed(plants.change(plant_id, edit, orders)))


def _columns(
    data: Mapping[str, Any], settings: Settings | None = None, source: Any = _UNCHANGED
) -> dict[str, Any]:
    components = value_at(data, ("system", "components"))
    columns = {
        "name": str(data.get("name") or "")[:MAX_NAME].encode(errors="replace").decode(),
        "summary": counted(len(components) if isinstance(components, Mapping) else 0, "component"),
        "scenario": _json(data),
    }
    if settings is not None:
        columns["settings"] = _json(settings)
    if source is not _UNCHANGED:
        columns["source"] = _json(source)
    return columns


def _json(data: object) -> str:
    """Unlike a scenario's JSON this refuses nothing, not even an infinite number."""
    return json.dumps(data, separators=(",", ":"), default=plain_or_text)


def _listed(plant: Record) -> dict[str, Any]:
    head = PlantHead.of(plant)
    return {
        "id": head.id,
        "name": head.name,
        "revision": head.revision,
        "created_at": datetime.fromtimestamp(head.created_at / 1e6, UTC),
        "updated_at": datetime.fromtimestamp(head.written_at / 1e6, UTC),
        "size": head.summary,
        "deleted": head.deleted,
    }


@contextmanager
def _plants(action: str, plant_id: str | None = None) -> Iterator[Plants]:
    if plant_id is not None and not is_id(plant_id):
        _known(None, plant_id)
    log = run_log()
    with explaining(f"{action} {log.plants.folder}"):
        if plant_id is None:
            log.plants.heads()  # finds any damage, for the next step to mend
        elif not log.plants.head(plant_id):
            log.recover()
        log.recover_if_needed()
        yield log.plants


def _known(plant: Record | None, plant_id: str) -> Record:
    if plant is None:
        raise ScenarioError(f"{quoted.repr(plant_id)} is not among the plants saved here", "plant")
    return plant
