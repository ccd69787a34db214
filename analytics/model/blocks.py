"""The blocks of a diagram, parsed from a scenario's plain data.

>>> parse({"k": 4, "of": [{"copies": 14, "of": "gate"}]}, ("structure",))
Gate(k=4, members=(('gate', 14),))
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from analytics.errors import FieldPath, ScenarioError, quoted, suggestion
from analytics.units import Kind, Measure

MAX_UNITS = 100_000
MAX_DEPTH = 200
TOO_DEEP = f"its nesting is deeper than the limit of {MAX_DEPTH} levels"
IN, OUT = "in", "out"


@dataclass(frozen=True, eq=False)
class Gate:
    """Works when `k` of its members do. Each member comes with its number of copies."""

    k: int
    members: tuple[tuple["Block", int], ...]

    @property
    def size(self) -> int:
        return sum(copies for _, copies in self.members)

    @property
    def is_series(self) -> bool:
        return type(self) is Gate and self.k == self.size


@dataclass(frozen=True, eq=False)
class Standby(Gate):
    """`running` members run and the rest wait. It still works just when `k` of them are sound."""

    running: int
    ageing: float
    start_failure: float


@dataclass(frozen=True, eq=False)
class Network:
    """Works when working blocks link "in" to "out". Blocks nearer to "in" come first."""

    blocks: dict[str, "Block"]
    links: tuple[tuple[str, str], ...]

    @property
    def members(self) -> tuple[tuple["Block", int], ...]:
        return tuple((block, 1) for block in self.blocks.values())


Block = str | Gate | Network
"""A string is the name of a component or a subsystem."""

_FORMS = {"series": {"series"}, "parallel": {"parallel"}, "network": {"network"}, "k": {"k", "of"}}
STANDBY_SETTINGS = {
    "running": Measure("Running", Kind.COUNT, help="How many run at once. The rest wait."),
    "k": Measure("Needed", Kind.COUNT, help="With fewer than this running, the group is down."),
    "ageing": Measure(
        "Ageing while waiting",
        Kind.SHARE,
        help="How fast one that waits ages, against one that runs. At 0% (cold) it cannot fail "
        "while it waits, and at 100% (hot) it fails as often. Anything between is warm.",
    ),
    "start_failure": Measure(
        "Failure to start", Kind.SHARE, help="The chance that one does not start when called on."
    ),
}


def parse(data: Any, path: FieldPath, depth: int = 1) -> Block:
    """Check the shape of one block. Whether its names exist is the system's concern."""
    if isinstance(data, str):
        return data
    if depth > MAX_DEPTH:
        raise ScenarioError(TOO_DEEP, *path)
    if not isinstance(data, Mapping):
        reason = "must be a name, or a series, parallel, k-of, standby or network block"
        raise ScenarioError(reason, *path)
    if "copies" in data:
        raise ScenarioError("belongs inside a series, parallel or k-of list", *path, "copies")
    if "standby" in data:
        return _standby(data, path, depth)
    form = next((form for form, keys in _FORMS.items() if keys & set(data)), "series")
    _check_keys(data, _FORMS[form], path, hints=[*_FORMS, "of", "standby"])
    if form == "network":
        return _network(data["network"], (*path, "network"), depth)
    key = "of" if form == "k" else form
    members = _members(data[key], (*path, key), depth)
    size = Gate(1, members).size
    if size > MAX_UNITS:
        raise ScenarioError(f"has {size:,} blocks; the limit is {MAX_UNITS:,} units", *path, key)
    k = {"series": size, "parallel": 1}.get(form) or _count(data["k"], (*path, "k"))
    if k > size:
        raise ScenarioError(f"is {k:,}, above the number of blocks ({size:,})", *path, "k")
    return Gate(k, members)


def with_members(block: Gate | Network, members: Iterable[Block]) -> Gate | Network:
    """The same block, with another block in each member's place."""
    if isinstance(block, Network):
        return replace(block, blocks=dict(zip(block.blocks, members, strict=True)))
    copies = (copies for _, copies in block.members)
    return replace(block, members=tuple(zip(members, copies, strict=True)))


def reachable(start: str, links: Iterable[tuple[str, str]]) -> list[str]:
    """Every name that `links` lead to from `start`, nearest first."""
    onward = defaultdict(list)
    for source, target in links:
        onward[source].append(target)
    order, seen = [start], {start}
    for name in order:
        fresh = [target for target in dict.fromkeys(onward[name]) if target not in seen]
        order += fresh
        seen.update(fresh)
    return order


