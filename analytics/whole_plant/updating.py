"""A newer export into a plant that its user has edited.

Three things are compared: what the last import gave, what the user has now, and what the new
import gives. Whatever the user changed stays. Everything else follows the records.
"""

import math
from collections import Counter
from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

from analytics.errors import ScenarioError
from analytics.paths import with_value
from analytics.systems.calendar.inputs import YEAR
from analytics.systems.calendar.wording import spoken
from analytics.systems.editing import edits
from analytics.systems.editing.outline import ROOT, Plan, every_block, shape_of, spot_at
from analytics.units import Units, counted, listed
from analytics.whole_plant.building import Plant
from analytics.whole_plant.figures import rounded
from analytics.whole_plant.part_data import (
    Part,
    ages_by_tag,
    failures,
    is_same,
    parts_in,
    size_of,
    watched,
)

_FIGURES = {"life": "mean life", "repair": "repair time", "pm_downtime": "service time"}
_FIGURES |= {"failure_cost": "failure cost", "pm_cost": "service cost"}
_FIGURES |= {"serviced_every": "service interval today"}
_WORTH_TELLING = 0.05
_MUCH_LESS = 0.5


class Update(NamedTuple):
    """`source` takes the place of the old one."""

    scenario: dict[str, Any]
    source: dict[str, Any]
    changes: list[str]


def update(current: Mapping[str, Any], source: Mapping[str, Any], new: Plant) -> Update:
    """`current` is a scenario's data, finished or not, and `source` that of its last import."""
    if not isinstance(source.get("scenario"), dict) or "system" not in source["scenario"]:
        raise ScenarioError("is not the record of an import", "source")
    merge = _Merge(current, source, new)
    return Update(merge.scenario(), merge.source(), merge.changes or ["Nothing has changed."])


class _Merge:
    def __init__(self, current: Mapping[str, Any], source: Mapping[str, Any], new: Plant) -> None:
        self.current, self.last, self.new = current, source["scenario"], new
        self.units = Units(current.get("time_unit", ""), current.get("currency", ""))
        self.before, self.after = (parts_in(s, self.units) for s in (self.last, new.scenario))
        self.day = (self.units.per_year or YEAR) / YEAR
        self.passed = _days(source.get("ages_on"), new.source["ages_on"]) * self.day
        if _days(source.get("until"), new.source["until"]) < 0:
            ends = f"it ends on {spoken(new.source['until'])}, before the last one did"
            raise ScenarioError(f"is not newer: {ends}", new.source["files"][0])
        self.moved = _days(self.last.get("start"), current.get("start")) * self.day
        self.changes: list[str] = []
        self.renewed: list[str] = []
        self.stale: set[str] = set()
        self.system: Plan = dict(current.get("system", {}))
        self.system["components"] = dict(self.system.get("components", {}))
        self.origins = self._origins()
        for name, origin in self.origins.items():
            self._put(name, self._with_ages(self._with_figures(name, origin), origin))
        self._add_units()
        self._tell_of_units()

    def scenario(self) -> dict[str, Any]:
        data = {**self.current, "system": self.system}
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
        for name, part in self.system["components"].items():
            votes = Counter(owners[tag] for tag in part.get("tags") or () if tag in owners)
            twins = (
                n
                for n, p in self.before.items()
                if is_same(p.get("evidence", 0), part.get("evidence"))
            )
            origin = (
                votes.most_common(1)[0][0]
                if votes
                else name
                if name in self.before
                else next(twins, name)
            )
            origins[name] = origin
        return origins

    def _put(self, name: str, part: Part) -> None:
        self.system["components"][name] = part

    def _with_figures(self, name: str, origin: str) -> Part:
        part, old, new = (
            dict(self.system["components"][name]),
            self.before.get(origin, {}),
            self.after.get(origin, {}),
        )
        if not new:
            return part
        if watched(new) < _MUCH_LESS * watched(old):
            self.stale.add(origin)
            return part
        told, kept = [], []
        for key in (key for key in new if key not in ("tags", "ages", "evidence")):
            if is_same(part.get(key) or None, old.get(key)):
                told += self._change(key, part.get(key), new[key])
                part[key] = new[key]
                if key == "life":
                    part = with_value(part, ("evidence",), new.get("evidence"))
            elif self._change(key, old.get(key), new[key]) and self._change(
                key, part.get(key), new[key]
            ):
                kept.append(f"{_FIGURES[key]} (the records now say {self._shown(key, new[key])})")
        if "serviced_every" not in new and is_same(
            part.get("serviced_every"), old.get("serviced_every", 0)
        ):
            del part["serviced_every"]
            told.append("it is no longer serviced regularly")
        if (more := failures(new) - failures(old)) > 0 and old:
            told.insert(0, counted(more, "more failure"))
        self.changes += [f"{name}: {'; '.join(told)}."] * bool(told)
        self.changes += [f"{name} keeps your {listed(kept)}."] * bool(kept)
        return part

    def _change(self, key: str, old: Any, new: Any) -> list[str]:
        if key not in _FIGURES:
            return []
        if not size_of(old):
            return [f"its {_FIGURES[key]} is {self._shown(key, new)}"]
        if math.isclose(size_of(old), size_of(new), rel_tol=_WORTH_TELLING):
            return []
        return [f"its {_FIGURES[key]} goes from {self._shown(key, old)} to {self._shown(key, new)}"]

    def _shown(self, key: str, value: Any) -> str:
        return self.units.money(round(value)) if "cost" in key else self.units.time(size_of(value))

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
        parts = [*self.before.values(), *self.system["components"].values()]
        known = {tag for part in parts for tag in part.get("tags") or ()}
        for origin, part in self.after.items():
            fresh = {tag: age for tag, age in ages_by_tag(part).items() if tag not in known}
            heirs = [name for name, source in self.origins.items() if source == origin]
            if heirs and fresh and origin in self.before:
                self._join(heirs[0], fresh)
            elif not heirs and origin not in self.before and (fresh or "tags" not in part):
                name = f"{origin} (new)" if origin in self.system.get("subsystems", {}) else origin
                units = {"tags": list(fresh), "ages": list(fresh.values())} if fresh else {}
                self._put(name, part | units)
                self._in_series(name, len(fresh) or 1)
                self.changes.append(f"{name} is new: {counted(len(fresh) or 1, 'unit')} in series.")

    def _join(self, name: str, fresh: dict[str, float | None]) -> None:
        """Beside its fellows if they stand together, or else last, where its tag will be."""
        part, told = self.system["components"][name], f"New to {name}: {listed(list(fresh))}"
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
        self._put(name, part | {"tags": [*tags, *fresh], "ages": ages})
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
        kept = {
            tag for part in self.system["components"].values() for tag in part.get("tags") or ()
        }
        was = [tag for part in self.before.values() for tag in part.get("tags", ())]
        if absent := [tag for tag in was if tag in kept and tag not in now]:
            self.changes.append(f"Not in service in the new export, but kept: {listed(absent)}.")


def _days(start: str | None, end: str | None) -> int:
    return (date.fromisoformat(end) - date.fromisoformat(start)).days if start and end else 0
