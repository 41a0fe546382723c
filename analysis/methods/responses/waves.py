"""The waves that a set of sweeps has in common, from which their windows follow."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage, signal

from analysis.methods import stretches
from analysis.model import Array

STEP_MS = 0.25
TIME_MS = np.arange(2, 120, STEP_MS)  # of a profile
FEWEST_TO_TRIM = 4  # of so many sweeps, one alone makes no wave
_RECTIFIED_MEAN, _RECTIFIED_SD = 0.8, 0.6  # of normal noise with an SD of 1
_SURE_SD, _EDGE_SD = 7, 3  # a wave reaches the first, and lasts while it is over the second
_SMALLEST = 0.025  # of the largest wave
_EDGE = 0.03  # of its own height
_CROSSING_MS = 5  # a wave passes through zero in less than this
_VALLEY = 0.25  # between two waves, the profile falls to this share of the lower one
_LATEST_START_MS = 90
_ARTEFACT_PEAK_MS = 2.5


@dataclass(frozen=True)
class Wave:
    start_ms: float
    end_ms: float
    is_artefact: bool = False  # it only falls, from the stimulus on


def trimmed_mean(rows: Array) -> Array:
    """The mean of rectified rows without the largest at each time, so that one blip makes no wave."""
    known, sizes = np.isfinite(rows).sum(axis=0), np.nan_to_num(np.abs(rows))
    trimmed = known >= FEWEST_TO_TRIM
    return (sizes.sum(axis=0) - trimmed * sizes.max(axis=0)) / np.maximum(known - trimmed, 1)


def profile(time_ms: Array, rows: Array, noise: float) -> Array:
    """How far the mean rectified sweep stands above its noise at each of `TIME_MS`; 0 where it does not."""
    if not len(time_ms):
        return np.zeros(len(TIME_MS))
    above = np.interp(TIME_MS, time_ms, trimmed_mean(rows), 0, 0) - _RECTIFIED_MEAN * noise
    error = _RECTIFIED_SD * noise / np.sqrt(len(rows))
    sure = stretches.runs_reaching(above > _EDGE_SD * error, above > _SURE_SD * error)
    return np.where(stretches.mask_of(sure, len(above)), above, 0)


def waves_in(heights: Array) -> list[Wave]:
    """The humps of a profile that a deep valley parts, in order."""
    outline = np.pad(ndimage.maximum_filter1d(heights, round(_CROSSING_MS / STEP_MS)), 1)
    peaks, found = signal.find_peaks(outline, height=_SMALLEST * outline.max(), prominence=0)
    tops: list[int] = []
    for peak in peaks[found["prominences"] >= (1 - _VALLEY) * found["peak_heights"]]:
        if not tops or outline[tops[-1] : peak].min() <= _VALLEY * outline[peak]:  # equal tops both count as prominent
            tops.append(peak)
    valleys = [left + int(outline[left:right].argmin()) - 1 for left, right in pairwise(tops)]
    waves = []
    for first, last in pairwise([0, *valleys, len(heights)] if tops else []):
        own, time = heights[first:last], TIME_MS[first:last]
        # A wave that rides on another's tail begins where it rises above that.
        floor = own[: own.argmax() + 1].min() if first else 0
        start = time[np.argmax((own >= floor + _EDGE * own.max()) & (time >= time[own[: own.argmax() + 1].argmin()]))]
        start = start if first else time[np.argmax(own >= _EDGE * own.max())]
        end = time[np.flatnonzero(own >= _EDGE * own.max())[-1]]
        waves.append(Wave(float(start), float(end), bool(time[own.argmax()] <= _ARTEFACT_PEAK_MS)))
    return [wave for wave in waves if wave.start_ms <= _LATEST_START_MS]
