"""A newer export into a plant that its user has edited.

Its orders join those that the plant has. Then three things are compared: what the last import
gave, what the user has now, and what all the orders give. Whatever the user changed stays.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, NamedTuple

from analytics.analyses.calendar import YEAR, spoken
from analytics.errors import ScenarioError
from analytics.failure_data.estimate import rounded
from analytics.model.assets import modes_in
from analytics.model.editing import edits, jobs, settings
from analytics.model.editing.outline import ROOT, every_block, shape_of, spot_at
from analytics.paths import with_value
from analytics.records.lives import OTHER
from analytics.records.plant.building import RecordedPlant, build
from analytics.records.plant.joining import set_apart, with_units
from analytics.records.plant.refitting import (
    Part,
    ages_by_tag,
    is_same,
    refitted,
    system_in,
    watched,
)
from analytics.records.plant.remodelling import merged_jobs, with_new_modes
from analytics.records.plant.sources import Source
from analytics.records.plant.ticks import Carrying
from analytics.units import Units, counted, listed

_MUCH_LESS = 0.5
_AS_OF = " (ages as of "
"""How the names of plants in format 2 warned of old ages."""


class Update(NamedTuple):
    """`source` takes the place of the old one."""

    scenario: dict[str, Any]
    source: dict[str, Any]
    changes: list[str]


def update(current: Mapping[str, Any], source: Mapping[str, Any], new: RecordedPlant) -> Update:
    """`current` is a scenario's data, finished or not, and `source` that of its last import."""
    last = Source.of(source)
    if last.ledger and not new.contents.is_update:
        contents = replace(new.contents, told=last.told.then(new.contents.told))
        new = build(contents.added_to(last), new.today)
    scenario, record, changes = with_edits_kept(current, last, new)
    return Update(scenario, Source(record, new.contents.ledger).as_json(), changes)


def with_edits_kept(current: Mapping[str, Any], last: Source, new: RecordedPlant) -> Update:
    """`new` has the `last` orders in it already. The source that comes back is without them."""
    is_plant = current.get("analysis") in (None, "availability", "calendar")
    if "system" not in current and not is_plant:
        raise ScenarioError("has no plant to update", "analysis")
    name = new.record["files"][0]
    if not last.ledger and _days(last.record.get("until"), new.record["until"]) < 0:
        ends = f"it ends on {spoken(new.record['until'])}, before the last one did"
        raise ScenarioError(f"is not newer: {ends}", name)
    was, now = (data.get("currency") for data in (last.record["scenario"], new.scenario))
    if was and now and was != now and now != current.get("currency"):
        raise ScenarioError(f"its costs are in {now}, but the last export's were in {was}", name)
    merge = _Merge(current, last, new)
    scenario, record = merge.scenario(), merge.record()
    if scenario.get("analysis") == "calendar" and "start" in new.scenario:
        carrying = Carrying(current, scenario, merge.changes)
        record["ticked_by"] = carrying.ticks(merge.renewed, last.record.get("ticked_by", {}), new)
        carrying.moves(merge.renewed)
        scenario = carrying.after
    return Update(scenario, record, merge.changes or ["Nothing has changed."])


