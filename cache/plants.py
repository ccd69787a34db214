"""The folder of plants: a file each, replaced whole, so that no number of edits makes it grow."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from cache import files, records
from cache.home import StoreError, prepare, refuse_newer, stamped_format
from cache.records import PLANT, WITH_PLANTS, DamagedError, Record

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


class Plants:
    """Reading needs no lock. `on_change` is called after each write."""

    def __init__(self, home: Path, on_change: Callable[[], None]) -> None:
        self.folder = home / "plants"
        self._home, self._on_change = home, on_change
        self._heads: dict[str, tuple[object, PlantHead]] = {}

    def ids(self) -> list[str]:
        refuse_newer(stamped_format(self._home), self._home)
        return sorted(f.stem for f in self.folder.glob("*.parquet") if _ID.fullmatch(f.stem))

    def heads(self) -> list[PlantHead]:
        """One damaged file does not hide the others."""
        found = []
        for id_ in self.ids():
            with suppress(DamagedError):
                found.append(self.head(id_))
        return list(filter(None, found))

    def head(self, id_: str) -> PlantHead | None:
        try:
            status = self.file(id_).stat()
        except (FileNotFoundError, NotADirectoryError):
            return None
        version = status.st_ino, status.st_mtime_ns, status.st_size
        if id_ not in self._heads or self._heads[id_][0] != version:
            if not (row := self.read(id_, list(PlantHead._fields))):
                return None
            self._heads[id_] = version, PlantHead(**row)
        return self._heads[id_][1]

    def read(self, id_: str, columns: list[str] | None = None) -> Record | None:
        refuse_newer(stamped_format(self._home), self._home)
        try:
            rows = records.read_columns(self.file(id_), columns, WITH_PLANTS).to_pylist()
        except (FileNotFoundError, NotADirectoryError):
            return None
        if len(rows) != 1 or rows[0]["id"] != id_:
            raise DamagedError
        return rows[0]

    def change(self, id_: str, edit: Callable[[Record | None], Record]) -> Record:
        """Replace a plant with what `edit` makes of it, while nobody else can."""
        with self.locked():
            before = self.read(id_)
            if (after := edit(before)) == before:
                return after
            self.write(after)
        self._on_change()
        return after

    @contextmanager
    def locked(self) -> Iterator[None]:
        prepare(self._home, self.folder)
        with files.taking_turns(self._home / "plants.lock", _PATIENCE_SECONDS):
            yield

    def write(self, plant: Record) -> None:
        """Only while `locked`."""
        table = pa.Table.from_pylist([{**plant, "kind": PLANT}], WITH_PLANTS)
        records.write(self.file(plant["id"]), [table], WITH_PLANTS)
        self._heads.pop(plant["id"], None)
        files.remove_abandoned(self.folder)

    def file(self, id_: str) -> Path:
        if not is_id(id_):
            raise StoreError(f"{id_[:40]!r} is not the id of a plant")
        return self.folder / f"{id_}.parquet"


def is_id(text: str) -> bool:
    return bool(_ID.fullmatch(text))
