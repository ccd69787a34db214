import pytest

from analytics.model.editing.cells import INSPECTION
from dashboard.charts.preventive import charts
from tests.analytics.optimise.test_tasks import BELT, LINE, TRIP
from tests.dashboard.system.test_view import answer, on_screen
from tests.support import labelled, open_page, solve

SYSTEM = LINE | {
    "components": LINE["components"] | {"belt": BELT | {"ages": [200]}, "trip": TRIP},
    "structure": {"series": ["bearing", "belt", "relay", "trip"]},
}
MIXED = {"analysis": "preventive", "system": SYSTEM, "policy": "mixed", "time_unit": "day"}


@pytest.mark.slow
def test_a_practical_plan_leads_the_tab_and_can_be_taken_over_by_hand():
    app = open_page("your-system", MIXED)
    labelled(app.toggle, "Only practical intervals").set_value(True).run()
    work = next(table.value for table in app.dataframe if "part" in table.value)
    assert work.drop(columns="saving").to_numpy().tolist() == [
        ["trip", "Test", "Every two weeks, not 182 days", ""],
        ["bearing", "Inspect", "Every two weeks", ""],
        ["belt", "Service by age", "Every half year", "Overdue by 18 days"],
    ]
    assert labelled(app.metric, "Cost of rounding").value
    assert any(set(INSPECTION) <= set(table.proto.column_order) for table in app.dataframe)

    labelled(app.selectbox, "One part's own curve").set_value("bearing").run()
    assert len(app.get("plotly_chart")) == 2

    cost = labelled(app.metric, "Cost per year").value
    labelled(app.button, "Adjust these intervals").click().run()
    assert answer(app).startswith("If you service belt")
    jobs = {job.components[0]: job.task for job in on_screen(app).plan.jobs}
    assert jobs == {"bearing": "inspect", "belt": "age", "trip": "test"}
    assert labelled(app.metric, "Cost per year").value == cost

    labelled(app.button, "Find the best plan").click().run()
    labelled(app.selectbox, "Policy").set_value("age").run()
    assert not app.error
    assert (on_screen(app).tasks, on_screen(app).plan) == (None, None)


def test_with_an_interval_each_the_chart_marks_the_plan_on_cost_against_availability():
    result = solve(MIXED, system=LINE)
    traces = {trace["name"]: trace for trace in charts(result)["Cost against availability"].data}
    assert set(traces) == {"Other good plans", "Never service", "Recommended"}
    star = traces["Recommended"]
    assert (*star["x"], *star["y"]) == (
        result.metrics["availability"],
        365 * result.metrics["cost_rate"],
    )


def test_capacities_show_lost_output_and_crews_get_their_tab():
    pump = {
        "life": {"dist": "exponential", "mean": 90},
        "repair": {"dist": "exponential", "mean": 5},
    }
    system = {
        "components": {"pump": pump | {"capacity": 0.5}},
        "structure": {"parallel": [{"copies": 2, "of": "pump"}]},
        "crews": 1,
    }
    app = open_page("your-system", MIXED | {"system": system})
    assert not app.exception
    assert labelled(app.metric, "Lost output").value
    assert "Another crew" in [tab.label for tab in app.tabs]
