import pytest

from analytics import ScenarioError
from analytics.model import Plan, Role, System
from analytics.model.ages import assets_of
from analytics.model.editing import edits, job_rows, jobs, modes, standby
from analytics.model.editing.outline import ROOT, find
from analytics.paths import with_value

LIFE = {"dist": "weibull", "shape": 3, "scale": 400}
PLAIN = {
    "components": {
        "Pump": {"life": LIFE, "tags": ["P-1", "P-2"], "serviced_every": 180, "pm_cost": 300},
        "Fan": {"life": LIFE},
    },
    "structure": {"series": [{"copies": 2, "of": "Pump"}, "Fan"]},
    "jobs": [
        {"name": "Reseal", "task": "age", "interval": 180, "components": ["Pump"]},
        {"name": "Grease", "interval": 30, "cost": 20, "components": ["Pump"], "only": ["P-2"]},
    ],
}
SPLIT = with_value(
    modes.add_mode(PLAIN, "Pump", "bearing", "seal").system,
    ("components", "Pump: bearing", "life"),
    LIFE,
)
RESEAL, GREASE = ("Pump", "Reseal"), ("Pump", "Grease")


def today(system):
    plan = Plan.today(System(**system))
    return {name: (job.task, job.interval) for name, job in plan.main_jobs.items()}


def test_a_second_mode_keeps_the_assets_their_tags_and_their_jobs():
    system = System(**SPLIT)
    assert system.structure == PLAIN["structure"]
    assert assets_of(system, system.diagram())["Pump: bearing"] == ["P-1", "P-2"]
    assert today(SPLIT) == {"Pump: seal": ("age", 180)}
    assert modes.remove_mode(SPLIT, "Pump: bearing").system == PLAIN


def test_routine_work_outlives_a_mode_and_its_renewal_does_not():
    system, names = modes.remove_mode(SPLIT, "Pump: seal")
    assert names == {"Pump: bearing": "Pump"}
    assert system["jobs"] == PLAIN["jobs"][1:]
    assert system["components"]["Pump"]["tags"] == ["P-1", "P-2"]


def test_an_asset_is_renamed_backed_up_and_deleted_as_one():
    system = edits.rename(SPLIT, find(SPLIT, "Pump"), "Feed").system
    system = standby.add_standby(system, find(system, "Feed")).system
    assert System(**system).classes == {"Feed: seal": "Feed", "Feed: bearing": "Feed"}
    assert today(system) == {"Feed: seal": ("age", 180)}
    system = edits.without_unused(edits.delete(system, find(system, "Feed")).system)
    assert (list(System(**system).components), system["jobs"]) == (["Fan"], [])


def test_a_mode_is_no_block_and_needs_a_name_of_its_own():
    with pytest.raises(ScenarioError, match="is a failure mode; add 'Pump'"):
        edits.add_block(SPLIT, ROOT, "Pump: seal", "after")
    with pytest.raises(ScenarioError, match="already in use"):
        modes.rename_mode(SPLIT, "Pump: seal", "bearing")
    with pytest.raises(ScenarioError, match="needs a name"):
        modes.add_mode(SPLIT, "Pump", " ")


def test_a_role_takes_the_jobs_interval_and_cost_along():
    routine = job_rows.with_change(SPLIT, RESEAL, {"role": Role.ROUTINE})
    assert (today(routine), routine["jobs"][0]["cost"]) == ({}, 300)
    assert "pm_cost" not in routine["components"]["Pump: seal"]
    both = job_rows.with_change(
        routine, RESEAL, {"role": Role.RENEWS, "modes": ("seal", "bearing")}
    )
    assert today(both) == dict.fromkeys(["Pump: seal", "Pump: bearing"], ("age", 180))
    assert [row.cost for row in job_rows.rows_of(both)] == [300, 20]
    required = job_rows.with_change(both, RESEAL, {"role": Role.REQUIRED})
    assert (today(required), required["jobs"][0]["required"]) == (today(both), True)


def test_an_inspection_that_loses_its_warning_is_still_paid_for():
    looking = {"role": Role.INSPECTS, "modes": ("bearing",), "warning_time": 45}
    system = job_rows.with_change(SPLIT, GREASE, looking)
    assert today(system)["Pump: bearing"] == ("inspect", 30)
    blind = with_value(system, ("components", "Pump: bearing", "warning_time"), None)
    row = job_rows.row_at(jobs.in_step(system, blind), GREASE)
    assert (row.role, row.cost) == (Role.ROUTINE, 20)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"role": Role.RENEWS}, "Failure modes: choose"),
        ({"role": Role.RENEWS, "modes": ("seal",)}, "Reseal” already looks after Pump: seal"),
        ({"role": Role.INSPECTS, "modes": ("bearing",)}, "Warning time"),
        ({"interval": -3}, "Interval"),
        ({"name": "Reseal"}, "Pump already has one of that name"),
    ],
)
def test_a_bad_change_names_its_field(changes, message):
    with pytest.raises(ScenarioError, match=message):
        job_rows.with_change(SPLIT, GREASE, changes)


def test_a_job_follows_the_interval_that_is_typed_for_one_of_its_modes():
    both = job_rows.with_change(SPLIT, RESEAL, {"modes": ("seal", "bearing")})
    path = ("components", "Pump: seal", "serviced_every")
    sooner = jobs.in_step(both, with_value(both, path, 90))
    assert today(sooner) == dict.fromkeys(["Pump: seal", "Pump: bearing"], ("age", 90))
    assert list(today(jobs.in_step(both, with_value(both, path, None)))) == ["Pump: bearing"]


def test_a_capacity_is_the_whole_assets_and_a_cost_is_one_modes():
    seal = SPLIT["components"]["Pump: seal"] | {"capacity": 0.5, "failure_cost": 70}
    system = modes.in_step(SPLIT, with_value(SPLIT, ("components", "Pump: seal"), seal))
    bearing = system["components"]["Pump: bearing"]
    assert (bearing["capacity"], bearing.get("failure_cost")) == (0.5, None)
