import os
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import diskcache
import numpy as np
import pytest

from analysis import cache
from analysis.methods import ecg, filters
from analysis.pipeline.run import stage
from analysis.study import contents
from tests.support import emg, run_of, study, table, trial, write_csv


@pytest.fixture(autouse=True)
def forget():
    cache.results.clear()
    cache.recordings.clear()


@pytest.fixture
def work(monkeypatch):
    """A log of the expensive calls that really ran."""
    log, apply, read = [], filters.Filter.apply, contents.read_file
    monkeypatch.setattr(
        filters.Filter,
        "apply",
        lambda *args, level=False: log.append("smooth" if level else "band") or apply(*args, level=level),
    )
    monkeypatch.setattr(ecg, "find_beats", lambda *_: log.append("inspect") or np.empty(0, int))
    monkeypatch.setattr(contents, "read_file", lambda path: log.append("read") or read(path))
    return log


def test_what_hits_and_what_misses(tmp_path, work):
    def ran(path, settings=None):
        work.clear()
        table("amplitude", path, settings)
        return work

    path = write_csv(tmp_path / "a.csv", m=emg())
    assert ran(path) == ["read", "inspect", "band", "smooth"]
    path = path.rename(tmp_path / "b.csv")
    assert ran(path) == []
    assert ran(path, {"normalization.method": "subject-max"}) == ["smooth"] * 2  # references for ARV and RMS
    assert ran(path, {"normalization.method": "trial-peak"}) == []
    assert ran(path, {"envelope.cutoff": 3}) == ["smooth"]
    assert ran(path, {"bandpass.low": 30}) == ["band", "smooth"]
    before = path.stat()
    path.write_bytes(path.read_bytes().replace(b"7", b"8", 1))
    if os.name != "nt":  # there Python gives no time of the last change besides this one
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert ran(path) == ["read", "inspect", "band", "smooth"]


def test_a_test_of_rms_filters_each_signal_once(work):
    trials = study(*(trial(emg(seed=at), condition="ab"[at % 2]) for at in range(6)))
    table("tests", trials), table("tests", trials, {"test.measure": "arv"})
    assert work.count("band") == 6
    work.clear()
    table("tests", trials, {"bandpass.low": 30, "normalization.method": "subject-max"})
    assert work.count("band") == 6


def test_a_long_recordings_results_and_warnings_outlive_the_process(tmp_path, work):
    path = write_csv(tmp_path / "a.csv", m=emg(201))
    first = table("amplitude", path, preset="textbook")
    cache.results.clear(), cache.recordings.clear(), work.clear()
    with pytest.warns(UserWarning, match="lowered to 450"):
        assert table("amplitude", path, preset="textbook").equals(first)
    assert work == []


def test_a_stage_cannot_read_a_section_that_its_key_leaves_out():
    with pytest.raises(AttributeError, match="envelope"):
        stage("bandpass")(lambda run, signal: run.recipe.envelope)(*run_of(trial(emg())))


def _flip_bytes(folder):
    for path in folder.rglob("*.val"):
        content = bytearray(path.read_bytes())
        content[len(content) // 2] ^= 0x40
        path.write_bytes(content)


def _spoil_index(folder):
    cache.disk.close()
    (folder / "results" / "cache.db").write_bytes(b"rubbish" * 1000)


def _clean_up(folder):
    """As a user might while the app runs. Windows then keeps the index, which is open, and loses what it lists."""
    shutil.rmtree(folder, ignore_errors=True)


def _block(folder):
    cache.disk.close()
    shutil.rmtree(folder)
    folder.write_text("a file, so that nothing can be written here")


@pytest.mark.parametrize("damage", [_flip_bytes, _spoil_index, _clean_up, _block])
def test_a_damaged_cache_only_costs_time(tmp_path, home, work, damage):
    path = write_csv(tmp_path / "a.csv", m=emg(20))
    first = table("amplitude", path)
    cache.results.clear(), cache.recordings.clear(), work.clear()
    damage(home / "cache")
    assert table("amplitude", path).equals(first)
    assert "read" in work


def test_a_corrupt_index_is_replaced_though_other_threads_have_used_it(home):
    with ThreadPoolExecutor(1) as other:
        other.submit(cache.disk.put, "key", 1).result()
        _spoil_index(home / "cache")
        assert cache.disk.get("key") is None
        cache.disk.put("key", 2)
        assert other.submit(cache.disk.get, "key").result() == 2


class Trap:
    def __init__(self, path):
        self.path = str(path)

    def __reduce__(self):
        return os.mkdir, (self.path,)


def test_a_pickle_in_the_cache_is_never_loaded(home, tmp_path):
    with diskcache.Cache(home / "cache" / "results") as planted:
        planted["key"] = Trap(tmp_path / "sprung")
    assert cache.disk.remember("key", lambda: 5) == 5
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize("shared_memory", [True, False])
def test_thirty_requests_compute_once(shared_memory):
    calls, answers = [], []

    def compute():
        calls.append(1)
        time.sleep(0.1)
        return 7

    def ask():
        memory = cache.results if shared_memory else cache.Memory(10_000)  # as separate workers have
        answers.append(memory.remember("slow", compute, on_disk=not shared_memory))

    threads = [threading.Thread(target=ask) for _ in range(30)]
    [thread.start() for thread in threads], [thread.join() for thread in threads]
    assert (calls, answers) == ([1], [7] * 30)


def test_memory_is_bounded_and_drops_the_least_recent():
    memory = cache.Memory(250_000)
    for key in "aba" + "c":
        memory.remember(key, lambda: np.zeros(12_500))
    assert memory.remember("a", lambda: None) is not None
    assert memory.remember("b", lambda: None) is None
