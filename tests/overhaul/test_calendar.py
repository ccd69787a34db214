import datetime

import vobject
from typer.testing import CliRunner

from overhaul.cli import app


def calendar(*arguments):
    return CliRunner().invoke(app, ["calendar", *map(str, arguments)])


def test_any_plant_s_jobs_are_exported_from_today(tmp_path):
    diary, sheet = tmp_path / "jobs.ics", tmp_path / "jobs.CSV"
    done = calendar(
        "lock-and-dam", "--set", "interval=1", "--set", "years=2", "-o", diary, "-o", sheet
    )
    assert done.exit_code == 0, done.output
    events = vobject.readOne(diary.read_text(encoding="utf-8")).vevent_list
    assert events[0].dtstart.value == datetime.date.today() + datetime.timedelta(365)
    assert len(sheet.read_text(encoding="utf-8").splitlines()) == len(events) + 1


def test_refusals_name_what_is_at_fault(tmp_path):
    for arguments, message in [
        (["laundry"], "analysis: spares has no system"),
        (["lock-and-dam", "-o", tmp_path / "jobs.pdf"], "must end in one of .ics"),
        (["lock-and-dam", "--set", "start=tomorrow"], "start: must be a date"),
        (["lock-and-dam-calendar", "-o", tmp_path / "no" / "jobs.csv"], "cannot be written"),
    ]:
        done = calendar(*arguments)
        assert done.exit_code == 2
        assert message in done.output
