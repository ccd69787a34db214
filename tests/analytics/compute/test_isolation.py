import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import psutil
import pytest

import analytics
from analytics import ScenarioError, running
from analytics.compute import progress
from analytics.compute.isolation import isolated, isolating, nursery, on_behalf_of
from analytics.compute.isolation.pool import Limits, Pool
from analytics.compute.isolation.turns import Turns
from analytics.files import links, loading
from analytics.records.tables import Question, read_table


@contextmanager
def pooled(**limits):
    """Workers are copies of this process, which other tests may have made large."""
    room = 4 * psutil.Process().memory_info().rss // 10**6 + 500
    usual = {"long_jobs": 1, "seconds": 60, "megabytes": room}
    with closing(Pool(Limits(**usual | limits))) as pool, isolating(pool):
        yield


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_worker_gives_the_same_answers_and_is_used_again():
    scenario, vary = analytics.load("laundry"), {"spares": [1, 2]}
    here = analytics.run(scenario, remember=False), analytics.sweep(scenario, vary, remember=False)
    with pooled():
        assert isolated(os.getpid) == isolated(os.getpid) != os.getpid()
        assert analytics.run(scenario).run_id == here[0].run_id
        assert analytics.sweep(scenario, vary).table().equals(here[1].table())


def test_solving_sweeps_links_and_files_all_leave_the_server_but_a_memo_hit_does_not():
    class Refusing:
        def run(self, *job):
            raise ScenarioError("sent to a worker")

    known, new = analytics.load("laundry"), analytics.load("wear-out")
    metrics = running.recall(known).metrics
    with isolating(Refusing()):
        assert running.recall(known).metrics == metrics
        for work in (
            lambda: analytics.run(new),
            lambda: analytics.sweep(known, {"spares": [1, 2]}),
            lambda: analytics.tornado(known, 0.1),
            lambda: links.unpack(links.pack(known)),
            lambda: loading.from_bytes(b"{}", "plant.json"),
        ):
            with pytest.raises(ScenarioError, match="sent to a worker"):
                work()


def test_questions_and_faults_come_back_as_themselves():
    with pooled():
        with pytest.raises(Question) as asked:
            isolated(lambda: read_table(b"name;cost\nPump;1,234", "parts.csv").numbers(1))
        with pytest.raises(ZeroDivisionError) as fault:
            isolated(divmod, 1, 0)
    assert (asked.value.topic, asked.value.field) == ("decimal", "parts.csv")
    assert "Traceback" in fault.value.__notes__[0]


def test_a_job_over_a_limit_or_one_that_dies_is_refused_and_the_next_is_served():
    megabytes = psutil.Process().memory_info().rss // 10**6 + 50

    def swell():
        held = b"x" * 10**6 * megabytes
        time.sleep(60)
        return len(held)

    with pooled(megabytes=megabytes):
        for job, seconds, message in [
            (lambda: time.sleep(60), 0.1, "limit of 0.1 s"),
            (swell, None, "MB of memory"),
            (lambda: bytes(10**5 * megabytes), None, "MB of memory"),  # the reply is too large
            (lambda: os._exit(1), None, "died"),
        ]:
            with pytest.raises(ScenarioError, match=message):
                isolated(job, seconds=seconds)
            assert isolated(abs, -1) == 1


def test_a_worker_that_died_while_idle_costs_nobody_their_job():
    with pooled():
        psutil.Process(first := isolated(os.getpid)).kill()
        eventually(lambda: has_ended(first))
        assert isolated(os.getpid) != first


def test_progress_comes_back_and_a_watcher_that_raises_ends_the_work():
    def job():
        progress.report("Counting", 1, 4)
        time.sleep(60)

    def leave(label, share):
        if (label, share) == ("Counting", 0.25):
            raise KeyboardInterrupt

    with pooled():
        worker = isolated(os.getpid)
        with progress.watch(leave), pytest.raises(KeyboardInterrupt):
            isolated(job)
        eventually(lambda: has_ended(worker))


def test_long_jobs_queue_and_show_their_place_while_a_quick_one_goes_past(tmp_path):
    gate, said = tmp_path / "gate", set()

    def job(number):
        while not gate.exists():
            time.sleep(0.01)
        return number

    def ask(number):
        with on_behalf_of(str(number)), progress.watch(lambda label, _: said.add(label)):
            return isolated(job, number)

    with pooled(quick_seconds=0.02), ThreadPoolExecutor(4) as visitors:
        answers = visitors.map(ask, range(4))
        try:
            eventually(lambda: any("number 3 in the queue" in label for label in set(said)))
            assert isolated(abs, -1) == 1
        finally:
            gate.touch()
        assert list(answers) == [0, 1, 2, 3]


def test_a_visitor_with_many_tabs_does_not_push_another_back():
    turns = Turns(1)
    tickets = [turns.join(visitor) for visitor in ("many", "many", "many", "one", "other")]
    served = []
    while tickets:
        (called,) = (ticket for ticket in tickets if ticket.is_called.is_set())
        served.append(called.visitor)
        tickets.remove(called)
        turns.leave(called)
    assert served == ["many", "one", "other", "many", "many"]


def test_it_works_where_processes_cannot_fork(monkeypatch):
    monkeypatch.setattr(nursery, "CAN_FORK", False)
    with pooled():
        assert isolated(os.getppid) == os.getpid()


@pytest.mark.skipif(not nursery.CAN_FORK, reason="needs SIGKILL")
def test_a_killed_server_takes_even_a_worker_that_is_deep_in_compiled_code():
    script = """if True:
        import os, re
        from analytics.compute.isolation.pool import Limits, Pool
        def job():
            print(os.getpid(), flush=True)
            re.match("(a+)+b", "a" * 33)  # for minutes, no other thread can run
        Pool(Limits(1, 60, 2000)).run(job, "", None)
    """
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as server:
        worker = int(server.stdout.readline())
        server.send_signal(signal.SIGKILL)
    eventually(lambda: has_ended(worker))
