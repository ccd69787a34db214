"""A known history, dressed at random, gives the right answer or a question, and never another."""

import random
from collections import Counter
from datetime import datetime, timedelta
from typing import NamedTuple

import pytest

from analytics.records.tables import Question
from tests.analytics.records.readings.support import read

OPENED = datetime(2020, 1, 13)
ASSETS = ["Asset", "ASSETNUM", "Equipment_ID", "machineID", "Unit", "Tag", "Crane", "Kone"]
LIVES = ["Hours", "time", "Life (h)", "TTF", "Cycles to failure", "run_hours", "Age", "Kesto"]
COUNTS = ["Count", "Qty", "Units", "N", "Frequency", "Number of units", "Kpl"]
STATUSES = ["Status", "Event", "Type", "WORKTYPE", "Outcome", "Laji"]
ENDINGS = [("Failed", "Running"), ("F", "S"), ("failure", "not failed"), ("rikki", "ehja")]
JOBS = [("CM", "PM"), ("Unscheduled", "Scheduled"), ("Breakdown", "Planned overhaul"), ("Z1", "Z2")]
FLAGS = [("Failed", 1, 0), ("Censored", 0, 1), ("event", "TRUE", "FALSE"), ("Q", 1, 0)]
STARTS = ["Start", "ACTSTART", "Failure date", "Down at", "Reported", "Alku"]
FINISHES = ["End", "ACTFINISH", "Restored", "Completed", "Back in service", "Loppu"]


class Stop(NamedTuple):
    """The end of a life of `ran` hours, at the asset's `age`."""

    asset: str
    start: datetime
    down: int
    ran: int
    age: int
    failed: bool


def history(rng, down=(1, 12)):
    stops = []
    for number in range(rng.randint(3, 6)):
        moment, age = OPENED + timedelta(hours=rng.randrange(2_000)), 0
        for _ in range(rng.randint(3, 7)):
            ran, hours = 24 + round(rng.weibullvariate(2_000, 2)), rng.randint(*down)
            moment, age = moment + timedelta(hours=ran), age + ran
            stops.append(Stop(f"P-{number + 11}", moment, hours, ran, age, rng.random() < 0.7))
            moment += timedelta(hours=hours)
    return stops


def status(rng, outcomes, words=ENDINGS):
    if words is ENDINGS and rng.random() < 0.4:
        title, *pair = rng.choice(FLAGS)
    else:
        title, pair = rng.choice(STATUSES), rng.choice(words)
    return {title: [pair[not failed] for failed in outcomes]}


def lifetimes(rng):
    stops = history(rng)
    columns = {rng.choice(LIVES): [s.ran for s in stops]} | status(rng, [s.failed for s in stops])
    if rng.random() < 0.5:
        columns[rng.choice(ASSETS)] = [s.asset for s in stops]
    return columns, [(s.ran, s.failed, None) for s in stops]


