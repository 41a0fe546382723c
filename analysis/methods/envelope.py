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
