"""The physical units of a diagram, numbered from left to right with every copy written out."""

from collections import Counter

import numpy as np

from analytics.model.diagram import Diagram


class Roster:
    """`sizes[node]` counts a node's units. `positions[unit]` indexes `Diagram.positions`."""

    def __init__(self, diagram: Diagram) -> None:
        count = len(diagram.components)
        positions = [np.zeros(1, dtype=np.intp)] * count
        components = list(np.arange(count)[:, None])
        for module in diagram.modules.values():
            parts, offset = [], 0
            for child in module.children:
                parts += [positions[child.node] + offset] * child.copies
                offset += positions[child.node][-1] + 1
            positions.append(np.concatenate(parts))
            components.append(
                np.concatenate(
                    [components[c.node] for c in module.children for _ in range(c.copies)]
                )
            )
        self.sizes = [len(units) for units in positions]
        self.positions = positions[-1]
        self.names = []
        seen = Counter[int]()
        for component in components[-1].tolist():
            seen[component] += 1
            name = diagram.components[component]
            self.names.append(
                f"{name} #{seen[component]}" if diagram.units[component] > 1 else name
            )
