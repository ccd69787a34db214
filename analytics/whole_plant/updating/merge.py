"""The plant as a whole: which component is which, its units and their ages, and the start."""

from collections import Counter
from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

from analytics.analyses.calendar import YEAR, spoken
from analytics.errors import ScenarioError
from analytics.model.editing import edits
from analytics.model.editing.outline import ROOT, SystemData, every_block, shape_of, spot_at
from analytics.paths import with_value
from analytics.units import Units, counted, listed
from analytics.whole_plant.building import Plant
from analytics.whole_plant.figures import rounded
from analytics.whole_plant.updating.part_data import (
    Part,
    ages_by_tag,
    is_same,
    parts_in,
    watched,
)
from analytics.whole_plant.updating.refitting import refitted

_MUCH_LESS = 0.5


class Update(NamedTuple):
    """`source` takes the place of the old one."""

    scenario: dict[str, Any]
    source: dict[str, Any]
    changes: list[str]


def update(current: Mapping[str, Any], source: Mapping[str, Any], new: Plant) -> Update:
    """`current` is a scenario's data, finished or not, and `source` that of its last import."""
    if "system" not in current and current.get("analysis") not in (
        None,
        "availability",
        "calendar",
    ):
        raise ScenarioError("has no plant to update", "analysis")
    if not isinstance(source.get("scenario"), dict) or "system" not in source["scenario"]:
        raise ScenarioError("is not the record of an import", "source")
    name = new.source["files"][0]
    if _days(source.get("until"), new.source["until"]) < 0:
        ends = f"it ends on {spoken(new.source['until'])}, before the last one did"
        raise ScenarioError(f"is not newer: {ends}", name)
    was, now = (data.get("currency") for data in (source["scenario"], new.scenario))
    if was and now and was != now and now != current.get("currency"):
        raise ScenarioError(f"its costs are in {now}, but the last export's were in {was}", name)
    merge = _Merge(current, source, new)
    return Update(merge.scenario(), merge.source(), merge.changes or ["Nothing has changed."])


