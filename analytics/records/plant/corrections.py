"""A change to a plant's jobs or failure modes, as the answers that have its orders read that way.

The user may have renamed anything, and answers name things as the records do. Tags join the two.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from analytics.errors import ScenarioError
from analytics.model import Role
from analytics.model.assets import classes_in, mode_name, mode_of
from analytics.model.editing.job_rows import JobRow
from analytics.model.editing.outline import SystemData
from analytics.records.lives import OTHER
from analytics.records.plant.answers import Told
from analytics.records.practice.modes import LARGE, SMALL, WHOLE
from analytics.units import listed

PRACTICE_TOPICS = ("job:", "mode:", "split:", "from")
"""Those whose answers change what is made of the orders, and not how the files are read."""
Changes = dict[str, str | None]
"""Answers by topic. None takes one back."""

_BY_COST = re.compile(rf" ?\(?({LARGE}|{SMALL})\)?$")
_LONGEST_NAME = 80


class _Origin(NamedTuple):
    kind: str
    mode: str


class Corrections:
    """`system` is the user's, and `record` that of its last import."""

    def __init__(self, system: SystemData, record: Mapping[str, Any]) -> None:
        self._record, self._classes = record, classes_in(system)
        self._answers, imported = Told.of(record).answers, record["scenario"]["system"]
        self._jobs = {job.get("number") or job["name"] for job in imported.get("jobs", ())}
        owners = {t: n for n, part in imported["components"].items() for t in part.get("tags", ())}
        self._origins = {}
        for name, part in system["components"].items():
            own = next((owners[tag] for tag in part.get("tags") or () if tag in owners), name)
            if origin := record.get("origins", {}).get(own):
                self._origins[name] = _Origin(*origin)

    @cached_property
    def fellows(self) -> dict[str, list[str]]:
        """For each class that the records show, itself and the bad actors that were set apart."""
        by_kind: dict[str, list[str]] = {}
        for asset in filter(self._kind, self._classes):
            by_kind.setdefault(self._kind(asset), []).append(asset)
        return {assets[0]: assets for assets in by_kind.values()}

    def for_role(self, old: JobRow, new: JobRow) -> Changes:
        """Lives are counted from the jobs that renew them, so only a change there needs a refit."""
        kind, name = self._kind(old.kind), old.number or old.name
        if set(old.renews) == set(new.renews) or not kind or name not in self._jobs:
            return {}
        own = [n for n in self._classes[old.kind] if mode_of(n, old.kind) in new.renews]
        modes = ",".join(self._origins[n].mode for n in own if n in self._origins)
        is_renewal = not self._origins.keys().isdisjoint(own)
        role = f"{Role.RENEWS}:{modes}" if is_renewal else Role.ROUTINE.value
        return {f"job:{mode_name(kind, name)}": role}

    def splitting_words(self, asset: str) -> dict[str, int]:
        return self._record.get("splits", {}).get(self._kind(asset), {})

    def for_split(self, asset: str, words: Sequence[str]) -> Changes:
        """Each keeps its own name, even in a class whose modes were all merged."""
        kind = self._kind(asset)
        before = filter(None, self._answers.get(f"split:{kind}", "").split(","))
        named: Changes = {f"mode:{mode_name(kind, word)}": word for word in words}
        return named | {f"split:{kind}": ",".join(dict.fromkeys([*words, *before]))}

    def for_merge(self, components: Sequence[str]) -> Changes:
        """They are modes of one asset. With the rare modes' heap among them, all join that."""
        if added := [name for name in components if name not in self._origins]:
            raise ScenarioError(f"the records do not hold {listed(added)}", "Merge")
        kind = self._origins[components[0]].kind
        modes = [self._origins[name].mode for name in components]
        bases = list(dict.fromkeys(_BY_COST.sub("", mode) for mode in modes))
        if len(bases) < 2:
            reason = "their costs are too unlike for one life, so they stay apart"
            raise ScenarioError(reason, "Merge")
        every = {_BY_COST.sub("", own.mode) for own in self._origins.values() if own.kind == kind}
        if set(bases) == every:
            whole: Changes = {f"mode:{mode_name(kind, '*')}": WHOLE}
            return self._undoing(kind) | self._renewing(kind, modes, WHOLE) | whole
        name = OTHER if OTHER in bases else " and ".join(bases)[:_LONGEST_NAME].strip()
        earlier = dict(self._about(kind, "mode"))
        changes: Changes = {f"mode:{mode_name(kind, mode)}": name for mode in bases}
        changes |= {topic: name if was in bases else was for topic, was in earlier.items()}
        return changes | self._renewing(kind, modes, name)

    def for_undoing(self, asset: str) -> Changes:
        return self._undoing(self._kind(asset))

    def _undoing(self, kind: str) -> Changes:
        """Back to the modes that the records show, so no job may name one that the user made."""
        changes: Changes = dict.fromkeys(dict(self._about(kind, "mode")))
        changes |= dict.fromkeys(self._answers.keys() & {f"split:{kind}"})
        naming = [t for t, role in self._about(kind, "job") if role.partition(":")[2]]
        return changes and changes | dict.fromkeys(naming)

    def _renewing(self, kind: str, modes: Sequence[str], merged: str) -> Changes:
        """A job that renewed any of the `modes` renews the one that they become."""
        changes: Changes = {}
        for topic, answer in self._about(kind, "job"):
            role, _, named = answer.partition(":")
            if role == Role.RENEWS and named:
                own = (merged if mode in modes else mode for mode in named.split(","))
                changes[topic] = f"{role}:{','.join(dict.fromkeys(own))}"
        return changes

    def _about(self, kind: str, option: str) -> Iterator[tuple[str, str]]:
        start = f"{option}:{mode_name(kind, '')}".casefold()
        return (
            (t, answer) for t, answer in self._answers.items() if t.casefold().startswith(start)
        )

    def _kind(self, asset: str) -> str:
        own = (name for name in self._classes.get(asset, ()) if name in self._origins)
        return next((self._origins[name].kind for name in own), "")
