"""Users' SQL, run in a process of its own on a copy of the log that it cannot leave."""

import json
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any, NamedTuple

from cache.files import explaining
from cache.home import StoreError
from cache.run_log import RunLog
from cache.sql.schema import Shapes

MAX_QUERY_LENGTH = 100_000
_SECONDS_TO_COPY = 120
_SECONDS_TO_QUEUE = 20
_places = threading.BoundedSemaphore(2)


class QueryError(StoreError):
    """A query failed or was stopped, for the reason given."""


class Limits(NamedTuple):
    """`megabytes` is memory beyond the copy of the log. An answer may fill a twentieth of it."""

    seconds: float = 10
    megabytes: int = 1_000
    rows: int = 10_000


class Rows(NamedTuple):
    """Cells are numbers, flags, None or text. In `json_columns`, by position, the text is JSON."""

    columns: list[str]
    json_columns: list[int]
    rows: list[list[Any]]
    cut_short: str
    """Why there are more rows than these, or empty if there are not."""


def query(log: RunLog, shapes: Shapes, sql: str, limits: Limits) -> Rows:
    if len(sql) > MAX_QUERY_LENGTH:
        raise QueryError(f"A query may have at most {MAX_QUERY_LENGTH:,} characters.")
    if not _places.acquire(timeout=_SECONDS_TO_QUEUE):
        raise QueryError("Other queries are running. Try again in a moment.")
    try:
        with explaining(f"read {log.folder}"):
            reply = _ask(log, shapes, sql, limits)
            if "unreadable" in reply:  # a file is damaged, or was merged as it was being read
                log.read_through()
                reply = _ask(log, shapes, sql, limits)
    finally:
        _places.release()
    if "rows" not in reply:
        raise QueryError(reply.get("error") or f"The runs cannot be read: {reply['unreadable']}")
    return Rows(**reply)


def _ask(log: RunLog, shapes: Shapes, sql: str, limits: Limits) -> dict[str, Any]:
    log.recover_if_needed()
    runs = [file.as_posix() for file in log.journal.sound_files()]
    plants = [log.plants.file(head.id).as_posix() for head in log.plants.heads()]
    request = {"runs": runs, "plants": plants, "shapes": shapes, "sql": sql, **limits._asdict()}
    request["orders"] = str(log.plants.orders.folder) if log.plants.orders.ids() else ""
    try:
        finished = subprocess.run(
            [sys.executable, "-m", "cache.sql.sandbox"],
            input=json.dumps(request).encode(),
            capture_output=True,
            cwd=Path(__file__).parents[2],
            timeout=limits.seconds + _SECONDS_TO_COPY,
        )
        return json.loads(finished.stdout.splitlines()[-1])
    except subprocess.TimeoutExpired:
        raise QueryError("The query was stopped: it took too long.") from None
    except (ValueError, IndexError):
        raise QueryError("The query was stopped: it crashed or ran out of memory.") from None
