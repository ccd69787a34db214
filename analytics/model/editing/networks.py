"""Changes inside a network: the data under its "network" key."""

from collections.abc import Container
from itertools import count, pairwise
from typing import Any

from analytics.model.blocks import IN, OUT
from analytics.model.editing.outline import members_of, shape_of

Network = dict[str, Any]


def from_block(block: Any) -> dict[str, Network]:
    """A series becomes a chain, and parallel blocks branches. Anything else is one node."""
    shape, members = shape_of(block), [block]
    if shape in ("series", "parallel"):
        members = [
            member if copies == 1 else {shape: [{"copies": copies, "of": member}]}
            for _, member, copies in members_of(block)
        ]
    blocks: dict[str, Any] = {}
    for member in members:
        blocks[_node_name(member, blocks)] = member
    chains = [[name] for name in blocks] if shape == "parallel" else [list(blocks)]
    links = [list(link) for chain in chains for link in pairwise([IN, *chain, OUT])]
    return {"network": {"blocks": blocks, "links": links}}


def with_block(network: Network, at: str, block: str, side: str) -> tuple[Network, str]:
    """Add `block` before, after or beside the node `at`. Also returns the new node's name."""
    node = _node_name(block, network["blocks"])
    links = [[source, target] for source, target in network["links"]]
    if side == "beside":
        links += [[node if end == at else end for end in link] for link in links if at in link]
    elif side == "after":
        links = [[node if a == at else a, b] for a, b in links] + [[at, node]]
    else:
        links = [[a, node if b == at else b] for a, b in links] + [[node, at]]
    return {"blocks": network["blocks"] | {node: block}, "links": links}, node


def with_node_renamed(network: Network, old: str) -> tuple[Network, str]:
    """Name a node after the block that it now holds. Also returns that name."""
    new = _node_name(network["blocks"][old], network["blocks"])
    blocks = {new if name == old else name: block for name, block in network["blocks"].items()}
    links = [[new if end == old else end for end in link] for link in network["links"]]
    return {"blocks": blocks, "links": links}, new


def without_block(network: Network, node: str) -> Network:
    return {
        "blocks": {name: block for name, block in network["blocks"].items() if name != node},
        "links": [link for link in network["links"] if node not in link],
    }


def _node_name(block: Any, taken: Container[str]) -> str:
    stem = block if isinstance(block, str) else "group"
    names = (stem if n == 1 else f"{stem} {n}" for n in count(1))
    return next(name for name in names if name not in taken and name not in (IN, OUT))
