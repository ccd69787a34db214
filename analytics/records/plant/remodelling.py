"""An update's failure modes and recurring jobs, laid into a plant that its user has edited.

All systems here are plain data. `mine` is the user's, `before` the last import's, `after` the new.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from analytics.model.assets import asset_by_mode, mode_name, modes_in, shared_tag
from analytics.model.editing.jobs import handed_on, is_routine
from analytics.model.editing.modes import with_modes
from analytics.model.editing.outline import SystemData
from analytics.paths import with_value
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

    A class keeps its name and its place in the diagram, whether it has one mode or several.
    """
    known, changes, find_old, find_new = (
        dict(before["components"]),
        [],
        _finder(before),
        _finder(after),
    )
    for own in list(_classes(mine)):
        old, new = find_old(own), find_new(own)
        if not (old and new) or old.modes.keys() == new.modes.keys():
            continue
        first = next(iter(old.modes.values()))
        if not can_refit(before["components"][first], after["components"][min(new.modes.values())]):
            continue
        parts, listing = dict(mine["components"]), modes_in(mine).get(own.name, [own.name])
        gone = [own.modes[ending] for ending in old.modes.keys() - new.modes if ending in own.modes]
        model, modes = parts[(gone or listing)[0]], [mode for mode in listing if mode not in gone]
        typed = {
            key: model[key]
            for key in _OF_THE_ASSET
            if key in model and not is_same(model[key], before["components"][first].get(key))
        }
        parts = {name: part for name, part in parts.items() if name not in gone}
        known = {
            n: p
            for n, p in known.items()
            if n not in map(old.modes.get, old.modes.keys() - new.modes)
        }
        for ending in (ending for ending in new.modes if ending not in old.modes):
            part = known[new.modes[ending]] = after["components"][new.modes[ending]]
            name, ages = mode_name(own.name, ending or "any")[:200], ages_by_tag(part)
            name = own.name if not ending and not modes else name
            tags = [f"{tag} {ending}".strip() for tag in own.tags]
            parts[name] = with_units(typed | part, {tag: ages.get(tag) for tag in tags})
            modes.append(name)
        heirs = [mode for mode in modes if mode not in listing or mode in gone] or modes
        mine = handed_on(mine | {"components": parts}, gone, heirs, renewals=True)
        mine = with_modes(mine, own.name, modes)
        told = f"the failure modes {listed(list(new.modes))}" if all(new.modes) else "one mode"
        changes.append(f"{own.name} now has {told}.")
    return mine, known, changes


def merged_jobs(
    mine: SystemData, before: SystemData, after: SystemData, now: Mapping[str, str]
) -> list[dict[str, Any]]:
    """The new import's, less what the user deleted or changed, and with what they added.

    `now` says which component of the new import each of the user's is.
    """
    heirs: dict[str, list[str]] = {}
    for name in (name for name in mine["components"] if name in now):
        heirs.setdefault(now[name], []).append(name)
    classes, old_classes, new_classes = map(asset_by_mode, (mine, before, after))

    def is_imported(job: dict[str, Any]) -> bool:
        among = {new_classes.get(now[n], now[n]) for n in job.get("components", ()) if n in now}
        imports = ((before, old_classes), (after, new_classes))
        return any(_namesake(s.get("jobs", ()), job["name"], among, own) for s, own in imports)

    jobs = [job for job in mine.get("jobs") or () if not is_imported(job)]
    taken = {name for job in jobs if not is_routine(job) for name in job.get("components", ())}
    for new in after["jobs"]:
        names = [name for origin in new["components"] for name in heirs.get(origin, ())]
        own = _namesake(
            mine.get("jobs") or (), new["name"], {classes.get(n, n) for n in names}, classes
        )
        among = {new_classes.get(name, name) for name in new["components"]}
        old = _namesake(before.get("jobs", ()), new["name"], among, old_classes)
        if old and not own and "jobs" in mine:
            continue
        edited = [
            key for key in _EDITABLE if own and old and not is_same(own.get(key), old.get(key))
        ]
        for key in edited:
            new = with_value(new, (key,), (own or {}).get(key))
        names = own["components"] if own and "task" in edited else names
        blocks: dict[str, list[str]] = {}
        for name in names if is_routine(new) else (name for name in names if name not in taken):
            blocks.setdefault("" if is_routine(new) else classes.get(name, name), []).append(name)
        taken.update(() if is_routine(new) else names)
        jobs += [new | {"components": block} for block in blocks.values()]
    return jobs


def _namesake(
    jobs: Any, name: str, among: set[str], classes: Mapping[str, str]
) -> dict[str, Any] | None:
    """The job of this name on any of these components, or of these classes."""
    return next(
        (
            job
            for job in jobs
            if job.get("name") == name
            and among & {classes.get(part, part) for part in job.get("components", ())}
        ),
        None,
    )
