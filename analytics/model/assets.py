"""An asset with several failure modes: a subsystem of components in series, named after it.

>>> modes_in({"Pump": {"series": ["Pump: seal", "Pump: trip"]}}, ["Pump: seal", "Pump: trip"])
{'Pump': ['Pump: seal', 'Pump: trip']}
>>> shared_tag(["P-101 seal", "P-101 shaft"])
'P-101'
"""

from collections.abc import Container, Mapping, Sequence
from itertools import takewhile
from typing import Any

_JOINT = ": "


def mode_name(asset: str, mode: str) -> str:
    return f"{asset}{_JOINT}{mode}"


def mode_of(component: str, asset: str) -> str:
    return component.removeprefix(asset + _JOINT)


def modes_in(subsystems: Mapping[str, Any], components: Container[str]) -> dict[str, list[str]]:
    """The components of each subsystem that is one asset. They may be plain data."""
    found = {}
    for asset, block in subsystems.items():
        members = block.get("series") if isinstance(block, dict) else None
        if isinstance(members, list) and all(
            isinstance(name, str) and name.startswith(asset + _JOINT) and name in components
            for name in members
        ):
            found[asset] = members
    return found


def shared_tag(tags: Sequence[str]) -> str:
    """An asset's tag, which is how the tags of all its modes begin."""
    words = zip(*(tag.split(" ") for tag in tags), strict=False)
    return " ".join(own[0] for own in takewhile(lambda own: len(set(own)) == 1, words)) or tags[0]
