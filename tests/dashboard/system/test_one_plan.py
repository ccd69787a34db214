"""A plant has one plan and one "today", on every tab, in a link and after a rename."""

import pytest

import analytics
from analytics.history import saved_plants
from analytics.model.editing.settings import PLANTS_PLAN
from dashboard.page.draft import Draft
from dashboard.system.plan import inputs
from tests.analytics.engines.coupled.plants import exponential, plant, unit
from tests.analytics.optimise.test_tasks import BELT, TRIP
from tests.dashboard.system.test_view import answer, on_screen, open_tab
from tests.support import labelled, open_page, unescaped

PAGE = "your-system"
SEAL = unit(400, 1, failure_cost=300, lead_time=exponential(30), holding_cost=0.1)
SYSTEM = plant(
    {"series": ["belt", "seal", "trip"]},
    {"belt": BELT | {"serviced_every": 365, "ages": [300]}, "seal": SEAL, "trip": TRIP},
    downtime_cost=1_500,
)
PLANT = {"analysis": "availability", "system": SYSTEM, "time_unit": "day"}


def draft(app) -> Draft:
    assert not app.exception, app.exception[0].value
    return app.session_state[f"draft:{PAGE}"]


def asked(app, analysis):
    return analytics.run(on_screen(open_tab(app, PAGE, analysis)))


def on(app, analysis, step):
    """AppTest forgets the open tab at each step."""
    step()
    return open_tab(app, PAGE, analysis)


def design(app):
    app.session_state[f"{PAGE}:question"] = "Design"
    return app.run()


def test_every_tab_follows_the_plan_and_none_changes_today():
    app = open_page(PAGE, PLANT)
    advice = asked(app, "preventive")
    assert advice.plan.tests["trip"].interval == 14
    assert asked(app, "calendar").metrics["saving_rate"] == advice.metrics["saving_rate"]
    for analysis in ("calendar", "stock", "simulation"):
        assert asked(app, analysis).plan.jobs == advice.plan.jobs
    stock = asked(app, "stock")
    assert stock.metrics["baseline_availability"] == pytest.approx(advice.metrics["availability"])
    assert answer(app).endswith(f"That is under {PLANTS_PLAN}.")

    on(
        app,
        "stock",
        lambda: labelled(app.selectbox, "Plan to follow").set_value("today's practice"),
    )
    today = analytics.run(on_screen(app)).metrics["baseline_availability"]
    assert today == pytest.approx(advice.metrics["today_availability"])
    assert answer(app).endswith("That is under today's practice.")
    assert draft(app).get("system", "components", "trip", "test_interval") == 182


def test_a_change_on_the_plan_tab_reaches_tabs_that_were_open_before():
    app = open_page("six-component")
    plans = {}
    for longest in (500.0, 60.0):
        open_tab(app, "six-component", "preventive")
        page = app.session_state["draft:six-component"]
        page.replace(page.data | {"max_interval": longest})
        for analysis in ("preventive", "calendar", "simulation"):
            result = analytics.run(on_screen(open_tab(app, "six-component", analysis)))
            assert plans.setdefault(longest, result.plan.jobs) == result.plan.jobs
    assert plans[60.0] != plans[500.0]


def test_a_plan_set_by_hand_and_a_done_mark_outlive_a_rename_and_its_undo():
    app = open_page(PAGE, PLANT)
    open_tab(app, PAGE, "preventive")
    app.session_state[f"{PAGE}:preventive:details"] = "Intervals"
    open_tab(app, PAGE, "preventive")
    on(app, "preventive", lambda: labelled(app.button, "Adjust these intervals").click())
    assert draft(app).get("system", "components", "trip", "test_interval") == 182
    by_hand = asked(app, "preventive").plan
    open_tab(app, PAGE, "calendar")
    draft(app).replace(draft(app).data | {"done": [{"unit": "belt", "task": "service"}]})
    before = asked(app, "calendar")
    assert before.plan == by_hand
    assert not before.metrics["overdue_jobs"]

    design(app)
    bench = app.session_state[f"workbench:{PAGE}"]
    bench.select(("structure", "series", 0))
    bench.rename("V-belt")
    design(app)
    after = asked(app, "calendar")
    assert after.plan.main_jobs["V-belt"].interval == by_hand.main_jobs["belt"].interval
    assert after.tables["jobs"]["date"].equals(before.tables["jobs"]["date"])
    assert not any("done" in warning for warning in after.warnings)

    design(app)
    labelled(app.button, "Undo").click()
    design(app)
    assert asked(app, "calendar").run_id == before.run_id


def test_a_link_to_another_tab_brings_its_plan_to_the_plan_tab():
    plan = {"name": PLANTS_PLAN, "jobs": [{"interval": 77, "components": ["belt"]}]}
    link = PLANT | {"analysis": "simulation", "horizon": 100, "plan": plan}
    app = open_page(PAGE, link)
    assert answer(app) == analytics.run(link).summary
    assert asked(app, "preventive").plan.main_jobs["belt"].interval == 77


def test_a_calendar_that_was_saved_with_its_own_plan_keeps_it_and_says_so():
    calendar = {"analysis": "calendar", "start": "2099-01-01", "policy": "age", "interval": 50.0}
    settings = {"preventive": {"analysis": "preventive", "interval": 90.0}}
    saved = saved_plants.create(PLANT | calendar, settings=settings)
    app = open_page(PAGE)
    app.query_params.clear()
    app.query_params.update(plant=saved.id, tab="calendar")
    assert "a plan of its own" in unescaped(app.run().info[0].value)
    assert on_screen(app).interval == 50
    assert saved_plants.describe(saved.id).revision == 1
    on(app, "calendar", lambda: labelled(app.button, "Use the plant's plan").click())
    assert on_screen(app).interval == 90
    assert not app.info


def test_looking_at_tabs_saves_no_revision():
    saved = saved_plants.create(PLANT)
    app = open_page(PAGE)
    app.query_params.clear()
    app.query_params.update(plant=saved.id)
    app.run()
    for analysis in ("calendar", "stock", "simulation", "preventive", "calendar", "stock"):
        open_tab(app, PAGE, analysis)
    assert saved_plants.describe(saved.id).revision == 1


@pytest.mark.parametrize(
    ("before", "task", "interval", "after"),
    [
        ("none", "none", 30.0, "age"),
        ("age", "block", 30.0, "block"),
        ("age", "none", 30.0, None),
        ("age", "age", float("nan"), None),
    ],
)
def test_a_row_of_the_plan_becomes_a_job(before, task, interval, after):
    row = {
        "job": f'{{"task": "{before}", "components": ["a"]}}',
        "task": task,
        "interval": interval,
    }
    assert inputs._job_in(row) == (after and {"task": after, "components": ["a"], "interval": 30})
