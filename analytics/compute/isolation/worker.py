"""The life of a worker process: take a pickled job, report its progress, send its outcome."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Literal, NoReturn

from cloudpickle import dumps

from analytics.compute import progress

Kind = Literal["progress", "returned", "raised"]

QUICK_SECONDS = 3.0
"""Of processor time, so that a busy server does not take every job for a long one."""
LOW_PRIORITY = 10
_REPORT_SECONDS = 0.1
_PRIORITY_CHECK_SECONDS = 0.5


def work(connection: Connection, most_reply_bytes: int) -> NoReturn:
    """Jobs run in a thread, so that this one sees at once when the server has gone."""
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server
        multiprocessing.current_process().daemon = True  # a child would escape the limits
        with suppress(OSError):  # if Linux runs out of memory, let it end this and not the server
            Path("/proc/self/oom_score_adj").write_text("1000")
        connection.send(os.getpid())
        while True:
            job = (connection.recv_bytes(), connection, most_reply_bytes)
            began, thread = time.process_time(), threading.Thread(target=_answer, args=job)
            thread.start()
            while thread.is_alive() and not connection.poll(_PRIORITY_CHECK_SECONDS):
                if time.process_time() - began > QUICK_SECONDS:
                    _give_way()
    finally:
        os._exit(0)


def _answer(job: bytes, connection: Connection, most_reply_bytes: int) -> None:
    last_label, reported_at = "", 0.0

    def report(label: str, share: float) -> None:
        nonlocal last_label, reported_at
        if label != last_label or time.monotonic() - reported_at > _REPORT_SECONDS:
            last_label, reported_at = label, time.monotonic()
            connection.send(("progress", (label, share)))

    progress.listeners[:] = [report]
    try:
        with progress.watch(report):
            reply = dumps(("returned", pickle.loads(job)()))
        if len(reply) > most_reply_bytes:
            raise MemoryError
    except BaseException as error:  # a panic in a Rust library is no Exception
        reply = _failure(error)
    with suppress(OSError):
        connection.send_bytes(reply)


def _failure(error: BaseException) -> bytes:
    """The error itself if it can travel, and its traceback for the server's log."""
    trace = traceback.format_exc()
    if isinstance(error, Exception):
        with suppress(Exception):
            error.add_note(f"In a worker process:\n{trace}")
            pickle.loads(reply := dumps(("raised", error)))
            return reply
    return dumps(("raised", RuntimeError(trace)))


def _give_way() -> None:
    """Let pages go first. Linux can lower one thread, so the next job starts at full priority."""
    if sys.platform == "linux":
        for thread in threading.enumerate():
            if thread is not threading.current_thread() and thread.native_id:
                with suppress(OSError):
                    os.setpriority(os.PRIO_PROCESS, thread.native_id, LOW_PRIORITY)
