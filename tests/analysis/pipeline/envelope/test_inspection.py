"""Planted truths, spoilt as recordings are: the number is right, or the user is told."""

import numpy as np
import pytest
from scipy import signal as scipy_signal

from analysis import read_recording
from analysis.methods.envelope import moving_rms
from analysis.methods.faults import clipped_share
from analysis.methods.forms import guess_form
from analysis.pipeline.envelope import amplitude
from analysis.pipeline.envelope.conditioning import filtered
from analysis.pipeline.spectrum import spectra
from analysis.simulate.signals import bursts, heartbeats
from tests.support import emg, real, run_of, said, trial

SPANS = [(start, start + 1.2) for start in range(1, 19, 3)]
GOOD, STEADY, TIME = emg(20, spans=SPANS, noise=0.03), emg(20), np.arange(20_000) / 1000
NOISE = np.random.default_rng(5).standard_normal(20_000)
HEART = heartbeats(np.random.default_rng(0), 20_000, 1000)[0]
DRIFT = np.sin(TIME / 3) + 0.3 * np.sin(2 * TIME)
JOLTS = bursts(20_000, 1000, np.array(SPANS)[:, :1] + [0, 0.3], np.ones(6), taper=1)
KNOCKS = bursts(20_000, 1000, np.array(SPANS)[:, :1] + [0, 0.05], np.ones(6), taper=1)


def smoothed(samples, cutoff, order=4):
    return scipy_signal.sosfiltfilt(scipy_signal.butter(order, cutoff, fs=1000, output="sos"), np.abs(samples))


def replaced(start, end, value):
    samples = GOOD.copy()
    samples[start:end] = value
    return samples


def measured(samples, rate=1000, settings=None):
    run, signal = run_of(trial(0.1 * samples, rate), settings)
    row = amplitude.amplitude(run, signal)
    warnings = " ".join(note.text for note in run.notes if note.level == "warning")
    return np.array([row[name] for name in ("rms", "arv", "iemg", "peak", "peak_to_peak")]), warnings


ENVELOPES = {
    "undershooting": (smoothed(emg(20, spans=[(2, 2.3), (9, 9.2)], noise=0.002), 3), 1000),
    "steady sensor": (np.round(400 + 40 * smoothed(STEADY, 3) + 0.7 * NOISE), 1000),
    "steady and rough": (smoothed(STEADY, 25, 2), 1000),
    "sensor on an offset": (np.round(300 + 200 * smoothed(GOOD, 5) + 3 * NOISE), 1000),
    "sensor with hum": (1 + smoothed(GOOD, 5) + 0.05 * np.sin(100 * np.pi * TIME), 1000),
    "moving RMS": (moving_rms(GOOD, 50), 1000),
    "lightly smoothed": (smoothed(STEADY, 40, 2), 1000),
    "steady moving RMS": (moving_rms(STEADY, 100), 1000),
    "at 100 Hz": (smoothed(GOOD, 5)[::10] + 2, 100),
    "steady at 200 Hz": (smoothed(STEADY, 5)[::5] + 2, 200),
    "at 20 Hz": (smoothed(STEADY, 5)[::50] + 2, 20),
    "rectified": (np.abs(STEADY), 1000),
    "half wave": (np.maximum(GOOD, 0), 1000),
}
RAW = {
    "counts": (np.round(512 + 20 * GOOD), 1000),
    "drift": (100 + 30 * DRIFT + GOOD, 1000),
    "steady on a drift": (100 + 30 * DRIFT + STEADY, 1000),
    "one-sided movement": (1 + 20 * JOLTS + 0.3 * GOOD, 1000),
    "heartbeats": (50 + 20 * HEART + STEADY, 1000),
    "heartbeats at rest": (50 + 20 * HEART + 0.1 * NOISE, 1000),
    "hum": (50 + 10 * np.sin(100 * np.pi * TIME) + GOOD, 1000),
    "drift at 200 Hz": ((100 + 10 * DRIFT + GOOD)[::5], 200),
    "steady drift at 500 Hz": ((100 + 10 * DRIFT + STEADY)[::2], 500),
}


@pytest.mark.parametrize("name", ENVELOPES)
def test_an_envelope_keeps_its_level_with_a_remark(name):
    samples, rate = ENVELOPES[name]
    run, signal = run_of(trial(samples, rate, unit=""))
    assert amplitude.size(run, signal)["arv"] == pytest.approx(np.abs(samples).mean())
    assert [(note.level, note.fix) for note in run.notes if note.level != "method"] == [("info", {})]


@pytest.mark.parametrize("name", RAW)
def test_raw_emg_on_an_offset_stays_raw(name):
    assert guess_form(*RAW[name])[0] == "raw"


