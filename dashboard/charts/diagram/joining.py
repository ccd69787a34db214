"""Join sketches: a series along a row, and parallel branches one above another."""

from dashboard.charts.diagram.sketch import Sketch, wire

RAIL, PAD = 12, 8
_GAP = 14


def in_series(members: list[Sketch], room: float) -> Sketch:
    if sum(member.width + _GAP for member in members) - _GAP <= room:
        return _row(members)
    rows: list[list[Sketch]] = [[]]
    for member in members:
        if rows[-1] and sum(m.width + _GAP for m in rows[-1]) + member.width > room - 2 * RAIL:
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
    width = max(row.width for row in rows) + 2 * RAIL
    svg, route, y = "", f"M0 {rows[0].enter:g}H{RAIL}", 0.0
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        svg += row.at(RAIL, y)
        route += f"M{RAIL + row.width:g} {y + row.leave:g}"
        y += row.height
        if following:
            route += f"h8V{y + 10:g}H2V{y + 20 + following.enter:g}H{RAIL}m-6 -3l5 3l-5 3"
            y += 20
    leave = y - rows[-1].height + rows[-1].leave
    return Sketch(svg + wire(f"{route}H{width:g}"), width, y, rows[0].enter, leave)


def side_by_side(members: list[Sketch]) -> Sketch:
    width = max(member.width for member in members) + 2 * RAIL
    svg, route, y, enters, leaves = "", "", 0.0, [], []
    for member in members:
        x = (width - member.width) / 2
        svg += member.at(x, y)
        enters.append(y + member.enter)
        leaves.append(y + member.leave)
        route += f"M3 {enters[-1]:g}H{x:g}M{width - x:g} {leaves[-1]:g}H{width - 3:g}"
        y += member.height + PAD
    enter, leave = (enters[0] + enters[-1]) / 2, (leaves[0] + leaves[-1]) / 2
    route += f"M3 {enters[0]:g}V{enters[-1]:g}M{width - 3:g} {leaves[0]:g}V{leaves[-1]:g}"
    route += f"M0 {enter:g}h3M{width:g} {leave:g}h-3"
    return Sketch(svg + wire(route), width, y - PAD, enter, leave)
