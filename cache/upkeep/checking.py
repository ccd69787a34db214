"""Read the whole store, mend what can be mended, and say what was wrong."""

from cache.files import explaining
from cache.home import StoreError, stamped_format
from cache.run_log import RunLog
from cache.upkeep.purging import purged


def check(log: RunLog) -> list[str]:
    """A sentence for each fault, mended or not."""
    with log.troubles.collected() as faults:
        check_files(log)
        if problem := log.check():
            faults.append(f"The DuckDB file could not be checked: {problem}.")
        with explaining(f"read {log.folder}"), log.journal.lock:
            lost = log.journal.refresh().missing() - purged(log.folder).keys()
    if lost:
        faults.append(
            f"Runs that an edit or a sweep refers to are lost ({len(lost):,}). Import a backup "
            "to get them back, or give them up with: overhaul runs purge"
        )
    return faults


def check_files(log: RunLog) -> None:
    """A folder that was never used is refused: its name is more likely mistyped than new."""
    with explaining(f"read {log.folder}"):
        log.read_through()
        if not (stamped_format(log.folder) or log.journal.contents() or log.database.exists()):
            raise StoreError(f"nothing was ever saved in {log.folder}; is $OVERHAUL_HOME right?")
    log.recover()
