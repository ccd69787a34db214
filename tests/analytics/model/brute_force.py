"""Diagrams evaluated straight from their definition, state by state, and random ones to try."""

import itertools
import math

from hypothesis import strategies as st


class BruteForce:
    """`units` names each physical unit's component, from left to right."""

    def __init__(self, system):
        self.system, self.units, self._shared = system, [], {}
        self._works = self._expand(system["structure"])
        states = itertools.product([False, True], repeat=len(self.units))
        self.truth = {state: self._works(state) for state in states} if self.is_small else {}

    @property
    def is_small(self):
        return len(self.units) <= 9

    def chance(self, ups):
        return sum(
            math.prod(p if up else 1 - p for p, up in zip(ups, state, strict=True))
            for state, works in self.truth.items()
            if works
        )

    def birnbaum(self, ups, unit):
        with_it, without = ([*ups[:unit], p, *ups[unit + 1 :]] for p in (1, 0))
        return self.chance(with_it) - self.chance(without)

    def minimal_sets(self, working):
        """Path sets if `working`, and otherwise cut sets."""
        sets = [
            frozenset(unit for unit, up in enumerate(state) if up == working)
            for state, works in self.truth.items()
            if works == working
        ]
        return [found for found in sets if not any(other < found for other in sets)]

    def _expand(self, block):
        if isinstance(block, str):
            if block in self.system.get("subsystems", {}):
                return self._expand(self.system["subsystems"][block])
            if block not in self._shared or not self.system["components"][block].get("shared"):
                self._shared[block] = len(self.units)
                self.units.append(block)
            unit = self._shared[block]
            return lambda state: state[unit]
        if "network" in block:
            parts = {
                name: self._expand(inner) for name, inner in block["network"]["blocks"].items()
            }
            return lambda state: _connects(parts, block["network"]["links"], state)
        members = []
        for entry in block.get("series") or block.get("parallel") or block["of"]:
            is_copied = isinstance(entry, dict) and "copies" in entry
            count, inner = (entry["copies"], entry["of"]) if is_copied else (1, entry)
            members += [self._expand(inner) for _ in range(count)]
        k = block.get("k", len(members) if "series" in block else 1)
        return lambda state: sum(member(state) for member in members) >= k


def _connects(parts, links, state):
    reached = {"in"}
    for _ in links:
        reached |= {b for a, b in links if a in reached and (b == "out" or parts[b](state))}
    return "out" in reached


@st.composite
def _blocks(draw, names, depth):
    form = draw(
        st.sampled_from(["name", "series", "parallel", "k", "network"][: 5 if depth else 1])
    )
    if form == "name":
        return draw(st.sampled_from(names))
    inner = draw(st.lists(_blocks(names, depth - 1), min_size=1, max_size=4 if depth == 1 else 3))
    if form == "network":
        labels = [f"n{i}" for i in range(len(inner))]
        pairs = st.tuples(st.sampled_from(["in", *labels]), st.sampled_from([*labels, "out"]))
        links = [["in", labels[0]], [labels[0], labels[-1]], [labels[-1], "out"]]
        links += [list(p) for p in draw(st.lists(pairs, max_size=6)) if p != ("in", "out")]
        return {"network": {"blocks": dict(zip(labels, inner, strict=True)), "links": links}}
    copies = [draw(st.sampled_from([1, 1, 2, 3])) for _ in inner]
    members = [b if n == 1 else {"copies": n, "of": b} for b, n in zip(inner, copies, strict=True)]
    return (
        {"k": draw(st.integers(1, sum(copies))), "of": members} if form == "k" else {form: members}
    )


@st.composite
def systems(draw, component):
    """Small systems with networks, copies, a subsystem and shared units."""
    names = ["a", "b", "c", "d"]
    return {
        "components": {name: draw(component) | {"shared": draw(st.booleans())} for name in names},
        "subsystems": {"part": draw(_blocks(names, 1))},
        "structure": draw(_blocks([*names, "part"], 2).filter(lambda b: not isinstance(b, str))),
    }