def counted_lifetimes(rng):
    lives = [(s.ran // 500 * 500 + 500, s.failed, None) for s in history(rng)]
    times, outcomes, _ = zip(*(counts := Counter(lives)), strict=True)
    columns = {rng.choice(LIVES): times, rng.choice(COUNTS): list(counts.values())}
    return columns | status(rng, outcomes), lives


def intervals(rng):
    lows = [min(s.ran // 700 * 700, 2_100) for s in history(rng)]
    counts, blank = Counter(lows), rng.choice(["", "*"])
    lower, upper = rng.choice([("Lower", "Upper"), ("From", "To"), ("Start", "End"), ("L", "R")])
    columns = {lower: [low or rng.choice([0, blank]) for low in counts]}
    columns[upper] = [rng.choice(["inf", blank]) if low == 2_100 else low + 700 for low in counts]
    lives = [(low, False, None) if low == 2_100 else (low + 700, True, low) for low in lows]
    return columns | {rng.choice(COUNTS): list(counts.values())}, lives


def two_lists(rng):
    stops = history(rng)
    titles = rng.choice([("Failures", "Suspensions"), ("failure time", "censoring time")])
    lists = [[s.ran for s in stops if s.failed == failed] for failed in (True, False)]
    padded = [[*times, *[""] * (max(map(len, lists)) - len(times))] for times in lists]
    return dict(zip(titles, padded, strict=True)), [(s.ran, s.failed, None) for s in stops]


def two_dates(rng):
    stops = history(rng)
    start, end = rng.choice(
        [("Installed", "Removed"), ("Start", "End"), ("first_seen", "last_seen")]
    )
    columns = {
        start: [s.start - timedelta(hours=s.ran) for s in stops],
        end: [s.start for s in stops],
    }
    columns[rng.choice(ASSETS)] = (
        [s.asset for s in stops] if rng.random() < 0.5 else range(len(stops))
    )
    return columns | status(rng, [s.failed for s in stops]), [
        (s.ran, s.failed, None) for s in stops
    ]


def ages(rng):
    stops = history(rng)
    last = {s.asset: s for s in stops}.values()
    columns = {rng.choice(ASSETS): [s.asset for s in stops]}
    columns[rng.choice(["Age", "Hours", "Meter", "time"])] = [s.age for s in stops]
    columns |= status(
        rng, [s not in last for s in stops], [("Replacement", "End"), ("Failure", "End")]
    )
    return columns, [(s.ran, s not in last, None) for s in stops]


def log(rng):
    """Each asset's first stop only starts a life, and its last life runs to the last date."""
    ending = rng.choice(["none", "finish", "length"])
    stops = history(rng, (0, 0) if ending == "none" else (1, 12))
    columns = {
        rng.choice(ASSETS): [s.asset for s in stops],
        rng.choice(STARTS): [s.start for s in stops],
    }
    if rng.random() < 0.3:
        stops = [s._replace(failed=True) for s in stops]
    else:
        columns |= status(rng, [s.failed for s in stops], JOBS)
    finishes = [s.start + timedelta(hours=s.down) for s in stops]
    if ending == "finish":
        columns[rng.choice(FINISHES)] = finishes
    elif ending == "length":
        title, each = rng.choice([("Downtime (h)", 1), ("Duration (min)", 60), ("Repair hours", 1)])
        columns[title] = [s.down * each for s in stops]
    until = max(finishes)
    ends = {s.asset: finish for s, finish in zip(stops, finishes, strict=True)}.values()
    lives = [(s.ran, s.failed, None) for s in stops if s.age > s.ran]
    return columns, lives + [
        ((until - end) / timedelta(hours=1), False, None) for end in ends if end < until
    ]


def dressed(rng, columns):
    size, first = len(next(iter(columns.values()))), rng.choice([1, 1_001, 410_000])
    extras = {
        rng.choice(["WONUM", "ID", "Row", "Failure_ID", "Nro"]): range(first, first + size),
        rng.choice(["Cost", "ACTTOTALCOST", "Hinta"]): [
            rng.randint(5_000, 900_000) / 100 for _ in range(size)
        ],
        rng.choice(["Description", "Notes"]): [
            f"see report {rng.random():.4f}" for _ in range(size)
        ],
        rng.choice(["Technician", "Supplier"]): rng.choices(["North", "South", "Acme"], k=size),
        rng.choice(["capacity_tb", "Priority"]): rng.choices([1, 2, 4, 8], k=size),
    }
    added = rng.sample(list(extras), rng.randint(0, 3))
    titles = rng.sample([*columns, *added], len(columns) + len(added))
    form = rng.choice(["%Y-%m-%d %H:%M", "%d %b %Y %H:%M", "%Y/%m/%d %I:%M %p"])
    order = rng.sample(range(size), size) if rng.random() < 0.5 else range(size)
    cells = {t: [columns[t][row] for row in order] if t in columns else extras[t] for t in titles}
    rows = zip(*cells.values(), strict=True)
    texts = ([c.strftime(form) if isinstance(c, datetime) else str(c) for c in row] for row in rows)
    return "\n".join(map(rng.choice(",\t").join, [titles, *texts]))


def lives_in(reading):
    hours = 24 if reading.time_unit == "day" else 1
    return Counter(
        (round(r["time"] * hours), r.get("failed", True), r.get("since"))
        for r in reading.scenarios("")["lives"]["records"]
        for _ in range(r.get("count", 1))
    )


def trial(layout, seed):
    """Whether it was read with no question."""
    rng = random.Random(seed)
    columns, lives = layout(rng)
    text = dressed(rng, columns)
    try:
        reading = read(text)
    except Question as question:
        assert question.options
        return False
    assert lives_in(reading) == Counter(lives), f"seed {seed}: {reading.summary}\n{text}"
    return True


LAYOUTS = [lifetimes, counted_lifetimes, intervals, two_lists, two_dates, ages, log]


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_answer_is_right_or_is_a_question(layout):
    answered = sum(trial(layout, seed) for seed in range(40))
    assert answered >= 16, "about half of the files have only usual headings and words"
