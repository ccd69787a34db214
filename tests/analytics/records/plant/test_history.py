"""Updates add to a plant's orders, and keep what its user has done since."""

import json
from datetime import date, datetime

import pytest
from pytest import approx

from analytics import ScenarioError
from analytics.records import synthetic
from analytics.records.plant import File, Told, read_plant, update
from tests.support import solve

HEADER = "Order,Asset,Class,Work type,Start,Cost\n"
TODAY = date(2026, 7, 1)
KIND = synthetic.TRUTH["Process pump"]._replace(units=6)


def imported(text, name="orders.csv", today=TODAY, *more):
    return read_plant([File(name, text.encode()), *more], today=today)


def rows(*orders, first=1):
    return HEADER + "".join(f"{n},{order}\n" for n, order in enumerate(orders, first))


def parts(made):
    return made.scenario["system"]["components"]


def after(plant, new, **edits):
    return update(plant.scenario | edits, json.loads(json.dumps(plant.source)), new)


def test_an_export_for_each_year_gives_the_plant_of_one_export_for_all():
    *heading, rest = synthetic.export_text({"Pump": KIND}).split("\n", 3)
    today, lines = synthetic.CLOSED.date(), rest.splitlines()
    years = [
        [line for line in lines if f",{y}-" in line[: line.index(":")]] for y in range(2019, 2027)
    ]
    plant = imported("\n".join(heading + years[0] + years[1]), "works.csv", today)
    for year in years[2:]:
        plant = after(plant, imported("\n".join(heading + year), "later.csv", today))
    whole = imported("\n".join(heading + lines), "works.csv", today)
    assert plant.scenario == whole.scenario


OLD = rows(
    "P-1,Pump,CM,2026-01-15,100",
    "P-2,Pump,CM,2026-02-15,",
    "P-3,Pump,CM,2026-03-15,200",
    "F-1,Fan,CM,2026-06-15,50",
)


def test_a_cost_that_was_booked_since_replaces_its_order():
    later = rows("P-2,Pump,CM,2026-02-15,600", "P-3,Pump,CM,2026-03-15,200", first=2)
    pump = parts(after(imported(OLD), imported(later + "9,F-1,Fan,CM,2026-06-25,50")))["Pump"]
    assert (pump["evidence"]["failures"], pump["failure_cost"]) == (3, 300)


def test_a_month_with_a_renamed_class_and_other_spellings_adds_no_equipment():
    month = rows(*(f"p-1,Feed pump,CM,2026-06-{d},400" for d in (20, 28)), first=5)
    updated = after(imported(OLD), imported(month))
    pump = parts(updated)["Pump"]
    assert (list(parts(updated)), pump["tags"]) == (["Fan", "Pump"], ["P-1", "P-2", "P-3"])
    assert (pump["evidence"]["failures"], pump["ages"][0]) == (5, 3)
    assert after(updated, imported(month)).changes == ["Nothing has changed."]


def test_a_word_s_new_meaning_holds_for_the_orders_that_were_kept():
    month = File(
        "june.csv", rows("P-1,Pump,PM,2026-06-20,9", "P-2,Pump,CM,2026-06-21,9", first=7).encode()
    )
    old = imported(OLD + "5,P-3,Pump,PM,2026-04-15,9")
    updated = after(old, read_plant([month], {"word:PM": "failure"}, TODAY))
    assert parts(updated)["Pump"]["evidence"]["failures"] == 6


def test_an_asset_that_shows_a_second_part_is_not_added_again():
    header = "Order,Asset,Component,Work type,Start\n"
    old = imported(header + "1,P-1,seal,CM,2026-01-15\n2,P-1,seal,CM,2026-06-15")
    new = imported(header + "3,P-1,belt,CM,2026-06-20\n4,P-1,belt,CM,2026-06-25")
    assert {n: len(p["tags"]) for n, p in parts(after(old, new)).items()} == {"seal": 1, "belt": 1}


def test_a_part_that_another_class_now_shows_too_is_not_added_again():
    header = "Order,Asset,Class,Component,Work type,Start\n"
    first = "1,P-1,Pump,seal,CM,2026-01-15\n2,P-1,Pump,belt,CM,2026-06-15\n"
    plant = imported(header + first)
    for n in (3, 5):
        month = f"{n},F-1,Fan,seal,CM,2026-06-2{n}\n{n + 1},P-1,Pump,seal,CM,2026-06-2{n + 1}"
        plant = after(plant, imported(header + month))
    failures = {name: part["evidence"]["failures"] for name, part in parts(plant).items()}
    assert failures == {"Pump: belt": 1, "Pump: seal": 3, "Fan": 2}


def test_a_sheet_s_figures_outlast_updates_that_come_without_it():
    plant = imported(OLD, "orders.csv", TODAY, File("parts.csv", b"Name,Failure cost\npump,9000"))
    for n in (5, 7):
        month = rows(f"P-1,Pump,CM,2026-06-2{n},1", f"P-2,Pump,CM,2026-06-2{n + 1},1", first=n)
        plant = after(plant, imported(month))
        assert parts(plant)["Pump"]["failure_cost"] == 9_000


def test_a_tick_stays_until_the_records_show_its_job_or_pass_it_by():
    ticks = [{"unit": "P-1", "task": "service"}, {"unit": "P-2", "task": "service"}]
    june = imported(rows("P-2,Pump,PM,2026-06-25,9", "F-1,Fan,CM,2026-06-28,9", first=5))
    plant = after(imported(OLD), june, done=ticks)
    assert plant.scenario["done"] == ticks[:1]
    july = rows("F-1,Fan,CM,2026-07-20,9", "F-1,Fan,CM,2026-07-28,9", first=7)
    plant = after(plant, imported(july, today=date(2026, 7, 31)))
    assert ("done" in plant.scenario, parts(plant)["Pump"]["ages"][0]) == (False, 30)


