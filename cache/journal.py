"""The folder of record files, and the present state of every run that they add up to.

Files never change, so each is read once and a look at the folder is enough to catch up.
"""

import math
import os
import threading
import time
import uuid
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

import pyarrow as pa

from cache import files, records
from cache.entries import Entries
from cache.home import StoreError, prepare, refuse_newer, stamped_format
from cache.records import DamagedError, Head
from cache.troubles import Troubles

T = TypeVar("T")

_FAN_IN = 16
_CROWD = 256
_LARGEST_TIER = 3  # files of 16³ records or more are left alone
_LARGE_RECORD_BYTES = 250_000
_ATTEMPTS = 20


class Journal:
    """Hold `lock` while using `entries`."""

    def __init__(self, home: Path) -> None:
        self.folder = home / "runs"
        self.lock = threading.RLock()
        self.entries = Entries()
        self.troubles = Troubles()
        self._home = home
        self._heads: dict[str, list[Head]] = {}
        # The sound parts of damaged files that could not be set aside, and why not.
        self._salvaged: dict[str, tuple[pa.Table, str]] = {}

    def refresh(self) -> Entries:
        """Catch up with what other processes have written."""
        with self.lock:
            refuse_newer(stamped_format(self._home), self._home)
            for _ in range(_ATTEMPTS):
                if (names := self._names()) == self._heads.keys():
                    break
                with suppress(FileNotFoundError):  # merged into another since we looked
                    self._load(names)
            return self.entries

    def contents(self) -> dict[str, list[Head]]:
        """What each file holds."""
        with self.lock:
            self.refresh()
            return dict(self._heads)

    def append(self, rows: Sequence[Mapping[str, Any]]) -> None:
        """Write records as one file: all of them are kept, or none."""
        table = pa.Table.from_pylist(rows, records.SCHEMA)
        name = self.write([table])
        with self.lock:
            if name not in self._heads:
                self._heads[name] = records.heads_of(table)
                self.entries.add(name, self._heads[name])

    def write(self, tables: Iterable[pa.Table]) -> str:
        prepare(self._home, self.folder)
        name = f"{time.time_ns() // 1_000:x}-{uuid.uuid4().hex[:12]}.parquet"
        records.write(self.folder / name, tables)
        return name

    def read(self, ids: Collection[str]) -> pa.Table:
        """Every record about `ids`."""

        def attempt() -> pa.Table:
            rows = defaultdict(list)
            with self.lock:
                entries = self.refresh()
                for name, row in (place for id_ in ids for place in entries.places(id_)):
                    rows[name].append(row)
            tables = [table for name in rows for table in self._blocks(name, rows[name])]
            return pa.concat_tables(tables or [records.SCHEMA.empty_table()])

        return self._retrying(attempt)

    def sound_files(self) -> list[Path]:
        return [self.folder / name for name in sorted(self.contents().keys() - self._salvaged)]

    def check(self) -> None:
        """Read everything, so that whatever is damaged gets set aside."""
        self._retrying(lambda: sum(map(len, self._distinct(self.contents()))))
        for name in self._salvaged.keys() & self.contents():
            self.troubles.report(self._salvaged[name][1])

    def export(self, file: Path, extra: Sequence[pa.Table], schema: pa.Schema) -> None:
        self._retrying(
            lambda: records.write(file, chain(self._distinct(self.contents()), extra), schema)
        )

    def erase(self, ids: Collection[str]) -> None:
        """Write every file that has a record of `ids` again, without those."""
        with self.lock:
            for name, heads in self.contents().items():
                kept = [row for row, head in enumerate(heads) if head.id not in ids]
                if len(kept) < len(heads):
                    if kept:
                        self.write(self._blocks(name, kept))
                    (self.folder / name).unlink()

    def compact(self, names: Collection[str], *, if_crowded: bool = False) -> dict[str, list[str]]:
        """Merge files of like size among `names`. Returns each new file's sources.

        A file goes only once its records are safely in another, so a kill loses nothing.
        """
        contents, tiers, merged = self.contents(), defaultdict(list), {}
        for name in sorted((contents.keys() & names) - self._salvaged.keys()):
            count = max(1, len(contents[name]))
            tier = int(math.log(count + 0.5, _FAN_IN))
            size = (self.folder / name).stat().st_size
            if tier < _LARGEST_TIER and size < count * _LARGE_RECORD_BYTES:
                tiers[tier].append(name)
        for sources in tiers.values():
            if len(sources) >= (_CROWD if if_crowded else _FAN_IN):
                with suppress(FileNotFoundError):
                    merged[self.write(self._distinct({n: contents[n] for n in sources}))] = sources
                    for name in sources:
                        (self.folder / name).unlink(missing_ok=True)
                files.remove_abandoned(self.folder)
        return merged

    def _names(self) -> set[str]:
        try:
            names = os.listdir(self.folder)  # noqa: PTH208 - on every save, and much quicker
        except (FileNotFoundError, NotADirectoryError):
            return set()
        return {name for name in names if name.endswith(".parquet") and name[0] != "."}

    def _load(self, names: set[str]) -> None:
        new = {}
        for name in sorted(names - self._heads.keys()):
            if name not in self._salvaged:
                try:
                    new[name] = records.read_heads(self.folder / name)
                except (DamagedError, PermissionError):
                    self._rescue(name)
            if name in self._salvaged:
                new[name] = records.heads_of(self._salvaged[name][0])
        gone = {name: self._heads.pop(name) for name in self._heads.keys() - names}
        self._heads |= new
        for name, heads in new.items():
            self.entries.add(name, heads)
        for name, heads in gone.items():
            self.troubles.may_have_lost |= self.entries.remove(name, heads)

    def _distinct(self, contents: Mapping[str, list[Head]]) -> Iterator[pa.Table]:
        seen: set[tuple[str, int, str]] = set()
        for name, heads in sorted(contents.items()):
            fresh = {head.key: row for row, head in enumerate(heads) if head.key not in seen}
            seen.update(fresh)
            yield from self._blocks(name, fresh.values())

    def _blocks(self, name: str, rows: Iterable[int]) -> Iterator[pa.Table]:
        if name in self._salvaged:
            yield self._salvaged[name][0].take(pa.array(list(rows), pa.int64()))
            return
        try:
            yield from records.read(self.folder / name, rows)
        except DamagedError:
            self._rescue(name)
            raise FileNotFoundError(name) from None

    def _rescue(self, name: str) -> None:
        """On a read-only or full disk the file has to stay, and its sound parts stay in memory."""
        file, sound = self.folder / name, []
        try:
            if sound := records.salvage(file):
                self.write(sound)
            fault = (
                f"A file of saved runs was damaged. It was set aside as {files.set_aside(file)}."
            )
        except FileNotFoundError:
            raise
        except OSError as error:
            fault = (
                f"{file} cannot be read, nor set aside ({files.cause_of(error)}). "
                "Some saved runs may be missing."
            )
            with self.lock:
                self.entries.remove(name, self._heads.pop(name, []))
                table = pa.concat_tables(sound or [records.SCHEMA.empty_table()])
                self._salvaged[name] = table, fault
        self.troubles.may_have_lost = True
        self.troubles.report(fault)

    def _retrying(self, attempt: Callable[[], T]) -> T:
        for _ in range(_ATTEMPTS):
            with suppress(FileNotFoundError):  # merged into another since we looked
                return attempt()
        raise StoreError(f"the files in {self.folder} keep changing; try again")


def written_at(name: str) -> int:
    """When `Journal.write` made a file, or 0 if its name is not one of ours."""
    with suppress(ValueError):
        return int(name.partition("-")[0], 16)
    return 0
