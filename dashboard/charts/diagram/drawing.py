"""Lay out boxes: a series along a row, and parallel branches one above another."""

import json
import textwrap

from analytics.units import counted, percent
from dashboard.charts.diagram.network import draw_network
from dashboard.charts.diagram.parts import Part
from dashboard.charts.diagram.sketch import (
    LINE_HEIGHT,
    SMALL,
    Sketch,
    escaped,
    shortened,
    text,
    text_width,
    wire,
)
from dashboard.charts.style import BLUE, GREEN, GREY, ORANGE, RED

_GAP, _RAIL, _PAD, _TITLE, _STACK = 14, 12, 8, 22, 4
_NOTE = f'font-size="{SMALL}" opacity=".85"'


class Artist:
    def __init__(self, clickable: bool) -> None:
        self._clickable = clickable

    def draw(self, part: Part, room: float, among: str = "") -> Sketch:
        """`room` is the width at which a series wraps. `among` is the kind of group it is in."""
        notes = _notes(part, among)
        if self._clickable and part.node not in ("", part.name):  # links are edited by this name
            notes.insert(0, f"“{shortened(part.node, 18)}”")
        if not part.members:
            return self._box(part, notes)
        is_plain = part.kind == "series" or (part.kind == "parallel" and not _folds(part))
        if is_plain and not notes and not self._clickable:
            return self._inside(part, room)
        inside = self._inside(part, room - 2 * _PAD - _STACK)
        return self._frame(part, inside, " ".join([shortened(_title(part), 40), *notes]))

    def _inside(self, part: Part, room: float) -> Sketch:
        if part.kind == "subsystem":
            return self.draw(part.members[0], room)
        if part.kind == "network":
            nodes = {member.node: self.draw(member, room / 2) for member in part.members}
            return draw_network(nodes, part.links)
        members = [self.draw(member, room - 2 * _RAIL, part.kind) for member in part.members]
        if part.hidden:
            more = Part("subsystem", part.path, name=f"and {part.hidden:,} more")
            members.append(self._box(more, []))
        if len(members) == 1:
            return members[0]
        return _series(members, room) if part.kind == "series" else _parallel(members)

    def _box(self, part: Part, notes: list[str]) -> Sketch:
        title = _title(part)
        lines = textwrap.wrap(title, 13, max_lines=3, placeholder="…") or [""]
        widths = [*map(text_width, lines), *(text_width(note, SMALL) for note in notes)]
        width = max(44, *widths) + 14
        height = max(2, len(lines) + len(notes)) * LINE_HEIGHT + 10
        y = (height - (len(lines) + len(notes)) * LINE_HEIGHT) / 2 + 11.5
        words = [
            text(line, width / 2, y + row * LINE_HEIGHT, _NOTE * (row >= len(lines)))
            for row, line in enumerate([*lines, *notes])
        ]
        svg = _rectangle(part, width, height, _box_look(part))
        svg += f'<g text-anchor="middle">{"".join(words)}</g>'
        svg = self._labelled(part, svg, ", ".join([title, *notes]))
        return _stacked(part, Sketch(svg, width, height, height / 2, height / 2))

    def _frame(self, part: Part, inside: Sketch, title: str) -> Sketch:
        width = max(inside.width, text_width(title, SMALL + 0.5)) + 2 * _PAD
        height = inside.height + _TITLE + _PAD
        enter, leave, x = inside.enter + _TITLE, inside.leave + _TITLE, (width - inside.width) / 2
        look = f'fill="{GREY}" stroke="{GREY}" '
        is_named = part.kind == "subsystem"
        look += 'fill-opacity=".08"' if is_named else 'fill-opacity="0" stroke-dasharray="3 3"'
        svg = _rectangle(part, width, height, look)
        svg += text(title, _PAD, 15, f'{_NOTE} font-weight="{600 if is_named else 400}"')
        svg = self._labelled(part, svg, title) + inside.at(x, _TITLE)
        svg += wire(f"M0 {enter:g}H{x:g}M{width - x:g} {leave:g}H{width:g}")
        return _stacked(part, Sketch(svg, width, height, enter, leave))

    def _labelled(self, part: Part, svg: str, label: str) -> str:
        label, button = escaped(label), ""
        if self._clickable:
            path = escaped(json.dumps(part.path))
            button = f' role="button" tabindex="0" aria-label="{label}" data-path="{path}"'
        return f"<g{button}><title>{label}</title>{svg}</g>"


def _title(part: Part) -> str:
    if part.kind in ("parallel", "of"):
        return f"{part.needed:,} of {part.size:,} needed"
    return {"series": "all needed", "network": "network"}.get(part.kind, part.name or "empty")


