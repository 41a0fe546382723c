"""Amplitude measures. Missing samples are left out."""

import numpy as np
from scipy import signal

from analysis.methods.stretches import present, runs
from analysis.model import Array


def rms(samples: Array) -> float:
    """The root mean square of band-passed samples, √mean x², in their own unit; NaN if there are none."""
    samples = present(samples)
    return float(np.sqrt(np.vdot(samples, samples) / samples.size)) if samples.size else np.nan


def area(envelope: Array, rate_hz: float) -> float:
    """Integrated EMG: the area under an envelope by the trapezoidal rule, Σ (y[n] + y[n+1]) / 2 / rate, in unit·s."""
    return float(present(envelope[1:] + envelope[:-1]).sum() / 2 / rate_hz)


def rise_slope(envelope: Array, rate_hz: float) -> float:
    """Least-squares slope, in unit/s, of the rise to the peak from where it last left the lowest tenth."""
    if not np.isfinite(envelope).any():
        return np.nan
    rise = envelope[: int(np.nanargmax(envelope)) + 1]
    floor = np.fmin.reduce(rise)
    rise = present(rise[np.flatnonzero(~(rise > floor + 0.1 * (rise[-1] - floor)))[-1] :])
    if len(rise) < 3:
        return np.nan
    time = (np.arange(len(rise)) - (len(rise) - 1) / 2) / rate_hz
    return float(time @ rise / (time @ time))


def kurtosis(samples: Array) -> float:
    """Pearson's kurtosis of the samples, mean (x − x̄)⁴ / variance²: 3 for a Gaussian, more for a spiky signal."""
    squares = (samples - samples.mean()) ** 2
    return float(np.mean(squares**2) / squares.mean() ** 2) if squares.any() else np.nan


def quietest(samples: Array, length: int) -> tuple[int, int] | None:
    """The stretch of `length` samples with the least power. Gaps and digital silence do not count as rest."""
    step = max(1, length // 10)
    count = len(samples) // step
    if count < 10:
        return None
    power = np.mean(samples[: count * step].reshape(count, step) ** 2, axis=1)
    power[~(power > 1e-9 * present(power).max(initial=0))] = np.inf
    totals = np.lib.stride_tricks.sliding_window_view(power, 10).sum(axis=1)
    start = int(totals.argmin()) * step
    return (start, min(start + length, len(samples))) if np.isfinite(totals.min()) else None


def variance_ratio(repetitions: Array) -> float:
    """How repeatable curves are, from one repetition to a row: 0 if they are identical, about 1 if unrelated.

    VR = [ΣΣ(y − ȳ_t)² / (T(N − 1))] / [ΣΣ(y − ȳ)² / (TN − 1)] for N curves of T points (Hershler and Milner 1978).
    """
    repetitions = repetitions[:, np.isfinite(repetitions).all(axis=0)]
    if len(repetitions) < 2 or not repetitions.size or not np.ptp(repetitions):
        return np.nan
    return float(repetitions.var(axis=0, ddof=1).mean() / repetitions.var(ddof=1))


def cross_correlation(first: Array, second: Array, max_lag: int) -> tuple[Array, Array]:
    """Lags, and Σ x[n]·y[n + lag] / √(Ex·Ey). A positive lag means that the first signal leads."""
    first, second = (np.nan_to_num(values - np.nanmean(values)) for values in (first, second))
    lags = signal.correlation_lags(len(second), len(first))
    near = np.abs(lags) <= max_lag
    energy = np.sqrt(np.sum(first**2) * np.sum(second**2))
    return lags[near], signal.correlate(second, first, method="fft")[near] / (energy or np.nan)


def active_share(samples: Array, rate_hz: float) -> float:
    """The share of band-passed EMG that is not rest; 1 where no rest stands out.

    Rest is under a fifth of the way from the quietest 100 ms to the loudest, and lasts a second or reaches an end:
    the pauses of a rhythm such as walking belong to the activity.
    """
    step = max(1, round(0.1 * rate_hz))
    blocks = samples[: len(samples) // step * step].reshape(-1, step)
    if len(level := present(np.sqrt(np.einsum("ij,ij->i", blocks, blocks) / step))) < 10:
        return 1.0
    floor, top = np.percentile(level, [2, 98])
    quiet = runs(level < floor + 0.2 * (top - floor))
    length = quiet[:, 1] - quiet[:, 0]
    rests = (length >= 10) | ((length >= 5) & ((quiet[:, 0] == 0) | (quiet[:, 1] == len(level))))
    return 1 - float(length[rests].sum()) / len(level) if top > 4 * floor else 1.0
