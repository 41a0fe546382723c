"""Peaks of an envelope, and their full width at half maximum."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from analysis.methods.stretches import runs_reaching
from analysis.model import Array


@dataclass(frozen=True)
class Width:
    """In samples. NaN where a crossing is missing: the width is then not measurable."""

    left: float
    right: float
    width: float
    level: float


def find_peaks(envelope: Array, *, k: float, distance: int, skip: int) -> tuple[Array, float]:
    """Indices of local maxima above mean + k·SD, after the first `skip` samples; and that threshold."""
    searched = envelope[skip:]
    if not np.isfinite(searched).any():
        return np.empty(0, int), np.nan
    threshold = float(np.nanmean(searched) + k * np.nanstd(searched))
    found = signal.find_peaks(np.nan_to_num(searched, nan=-np.inf), height=threshold, distance=max(1, distance))[0]
    beside_gap = np.isnan(searched[found - 1] + searched[found + 1])
    return found[~beside_gap] + skip, threshold


def separate_rises(envelope: Array, threshold: float) -> Array:
    """Where each stretch above half the threshold begins, if it goes on to pass it."""
    return runs_reaching(envelope > threshold / 2, envelope > threshold)[:, 0]


def half_width(curve: Array, peak: int, *, from_baseline: bool = False, total: bool = False) -> Width:
    """The full width at half maximum around the index `peak`, in samples: 2.3548 σ for a Gaussian.

    It lies between the interpolated crossings of half the height, which counts from zero or `from_baseline`. With
    `total`, all the time above that level is added up.
    """
    base = float(np.nanmin(curve)) if from_baseline else 0.0
    level = float(base + (curve[peak] - base) / 2)
    outside = np.flatnonzero(~(curve > level))
    before, after = outside[outside < peak], outside[outside > peak]
    if not (curve[peak] > level and len(before) and len(after)):
        return Width(np.nan, np.nan, np.nan, level)

    def crossing(index: Array) -> Array:
        return index + (level - curve[index]) / (curve[index + 1] - curve[index])

    left, right = float(crossing(before[-1])), float(crossing(after[0] - 1))
    if not total:
        return Width(left, right, right - left, level)
    if curve[0] > level or curve[-1] > level or np.isnan(curve).any():
        return Width(left, right, np.nan, level)
    crossings = crossing(np.flatnonzero(np.diff(curve > level)))
    return Width(crossings[0], crossings[-1], float(np.sum(crossings[1::2] - crossings[::2])), level)
