"""The folder of plants: a file each, replaced whole, so that no number of edits makes it grow."""

import re
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from cache import files, records
from cache.home import StoreError, prepare, refuse_newer, stamped_format
from cache.order_files import OrderFiles, orders_id_of
from cache.records import PLANT, WITH_PLANTS, DamagedError, Record
from cache.troubles import Troubles

_ID = re.compile(r"[0-9a-f]{16}")
_PATIENCE_SECONDS = 15


class PlantHead(NamedTuple):
    """The columns of a plant that are small enough to keep in memory."""

    id: str
    created_at: int
    written_at: int
    revision: int
    name: str
    summary: str
    deleted: bool

    @classmethod
    def of(cls, plant: Record) -> "PlantHead":
        return cls._make(plant[column] for column in cls._fields)


class Plants:
    """Reading needs no lock. `on_change` is called after each write."""

    def __init__(self, home: Path, troubles: Troubles, on_change: Callable[[], None]) -> None:
        self.folder = home / "plants"
        self.orders = OrderFiles(home, troubles)
        self._home, self._troubles, self._on_change = home, troubles, on_change
        self._heads: dict[str, tuple[object, PlantHead]] = {}

    def ids(self) -> list[str]:
        refuse_newer(stamped_format(self._home), self._home)
        return sorted(f.stem for f in self.folder.glob("*.parquet") if _ID.fullmatch(f.stem))

    def heads(self) -> list[PlantHead]:
        return list(filter(None, map(self.head, self.ids())))

    def head(self, id_: str) -> PlantHead | None:
        """A file is read only when it has changed."""
        version = self._version(id_)
        if (known := self._heads.get(id_)) and known[0] == version:
            return known[1]
        if not (plant := self.read(id_)):
            return None
        self._heads[id_] = version, PlantHead.of(plant)
        return PlantHead.of(plant)

    def read(self, id_: str) -> Record | None:
        """None if there is no such plant, or its file is damaged."""
        refuse_newer(stamped_format(self._home), self._home)
        try:
            rows = [
                r for t in records.read(self.file(id_), None, WITH_PLANTS) for r in t.to_pylist()
            ]
            if [(row["id"], row["kind"]) for row in rows] == [(id_, PLANT)]:
                return rows[0]
        except (FileNotFoundError, NotADirectoryError):
            return None
        except DamagedError:
            pass
        self._set_aside(id_)
        return None

    def change(
        self, id_: str, edit: Callable[[Record | None], Record], orders: bytes | None = None
    ) -> Record:
        """Replace a plant with what `edit` makes of it, while nobody else can.

        `orders` are those that its new source names.
        """
        with self.locked():
            before = self.read(id_)
            after = edit(before)
            try:
                if orders:
                    self.orders.write(orders)
                if after == before:
                    return after
                self.write(after)
            finally:
                if before is None or before["source"] != after["source"]:
                    with suppress(OSError):  # what is left over goes at the next purge
                        self.drop_orders(set(filter(None, map(orders_id_of, (before, after)))))
        self._on_change()
        return after

    def drop_orders(self, ids: set[str]) -> None:
        """Remove those of these that no plant names. Only while `locked`."""
        if ids:
            self.orders.remove(ids - {orders_id_of(self.read(id_)) for id_ in self.ids()})

    @contextmanager
    def locked(self) -> Iterator[None]:
        prepare(self._home, self.folder)
        with files.taking_turns(self._home / "plants.lock", _PATIENCE_SECONDS):
            yield

    def write(self, plant: Record) -> None:
        """Only while `locked`."""
        table = pa.Table.from_pylist([{**plant, "kind": PLANT}], WITH_PLANTS)
        records.write(self.file(plant["id"]), [table], WITH_PLANTS)
        self._heads[plant["id"]] = self._version(plant["id"]), PlantHead.of(plant)
        files.remove_abandoned(self.folder)

    def file(self, id_: str) -> Path:
        if not is_id(id_):
            raise StoreError(f"{id_[:40]!r} is not the id of a plant")
        return self.folder / f"{id_}.parquet"

    def ensure_a_file(self) -> None:
        """A view over no files at all is an error."""
        self.orders.ensure_a_file()
        if not (empty := self.folder / "none.parquet").exists():
            prepare(self._home, self.folder)
            records.write(empty, [], WITH_PLANTS)

    def _version(self, id_: str) -> object:
        with suppress(FileNotFoundError, NotADirectoryError):
            status = self.file(id_).stat()
            return status.st_ino, status.st_mtime_ns, status.st_size
        return None

    def _set_aside(self, id_: str) -> None:
        try:
            outcome = f"It was set aside as {files.set_aside(self.file(id_))}"
        except OSError as error:
            outcome = f"{self.file(id_)} cannot be set aside ({files.cause_of(error)})"
        self._heads.pop(id_, None)
        self._troubles.may_have_lost = True
        self._troubles.report(f"The file of a saved plant was damaged. {outcome}.")


def new_id() -> str:
    return secrets.token_hex(8)


def is_id(text: str) -> bool:
    return bool(_ID.fullmatch(text))
