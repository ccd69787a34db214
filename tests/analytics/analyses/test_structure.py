import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats

from analytics import ScenarioError
from analytics.model.diagram import decisions, families
from tests.analytics.model.brute_force import BruteForce, systems
from tests.support import solve

RANDOM = st.builds(
    lambda rate: {"life": {"dist": "exponential", "rate": rate}},
    st.sampled_from([0.1, 0.4, 0.9, 2]),
)
UNIT = {"life": {"dist": "exponential", "rate": 1}}


def structure(system, time=1):
    return solve({"analysis": "structure", "system": system, "time": time})


def of_one_kind(block, **unit):
    return {"components": {"u": UNIT | unit}, "structure": block}


def grid_network(side):
    cells = {(x, y): f"{x},{y}" for x in range(side) for y in range(side)}
    links = [["in", cells[0, 0]], [cells[side - 1, side - 1], "out"]]
    for (x, y), name in cells.items():
        near = [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]
        links += [[name, cells[cell]] for cell in near if cell in cells]
    return of_one_kind({"network": {"blocks": dict.fromkeys(cells.values(), "u"), "links": links}})


@settings(max_examples=250)
@given(systems(RANDOM))
def test_random_diagrams_match_brute_force(system):
    truth = BruteForce(system)
    assume(truth.is_small)
    ups = [math.exp(-system["components"][name]["life"]["rate"]) for name in truth.units]
    result = structure(system)
    assert result.metrics["reliability"] == approx(truth.chance(ups), abs=1e-13)
    assert result.metrics["unreliability"] == approx(1 - truth.chance(ups), abs=1e-13)

    def described(component, birnbaum, structural, alone, matters):
        return component, round(birnbaum + 1e-13, 9), round(structural + 1e-13, 9), alone, matters

    expected = []
    for unit, name in enumerate(truth.units):
        structural = truth.birnbaum([0.5] * len(ups), unit)
        alone = truth.birnbaum([1] * len(ups), unit) == 1
        expected.append(
            described(name, truth.birnbaum(ups, unit), structural, alone, structural > 0)
        )
    table = result.tables["importance"]
    columns = ["component", "birnbaum", "structural", "single_point", "matters"]
    assert Counter(described(*row) for row in table[columns].to_numpy()) == Counter(expected)

    component_of = dict(zip(table["unit"], table["component"], strict=True))
    for name, working in (("cut_sets", False), ("path_sets", True)):
        sets = truth.minimal_sets(working)
        rows = result.tables[name]
        assert result.metrics[name] == len(sets)
        assert rows["units"].is_unique
        assert rows["size"].tolist() == sorted(map(len, sets))[:100]
        if len(sets) <= 100:
            found = [sorted(component_of[u] for u in row.split(", ")) for row in rows["units"]]
            assert sorted(found) == sorted(sorted(truth.units[u] for u in units) for units in sets)


@pytest.mark.parametrize(
    ("system", "time", "unreliability", "mttf"),
    [
        ("six-component", 50, 0.3802699638, 61.84559114),
        ("bridge", 120, 0.2967832937, 180.638321),
        ("lock-and-dam", 1, 0.6172733948, 0.8993493404),
        ("san-shared-fabric", 26280, 0.3355740063, 42217.66301),
    ],
)
def test_reference_reliabilities(system, time, unreliability, mttf):
    metrics = structure(system, time).metrics
    assert (metrics["unreliability"], metrics["mttf"]) == approx((unreliability, mttf), rel=1e-6)


def test_structural_importances_of_the_thesis():
    table = structure("six-component", 50).tables["importance"].groupby("component").first()
    assert table["structural"][["A", "C", "E"]].tolist() == approx([0.03125, 0.09375, 0.03515625])
    assert table["criticality"]["C"] == approx(0.2439511041)
    assert table["relative_structural"]["A"] == approx(1 / 3)


def test_the_bridge_has_its_four_textbook_cut_sets():
    rows = structure("bridge").tables["cut_sets"]["units"]
    assert {"".join(sorted(row.split(", "))) for row in rows} == {"ab", "de", "ace", "bcd"}


def test_average_criticality_matches_quadrature():
    lives = {"a": UNIT, "b": {"life": {"dist": "exponential", "rate": 3}}}
    table = structure({"components": lives, "structure": {"series": ["a", "b"]}}, 2).tables
    area, _ = integrate.quad(lambda t: np.exp(-3 * t) * np.expm1(-t) / np.expm1(-4 * t), 0, 2)
    assert table["importance"]["average_criticality"][0] == approx(area / 2, rel=1e-7)


