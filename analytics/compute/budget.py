"""Limits on a whole job, however many pieces it is done in.

>>> steps = Budget(10)
>>> with job():
...     [steps.spend(4) for piece in range(3)]
[True, True, False]
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field


@dataclass
class _Account:
    spent: float = 0
    items: set[Hashable] = field(default_factory=set)


_accounts: ContextVar[defaultdict["Budget", _Account] | None] = ContextVar("accounts", default=None)


@contextmanager
def job() -> Iterator[None]:
    """Begin every budget afresh. Outside a job, each piece is held to the limit on its own."""
    token = _accounts.set(defaultdict(_Account))
    try:
        yield
    finally:
        _accounts.reset(token)


@dataclass(eq=False)
class Budget:
    limit: float

    def spend(self, amount: float, once_for: Hashable = None) -> bool:
        """Whether the job is still within the limit. What is kept for reuse is paid `once_for`."""
        accounts = _accounts.get()
        account = _Account() if accounts is None else accounts[self]
        if once_for is None or once_for not in account.items:
            account.spent += amount
            account.items.add(once_for)
        return account.spent <= self.limit
