import csv
import datetime
import io

import pytest
import vobject
from python_calamine import CalamineWorkbook

from analytics.analyses.calendar.exports import EXPORTS
from tests.analytics.analyses.calendar.plants import calendar, wearing
from tests.support import solve

AWKWARD = ['=HYPERLINK("x")', "Bomba; nº 2, \\ sur\nEND:VEVENT" + " ü" * 60]


def events(result):
    return vobject.readOne(EXPORTS[".ics"].write(result).decode()).vevent_list


@pytest.mark.slow
def test_a_second_library_reads_back_the_pumping_station_s_dates():
    result = solve("pumping-station-calendar")
    jobs, read = result.tables["jobs"], events(result)
    assert len(result.scenario.shutdowns) == 2 * result.scenario.years
    assert jobs["shutdown"].any()
    assert {"service", "test"} == set(jobs["task"])
    assert [event.dtstart.value.isoformat() for event in read] == jobs["date"].tolist()
    assert [event.summary.value.split(": ")[1] for event in read] == jobs["unit"].tolist()
    assert len({event.uid.value for event in read}) == len(jobs)


def test_ids_outlast_a_move_and_a_job_done_but_differ_by_site():
    def ids(**inputs):
        result = calendar({"pump": wearing(3, 4, 1.5)}, interval=2, **inputs)
        return [event.uid.value for event in events(result)]

    assert ids(moves=[{"stop": "2027-07-02", "to": "2027-09-01"}], name="other") == ids()
    assert ids(done=[{"unit": "pump"}]) == ids()[1:]
    assert not set(ids(site="North")) & set(ids())


def test_every_format_keeps_text_as_text_and_dates_as_dates():
    plant = {"pump": wearing(3, 4000, 0, 1, tags=AWKWARD[::-1], pm_downtime=3)}
    result = calendar(plant, interval=424, time_unit="day", years=2)
    first, leap_day = datetime.date(2028, 2, 28), datetime.date(2028, 2, 29)
    read = events(result)
    assert [event.summary.value for event in read] == [f"Service: {tag}" for tag in AWKWARD]
    assert (read[1].dtstart.value, read[1].dtend.value) == (leap_day, datetime.date(2028, 3, 3))

    book = CalamineWorkbook.from_filelike(io.BytesIO(EXPORTS[".xlsx"].write(result)))
    rows = book.get_sheet_by_name("Jobs").to_python()[1:]
    assert [(row[1], row[4]) for row in rows] == [(first, AWKWARD[0]), (leap_day, AWKWARD[1])]

    rows = list(csv.DictReader(io.StringIO(EXPORTS[".csv"].write(result).decode("utf-8-sig"))))
    assert [row["Unit"] for row in rows] == [f"'{AWKWARD[0]}", AWKWARD[1]]
    assert [row["Job id"] for row in rows] == [event.uid.value for event in read]
    assert (rows[1]["Date"], rows[1]["Duration (hours)"]) == ("2028-02-29", "72.0")
