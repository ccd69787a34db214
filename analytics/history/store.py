"""The store in the data folder, which saved runs and saved plants share."""

from functools import cache
from importlib import metadata
from pathlib import Path

from analytics.history import run_records
from cache.home import home
from cache.run_log import RunLog


def run_log() -> RunLog:
    return _log_in(home())


@cache
def _log_in(folder: Path) -> RunLog:
    try:
        version = metadata.version("overhaul")
    except metadata.PackageNotFoundError:  # run from a clone that was never installed
        version = "unknown"
    return RunLog(folder, version, run_records.declared_shapes)
