"""File operations that stay safe when a process is killed or several run at once."""

import os
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import BinaryIO

_ABANDONED_AFTER_SECONDS = 3_600


class StoreError(Exception):
    """The store cannot be used, for the reason given."""


@contextmanager
def writing(file: Path) -> Iterator[BinaryIO]:
    """Either the whole file appears, and survives a power cut, or none of it does."""
    temporary = temporary_beside(file)
    try:
        with temporary.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(file)
    finally:
        with suppress(OSError):
            temporary.unlink()
    with suppress(OSError):  # Windows cannot open a folder
        descriptor = os.open(file.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def temporary_beside(file: Path) -> Path:
    return file.with_name(f".{uuid.uuid4().hex}.tmp")


def remove_abandoned(folder: Path, after_seconds: float = _ABANDONED_AFTER_SECONDS) -> None:
    """Clear away the temporary files of processes that were killed."""
    for file in folder.glob(f".{'[0-9a-f]' * 32}.tmp*"):
        with suppress(OSError):
            if time.time() - file.stat().st_mtime > after_seconds:
                file.unlink()


def set_aside(file: Path) -> Path:
    """Keep a damaged file under another name, for whatever can be rescued from it."""
    return file.rename(file.with_name(f"{file.name}.damaged-{datetime.now(UTC):%Y%m%dT%H%M%S%f}"))


@contextmanager
def explaining(action: str) -> Iterator[None]:
    """Turn the operating system's refusal into a `StoreError` that says what was attempted."""
    try:
        yield
    except OSError as error:
        raise StoreError(f"cannot {action}: {cause_of(error)}") from error


def cause_of(error: OSError) -> str:
    return os.strerror(error.errno) if error.errno else str(error)


@contextmanager
def taking_turns(lock: Path, patience: float) -> Iterator[None]:
    """One thread of one process at a time. The system frees the lock if its holder is killed."""
    deadline = time.monotonic() + patience
    with lock.open("ab") as stream:
        while not _try_lock(stream.fileno()):
            if time.monotonic() > deadline:
                raise TimeoutError("another Overhaul process is busy with it")
            time.sleep(0.01)
        try:
            yield
        finally:
            _unlock(stream.fileno())


if sys.platform == "win32":
    import msvcrt

    def _try_lock(descriptor: int) -> bool:
        with suppress(PermissionError):
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            return True
        return False

    def _unlock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)

else:
    import fcntl

    def _try_lock(descriptor: int) -> bool:
        with suppress(BlockingIOError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        return False

    def _unlock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_UN)
