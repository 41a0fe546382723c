"""Simulated recordings that are spoilt as real ones are, each with its true bursts, for trying detectors on."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy import ndimage

from analysis.model import Array
from analysis.simulate.signals import burst_times, bursts, carrier

RATE = 1000.0
Rng = np.random.Generator


@dataclass(frozen=True)
class Scene:
    samples: Array
    bursts_s: Array
    within_s: float  # how near the median onset must be
    rate_hz: float = RATE
    settings: dict[str, object] = field(default_factory=dict)


def _level(spans_s: Array, taper: float = 0.1, heights: Array | None = None, after_s: float = 1.5) -> Array:
    heights = np.ones(len(spans_s)) if heights is None else heights
    return bursts(round((spans_s[-1, 1] + after_s) * RATE), RATE, spans_s, heights, taper)


def _emg(rng: Rng, level: Array, snr_db: float) -> Array:
    return level * carrier(rng, len(level), RATE) + 10 ** (-snr_db / 20) * rng.standard_normal(len(level))


def _wander(rng: Rng, length: int, over_s: float) -> Array:
    """Slow noise of unit variance."""
    slow = ndimage.gaussian_filter1d(rng.standard_normal(length // 50 + 2), over_s * RATE / 50)
    return np.interp(np.arange(length) / 50, np.arange(len(slow)), (slow - slow.mean()) / slow.std())


def restless(rng: Rng) -> Scene:
    truth = burst_times(rng, 10, (1.5, 2.5), (1.5, 3))
    level = _level(truth, heights=rng.uniform(0.7, 1.3, 10))
    return Scene(_emg(rng, level + 0.02 * np.exp(0.6 * _wander(rng, len(level), 0.4)), 40), truth, 0.05)


def twitches(rng: Rng) -> Scene:
    truth = burst_times(rng, 6, (3, 5), (2.5, 4))
    level = _level(truth, 0.04, after_s=2.5)
    starts = np.r_[truth[:, 1] + rng.uniform(0.3, 1.5, 6), truth[:, 0] - rng.uniform(0.6, 1, 6)]
    spans = np.column_stack([starts, starts + rng.uniform(0.08, 0.35, 12)])
    return Scene(_emg(rng, level + bursts(len(level), RATE, spans, rng.uniform(0.08, 0.35, 12)), 34), truth, 0.02)


def faltering(rng: Rng) -> Scene:
    """Holds that each let go for a moment."""
    truth = burst_times(rng, 6, (4, 6), (2.5, 4))
    level, starts = _level(truth, 0.03), truth[:, 0] + rng.uniform(1, 3, 6)
    breaks = bursts(len(level), RATE, np.column_stack([starts, starts + 0.18]), np.ones(6))
    return Scene(_emg(rng, level * (1 - breaks), 26), truth, 0.02)


def abrupt(rng: Rng, snr_db: float = 46, hum: float = 0, taper: float = 1e-3) -> Scene:
    truth = burst_times(rng, 8, (2, 2), (1.5, 2.5))
    samples = _emg(rng, _level(truth, taper), snr_db)
    samples += hum * np.sin(2 * np.pi * 50 * np.arange(len(samples)) / RATE + rng.uniform(0, 6))
    return Scene(samples, truth, 0.02, settings={"notch.mains": "50"} if hum else {})


def m_waves(rng: Rng, snr_db: float = 50) -> Scene:
    starts = np.arange(1, 9)
    samples = 10 ** (-snr_db / 20) * rng.standard_normal(10_000)
    samples[starts[:, None] * 1000 + np.arange(20)] += np.sin(2 * np.pi * np.arange(20) / 20)
    return Scene(samples, np.column_stack([starts, starts + 0.02]), 0.02)


def tremor(rng: Rng, hertz: float, snr_db: float = 20) -> Scene:
    starts = 1 + np.arange(10 * hertz) / hertz
    truth = np.column_stack([starts, starts + 0.1])
    return Scene(_emg(rng, _level(truth), snr_db), truth, 0.02)


def long_hold(rng: Rng, snr_db: float = 26) -> Scene:
    truth = np.array([[0.5, 59.5]])
    level = _level(truth, 0.001, after_s=0.5)
    return Scene(_emg(rng, level * (1 + 0.1 * _wander(rng, len(level), 1)), snr_db), truth, 0.03)


def weak_beside_strong(rng: Rng) -> Scene:
    truth = burst_times(rng, 10, (0.7, 1.2), (0.4, 1))
    return Scene(_emg(rng, _level(truth, heights=np.tile([20, 1], 5)), 14), truth, 0.02)


def sensor(rng: Rng, rate_hz: float, offset: float = 0) -> Scene:
    """Ten curls on an RMS trace whose baseline wanders."""
    truth = burst_times(rng, 10, (1.5, 2.5), (1, 2.5))
    level = _level(truth, 0.4, rng.uniform(0.6, 1.2, 10))
    samples = _emg(rng, level + 0.08 * np.exp(0.45 * _wander(rng, len(level), 0.7)), 40)
    trace = np.sqrt(ndimage.uniform_filter1d(samples**2, 100))[:: round(RATE / rate_hz)]
    return Scene(trace + offset, truth, 0.15, rate_hz, {"bandpass.input": "rectified"} if offset else {})


SCENES: dict[str, Callable[[Rng], Scene]] = {
    "restless baseline": restless,
    "twitches between holds": twitches,
    "faltering holds": faltering,
    "weak beside 20 times stronger": weak_beside_strong,
    "abrupt at 46 dB": abrupt,
    "hum and notch, 26 dB": partial(abrupt, snr_db=26, hum=0.3),
    "hum and notch, 46 dB": partial(abrupt, hum=1),
    "M waves of 20 ms": m_waves,
    "tremor at 5 Hz": partial(tremor, hertz=5),
    "tremor at 6 Hz": partial(tremor, hertz=6),
    "hold of 59 s": long_hold,
    "RMS trace at 1000 Hz": partial(sensor, rate_hz=1000),
    "RMS trace at 10 Hz": partial(sensor, rate_hz=10),
    "envelope sensor on an offset, 50 Hz": partial(sensor, rate_hz=50, offset=3),
}
