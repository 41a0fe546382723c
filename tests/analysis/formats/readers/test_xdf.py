"""What XDF's time stamps and clock offsets say, in files written chunk by chunk."""

import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.formats.readers import xdf
from analysis.formats.readers.xdf.clocks import clock_of

TIMES = 1000 + np.arange(10_000) / 500


def chunk(tag, body):
    return struct.pack("<BIH", 4, len(body) + 2, tag) + body


def stream(number, name, kind, hz, stamps, values, offset_s=0.0):
    own = struct.pack("<I", number)
    fields = {"name": name, "type": kind, "channel_count": 1, "nominal_srate": hz, "channel_format": "double64"}
    header = "<info>" + "".join(f"<{key}>{value}</{key}>" for key, value in fields.items()) + "</info>"
    rows = b"".join(
        struct.pack("<Bdd", 8, stamp - offset_s, value) for stamp, value in zip(stamps, values, strict=True)
    )
    offsets = (chunk(4, own + struct.pack("<dd", time - offset_s, offset_s)) for time in (1000, 1005, 1010))
    samples = chunk(3, own + struct.pack("<BI", 4, len(stamps)) + rows)
    return chunk(2, own + header.encode()) + samples + b"".join(offsets) + chunk(6, own + b"<info><a>1</a></info>")


@pytest.fixture
def read(tmp_path):
    def run(*streams):
        body = b"".join(stream(number, *each) for number, each in enumerate(streams, 1))
        (tmp_path / "a.xdf").write_bytes(b"XDF:" + chunk(1, b"<info><version>1.0</version></info>") + body)
        return xdf.read(tmp_path / "a.xdf")[0]

    return run


def wave(times):
    return np.sin(2 * np.pi * 97 * times)


def test_time_stamps_put_a_drifting_stream_on_the_clock_of_the_emg(read):
    fast = 1000 + np.arange(10_000) / 500.25
    eeg, emg = read(("Cz", "EEG", 500, TIMES, wave(TIMES)), ("TA", "EMG", 500, fast, wave(fast))).channels
    np.testing.assert_array_equal(emg.samples, wave(fast))
    np.testing.assert_allclose(eeg.samples[20:9980], emg.samples[20:9980], atol=2e-3)


def test_time_stamps_make_a_dropout_a_gap_and_keep_what_follows_in_place(read):
    kept = np.delete(TIMES, np.s_[1000:1250])
    recording = read(("TA", "EMG", 500, kept, wave(kept)), ("M", "Markers", 0, [1015], [7]))
    samples = recording.channels[0].samples
    assert list(np.flatnonzero(np.isnan(samples))) == list(range(1000, 1250))
    np.testing.assert_array_equal(samples[1250:], wave(TIMES[1250:]))
    assert (recording.events[0].time_s, "lost 0.5 s" in recording.notes[0]) == (15, True)


def test_clock_offsets_and_a_late_start_keep_streams_in_step(read):
    late = TIMES[500:]
    recording = read(("Cz", "EEG", 500, TIMES, wave(TIMES)), ("TA", "EMG", 500, late, wave(late), 123.4))
    eeg, emg = (each.samples for each in recording.channels)
    assert (np.isnan(emg).sum(), recording.notes) == (500, ())
    np.testing.assert_array_equal(emg[500:], eeg[500:])


def test_a_long_pause_is_cut_out_with_a_warning_and_events_follow(read):
    stamps = TIMES + 600 * (TIMES >= 1010)
    recording = read(("TA", "EMG", 500, stamps, wave(TIMES)), ("M", "Markers", 0, [1615], [7]))
    assert (len(recording.channels[0].samples), recording.events[0].time_s) == (10_000, 15)
    assert "pause of 600 s at 10 s" in recording.notes[0]


@pytest.mark.parametrize("nominal", [0, 1000], ids=["irregular", "wrong"])
def test_a_nominal_srate_that_is_absent_or_wrong_yields_to_the_stamps(read, nominal):
    recording = read(("TA", "EMG", nominal, TIMES, np.rint(100 * wave(TIMES))))
    assert (recording.channels[0].rate_hz, recording.events, "500 Hz" in recording.notes[0]) == (500, (), True)


def test_an_irregular_stream_is_not_left_out_without_a_word(read):
    recording = read(("TA", "EMG", 500, TIMES, wave(TIMES)), ("Gaze", "", 0, [1001, 1007], [0.5, 0.7]))
    assert recording.notes == ("“Gaze” has no steady rate, and was left out.",)


@given(st.integers(0, 99), st.sampled_from([1, 10, 32]), st.floats(0, 0.02), st.sampled_from([0, 100, 2000]))
def test_jitter_is_no_loss_and_a_loss_is_no_jitter(seed, packet, jitter_s, lost):
    delays = np.repeat(np.random.default_rng(seed).uniform(0, jitter_s, 16_000 // packet), packet)
    clock = clock_of(np.delete(np.arange(16_000) / 500.2 + delays, np.s_[4800 : 4800 + lost]), 500)
    assert 1 / clock.period_s == pytest.approx(500.2, rel=5e-4)
    assert list(clock.firsts[1:]) == [4800] * bool(lost)
    assert clock.lost_s.sum() == pytest.approx(lost / 500.2, abs=0.006)


@pytest.mark.parametrize("pace", ["changing", "random"])
def test_a_stream_of_uneven_pace_is_taken_at_its_time_stamps(read, pace):
    steps = (
        np.r_[[0.04] * 250, [0.01] * 1000] if pace == "changing" else np.random.default_rng(0).exponential(0.02, 990)
    )
    stamps = 1000 + np.r_[0, np.cumsum(steps)]
    recording = read(("TA", "EMG", 500, TIMES, wave(TIMES)), ("grip force", "Force", 0, stamps, 10 * (stamps - 1000)))
    force = recording.channels[1]
    np.testing.assert_allclose(force.samples[9:-9], 10 * np.arange(len(force.samples))[9:-9] / force.rate_hz, atol=0.1)
    assert recording.notes[0].is_a(xdf.UNEVEN)


def test_packets_of_a_stream_that_states_no_rate_are_not_resampled(read):
    late = np.repeat(TIMES[24::25] + np.random.default_rng(0).uniform(0, 0.02, 400), 25)
    np.testing.assert_array_equal(read(("TA", "EMG", 0, late, wave(TIMES))).channels[0].samples, wave(TIMES))
