"""What the records add up to: for each run or group, its first record with later edits applied.

`schema.py` states the same rule in SQL.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from cache.records import EDIT, GROUP, Head

Place = tuple[str, int]
"""A record's file and row."""


class Entry(NamedTuple):
    """A run, or a group if it has `members`. Times are microseconds since 1970."""

    id: str
    created_at: int
    changed_at: int
    name: str
    note: str
    analysis: str
    summary: str
    members: list[str]
    is_group: bool
    deleted: bool
    listed: bool

    @property
    def text(self) -> str:
        """What a search looks in."""
        return f"{self.name} {self.note} {self.analysis} {self.summary} {self.id}".casefold()


class Entries:
    def __init__(self) -> None:
        self._records: dict[str, dict[Place, Head]] = {}
        self._entries: dict[str, Entry] = {}
        self._is_in_order = True

    def add(self, file: str, heads: Iterable[Head]) -> None:
        for row, head in enumerate(heads):
            self._records.setdefault(head.id, {})[file, row] = head
            self._settle(head.id)

    def remove(self, file: str, heads: Iterable[Head]) -> None:
        for row, head in enumerate(heads):
            del self._records[head.id][file, row]
            self._settle(head.id)

    def get(self, id_: str) -> Entry | None:
        return self._entries.get(id_)

    def places(self, id_: str) -> Iterable[Place]:
        return self._records.get(id_, {}).keys()

    def holds(self, head: Head) -> bool:
        return any(head.key == known.key for known in self._records.get(head.id, {}).values())

    def newest_first(self) -> Iterator[Entry]:
        if not self._is_in_order:
            ordered = sorted(self._entries.values(), key=lambda entry: entry.created_at)
            self._entries, self._is_in_order = {entry.id: entry for entry in ordered}, True
        return reversed(self._entries.values())

    def _settle(self, id_: str) -> None:
        before, entry = self._entries.get(id_), _fold(self._records[id_].values())
        if entry is None:
            self._entries.pop(id_, None)
            return
        if before:
            self._is_in_order &= before.created_at == entry.created_at
        elif self._entries:
            self._is_in_order &= (
                next(reversed(self._entries.values())).created_at <= entry.created_at
            )
        self._entries[id_] = entry


def _fold(heads: Iterable[Head]) -> Entry | None:
    in_order = sorted(heads, key=lambda head: head.written_at)
    first = next((head for head in in_order if head.kind != EDIT), None)
    if first is None:
        return None
    name, note, deleted, listed = first.name or "", "", False, False
    for head in in_order:
        listed = listed or bool(head.listed)
        if head.kind == EDIT:
            name = name if head.name is None else head.name
            note = note if head.note is None else head.note
            deleted = deleted if head.deleted is None else head.deleted
    return Entry(
        first.id,
        first.written_at,
        in_order[-1].written_at,
        name,
        note,
        first.analysis or "",
        first.summary or "",
        first.members or [],
        first.kind == GROUP,
        deleted,
        listed,
    )
