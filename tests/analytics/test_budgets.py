"""A job made of many pieces, each within its own limit, is held to a budget as a whole.

Most budgets are shrunk here, as reaching the real ones takes seconds.
"""

import pytest

import analytics
from analytics import ScenarioError
from analytics.catalogue import validate
from analytics.compute import progress
from analytics.engines.markov import chain
from analytics.engines.renewal import history, system_history
from analytics.model import layout
from analytics.model.diagram import decisions, graph
from analytics.sweeps import points
from tests.support import solve


def exponential(mean):
    return {"dist": "exponential", "mean": mean}


def plant(units, blocks=None, analysis="availability", **settings):
    components = {f"u{i}": {"repair": exponential(1)} | unit for i, unit in enumerate(units)}
    system = {"components": components, "structure": {"series": blocks or list(components)}}
    return {"analysis": analysis, "system": system} | settings


def groups(count, size, **settings):
    members = [{"copies": size, "of": f"u{i}"} for i in range(3)]
    votes = [{"k": 3 * size // 2 + i, "of": members} for i in range(count)]
    return plant([{"life": exponential(100 + i)} for i in range(3)], votes, **settings)


def bridges(count):
    blocks = dict.fromkeys("abcde", "u0")
    links = ["in a", "in b", "a c", "b d", "a e", "e d", "b e", "e c", "c out", "d out"]
    network = {"network": {"blocks": blocks, "links": [link.split() for link in links]}}
    return plant([{"life": exponential(9)}], [network] * count)


def standby_pairs(count):
    pairs = [{"standby": [f"u{i}", f"u{i}"]} for i in range(count)]
    return plant([{"life": exponential(9 + i)} for i in range(count)], pairs)


def lives(count, **unit):
    return plant([{"life": exponential(9 + i)} | unit for i in range(count)], time=50)


def shared_everywhere(count):
    data = plant([{"life": exponential(9), "shared": True}] * 10)
    wrappers = {f"s{i}": {"series": ["all"]} for i in range(count)}
    data["system"]["subsystems"] = {"all": data["system"]["structure"]} | wrappers
    return data


@pytest.mark.parametrize(
    ("scenario", "owner", "name", "limit"),
    [
        (lambda count: groups(count, 20), graph.STEPS, "limit", 10**6),
        (bridges, decisions, "WHOLE_BUDGET", 200),
        (standby_pairs, chain.CELLS, "limit", 60),
        (lives, history.BYTES, "limit", 10**6),
        (lambda count: lives(count, test_interval=1), history.BYTES, "limit", 2 * 10**6),
        (shared_everywhere, layout, "MAX_MENTIONS", 100),
    ],
    ids=["k of n", "networks", "chains", "lattices", "tests", "shared units"],
)
def test_many_pieces_are_refused_where_one_is_answered(monkeypatch, scenario, owner, name, limit):
    monkeypatch.setattr(owner, name, limit)
    with pytest.raises(ScenarioError, match=r"system.*(budget|limit)"):
        solve(scenario(15))
    assert 0 < solve(scenario(1)).metrics["availability"] <= 1


def test_dozens_of_large_groups_are_refused_before_any_is_evaluated(monkeypatch):
    monkeypatch.setattr(graph.Diagram, "_upwards", lambda *_: pytest.fail("it was evaluated"))
    with pytest.raises(ScenarioError, match=r"system\.structure: .* 10,000,000,000 steps in all"):
        solve(groups(36, 600, analysis="structure", time=50))


def test_hundreds_of_nearly_fixed_lives_are_refused_after_a_few(monkeypatch):
    monkeypatch.setattr(history.BYTES, "limit", history.BYTES.limit / 10)
    units = [{"life": {"dist": "weibull", "shape": 100, "scale": 100 + i}} for i in range(500)]
    started = []
    with (
        progress.watch(lambda *report: started.append(report)),
        pytest.raises(ScenarioError, match=r"system\.components: .* shorten the time"),
    ):
        solve(plant(units, time=1e6))
    assert 1 <= len(started) <= 3


def test_a_history_followed_in_stretches_gives_the_same_plan(monkeypatch):
    question = {"policy": "block", "schedule": "together", "intervals": "common", "interval": 145}
    whole = solve("six-component", min_availability=None, **question).metrics
    monkeypatch.setattr(system_history, "_CELLS_AT_ONCE", 1_000)
    stretched = solve("six-component", min_availability=None, **question).metrics
    assert stretched == pytest.approx(whole, rel=1e-12)


def test_a_sweep_whose_answers_would_not_fit_is_refused_at_the_first(monkeypatch):
    monkeypatch.setattr(points, "MAX_TABLE_CELLS", 5_000)
    with pytest.raises(ScenarioError, match="vary: asks for 50 points; the limit for answers"):
        analytics.sweep(validate(lives(1)), {"time": range(1, 51)}, remember=False)
