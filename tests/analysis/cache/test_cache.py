import contextvars
import os
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import diskcache
import numpy as np
import pytest

from analysis import cache, open_study
from analysis.cache import records, store
from analysis.methods import ecg, filters
from analysis.model import Segment
from analysis.pipeline.run import stage
from analysis.progress import Cancelled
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
    monkeypatch.setattr(contents, "read_file", lambda *given: log.append("read") or read(*given))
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


def test_the_disk_keeps_to_its_limit_and_drops_no_more_than_it_must(home, monkeypatch):
    monkeypatch.setattr(store, "DISK_BYTES", limit := 2_000_000)
    for key in range(40):
        cache.disk.put(f"small {key}", np.zeros(5000))
    cache.disk.put("large 0", np.zeros(100_000))
    kept = [key for key in range(40) if cache.disk.get(f"small {key}") is not None]
    assert kept == list(range(kept[0], 40))
    assert 25 <= len(kept) < 30
    for key in range(1, 4):
        cache.disk.put(f"large {key}", np.zeros(200_000))
        assert sum(path.stat().st_size for path in (home / "cache").rglob("*.val")) <= limit
        assert cache.disk.get(f"large {key}") is not None
    cache.disk.put("too large", np.zeros(300_000))
    assert cache.disk.get("too large") is None
    assert cache.disk.get("large 3") is not None


@pytest.fixture
def writes(monkeypatch):
    log, put = [], cache.disk.put
    monkeypatch.setattr(cache.disk, "put", lambda key, value: log.append(key) or put(key, value))
    return log


def test_a_large_study_writes_one_record_for_each_recording(writes):
    muscles = [{name: emg(1, seed=3 * at + index) for index, name in enumerate("abc")} for at in range(26)]
    trials = study(*(trial(own, condition="xy"[at % 2]) for at, own in enumerate(muscles)))
    table("amplitude", trials)
    assert len(set(writes)) == 26
    writes.clear()
    table("amplitude", trials, {"bandpass.low": 30})
    assert len(writes) == 26


def test_a_long_recordings_segments_share_a_record_that_outlives_the_process(writes, work):
    marked = tuple(Segment(at, at + 2, "hold") for at in range(0, 200, 5))
    long = study(replace(trial(emg(201)), marked=lambda: marked))
    first = table("amplitude", long)
    assert len(first) == 40
    assert len(writes) < 6
    cache.results.clear(), work.clear()
    assert table("amplitude", long).equals(first)
    assert work == []


def test_a_record_is_bounded_and_keeps_what_was_used_last(monkeypatch):
    monkeypatch.setattr(records, "_EARLIER_BYTES", 30_000)
    for key in range(10):
        records.remember("a", key, lambda key=key: np.full(1000, key, float))
    assert [records.remember("a", key, lambda: [None])[0] for key in (9, 8, 7, 6, 5)] == [9, 8, 7, 6, None]


@pytest.mark.parametrize("seed", range(5))
def test_records_give_back_what_any_order_of_workers_put_in(seed, monkeypatch):
    monkeypatch.setattr(records, "_MOST_OPEN", 2)
    rng, planted = np.random.default_rng(seed), {}

    def add(name):
        key = len(planted)
        planted[name, key] = value = rng.normal(size=rng.choice([0, 3, 500, 20_000, 150_000]))
        records.remember(name, key, lambda: value)

    with cache.gathering():
        for name in rng.choice(list("abcd"), 20).tolist():
            add(name)
            if rng.random() < 0.3:
                contextvars.Context().run(add, name)  # another worker, while this one has the record open
    for (name, key), value in planted.items():
        np.testing.assert_array_equal(records.remember(name, key, lambda: None), value)


def test_what_was_finished_before_a_cancel_is_stored():
    with pytest.raises(Cancelled), cache.gathering():
        records.remember("a", "done", lambda: 1)
        raise Cancelled
    assert records.remember("a", "done", lambda: None) == 1


def test_a_study_too_large_for_memory_reads_each_file_to_open_it_and_once_for_each_filter(tmp_path, work, monkeypatch):
    monkeypatch.setattr(cache, "recordings", cache.Memory(1))
    monkeypatch.setattr(contents, "_QUICK", {".csv"})  # as an EDF file is, which is not stored on disk
    for at in range(26):
        write_csv(
            tmp_path / "in" / f"S{at // 2}_{('slow', 'fast')[at % 2]}.csv", a=emg(1, seed=at), b=emg(1, seed=at + 50)
        )
    (tmp_path / "in" / "S0_slow_events.csv").write_text("no table of events")
    opened = open_study(tmp_path / "in")
    assert (len(opened.trials), work.count("read")) == (26, 26)
    for settings in ({}, {"bandpass.low": 30}):
        work.clear()
        with pytest.warns(UserWarning, match="S0_slow_events.csv has no header"):
            table("tests", opened, settings)
        assert work.count("band") == 50
        assert work.count("read") <= 25 + 3  # the refused file is tried again


@pytest.mark.parametrize("name", ["comparison", "mean-activations"])
def test_aligned_activations_filter_each_signal_once_though_the_memory_is_full(name, home, work, monkeypatch):
    signals = [emg(10, spans=[(1, 1.5), (4, 4.7), (7, 7.4)], seed=at) for at in range(26)]
    trials = study(*(trial(own, condition="xy"[at % 2]) for at, own in enumerate(signals)))
    settings = {"compare.curve": "activation"}
    roomy = table(name, trials, settings)
    monkeypatch.setenv("MYOSCOPE_HOME", str(home / "another"))
    monkeypatch.setattr(cache, "results", cache.Memory(600_000))
    work.clear()
    assert table(name, trials, settings).equals(roomy)
    assert (work.count("band"), work.count("smooth")) == (26, 26)


def test_the_overflow_holds_results_only_while_it_is_in_use(home):
    (home / "cache").mkdir(parents=True, exist_ok=True)
    memory = cache.Memory(250_000)

    def ask(key, fill, overflows=True):
        return memory.remember(key, lambda: np.full(20_000, float(fill)), overflows=overflows)[0]

    with memory.overflow.using():
        with memory.overflow.using():  # another request
            ask("a", 1), ask("b", 2, overflows=False), ask("c", 3)
        assert [ask("a", 0), ask("b", 0), ask("c", 0)] == [1, 0, 3]
    assert ask("a", 0) == 0
    assert not list((home / "cache").iterdir())
