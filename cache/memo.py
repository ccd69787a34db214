"""Values remembered on disk by key, through joblib.

The memo is only ever a short cut: a damaged entry or an unwritable folder means computing again.
"""

import hashlib
import logging
import os
import pickle
import warnings
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, TypeVar

from joblib import Memory
from joblib._store_backends import CacheWarning

from cache.files import cause_of
from cache.home import FORMAT, home, stamped_format

T = TypeVar("T")

_DEFAULT_MEGABYTES = 500
_ENTRY_OVERHEAD = 8_192

# joblib reports a damaged entry or a full disk with a traceback; both are handled here.
logging.getLogger("joblib").setLevel(logging.ERROR)
warnings.filterwarnings("ignore", category=CacheWarning)


class Memo:
    def __init__(self, folder: Path | None = None, limit_bytes: int | None = None) -> None:
        self._folder = folder or home() / "memo"
        self._limit = _configured_limit() if limit_bytes is None else limit_bytes
        self._is_off_limits = stamped_format(self._folder.parent) > FORMAT

    def fetch(self, key: str, compute: Callable[[], T]) -> T:
        """The value remembered under `key`, computed and stored if there is none."""
        value = self.get(key)
        if value is None:
            value = compute()
            self.put(key, value)
        return value

    def get(self, key: str) -> Any:
        """The value remembered under `key`, or None."""
        if self._is_off_limits:
            return None
        # Unpickling a damaged entry can raise anything.
        with suppress(Exception):
            _, entry = _open(self._folder)
            if entry.check_call_in_cache(key, None):
                checksum, payload = entry(key, None)
                if checksum == _checksum(key, payload):
                    return pickle.loads(payload)
        return None

    def put(self, key: str, value: object) -> None:
        if self._is_off_limits:
            return
        payload = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        try:
            # Entries are pickles, so nobody else may write here.
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            memory, entry = _open(self._folder)
            entry.call(key, payload)
            if not entry.check_call_in_cache(key, None):  # joblib hides why
                _warn_once(self._folder, "the disk may be full")
            if self._is_time_to_trim(key, len(payload)):
                memory.reduce_size(bytes_limit=int(0.9 * self._limit))
        except OSError as error:
            _warn_once(self._folder, cause_of(error))

    def _is_time_to_trim(self, key: str, size: int) -> bool:
        """Trimming scans the folder, so do it about once for each 2% of the limit written."""
        chance = (size + _ENTRY_OVERHEAD) / max(1, 0.02 * self._limit)
        return zlib.crc32(key.encode()) / 2**32 < chance


@cache
def _warn_once(folder: Path, cause: str) -> None:
    logging.getLogger(__name__).warning(
        "Answers cannot be remembered in %s (%s), so they are worked out each time.", folder, cause
    )


def _entry(key: str, payload: bytes | None) -> tuple[str, bytes]:
    """joblib recomputes a truncated entry but trusts flipped bytes, hence the checksum."""
    if payload is None:
        raise KeyError(key)
    return _checksum(key, payload), payload


def _checksum(key: str, payload: bytes) -> str:
    return hashlib.sha256(key.encode() + payload).hexdigest()


@lru_cache(maxsize=8)
def _open(folder: Path) -> tuple[Memory, Any]:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    memory = Memory(folder, verbose=0)
    return memory, memory.cache(_entry, ignore=["payload"])


def _configured_limit() -> int:
    megabytes = os.environ.get("OVERHAUL_MEMO_MB", "")
    return 10**6 * (int(megabytes) if megabytes.isdecimal() else _DEFAULT_MEGABYTES)