class _Merge:
    def __init__(self, current: Mapping[str, Any], source: Mapping[str, Any], new: Plant) -> None:
        self.current, self.last, self.new = current, source["scenario"], new
        self.units = Units(current.get("time_unit", ""), current.get("currency", ""))
        self.before, self.after = (parts_in(s, self.units) for s in (self.last, new.scenario))
        self.day = (self.units.per_year or YEAR) / YEAR
        self.passed = _days(source.get("ages_on"), new.source["ages_on"]) * self.day
        self.moved = _days(self.last.get("start"), current.get("start")) * self.day
        self.changes: list[str] = []
        self.renewed: list[str] = []
        self.stale: set[str] = set()
        self.system: SystemData = dict(current.get("system", {}))
        self.parts: dict[str, Part] = dict(self.system.get("components", {}))
        self.origins = self._origins()
        for name, origin in self.origins.items():
            self.parts[name] = self._with_ages(self._with_figures(name, origin), origin)
        self._add_units()
        self._tell_of_units()

    def scenario(self) -> dict[str, Any]:
        data = {**self.current, "system": self.system | {"components": self.parts}}
        for label in ("name", "currency"):
            if data.get(label) == self.last.get(label) and label in self.new.scenario:
                data[label] = self.new.scenario[label]
        start = self.new.scenario.get("start", "")
        if data.get("analysis") != "calendar" or not start:
            return data
        if start != data.get("start"):
            self.changes.append(f"The calendar now starts on {spoken(start)}.")
        if self.passed and data.pop("done", None):
            self.changes.append(
                "Jobs marked as done are cleared, as the records now give the ages."
            )
        ahead = {
            "shutdowns": [day for day in data.get("shutdowns") or () if day >= start],
            "moves": [move for move in data.get("moves") or () if move["to"] >= start],
        }
        data = {key: value for key, value in data.items() if key not in ahead}
        return data | {"start": start} | {key: value for key, value in ahead.items() if value}

    def source(self) -> dict[str, Any]:
        """It remembers what the new export lacks, so that a later one does not bring it back."""
        parts = parts_in(self.new.scenario, self.units)
        for name, old in self.before.items():
            part = old if name in self.stale or name not in parts else parts[name]
            ages = {tag: self._carried(age) for tag, age in ages_by_tag(old).items()}
            ages |= {
                t: a
                for t, a in ages_by_tag(parts.get(name, {})).items()
                if a is not None or t not in ages
            }
            parts[name] = part | ({"tags": list(ages), "ages": list(ages.values())} if ages else {})
        scenario = self.new.scenario | {
            "time_unit": self.units.time_unit,
            "system": {"components": parts},
        }
        return self.new.source | {"scenario": scenario}

    def _origins(self) -> dict[str, str]:
        """A component that was renamed or split is known by its tags, or else by its evidence."""
        owners = {tag: name for name, part in self.before.items() for tag in part.get("tags", ())}
        origins = {}
        for name, part in self.parts.items():
            votes = Counter(owners[tag] for tag in part.get("tags") or () if tag in owners)
            if votes:
                origins[name] = votes.most_common(1)[0][0]
            elif name in self.before or "evidence" not in part:
                origins[name] = name
            else:
                fits = ((n, old.get("evidence")) for n, old in self.before.items())
                origins[name] = next((n for n, fit in fits if is_same(fit, part["evidence"])), name)
        return origins

    def _with_figures(self, name: str, origin: str) -> Part:
        old, new = self.before.get(origin, {}), self.after.get(origin)
        if new and watched(new) < _MUCH_LESS * watched(old):
            self.stale.add(origin)
        elif new:
            part, changes = refitted(name, self.parts[name], old, new, self.units)
            self.changes += changes
            return part
        return self.parts[name]

    def _with_ages(self, part: Part, origin: str) -> Part:
        """An age that the user typed runs on, until the records show a later renewal."""
        old, new = ages_by_tag(self.before.get(origin, {})), ages_by_tag(self.after.get(origin, {}))
        typed = part.get("ages") or [None] * len(part.get("tags") or ())
        tags = part.get("tags") or [""] * len(typed)
        if len(tags) == len(old):  # a tag that was retyped is known by its place
            tags = [
                tag if tag in old or was in tags else was
                for tag, was in zip(tags, old, strict=True)
            ]
        if len(tags) != len(typed) or not tags:
            return part
        ages = []
        for tag, age in zip(tags, typed, strict=True):
            was, now = old.get(tag), new.get(tag)
            is_renewed = now is not None and (was is None or now < was + self.passed - self.day)
            is_untouched = was is not None and any(is_same(age, was + t) for t in (0, self.moved))
            self.renewed += [tag] * (is_renewed and tag in old)
            if is_renewed or (is_untouched and now is not None):
                ages.append(now)
            else:
                ages.append(self._carried(was) if is_untouched else self._carried(age, self.moved))
        return part | {"ages": ages}

    def _carried(self, age: float | None, already: float = 0) -> float | None:
        return None if age is None else rounded(age + max(self.passed - already, 0))

    def _add_units(self) -> None:
        parts = [*self.before.values(), *self.parts.values()]
        known = {tag for part in parts for tag in part.get("tags") or ()}
        heirs = {origin: name for name, origin in reversed(self.origins.items())}
        for origin, part in self.after.items():
            fresh = {tag: age for tag, age in ages_by_tag(part).items() if tag not in known}
            if origin in heirs and fresh and origin in self.before:
                self._join(heirs[origin], fresh)
            elif (
                origin not in heirs and origin not in self.before and (fresh or "tags" not in part)
            ):
                is_taken = origin in self.parts or origin in self.system.get("subsystems", {})
                name = f"{origin} (new)" if is_taken else origin
                units = {"tags": list(fresh), "ages": list(fresh.values())} if fresh else {}
                self.parts[name] = part | units
                self._in_series(name, len(fresh) or 1)
                self.changes.append(f"{name} is new: {counted(len(fresh) or 1, 'unit')} in series.")

    def _join(self, name: str, fresh: dict[str, float | None]) -> None:
        """Beside its fellows if they stand together, or else last, where its tag will be."""
        part, told = self.parts[name], f"New to {name}: {listed(list(fresh))}"
        paths = [path for path, block in every_block(self.system) if block == name]
        tags = part.get("tags") or []
        if not paths or not tags or part.get("shared"):
            self.changes.append(f"{told}. Add them to the diagram if they belong in it.")
            return
        spot = spot_at(self.system, paths[0])
        if len(paths) == 1 and spot.copies == len(tags) and spot.among not in (None, "network"):
            self.system = edits.set_copies(self.system, paths[0], len(tags) + len(fresh)).system
            where = "in series" if spot.among == "series" else "in the same group, as spares"
        else:
            self._in_series(name, len(fresh))
            where = "in series at the end"
        ages = [*(part.get("ages") or [None] * len(tags)), *fresh.values()]
        self.parts[name] = part | {"tags": [*tags, *fresh], "ages": ages}
        self.changes.append(f"{told}, {where}.")

    def _in_series(self, name: str, count: int) -> None:
        whole: Any = self.system.get("structure")
        entries = whole["series"] if shape_of(whole) == "series" else [whole] * (whole is not None)
        entry = {"copies": count, "of": name} if count > 1 else name
        self.system = with_value(self.system, ROOT, {"series": [*entries, entry]})

    def _tell_of_units(self) -> None:
        if self.renewed:
            self.changes.append(f"Renewed since the last export: {listed(self.renewed)}.")
        if self.stale:
            self.changes.append(
                f"The new export covers much less time, so the figures stay for "
                f"{listed(sorted(self.stale))}. Load it together with the old one to refit them."
            )
        now = {tag for part in self.after.values() for tag in part.get("tags", ())}
        kept = {tag for part in self.parts.values() for tag in part.get("tags") or ()}
        was = [tag for part in self.before.values() for tag in part.get("tags", ())]
        if absent := [tag for tag in was if tag in kept and tag not in now]:
            self.changes.append(f"Not in service in the new export, but kept: {listed(absent)}.")


def _days(start: str | None, end: str | None) -> int:
    return (date.fromisoformat(end) - date.fromisoformat(start)).days if start and end else 0
