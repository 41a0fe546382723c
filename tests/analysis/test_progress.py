"""Work stops at its next checkpoint, wherever it is. The listeners count calls, so nothing here is timed."""

import threading

import pytest

import analysis
from analysis import cache
from analysis.formats import read_file
from analysis.formats.common.isolation import read_apart
from analysis.progress import Cancelled, watched
from tests.support import emg, real, write_csv


def cancelling(after=0):
    calls = []

    def listen(*report):
        calls.append(report)
        if len(calls) > after:
            raise Cancelled

    return watched(listen)


def test_reading_and_hashing_a_large_file_stop_midway(tmp_path, monkeypatch):
    monkeypatch.setattr("analysis.formats.tables.blocks._QUICK_BYTES", 1000)
    path = write_csv(tmp_path / "a.csv", m=emg(60))
    for work in (read_file, cache.file_hash):
        with cancelling(after=2), pytest.raises(Cancelled):
            work(path)
    assert len(analysis.read_recording(path).channels[0].samples) == 60_000, "a cancelled file is not damaged"


def test_waiting_for_the_result_of_another_thread_stops():
    started, finish = threading.Event(), threading.Event()
    other = threading.Thread(target=cache.results.remember, args=("slow", lambda: started.set() or finish.wait()))
    other.start()
    started.wait()
    try:
        with cancelling(), pytest.raises(Cancelled):
            cache.results.remember("slow", lambda: None)
    finally:
        finish.set()
        other.join()


@pytest.mark.slow
def test_the_reader_process_is_stopped_and_serves_the_next_file():
    read_apart.__self__.stop()  # so that the next read has to wait for its start
    with cancelling(), pytest.raises(Cancelled):
        read_file(real("signals/eeg_emg_dorsiflexions.mat"))
    assert read_file(real("gait/no_events.c3d"))[0].markers
