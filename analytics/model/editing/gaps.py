"""What a half-finished system still lacks.

>>> gaps_in({"components": {"pump": {}}, "structure": "pump"})[0].message
'“pump” needs a mean life.'
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from analytics.errors import FieldPath
from analytics.model.assets import asset_by_mode
from analytics.model.blocks import IN, OUT, reachable
from analytics.model.component import ABRUPT_LIVES
from analytics.model.editing.entry import is_hidden
from analytics.model.editing.outline import (
    SystemData,
    every_block,
    is_train,
    members_of,
    names_within,
    needed_in,
    running_in,
    shape_of,
    size_of,
)

_COMMON_CAUSE_LIVES = ("exponential", "weibull")


class Gap(NamedTuple):
    """`path` is the block to select to mend it. A gap that `blocks` leaves no answer."""

    message: str
    path: FieldPath | None
    blocks: bool = True


def gaps_in(system: SystemData) -> list[Gap]:
    gaps = []
    if system.get("structure") is None:
        gaps.append(Gap("The diagram is empty: add its first block.", None))
    components, first_seen = system.get("components", {}), dict[str, FieldPath]()
    for path, block in every_block(system):
        if isinstance(block, str):
            first_seen.setdefault(block, path)
        elif shape_of(block) == "network":
            gaps += _network_gaps(block["network"], path)
        elif shape_of(block) == "standby":
            gaps += _standby_gaps(system, block, path)
        elif needed_in(block) > size_of(block):
            message = f"A group needs {needed_in(block):,} blocks but has {size_of(block):,}."
            gaps.append(Gap(f"{message} Add one beside them, or need fewer.", path))
    for name, path in first_seen.items():
        if name not in components and name not in system.get("subsystems", {}):
            gaps.append(Gap(f"“{name}” is not a component or a subsystem.", path))
    for name, component in components.items():
        gaps += (Gap(f"“{name}” {lack}.", first_seen.get(name)) for lack in _lacks(component))
    return gaps


def unused_in(system: SystemData) -> list[str]:
    """The components and subsystems that the diagram does not mention. An asset counts once."""
    used = {*names_within(system, system.get("structure")), *asset_by_mode(system)}
    named = [*system.get("components", {}), *system.get("subsystems", {})]
    return [name for name in named if name not in used]


def _lacks(component: dict[str, Any]) -> Iterator[str]:
    if "life" not in component:
        yield "needs a mean life"
    elif component.get("common_cause") and component["life"]["dist"] not in _COMMON_CAUSE_LIVES:
        yield "has a common cause, so its life must be at random (exponential) or wearing (Weibull)"
    if component.get("restoration") not in (None, 1):
        if component.get("warning_time") or component.get("common_cause"):
            yield "has a warning time or a common cause, so a repair must restore 100%"
        elif component.get("life", {}).get("dist") in ABRUPT_LIVES:
            yield "is only partly restored by a repair, so its life cannot be fixed or uniform"
    if is_hidden(component) and component.get("test_interval") is None:
        yield "fails unnoticed, so it needs the time between its tests"
    if component.get("stock") and component.get("lead_time") is None:
        yield "has parts in stock, so it needs a lead time: how long a part takes to arrive"
    is_inspected = component.get("inspection_cost") or component.get("detection")
    if is_inspected and component.get("warning_time") is None:
        yield "is inspected, so it needs a warning time: how long a fault shows beforehand"


def _standby_gaps(system: SystemData, group: dict[str, Any], path: FieldPath) -> Iterator[Gap]:
    running, size = running_in(group), size_of(group)
    if running > size:
        message = f"A standby group runs {running:,} blocks but has {size:,}."
        yield Gap(f"{message} Add a standby, or run fewer.", path)
    elif running == size:
        yield Gap("Every block of a standby group runs, so none stands by.", path, blocks=False)
    for member in members_of(group):
        if not is_train(system, member.block):
            message = "A standby group can hold only components, or components in series."
            yield Gap(f"{message} Undo, or choose “Run them all”.", path)
            break
    if not group.get("ageing"):
        components = system.get("components", {})
        for name in names_within(system, group):
            if components.get(name, {}).get("test_interval"):
                message = f"“{name}” is tested, but a cold standby cannot fail while it waits."
                yield Gap(f"{message} If this one can, let it age while waiting.", path, False)


def _network_gaps(network: dict[str, Any], path: FieldPath) -> Iterator[Gap]:
    fed = set(reachable(IN, network["links"]))
    feeding = set(reachable(OUT, [(target, source) for source, target in network["links"]]))
    if OUT not in fed:
        yield Gap(f"A network has no path from “{IN}” to “{OUT}”: connect its blocks.", path)
    for node in network["blocks"]:
        if node not in fed or node not in feeding:
            lack = f"is not fed from “{IN}”" if node not in fed else f"does not lead to “{OUT}”"
            where = (*path, "network", "blocks", node)
            yield Gap(f"“{node}” {lack}, so it does nothing for the system.", where, blocks=False)
