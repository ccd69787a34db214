"""Files in the styles that people keep: each is read right, or gets the right question."""

import pytest

from analytics.records.readings import accounts, first_rows
from analytics.records.tables import Question
from tests.analytics.records.readings.support import read, records

# One pump stops on 1, 11 and 31 January, for 12 hours each time.
DAYS = ("2024-01-01", "2024-01-11", "2024-01-31")
BETWEEN_STARTS = [{"time": 10}, {"time": 20}]
BETWEEN_OUTAGES = [{"time": 9.5}, {"time": 19.5}]
ALL_KINDS = [
    {"time": 5, "count": 2, "since": 0},
    {"time": 9, "count": 3, "since": 5},
    {"time": 9, "failed": False, "count": 7},
]
FIVE_AND_EIGHT = [{"time": 5, "count": 2}, {"time": 8, "failed": False, "count": 9}]


def log(header, row, *more):
    rows = (row.format(day=day, n=n) for n, day in enumerate(DAYS, 1))
    return "\n".join([header, *rows, *more])


@pytest.mark.parametrize(
    ("text", "lives"),
    [
        (log("Asset,Date", "K1,{day}"), BETWEEN_STARTS),
        (log("Failure_ID,Equipment_ID,Failure_Date", "{n},K1,{day}"), BETWEEN_STARTS),
        (log("WO,Asset,Date,Type,Hours", "100{n},K1,{day},Breakdown,{n}.5"), BETWEEN_STARTS),
        (log("Asset,Date,Cancelled", "K1,{day},no", "K1,2024-01-20,yes"), BETWEEN_STARTS),
        (
            log(
                "Asset,Date,Work type,Status",
                "K1,{day},Corrective,Signed off",
                "K1,2024-01-20,Corrective,Cancelled",
                "K1,2024-01-22,Inspection,Signed off",
            ),
            BETWEEN_STARTS,
        ),
        (log("Machine,Start,End", "K1,{day} 06:00,{day} 18:00"), BETWEEN_OUTAGES),
        (
            "Machine,Start,End\n" + "\n".join(f"K1,{d}.25,{d}.75" for d in (45292, 45302, 45322)),
            BETWEEN_OUTAGES,
        ),
        (log("Line,Date,Start time,End time", "L1,{day},6:00 PM,6:00 AM"), BETWEEN_OUTAGES),
        (log("Press,Date,Duration (min)", "K1,{day},720"), BETWEEN_OUTAGES),
        (log("EQUNR,AUSVN,AUSZT,Unit", "7,{day},720,MIN"), BETWEEN_OUTAGES),
        (log("Time,Machine,State", "{day} 06:00,K1,down\n{day} 18:00,K1,running"), BETWEEN_OUTAGES),
        (
            log(
                "WONUM,ASSETNUM,WORKTYPE,STATUS,SCHEDSTART,ACTSTART,ACTFINISH,ACTLABHRS",
                "100{n},K1,CM,COMP,2023-12-0{n},{day} 06:00,{day} 18:00,30",
                "1004,K1,CM,CAN,,2024-01-20 06:00,2024-01-20 07:00,0",
                "1005,K1,PM,WAPPR,2024-03-01,,,0",
                "1006,K1,CM,COMP,,2024-01-11 08:00,2024-01-11 09:00,1",
            ),
            BETWEEN_OUTAGES,
        ),
        ("Start,End,Frequency\n*,5,2\n5,9,3\n9,*,7", ALL_KINDS),
        ("Lower,Upper,Count\n,5,2\n5,9,3\n9,inf,7", ALL_KINDS),
        ("Age,Qty\n<5,2\n5-9,3\n9+,7", ALL_KINDS),
        ("from,to,state,n\n,5,Left,2\n5,9,Interval,3\n9,,Right,7", ALL_KINDS),
        ("Hours,Status,Units\n5,Failed,2\n8,Running,9", FIVE_AND_EIGHT),
        ("Month,At risk,Failed,Censored\n5,11,2,0\n8,9,0,9", FIVE_AND_EIGHT),
        ("km,mode,counts\n5,Gremlins,1\n5,Leak,1\n8,Suspended,9", FIVE_AND_EIGHT),
        ('t,"Code (1=censored, 0=failed)",n\n5,0,2\n8,1,9', FIVE_AND_EIGHT),
        ("Life (1000 h),Removal,Qty\n0.005,Non-scheduled,2\n0.008,Scheduled,9", FIVE_AND_EIGHT),
        ("Life,Unit,F/S,Qty\n5,days,F,1\n120,hours,F,1\n8,days,S,9", FIVE_AND_EIGHT),
        ("failures,right censored\n5,8\n5,8" + "\n,8" * 7, FIVE_AND_EIGHT),
        (
            "hours,inspected,failed\n5,9,2\n8,4,4",
            [
                {"time": 5, "count": 2, "since": 0},
                {"time": 5, "failed": False, "count": 7},
                {"time": 8, "count": 4, "since": 0},
            ],
        ),
        (
            "serial,capacity_tb,first_date,last_date,failed\nA,4,2024-01-01,2024-01-06,1\n"
            "B,12,2024-01-01,2024-01-09,0",
            [{"time": 5}, {"time": 8, "failed": False}],
        ),
        (
            "Tag,Installed,Failure date\nA,2024-01-01,2024-01-11\nA,2024-01-01,2024-01-31\n"
            "B,2024-01-02,",
            [*BETWEEN_STARTS, {"time": 29, "failed": False}],
        ),
        (
            "date,serial,failure,smart_9_raw\n2024-03-01,A,0,900\n2024-03-02,A,0,924\n"
            "2024-03-03,A,1,948\n2024-03-01,B,0,500\n2024-03-02,B,0,524",
            [{"time": 524, "failed": False, "entry": 500}, {"time": 948, "entry": 900}],
        ),
    ],
)
def test_an_ordinary_file_gets_no_question(text, lives):
    assert records(text) == lives


