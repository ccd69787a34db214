"""Lay a network out in layers from "in" to "out", after Sugiyama, Tagawa and Toda."""

from collections import defaultdict
from collections.abc import Hashable
from graphlib import TopologicalSorter
from itertools import pairwise
from statistics import fmean

from analytics.model import IN, OUT, reachable
from dashboard.charts.diagram.sketch import SMALL, Sketch, arrow, dot, text, wire

Link = tuple[str, str]

_BETWEEN_LAYERS, _BETWEEN_BLOCKS = 46, 14
_PASSAGE = Sketch("", 0, 4, 2, 2)


def draw_network(blocks: dict[str, Sketch], links: list[Link]) -> Sketch:
    nodes: dict[Hashable, Sketch] = {IN: _end(IN), OUT: _end(OUT)}
    nodes.update(blocks.items())
    links = [(a, b) for a, b in links if a != b and a in nodes and b in nodes]
    depth = _depths(list(blocks), links)
    layers: list[list[Hashable]] = [[] for _ in range(depth[OUT] + 1)]
    for name, layer in depth.items():
        layers[layer].append(name)
    # A link that skips layers gets a passage through each, so that it crosses no block.
    chains: dict[Link, list[Hashable]] = {}
    for a, b in dict.fromkeys(_rightwards(link, depth) for link in links):
        passages = [(a, b, layer) for layer in range(depth[a] + 1, depth[b])]
        chains[a, b] = [a, *passages, b]
        for passage in passages:
            layers[passage[2]].append(passage)
            nodes[passage] = _PASSAGE
    _untangle(layers, list(chains.values()))

    heights = [sum(nodes[n].height + _BETWEEN_BLOCKS for n in layer) for layer in layers]
    svg, left = "", 0.0
    ports: dict[Hashable, _Ports] = {}
    for members, height in zip(layers, heights, strict=True):
        width = max((nodes[node].width for node in members), default=0)
        y = (max(heights) - height) / 2
        for node in members:
            sketch = nodes[node]
            x = left + (width - sketch.width) / 2
            svg += sketch.at(x, y) if sketch.svg else ""
            ports[node] = left, x, y + sketch.enter, x + sketch.width, y + sketch.leave
            y += sketch.height + _BETWEEN_BLOCKS
        left += width + _BETWEEN_LAYERS
    for (a, b), chain in chains.items():
        stops = [ports[node] for node in chain]
        if (a, b) in links:
            svg += wire(_route(stops)) + arrow(*ports[b][1:3])
        if (b, a) in links:  # drawn lower, so that no end of a line is shared by both directions
            back = wire(_route(stops)) + arrow(*ports[a][3:], direction=-1)
            svg += f'<g transform="translate(0 9)" stroke-dasharray="5 2">{back}</g>'
    height = max(heights) - _BETWEEN_BLOCKS
    return Sketch(svg, left - _BETWEEN_LAYERS, height, ports[IN][2], ports[OUT][4])


_Ports = tuple[float, float, float, float, float]
"""Where a node's layer starts, then the points at which links enter and leave the node."""


def _route(stops: list[_Ports]) -> str:
    route = f"M{stops[0][3]:g} {stops[0][4]:g}"
    for (*_, start), (layer, x, end, _, _) in pairwise(stops):
        bend = layer - _BETWEEN_LAYERS / 2 - 4
        route += f"H{layer - _BETWEEN_LAYERS + 8:g}"
        route += f"C{bend + 4:g} {start:g} {bend - 4:g} {end:g} {layer - 8:g} {end:g}H{x:g}"
    return route


def _rightwards(link: Link, depth: dict[str, int]) -> Link:
    return link if depth[link[0]] < depth[link[1]] else (link[1], link[0])


def _depths(blocks: list[str], links: list[Link]) -> dict[str, int]:
    """Each block's layer: the longest way to it, once the links that close loops are turned."""
    position = {name: i for i, name in enumerate([IN, *blocks, OUT])}
    earlier: dict[str, list[str]] = {name: [] for name in position}
    kept: list[Link] = []
    for a, b in sorted(links, key=lambda link: position[link[0]]):
        source, target = (b, a) if a in reachable(b, kept) else (a, b)
        kept.append((source, target))
        earlier[target].append(source)
    depth = {IN: 0}
    for name in TopologicalSorter(earlier).static_order():
        if name not in (IN, OUT):
            depth[name] = 1 + max((depth[source] for source in earlier[name]), default=0)
    return {name: depth[name] for name in [IN, *blocks]} | {OUT: max(depth.values()) + 1}


def _untangle(layers: list[list[Hashable]], chains: list[list[Hashable]]) -> None:
    """Sweep to and fro, moving each node level with its neighbours in the layer just passed."""
    neighbours = defaultdict(list)
    for chain in chains:
        for a, b in pairwise(chain):
            neighbours[a].append(b)
            neighbours[b].append(a)
    for sweep in (layers, layers[::-1], layers):
        for passed, layer in pairwise(sweep):
            rank = {node: (i + 0.5) / len(passed) for i, node in enumerate(passed)}
            pull = {n: fmean([rank[m] for m in neighbours[n] if m in rank] or [1]) for n in layer}
            layer.sort(key=pull.__getitem__)


def _end(name: str) -> Sketch:
    label = text(name, 4, 10, f'font-size="{SMALL}" text-anchor="middle"')
    return Sketch(label + dot(4, 20), 8, 40, 20, 20)
