"""Starts worker processes: on Linux in milliseconds, with the solvers already imported.

A server with threads cannot safely fork, so one copy of it is set aside before it has any, and
workers are forked from that. The standard library's fork server would import everything a second
time, and run Streamlit's script in each worker as its `__main__`.
"""

import gc
import os
import signal
import socket
import sys
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import NoReturn

from joblib.externals.loky.backend import get_context

from analytics.compute.isolation.worker import work

CAN_FORK = sys.platform == "linux"


class Nursery:
    def __init__(self, most_reply_bytes: int) -> None:
        self._most_reply_bytes = most_reply_bytes
        self._orders: socket.socket | None = None
        if CAN_FORK:
            self._orders, theirs = socket.socketpair()
            self._pid = os.fork()
            if not self._pid:
                self._orders.close()
                _fork_on_order(theirs, most_reply_bytes)
            theirs.close()

    def start_worker(self) -> Connection:
        """The line to a new worker, whose first message is its process id."""
        ours, theirs = Pipe()
        with theirs:
            if self._orders:
                with suppress(OSError):  # the copy was killed, which leaves the slow way
                    socket.send_fds(self._orders, [b"."], [theirs.fileno()])
                    return ours
            arguments = (theirs, self._most_reply_bytes)
            get_context("loky").Process(target=work, args=arguments, daemon=True).start()
        return ours

    def close(self) -> None:
        if self._orders:
            self._orders.close()
            os.waitpid(self._pid, 0)


def _fork_on_order(orders: socket.socket, most_reply_bytes: int) -> NoReturn:
    """However the server ends, the orders do, and then so does every worker."""
    try:
        os.setpgid(0, 0)
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # leaves no zombies
        gc.freeze()  # a collection would copy the memory that the workers share
        with suppress(OSError):
            while lines := socket.recv_fds(orders, 1, 1)[1]:
                with suppress(OSError):  # with no room for a process, the line just goes dead
                    if not os.fork():
                        orders.close()
                        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                        work(Connection(lines[0]), most_reply_bytes)
                os.close(lines[0])
        os.killpg(os.getpid(), signal.SIGKILL)
    finally:
        os._exit(0)
