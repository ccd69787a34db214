"""With fixed times, every event can be worked out by hand."""

import pytest

from tests.support import solve


def unit(life, repair=None, **more):
    times = {"life": life} if repair is None else {"life": life, "repair": repair}
    return {name: {"dist": "fixed", "value": value} for name, value in times.items()} | more


def simulate(components, gate="series", **settings):
    system = {"components": components, "structure": {gate: list(components)}}
    return solve({"analysis": "simulation", "system": system, "runs": 2} | settings)


def changes(result):
    return result.tables["timeline"]["time"].tolist()[1:-1]


def column(result, name):
    return result.tables["components"][name].tolist()


def test_an_instant_repair_is_an_outage_of_no_length():
    result = simulate({"u": unit(10)}, horizon=35)
    assert changes(result) == [10, 10, 20, 20, 30, 30]
    assert (result.metrics["availability"], result.metrics["outages_seen"]) == (1, 6)
    assert "no time" in result.summary


@pytest.mark.parametrize(("downtime", "expected"), [(0, []), (1, [4, 5, 9, 10])])
def test_a_service_stops_a_unit_only_if_it_takes_time(downtime, expected):
    result = simulate({"u": unit(10, 1, pm_downtime=downtime)}, interval=4, horizon=11)
    assert changes(result) == expected
    assert column(result, "planned_stops") == [2]
    assert result.metrics["unplanned_outage_rate"] == 0


def test_a_life_that_ends_just_as_its_service_is_due_is_a_failure():
    result = simulate({"u": unit(4, 1)}, interval=4, horizon=11)
    assert (column(result, "failures"), column(result, "planned_stops")) == ([2], [0])


@pytest.mark.parametrize("policy", ["age", "block", "minimal-repair"])
@pytest.mark.parametrize("interval", [None, {}, {"u": None}])
def test_no_interval_means_renewal_on_failure(policy, interval):
    result = simulate({"u": unit(10, 2)}, policy=policy, interval=interval, horizon=30)
    assert changes(result) == [10, 12, 22, 24]


def test_each_component_keeps_its_own_interval():
    components = {"a": unit(10, 1), "b": unit(10, 1), "c": unit(10, 1)}
    result = simulate(components, interval={"c": 7, "a": 3}, horizon=20)
    assert (column(result, "planned_stops"), column(result, "failures")) == ([6, 0, 2], [0, 1, 0])


def test_a_shutdown_is_one_outage_as_long_as_the_longest_service():
    components = {"a": unit(99, 1, pm_downtime=0), "b": unit(99, 1, pm_downtime=3)}
    plan = {"policy": "block", "schedule": "together", "interval": 10}
    result = simulate(components, "parallel", horizon=30, **plan)
    assert changes(result) == [10, 13, 23, 26]
    assert (column(result, "planned_stops"), column(result, "outages")) == ([2, 2], [0, 0])


def test_a_service_ends_a_repair_in_progress():
    plan = {"policy": "block", "schedule": "together", "interval": 10}
    result = simulate({"u": unit(8, 50, pm_downtime=1)}, horizon=23, **plan)
    assert changes(result) == [8, 11, 19, 22]
    assert column(result, "downtime") == [6]


def test_a_staggered_first_stop_falls_evenly_within_the_interval():
    result = simulate({"u": unit(99)}, policy="block", interval=10, horizon=3, runs=20_000)
    assert column(result, "planned_stops") == pytest.approx([0.3], abs=0.015)


def test_repairs_wait_for_a_crew_in_order_of_failure():
    components = {"first": unit(100, 10), "third": unit(102, 1), "second": unit(101, 5)}
    result = simulate(components, horizon=150, crews=1)
    assert changes(result) == [100, 116]
    assert column(result, "outages") == [1, 0, 0]
    # Only the order shows in when "third" is back: after "second", though it is quicker.
    system = {
        "components": components,
        "structure": {"series": ["third", {"parallel": ["third", "first", "second"]}]},
    }
    system["components"]["third"]["shared"] = True
    scenario = {"analysis": "simulation", "system": system, "horizon": 150, "crews": 1}
    assert changes(solve(scenario)) == [102, 116]


def test_a_service_needs_no_crew():
    components = {"a": unit(1, 50), "b": unit(99, 1, pm_downtime=2)}
    result = simulate(components, "parallel", interval={"b": 5}, horizon=10, crews=1)
    assert changes(result) == [5, 7]


def test_a_settled_start_puts_periodic_units_out_of_step():
    components = {"a": unit(6, 4), "b": unit(6, 4)}
    assert simulate(components, "parallel", horizon=10).metrics["availability"] == 0.6
    settled = simulate(components, "parallel", horizon=10, runs=5_000, start="settled")
    assert settled.metrics["availability"] == pytest.approx(1 - 0.4**2, abs=0.008)
