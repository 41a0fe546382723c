"""Amplitude measures. Missing samples are left out."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from analysis.methods.percentiles import percentile
from analysis.methods.stretches import blocks, present, runs
from analysis.model import Array

_RISE_FROM = 0.1  # of the way from the floor to the peak
_REST_STEPS = 10  # in which the stretch of rest is moved along by its own length
_SILENT = 1e-9  # of the highest power
_LEVEL_BLOCK_S, _FEWEST_LEVELS = 0.1, 10
_FLOOR_PERCENTILE, _TOP_PERCENTILE = 2, 98
_LEAST_CONTRAST = 4  # of the top to the floor
_REST_TIMES_FLOOR, _REST_OF_TOP = 1.8, 0.04  # rest lies below either
_REST_BLOCKS, _REST_BLOCKS_AT_AN_END = 10, 5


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
    rise = present(rise[np.flatnonzero(~(rise > floor + _RISE_FROM * (rise[-1] - floor)))[-1] :])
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
    step = max(1, length // _REST_STEPS)
    if len(samples) // step < _REST_STEPS:
        return None
    power = np.mean(blocks(samples, step) ** 2, axis=1)
    power[~(power > _SILENT * present(power).max(initial=0))] = np.inf
    totals = np.lib.stride_tricks.sliding_window_view(power, _REST_STEPS).sum(axis=1)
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


@dataclass(frozen=True)
class Activity:
    """How much of a stretch is not rest, and where that begins and ends; all as shares of the stretch."""

    share: float = 1.0
    start: float = 0.0
    end: float = 1.0


def _levels(samples: Array, rate_hz: float) -> tuple[Array, float, float] | None:
    """The RMS of each 100 ms, with the quietest and the loudest; None where no rest stands out."""
    step = max(1, round(_LEVEL_BLOCK_S * rate_hz))
    rows = blocks(samples, step)
    if len(level := present(np.sqrt(np.vecdot(rows, rows) / step))) < _FEWEST_LEVELS:
        return None
    floor, top = percentile(level, _FLOOR_PERCENTILE), percentile(level, _TOP_PERCENTILE)
    return (level, floor, top) if top > _LEAST_CONTRAST * floor else None


def activity(samples: Array, rate_hz: float) -> Activity:
    """Of band-passed EMG. All of it is active where no rest stands out.

    Rest is near the quietest 100 ms or negligible beside the loudest, and lasts a second or reaches an end:
    the pauses of a rhythm such as walking belong to the activity.
    """
    if not (found := _levels(samples, rate_hz)):
        return Activity()
    level, floor, top = found
    starts, ends = runs(level < max(_REST_TIMES_FLOOR * floor, _REST_OF_TOP * top)).T
    lengths, count = ends - starts, len(level)
    rests = lengths >= np.where((starts == 0) | (ends == count), _REST_BLOCKS_AT_AN_END, _REST_BLOCKS)
    before, after = (float(lengths[rests & at_end].sum()) / count for at_end in (starts == 0, ends == count))
    return Activity(1 - float(lengths[rests].sum()) / count, before, 1 - after)


def resting_rms(samples: Array, rate_hz: float) -> float:
    """Of band-passed EMG; NaN where no rest stands out."""
    found = _levels(samples, rate_hz)
    return float(found[1]) if found else np.nan