@pytest.mark.slow
def test_k_of_a_hundred_thousand_has_the_harmonic_mean_life():
    block = {"k": 50_000, "of": [{"copies": 100_000, "of": "u"}]}
    result = structure(of_one_kind(block), 0.69)
    assert result.metrics["mttf"] == approx(sum(1 / n for n in range(50_000, 100_001)), rel=1e-7)
    assert result.metrics["reliability"] == approx(stats.binom.sf(49_999, 100_000, math.exp(-0.69)))
    assert result.metrics["cut_sets"] is None
    assert "over 1e300" in result.warnings[0]


@pytest.mark.parametrize(
    ("life", "mean"),
    [
        ({"dist": "weibull", "shape": 0.2, "scale": 1}, 120),
        ({"dist": "lognormal", "mu": 0, "sigma": 3}, math.exp(4.5)),
        ({"dist": "fixed", "value": 7}, 7),
        ({"dist": "uniform", "low": 2, "high": 3}, 2.5),
    ],
)
def test_one_unit_lasts_its_mean_life(life, mean):
    assert structure(of_one_kind("u", life=life)).metrics["mttf"] == approx(mean, rel=1e-7)


def test_tiny_chances_keep_their_digits_through_a_network():
    result = structure(grid_network(2), 1e-18)
    assert result.metrics["unreliability"] == approx(2e-18, rel=1e-9, abs=0)
    assert structure(grid_network(2), 40).metrics["reliability"] == approx(
        2 * math.exp(-120), rel=1e-9, abs=0
    )


def test_a_subsystem_of_shared_units_is_built_once_however_often_it_is_named():
    subsystems = {"g0": {"parallel": ["a", "b"]}}
    subsystems |= {f"g{i}": {"series": [f"g{i - 1}", f"g{i - 1}"]} for i in range(1, 80)}
    components = dict.fromkeys("ab", UNIT | {"shared": True})
    result = structure({"components": components, "subsystems": subsystems, "structure": "g79"})
    assert result.metrics["unreliability"] == approx((1 - math.exp(-1)) ** 2)


def test_forty_chains_side_by_side_are_no_harder_as_a_network():
    chains = [["in", f"a{i}", f"b{i}", f"c{i}", "out"] for i in range(40)]
    links = [chain[step : step + 2] for step in range(4) for chain in chains]
    blocks = {name: "u" for chain in chains for name in chain[1:-1]}
    metrics = structure(of_one_kind({"network": {"blocks": blocks, "links": links}})).metrics
    assert metrics["unreliability"] == approx((1 - math.exp(-3)) ** 40)
    assert (metrics["cut_sets"], metrics["path_sets"]) == (3**40, 40)


def test_a_two_way_grid_has_as_many_path_sets_as_snakes_between_its_corners():
    def snakes(path):
        x, y = path[-1]
        if (x, y) == (4, 4):
            return 1
        steps = [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]
        return sum(
            snakes([*path, (a, b)])
            for a, b in steps
            if 0 <= min(a, b) <= max(a, b) < 5
            and all(abs(a - c) + abs(b - d) > 1 for c, d in path[:-1])
        )

    assert structure(grid_network(5)).metrics["path_sets"] == snakes([(0, 0)])


def test_units_that_cannot_matter_are_named():
    components = {"a": UNIT | {"shared": True}, "b": UNIT, "spare part": UNIT}
    block = {"parallel": ["a", {"series": ["a", "b"]}]}
    assert structure({"components": components, "structure": block}).warnings == [
        "Not in the diagram, and so left out: spare part.",
        "These units cannot affect the system: b.",
    ]


def test_a_diagram_over_the_node_budget_is_refused(monkeypatch):
    monkeypatch.setattr(decisions, "NODE_BUDGET", 5_000)
    with pytest.raises(ScenarioError, match=r"system\.structure: .* budget of 5,000"):
        structure(grid_network(8))


def test_a_count_over_the_node_budget_is_null_with_a_warning(monkeypatch):
    monkeypatch.setattr(families, "NODE_BUDGET", 200)
    result = structure(grid_network(5))
    assert result.metrics["cut_sets"] is None
    assert "were not counted" in result.warnings[0]
    assert 0 < result.metrics["reliability"] < 1