def _notes(part: Part, among: str) -> list[str]:
    notes = []
    if part.copies > 1:
        notes.append(f"× {part.copies:,}" + " in series" * (among == "series"))
    if part.shared:
        notes.append("shared")
    if part.shade is not None:
        notes.append("< 0.01%" if 0 < part.shade < 1e-4 else percent(part.shade))
    if part.kind == "name":
        notes.append("not defined")
    elif part.kind != "unit" and not part.members:
        notes.append("subsystem" if part.kind == "subsystem" else counted(part.size, "block"))
    return notes


def _folds(part: Part) -> bool:
    """Whether there are more branches than are drawn, so that the count must be spelt out."""
    return part.size > len(part.members)


def _box_look(part: Part) -> str:
    if part.kind != "unit":
        colour = RED if part.kind == "name" else GREY
        return f'fill="{colour}" fill-opacity=".12" stroke="{colour}" stroke-dasharray="5 3"'
    if part.shade is not None:
        depth = 0.03 + 0.57 * part.tint
        return f'fill="{ORANGE}" fill-opacity="{depth:.2f}" stroke="{GREY}"'
    colour = GREEN if part.shared else BLUE
    return f'fill="{colour}" fill-opacity=".13" stroke="{colour}"'


def _rectangle(part: Part, width: float, height: float, look: str) -> str:
    return f'<rect width="{width:g}" height="{height:g}" rx="{16 if part.shared else 4}" {look}/>'


def _stacked(part: Part, sketch: Sketch) -> Sketch:
    """The edge of a second card shows from behind a block that stands for several."""
    if part.copies == 1:
        return sketch
    right, bottom = sketch.width + _STACK, sketch.height + _STACK
    edge = f"M6 {bottom:g}H{right - 5:g}q5 0 5 -5V6M{sketch.width:g} {sketch.leave:g}H{right:g}"
    return sketch._replace(svg=sketch.svg + wire(edge), width=right, height=bottom)


def _series(members: list[Sketch], room: float) -> Sketch:
    if sum(member.width + _GAP for member in members) - _GAP <= room:
        return _row(members)
    rows: list[list[Sketch]] = [[]]
    for member in members:
        if rows[-1] and sum(m.width + _GAP for m in rows[-1]) + member.width > room - 2 * _RAIL:
            rows.append([])
        rows[-1].append(member)
    return _wrapped([_row(row) for row in rows])


def _row(members: list[Sketch]) -> Sketch:
    tops, level = [], 0.0
    for member in members:
        tops.append(level - member.enter)
        level += member.leave - member.enter
    rise, x, svg, route = -min(tops), 0.0, "", ""
    for member, top in zip(members, tops, strict=True):
        svg += member.at(x, top + rise)
        if x:
            route += f"M{x - _GAP:g} {top + rise + member.enter:g}h{_GAP}"
        x += member.width + _GAP
    height = max(top + member.height for member, top in zip(members, tops, strict=True)) + rise
    return Sketch(svg + wire(route), x - _GAP, height, rise, level + rise)


def _wrapped(rows: list[Sketch]) -> Sketch:
    """The line runs back under each row to the start of the next, as the eye does in reading."""
    width = max(row.width for row in rows) + 2 * _RAIL
    svg, route, y = "", f"M0 {rows[0].enter:g}H{_RAIL}", 0.0
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        svg += row.at(_RAIL, y)
        route += f"M{_RAIL + row.width:g} {y + row.leave:g}"
        y += row.height
        if following:
            route += f"h8V{y + 10:g}H2V{y + 20 + following.enter:g}H{_RAIL}m-6 -3l5 3l-5 3"
            y += 20
    leave = y - rows[-1].height + rows[-1].leave
    return Sketch(svg + wire(f"{route}H{width:g}"), width, y, rows[0].enter, leave)


def _parallel(members: list[Sketch]) -> Sketch:
    width = max(member.width for member in members) + 2 * _RAIL
    svg, route, y, enters, leaves = "", "", 0.0, [], []
    for member in members:
        x = (width - member.width) / 2
        svg += member.at(x, y)
        enters.append(y + member.enter)
        leaves.append(y + member.leave)
        route += f"M3 {enters[-1]:g}H{x:g}M{width - x:g} {leaves[-1]:g}H{width - 3:g}"
        y += member.height + _PAD
    enter, leave = (enters[0] + enters[-1]) / 2, (leaves[0] + leaves[-1]) / 2
    route += f"M3 {enters[0]:g}V{enters[-1]:g}M{width - 3:g} {leaves[0]:g}V{leaves[-1]:g}"
    route += f"M0 {enter:g}h3M{width:g} {leave:g}h-3"
    return Sketch(svg + wire(route), width, y - _PAD, enter, leave)
