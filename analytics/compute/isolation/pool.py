"""Runs each job in a worker process, and ends the process if the job passes a limit.

Nobody can tell a long job from a quick one beforehand. So every job starts in a place kept for
quick ones, and one that outstays it moves to a place for long ones. If those are all taken, it is
ended, waits its turn, and starts again. The thread that asked does the watching.

loky can only stop all its jobs at once, and Pebble passes no progress and has one queue.
"""

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any, TypeVar

import psutil
from cloudpickle import dumps

from analytics.compute import progress
from analytics.compute.isolation.nursery import Nursery
from analytics.compute.isolation.turns import Ticket, Turns
from analytics.compute.isolation.worker import LOW_PRIORITY, QUICK_SECONDS, Kind
from analytics.errors import ScenarioError

Output = TypeVar("Output")

_WATCH_SECONDS = 0.05
# A job that is no longer wanted may be nearly done, and its worker has much loaded.
_GRACE_SECONDS = 0.2
_SPARE_QUICK_PLACES = 2
_DEATH = (EOFError, OSError, psutil.NoSuchProcess)


@dataclass(frozen=True)
class Limits:
    long_jobs: int
    seconds: float
    megabytes: int
    quick_seconds: float = QUICK_SECONDS


class Pool:
    """Make it before the process has threads, and after it has imported what jobs will need."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._most_bytes = limits.megabytes * 10**6
        self._nursery = Nursery(most_reply_bytes=self._most_bytes // 10)
        self._quick = Turns(limits.long_jobs + _SPARE_QUICK_PLACES)
        self._long = Turns(limits.long_jobs)
        self._idle: deque[_Worker] = deque()

    def run(self, function: Callable[[], Output], visitor: str, seconds: float | None) -> Output:
        job = _Job(dumps(function), min(seconds or self._limits.seconds, self._limits.seconds))
        quick, long = self._quick.join(visitor), None
        try:
            self._wait(self._quick, quick)
            with closing(self._attempt(job)) as attempt:
                for is_long in attempt:
                    if is_long and not long:
                        long = self._long.join(visitor)
                        if not long.is_called.is_set():
                            break
                        self._quick.leave(quick)
            if long and not job.outcome:
                self._quick.leave(quick)
                self._wait(self._long, long)
                deque(self._attempt(job), maxlen=0)
        finally:
            self._quick.leave(quick)
            if long:
                self._long.leave(long)
        return self._output(job)

    def run_aside(self, function: Callable[[], object]) -> None:
        """Start work that nobody waits for: at low priority, in no queue and with no limit."""

        def see_through() -> None:
            with suppress(*_DEATH), closing(_Worker(self._nursery.start_worker())) as worker:
                worker.give_way()
                worker.begin(dumps(function))
                while not (outcome := worker.outcome(60)):
                    pass
                if outcome[0] == "raised":
                    logging.getLogger(__name__).error("Work aside failed", exc_info=outcome[1])

        threading.Thread(target=see_through, daemon=True).start()

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()
        self._nursery.close()

    def _wait(self, turns: Turns, ticket: Ticket) -> None:
        def tell(place: int) -> None:
            progress.report(f"Waiting for other work to finish: number {place} in the queue", 0, 1)

        turns.wait(ticket, tell, _WATCH_SECONDS)

    def _attempt(self, job: "_Job") -> Generator[bool, None, None]:
        """Work until the job has an outcome, and say at each look whether it has proved long."""
        worker = None
        try:
            worker = self._free_worker()
            worker.begin(job.pickled)
            while not (outcome := worker.outcome(_WATCH_SECONDS)):
                if worker.bytes_used() > self._most_bytes:
                    raise self._too_large()
                if worker.seconds_taken() > job.seconds:
                    raise _over_limit(f"{job.seconds:,g} s")
                progress.report(*worker.progress, 1)
                # A job that only waits, as for the compiler, must not keep a quick place either.
                busy = max(worker.processor_seconds(), worker.seconds_taken() / 10)
                yield busy > self._limits.quick_seconds
            job.outcome = outcome
        except _DEATH:
            reason = "The process that did the work died, perhaps for lack of memory"
            raise ScenarioError(f"{reason}; try again, or make it smaller") from None
        finally:
            if worker:
                self._release(worker)

    def _free_worker(self) -> "_Worker":
        """The last one used, which has the most loaded."""
        with suppress(IndexError):
            while not (worker := self._idle.pop()).is_ready():
                worker.close()
            return worker
        return _Worker(self._nursery.start_worker())

    def _release(self, worker: "_Worker") -> None:
        """Python seldom gives memory back, so a worker that has grown is replaced."""
        if worker.is_ready(_GRACE_SECONDS, most_bytes=self._most_bytes // 4):
            self._idle.append(worker)
        else:
            worker.close()

    def _output(self, job: "_Job") -> Any:
        assert job.outcome
        kind, value = job.outcome
        if kind == "raised":
            raise self._too_large() if isinstance(value, MemoryError) else value
        return value

    def _too_large(self) -> ScenarioError:
        return _over_limit(f"{self._limits.megabytes:,} MB of memory")


def _over_limit(limit: str) -> ScenarioError:
    advice = "make it smaller, or use the command line"
    return ScenarioError(f"The work needs more than this server's limit of {limit}; {advice}")


@dataclass
class _Job:
    pickled: bytes
    seconds: float
    outcome: tuple[Kind, Any] | None = None


class _Worker:
    """The server's end of a worker process."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._process = psutil.Process(connection.recv())
        self._is_busy = False

    def begin(self, pickled: bytes) -> None:
        self._is_busy, self.progress = True, ("Working it out", 0.0)
        self._began = (time.monotonic(), sum(self._process.cpu_times()[:2]))
        self._connection.send_bytes(pickled)

    def outcome(self, seconds: float) -> tuple[Kind, Any] | None:
        """Wait this long for the job to end, and keep its latest progress."""
        deadline = time.monotonic() + seconds
        while self._connection.poll(max(0, deadline - time.monotonic())):
            kind, value = self._connection.recv()
            if kind != "progress":
                self._is_busy = False
                return kind, value
            self.progress = value
        return None

    def is_ready(self, patience: float = 0, most_bytes: float = math.inf) -> bool:
        """Whether it is alive and small, and its job ends within `patience` seconds."""
        try:
            if self._is_busy and (self.bytes_used() > most_bytes or not self.outcome(patience)):
                return False
            return not self._connection.poll() and 0 < self.bytes_used() <= most_bytes
        except _DEATH:
            return False

    def bytes_used(self) -> int:
        return self._process.memory_info().rss

    def seconds_taken(self) -> float:
        return time.monotonic() - self._began[0]

    def processor_seconds(self) -> float:
        return sum(self._process.cpu_times()[:2]) - self._began[1]

    def give_way(self) -> None:
        self._process.nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", LOW_PRIORITY))

    def close(self) -> None:
        with suppress(psutil.NoSuchProcess):
            self._process.kill()
        self._connection.close()
