"""An asset with several failure modes: a subsystem that is a series of components, one for each.

>>> pump = {"Pump": {"series": ["Pump: seal", "Pump: trip"]}}
>>> modes_in({"subsystems": pump, "assets": ["Pump"], "components": pump["Pump"]["series"]})
{'Pump': ['Pump: seal', 'Pump: trip']}
>>> shared_tag(["P-101 seal", "P-101 shaft"])
'P-101'
"""

from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import Any

_JOINT = ": "


def mode_name(asset: str, mode: str) -> str:
    return f"{asset}{_JOINT}{mode}"


def mode_of(component: str, asset: str) -> str:
    return component.removeprefix(asset + _JOINT)


def modes_in(system: Mapping[str, Any]) -> dict[str, list[str]]:
    """Each asset's components, from a system's data. One that was redrawn is an asset no more."""
    found, components = {}, system.get("components", ())
    for asset in system.get("assets") or ():
        block = system.get("subsystems", {}).get(asset)
        members = block.get("series") if isinstance(block, dict) else None
        if members and all(isinstance(name, str) and name in components for name in members):
            found[asset] = list(dict.fromkeys(members))
    return found


def asset_by_mode(system: Mapping[str, Any]) -> dict[str, str]:
    return {mode: asset for asset, modes in modes_in(system).items() for mode in modes}


def classes_in(system: Mapping[str, Any]) -> dict[str, list[str]]:
    """The components of each thing that the user knows as one: an asset, or a plain component."""
    assets, classes = asset_by_mode(system), dict[str, list[str]]()
    for name in system.get("components", ()):
        classes.setdefault(assets.get(name, name), []).append(name)
    return classes


def shared_tag(tags: Sequence[str]) -> str:
    """An asset's tag, which is how the tags of all its modes begin."""
    words = zip(*(tag.split(" ") for tag in tags), strict=False)
    return " ".join(own[0] for own in takewhile(lambda own: len(set(own)) == 1, words)) or tags[0]
