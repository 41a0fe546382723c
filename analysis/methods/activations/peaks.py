"""Peaks of an envelope, and their full width at half maximum."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from analysis.methods.stretches import bridged, masked, runs_reaching
from analysis.model import Array

_NEAR = 2048  # samples: a crossing is sought this close to its peak first
_HELD_PARTS = 8  # a sustained effort is averaged over an eighth of its length
_LOBE_PARTS = 3  # a dip ends its main lobe below a third of its height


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


def _first_not_above(curve: Array, level: float) -> int:
    """The first index at or below `level`, or 0 if there is none."""
    # Look nearby first, since thousands of narrow peaks may each have a window of a minute.
    for length in (_NEAR, len(curve)):
        if at := int(np.argmin(curve[:length] > level)):
            return at
    return 0


def half_width(curve: Array, peak: int, *, from_baseline: bool = False, total: bool = False) -> Width:
    """The full width at half maximum around the index `peak`, in samples: 2.3548 σ for a Gaussian.

    It lies between the interpolated crossings of half the height, which counts from zero or `from_baseline`. With
    `total`, all the time above that level is added up.
    """
    base = float(np.nanmin(curve)) if from_baseline else 0.0
    level = float(base + (curve[peak] - base) / 2)
    before, after = _first_not_above(curve[peak::-1], level), _first_not_above(curve[peak:], level)
    if not (before and after):
        return Width(np.nan, np.nan, np.nan, level)

    def crossing(index: Array) -> Array:
        return index + (level - curve[index]) / (curve[index + 1] - curve[index])

    left, right = float(crossing(np.array(peak - before))), float(crossing(np.array(peak + after - 1)))
    if not total:
        return Width(left, right, right - left, level)
    if curve[0] > level or curve[-1] > level or np.isnan(curve).any():
        return Width(left, right, np.nan, level)
    crossings = crossing(np.flatnonzero(np.diff(curve > level)))
    return Width(crossings[0], crossings[-1], float(np.sum(crossings[1::2] - crossings[::2])), level)


def held_width(curve: Array, own: slice, *, from_baseline: bool = False, total: bool = False) -> Width:
    """`half_width` for a sustained effort that lies in `own`, whose tallest ripple is not its height.

    The curve is averaged over an eighth of the effort's length, which leaves a rectangle's width as it is and widens a
    Gaussian by about 2 %. A dip ends the main lobe only if it falls below a third of the height.
    """
    filled, gaps = bridged(curve)
    # Flanks that rest against an end of the curve keep their crossing.
    size = min((own.stop - own.start) // _HELD_PARTS, 2 * max(own.start, 1), 2 * max(len(curve) - own.stop, 1)) | 1
    calm = masked(ndimage.uniform_filter1d(filled, size), gaps)
    top = ndimage.uniform_filter1d(filled[own], (own.stop - own.start) // _HELD_PARTS | 1)
    base = float(np.nanmin(curve)) if from_baseline else 0.0
    peak, height = own.start + int(np.argmax(top)), top.max() - base
    level = base + height / 2
    lobes = runs_reaching(calm > base + height / _LOBE_PARTS, np.arange(len(curve)) == peak)
    if not len(lobes) or not len(above := lobes[0, 0] + np.flatnonzero(calm[slice(*lobes[0])] > level)):
        return Width(np.nan, np.nan, np.nan, level)
    shaped = np.minimum(calm, base + height)
    if not total:
        shaped[above[0] + 1 : above[-1]] = base + height
    shaped[peak] = base + height
    width = half_width(shaped - base, peak, total=total)
    return Width(width.left, width.right, width.width, level)
