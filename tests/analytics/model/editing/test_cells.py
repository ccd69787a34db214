import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analytics import ScenarioError, examples
from analytics.distributions import FAMILIES
from analytics.model.component import Component
from analytics.model.editing import entry
from analytics.model.editing.cells import COLUMNS, read_distribution, row_of, with_cell
from analytics.model.editing.gaps import gaps_in
from analytics.units import Kind

GATE = examples.system("lock-and-dam")["components"]["gate machinery (wear)"]
NUMBERS = [name for name, m in COLUMNS.items() if m.kind not in (Kind.TEXT, Kind.FLAG)]
CELLS = st.tuples(
    st.sampled_from(NUMBERS), st.none() | st.floats(0.1, 10) | st.floats()
) | st.tuples(st.sampled_from(["life_pattern", "repair_pattern"]), st.sampled_from(list(FAMILIES)))


def test_a_row_holds_the_means():
    row = row_of(GATE)
    assert row["mean_life"] == pytest.approx(10.2793 * math.gamma(4 / 3))
    assert row["mean_repair"] == pytest.approx(math.exp(-2.4987 + 0.8573**2 / 2))


@given(st.lists(CELLS, max_size=6))
def test_a_cell_is_written_alone_or_refused_by_name(cells):
    component = GATE
    for column, value in cells:
        try:
            changed = with_cell(component, column, value)
        except ScenarioError as error:
            assert error.field == COLUMNS[column].title
            continue
        if not gaps_in({"components": {"gate": changed}, "structure": "gate"}):
            Component.model_validate(changed)
        assert sum(changed.get(key) != component.get(key) for key in GATE) <= 1
        before, after = row_of(component), row_of(changed)
        if isinstance(value, str):
            assert after[column] == value
        elif value:
            assert after[column] == pytest.approx(value, rel=1e-9, abs=1e-15)
        for mean in {"mean_life", "mean_repair"} - {column}:
            assert after[mean] == pytest.approx(before[mean], rel=1e-9)
        component = changed


def test_a_repair_of_no_length_is_instant():
    instant = with_cell(GATE, "mean_repair", 0)
    assert "repair" not in instant
    assert with_cell(instant, "mean_repair", 2)["repair"] == {"dist": "exponential", "mean": 2}


def test_a_shape_makes_a_random_life_a_weibull():
    life = with_cell({"life": {"dist": "exponential", "rate": 0.5}}, "life_shape", 2)["life"]
    assert life == {"dist": "weibull", "shape": 2, "scale": pytest.approx(4 / math.sqrt(math.pi))}


@pytest.mark.parametrize("family", FAMILIES)
def test_every_way_to_enter_a_time_gives_the_same_one(family):
    data = entry.in_family({"dist": "exponential", "rate": 0.125}, family)
    first = read_distribution(data)
    assert first.mean_time == pytest.approx(8, rel=1e-4)
    for way in [*entry.FIELDS[family]] * 2:
        data = entry.restated(data, way)
        assert set(entry.FIELDS[family][way]) - {"coverage"} <= set(data)
        assert read_distribution(data).survival(9) == pytest.approx(first.survival(9), rel=1e-8)
