import copy
from contextlib import nullcontext, suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics import ScenarioError, examples
from analytics.catalogue import validate
from analytics.model.editing import edits, standby
from analytics.model.editing.gaps import gaps_in, unused_in
from analytics.model.editing.outline import ROOT, every_block, shape_of, size_of, spot_at
from analytics.model.editing.undo import MAX_STEPS, UndoStack
from analytics.paths import value_at
from tests.support import solve

UP = {"a": 0.9, "b": 0.8, "c": 0.7}
COMPONENTS = {
    name: {
        "life": {"dist": "exponential", "mean": up},
        "repair": {"dist": "fixed", "value": 1 - up},
    }
    for name, up in UP.items()
}


def system_of(structure, **subsystems):
    return {"components": COMPONENTS, "subsystems": subsystems, "structure": structure}


def availability(system):
    return solve({"analysis": "availability", "system": system}).metrics["availability"]


def is_finished(system):
    return not any(gap.blocks for gap in gaps_in(system))


def standby_edits(system, path, name, count):
    yield from [lambda: standby.add_standby(system, path, name if count > 1 else None)] * 3
    if group := standby.group_around(system, path):
        yield lambda: standby.set_running(system, group, count)
        yield lambda: standby.run_all(system, group)
    if member := standby.member_around(system, path):
        yield lambda: standby.move(system, member, count - 2)
    if shape_of(value_at(system, path)) in ("parallel", "of"):
        yield lambda: standby.make_standby(system, path)


def random_edit(draw, system, step, with_standby):
    if "structure" not in system:
        return edits.add_block(system, ROOT, next(iter(system["components"])), "after")
    path, block = draw(st.sampled_from(list(every_block(system))))
    name = draw(st.sampled_from([*system["components"], *system["subsystems"]]))
    count = draw(st.integers(1, 3))
    side = draw(st.sampled_from(["before", "after", "beside"]))
    choices = [
        *[lambda: edits.add_block(system, path, name, side)] * 4,
        lambda: edits.set_copies(system, path, count),
        lambda: edits.make_subsystem(system, path, f"part {step}"),
        lambda: edits.make_network(system, path),
        lambda: edits.delete(system, path),
    ]
    if with_standby:
        choices += standby_edits(system, path, name, count)
    if shape_of(block) == "name":
        choices.append(lambda: edits.rename(system, path, f"name {step}"))
    elif shape_of(block) == "network":
        nodes = list(block["network"]["blocks"])
        ends = draw(st.sampled_from(["in", *nodes])), draw(st.sampled_from([*nodes, "out"]))
        choices.append(lambda: edits.Edit(edits.set_link(system, path, *ends, count > 1), path))
    else:
        choices.append(lambda: edits.set_needed(system, path, min(count, size_of(block))))
    if spot_at(system, path).copies > 1:
        choices.append(lambda: edits.set_needed_copies(system, path, count))
    return draw(st.sampled_from(choices))()


@st.composite
def edited_systems(draw, with_standby=False):
    system = system_of({"series": ["a", {"parallel": ["b", "c"]}]})
    for step in range(draw(st.integers(0, 12))):
        before = copy.deepcopy(system)
        with suppress(ScenarioError):
            changed, selected = random_edit(draw, system, step, with_standby)
            assert system == before
            assert "structure" not in changed or spot_at(changed, selected)
            system = changed
    return system


@settings(max_examples=150)
@given(edited_systems())
def test_a_system_has_an_answer_exactly_when_it_has_no_gap(system):
    assert len(system["components"]) == len(COMPONENTS)
    if is_finished(system):
        assert 0 < availability(system) < 1
    else:
        with pytest.raises(ScenarioError):
            availability(system)


@settings(max_examples=200)
@given(edited_systems(with_standby=True))
def test_a_system_with_standby_groups_is_valid_exactly_when_it_has_no_gap(system):
    with nullcontext() if is_finished(system) else pytest.raises(ScenarioError):
        validate({"analysis": "availability", "system": system})


@given(edited_systems().filter(is_finished), st.data())
def test_restating_a_block_keeps_the_availability(system, data):
    path, block = data.draw(st.sampled_from(list(every_block(system))))
    restated = [edits.make_subsystem(system, path, "new"), edits.make_network(system, path)]
    if isinstance(block, str):
        restated.append(edits.rename(system, path, "new"))
    expected = pytest.approx(availability(system), rel=1e-12)
    assert all(availability(edit.system) == expected for edit in restated)
    assert availability(edits.without_unused(system)) == expected