class _Merge:
    """`was` and `now` say which component of the last import, and of the new, each of ours is."""

    def __init__(self, current: Mapping[str, Any], last: Source, new: RecordedPlant) -> None:
        self.current, self.last, self.new = current, last, new
        self.units = Units(current.get("time_unit", ""), current.get("currency", ""))
        self.old_system, self.new_system = (
            system_in(data, self.units) for data in (last.record["scenario"], new.scenario)
        )
        self.system, self.before, self.changes = with_new_modes(
            dict(current.get("system", {})),
            self.old_system,
            self.new_system,
            lambda old, new: bool(last.ledger) or watched(new) >= _MUCH_LESS * watched(old),
        )
        after = self.new_system["components"]
        self.old_tags = _old_tags(self.before, last.record, after, new.record)
        self.after = {name: _retagged(part, self.old_tags) for name, part in after.items()}
        self.ages = {t: age for part in self.after.values() for t, age in ages_by_tag(part).items()}
        self.day = (self.units.per_year or YEAR) / YEAR
        self.ages_on = date.fromisoformat(new.record["ages_on"] or str(new.today))
        self.passed = _days(last.record.get("ages_on"), new.record["ages_on"]) * self.day
        self.moved = _days(last.record["scenario"].get("start"), current.get("start")) * self.day
        self.renewed: dict[str, date] = {}
        self.stale: set[str] = set()
        self.grown: set[str] = set()
        self.split: dict[str, str] = {}
        self.parts: dict[str, Part] = dict(self.system.get("components", {}))
        self.bad_actors = new.record["bad_actors"]
        self.successors = {name: name for name in self.before if name in self.after}
        self.successors |= _owners(self.before, self.after, self.bad_actors)
        self.was = self._origins()
        self.now = {name: self.successors.get(old, old) for name, old in self.was.items()}
        self.now |= _owners(self.parts, self.after, self.bad_actors)
        for name in self.parts:
            self.parts[name] = self._with_ages(name, self._with_figures(name))
        self._set_bad_actors_apart()
        self._add_units()
        self._tell_of_units()

    def scenario(self) -> dict[str, Any]:
        last, new = self.last.record["scenario"], self.new.scenario
        system = self.system | {"components": self.parts}
        if "jobs" in self.new_system and not self.stale:
            system["jobs"] = merged_jobs(system, self.old_system, self.new_system, self.now)
            if is_same(system.get("other_work_cost"), self.old_system.get("other_work_cost")):
                cost = self.new_system.get("other_work_cost")
                system = with_value(system, ("other_work_cost",), cost)
        gap = None if self.stale else self.new_system.get("cost_gap")
        system = with_value(system, ("caveats",), self.new_system.get("caveats"))
        system = jobs.pruned(with_value(system, ("cost_gap",), gap))
        data = settings.within({**self.current, "system": system}, self.parts)
        data = {key: value for key, value in data.items() if value is not None}
        for own, fellows in self.split.items():
            data = settings.shared_with(data, fellows, own)
        if data.get("currency") == last.get("currency") and "currency" in new:
            data["currency"] = new["currency"]
        if _AS_OF in str(data.get("name", "")):
            data["name"] = data["name"].partition(_AS_OF)[0]
        if data.get("analysis") == "calendar" and new.get("start") not in (None, data.get("start")):
            data["start"] = new["start"]
            self.changes.append(f"The calendar now starts on {spoken(new['start'])}.")
        return data

    def record(self) -> dict[str, Any]:
        """It remembers what the new import lacks, so that a later one does not bring it back."""
        parts, stale = dict(self.after), []
        for name, old in self.before.items():
            heir = self.successors.get(name, name)
            part = old if name in self.stale or heir not in parts else parts[heir]
            part = part | {key: old[key] for key in self._from_earlier_sheet(name) if key in old}
            ages = {tag: self._carried(age) for tag, age in ages_by_tag(old).items()}
            own = ages_by_tag(parts.get(heir, {}))
            ages = {tag: age for tag, age in ages.items() if tag in own or tag not in self.ages}
            ages |= {tag: age for tag, age in own.items() if age is not None or tag not in ages}
            parts[heir] = with_units(part, ages) if ages else part
            stale += [heir] if name in self.stale else []
        practice = ("subsystems", "assets", "jobs", "other_work_cost")
        latest = self.new_system if "jobs" in self.new_system else self.old_system
        system = {key: latest[key] for key in practice if key in latest} | {"components": parts}
        labels = {"time_unit": self.units.time_unit, "system": system}
        sheets = self.last.record.get("sheet_figures", {}) | self.new.record["sheet_figures"]
        kept: dict[str, Any] = {
            "name": self.last.name,
            "stale": stale,
            "sheet_figures": sheets,
            "split": self.split,
        }
        tagged = {self.old_tags.get(t, t): unit for t, unit in self.new.record["tagged"].items()}
        kept["tagged"] = self.last.record.get("tagged", {}) | tagged
        kept["bad_actors"] = {name: self.after[name]["tags"][0] for name in self.bad_actors}
        return self.new.record | kept | {"scenario": self.new.scenario | labels}

    def _origins(self) -> dict[str, str]:
        """A component that was renamed or split is known by its tags, or else by its evidence."""
        origins = _owners(self.parts, self.before)
        for name, part in self.parts.items():
            if name not in origins and name not in self.before and "evidence" in part:
                fits = ((n, old.get("evidence")) for n, old in self.before.items())
                origins[name] = next((n for n, fit in fits if is_same(fit, part["evidence"])), name)
        return {name: origins.get(name, name) for name in self.parts}

    def _from_earlier_sheet(self, origin: str) -> list[str]:
        """A sheet's figures stand until another sheet gives them. Its life may be outweighed."""
        was, now = (
            record.get("sheet_figures", {}).get(origin.casefold(), ())
            for record in (self.last.record, self.new.record)
        )
        return [key for key in was if key not in (*now, "life", "tags", "ages")]

    def _with_figures(self, name: str) -> Part:
        origin, new = self.was[name], self.after.get(self.now[name])
        old = self.before.get(origin, {})
        if not new:
            return self.parts[name]
        has_all_orders = self.last.ledger and origin not in self.last.record.get("stale", ())
        if not has_all_orders and watched(new) < _MUCH_LESS * watched(old):
            self.stale.add(origin)
            return self.parts[name]
        new = new | {key: old[key] for key in self._from_earlier_sheet(origin) if key in old}
        part, changes = refitted(name, self.parts[name], old, new, self.units)
        self.changes += changes
        return part

    def _with_ages(self, name: str, part: Part) -> Part:
        """An age that the user typed runs on, until the records show a later renewal."""
        old, new = ages_by_tag(self.before.get(self.was[name], {})), self.ages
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
            was, now, use = old.get(tag), new.get(tag), 0 if "meter" in part else 1
            is_renewed = now is not None and (
                was is None or now < was + use * self.passed - self.day
            )
            is_untouched = was is not None and any(is_same(age, was + t) for t in (0, self.moved))
            if now is not None and is_renewed and tag in old:
                self.renewed[tag] = self.ages_on - timedelta(now / self.day)
            if is_renewed or (is_untouched and now is not None):
                ages.append(now)
            else:
                ages.append(self._carried(was) if is_untouched else self._carried(age, self.moved))
        return part | {"ages": ages}

    def _carried(self, age: float | None, already: float = 0) -> float | None:
        return None if age is None else rounded(age + max(self.passed - already, 0))

    def _set_bad_actors_apart(self) -> None:
        """Not one that the user has put back among its fellows, nor from a life that was typed."""
        homes = {tag: name for name, part in self.parts.items() for tag in part.get("tags") or ()}
        for origin in self.bad_actors:
            own, known = self.after[origin], self.last.record.get("bad_actors", {}).values()
            (tag,) = own["tags"]
            if not (name := homes.get(tag)) or tag in known or self.now[name] == origin:
                continue
            if not is_same(self.parts[name].get("life"), self.after[self.now[name]]["life"]):
                continue
            figures: Part = {
                key: own[key] for key in ("life", "evidence", "restoration") if key in own
            }
            told = f"{tag} now fails far more often than similar assets"
            if made := set_apart(self.system | {"components": self.parts}, tag, figures):
                self.system, self.parts = made.system, made.system["components"]
                self.split |= {twin: mode for mode, twin in made.twins.items()}
                homes |= {t: n for n in made.twins.values() for t in self.parts[n]["tags"]}
                holders = {t: n for n, p in self.after.items() for t in p.get("tags", ())}
                for mode, twin in made.twins.items():
                    self.now[twin] = holders.get(self.parts[twin]["tags"][0], self.now[mode])
                told += ", and so is a component of its own"
            self.changes.append(f"{told}.")

    def _add_units(self) -> None:
        parts = [*self.before.values(), *self.parts.values()]
        known = {tag for part in parts for tag in part.get("tags") or ()}
        by_size = sorted(self.now, key=lambda n: len(self.parts[n].get("tags") or ()))
        heirs = {self.now[name]: name for name in by_size}
        for origin, part in self.after.items():
            fresh = {tag: age for tag, age in ages_by_tag(part).items() if tag not in known}
            is_known = origin in self.successors.values()
            if origin in heirs and fresh and is_known:
                self._join(heirs[origin], fresh)
            elif origin not in heirs and not is_known and (fresh or "tags" not in part):
                is_taken = origin in self.parts or origin in self.system.get("subsystems", {})
                name = f"{origin} (new)" if is_taken else origin
                self.parts[name], self.now[name] = (
                    with_units(part, fresh) if fresh else part,
                    origin,
                )
                if block := self._block_for(name, origin):
                    self._in_series(block, count := len(fresh) or 1)
                    self.changes.append(f"{block} is new: {counted(count, 'unit')} in series.")

    def _block_for(self, name: str, origin: str) -> str | None:
        """A new component, or its asset once that has all its modes, if they are all new."""
        asset, modes = next(
            ((a, own) for a, own in modes_in(self.new_system).items() if origin in own), ("", [])
        )
        is_taken = asset in self.parts or asset in self.system.get("subsystems", {})
        if not asset or is_taken or any(mode in self.successors.values() for mode in modes):
            return name
        if origin != modes[-1]:
            return None
        self.system = with_value(self.system, ("subsystems", asset), {"series": modes})
        self.system["assets"] = [*self.system.get("assets", ()), asset]
        return asset

    def _join(self, name: str, fresh: dict[str, float | None]) -> None:
        """Beside its fellows if they stand together, or else last, where its tag will be."""
        part, assets = self.parts[name], modes_in(self.system | {"components": self.parts})
        asset = next((asset for asset, modes in assets.items() if name in modes), name)
        paths = [path for path, block in every_block(self.system) if block == asset]
        tags, told = part.get("tags") or [], f"New to {asset}: {listed(list(fresh))}"
        if not paths or not tags or part.get("shared"):
            self.changes.append(f"{told}. Add them to the diagram if they belong in it.")
            return
        ages = [*(part.get("ages") or [None] * len(tags)), *fresh.values()]
        self.parts[name] = part | {"tags": [*tags, *fresh], "ages": ages}
        if asset in self.grown:
            return
        self.grown.add(asset)
        spot = spot_at(self.system, paths[0])
        if len(paths) == 1 and spot.copies == len(tags) and spot.among not in (None, "network"):
            self.system = edits.set_copies(self.system, paths[0], len(tags) + len(fresh)).system
            where = "in series" if spot.among == "series" else "in the same group, as spares"
        else:
            self._in_series(asset, len(fresh))
            where = "in series at the end"
        self.changes.append(f"{told}, {where}.")

    def _in_series(self, name: str, count: int) -> None:
        whole: Any = self.system.get("structure")
        entries = whole["series"] if shape_of(whole) == "series" else [whole] * (whole is not None)
        entry = {"copies": count, "of": name} if count > 1 else name
        self.system = with_value(self.system, ROOT, {"series": [*entries, entry]})

    def _tell_of_units(self) -> None:
        if self.renewed:
            self.changes.append(f"Renewed since the last export: {listed(list(self.renewed))}.")
        if self.stale:
            self.changes.append(
                f"The new export covers much less time, so the figures stay for "
                f"{listed(sorted(self.stale))}. Load it together with the old one to refit them."
            )
        elif self.last.lacks_orders and self.new.contents.ledger:
            self.changes.append(
                "This plant had kept no orders, so its figures now rest on these files alone. "
                "From now on it keeps them, and an older export would add to them too."
            )
        kept = {tag for part in self.parts.values() for tag in part.get("tags") or ()}
        was = [tag for p in self.before.values() if "evidence" in p for tag in p.get("tags", ())]
        if absent := [tag for tag in was if tag in kept and tag not in self.ages]:
            self.changes.append(f"Not in service in the new export, but kept: {listed(absent)}.")


