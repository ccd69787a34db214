"""What the compiled loops are called on disk, known without importing Numba."""

import hashlib
import os
import sys
from functools import cache
from importlib import metadata
from pathlib import Path

from platformdirs import user_cache_path

_FOLDER = Path(__file__).parent


@cache
def source_digest() -> str:
    """Numba's cache sees a function's own file, but not the files of its steps."""
    files = [*sorted(_FOLDER.glob("*.py")), _FOLDER.parent / "records.py"]
    source = b"".join(file.read_bytes() for file in files)
    return hashlib.sha256(source + metadata.version("numba").encode()).hexdigest()[:12]


def seems_compiled(loop: str) -> bool:
    """Whether one of the folders that Numba uses has it. Asking Numba would cost a second."""
    python = f"py{sys.version_info.major}{sys.version_info.minor}"
    pattern = f"*.{loop}_{source_digest()}-*.{python}*.nbc"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return any(Path(chosen).glob(f"*/{pattern}"))
    shared = user_cache_path("numba", appauthor=False)
    return any(_FOLDER.glob(f"__pycache__/{pattern}")) or any(shared.glob(f"*/{pattern}"))
