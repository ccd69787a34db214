"""An update's failure modes and recurring jobs, laid into a plant that its user has edited.

All systems here are plain data. `mine` is the user's, `before` the last import's, `after` the new.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from analytics.model.assets import asset_by_mode, mode_name, modes_in, shared_tag
from analytics.model.editing.jobs import is_routine
from analytics.model.editing.outline import SystemData, every_block
from analytics.paths import with_value
from analytics.records.lives import OTHER
from analytics.records.plant.joining import with_units
from analytics.records.plant.refitting import Part, ages_by_tag, is_same
from analytics.units import listed

_OF_THE_ASSET = ("capacity", "failure_cost", "pm_cost", "repair", "pm_downtime", "lead_time")
_EDITABLE = ("task", "interval", "cost", "required", "is_assumed", "why", "hours", "trade")


class _Class(NamedTuple):
    """A block of like assets. `modes` has its components, by the ending of their tags."""

    name: str
    tags: list[str]
    modes: dict[str, str]


def _classes(system: SystemData) -> Iterator[_Class]:
    parts, assets = system.get("components", {}), modes_in(system)
    within = {mode for modes in assets.values() for mode in modes}
    for name, modes in (assets | {n: [n] for n in parts if n not in within}).items():
        if tagged := {mode: parts[mode]["tags"] for mode in modes if parts[mode].get("tags")}:
            tags = list(map(shared_tag, zip(*tagged.values(), strict=False)))
            endings = {own[0].removeprefix(tags[0]).strip(): mode for mode, own in tagged.items()}
            yield _Class(name, tags, endings)


def _finder(system: SystemData) -> Callable[[_Class], _Class | None]:
    classes = list(_classes(system))
    owners = {tag.casefold(): n for n, own in enumerate(classes) for tag in own.tags}

    def find(own: _Class) -> _Class | None:
        votes = Counter(owners[tag] for tag in map(str.casefold, own.tags) if tag in owners)
        return classes[votes.most_common(1)[0][0]] if votes else None

    return find


def with_new_modes(
    mine: SystemData, before: SystemData, after: SystemData, can_refit: Callable[[Part, Part], bool]
) -> tuple[SystemData, dict[str, Part], list[str]]:
    """Also the last import's components as if it had had those modes, and what to tell the user.

    A class keeps its place in the diagram, whether it has one mode or several.
    """
    olds, news = before["components"], after["components"]
    known, changes = dict(olds), []
    find_old, find_new = _finder(before), _finder(after)
    for own in list(_classes(mine)):
        old, new = find_old(own), find_new(own)
        if not (old and new) or old.modes.keys() == new.modes.keys():
            continue
        if not can_refit(was := olds[min(old.modes.values())], news[min(new.modes.values())]):
            continue
        gone = [ending for ending in old.modes if ending not in new.modes]
        added = {ending: name for ending, name in new.modes.items() if ending not in old.modes}
        known = {n: part for n, part in known.items() if n not in map(old.modes.get, gone)}
        known |= {name: _on(news[name], old.tags, ending) for ending, name in added.items()}
        is_as_imported = own.name == old.name and new.name not in _names_in(mine) - {own.name}
        name = new.name if is_as_imported else own.name
        names = added if is_as_imported else {e: mode_name(name, e) if e else name for e in added}
        parts = {names[ending]: (ending, news[origin]) for ending, origin in added.items()}
        mine = _remodelled(mine, own, name, gone, parts, was)
        told = f"the failure modes {listed(list(new.modes))}" if all(new.modes) else "one mode"
        changes.append(f"{name} now has {told}.")
    return mine, known, changes


def _on(mode: Part, assets: list[str], ending: str) -> Part:
    ages = ages_by_tag(mode)
    return with_units(mode, {t: ages.get(t) for t in (f"{a} {ending}".strip() for a in assets)})


def _names_in(system: SystemData) -> set[str]:
    return {*system.get("components", ()), *system.get("subsystems", ())}


def _remodelled(
    system: SystemData,
    own: _Class,
    name: str,
    gone: list[str],
    added: Mapping[str, tuple[str, Part]],
    imported: Part,
) -> SystemData:
    """New modes take what the user typed for the asset. Those of one job share its cost."""
    listing = modes_in(system).get(own.name, [own.name])
    dropped, model = [own.modes.get(ending) for ending in gone], system["components"][listing[0]]
    typed = {
        k: model[k]
        for k in _OF_THE_ASSET
        if not is_same(model.get(k), imported.get(k)) and k in model
    }
    parts = {n: part for n, part in system["components"].items() if n not in dropped}
    modes = [mode for mode in listing if mode not in dropped]
    renewed = sum("serviced_every" in part for _, part in added.values()) or 1
    shared = {key: typed[key] / renewed for key in ("pm_cost", "pm_downtime") if key in typed}
    for mode, (ending, part) in added.items():
        mode = mode_name(name, OTHER) if mode == name and modes else mode
        parts[mode] = _on(
            part | typed | (shared if "serviced_every" in part else {}), own.tags, ending
        )
        modes.append(mode)
    if jobs := system.get("jobs"):
        system = system | {"jobs": [_moved(job, dropped, modes) for job in jobs]}
    for path in [path for path, block in every_block(system) if block == own.name]:
        system = with_value(system, path, name)
    system = with_value(system | {"components": parts}, ("subsystems", own.name), None)
    assets = [asset for asset in system.get("assets") or () if asset != own.name]
    if modes == [name]:
        return with_value(system, ("assets",), assets or None)
    return with_value(system, ("subsystems", name), {"series": modes}) | {"assets": [*assets, name]}


def _moved(job: dict[str, Any], dropped: list[str | None], modes: list[str]) -> dict[str, Any]:
    """A job on a mode that has gone stays with its asset."""
    named = job.get("components", [])
    left = [name for name in named if name not in dropped]
    return job if left == named else job | {"components": list(dict.fromkeys(left + modes))}


def merged_jobs(
    mine: SystemData, before: SystemData, after: SystemData, now: Mapping[str, str]
) -> list[dict[str, Any]]:
    """The new import's, less what the user deleted or changed, and with what they added.

    `now` says which component of the new import each of the user's is.
    """
    heirs = defaultdict[str, list[str]](list)
    for name in mine["components"].keys() & now:
        heirs[now[name]].append(name)
    users, imported, latest = _Jobs(mine), _Jobs(before), _Jobs(after)

    def is_imported(job: dict[str, Any]) -> bool:
        """The user may have added a job of the same name to another class."""
        kinds = latest.classes_of([now[name] for name in job.get("components", ()) if name in now])
        return any(own.find(job["name"], kinds) for own in (imported, latest))

    jobs = [job for job in mine.get("jobs") or () if not is_imported(job)]
    taken = {name for job in jobs if not is_routine(job) for name in job.get("components", ())}
    for new in after["jobs"]:
        names = [name for origin in new["components"] for name in sorted(heirs[origin])]
        own = users.find(new["name"], users.classes_of(names))
        old = imported.find(new["name"], latest.classes_of(new["components"]))
        if old and not own and "jobs" in mine:
            continue
        if old and own:
            edited = [key for key in _EDITABLE if not is_same(own.get(key), old.get(key))]
            new = {
                k: v
                for k, v in (new | {key: own.get(key) for key in edited}).items()
                if v is not None
            }
            names = own["components"] if "task" in edited else names
        if is_routine(new):
            jobs += [new | {"components": names}] * bool(names)
            continue
        blocks = defaultdict[frozenset[str], list[str]](list)
        for name in (name for name in names if name not in taken):
            blocks[users.classes_of([name])].append(name)
        taken.update(names)
        jobs += [new | {"components": block} for block in blocks.values()]
    return jobs


class _Jobs:
    """A system's jobs, known by their names and their classes, which outlast a change of modes."""

    def __init__(self, system: SystemData) -> None:
        self._classes = asset_by_mode(system)
        self.by_name: dict[str, list[dict[str, Any]]] = {}
        for job in system.get("jobs") or ():
            self.by_name.setdefault(job.get("name", ""), []).append(job)

    def classes_of(self, components: Iterable[str]) -> frozenset[str]:
        return frozenset(self._classes.get(name, name) for name in components)

    def find(self, name: str, classes: frozenset[str]) -> dict[str, Any] | None:
        jobs = self.by_name.get(name, ())
        return next((j for j in jobs if classes & self.classes_of(j.get("components", ()))), None)
