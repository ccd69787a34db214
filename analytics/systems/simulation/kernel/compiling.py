"""How the kernel is compiled. Nothing in it allocates, so no array's references are counted."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def routine(function: Function, *, inline: bool = False) -> Function:
    """For compiled code to call."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": inline}
    return cast(Function, numba.njit(**options)(function))


def step(function: Function) -> Function:
    """A routine that is written out wherever it is called, so that naming it costs nothing."""
    return routine(function, inline=True)


def entry_point(function: Function) -> Function:
    """For Python to call, and kept on disk under a name that changes with any of its steps."""
    function.__qualname__ += f"_{_source_digest()}"
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder can hold the cache
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))


def _source_digest() -> str:
    """Numba's cache sees a function's own file, but not the files of its steps."""
    folder = Path(__file__).parent
    files = [*sorted(folder.glob("*.py")), folder.parent / "records.py"]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]
