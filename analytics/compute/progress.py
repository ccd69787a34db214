"""Solvers report progress without knowing who, if anyone, is watching.

>>> with watch(lambda label, share: print(label, share)):
...     report("Simulating", 1, 4)
Simulating 0.25
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[str, float], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
listeners: list[Watcher] = []
"""They hear announcements, in whichever thread those are made."""


def report(label: str, done: float, total: int) -> None:
    if watcher := _watcher.get():
        watcher(label, done / total)


def announce(label: str) -> None:
    """Say what holds up the whole process, even from a thread or a step that nobody watches."""
    for listener in listeners:
        listener(label, 0)


@contextmanager
def watch(watcher: Watcher | None) -> Iterator[None]:
    """Send reports to `watcher`. None silences the steps inside a larger job."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
