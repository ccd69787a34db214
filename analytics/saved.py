"""Results into the run log, and back out of it."""

from dataclasses import replace

from analytics.result import Result
from cache.run_log import RunLog, StoreError


def save(result: Result) -> Result:
    """Log a result. If that fails the answer still stands, with a warning that says why."""
    try:
        RunLog().add(result.to_dict())
    except StoreError as error:
        return replace(result, warnings=[*result.warnings, f"This run was not saved: {error}"])
    return result