@pytest.mark.parametrize("file", ["gait/overground.c3d", "signals/eeg_emg_dorsiflexions.mat", "gait/13_muscles.csv"])
def test_real_emg_on_a_drift_is_told_from_its_own_envelope(file):
    for channel in (each for each in read_recording(real(file)).channels if each.kind == "emg"):
        raw, rate = channel.samples - channel.samples.mean(), channel.rate_hz
        drift = raw.std() * (90 + 20 * np.sin(np.arange(len(raw)) / rate / 2))
        assert guess_form(raw + drift, rate)[0] == "raw"
        assert guess_form(moving_rms(np.diff(raw), round(rate / 20)), rate)[0] == "envelope"


def test_an_envelope_is_warned_of_in_a_spectrum_or_if_called_raw():
    run, signal = run_of(trial(smoothed(GOOD, 5)))
    spectra.spectrum_row(run, signal)
    assert "are not those of EMG" in said(run)
    assert "looks like an envelope" in measured(smoothed(GOOD, 5), settings={"bandpass.input": "raw"})[1]


@pytest.mark.parametrize(
    "samples",
    [
        GOOD + 2000,
        GOOD + 100 + 40 * DRIFT,
        GOOD + 5 * JOLTS * np.sin(12 * np.pi * TIME),
        GOOD + 2 * np.sin(120.2 * np.pi * TIME),
        np.round(GOOD * 8) / 8,
    ],
    ids=["offset", "drift", "movement", "hum", "steps"],
)
def test_these_faults_change_nothing(samples):
    found, warnings = measured(samples)
    np.testing.assert_allclose(found, measured(GOOD)[0], rtol=0.03)
    assert not warnings


@pytest.mark.parametrize(
    ("samples", "rate", "words"),
    [
        (GOOD + 8 * HEART, 1000, "Heartbeats"),
        (np.clip(GOOD, -1.5, 1.5), 1000, "clipped"),
        (np.minimum(np.round(GOOD * 100), 200), 1000, "clipped"),
        (np.minimum(smoothed(GOOD, 5), 0.6), 1000, "clipped"),
        (replaced(3000, 3002, 30), 1000, "1 spike(s) tower over the rest, the first at 3.00 s"),
        (GOOD + 40 * KNOCKS, 1000, "movement artefact"),
        (np.round(GOOD / 2), 1000, "one step of the converter"),
        (scipy_signal.decimate(GOOD, 4), 250, "part of the EMG band is lost"),
        (replaced(0, 9000, 0), 1000, "counts as rest"),
    ],
)
def test_these_are_told(samples, rate, words):
    assert words in measured(samples, rate)[1]


def test_drift_is_told_when_the_high_pass_lets_it_through():
    samples = GOOD + 5 * JOLTS * np.sin(12 * np.pi * TIME)
    assert "movement artefact" in measured(samples, settings={"bandpass.low": 1})[1]
    assert not measured(GOOD, settings={"bandpass.low": 1})[1]


@pytest.mark.parametrize("offset", [0, 500])
@pytest.mark.parametrize("held", [False, True])
def test_dropouts_are_left_out(offset, held):
    samples = STEADY + offset
    for start in range(1000, 19_000, 2000):
        samples[start : start + 400] = samples[start] if held else 0
    found, warnings = measured(samples)
    np.testing.assert_allclose(found[:2], measured(STEADY)[0][:2], rtol=0.02)
    assert "still for 3.6 s, in 9 place(s)" in warnings


@pytest.mark.parametrize("noise", [0, 0.3])
@pytest.mark.parametrize("frequency", [5, 30, 100])
def test_the_top_of_a_smooth_wave_is_not_clipping(frequency, noise):
    step = 20 / 2**12  # mV
    wave = 0.7 / step * np.sin(2 * np.pi * frequency * np.arange(20_000) / 40_000) + noise * NOISE
    assert clipped_share(np.round(wave) * step) == 0
    assert clipped_share(np.clip(np.round(wave), -120, 120) * step) == pytest.approx(0.37, abs=0.02)


def test_one_steady_second_of_real_effort_is_muscle_and_one_of_noise_is_not():
    def only_noise(samples, rate):
        run, signal = run_of(trial(samples, rate))
        filtered(run, signal)
        return "no sign of muscle" in said(run)

    (channel,) = read_recording(real("labs/three_efforts.wav")).channels
    rate = round(channel.rate_hz)
    assert not any(only_noise(channel.samples[round(at * rate) :][:rate], rate) for at in (1.6, 2.9, 4.5, 5.5))
    assert all(only_noise(np.random.default_rng(seed).standard_normal(1000), 1000) for seed in range(20))
