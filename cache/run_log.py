"""The log of runs. A run is safe once its record is in the journal; `runs.duckdb` follows."""

import atexit
import hashlib
import json
import logging
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from cache.entries import Entries, Entry, edit_of
from cache.files import explaining
from cache.home import StoreError
from cache.journal import Journal
from cache.plants import Plants
from cache.records import GROUP, RUN, Record, now
from cache.sql.schema import Shapes

if TYPE_CHECKING:
    from cache.sql.mirror import Mirror

__all__ = ["RunLog", "StoreError"]

_VISIT_EVERY_SECONDS = 2.0  # a visit takes processor time from pages, and locks analysts out
_log = logging.getLogger(__name__)


class RunLog:
    """Keep one for each folder: it remembers what it has read. Threads may share it.

    `declared` gives the shapes that get a view even before any run has them. It is asked again
    when the program's `version` changes.
    """

    def __init__(
        self, folder: Path, version: str = "", declared: Callable[[], Shapes] = dict
    ) -> None:
        self.folder = folder
        self.database = folder / "runs.duckdb"
        self.journal = Journal(folder)
        self.troubles = self.journal.troubles
        self.plants = Plants(folder, self.troubles, self.follow_change)
        self._version, self._declared = version, declared
        self._is_behind = threading.Event()
        self._is_behind.set()  # an earlier process may have found the file held
        self._is_stopping = threading.Event()
        self._thread: threading.Thread | None = None
        self._last_problem = ""

    def add(self, run_id: str, content: Callable[[], Record]) -> None:
        """Log a run unless it is there. A deleted run, or a group's point, rejoins the list."""
        with self.entries("write to") as entries:
            entry = entries.get(run_id)
            if entry is None:
                self._append([self._run(run_id, content(), listed=True)])
            elif entry.deleted or not entry.listed:
                self._append([edit_of(entry, deleted=False, listed=True)])
        self._follow()

    def add_group(self, group: Record, points: Mapping[str, Callable[[], Record]]) -> str:
        """Log runs as one entry of the list, given its name, analysis and summary."""
        identity = json.dumps([group["name"], list(points)])
        group_id = hashlib.sha256(identity.encode()).hexdigest()[:16]
        with self.entries("write to") as entries:
            new = [id_ for id_ in points if not entries.get(id_)]
            rows = _undeleting(entries, [*points, group_id])
            has_group = entries.get(group_id) is not None
        # Thousands of points take a while to serialise, and other threads need not wait for it.
        rows += [self._run(id_, points[id_](), listed=False) for id_ in new]
        if not has_group:
            head = {"id": group_id, "written_at": now(), "kind": GROUP, "listed": True}
            rows.append({**group, **head, "members": list(points)})
        with explaining(f"write to {self.folder}"):
            self._append(rows)
        self._follow()
        return group_id

    def entry(self, id_: str) -> Entry | None:
        self.recover_if_needed()
        with self.entries("read") as entries:
            return entries.get(id_)

    def search(
        self, matches: Callable[[Entry], bool], limit: int | None = None, group: str | None = None
    ) -> list[Entry]:
        """Entries newest first, or else the points of `group` in their own order."""
        self.recover_if_needed()
        with self.entries("read") as entries:
            found: Iterable[Entry] = entries.newest_first()
            if group is not None:
                owner = entries.get(group)
                found = filter(None, map(entries.get, owner.members if owner else []))
            return list(islice(filter(matches, found), limit))

    def content(self, run_id: str) -> Record | None:
        """A run's record as it was first written."""
        for _ in range(2):  # reading may be what finds the damage
            self.recover_if_needed()
            with explaining(f"read {self.folder}"):
                rows = self.journal.read([run_id]).sort_by("written_at").to_pylist()
            if record := next((row for row in rows if row["kind"] == RUN), None):
                return record
        return None

    def annotate(self, entry: Entry, name: str | None, note: str | None) -> None:
        self._change(lambda _: [edit_of(entry, name=name, note=note)])

    def link(self, run_id: str, plant_id: str) -> None:
        """Note that a run is of a plant."""
        if (entry := self.entry(run_id)) and plant_id not in entry.plants:
            self._change(lambda _: [edit_of(entry, members=[plant_id])])

    def delete_all(self, matches: Callable[[Entry], bool]) -> None:
        self._change(
            lambda entries: [
                edit_of(e, deleted=True)
                for e in entries.newest_first()
                if matches(e) and not e.deleted
            ]
        )

    def delete(self, entry: Entry) -> None:
        """Hide an entry. A group takes with it the points that nothing else needs."""

        def edits(entries: Entries) -> list[Record]:
            others = (e for e in entries.newest_first() if not e.deleted and e.id != entry.id)
            needed = {id_ for other in others for id_ in other.members}
            points = filter(None, map(entries.get, entry.members))
            unneeded = [point for point in points if not point.listed and point.id not in needed]
            return [edit_of(each, deleted=True) for each in [entry, *unneeded] if not each.deleted]

        self._change(edits)

    def restore(self, entry: Entry) -> None:
        self._change(lambda entries: _undeleting(entries, [entry.id, *entry.members]))

    def read_through(self) -> None:
        """Read every file, so that whatever is damaged gets set aside."""
        self.journal.check()
        for id_ in self.plants.ids():
            if plant := self.plants.read(id_):
                self.plants.orders.read(plant)

    def recover(self) -> None:
        """Take back from the DuckDB file what other files have lost."""
        self.troubles.may_have_lost = False
        if self.database.exists():
            self._mirror().recover()

    def recover_if_needed(self) -> None:
        """Never call this while holding the journal's lock or the plants'."""
        with explaining(f"read {self.folder}"):
            self.journal.refresh()
        if self.troubles.may_have_lost:
            self.recover()

    def check(self) -> str:
        """Check the DuckDB file and bring it up to date, or else say why it may be behind."""
        with self.entries("read"):
            pass  # a newer store is refused outright
        try:
            with explaining(f"update {self.database}"):
                if self._mirror().update(check=True):
                    return ""
        except StoreError as error:
            if not self.database.exists():
                raise
            return str(error)
        return "another program has the file open; the views in its schema live show any newer runs"

    def mirror_in_background(self) -> None:
        """From now on, changes return as soon as they are in the journal."""
        with self.journal.lock:
            if self._thread is None:
                self._thread = threading.Thread(target=self._keep_up, name="mirror", daemon=True)
                self._thread.start()
                atexit.register(self._stop, self._thread)

    def follow_change(self) -> None:
        """Files were written, so the DuckDB file is behind."""
        self._is_behind.set()
        self._follow()

    @contextmanager
    def entries(self, action: str) -> Iterator[Entries]:
        with explaining(f"{action} {self.folder}"), self.journal.lock:
            yield self.journal.refresh()

    def _change(self, edits: Callable[[Entries], Sequence[Record]]) -> None:
        with self.entries("write to") as entries:
            self._append(edits(entries))
        self._follow()

    def _append(self, rows: Sequence[Record]) -> None:
        if rows:
            self.journal.append(rows)
            self._is_behind.set()

    def _run(self, run_id: str, content: Record, *, listed: bool) -> Record:
        head = {"id": run_id, "written_at": now(), "kind": RUN, "listed": listed}
        return {**content, **head, "version": self._version}

    def _mirror(self) -> "Mirror":
        from cache.sql.mirror import Mirror  # DuckDB is slow to import, and listing does without

        with explaining(f"update {self.database}"):
            return Mirror(self.database, self.journal, self.plants, self._version, self._declared)

    def _follow(self) -> None:
        if not self.database.exists():
            self._is_behind.set()
        if self._thread is None and self._is_behind.is_set():
            self._catch_up()

    def _keep_up(self) -> None:
        while not self._is_stopping.wait(_VISIT_EVERY_SECONDS):
            if self._is_behind.is_set():
                self._catch_up()

    def _stop(self, thread: threading.Thread) -> None:
        """DuckDB can crash a process that exits in the middle of a visit."""
        self._is_stopping.set()
        thread.join()
        if self._is_behind.is_set() and self.database.exists():
            self._catch_up()

    def _catch_up(self) -> None:
        """The runs are safe already, so a failure here is only reported, and tried again later."""
        self._is_behind.clear()
        try:
            if self._mirror().update(check=False):
                return
        except Exception as error:
            if str(error) != self._last_problem:
                self._last_problem = str(error)
                _log.warning("The DuckDB file is behind: %s", error)
        self._is_behind.set()


def _undeleting(entries: Entries, ids: Iterable[str]) -> list[Record]:
    found = filter(None, map(entries.get, ids))
    return [edit_of(entry, deleted=False) for entry in found if entry.deleted]
