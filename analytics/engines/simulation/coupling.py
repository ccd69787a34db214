"""Standby groups, tests, spare parts and capacities as the records that the event loop takes."""

from itertools import accumulate, chain, pairwise
from typing import Any, Literal

import numpy as np

from analytics.engines.simulation import records
from analytics.engines.simulation.records import NONE, Extras, Records
from analytics.engines.simulation.tree import Tree, expand
from analytics.model.equipment import CAUSES, Equipment
from analytics.model.tasks import MainTask
from analytics.model.use import use_by_unit
from analytics.model.wiring import Wiring

Start = Literal["new", "settled", "today"]
_LEVELS = 1_025


def tree_of(wiring: Wiring) -> Tree:
    """With the units in the wiring's order."""
    tree = expand(wiring.diagram)
    return tree._replace(leaves=tree.leaves[np.argsort(tree.parts)], parts=wiring.rows)


def extras_of(
    equipment: Equipment,
    wiring: Wiring,
    tasks: list[type[MainTask]],
    leads: list[tuple[int, float, float]],
    *,
    start: Start,
) -> Extras:
    """`leads` has the source, offset and scale of each component's lead time."""
    components = equipment.in_use
    counts: dict[str | None, int]
    counts = dict(zip(equipment.layout.components, np.bincount(wiring.rows).tolist(), strict=True))
    stocks = [component.stock or 0 for component in components]
    slots = (np.bincount(wiring.rows) + stocks) * [lead[0] != NONE for lead in leads]
    tests = [component.test_interval or 0 for component in components]
    rules = _table(
        records.RULES,
        test_interval=tests,
        test_offset=[component.test_offset or 0 for component in components],
        **dict(zip(("lead", "lead_offset", "lead_scale"), zip(*leads, strict=True), strict=True)),
        stock=stocks,
        warning_time=[
            component.warning_time if task.inspects else 0
            for task, component in zip(tasks, components, strict=True)
        ],
        strikes=[counts.get(equipment.owners.get(name), 0) for name in equipment.layout.components],
        detection=[component.detection or 1 for component in components],
        inspection_cost=[component.inspection_cost or 0 for component in components],
        first_order=slots.cumsum() - slots,
    )
    groups, junctions = wiring.groups, wiring.junctions
    members = [units for group in groups for units in group.members]
    holders: list[list[int]] = [[] for _ in wiring.rows]
    for number, units in enumerate(members):
        for unit in units:
            holders[unit].append(number)
    ages_with = [
        NONE if shared or not held else held[0]
        for held, shared in zip(holders, wiring.is_shared, strict=True)
    ]
    first_ages, turns = np.zeros((2, len(wiring.rows)))
    uses = np.ones(len(wiring.rows))
    for component, own in zip(components, wiring.units_by_row, strict=True):
        if component.relative_use:
            uses[own] = use_by_unit(component, len(own))
        turns[own] = np.roll(np.arange(1, len(own) + 1), 1) / len(own)
        if start == "today" and component.ages:
            first_ages[own] = [age or 0 for age in component.ages]
    return Extras(
        rests=equipment.rests,
        # A plant that has run for years is at any point in its round of tests.
        test_spread=1e3 * max(tests) * (start == "settled"),
        rules=rules,
        orders=_table(records.ORDER, part=np.repeat(np.arange(len(slots)), slots)),
        states=_table(
            records.STATE,
            member=ages_with,
            first_age=first_ages,
            use=uses,
            turn=turns,
            first_date=NONE,
            **_spans("holder", holders),
        ),
        holders=_joined(holders),
        members=_table(
            records.MEMBER,
            group=[number for number, group in enumerate(groups) for _ in group.members],
            entry=[entry for group in groups for entry in group.entries],
            **_spans("unit", members),
        ),
        member_units=_joined(members),
        groups=_table(
            records.GROUP,
            **{n: [getattr(g, n) for g in groups] for n in ("running", "ageing", "start_failure")},
            **_spans("member", [group.entries for group in groups]),
        ),
        junctions=_table(
            records.JUNCTION,
            **{n: [getattr(j, n) for j in junctions] for n in ("k", "running", "is_series")},
            **_spans("input", [junction.inputs for junction in junctions]),
        ),
        inputs=_joined([junction.inputs for junction in junctions]),
        flows=np.r_[wiring.capacities, np.zeros(len(junctions))],
        levels=np.zeros(_LEVELS if junctions else 1, records.LEVEL),
        time_down=np.zeros((len(components), len(CAUSES))),
        blame=np.zeros((len(components), len(CAUSES))),
        curve=np.zeros(0, records.POINT),
        curve_step=0.0,
        dates=np.zeros(0, records.DATE),
        is_stop_paid=np.zeros(0, bool),
        setup_cost=0.0,
        outage_cost=0.0,
        downtime_cost=0.0,
        books=np.zeros((0, 0)),
        by_year=np.zeros((0, 0)),
        period=0.0,
    )


def _table(record: np.dtype[np.void], **columns: Any) -> Records:
    table = np.zeros(len(next(iter(columns.values()))), record)
    for name, values in columns.items():
        table[name] = values
    return table


def _spans(name: str, lists: list[list[int]]) -> dict[str, list[int]]:
    """Where each list starts and ends, once they are joined."""
    spans = list(pairwise(accumulate(map(len, lists), initial=0)))
    return {f"first_{name}": [s[0] for s in spans], f"end_{name}": [s[1] for s in spans]}


def _joined(lists: list[list[int]]) -> Records:
    return np.fromiter(chain.from_iterable(lists), np.uint32)
