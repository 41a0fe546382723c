"""Clocks as loggers write them, around a planted rate and planted losses."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import ResultWarning, open_study, read_recording
from analysis.errors import MissingRateError
from analysis.formats.common.columns import recording_of
from analysis.formats.common.placing import Column
from tests.support import emg, table

SIGNAL = emg(4)
ROWS = np.arange(len(SIGNAL))
seeded = settings(max_examples=60, deadline=None, derandomize=True)


def timed(times, name="time (s)", kept=ROWS):
    return recording_of([Column("TA", SIGNAL[kept]), Column(name, np.asarray(times, float)[kept], label="column 2")])


def doubts(recording):
    return " ".join(note for note in recording.notes if note.doubt)


def arrivals(rate, packet, delay, seed):
    """Each packet is stamped some time after its last sample was taken, and never before the one ahead of it."""
    late = np.random.default_rng(seed).exponential(delay * packet / rate, len(ROWS))
    return np.maximum.accumulate((ROWS // packet + 1) * packet / rate + late[ROWS // packet])


ARRIVALS = (
    st.sampled_from([50, 200, 401, 1000]),
    st.sampled_from([1, 2, 8, 30]),
    st.floats(0, 0.6),
    st.integers(0, 99),
)


@seeded
@given(*ARRIVALS, st.sampled_from([1, 1e3, 1e6, 1e9]), st.sampled_from(["timestamp", ""]))
def test_unix_stamps_that_come_late_and_in_packets_lose_nothing(rate, packet, delay, seed, scale, name):
    recording = timed(np.round((1.7e9 + arrivals(rate, packet, delay, seed)) * scale, 6 if scale == 1 else 0), name)
    (channel,) = recording.channels
    assert channel.rate_hz == pytest.approx(rate, rel=0.01)
    np.testing.assert_array_equal(channel.samples, SIGNAL)
    assert not doubts(recording)


@seeded
@given(*ARRIVALS)
def test_a_dropout_among_late_stamps_is_a_gap_of_its_length(rate, packet, delay, seed):
    (channel,) = timed(arrivals(rate, packet, delay, seed), kept=np.r_[:1200, 1920:4000]).channels
    assert channel.rate_hz == pytest.approx(rate, rel=0.02)
    assert np.isnan(channel.samples).sum() == pytest.approx(720, abs=2 + 2 * packet)
    np.testing.assert_array_equal(channel.samples[:1200], SIGNAL[:1200])


@seeded
@given(st.floats(90, 3000), st.floats(0, 1))
def test_a_clock_rounded_to_ms_loses_nothing(rate, phase):
    (channel,) = timed(np.floor(1000 * ROWS / rate + phase), "millis").channels
    assert (channel.rate_hz, len(channel.samples)) == (pytest.approx(rate, rel=2e-3), 4000)


@seeded
@given(st.sets(st.integers(5, 3990), min_size=1, max_size=40), st.floats(0, 0.1))
def test_single_lost_samples_keep_their_places(lost, jitter):
    times = (ROWS + np.random.default_rng(0).uniform(-jitter, jitter, 4000)) / 500
    (channel,) = timed(times, kept=np.setdiff1d(ROWS, list(lost))).channels
    assert np.flatnonzero(np.isnan(channel.samples)).tolist() == sorted(lost)


@pytest.mark.parametrize(
    ("times", "name", "rate"),
    [
        (np.maximum(ROWS, 300 + ROWS / 100) / 100, "time (s)", 100),
        (np.where((ROWS > 999) & (ROWS < 1500), 1500, ROWS) / 100, "time (s)", 100),
        (np.floor(ROWS / 250 + 0.7) + 1.7e9, "", 250),
        ((ROWS * 2000 + 2**32 - 10**6) % 2**32, "micros", 500),
        ((ROWS * 5 + 60_000) % 2**16, "millis", 200),
        (45_000.5 + ROWS / 500 / 86400, "Time", 500),
        (1.5e9 + ROWS * 1000, "micros", 1000),
    ],
    ids=["start-up burst", "stall", "whole seconds", "32 bits", "16 bits", "days", "25 minutes of µs"],
)
def test_odd_clocks_keep_every_sample_and_need_no_warning(times, name, rate):
    recording = timed(times, name)
    assert (recording.channels[0].rate_hz, doubts(recording)) == (pytest.approx(rate, rel=2e-3), "")
    np.testing.assert_array_equal(recording.channels[0].samples, SIGNAL)


@pytest.mark.parametrize(
    ("times", "name", "rate", "words"),
    [
        (np.floor(25_806 + 2.5 * ROWS), "", 400, "clock in ms"),
        (10 * ROWS, "Time", 100, "clock in ms"),
        (1004 * ROWS + 30_000, "", 996, "clock in µs"),
        (np.r_[90_000 + 5 * ROWS[:6], 5 * ROWS[:-6]], "millis", 200, "6 time stamp"),
        (np.r_[806, 25_000 + 5 * ROWS[1:700], 28, 25_000 + 5 * ROWS[701:-1], 44], "millis", 200, "3 time stamp"),
        (np.cumsum(np.where(ROWS < 2000, 8, 12)), "millis", 100, "uneven"),
    ],
    ids=["unnamed ms", "ms", "µs", "restart", "cut stamps", "two rates"],
)
def test_what_had_to_be_assumed_is_warned_of(times, name, rate, words):
    recording = timed(times, name)
    assert (recording.channels[0].rate_hz, len(recording.channels[0].samples)) == (pytest.approx(rate, rel=0.01), 4000)
    assert words in doubts(recording)


@pytest.mark.parametrize("values", [ROWS, ROWS // 500, ROWS // 10, np.cumsum(np.abs(SIGNAL) * ROWS).round()])
def test_counters_labels_and_sums_are_no_clocks(values):
    assert np.isnan(timed(values, "").channels[0].rate_hz)


def test_a_typed_rate_that_contradicts_the_clock_is_used_with_a_warning(tmp_path):
    np.savetxt(path := tmp_path / "a.txt", np.c_[SIGNAL, np.floor(ROWS / 0.401)], "%g", ";")
    with pytest.warns(ResultWarning, match="1000 Hz is used, but the file's time column means 401 Hz.*2.49 times"):
        table("spectrum", open_study(path, rate_hz=1000))
    agreed = read_recording(path, rate_hz=400)
    assert (agreed.channels[0].rate_hz, doubts(agreed)) == (400, "")


def test_a_typed_rate_must_fit_a_clock_of_unknown_unit_in_some_unit(tmp_path):
    np.savetxt(path := tmp_path / "a.txt", np.c_[ROWS / 2, SIGNAL], "%g", ";", header="time;TA", comments="")
    with pytest.raises(MissingRateError):
        read_recording(path)
    assert [bool(doubts(read_recording(path, rate_hz=rate))) for rate in (2000, 2, 1000)] == [False, False, True]


def test_event_times_before_a_unix_clock_count_from_the_first_sample(tmp_path):
    np.savetxt(tmp_path / "a.csv", np.c_[1.7e9 + ROWS / 100, SIGNAL], "%.3f", ",")
    for time in (1.5, 1.7e9 + 1.5):
        (tmp_path / "a_events.csv").write_text(f"time_s,label\n{time},go\n")
        assert [each.time_s for each in read_recording(tmp_path / "a.csv").events] == [1.5]
