"""A few places to work in, shared fairly: everyone's first job comes before anyone's second."""

import threading
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count


@dataclass(eq=False)
class Ticket:
    visitor: str
    is_called: threading.Event = field(default_factory=threading.Event)


class Turns:
    def __init__(self, places: int) -> None:
        self._places = places
        self._lock = threading.Lock()
        self._working: list[Ticket] = []
        self._waiting: list[Ticket] = []
        self._calls = count()
        self._last_called: dict[str, int] = {}

    def join(self, visitor: str) -> Ticket:
        """The ticket is called at once if a place is free. Every ticket must `leave`."""
        ticket = Ticket(visitor)
        with self._lock:
            self._waiting.append(ticket)
            self._call_next()
        return ticket

    def wait(self, ticket: Ticket, tell: Callable[[int], None], every: float) -> None:
        """Until it is called, `tell` its place in the line, from 1."""
        while not ticket.is_called.wait(every):
            with self._lock:
                line = self._line()
            if ticket in line:
                tell(line.index(ticket) + 1)

    def leave(self, ticket: Ticket) -> None:
        with self._lock:
            for tickets in (self._working, self._waiting):
                if ticket in tickets:
                    tickets.remove(ticket)
            self._call_next()

    def _call_next(self) -> None:
        while self._waiting and len(self._working) < self._places:
            ticket = self._line()[0]
            self._waiting.remove(ticket)
            self._working.append(ticket)
            self._last_called[ticket.visitor] = next(self._calls)
            ticket.is_called.set()
        present = {ticket.visitor for ticket in self._working + self._waiting}
        self._last_called = {v: call for v, call in self._last_called.items() if v in present}

    def _line(self) -> list[Ticket]:
        jobs = Counter(ticket.visitor for ticket in self._working)
        ranks = {}
        for ticket in self._waiting:
            ranks[ticket] = (jobs[ticket.visitor], self._last_called.get(ticket.visitor, -1))
            jobs[ticket.visitor] += 1
        return sorted(self._waiting, key=ranks.__getitem__)
