"""Where Overhaul keeps its data, and the stamp that says which format the folder is in."""

import json
import os
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

FORMAT = 1
STAMP = "store.json"


class StoreError(Exception):
    """The store cannot be used, for the reason given."""


def home() -> Path:
    chosen = os.environ.get("OVERHAUL_HOME")
    return Path(chosen).expanduser().absolute() if chosen else user_data_path("overhaul", False)


def stamped_format(folder: Path) -> int:
    """0 if the stamp is missing or damaged. Every file of runs also carries its own format."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        return int(json.loads((folder / STAMP).read_bytes())["format"])
    return 0


def refuse_newer(found: int, source: Path) -> None:
    if found > FORMAT:
        raise StoreError(
            f"{source} was written by a newer Overhaul (format {found}; this one reads format "
            f"{FORMAT}). It was left untouched: upgrade Overhaul to use it"
        )
