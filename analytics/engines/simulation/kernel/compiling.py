"""How the kernel is compiled. Nothing in it allocates, so no array's references are counted."""

import logging
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

from analytics.compute import progress
from analytics.engines.simulation.kernel.cache_files import seems_compiled, source_digest
from cache.files import taking_turns

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_PATIENCE_SECONDS = 120


def routine(function: Function, *, inline: bool = False) -> Function:
    """For compiled code to call."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": inline}
    return cast(Function, numba.njit(**options)(function))


def step(function: Function) -> Function:
    """A routine that is written out wherever it is called, so that naming it costs nothing."""
    return routine(function, inline=True)


def entry_point(function: Function) -> Function:
    """For Python to call, and kept on disk under a name that changes with any of its steps."""
    function.__qualname__ += f"_{source_digest()}"
    loop: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    try:
        loop._cache = _ForgivingCache(function)  # as `cache=True` does, with Numba's own class
    except (OSError, RuntimeError) as error:
        _warn("has no folder to be kept in, so each process compiles it", error)
    else:
        lock = Path(loop.stats.cache_path, f"{function.__name__}.lock")
        loop.compile = partial(_compile_in_turn, loop.compile, function.__name__, lock)
    return cast(Function, loop)


def _compile_in_turn(compile_: Callable[[Any], Any], name: str, lock: Path, types: Any) -> Any:
    """If another process is compiling this loop, wait and load its work."""
    if not seems_compiled(name):
        progress.announce("Preparing the simulator, which a new installation does once")
    with ExitStack() as turn:
        with suppress(OSError):
            turn.enter_context(taking_turns(lock, _PATIENCE_SECONDS))
        return compile_(types)


class _ForgivingCache(FunctionCache):
    """The cache only saves time, so no fault in it may stop a simulation."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception as error:  # unpickling a damaged file can raise anything
            _warn(f"cannot be read from {self.cache_path}, so it is compiled again", error)
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception as error:  # it reads the index first
            _warn(f"cannot be kept in {self.cache_path}, so it will be compiled again", error)


def _warn(problem: str, cause: Exception) -> None:
    logging.getLogger(__name__).warning("Warning: the compiled simulator %s (%s).", problem, cause)