def _owners(
    parts: Mapping[str, Part], others: Mapping[str, Part], loners: Iterable[str] = ()
) -> dict[str, str]:
    """For each of `parts`, which of the `others` has most of its tags. `loners` lose a tie."""
    owners = {tag: name for name, part in others.items() for tag in part.get("tags") or ()}
    found = {}
    for name, part in parts.items():
        if votes := Counter(owners[tag] for tag in part.get("tags") or () if tag in owners):
            found[name] = max(votes, key=lambda other: (votes[other], other not in loners))
    return found


def _old_tags(
    before: Mapping[str, Part],
    last: Mapping[str, Any],
    after: Mapping[str, Part],
    new: Mapping[str, Any],
) -> dict[str, str]:
    """For each new tag, what that unit was called. A tag changes as its asset shows more parts."""

    def unit(asset: str, part: str = "") -> tuple[str, str]:
        return asset.casefold(), "" if part == OTHER else part.casefold()

    known, tagged = {}, last.get("tagged")
    for name, part in before.items():
        for tag in part.get("tags", ()):
            if tagged is None:  # before format 3, only the component's name tells
                known[unit(tag.removesuffix(f" {name}"), name)] = tag
            known[unit(*(tagged or {}).get(tag, [tag]))] = tag
    tags = [tag for part in after.values() for tag in part.get("tags", ())]
    same = {tag: known.get(unit(*new["tagged"].get(tag, [tag]))) for tag in tags}
    taken = set(tags)
    return {tag: old for tag, old in same.items() if old and old not in taken}


def _retagged(part: Part, tags: Mapping[str, str]) -> Part:
    changed: Part = {"tags": [tags.get(t, t) for t in part["tags"]]} if "tags" in part else {}
    for key in part.keys() & {"relative_rates", "relative_use"}:
        changed[key] = {tags.get(tag, tag): figure for tag, figure in part[key].items()}
    return part | changed


def _days(start: str | None, end: str | None) -> int:
    return (date.fromisoformat(end) - date.fromisoformat(start)).days if start and end else 0
