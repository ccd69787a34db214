"""A left-to-right block diagram of a system, as SVG that takes its ink from the page around it.

`parts` chooses what there is room to draw, `drawing` draws it with the words of `captions`,
`joining` and `network` lay out its groups, and `sketch` holds the SVG.
"""

from typing import Any

from analytics.errors import FieldPath
from analytics.model.editing.outline import ROOT
from dashboard.charts.diagram.drawing import Artist
from dashboard.charts.diagram.parts import Shades, parts_of
from dashboard.charts.diagram.sketch import document

__all__ = ["Shades", "diagram_svg"]


def diagram_svg(
    system: dict[str, Any],
    shades: Shades | None = None,
    *,
    width: int = 810,
    top: FieldPath = ROOT,
    clickable: bool = False,
    selected: FieldPath = (),
) -> str:
    """Draw the block at `top` of a system's plain data, finished or not.

    `shades` gives units an importance from 0 to 1, by their place (as `Diagram.positions` has it)
    or else by their component's name. A series wraps at `width` pixels.
    `clickable` makes each block a button that holds its path. A `selected` asset lists its modes.
    """
    whole = parts_of(system, top, shades or {}, selected)
    return document(Artist(clickable).draw(whole, width), clickable)
