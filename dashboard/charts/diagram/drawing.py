"""Draw each part as a box, or as a frame around its members."""

import json
import textwrap
from dataclasses import replace

from dashboard.charts.common.style import BLUE, GREEN, GREY, ORANGE, RED
from dashboard.charts.diagram.captions import badges_of, notes_on, standby_lines, title_of
from dashboard.charts.diagram.joining import PAD, RAIL, in_series, side_by_side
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

_TITLE, _STACK, _SWITCH, _BADGE = 22, 4, 28, 18
_NOTE = f'font-size="{SMALL}" opacity=".85"'


class Artist:
    def __init__(self, clickable: bool) -> None:
        self._clickable = clickable

    def draw(self, part: Part, room: float, among: str = "") -> Sketch:
        """`room` is the width at which a series wraps. `among` is the kind of group it is in."""
        notes = notes_on(part, among)
        if self._clickable and part.node not in ("", part.name):  # links are edited by this name
            notes.insert(0, f"“{shortened(part.node, 18)}”")
        if not part.members:
            return self._box(part, notes)
        is_plain = part.kind == "series" or (part.kind == "parallel" and not _folds(part))
        if is_plain and not notes and not self._clickable:
            return self._inside(part, room)
        inside = self._inside(part, room - 2 * PAD - _STACK)
        return self._frame(part, inside, " ".join([shortened(title_of(part), 40), *notes]))

    def _inside(self, part: Part, room: float) -> Sketch:
        if part.kind == "subsystem":
            return self.draw(part.members[0], room)
        if part.kind == "network":
            nodes = {member.node: self.draw(member, room / 2) for member in part.members}
            return draw_network(nodes, part.links)
        if part.kind == "standby":
            members = self._branches(part, room - 2 * RAIL - _SWITCH)
        else:
            members = [self.draw(member, room - 2 * RAIL, part.kind) for member in part.members]
        if part.hidden:
            more = Part("subsystem", part.path, name=f"and {part.hidden:,} more")
            members.append(self._box(more, []))
        if len(members) == 1:
            return members[0]
        return in_series(members, room) if part.kind == "series" else side_by_side(members)

    def _branches(self, group: Part, room: float) -> list[Sketch]:
        """Those that wait stand behind an open switch. Copies of one that runs are only counted."""
        branches, places = [], group.running
        for member in group.members:
            running = min(places, member.copies)
            places -= running
            if not running:
                branches.append(_behind_switch(self.draw(member, room)))
                continue
            branches.append(self.draw(replace(member, copies=running), room))
            if waiting := member.copies - running:
                more = Part("subsystem", member.path, name=f"{waiting:,} more")
                branches.append(_behind_switch(self._box(more, ["on standby"])))
        return branches

    def _box(self, part: Part, notes: list[str]) -> Sketch:
        title = title_of(part)
        lines = textwrap.wrap(title, 13, max_lines=3, placeholder="…") or [""]
        badges = badges_of(part.data) if part.kind == "unit" else []
        widths = [*map(text_width, lines), *(text_width(note, SMALL) for note in notes)]
        width = max(44, *widths, *map(_badge_width, badges)) + 14
        written = (len(lines) + len(notes)) * LINE_HEIGHT
        height = max(2 * LINE_HEIGHT, written + len(badges) * _BADGE) + 10
        y = (height - written - len(badges) * _BADGE) / 2 + 11.5
        words = [
            text(line, width / 2, y + row * LINE_HEIGHT, _NOTE * (row >= len(lines)))
            for row, line in enumerate([*lines, *notes])
        ]
        words += [_badge(b, width / 2, y + written + i * _BADGE + 2) for i, b in enumerate(badges)]
        svg = _rectangle(part, width, height, _box_look(part))
        svg += f'<g text-anchor="middle">{"".join(words)}</g>'
        svg = self._labelled(part, svg, ", ".join([title, *badges, *notes]))
        return _stacked(part, Sketch(svg, width, height, height / 2, height / 2))

    def _frame(self, part: Part, inside: Sketch, title: str) -> Sketch:
        lines = [title, *(standby_lines(part.data) if part.kind == "standby" else [])]
        width = max(inside.width, *(text_width(line, SMALL + 0.5) for line in lines)) + 2 * PAD
        top = _TITLE + (len(lines) - 1) * LINE_HEIGHT
        height = inside.height + top + PAD
        enter, leave, x = inside.enter + top, inside.leave + top, (width - inside.width) / 2
        look = f'fill="{GREY}" stroke="{GREY}" '
        is_named = part.kind == "subsystem"
        look += 'fill-opacity=".08"' if is_named else 'fill-opacity="0" stroke-dasharray="3 3"'
        svg = _rectangle(part, width, height, look)
        font = f'{_NOTE} font-weight="{600 if is_named else 400}"'
        svg += "".join(text(line, PAD, 15 + i * LINE_HEIGHT, font) for i, line in enumerate(lines))
        svg = self._labelled(part, svg, ", ".join(lines)) + inside.at(x, top)
        svg += wire(f"M0 {enter:g}H{x:g}M{width - x:g} {leave:g}H{width:g}")
        return _stacked(part, Sketch(svg, width, height, enter, leave))

    def _labelled(self, part: Part, svg: str, label: str) -> str:
        label, button = escaped(label), ""
        if self._clickable:
            path = escaped(json.dumps(part.path))
            button = f' role="button" tabindex="0" aria-label="{label}" data-path="{path}"'
        return f"<g{button}><title>{label}</title>{svg}</g>"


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


def _badge_width(words: str) -> int:
    return text_width(words, SMALL - 1) + 10


def _badge(words: str, x: float, baseline: float) -> str:
    width = _badge_width(words)
    pill = f'x="{x - width / 2:g}" y="{baseline - 11:g}" width="{width}" height="15" rx="7.5"'
    return f'<rect {pill} fill-opacity=".14"/>' + text(
        words, x, baseline, f'font-size="{SMALL - 1}"'
    )


def _behind_switch(sketch: Sketch) -> Sketch:
    switch = wire(f"M0 {sketch.enter:g}h4l15 -10m1 10H{_SWITCH}")
    switch += "".join(f'<circle cx="{x}" cy="{sketch.enter:g}" r="2"/>' for x in (4, 20))
    return sketch._replace(svg=switch + sketch.at(_SWITCH, 0), width=sketch.width + _SWITCH)


def _stacked(part: Part, sketch: Sketch) -> Sketch:
    """The edge of a second card shows from behind a block that stands for several."""
    if part.copies == 1:
        return sketch
    right, bottom = sketch.width + _STACK, sketch.height + _STACK
    edge = f"M6 {bottom:g}H{right - 5:g}q5 0 5 -5V6M{sketch.width:g} {sketch.leave:g}H{right:g}"
    return sketch._replace(svg=sketch.svg + wire(edge), width=right, height=bottom)