@pytest.mark.parametrize(
    ("text", "topic", "answer", "failures"),
    [
        ("Size,Status\n4,failed\n8,running", "time", "Size", 1),
        ("Hours\n1001\n1002\n1003\n1004", "time", "Hours", 4),
        ("Age,Miles,Status\n5,900,F\n8,300,S", "time", "Miles", 1),
        ("dis,mileage,status\n120,4100,1\n450,,0", "time", "dis", 1),
        ("Machine,Duration (min)\nA,30\nB,95", "layout", "lifetimes", 2),
        ("Cumulative hours\n30\n95\n400", "layout", "ages", 3),
        (log("Van,Date,Odometer", "V1,{day},{n}900"), "layout", "ages", 3),
        (
            "unit,cycle\n" + "\n".join(f"{u},{c + 1}" for u in (4, 6) for c in range(u)),
            "layout",
            "snapshots",
            2,
        ),
        ("Hours,Part,Status\n5,seal,F\n6,seal,F\n8,,S", "component", "", 2),
        ("Hours,Failure\n5,seal\n6,seal\n8,", "status", "", 3),
        ("Hours,Status\n5,F\n6,\n8,S", "bad-rows", "skip", 1),
        ("failure time,censoring time,Note\n5,70,a\n8,30,b", "survivors", "censoring time", 2),
        ("Hours,Q\n5,1\n8,0", "status", "", 2),
        ("Hours,Status,Kpl\n5,F,3\n6,F,1\n8,S,40", "count", "Kpl", 4),
        ("t0,Time,Status\n1,5,F\n2,8,S", "column:t0", "entry", 1),
        ("Hours\n5\n6\nabout 8", "bad-rows", "skip", 2),
        ("Hours\n" + "\n".join(map(str, range(20, 80, 3))) + "\n90*", "bad-rows", "skip", 20),
        ("Month,At risk,Failed,Censored\n5,99,2,0\n8,97,0,9", "bad-rows", "skip", 2),
        ("Life (x 2.5 h)\n5\n8", "time-unit", "hour", 2),
        (log("Asset,Date,Downtime", "K1,{day},300"), "repair-unit", "minute", 2),
        (log("Kone,Date", "yksi,{day}", "kaksi,2024-01-05"), "asset", "Kone", 2),
        (log("Plant,Unit,Date", "North,1,{day}", "South,1,2024-01-05"), "site", "Plant", 2),
        (log("Asset,Start,Loppu", "K1,{day} 06:00,{day} 18:00"), "column:Loppu", "finish", 2),
        (log("Asset,Date,Text", "K1,{day},PM service {n}"), "status", "", 2),
        ("Asset,Date\nA,2024-01-01\nB,2024-02-01", "layout", "log", 0),
    ],
)
def test_a_doubt_is_a_question_that_one_of_its_options_settles(text, topic, answer, failures):
    with pytest.raises(Question) as asked:
        read(text)
    assert (asked.value.topic, answer in asked.value.options) == (topic, True)
    lives = read(text, **{topic: answer}).extracts[""].lives
    assert lives.count[lives.failed].sum() == failures


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (log("Asset,Date,PMType", "K1,{day},PM0{n}"), ["PM01", "PM02", "PM03"]),
        (log("Asset,Date,Type", "K1,{day},Planned"), ["Planned"]),
        (log("Asset,Date,Breakdown", "K1,{day},X", "K1,2024-01-20,"), [""]),
        (log("Asset,Date,Type", "K1,{day},F", "K1,2024-01-20,S"), ["S"]),
        ("time,cens\n5,1\n8,0", ["1", "0"]),
        ("time,status\n5,0\n9,1\n9,1\n9,1", ["1", "0"]),
        (
            "time,status\n5,failed\n8,possible failure\n9,planned corrective",
            ["possible failure", "planned corrective"],
        ),
    ],
)
def test_words_in_doubt_are_asked_about_together(text, words):
    with pytest.raises(Question) as asked:
        read(text)
    assert (asked.value.topic, list(asked.value.subjects)) == ("word", words)


