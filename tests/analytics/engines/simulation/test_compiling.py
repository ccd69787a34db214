import errno
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from queue import Queue

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from analytics.compute import progress
from analytics.engines.simulation import ahead
from analytics.engines.simulation.kernel import cache_files, loops
from analytics.engines.simulation.kernel.compiling import entry_point
from cache.files import taking_turns
from tests.support import solve


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def new_loop():
    """As a new process would have it."""

    def doubled(number):
        return 2 * number

    return entry_point(doubled)


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_cache_is_compiled_again_with_a_warning_and_mended(folder, caplog, ending):
    new_loop()(1)
    (file,) = folder.rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[:40])
    assert new_loop()(2) == 4
    assert "cannot be read" in caplog.text
    assert (loop := new_loop())(3) == 6
    assert loop.stats.cache_hits


def test_a_full_disk_costs_only_a_warning(folder, caplog, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert new_loop()(2) == 4
    assert "No space left" in caplog.text


def test_it_says_what_it_waits_for_while_another_process_compiles(folder, monkeypatch):
    loop, said = new_loop(), Queue()
    monkeypatch.setattr(progress, "listeners", [lambda label, share: said.put(label)])
    with ThreadPoolExecutor(1) as page:
        with taking_turns(Path(loop.stats.cache_path, "doubled.lock"), 0):
            answer = page.submit(loop, 2)
            assert said.get(timeout=30).startswith("Preparing the simulator")
            with pytest.raises(TimeoutError):
                answer.result(timeout=0.3)
            assert not cache_files.seems_compiled("doubled")
        assert answer.result() == 4
    assert cache_files.seems_compiled("doubled")


def test_compiling_ahead_leaves_nothing_for_a_simulation_or_the_next_start():

    ahead.compile_loops()
    assert not ahead.is_needed()
    for crews in (None, 1):
        solve("six-component-simulation", runs=2, horizon=100, crews=crews)
    assert len(loops.play_independent.signatures) == len(loops.play_coupled.signatures) == 1
