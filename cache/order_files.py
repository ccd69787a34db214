"""The folder of plants' work orders: Parquet files that never change, each named by its checksum.

A plant is saved at every edit, so it holds only that name, in its source. Orders are written
before the plant that names them, and removed only after no plant does: a kill loses nothing.
"""

import hashlib
import json
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from cache import files
from cache.home import prepare
from cache.records import Record
from cache.sql.schema import ORDER_COLUMNS, ORDERS_KEY
from cache.troubles import Troubles

_ID = re.compile(r"[0-9a-f]{32}")
_TYPES = {"VARCHAR": "string", "TIMESTAMP": "timestamp[ms]", "DOUBLE": "double", "BIGINT": "int64"}


class OrderFiles:
    """Write and remove only while the plants are locked."""

    def __init__(self, home: Path, troubles: Troubles) -> None:
        self.folder = home / "orders"
        self._home, self._troubles = home, troubles

    def file(self, id_: str) -> Path:
        return self.folder / f"{id_}.parquet"

    def read(self, plant: Record) -> bytes | None:
        """None if the plant has no orders, or their file is missing or damaged."""
        if not (id_ := orders_id_of(plant)):
            return None
        outcome = "missing"
        with suppress(FileNotFoundError, NotADirectoryError):
            if id_for(content := self.file(id_).read_bytes()) == id_:
                return content
            outcome = "damaged"
            with suppress(OSError):
                outcome += f", and were set aside as {files.set_aside(self.file(id_))}"
        self._troubles.report(
            f"The work orders of {plant['name']!r} are {outcome}. Import a backup, or load its "
            "exports again."
        )
        return None

    def write(self, content: bytes) -> None:
        prepare(self._home, self.folder)
        with files.writing(self.file(id_for(content))) as stream:
            stream.write(content)
        files.remove_abandoned(self.folder)

    def ids(self) -> set[str]:
        return {file.stem for file in self.folder.glob("*.parquet") if _ID.fullmatch(file.stem)}

    def remove(self, ids: Collection[str]) -> None:
        for id_ in ids:
            self.file(id_).unlink(missing_ok=True)

    def ensure_a_file(self) -> None:
        """A view over no files at all is an error, and so is a column that no file has."""
        if not (empty := self.folder / "none.parquet").exists():
            prepare(self._home, self.folder)
            schema = pa.schema((name, _TYPES[kind]) for name, kind in ORDER_COLUMNS.items())
            with files.writing(empty) as stream:
                pq.write_table(schema.empty_table(), stream)


def id_for(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def orders_id_of(plant: Record | None) -> str | None:
    if not plant or ORDERS_KEY not in (plant.get("source") or ""):
        return None
    source = json.loads(plant["source"])
    id_ = source.get(ORDERS_KEY) if isinstance(source, dict) else None
    return id_ if isinstance(id_, str) and _ID.fullmatch(id_) else None