def test_a_moved_stop_follows_its_job_when_a_new_fit_shifts_the_date():
    today = date(2026, 12, 10)
    old = imported(synthetic.export_text({"Pump": KIND}, until=datetime(2026, 11, 20)), today=today)
    dearer = File("parts.csv", b"Name,PM cost\nPump,1200")
    new = imported(synthetic.export_text({"Pump": KIND}), "orders.csv", date(2026, 12, 20), dearer)
    job = solve(old.scenario, years=1).tables["jobs"].query("not overdue").iloc[2]
    to = str(date.fromordinal(date.fromisoformat(job["date"]).toordinal() + 3))
    updated = after(old, new, years=1, moves=[{"stop": job["date"], "to": to}]).scenario
    result = solve(updated)
    assert updated["moves"][0]["stop"] != job["date"]
    assert job["unit"] in set(result.tables["jobs"].query("date == @to")["unit"])
    assert not any("nothing was moved" in warning for warning in result.warnings)


def failing(counts, months):
    return [
        f"{asset},Pump,CM,2025-{months[n % len(months)]:02}-{1 + 3 * (n // len(months)):02},100"
        for asset, count in counts.items()
        for n in range(count)
    ]


def test_a_bad_actor_has_its_own_life_and_leaves_its_twins_theirs():
    made = imported(rows(*failing({"P-1": 2, "P-2": 24, "P-3": 2}, range(1, 13))))
    twins, odd = parts(made)["Pump"], parts(made)["Pump (P-2)"]
    assert (twins["tags"], twins["evidence"]["failures"]) == (["P-1", "P-3"], 4)
    assert twins["life"]["mean"] == 2 * 337 / 4
    assert 337 / 24 < odd["evidence"]["mean_life"] < 337 / 20
    assert "cost_gap" not in made.scenario["system"]


def test_one_that_emerges_later_is_set_apart_within_the_user_s_diagram():
    early = failing({"P-1": 2, "P-2": 2}, [1, 6])
    old = imported(rows(*early))
    system = old.scenario["system"] | {"structure": {"standby": [{"copies": 2, "of": "Pump"}]}}
    new = imported(rows(*failing({"P-1": 20}, range(7, 13)), first=9))
    updated = after(old, new, system=system, policy="age", interval={"Pump": 90})
    assert updated.scenario["interval"] == {"Pump": 90, "Pump (P-1)": 90}
    assert updated.scenario["system"]["structure"] == {
        "standby": ["Pump (P-1)", {"copies": 1, "of": "Pump"}]
    }
    assert [part["evidence"]["failures"] for part in parts(updated).values()] == [2, 22]
    assert after(updated, new).scenario == updated.scenario


def test_cost_today_is_near_the_books_or_else_the_plant_says_so():
    text, today = synthetic.export_text({"Pump": KIND}), synthetic.CLOSED.date()
    whole = imported(text, today=today)
    lines = [line.split(",") for line in text.splitlines()[3:]]
    spent = sum(float(cells[-1]) + float(cells[-2]) for cells in lines)
    days = (datetime.fromisoformat(lines[-1][7]) - datetime.fromisoformat(lines[0][6])).days
    cost_today = solve(whole.scenario, years=1).metrics["today_cost_rate"]
    assert "cost_gap" not in whole.scenario["system"]
    assert cost_today == approx(spent / days, rel=0.15)

    dearer = imported(text.replace(",32.00,48.00", ",3200,4800"), today=today)
    extra = 7_920 * text.count("Inspection")
    cost = solve(dearer.scenario, years=1).metrics["today_cost_rate"]
    assert cost == approx((spent + extra) / days, rel=0.15)

    undated = "WO-1,P-101,Process pump,Corrective,Closed,Repair after breakdown,,,0,200000\n"
    gapped = imported(text + undated, today=today)
    gap = gapped.scenario["system"]["cost_gap"]
    assert gap["recorded"] == approx((spent + 200_000) / days, rel=1e-3)
    assert gap["modelled"] == approx(cost_today, rel=0.02)
    result = solve(gapped.scenario, years=1)
    assert "misread or left out" in result.summary and "saves" not in result.summary


def test_money_for_work_with_no_date_counts_against_the_figures_too():
    dated = rows(*failing({"P-1": 12, "P-2": 12}, range(1, 13)))
    assert "cost_gap" not in imported(dated).scenario["system"]
    gap = imported(dated + "99,P-1,Pump,CM,,2400").scenario["system"]["cost_gap"]
    assert gap["recorded"] == approx((24 * 100 + 2_400) / 334, rel=1e-5)


def test_a_unit_s_own_rate_counts_in_its_risk():
    pump = {"life": {"dist": "exponential", "mean": 730}, "tags": ["A", "B"], "ages": [0, 0]}
    system = {"components": {"Pump": pump | {"relative_rates": {"B": 2}}}}
    system["structure"] = {"series": [{"copies": 2, "of": "Pump"}]}
    calendar = {"analysis": "calendar", "start": "2027-01-01", "time_unit": "day", "system": system}
    risks = solve(calendar).tables["risks"].set_index("unit")["failure_chance"]
    assert dict(risks) == approx({"B": 0.63212, "A": 0.39347}, abs=1e-5)


@pytest.mark.parametrize("content", [b"[1]", b"{}", b'{"answers": {"group": 1}}', b"\xff{"])
def test_a_bad_file_of_answers_is_named(content):
    with pytest.raises(ScenarioError, match=r"^said\.json"):
        Told.read(content, "said.json")
