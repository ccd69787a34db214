"""What the records add up to: for each run or group, its first record with later edits applied.

`schema.py` states the same rule in SQL.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from cache.records import EDIT, GROUP, Head, Record, now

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
    is_named: bool
    """Somebody gave it a name or a note, even the name that it had."""
    plants: frozenset[str]

    @property
    def text(self) -> str:
        """What a search looks in."""
        return f"{self.name} {self.note} {self.analysis} {self.summary} {self.id}".casefold()


class Entries:
    """An entry is worked out only when it is asked for, so a long history loads quickly."""

    def __init__(self) -> None:
        self._records: dict[str, dict[Place, Head]] = {}
        self._entries: dict[str, Entry | None] = {}
        self._history: list[tuple[int, str]] = []  # when each run and group was written
        self._is_in_order = True

    def add(self, file: str, heads: Iterable[Head]) -> None:
        history = self._history
        for row, head in enumerate(heads):
            if head.kind != EDIT and not self.holds(head):
                moment = (head.written_at, head.id)
                self._is_in_order &= not history or history[-1] < moment
                history.append(moment)
            self._records.setdefault(head.id, {})[file, row] = head
            self._entries.pop(head.id, None)

    def remove(self, file: str, heads: Iterable[Head]) -> bool:
        """True if that took away a record that no other file holds."""
        lost, is_poorer = set(), False
        for row, head in enumerate(heads):
            del self._records[head.id][file, row]
            if not self.holds(head):
                is_poorer = True
                self._entries.pop(head.id, None)
                if head.kind != EDIT:
                    lost.add((head.written_at, head.id))
        if lost:
            self._history = [moment for moment in self._history if moment not in lost]
        return is_poorer

    def get(self, id_: str) -> Entry | None:
        if id_ in self._records and id_ not in self._entries:
            self._entries[id_] = _fold(self._records[id_].values())
        return self._entries.get(id_)

    def places(self, id_: str) -> Iterable[Place]:
        return self._records.get(id_, {}).keys()

    def holds(self, head: Head) -> bool:
        known = self._records.get(head.id)
        return known is not None and any(head.key == each.key for each in known.values())

    def missing(self) -> set[str]:
        """The ids that an edit or a group refers to, and that have no record of their own."""
        named = {id_ for id_, heads in self._records.items() if heads}
        named.update(id_ for entry in self.newest_first() for id_ in entry.members)
        return {id_ for id_ in named if not self.get(id_)}

    def newest_first(self) -> Iterator[Entry]:
        if not self._is_in_order:
            self._history.sort()
            self._is_in_order = True
        for written_at, id_ in reversed(self._history):
            # Two processes may each have written the same run. It counts once, from the first.
            if (entry := self.get(id_)) and entry.created_at == written_at:
                yield entry


def edit_of(entry: Entry, **changes: object) -> Record:
    """An edit must sort after what it changes, even if the clock has been put back."""
    return {"id": entry.id, "written_at": max(now(), entry.changed_at + 1), "kind": EDIT} | changes


def _fold(heads: Iterable[Head]) -> Entry | None:
    in_order = sorted(heads, key=lambda head: head.written_at)
    first = next((head for head in in_order if head.kind != EDIT), None)
    if first is None:
        return None
    name, note, deleted = first.name or "", "", False
    edits = [head for head in in_order if head.kind == EDIT]
    for edit in edits:
        name = name if edit.name is None else edit.name
        note = note if edit.note is None else edit.note
        deleted = deleted if edit.deleted is None else edit.deleted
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
        any(head.listed for head in in_order),
        any(edit.name or edit.note for edit in edits),
        frozenset(plant for edit in edits for plant in edit.members or ()),
    )
