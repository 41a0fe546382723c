import threading
import time

import pandas as pd
import pytest

import analysis
from analysis import cache
from analysis.errors import InputError
from analysis.methods import filters
from analysis.model import Event
from analysis.pipeline import threads
from analysis.pipeline.facts import start_run
from analysis.pipeline.run import Run
from analysis.pipeline.tables import frame_of, parts_of
from analysis.progress import Cancelled, checkpoint, watched
from tests.support import emg, study, table, trial, write_csv

STRIKES = [Event(0.2 + at, "heel strike") for at in range(4)]
SPANS = [(0.4 + at, 0.8 + at) for at in range(3)]


@pytest.fixture(autouse=True)
def everything_is_slow(monkeypatch):
    monkeypatch.setattr(threads, "_SLOW_S", -1)
    monkeypatch.setenv("MYOSCOPE_THREADS", "3")


def walks():
    def muscles(at):
        own = {name: emg(4, spans=SPANS, seed=10 * at + index) for index, name in enumerate(("a", "b"))}
        return own | {"b": own["b"].clip(-1, 1)} if at % 5 == 0 else own

    return study(
        *(trial(muscles(at), subject=f"S{at // 6}", condition="xy"[at % 2], events=STRIKES) for at in range(30))
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("tests", {"normalization.method": "subject-max", "test.measure": "cycle-mean"}),
        ("comparison", {"compare.curve": "activation"}),
        ("segments", {"segments.from": "bursts"}),
    ],
)
def test_one_thread_many_threads_and_the_disk_give_the_same(name, settings, monkeypatch, tmp_path):
    source, found = walks(), []
    for count, home in (("1", "one"), ("3", "many"), ("3", "many")):
        monkeypatch.setenv("MYOSCOPE_THREADS", count)
        monkeypatch.setenv("MYOSCOPE_HOME", str(tmp_path / home))
        cache.results.clear()
        run = start_run(source, analysis.make_recipe("standard", settings))
        found.append((frame_of(parts_of(run, name)), {(note.text, note.where) for note in run.notes}))
    assert any("clipped" in text for text, _ in found[0][1])
    for frame, notes in found[1:]:
        pd.testing.assert_frame_equal(frame, found[0][0], check_exact=True)
        assert notes == found[0][1]


def test_a_large_studys_repeat_filters_nothing_even_after_a_restart(monkeypatch):
    source = walks()
    for measure in ("rms", "cycle-mean", "mdf", "fwhm"):
        table("tests", source, {"test.measure": measure})
    cache.results.clear()
    monkeypatch.setattr(filters.Filter, "apply", None)
    for measure in ("rms", "cycle-mean", "mdf", "fwhm"):
        assert len(table("tests", source, {"test.measure": measure})) == 2


def test_results_notes_and_refusals_keep_their_order_and_several_threads_work():
    run, seen = Run(walks(), analysis.make_recipe()), set()
    signals = run.signals()

    def work(signal):
        seen.add(threading.get_ident())
        time.sleep(0.002 * (signals.index(signal) % 3))
        run.inform(signal.place)
        if signal is signals[7]:
            raise InputError("No.")
        return signal.place

    assert [place for _, place in run.each(signals, work)] == [each.place for each in signals if each is not signals[7]]
    assert [note.text for note in run.notes] == [*(each.place for each in signals), "Left out: No."]
    assert len(seen) > 2


def test_progress_rises_and_a_cancel_stops_every_thread():
    fractions, before = [], threading.active_count()

    def listen(fraction, _):
        fractions.append(fraction)
        if fraction > 0.3:
            raise Cancelled

    with pytest.raises(Cancelled), watched(listen):
        threads.parallel_map([0.005] * 24, time.sleep, "Working")
    assert fractions == sorted(fractions)
    assert threading.active_count() == before


def test_a_thread_that_is_busy_is_cancelled_too():
    waiting = threading.Event()

    def listen(*_):
        if waiting.is_set():
            raise Cancelled

    def work(item):
        while item:
            waiting.set()
            checkpoint()
            time.sleep(0.01)

    with pytest.raises(Cancelled), watched(listen):
        threads.parallel_map([0, 0, 1, 1, 1, 1], work, "Working")


def test_filtered_signals_do_not_push_small_results_out():
    memory = cache.Memory(250_000)
    memory.remember("small", lambda: 1)
    for key in range(5):
        memory.remember(key, lambda: emg(12.5))
    assert memory.remember("small", lambda: None) == 1


def test_a_folders_result_lasts_until_a_file_changes(tmp_path, monkeypatch):
    write_csv(tmp_path / "in" / "a.csv", m=emg(1))
    now, calls = time.time() + 5, []
    monkeypatch.setattr(cache.time, "time", lambda: now)
    for change in (None, None, "a.csv", None, "b.csv"):
        if change:
            write_csv(tmp_path / "in" / change, m=emg(2))
        cache.while_untouched(tmp_path, "key", lambda change=change: calls.append(change))
    assert calls == [None, "a.csv", "b.csv"]