def _members(entries: Any, path: FieldPath, depth: int) -> tuple[tuple[Block, int], ...]:
    if not isinstance(entries, list | tuple) or not entries:
        raise ScenarioError("must be a list of at least one block", *path)
    if len(entries) > MAX_UNITS:
        raise ScenarioError(f"has {len(entries):,} blocks; the limit is {MAX_UNITS:,} units", *path)
    members: list[tuple[Block, int]] = []
    for position, entry in enumerate(entries):
        if isinstance(entry, str):
            members.append((entry, 1))
            continue
        where, copies, level = (*path, position), 1, depth + 1
        while isinstance(entry, Mapping) and "copies" in entry:
            _check_keys(entry, {"copies", "of"}, where)
            copies *= _count(entry["copies"], (*where, "copies"))
            entry, where = entry["of"], (*where, "of")
            level += isinstance(entry, Mapping) and "copies" in entry
            if level > MAX_DEPTH + 1:
                raise ScenarioError(TOO_DEEP, *where)
        members.append((parse(entry, where, level), copies))
    return tuple(members)


def _standby(data: Mapping[Any, Any], path: FieldPath, depth: int) -> Standby:
    _check_keys(data, {"standby"}, path, optional=STANDBY_SETTINGS)
    members = _members(data["standby"], (*path, "standby"), depth)
    size, running = Gate(1, members).size, _count(data.get("running", 1), (*path, "running"))
    if running > size:
        reason = f"is {running:,}, above the number of members ({size:,})"
        raise ScenarioError(reason, *path, "running")
    k = _count(data.get("k", running), (*path, "k"))
    if k > running:
        raise ScenarioError(f"is {k:,}, above the number that run ({running:,})", *path, "k")
    shares = (_share(data.get(key, 0), (*path, key)) for key in ("ageing", "start_failure"))
    return Standby(k, members, running, *shares)


def _network(data: Any, path: FieldPath, depth: int) -> Network:
    if not isinstance(data, Mapping):
        raise ScenarioError("must be an object with blocks and links", *path)
    _check_keys(data, {"blocks", "links"}, path)
    blocks = data["blocks"]
    if not isinstance(blocks, Mapping) or not blocks or not all(isinstance(n, str) for n in blocks):
        raise ScenarioError("must give at least one block, by name", *path, "blocks")
    for end in {IN, OUT} & set(blocks):
        raise ScenarioError("is reserved for an end of the network", *path, "blocks", end)
    if not isinstance(data["links"], list | tuple):
        raise ScenarioError("must be a list of [from, to] pairs", *path, "links")
    links = tuple(_link(link, blocks, (*path, "links", i)) for i, link in enumerate(data["links"]))
    order = reachable(IN, links)
    if OUT not in order:
        raise ScenarioError(f'there is no path from "{IN}" to "{OUT}"', *path, "links")
    parsed = {}
    for name in [*order, *sorted(set(blocks) - set(order))]:
        if name in blocks:
            parsed[name] = parse(blocks[name], (*path, "blocks", name), depth + 1)
    return Network(parsed, links)


def _link(link: Any, blocks: Mapping[str, Any], path: FieldPath) -> tuple[str, str]:
    if not isinstance(link, list | tuple) or [type(end) for end in link] != [str, str]:
        raise ScenarioError("must be a pair of names, [from, to]", *path)
    if link[0] == OUT or link[1] == IN:
        raise ScenarioError(f'links run one way, from "{IN}" towards "{OUT}"', *path)
    for end in link:
        if end not in blocks and end not in (IN, OUT):
            hint = suggestion(end, [IN, OUT, *blocks])
            raise ScenarioError(f"{quoted.repr(end)} is not a block of this network; {hint}", *path)
    return link[0], link[1]


def _count(value: Any, path: FieldPath) -> int:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if not is_number or not value >= 1 or value % 1:
        raise ScenarioError(f"must be a whole number from 1 up, not {quoted.repr(value)}", *path)
    if value > MAX_UNITS:
        raise ScenarioError(f"is over the limit of {MAX_UNITS:,} units", *path)
    return int(value)


def _share(value: Any, path: FieldPath) -> float:
    if not isinstance(value, int | float) or isinstance(value, bool) or not 0 <= value <= 1:
        raise ScenarioError(f"must be a number from 0 to 1, not {quoted.repr(value)}", *path)
    return float(value)


def _check_keys(
    data: Mapping[Any, Any],
    keys: set[str],
    path: FieldPath,
    hints: Iterable[str] = (),
    optional: Iterable[str] = (),
) -> None:
    known = {*keys, *optional}
    for key in data:
        if key not in known:
            hint = (
                "a block has one form" if key in hints else suggestion(key, hints or sorted(known))
            )
            raise ScenarioError(f"is not a known key here; {hint}", *path, key)
    for key in sorted(keys - set(data)):
        raise ScenarioError("is required", *path, key)
