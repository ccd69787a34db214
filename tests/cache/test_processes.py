"""No acknowledged run is lost or doubled, whatever other processes do."""

import json
import random
import time
from contextlib import ExitStack

import pytest

from cache import journal, run_log
from cache.run_log import RunLog
from cache.sql import mirror
from tests.cache.helpers import add, analyst, listed, mirrored, python, select

# Forks a writer for each line read, so that Python starts only once. A writer prints each id
# that has been acknowledged.
WRITERS = """
import json, os, signal, sys, time
import cache.sql.mirror, pandas
from cache import journal
from cache.home import home
from cache.run_log import RunLog
from tests.cache.helpers import add

journal._FAN_IN = 3  # merge often, so that kills and races meet merges

def start(ids):
    if child := os.fork():
        return child
    log = RunLog(home())
    for id_ in ids:
        add(log, id_)
        os.write(1, f"{id_}\\n".encode())
    os._exit(0)

def die_at(call, count):
    real, calls = getattr(os, call), iter(range(count - 1))
    def counted(*arguments, **options):
        if next(calls, None) is None:
            os.kill(os.getpid(), signal.SIGKILL)
        return real(*arguments, **options)
    setattr(os, call, counted)
    return real

for order in map(json.loads, sys.stdin):
    real = "die_at" in order and die_at(*order["die_at"])
    children = [start(ids) for ids in order["writers"]]
    if real:
        setattr(os, order["die_at"][0], real)
    if "kill_after" in order:
        time.sleep(order["kill_after"])
        os.kill(children[0], signal.SIGKILL)
    print(json.dumps([os.waitstatus_to_exitcode(os.waitpid(c, 0)[1]) for c in children]))
"""


def write(process, **order):
    """The ids that were acknowledged, and each writer's exit status."""
    print(json.dumps(order), file=process.stdin, flush=True)
    acknowledged = []
    while not (line := process.stdout.readline().strip()).startswith("["):
        assert line, "the writers' parent stopped"
        acknowledged.append(line)
    return acknowledged, json.loads(line)


def test_several_writers_at_once_with_runs_in_common(home):
    writers = [[id_ for n in range(3) for id_ in (f"both{n}", f"{w}{n}")] for w in "abcd"]
    log = RunLog(home)
    with python(WRITERS) as process:
        acknowledged, statuses = write(process, writers=writers)
    assert statuses == [0] * 4
    assert mirrored(log) == sorted(listed(log)) == sorted(set(acknowledged))
    assert select(log.database, "SELECT count(*) FROM metrics") == [(3 * 15,)]


def test_kill_9_at_each_step_of_saving_and_at_random_moments(home):
    chance, acknowledged = random.Random(0), []
    steps = [{"die_at": [call, n]} for n in (1, 2, 3) for call in ("fsync", "replace", "unlink")]
    steps.append({"die_at": ["fsync", 20]})  # so that a slow machine saves some runs too
    moments = [{"kill_after": chance.uniform(0.02, 0.3)} for _ in range(6)]
    with python(WRITERS) as process:
        for round_, kill in enumerate(steps + moments):
            ids, statuses = write(process, writers=[[f"{round_}-{n}" for n in range(99)]], **kill)
            assert statuses == [-9]
            acknowledged += ids
    log = RunLog(home)
    assert log.check() == ""
    assert acknowledged
    assert set(acknowledged) <= set(listed(log))
    assert mirrored(log) == sorted(set(listed(log)))
    assert select(log.database, "SELECT count(*) FROM metrics") == [(3 * len(listed(log)),)]
    assert not list(home.rglob("*.damaged-*"))


@pytest.mark.parametrize("read_only", [True, False])
def test_an_analyst_who_holds_the_file_blocks_nothing_and_sees_new_runs(
    home, read_only, monkeypatch
):
    monkeypatch.setattr(journal, "_CROWD", 4)
    log = RunLog(home)
    add(log, "a")
    with analyst(log.database, read_only) as ask:
        if not read_only:
            ask("CREATE TABLE mine AS SELECT run_id FROM runs")
        assert ask("SELECT count(*) FROM live.runs") == [[1]]
        add(log, *"bcdef")
        log.annotate(log.entry("b"), "Plan B", None)
        log.delete(log.entry("f"))
        assert listed(log) == list("edcba")
        assert log.content("b")["summary"] == "It is 1.5."
        assert "another program" in log.check()
        assert len(list(log.journal.folder.iterdir())) < 8
        assert ask("SELECT name FROM live.pump_test ORDER BY run_id") == [
            [name] for name in ("a", "Plan B", "c", "d", "e")
        ]
    add(log, "a")
    assert mirrored(log) == list("abcde")
    if not read_only:
        assert select(log.database, "FROM mine") == [("a",)]


def test_the_background_thread_catches_up_once_the_analyst_lets_go(home, monkeypatch):
    monkeypatch.setattr(run_log, "_VISIT_EVERY_SECONDS", 0.02)
    log, visits, update = RunLog(home), [], mirror.Mirror.update
    add(log, "a")
    monkeypatch.setattr(
        mirror.Mirror, "update", lambda *a, **k: visits.append(update(*a, **k)) or visits[-1]
    )
    with ExitStack() as at_exit:
        monkeypatch.setattr(run_log.atexit, "register", at_exit.callback)
        with analyst(log.database):
            log.mirror_in_background()
            add(log, "b")
            wait_until(lambda: visits.count(False) > 1)
        wait_until(lambda: True in visits)
        assert mirrored(log) == ["a", "b"]


def test_a_server_that_stops_copies_its_last_runs(home):
    script = """
from cache.home import home
from cache.run_log import RunLog
from tests.cache.helpers import add
add(log := RunLog(home()), "a")
log.mirror_in_background()
add(log, "b")
"""
    with python(script) as process:
        assert process.wait(120) == 0
    assert mirrored(RunLog(home)) == ["a", "b"]


def test_a_disk_that_fills_up_loses_no_acknowledged_run(home):
    """A limit on the size of files fails writes part of the way through, as a full disk does."""
    script = """
import logging, resource
from cache.home import home
from cache.run_log import RunLog, StoreError
from tests.cache.helpers import add
logging.disable()
log = RunLog(home())
for room in (0, 1_000, 20_000, 300_000, 600_000, 1_000_000, resource.RLIM_INFINITY):
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
    try:
        add(log, str(room))
        print(room)
    except StoreError as error:
        assert "File too large" in str(error)
"""
    log = RunLog(home)
    add(log, "a")
    with python(script) as process:
        acknowledged = process.stdout.read().split()
        assert process.wait() == 0
    assert acknowledged == ["20000", "300000", "600000", "1000000", "-1"]
    assert mirrored(log) == sorted(listed(log)) == sorted(["a", *acknowledged])
    assert not list(home.rglob("*.tmp*")) + list(home.rglob("*.damaged-*"))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
