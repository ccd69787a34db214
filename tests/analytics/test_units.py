import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import analytics
from analytics import examples
from analytics.units import Kind, Units
from analytics.units.typed import TIMED, as_typed, read_typed
from analytics.wording.inputs import written
from tests.support import solve

HOURS, YEARS, CYCLES = (
    Units.of({"time_unit": unit, "currency": "$"}) for unit in ("hour", "year", "cycle")
)


@pytest.mark.parametrize(
    ("units", "time", "said"),
    [
        (HOURS, 175_200, "20 years"),
        (HOURS, 36, "36 hours"),
        (HOURS, 500, "500 hours"),
        (HOURS, 0.5, "30 minutes"),
        (HOURS, 58_400, "6.67 years"),
        (HOURS, 153_347_648, "17,500 years"),
        (HOURS, 0, "0 hours"),
        (YEARS, 0.098913, "5.16 weeks"),
        (YEARS, 0.25, "3 months"),
        (YEARS, 5.98, "5.98 years"),
        (CYCLES, 175_200, "175,200 cycles"),
    ],
)
def test_a_time_is_said_in_the_unit_that_suits_it(units, time, said):
    assert units.time(time) == said


def test_rates_are_by_the_year_only_where_time_is_the_calendars():
    assert (HOURS.rate(2.869e-6), HOURS.rate(1e-3)) == ("once in 39.8 years", "8.76 per year")
    assert (CYCLES.rate(0.02), CYCLES.money_rate(2)) == ("0.02 per cycle", "$2 per cycle")


def test_the_period_of_costs_changes_the_words_and_no_number():
    yearly, monthly = solve("shocks"), solve("shocks", cost_period="month")
    assert yearly.metrics == monthly.metrics
    assert "cost_period" not in yearly.scenario.to_dict()
    assert "$6.08 per month" in monthly.summary
    assert f"${12 * monthly.metrics['cost_rate']:.2f} per year" in yearly.summary


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("6 weeks", Kind.TIME, 1008),
        ("Monthly", Kind.TIME, 730),
        (" 1,200.5", Kind.TIME, 1200.5),
        ("once in 40 years", Kind.RATE, 1 / 350_400),
        ("2/yr", Kind.RATE, 2 / 8_760),
        ("$2,400 a day", Kind.MONEY_RATE, 100),
    ],
)
def test_a_figure_is_read_as_people_say_it(text, kind, value):
    assert read_typed(text, kind, HOURS).value == approx(value)


@pytest.mark.parametrize("kind", TIMED)
@pytest.mark.parametrize("text", ["nan", "inf", "1e999", "5 m", "1,5", "soon", "1 in 0 days", "-"])
def test_what_is_no_figure_is_refused(text, kind):
    with pytest.raises(ValueError, match=r"^(must be|could be|has|is too|needs)"):
        read_typed(text, kind, HOURS)


@given(
    st.integers(0, 10**5) | st.floats(1e-20, 1e20),
    st.sampled_from(TIMED),
    st.sampled_from(["second", "h", "days", "month", "year", "cycle", ""]),
)
def test_a_figure_reads_back_to_the_digits_shown(value, kind, unit):
    text = as_typed(value, kind, Units(unit, "$")).text
    assert read_typed(text, kind, Units(unit, "$")).value == approx(value, rel=6e-4, abs=0)


def test_an_input_in_a_report_keeps_every_digit():
    assert written(175_200.0, Kind.TIME, HOURS) == "20 years"
    assert written(0.098913, Kind.TIME, YEARS) == "5.158 weeks (0.098913 years)"


def test_a_sweeps_range_takes_units():
    study = analytics.sweep(examples.data("shocks"), {"interval": "3 months:1y:4"}, remember=False)
    assert study.axes[0][1] == [3, 6, 9, 12]
