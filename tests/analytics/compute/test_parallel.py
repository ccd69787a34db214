import os
import threading
import time

import pytest

import analytics
from analytics import ScenarioError
from analytics.compute import parallel
from analytics.compute.parallel import in_parallel


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(parallel, "cpu_count", lambda: 2)


@pytest.fixture
def impatient(monkeypatch):
    """Hands work to other processes after the first item."""
    monkeypatch.setattr(parallel, "_START_SECONDS", 0)


def places(count, **options):
    def place(item):
        return item, os.getpid(), threading.get_ident()

    return list(in_parallel(place, range(count), **options))


def test_quick_work_starts_no_process():
    assert places(50) == [(item, os.getpid(), threading.get_ident()) for item in range(50)]


def test_slow_work_moves_to_other_processes_and_keeps_its_order(impatient):
    items, processes, _ = zip(*places(8), strict=True)
    assert items == tuple(range(8))
    assert processes[0] == os.getpid()
    assert os.getpid() not in processes[1:]


def test_processes_give_the_same_sweep(impatient):
    def metrics(jobs):
        with analytics.workers(jobs):
            study = analytics.sweep(scenario, {"min_availability": "0.7:1.1:5"}, remember=False)
        return [point.result.metrics if point.result else point.error for point in study.points]

    scenario = analytics.load("six-component")
    assert metrics(2) == metrics(1)


def test_work_stays_here_while_another_caller_has_the_processes(impatient):
    with parallel._processes:
        assert {process for _, process, _ in places(8)} == {os.getpid()}


@pytest.mark.filterwarnings("ignore:.*input task iterator")
def test_a_caller_that_stops_early_frees_the_processes(impatient):
    work = in_parallel(time.sleep, [0.01] * 500)
    next(work), next(work)
    assert parallel._processes.locked()
    work.close()
    assert not parallel._processes.locked()


def test_a_dead_process_is_a_refusal(impatient):
    def die_elsewhere(caller):
        if os.getpid() != caller:
            os._exit(1)

    with pytest.raises(ScenarioError, match="jobs: a worker process died"):
        list(in_parallel(die_elsewhere, [os.getpid()] * 4))


def test_threads_run_at_once():
    meeting = threading.Barrier(2, timeout=30)
    assert sorted(in_parallel(lambda _: meeting.wait(), [0, 1], threads=True)) == [0, 1]


def test_one_job_means_this_thread(impatient):
    with analytics.workers(jobs=1):
        found = places(4, threads=True) + places(4)
    assert {place[1:] for place in found} == {(os.getpid(), threading.get_ident())}
    assert threading.get_ident() not in {thread for *_, thread in places(4, threads=True)}


def test_nested_work_stays_on_its_workers_core():
    def nested_threads(_):
        return {thread for *_, thread in places(4, threads=True)} - {threading.get_ident()}

    assert list(in_parallel(nested_threads, [0, 1], threads=True)) == [set(), set()]


@pytest.mark.parametrize("jobs", [0, -1, 1.5, "2"])
def test_bad_jobs_are_refused(jobs):
    with pytest.raises(ScenarioError, match="jobs: must be a whole"), analytics.workers(jobs):
        pass
