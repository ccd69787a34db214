"""Changes to an asset's failure modes. The asset keeps its name and its place in the diagram.

>>> split = add_mode({"components": {"Pump": {}}, "structure": "Pump"}, "Pump", "seal", "bearing")
>>> split.system["subsystems"], split.names
({'Pump': {'series': ['Pump: bearing', 'Pump: seal']}}, {'Pump': 'Pump: bearing'})
>>> remove_mode(split.system, "Pump: seal").system
{'components': {'Pump': {}}, 'structure': 'Pump'}
"""

from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

from analytics.errors import ScenarioError, quoted
from analytics.model.assets import asset_by_mode, mode_name, modes_in, shared_tag
from analytics.model.editing import edits, jobs
from analytics.model.editing.outline import SystemData
from analytics.paths import value_at, with_value

FIRST_MODE = "other"
"""For the figures that a component had before it was given a second mode."""
_ALIKE = ("shared", "capacity")
_OF_THE_ASSET = (*_ALIKE, "meter", "tags", "relative_use")


class Reshaped(NamedTuple):
    """`names` has the new name of each component that changed its name."""

    system: SystemData
    names: Mapping[str, str] = {}


def add_mode(system: SystemData, asset: str, mode: str, first: str = FIRST_MODE) -> Reshaped:
    """The new mode has no life yet. A plain component's figures become the mode `first`."""
    names = {}
    if asset not in modes_in(system):
        names[asset] = edits.fresh_name(system, mode_name(asset, _checked(first)))
        system = with_modes(_renamed(system, asset, names[asset]), asset, [names[asset]])
    modes = modes_in(system)[asset]
    name = edits.fresh_name(system, mode_name(asset, _checked(mode)))
    fellow = system["components"][modes[0]]
    part = {key: fellow[key] for key in _OF_THE_ASSET if key in fellow}
    part = retagged(part, [f"{tag} {mode.strip()}" for tag in asset_tags(system, modes)])
    parts = list(system["components"].items())
    parts.insert(1 + list(system["components"]).index(modes[-1]), (name, part))
    return Reshaped(with_modes(system | {"components": dict(parts)}, asset, [*modes, name]), names)


def remove_mode(system: SystemData, component: str) -> Reshaped:
    """Routine work stays with the asset. With one mode left, that is a plain component again."""
    asset = _asset_of(system, component)
    modes = modes_in(system)[asset]
    tags, left = asset_tags(system, modes), [mode for mode in modes if mode != component]
    if not left:
        raise ScenarioError(f"it is the only failure mode of {quoted.repr(asset)}")
    system = with_value(jobs.handed_on(system, [component], left), ("components", component), None)
    if len(left) > 1:
        return Reshaped(jobs.pruned(with_modes(system, asset, left)))
    system = with_value(
        system, ("components", *left), retagged(system["components"][left[0]], tags)
    )
    system = _renamed(with_modes(system, asset, [asset]), left[0], asset)
    return Reshaped(jobs.pruned(system), {left[0]: asset})


def rename_mode(system: SystemData, component: str, mode: str) -> Reshaped:
    name = mode_name(_asset_of(system, component), _checked(mode))
    if name == component:
        return Reshaped(system)
    return Reshaped(edits.with_new_name(system, component, name), {component: name})


def in_step(before: SystemData, after: SystemData) -> SystemData:
    """`after` an edit to components: what is true of a whole asset holds for all its modes."""
    for modes in modes_in(after).values():
        for key, mode in product(_ALIKE, modes):
            was, now = (value_at(system, ("components", mode, key)) for system in (before, after))
            if (was or None) != (now or None) and mode in before.get("components", ()):
                for fellow in modes:
                    after = with_value(after, ("components", fellow, key), now)
    return jobs.in_step(before, after)


def with_modes(system: SystemData, asset: str, modes: list[str]) -> SystemData:
    """With these components as the asset. If that is the one of its own name, it needs no block."""
    assets = system.get("assets") or []
    if modes != [asset]:
        system = with_value(system, ("subsystems", asset), {"series": modes})
        return system | {"assets": list(dict.fromkeys([*assets, asset]))}
    others = {name: own for name, own in system.get("subsystems", {}).items() if name != asset}
    system = with_value(system, ("subsystems",), others or None)
    return with_value(system, ("assets",), [name for name in assets if name != asset] or None)


def asset_tags(system: SystemData, modes: list[str]) -> list[str]:
    tagged = filter(None, (system["components"][mode].get("tags") for mode in modes))
    return list(map(shared_tag, zip(*tagged, strict=False)))


def retagged(part: dict[str, Any], tags: list[str]) -> dict[str, Any]:
    """With other tags in the same order, which the figures that go by tag follow."""
    new = dict(zip(part.get("tags") or (), tags, strict=False))
    for key in part.keys() & {"relative_rates", "relative_use"}:
        part = part | {key: {new.get(tag, tag): figure for tag, figure in part[key].items()}}
    return part | {"tags": tags} if tags else part


def _renamed(system: SystemData, old: str, new: str) -> SystemData:
    """The component and its jobs, while the diagram goes on naming the asset."""
    parts = {new if name == old else name: part for name, part in system["components"].items()}
    return jobs.renamed(system | {"components": parts}, old, new)


def _asset_of(system: SystemData, component: str) -> str:
    if not (asset := asset_by_mode(system).get(component)):
        raise ScenarioError(f"{quoted.repr(component)} is not a failure mode")
    return asset


def _checked(mode: str) -> str:
    if not mode.strip():
        raise ScenarioError("a failure mode needs a name, such as “seal”")
    return mode.strip()
