"""Changes that make, extend and set up standby groups.

>>> system, _ = add_standby({"components": {"pump": {}}, "structure": "pump"}, ("structure",))
>>> system["structure"]
{'standby': [{'copies': 2, 'of': 'pump'}]}
"""

from typing import Any, Literal

from analytics.errors import FieldPath, ScenarioError
from analytics.model.editing.edits import Edit, check_count, set_copies, vote, with_name
from analytics.model.editing.outline import (
    SystemData,
    every_block,
    is_train,
    members_of,
    needed_in,
    running_in,
    shape_of,
    size_of,
    spot_at,
    standby_group,
    unwrapped,
)
from analytics.paths import value_at, with_value

_ONLY_TRAINS = "a standby group can hold only components, or components in series"


def member_around(system: SystemData, path: FieldPath) -> FieldPath | None:
    """The member of a standby group that the block at `path` is, or is a link of."""
    while (spot := spot_at(system, path)).among != "standby":
        if spot.group and spot.among == "series":
            path = spot.group
        elif spot.group is None and path[0] == "subsystems":
            mentions = [where for where, block in every_block(system) if block == path[1]]
            if len(mentions) != 1:
                return None
            path = mentions[0]
        else:
            return None
    return path


def group_around(system: SystemData, path: FieldPath) -> FieldPath | None:
    """The standby group that the block at `path` is, names, or belongs to."""
    if shape_of(value_at(system, defined := _definition(system, path))) == "standby":
        return defined
    member = member_around(system, path)
    return member and spot_at(system, member).group


def add_standby(system: SystemData, path: FieldPath, name: str | None = None) -> Edit:
    """Have `name` wait behind the block at `path`, or else one more of the block itself.

    Whatever ran before still runs, and as many are needed.
    """
    if not (group := group_around(system, path)):
        system, group, twin = _gathered(system, path)
    else:
        twin = spot_at(system, member_around(system, path) or group).block
    *_, last = members = members_of(value_at(system, group))
    if name is None:
        block = twin if any(member.block == twin for member in members) else last.block
    else:
        system, block = with_name(system, group, name)
    _check_trains(system, [block])
    if like := [member for member in members if member.block == block]:
        return set_copies(system, (*group, *like[-1].steps), like[-1].copies + 1)
    entries = [*value_at(system, group)["standby"], block]
    where = (*group, "standby")
    return Edit(with_value(system, where, entries), (*where, len(members)))


def make_standby(system: SystemData, path: FieldPath) -> Edit:
    """In a parallel or k-of-n group, run only as many as are needed."""
    group = spot_at(system, path).block
    _check_trains(system, [member.block for member in members_of(group)])
    needed = needed_in(group)
    waiting = standby_group({"standby": group[shape_of(group)]}, needed, needed)
    return Edit(with_value(system, path, waiting), path)


def run_all(system: SystemData, path: FieldPath) -> Edit:
    """Turn a standby group into a parallel or k-of-n one."""
    group = spot_at(system, path).block
    return Edit(with_value(system, path, vote(needed_in(group), group["standby"])), path)


def set_running(system: SystemData, path: FieldPath, running: int) -> Edit:
    """If all that ran were needed, they still are."""
    group = spot_at(system, path).block
    check_count(running, size_of(group))
    needed = min(running, needed_in(group)) if needed_in(group) < running_in(group) else running
    return Edit(with_value(system, path, standby_group(group, running, needed)), path)


def set_share(
    system: SystemData, path: FieldPath, setting: Literal["ageing", "start_failure"], share: float
) -> Edit:
    if not 0 <= share <= 1:
        raise ScenarioError(f"the share must be from 0% to 100%, not {100 * share:g}%")
    return Edit(with_value(system, (*path, setting), share or None), path)


def move(system: SystemData, path: FieldPath, places: int) -> Edit:
    """Move the member at `path` later in its group's order of preference, or earlier if below 0."""
    *where, old = spot_at(system, path).entry
    entries = list(value_at(system, tuple(where)))
    new = min(max(int(old) + places, 0), len(entries) - 1)
    entries.insert(new, entries.pop(int(old)))
    moved = with_value(system, tuple(where), entries)
    return Edit(moved, (*where, new, *unwrapped(entries[new]).steps))


def _gathered(system: SystemData, path: FieldPath) -> tuple[SystemData, FieldPath, Any]:
    """A standby group in which none waits yet, its path, and the block to have one more of."""
    spot, defined = spot_at(system, path), _definition(system, path)
    where, duty = spot.entry, value_at(system, defined)
    if shape_of(duty) in ("parallel", "of"):
        where = defined
    elif spot.group and spot.among in ("parallel", "of") and _serves_all(system, path):
        where, duty = spot.group, value_at(system, spot.group)
    else:
        duty = {"series" if spot.among == "series" else "parallel": [value_at(system, where)]}
    _check_trains(system, [member.block for member in members_of(duty)])
    group = standby_group({"standby": duty[shape_of(duty)]}, size_of(duty), needed_in(duty))
    return with_value(system, where, group), where, spot.block


def _serves_all(system: SystemData, path: FieldPath) -> bool:
    """Like branches share a standby. Copies in a k-of-n group cannot leave it: each has a vote."""
    spot = spot_at(system, path)
    members = members_of(value_at(system, spot.group or ()))
    return all(m.block == spot.block for m in members) or (spot.among == "of" and spot.copies > 1)


def _definition(system: SystemData, path: FieldPath) -> FieldPath:
    """Where the block at `path` is written out, if it is a subsystem's name."""
    while isinstance(name := value_at(system, path), str) and name in system.get("subsystems", {}):
        path = ("subsystems", name)
    return path


def _check_trains(system: SystemData, blocks: list[Any]) -> None:
    if not all(is_train(system, block) for block in blocks):
        raise ScenarioError(_ONLY_TRAINS)