@given(edited_systems().filter(is_finished), st.data())
def test_a_block_beside_never_harms_and_one_in_series_never_helps(system, data):
    path, _ = data.draw(st.sampled_from(list(every_block(system))))
    name, before = next(iter(system["components"])), availability(system)
    assert availability(edits.add_block(system, path, name, "beside").system) >= before - 1e-12
    for side in ("before", "after"):
        assert availability(edits.add_block(system, path, name, side).system) <= before + 1e-12


def test_two_pumps_in_parallel_behind_a_valve():
    system, valve = edits.add_block({}, ROOT, " valve ", "after")
    system, pump = edits.add_block(system, valve, "pump", "after")
    system, second = edits.add_block(system, pump, "pump", "beside")
    assert system == {
        "components": {"valve": {}, "pump": {}},
        "structure": {"series": ["valve", {"parallel": ["pump", "pump"]}]},
    }
    assert [gap.message for gap in gaps_in(system)] == [
        "“valve” needs a mean life.",
        "“pump” needs a mean life.",
    ]
    assert edits.delete(system, second).system["structure"] == {"series": ["valve", "pump"]}


def test_two_of_three_copies():
    system, path = edits.set_copies(system_of({"series": ["a", "b"]}), (*ROOT, "series", 1), 3)
    assert availability(system) == pytest.approx(0.9 * 0.8**3)
    system, path = edits.set_needed_copies(system, path, 2)
    assert availability(system) == pytest.approx(0.9 * (3 * 0.8**2 - 2 * 0.8**3))
    [gap] = gaps_in(edits.set_copies(system, path, 1).system)
    assert "needs 2 blocks but has 1" in gap.message


def test_a_bridge_is_wired_link_by_link():
    system, _ = edits.make_network(system_of({"parallel": ["a", "a"]}), ROOT)
    nodes = (*ROOT, "network", "blocks")
    for node, side in (("a", "after"), ("a 2", "after"), ("a", "beside")):
        system, _ = edits.add_block(system, (*nodes, node), "a", side)
    system = edits.set_link(system, ROOT, "in", "a 5", linked=False)
    [gap] = gaps_in(system)
    assert (gap.blocks, gap.path) == (False, (*nodes, "a 5"))
    for link in (("a", "a 5"), ("a 2", "a 5"), ("a 5", "a 4")):
        system = edits.set_link(system, ROOT, *link, linked=True)
    p = 0.9
    assert availability(system) == pytest.approx(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5)


def test_deleting_all_of_a_subsystem_removes_its_mentions_but_no_component():
    system = system_of({"series": ["a", "pair", {"parallel": ["pair"]}]}, pair="b")
    left = edits.delete(system, ("subsystems", "pair")).system
    assert left == system_of("a")
    assert unused_in(left) == ["b", "c"]


def test_a_rename_reaches_every_mention_and_keeps_the_order():
    system = examples.system("lock-and-dam")
    path = ("subsystems", "dam feeder", "series", 1)
    renamed = edits.rename(system, path, "ducts").system
    assert "duct conductors" not in str(renamed)
    assert (value_at(renamed, path), list(renamed["components"])[1]) == ("ducts", "ducts")


def test_a_node_named_after_its_block_is_renamed_with_it():
    system, _ = edits.make_network(system_of({"series": ["a", "b"]}), ROOT)
    system, path = edits.rename(system, (*ROOT, "network", "blocks", "a"), "z")
    assert path[-1] == "z"
    assert system["structure"]["network"]["links"] == [["in", "z"], ["z", "b"], ["b", "out"]]


@pytest.mark.parametrize(
    ("edit", "arguments", "reason"),
    [
        (edits.add_block, ("outer", "after"), "would contain itself"),
        (edits.add_block, (" ", "after"), "a name needs"),
        (edits.make_subsystem, ("b",), "already in use"),
        (edits.rename, ("outer",), "already in use"),
        (edits.set_copies, (0,), "from 1 to 100,000"),
    ],
)
def test_refusals(edit, arguments, reason):
    with pytest.raises(ScenarioError, match=reason):
        edit(system_of("outer", outer="inner", inner="a"), ("subsystems", "inner"), *arguments)


def test_history_is_bounded_and_a_new_step_ends_redo():
    history = UndoStack(0)
    for state in range(MAX_STEPS + 11):
        history.record(state)
    assert [history.undo() for _ in range(MAX_STEPS + 5)][-1] == 10
    assert history.redo() == 11
    history.record("other")
    assert (history.redo(), history.undo()) == ("other", 11)