def test_a_star_stands_for_the_words_that_are_not_known():
    text = "hours,status\n5,kaput\n5,bust\n8,ok"
    assert records(text, **{"word:*": "failure"})[0] == {"time": 5, "count": 2}


@pytest.mark.parametrize("title", ["failure", "comp", "ASSETTYPE"])
def test_a_log_names_its_parts(title):
    text = log(f"datetime,machineID,{title}", "{day},1,comp1", "2024-01-05,1,comp2")
    assert records(text, "comp1") == BETWEEN_STARTS


def test_counts_in_a_log_of_ages_count_in_the_trend():
    text = "engine,days,count,event\n1,300,2,Replacement\n1,900,0,End\n2,800,2,End"
    histories = read(text).scenarios("")["trend"]["histories"]
    assert histories == [{"failures": [300, 300], "end": 900}, *[{"failures": [], "end": 800}] * 2]


def test_outages_give_repair_times_only_if_they_are_timed():
    timed = read(log("Machine,Start,End", "K1,{day} 06:00,{day} 18:00"))
    assert timed.scenarios("")["repairs"]["records"] == [{"time": 12, "count": 3}]
    by_day = read(log("Machine,Start,End", "K1,{day},{day}", "K1,2024-02-20,2024-02-21"))
    assert "repairs" not in by_day.scenarios("")


def test_an_asset_that_falls_silent_is_pointed_out():
    busy = [f"A,2024-{month:02}-{day:02}" for month in range(1, 13) for day in (1, 11, 21)]
    reading = read("\n".join(["Asset,Date", "B,2024-01-02", "B,2024-01-09", *busy]))
    assert any("last lives of B are far longer" in note for note in reading.assumptions)


def test_outage_lengths_alone_are_repair_times():
    assert list(read("Machine,Downtime (h)\nA,3\nA,9").scenarios("")) == ["repairs"]


def test_a_reading_tells_units_as_well_as_rows_and_accounts_for_every_column():
    reading = read("Hours,Cost,Status,Units\n5,70,Failed,2\n8,0,Running,9")
    assert reading.summary.startswith("2 rows")
    assert "11 lives, of which 2 ended in failure" in reading.summary
    assert accounts(reading)[1] == "Not used: Cost."
    assert first_rows(reading).to_numpy().tolist() == [
        ["2", "5 hours", "failed", "2"],
        ["3", "8 hours", "had not failed", "9"],
    ]


def test_a_class_of_job_is_a_status():
    text = log("Asset,Date,Job Class", "K1,{day},Reactive", "K1,2024-01-20,Lubrication round")
    assert records(text) == BETWEEN_STARTS


@pytest.mark.parametrize(
    ("heading", "usual", "other"),
    [
        ("Crew Note", "Reactive", "Lubrication round"),
        ("Order Priority", "Emergency", "Project"),
        ("Description", "Bearing seized ref {n}", "Annual overhaul ref 9"),
    ],
)
def test_other_work_is_never_taken_for_failures_unasked_whatever_the_heading(heading, usual, other):
    more = (f"K1,2024-02-0{day},{other}" for day in (1, 2, 3))
    with pytest.raises(Question, match=f"'{heading}' is not used. Does it tell failures"):
        read(log(f"Asset,Date,{heading}", f"K1,{{day}},{usual}", *more))
