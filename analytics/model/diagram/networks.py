"""Whether working blocks link "in" to "out", decided one block at a time.

A block that fails is dropped, and one that works is replaced by links from its predecessors to its
successors. Histories that leave the same links behind are merged, so the work grows with the
network's width and not with its number of paths. Links may loop.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from analytics.model.blocks import IN, OUT, Network, reachable

State = bool | tuple[int, tuple[tuple[int, int], ...]]
"""The verdict, or as bit sets: the blocks that "in" reaches, and each block's added links."""


def narrow_order(network: Network) -> list[str]:
    """The blocks in whichever of three sweeps leaves the fewest loose ends along the way."""
    as_written = [end for link in network.links for end in link]
    sweeps = (reachable(IN, network.links), _depth_first(network), as_written)
    orders = [
        [n for n in dict.fromkeys([*s, *network.blocks]) if n in network.blocks] for s in sweeps
    ]
    return min(orders, key=lambda order: _effort(order, network))


def decide(order: Sequence[str], network: Network) -> Iterator[dict[State, tuple[State, State]]]:
    """For each block in turn, where every state leads if it works and if it fails."""
    index = {name: i for i, name in enumerate([*order, OUT, IN])}
    onward, sources = [0] * len(index), defaultdict(list)
    for source, target in network.links:
        onward[index[source]] |= 1 << index[target]
        sources[index[target]].append(index[source])
    out = 1 << index[OUT]

    def after(state: State, block: int, works: bool) -> State:
        if isinstance(state, bool):
            return state
        reached, added = state[0], dict(state[1])
        bit, later = 1 << block, -2 << block
        leads_to = (onward[block] | added.pop(block, 0)) & later
        if works:
            reached |= leads_to if reached & bit else 0
            linked = (source for source, targets in added.items() if targets & bit)
            for source in {*linked, *(s for s in sources[block] if block < s < len(order))}:
                added[source] = added.get(source, 0) | leads_to
        reached &= later
        if not reached or reached & out:
            return bool(reached)
        useful = ((s, t & later & ~(reached | onward[s] | 1 << s)) for s, t in added.items())
        return reached, tuple(sorted(link for link in useful if link[1]))

    states: set[State] = {bool(onward[-1] & out) or (onward[-1], ())}
    for block in range(len(order)):
        step = {state: (after(state, block, True), after(state, block, False)) for state in states}
        yield step
        states = {state for pair in step.values() for state in pair}


def _depth_first(network: Network) -> list[str]:
    onward = defaultdict(list)
    for source, target in reversed(network.links):
        onward[source].append(target)
    seen: dict[str, None] = {}
    pending = [IN]
    while pending:
        if (name := pending.pop()) not in seen:
            seen[name] = None
            pending += onward[name]
    return list(seen)


def _effort(order: list[str], network: Network) -> int:
    """Σ 2^width, where the width counts decided blocks that are linked to undecided ones."""
    index = {name: i for i, name in enumerate(order)}
    last_link = list(range(len(order)))
    for link in network.links:
        if IN not in link and OUT not in link:
            first, second = sorted(index[end] for end in link)
            last_link[first] = max(last_link[first], second)
    closing, width, effort = Counter(last_link), 0, 0
    for block in range(len(order)):
        width += 1 - closing[block]
        effort += 2 ** min(width, 500)
    return effort
