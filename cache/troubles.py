"""Damage and losses that a process has met in the store, and carried on from."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

_log = logging.getLogger(__name__)


class Troubles:
    """`may_have_lost` asks for a look at the DuckDB file, which may hold what has gone."""

    def __init__(self) -> None:
        self.met: list[str] = []
        self.may_have_lost = True  # files may have gone while no process was running
        self._collected: list[str] | None = None

    def report(self, sentence: str) -> None:
        if self._collected is not None:
            self._collected += [sentence] * (sentence not in self._collected)
        elif sentence not in self.met:
            self.met.append(sentence)
            _log.warning("%s", sentence)

    @contextmanager
    def collected(self) -> Iterator[list[str]]:
        """For a caller that tells the user itself."""
        self._collected = found = list[str]()
        try:
            yield found
        except BaseException:
            self._collected = None
            for sentence in found:
                self.report(sentence)
            raise
        finally:
            self._collected = None
