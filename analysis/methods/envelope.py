"""Rectifiers and smoothers."""

import numpy as np
from scipy import fft, ndimage, signal

from analysis.model import Array


def rectify(samples: Array, *, half_wave: bool = False) -> Array:
    """The size of each sample, |x|; or with `half_wave`, max(x, 0), which drops the negative half."""
    return np.maximum(samples, 0) if half_wave else np.abs(samples)


def moving_average(samples: Array, length: int, *, causal: bool = False) -> Array:
    """Mean of `length` samples: centred, or ending at each sample."""
    if causal:
        return ndimage.uniform_filter1d(samples, length, mode="constant", origin=(length - 1) // 2)
    return ndimage.uniform_filter1d(samples, length, mode="reflect")


def moving_rms(samples: Array, length: int, *, causal: bool = False) -> Array:
    """At each sample, √mean x² over `length` samples: centred, or ending there if `causal`."""
    return np.sqrt(np.maximum(moving_average(samples**2, length, causal=causal), 0))


def moving_average_gain(frequencies_hz: Array, length: int, rate_hz: float) -> Array:
    """|sin(πfN/fs) / (N sin(πf/fs))|: its side lobes let up to 22 % through."""
    return np.abs(np.sinc(frequencies_hz * length / rate_hz) / np.sinc(frequencies_hz / rate_hz))


def hilbert_magnitude(samples: Array) -> Array:
    """The size of the analytic signal at each sample, √(x² + H{x}²), where H is the Hilbert transform (Gabor 1946)."""
    return np.abs(signal.hilbert(samples, fft.next_fast_len(len(samples)))[: len(samples)])


def highest_mean(envelope: Array, length: int) -> float:
    """The highest mean over `length` consecutive samples, none of them missing."""
    length = max(1, min(length, len(envelope)))
    sums, gaps = (np.r_[0, np.cumsum(values)] for values in (np.nan_to_num(envelope), np.isnan(envelope)))
    whole = gaps[length:] == gaps[:-length]
    return float((sums[length:] - sums[:-length])[whole].max() / length) if whole.any() else np.nan


def _is_folded(samples: Array, rate_hz: float) -> bool:
    """Rectified EMG falls back to one floor all the time, and its fast part is skewed upwards."""
    length = max(10, round(0.05 * rate_hz))
    blocks = samples[: len(samples) // length * length].reshape(-1, length)
    lows, highs = blocks.min(axis=1), blocks.max(axis=1)
    floor, fast = np.median(lows), samples - moving_average(samples, length)
    steady = floor - np.percentile(lows, 1) < 0.05 * (np.percentile(highs, 99) - floor)
    return bool(steady and np.mean(fast**2 * fast) > 0.5 * np.mean(fast**2) ** 1.5)


def _is_slow(samples: Array, rate_hz: float) -> bool:
    """Whether the power lies below the EMG band, with no EMG in it, as there would be on top of a drift."""
    length = round(rate_hz / 4)
    if len(samples) < 2 * length:
        return bool(np.diff(samples).std() * rate_hz / (2 * np.pi) < 15 * samples.std())
    frames = np.lib.stride_tricks.sliding_window_view(samples, length)[:: length // 2]
    frequencies, power = signal.periodogram(frames, rate_hz, "hann", detrend="linear")

    def band(low_hz: float, high_hz: float) -> Array:
        return power[:, (frequencies >= low_hz) & (frequencies <= high_hz)]

    fast = band(20, rate_hz).sum(axis=1) * frequencies[1]
    faster = band(36, rate_hz).sum(axis=1) * frequencies[1]  # beyond the ripple of a light smoother
    if faster.mean() > 0.35 * samples.var():
        return False
    # An envelope's spectrum only falls, to the flat noise of its sensor. Medians see past heartbeats and hum.
    middle = band(min(55, 0.3 * rate_hz), 130)
    for average in (np.mean, np.median):
        level = np.median(average(middle, axis=0))
        dip = min(average(band(low, low + 8)) for low in (16, 24, 32))
        humped = rate_hz >= 700 and level > 3 * np.median(average(band(290, 350), axis=0))
        if level > (0.6 if humped else 1.2 + 4 / np.sqrt(len(frames))) * dip:
            return False
    if np.percentile(samples, 5) < 0.1 * samples.max():  # it rests on zero, as no drift does
        return True
    quiet, loud = fast <= np.percentile(fast, 25), fast >= np.percentile(fast, 90)
    ripple, levels = np.median(fast[loud]), frames.mean(axis=1)
    if ripple <= 4 * np.median(fast[quiet]):  # a sensor's noise has no bursts
        return True
    # Raw bursts are mostly fast; heartbeats are not, but leave the level where it was.
    mostly_fast = np.median(faster[loud]) > 0.7 * np.median(band(0, 19.9)[loud].sum(axis=1)) * frequencies[1]
    spiky = ripple > max(16 * np.median(fast[quiet]), 0.002 * samples.var())
    flat = np.median(levels[loud]) - np.median(levels[quiet]) < np.sqrt(ripple)
    return not (mostly_fast or (spiky and flat))


def is_rectified(samples: Array, rate_hz: float) -> bool:
    """Whether gap-free samples are already rectified or an envelope, judged by where their power lies.

    Both are positive, but for a filter's undershoot. So are raw ADC counts, which have their power in the EMG band,
    or the spectrum or the bursts of EMG there on top of a drift.
    """
    if len(samples) < max(10, rate_hz / 10):
        return False
    some = samples[:: len(samples) // 20_000 + 1]
    if np.minimum(some, 0).sum() < -0.15 * some.sum() or samples.min() == samples.max():
        return False
    if rate_hz < 90:  # there is no EMG band to look in
        return True
    if len(samples) > (length := round(60 * rate_hz)):  # the liveliest minute, as the first may be all rest
        samples = max((samples[at : at + length] for at in range(0, len(samples) - length // 2, length)), key=np.var)
    return _is_folded(samples, rate_hz) or _is_slow(samples, rate_hz)
