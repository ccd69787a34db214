"""A real Dask scheduler and worker processes, all on loopback."""

import json
import os
import shutil
import subprocess
import sys
import time

import psutil
import pytest
from distributed import Client

import analytics
from analytics import ScenarioError, examples
from analytics.compute import cluster, progress
from analytics.compute.parallel import in_parallel
from analytics.history import saved_runs
from tests.support import ROOT, free_port, overhaul

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
SIMULATION = {
    "analysis": "simulation",
    "system": examples.system("six-component"),
    "policy": "none",
    "horizon": 10_000,
    "runs": 2_000,
    "seed": 7,
}
TARGETS = {"min_availability": "0.7:0.8:24"}


class Dask:
    """Its processes work in a folder of their own, and would keep any data there."""

    def __init__(self, folder):
        port = free_port()
        self.folder, self.address = folder, f"tcp://127.0.0.1:{port}"
        self.workers = []
        self.scheduler = self._start("scheduler", ["--port", str(port)], ROOT)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in [*self.workers, self.scheduler]:
            process.kill()
            process.wait()

    def keep_workers(self, count, source=ROOT):
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        for _ in range(count - len(self.workers)):
            options = [self.address, "--no-nanny", "--nthreads", "1", "--local-directory", "."]
            self.workers.append(self._start("worker", options, source))
        with Client(self.address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)

    def kill_a_worker(self):
        self.workers[0].kill()
        self.workers[0].wait()

    def _start(self, role, options, source):
        env = {"OVERHAUL_HOME": str(self.folder / "home"), "PYTHONPATH": str(source)}
        with (self.folder / f"{role}.log").open("a") as log:
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *options, *LOOPBACK]
            return subprocess.Popen(
                command, cwd=self.folder, env=os.environ | env, stdout=log, stderr=log
            )


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Dask(tmp_path_factory.mktemp("cluster")) as dask:
        yield dask


@pytest.fixture
def dask(running):
    running.keep_workers(2)
    return running


def sweep(**options):
    study = analytics.sweep(analytics.load("six-component"), TARGETS, **options)
    return [point.to_dict() for point in study.points]


def simulate():
    return analytics.run(SIMULATION, remember=False).to_dict()


def test_every_listener_is_on_loopback(dask):
    processes = [psutil.Process(process.pid) for process in (dask.scheduler, *dask.workers)]
    sockets = [found for process in processes for found in process.net_connections()]
    assert {found.laddr.ip for found in sockets if found.status == "LISTEN"} == {"127.0.0.1"}


def test_both_workers_share_the_work_and_none_is_done_here(dask):
    def process(_):
        time.sleep(0.05)
        return os.getpid()

    with analytics.workers(scheduler=dask.address):
        used = set(in_parallel(process, range(24), threads=True))
    assert used == {worker.pid for worker in dask.workers}


def test_a_sweep_gives_the_local_numbers_and_only_the_caller_stores_them(dask):
    with analytics.workers(scheduler=dask.address):
        remote = sweep()
    assert remote == sweep(remember=False)
    assert len(saved_runs.listing()) == 1
    assert not (dask.folder / "home").exists()


def test_the_run_command_simulates_the_local_numbers(dask, tmp_path):
    (file := tmp_path / "simulation.json").write_text(json.dumps(SIMULATION))
    done = overhaul("run", file, "--json", "--scheduler", dask.address.removeprefix("tcp://"))
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout) == simulate()
    assert not (dask.folder / "home").exists()


@pytest.mark.parametrize("work", [lambda: sweep(remember=False), simulate], ids=["sweep", "runs"])
def test_a_worker_killed_midway_changes_no_number(dask, work):
    killed_at = []

    def kill_once(label, share):
        if share > 0 and not killed_at and not label.startswith("Checking"):
            killed_at.append(share)
            dask.kill_a_worker()

    with analytics.workers(scheduler=dask.address), progress.watch(kill_once):
        remote = work()
    assert killed_at[0] <= 0.5
    assert remote == work()


def test_other_source_no_workers_and_a_lost_scheduler_are_named(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_PATIENCE_SECONDS", 0.2)
    other = shutil.copytree(ROOT / "analytics", tmp_path / "other" / "analytics")
    (other / "later_addition.py").write_text("VERSION = 2\n")
    with Dask(tmp_path) as dask:
        dask.keep_workers(1, source=other.parent)
        with analytics.workers(scheduler=dask.address):
            with pytest.raises(ScenarioError, match="does not run this version of Overhaul"):
                sweep()
            dask.kill_a_worker()
            with pytest.raises(ScenarioError, match="scheduler: the cluster has no workers"):
                sweep()
            dask.scheduler.kill()
            dask.scheduler.wait()
            with pytest.raises(ScenarioError, match=r"scheduler: the connection to .* was lost"):
                sweep()
    assert saved_runs.listing().empty


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    address = f"tcp://127.0.0.1:{free_port()}"
    with (
        pytest.raises(ScenarioError, match=f"cannot reach a Dask scheduler at {address}"),
        analytics.workers(scheduler=address),
    ):
        pass


@pytest.mark.parametrize("address", ["", "127.0.0.1", "127.0.0.1:99999", "http://127.0.0.1:1"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(ScenarioError, match="must be an address"), cluster.connect(address):
        pass


def test_a_missing_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with (
        pytest.raises(ScenarioError, match=r"pip install '\.\[cluster\]'"),
        analytics.workers(scheduler=f"127.0.0.1:{free_port()}"),
    ):
        pass
