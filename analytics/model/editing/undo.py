"""Undo and redo.

>>> history = UndoStack("a")
>>> history.record("b")
>>> history.undo(), history.redo()
('a', 'b')
"""

from collections import deque
from typing import Generic, TypeVar

State = TypeVar("State")

MAX_STEPS = 200


class UndoStack(Generic[State]):
    """States are kept as they are given, so they must never be changed in place."""

    def __init__(self, present: State) -> None:
        self.present = present
        self.past: deque[State] = deque(maxlen=MAX_STEPS)
        self.future: list[State] = []

    def record(self, state: State) -> None:
        if state != self.present:
            self.past.append(self.present)
            self.present, self.future = state, []

    def undo(self) -> State:
        if self.past:
            self.future.append(self.present)
            self.present = self.past.pop()
        return self.present

    def redo(self) -> State:
        if self.future:
            self.past.append(self.present)
            self.present = self.future.pop()
        return self.present
