"""Building blocks of simulated recordings."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from analysis.methods.spectrum import median_frequency
from analysis.model import Array


def emg_spectrum(frequencies_hz: Array, stretch: float = 1.0) -> Array:
    """Shwedyk's model, f² / ((f² + 60²)(f² + 120²)²), with the frequency axis scaled by `stretch`."""
    squared = (frequencies_hz / stretch) ** 2
    return squared / ((squared + 60**2) * (squared + 120**2) ** 2)


def shaped_noise(rng: np.random.Generator, length: int, power: Array) -> Array:
    """Gaussian noise of unit variance, with `power` given on the bins of `frequencies(length, rate)`."""
    bins = rng.standard_normal(2 * len(power)).view(complex) * np.sqrt(power)
    noise = fft.irfft(bins, fft.next_fast_len(length, real=True))[:length]
    return noise / noise.std()


def frequencies(length: int, rate_hz: float) -> Array:
    return fft.rfftfreq(fft.next_fast_len(length, real=True), 1 / rate_hz)


def carrier(rng: np.random.Generator, length: int, rate_hz: float, stretch: float = 1.0) -> Array:
    """The interference pattern of a steady contraction, at unit variance."""
    return shaped_noise(rng, length, emg_spectrum(frequencies(length, rate_hz), stretch))


def sliding_carrier(rng: np.random.Generator, medians_hz: Array, rate_hz: float) -> Array:
    """Unit-variance EMG with the given MDF in 20–450 Hz at each sample: half-second blocks, cross-faded."""
    half = round(rate_hz / 4)
    count = len(medians_hz) // half + 2
    bins, stretches = fft.rfftfreq(2 * half, 1 / rate_hz), np.linspace(0.3, 1.5, 40)
    medians = median_frequency(bins, emg_spectrum(bins / stretches[:, None]) * ((bins > 20) & (bins < 450)))
    wanted = medians_hz[np.minimum(np.arange(count) * half, len(medians_hz) - 1)]
    power = emg_spectrum(bins / np.interp(wanted, medians, stretches)[:, None])
    blocks = fft.irfft(
        fft.rfft(rng.standard_normal((count, 2 * half))) * np.sqrt(power / power.mean(axis=1, keepdims=True))
    )
    blocks *= np.sin(np.pi * (np.arange(2 * half) + 0.5) / (2 * half))
    return (blocks[:-1, half:] + blocks[1:, :half]).ravel()[: len(medians_hz)]


def bursts(length: int, rate_hz: float, spans_s: Array, heights: Sequence[float] | Array, taper: float = 0.1) -> Array:
    """An activation of Tukey-edged bursts; `taper` is the share of each that its two edges take."""
    activation = np.zeros(length)
    for (start, end), height in zip(spans_s, heights, strict=True):
        index = np.arange(max(0, int(np.ceil(start * rate_hz))), min(length, int(end * rate_hz) + 1))
        inward = np.minimum(index / rate_hz - start, end - index / rate_hz) / ((end - start) * taper / 2)
        activation[index] += height * np.sin(np.pi / 2 * np.clip(inward, 0, 1)) ** 2
    return activation


def burst_times(
    rng: np.random.Generator, count: int, lengths_s: tuple[float, float], pauses_s: tuple[float, float]
) -> Array:
    steps = np.column_stack([rng.uniform(*pauses_s, count), rng.uniform(*lengths_s, count)])
    return np.cumsum(steps).reshape(-1, 2)


def heartbeats(rng: np.random.Generator, length: int, rate_hz: float, per_minute: float = 72) -> tuple[Array, Array]:
    """An ECG with R waves of height 1, and their times."""
    count = int(length / rate_hz * per_minute / 60 * 1.2) + 2
    times = np.cumsum(60 / per_minute * rng.normal(1, 0.03, count)) - 0.4
    times = times[times < length / rate_hz - 0.05]
    offsets = np.arange(round(-0.25 * rate_hz), round(0.4 * rate_hz))
    waves = ((-0.16, 0.025, 0.1), (-0.025, 0.008, -0.15), (0, 0.009, 1), (0.025, 0.009, -0.35), (0.24, 0.045, 0.25))
    beat = sum(height * np.exp(-0.5 * ((offsets / rate_hz - at) / width) ** 2) for at, width, height in waves)
    ecg = np.zeros(length + 2 * len(offsets))
    for time in times:
        ecg[round(time * rate_hz) + offsets + len(offsets)] += beat
    return ecg[len(offsets) : -len(offsets)], times
