"""The whole store as one file, and back."""

import json
from pathlib import Path

import pyarrow as pa

from cache import files, records
from cache.files import explaining
from cache.home import StoreError
from cache.order_files import id_for, orders_id_of
from cache.plants import PlantHead, is_id, new_id
from cache.records import PLANT, SCHEMA, WITH_ORDERS, WITH_PLANTS, DamagedError, Head, Record
from cache.run_log import RunLog
from cache.upkeep.checking import check_files
from cache.upkeep.purging import purged

_JSON_COLUMNS = ("scenario", "settings", "source")


def export(log: RunLog, file: Path, *, overwrite: bool) -> list[str]:
    """Write every record to `file`, and keep those that only it had. Returns what was amiss."""
    with explaining(f"write {file}"), log.troubles.collected() as faults:
        _refuse_target(log, file, overwrite)
        check_files(log)
        kept = _only_in(file, log) if file.exists() else []
        plants = [plant for id_ in log.plants.ids() if (plant := log.plants.read(id_))]
        rows = ({**plant, "orders": log.plants.orders.read(plant)} for plant in plants)
        extra = [pa.Table.from_pylist([row], WITH_ORDERS) for row in rows] + kept
        schema = _oldest_format_for(extra)
        log.journal.export(file, [_narrow(table, schema) for table in extra], schema)
    if count := sum(map(len, kept)):
        faults.append(
            f"{file} held records that {log.folder} lacks ({count:,}), and still holds them. "
            "Check $OVERHAUL_HOME, or get them back with: overhaul runs import"
        )
    return faults


def restore(log: RunLog, file: Path) -> None:
    """Add what the store lacks, or nothing if the file is damaged."""
    try:
        with explaining(f"read {file}"):
            heads = records.read_heads(file, WITH_ORDERS)
            rows = [row for row, head in enumerate(heads) if head.kind == PLANT]
            plants = [
                _sound(p) for t in records.read(file, rows, WITH_ORDERS) for p in t.to_pylist()
            ]
        with log.entries("write to") as entries:
            new = [r for r, h in enumerate(heads) if h.kind != PLANT and not entries.holds(h)]
            if new:
                log.journal.write(map(_narrow, records.read(file, new, WITH_ORDERS)))
    except DamagedError:
        raise StoreError(f"{file} is damaged, or is not an export of Overhaul's runs") from None
    with explaining(f"write to {log.folder}"):
        for plant in sorted(plants, key=lambda plant: plant["written_at"]):
            _merge(log, plant)
    log.follow_change()


def _refuse_target(log: RunLog, file: Path, overwrite: bool) -> None:
    file.parent.stat()
    own = log.journal.folder, log.plants.folder, log.plants.orders.folder
    if file.exists() and not file.is_file():
        raise StoreError(f"cannot write {file}: it is not a file")
    if file.resolve().parent in map(Path.resolve, own):
        raise StoreError(f"cannot write {file}: that folder is Overhaul's own")
    if file.exists() and (not overwrite or file.resolve() == log.database.resolve()):
        hint = "" if overwrite else ", or add --force"
        raise StoreError(f"{file} exists already; choose another name{hint}")


def _only_in(file: Path, log: RunLog) -> list[pa.Table]:
    """The records of an earlier backup that the store neither holds nor purged.

    That includes a plant whose orders the store has lost.
    """
    erased, plants = purged(log.folder), {head.id: head for head in log.plants.heads()}
    held = log.plants.orders.ids() | {None}
    bereft = {id_ for id_ in plants if orders_id_of(log.plants.read(id_)) not in held}
    with log.entries("read") as entries:

        def is_lacking(head: Head) -> bool:
            if head.written_at <= erased.get(head.id, -1):
                return False
            if head.kind == PLANT:
                return (
                    head.id not in plants
                    or plants[head.id].written_at < head.written_at
                    or head.id in bereft
                )
            return not entries.holds(head)

        try:
            heads = records.read_heads(file, WITH_ORDERS)
            rows = [row for row, head in enumerate(heads) if is_lacking(head)]
            return list(records.read(file, rows, WITH_ORDERS))
        except DamagedError:
            blocks = records.salvage(file, WITH_ORDERS)
            sound = [t.filter(list(map(is_lacking, records.heads_of(t)))) for t in blocks]
    if file.stat().st_size:
        kept = files.set_aside(file)
        log.troubles.report(f"{file} was damaged, or was no backup. It is kept as {kept}.")
    return sound


def _merge(log: RunLog, theirs: Record) -> None:
    """The later revision wins. The other may hold edits of its own, so it is kept too."""
    with log.plants.locked():
        ours = log.plants.read(theirs["id"])
        is_behind = ours and ours["written_at"] >= theirs["written_at"]
        if theirs.get("orders") and (not is_behind or orders_id_of(ours) == orders_id_of(theirs)):
            log.plants.orders.write(theirs["orders"])
        if is_behind:
            return
        if ours and any(ours[column] != theirs[column] for column in _JSON_COLUMNS):
            log.plants.write({**ours, "id": (kept := new_id()), "deleted": True})
            log.troubles.report(
                f"The backup has a later revision of the plant {ours['name']!r}. "
                f"To get back the one that it replaced: overhaul plants restore {kept}"
            )
        # A higher revision, so that whoever has the plant open is told.
        revision = max(theirs["revision"], ours["revision"] + 1 if ours else 0)
        log.plants.write({**theirs, "revision": revision})


def _sound(plant: Record) -> Record:
    try:
        data, settings, _ = (json.loads(plant[column]) for column in _JSON_COLUMNS)
    except (KeyError, TypeError, ValueError, RecursionError):
        raise DamagedError from None
    is_whole = all(plant[column] is not None for column in PlantHead._fields)
    if not (is_whole and is_id(plant["id"]) and type(data) is type(settings) is dict):
        raise DamagedError
    if plant.get("orders") and id_for(plant["orders"]) != orders_id_of(plant):
        raise DamagedError
    return plant


def _oldest_format_for(tables: list[pa.Table]) -> pa.Schema:
    """So that an earlier release can restore any backup that it would restore whole."""
    if any("orders" in t.schema.names and t["orders"].null_count < len(t) for t in tables):
        return WITH_ORDERS
    return WITH_PLANTS if any(PLANT in t["kind"].to_pylist() for t in tables) else SCHEMA


def _narrow(table: pa.Table, schema: pa.Schema = SCHEMA) -> pa.Table:
    return table.select([name for name in schema.names if name in table.schema.names])
