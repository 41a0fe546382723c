"""Planted raw EMG and planted envelopes, as cheap sensors and converters spoil them."""

import numpy as np
import pytest
from scipy import signal

from analysis.methods.forms import guess_form
from analysis.simulate.signals import bursts, carrier, heartbeats

FINE_HZ = 4000
RATES = (20, 40, 100, 200, 250, 400, 500, 1000, 2000)


def muscle(rng):
    """Bursts at 4 kHz, which a slow converter samples without any filter."""
    length, period = round(rng.uniform(10, 25) * FINE_HZ), rng.uniform(1.5, 4)
    starts = np.arange(rng.uniform(0.3, 1), length / FINE_HZ - period, period)
    spans = np.c_[starts, starts + period * rng.uniform(0.3, 0.65)]
    level = bursts(length, FINE_HZ, spans, rng.uniform(0.5, 1, len(starts)))
    return (level + rng.uniform(0.01, 0.12)) * carrier(rng, length, FINE_HZ), np.arange(length) / FINE_HZ


def smoothed(samples, seconds):
    step = 1 / (seconds * FINE_HZ)
    return signal.lfilter([step], [1, step - 1], np.abs(samples))


def peak_held(samples, seconds):
    """A diode and a capacitor: it rises at once, and falls slowly."""
    decay = np.arange(len(samples)) / (seconds * FINE_HZ)
    return np.exp(np.maximum.accumulate(np.log(np.abs(samples) + 1e-9) + decay) - decay)


def mains(time):
    return np.sin(2 * np.pi * 50.07 * time) + 0.5 * np.sin(2 * np.pi * 100.14 * time)


RAW = {
    "counts": lambda x, t, rng: 512 + rng.uniform(10, 120) * x,
    "clipped": lambda x, t, rng: 512 + rng.uniform(300, 900) * x,
    "off centre": lambda x, t, rng: 300 + rng.uniform(80, 200) * x,
    "hum": lambda x, t, rng: 512 + 60 * x + rng.uniform(5, 25) * mains(t),
    "narrow band": lambda x, t, rng: 512 + 400 * signal.sosfilt(signal.butter(2, 25, fs=FINE_HZ, output="sos"), x),
    "heartbeats": lambda x, t, rng: 512 + 40 * x + 100 * heartbeats(rng, len(x), FINE_HZ)[0],
    "dropouts": lambda x, t, rng: (512 + 80 * x) * (t % 7 < 6.7),
}
ENVELOPES = {
    "smoothed": lambda x, t, rng: rng.uniform(0, 200) + 700 * smoothed(x, rng.uniform(0.02, 0.2)),
    "rectified": lambda x, t, rng: 250 * np.abs(x),
    "saturating": lambda x, t, rng: 30 + rng.uniform(2000, 5000) * smoothed(x, rng.uniform(0.02, 0.1)),
    "peak held": lambda x, t, rng: rng.uniform(200, 1500) * peak_held(x, rng.uniform(0.04, 0.2)),
    "ripple": lambda x, t, rng: (60 + 900 * smoothed(x, 0.08)) * (1 + rng.uniform(0.05, 0.25) * mains(t)),
    "hum": lambda x, t, rng: 150 + 700 * smoothed(x, 0.08) + rng.uniform(5, 40) * mains(t),
    "high offset": lambda x, t, rng: 600 + 300 * smoothed(x, 0.08),
}


def guesses(spoil, repeats=2):
    rng = np.random.default_rng(1)
    for rate in RATES * repeats:
        counts = spoil(*muscle(rng), rng)[:: FINE_HZ // rate]
        noise = rng.uniform(0, 2) * rng.standard_normal(len(counts)) * (counts != 0)
        yield rate, *guess_form(np.clip(np.round(counts + noise), 0, 1023), rate)


@pytest.mark.parametrize(
    ("truth", "name"), [*(("raw", name) for name in RAW), *(("envelope", each) for each in ENVELOPES)]
)
def test_the_form_is_right_or_in_doubt_and_seldom_in_doubt(truth, name):
    found = list(guesses((RAW if truth == "raw" else ENVELOPES)[name]))
    assert [rate for rate, form, in_doubt in found if form != truth and not in_doubt] == []
    assert sum(in_doubt for *_, in_doubt in found) <= 3


def test_a_level_with_noise_at_a_low_rate_may_be_either():
    assert guess_form(512 + 20 * np.random.default_rng(0).standard_normal(1000), 50) == ("envelope", True)


@pytest.mark.parametrize("samples", [[], [1, 2], np.zeros(500), np.full(500, 3), np.full(500, np.nan)])
def test_what_holds_no_signal_is_raw(samples):
    assert guess_form(np.array(samples, float), 1000) == ("raw", False)
