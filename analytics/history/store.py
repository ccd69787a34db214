"""The store in the data folder, which saved runs and saved plants share: checked, and purged."""

from functools import cache
from importlib import metadata
from pathlib import Path

from analytics.history import run_records
from cache.home import home
from cache.run_log import RunLog
from cache.upkeep import checking, purging


def run_log() -> RunLog:
    return _log_in(home())


def check() -> list[str]:
    """Read everything and recover what can be. Returns a sentence for each fault, mended or not."""
    return checking.check(run_log())


def troubles() -> list[str]:
    """The damage that this process has met so far, in passing."""
    return list(run_log().troubles.met)


def purgeable() -> purging.Purge:
    """What `purge` would erase."""
    return purging.purgeable(run_log())


def purge(agreed: purging.Purge) -> None:
    """Erase for good those of `agreed` that are still deleted."""
    purging.purge(run_log(), agreed)


@cache
def _log_in(folder: Path) -> RunLog:
    try:
        version = metadata.version("overhaul")
    except metadata.PackageNotFoundError:  # run from a clone that was never installed
        version = "unknown"
    return RunLog(folder, version, run_records.declared_shapes)
