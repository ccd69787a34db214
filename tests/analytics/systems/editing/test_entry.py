import pytest
from hypothesis import given
from hypothesis import strategies as st

from analytics.systems.editing.entry import read_time, time_text
from analytics.units import Units


@pytest.mark.parametrize(("text", "hours"), [("6 weeks", 1008), ("Monthly", 730), (" 12.5", 12.5)])
def test_a_time_is_read_as_people_say_it(text, hours):
    assert read_time(text, Units("hour")) == hours


@pytest.mark.parametrize("text", ["-1", "nan", "inf", "5 m", "soon"])
def test_what_is_no_time_is_refused(text):
    with pytest.raises(ValueError, match=r"must be|could be"):
        read_time(text, Units("hour"))


@given(
    st.integers(0, 10**5) | st.floats(1e-9, 1e15),
    st.sampled_from(["second", "h", "days", "month", "year", "cycle", ""]),
)
def test_a_time_reads_back_as_it_is_shown(time, unit):
    assert read_time(time_text(time, Units(unit)), Units(unit)) == pytest.approx(time, rel=1e-11)
