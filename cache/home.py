"""Where Overhaul keeps its data, and the stamp that says which format the folder is in."""

import json
import os
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

from cache.files import StoreError, writing

__all__ = ["FORMAT", "StoreError", "home", "prepare", "refuse_newer", "stamped_format"]

FORMAT = 1
_STAMP = "store.json"


def home() -> Path:
    chosen = os.environ.get("OVERHAUL_HOME")
    return Path(chosen).expanduser().absolute() if chosen else user_data_path("overhaul", False)


def stamped_format(folder: Path) -> int:
    """0 if the stamp is missing or damaged. Every file of runs also carries its own format."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        return int(json.loads((folder / _STAMP).read_bytes())["format"])
    return 0


def prepare(home: Path, folder: Path) -> None:
    """Make a folder of the store, and the store's stamp."""
    refuse_newer(found := stamped_format(home), home)
    folder.mkdir(parents=True, exist_ok=True)
    if found != FORMAT:
        with writing(home / _STAMP) as stream:
            stream.write(json.dumps({"format": FORMAT}).encode())


def refuse_newer(found: int, source: Path, newest: int = FORMAT) -> None:
    if found > newest:
        raise StoreError(
            f"{source} was written by a newer Overhaul (format {found}; this one reads format "
            f"{newest}). It was left untouched: upgrade Overhaul to use it"
        )
