import pytest

from analytics import ScenarioError, examples
from analytics.model.editing import edits, standby
from analytics.model.editing.gaps import gaps_in
from analytics.model.editing.outline import ROOT, spot_at

UNIT = {"life": {"dist": "exponential", "mean": 9}}
TRAIN = {"series": ["a", "b"]}


def system_of(structure, **subsystems):
    return {
        "components": dict.fromkeys("abc", UNIT),
        "subsystems": subsystems,
        "structure": structure,
    }


def times(count, block):
    return {"copies": count, "of": block}


@pytest.mark.parametrize(
    ("before", "steps", "name", "after"),
    [
        ("a", (), "b", {"standby": ["a", "b"]}),
        (TRAIN, (), None, {"standby": [times(2, TRAIN)]}),
        (TRAIN, ("series", 1), None, {"series": ["a", {"standby": [times(2, "b")]}]}),
        (
            {"series": ["a", times(2, "b")]},
            ("series", 1, "of"),
            None,
            {"series": ["a", {"standby": [times(3, "b")], "running": 2}]},
        ),
        (
            {"parallel": ["a", "a"]},
            ("parallel", 0),
            None,
            {"standby": ["a", times(2, "a")], "running": 2, "k": 1},
        ),
        (
            {"parallel": ["a", "b"]},
            ("parallel", 1),
            "c",
            {"parallel": ["a", {"standby": ["b", "c"]}]},
        ),
        (
            {"k": 3, "of": ["a", times(3, "b")]},
            ("of", 1, "of"),
            None,
            {"standby": ["a", times(4, "b")], "running": 4, "k": 3},
        ),
        ({"standby": ["a", "b"]}, (), None, {"standby": ["a", times(2, "b")]}),
        ({"standby": ["a", "b"]}, ("standby", 0), "c", {"standby": ["a", "b", "c"]}),
        (
            {"standby": [TRAIN, "c"]},
            ("standby", 0, "series", 1),
            None,
            {"standby": [times(2, TRAIN), "c"]},
        ),
    ],
)
def test_a_standby_joins_what_runs_and_changes_nothing_else(before, steps, name, after):
    system, selected = standby.add_standby(system_of(before), (*ROOT, *steps), name)
    assert system == system_of(after)
    assert spot_at(system, selected).among == "standby"


def test_a_group_is_found_through_its_subsystems():
    station, pumps = examples.system("pumping-station"), ("subsystems", "pumps")
    for path in ((*ROOT, "series", 1), ("subsystems", "pump set", "series", 0)):
        assert standby.group_around(station, path) == pumps
        added = standby.add_standby(station, path).system
        assert added["subsystems"]["pumps"]["standby"] == [times(4, "pump set")]
    assert standby.group_around(station, (*ROOT, "series", 2)) is None


def test_a_vote_becomes_standby_and_back():
    vote = system_of({"k": 2, "of": ["a", "b", "c"]})
    waiting = standby.make_standby(vote, ROOT).system
    assert waiting["structure"] == {"standby": ["a", "b", "c"], "running": 2}
    assert standby.run_all(waiting, ROOT).system == vote


def test_needed_follows_running_only_while_all_that_run_are_needed():
    members = {"standby": [times(5, "a")]}
    system = standby.set_running(system_of(members), ROOT, 3).system
    assert system["structure"] == members | {"running": 3}
    system = standby.set_running(edits.set_needed(system, ROOT, 2).system, ROOT, 4).system
    assert system["structure"] == members | {"running": 4, "k": 2}
    assert standby.set_running(system, ROOT, 1).system["structure"] == members


def test_a_member_moves_with_its_copies_and_stays_selected():
    system = system_of({"standby": ["a", times(2, "b")], "ageing": 0.5})
    system, path = standby.move(system, (*ROOT, "standby", 1, "of"), -1)
    assert system["structure"] == {"standby": [times(2, "b"), "a"], "ageing": 0.5}
    assert standby.move(system, path, -1) == (system, (*ROOT, "standby", 0, "of"))


def test_only_trains_stand_by():
    system = system_of({"series": ["a", "pair"]}, pair={"parallel": ["b", "c"]})
    with pytest.raises(ScenarioError, match="only components, or components in series"):
        standby.add_standby(system, ROOT)
    [gap] = gaps_in(system | {"structure": {"standby": ["a", "pair"]}})
    assert gap.blocks and "only components" in gap.message


@pytest.mark.parametrize(
    ("figures", "lack", "blocks"),
    [
        ({"stock": 2}, "needs a lead time", True),
        ({"test_interval": None}, "needs the time between its tests", True),
        ({"test_cost": 5}, "needs the time between its tests", True),
        ({"common_cause": 0.1, "life": {"dist": "fixed", "value": 1}}, "common cause", True),
        ({"test_interval": 3}, "a cold standby cannot fail while it waits", False),
    ],
)
def test_half_entered_figures_are_gaps(figures, lack, blocks):
    system = {"components": {"a": UNIT | figures}, "structure": {"standby": ["a", "a"]}}
    [gap] = gaps_in(system)
    assert lack in gap.message and gap.blocks == blocks
