import os
import shutil
import stat

import pytest

from cache.memo import Memo
from tests.cache.helpers import flip, snapshot

VALUE = [n / 7 for n in range(200)]


class Solver:
    calls = 0

    def __call__(self):
        self.calls += 1
        return VALUE


@pytest.fixture
def solver():
    return Solver()


def entry_in(home):
    [file] = home.rglob("output.pkl")
    return file


def test_a_value_is_computed_once_for_each_key(solver):
    assert [Memo().fetch(key, solver) for key in "aaba"] == [VALUE] * 4
    assert solver.calls == 2


@pytest.mark.parametrize("share_kept", [0, 0.5, 0.99])
def test_a_truncated_entry_is_computed_again_and_mended(home, solver, share_kept):
    Memo().fetch("a", solver)
    os.truncate(entry_in(home), int(share_kept * entry_in(home).stat().st_size))
    assert [Memo().fetch("a", solver), Memo().fetch("a", solver)] == [VALUE] * 2
    assert solver.calls == 2


def test_a_flipped_byte_never_gives_a_wrong_value(home, solver):
    Memo().fetch("a", solver)
    positions = range(100, entry_in(home).stat().st_size - 20, 97)
    for position in positions:
        flip(entry_in(home), position)
        assert Memo().fetch("a", solver) == VALUE
    assert solver.calls == 1 + len(positions)


def test_the_size_cap_holds_and_keeps_the_newest(home, monkeypatch):
    monkeypatch.setenv("OVERHAUL_MEMO_MB", "1")
    for number in range(60):
        Memo().put(str(number), bytes(50_000))
    assert sum(file.stat().st_size for file in home.rglob("*") if file.is_file()) <= 10**6
    assert Memo().get("0") is None
    assert Memo().get("59") == bytes(50_000)


def test_an_unwritable_folder_only_means_computing_again(home, solver):
    home.write_text("a file where the folder should be")
    assert [Memo().fetch("a", solver), Memo().fetch("a", solver)] == [VALUE] * 2
    assert solver.calls == 2


def test_a_full_disk_only_means_computing_again_with_one_warning(solver, monkeypatch, caplog):
    def full(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("joblib.numpy_pickle.dump", full)
    with pytest.warns(Warning, match="Unable to cache"):  # which the memo hides from users
        assert [Memo().fetch("a", solver), Memo().fetch("a", solver)] == [VALUE] * 2
    assert (solver.calls, caplog.text.count("cannot be remembered")) == (2, 1)


def test_the_folder_may_be_deleted_while_running_and_comes_back_private(home, solver):
    Memo().fetch("a", solver)
    shutil.rmtree(home)
    assert [Memo().fetch("a", solver), Memo().fetch("a", solver)] == [VALUE] * 2
    assert solver.calls == 2
    assert stat.S_IMODE((home / "memo").stat().st_mode) == 0o700


def test_a_failing_computation_is_not_remembered(solver):
    with pytest.raises(ZeroDivisionError):
        Memo().fetch("a", lambda: 1 / 0)
    assert Memo().fetch("a", solver) == VALUE


def test_a_newer_store_is_not_written_to(home, solver):
    home.mkdir()
    (home / "store.json").write_text('{"format": 2}')
    before = snapshot(home)
    assert Memo().fetch("a", solver) == VALUE
    assert snapshot(home) == before
