"""Correlation of two envelopes during a burst."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from analysis.model import Array


def ideal_band(samples: Array, rate_hz: float, low_hz: float, high_hz: float) -> Array:
    size = fft.next_fast_len(len(samples), real=True)
    frequencies = fft.rfftfreq(size, 1 / rate_hz)
    passed = fft.rfft(samples - samples.mean(), size) * ((frequencies >= low_hz) & (frequencies <= high_hz))
    return fft.irfft(passed, size)[: len(samples)]


def band_envelope(samples: Array, rate_hz: float, low_hz: float, high_hz: float, smooth_hz: float) -> Array:
    """Ideal band-pass, modulus, ideal low-pass, less the mean."""
    return ideal_band(np.abs(ideal_band(samples, rate_hz, low_hz, high_hz)), rate_hz, 0, smooth_hz)


def _unit_length(rows: Array, *, centred: bool) -> Array:
    rows = rows - rows.mean(axis=-1, keepdims=True) if centred else rows
    size = np.linalg.norm(rows, axis=-1, keepdims=True)
    return rows / np.where(size > 0, size, np.inf)


def cross_correlations(firsts: Array, second: Array) -> Array:
    """xcorr / √(Ex·Ey) of each row with `second`, at lags −(n−1) … n−1. At a positive lag the row leads."""
    length = len(second)
    size = fft.next_fast_len(2 * length, real=True)
    whole = fft.irfft(
        fft.rfft(_unit_length(firsts, centred=False), size).conj()
        * fft.rfft(_unit_length(second, centred=False), size),
        size,
    )
    return whole[..., np.arange(1 - length, length)]


def sliding_correlations(first: Array, second: Array, start: int, end: int, longest_lag: int) -> tuple[Array, Array]:
    """The lags, and Pearson r at each, when the first signal slides past the burst, uncut.

    Cutting both to the burst shortens their overlap at every lag but 0, which pulls the maximum there.
    """
    lags = np.arange(max(-longest_lag, end - len(first)), min(longest_lag, start) + 1)
    windows = np.lib.stride_tricks.sliding_window_view(first, end - start)[start - lags]
    return lags, _unit_length(windows, centred=True) @ _unit_length(second[start:end], centred=True)


def sliding_lag(first: Array, second: Array, start: int, end: int, longest_lag: int) -> float:
    lags, correlations = sliding_correlations(first, second, start, end, longest_lag)
    return float(lags[np.argmax(correlations)])


@dataclass(frozen=True)
class BurstCorrelation:
    rho: float
    maximum: float
    lag: int
    surrogate_rho: Array  # of the same burst against the first signal at other times
    surrogate_maximum: Array


def correlate(first: Array, second: Array, start: int, end: int, elsewhere: Array) -> BurstCorrelation:
    """Pearson's ρ and the best cross-correlation of two envelopes in a burst, and with the first taken `elsewhere`."""
    rows = np.lib.stride_tricks.sliding_window_view(first, end - start)[np.r_[start, elsewhere]]
    rho, sizes = (
        _unit_length(rows, centred=True) @ _unit_length(second[start:end], centred=True),
        np.abs(cross_correlations(rows, second[start:end])),
    )
    maxima, lags = sizes.max(axis=1), sizes.argmax(axis=1) - (end - start - 1)
    return BurstCorrelation(rho[0], maxima[0], lags[0], rho[1:], maxima[1:])
