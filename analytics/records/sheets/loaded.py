"""What a sheet describes, and how that goes into a system."""

from typing import Any, NamedTuple

from analytics.model.assets import modes_in
from analytics.model.editing import jobs
from analytics.model.editing.modes import retagged, with_modes
from analytics.model.editing.outline import SystemData
from analytics.paths import with_value
from analytics.records.sheets.groups import Group, diagram_of, groups_in
from analytics.units import Units


class Loaded(NamedTuple):
    """The components that a file describes. `notes` tell what was converted or passed over."""

    components: dict[str, Any]
    units: Units
    notes: list[str]
    groups: dict[str, Group]
    drawn: SystemData | None
    """The diagram that the sheet was saved from, where its rows cannot say all of it."""
    assets: dict[str, list[str]]
    """The components that are each asset's failure modes."""
    lone_modes: dict[str, str]
    """The mode of each component that has just one in the sheet."""
    practice: SystemData
    """The recurring jobs that the sheet was saved with, and what goes with them."""

    def diagram(self, names: list[str], groups: dict[str, Group] | None = None) -> SystemData:
        """The one that was drawn, unless the quantities have been changed since."""
        inner = {m: Group(1, 1, parent=asset) for asset, own in self.assets.items() for m in own}
        groups = self.groups | inner if groups is None else groups
        if self.drawn and _counts(groups) == _counts(
            groups_in(self.drawn | {"components": {n: self.components.get(n, {}) for n in names}})
        ):
            return self.drawn
        return diagram_of(names, groups, list(self.assets))

    def laid_over(self, system: SystemData) -> SystemData:
        """Quantities draw a diagram that is empty, and leave any other alone."""
        merged = system | {"components": system.get("components", {}) | self.components}
        for asset, modes in self.assets.items():
            merged = _split(merged, asset, modes) if asset in merged["components"] else merged
            own = dict.fromkeys([*modes_in(system).get(asset, ()), *modes])
            merged = with_modes(merged, asset, list(own))
        is_empty = system.get("structure") is None
        if is_empty and self.components and (self.groups or self.assets):
            merged |= self.diagram(list(self.components))
        merged |= {k: v for k, v in self.practice.items() if is_empty or k == "other_work_cost"}
        if "jobs" in self.practice:
            merged["jobs"] = _with_jobs(system.get("jobs") or [], self.practice["jobs"])
        return jobs.in_step(system, merged)


def _counts(groups: dict[str, Group]) -> dict[str, tuple[int, ...]]:
    return {name: (g.quantity, g.needed, g.standby) for name, g in groups.items()}


def _split(system: SystemData, asset: str, modes: list[str]) -> SystemData:
    """The modes take a plain component's place, with its tags, its use and its jobs."""
    whole = system["components"][asset]
    kept = {key: whole[key] for key in ("tags", "meter", "relative_use") if key in whole}
    for mode in modes:
        tags = [f"{tag}{mode.removeprefix(f'{asset}:')}" for tag in whole.get("tags") or ()]
        part = retagged(kept, tags) | system["components"][mode]
        system = with_value(system, ("components", mode), part)
    system = jobs.handed_on(system, [asset], modes, renewals=True)
    return with_value(system, ("components", asset), None)


def _with_jobs(known: list[dict[str, Any]], loaded: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The sheet's take the place of those with their names on the same components."""

    def marks(job: dict[str, Any]) -> set[tuple[str, str]]:
        return {(job["name"], name) for name in job.get("components") or [""]}

    taken = {mark for job in loaded for mark in marks(job)}
    return [*loaded, *(job for job in known if taken.isdisjoint(marks(job)))]
