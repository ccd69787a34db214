import pytest

from analytics import ScenarioError
from analytics.paths import leaves, parse_path, with_values

DATA = {"parts": {"v1.2": {"cost": 1}, "v1": {"cost": 2}}, "rates": [3, 4]}


@pytest.mark.parametrize(
    ("text", "path"),
    [
        ("parts.v1.2.cost", ("parts", "v1.2", "cost")),
        ("parts.v1.new", ("parts", "v1", "new")),
        ("rates.1", ("rates", 1)),
        ("rates[0]", ("rates", 0)),
    ],
)
def test_paths_are_split_against_the_data(text, path):
    assert parse_path(text, DATA) == path


@pytest.mark.parametrize(
    ("text", "message"),
    [("rates.2", "from 0 to 1"), ("parts.v3.cost", "parts.v3: is not in this"), ("", "must name")],
)
def test_a_path_that_leads_nowhere_is_refused(text, message):
    with pytest.raises(ScenarioError, match=message):
        parse_path(text, DATA)


def test_changes_leave_the_original_alone_and_none_removes():
    changed = with_values(DATA, {"rates.0": 9, "parts.v1": None})
    assert [value for _, value in leaves(changed)] == [1, 9, 4]
    assert [value for _, value in leaves(DATA)] == [1, 2, 3, 4]
