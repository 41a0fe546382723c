"""Foot contacts from a foot switch or a force plate."""

import numpy as np
from scipy import ndimage, signal

from analysis.methods import stretches
from analysis.model import Array

PHASES = ("Heel contact", "Flat foot", "Push-off", "Swing")
HEEL, FLAT, PUSH, SWING = range(4)
_SHORTEST_S = 0.15  # of a swing or a stance
_LEAST_PLATEAU = 0.008  # the share of the samples that a level of the switch must hold
_SWING_SHARE = 0.39  # of a cycle, in walking
_HEEL_UNTIL, _PUSH_FROM = 0.2, 0.68  # of the stance
_SPIKE_S = 0.01
_LEAST_STEP_SDS = 30  # of an unloaded plate's noise
_CONTACT_SHARE, _FULL_STEP_SHARE = 0.03, 0.4  # of the largest force


def _plateaus(samples: Array) -> Array:
    """The levels at which the switch rests: the peaks of its smoothed histogram."""
    low, high = np.percentile(samples, [0.5, 99.5])
    counts, edges = np.histogram(np.clip(samples, low, high), 100)
    held = np.convolve(np.pad(counts, 2), np.ones(3), "same")
    found = signal.find_peaks(held, distance=5, prominence=_LEAST_PLATEAU * len(samples))[0]
    return edges[0] + (found - 1.5) * (edges[1] - edges[0])


def _debounced(on: Array, rate_hz: float) -> Array:
    return stretches.at_least(stretches.merged(stretches.runs(on), _SHORTEST_S * rate_hz), _SHORTEST_S * rate_hz)


def quantize(samples: Array, rate_hz: float, *, median_s: float, swing: str = "auto") -> tuple[Array, bool]:
    """The phase at each sample, and whether the polarity is in doubt. Two levels give flat foot and swing.

    Devices code their switches differently, so each plateau is named by when in stance it occurs.
    """
    smooth = ndimage.median_filter(stretches.bridged(samples)[0], int(median_s * rate_hz) | 1, mode="nearest")
    levels = _plateaus(smooth)
    if len(levels) < 2:
        return np.full(len(samples), SWING), False
    nearest = np.searchsorted((levels[1:] + levels[:-1]) / 2, smooth)
    shares = np.bincount(nearest, minlength=len(levels)) / len(nearest)
    doubtful = swing == "auto" and len(levels) == 2 and shares[0] > 0.5  # inverted, or else a run
    if swing == "auto":  # in walking, swing is the end level that lasts about 40 % of the time
        swing = "lowest" if abs(shares[0] - _SWING_SHARE) <= abs(shares[-1] - _SWING_SHARE) else "highest"
    stances = _debounced(nearest != (0 if swing == "lowest" else len(levels) - 1), rate_hz)
    progress = np.full(len(samples), np.nan)
    for start, end in stances:
        progress[start:end] = np.linspace(0, 1, end - start)
    in_stance = np.isfinite(progress)
    counts = np.bincount(nearest[in_stance], minlength=len(levels))
    mean_progress = np.bincount(nearest[in_stance], progress[in_stance], len(levels)) / np.maximum(counts, 1)
    names = np.full(len(levels), FLAT)
    if len(levels) > 2:
        names[mean_progress < _HEEL_UNTIL] = HEEL
        names[mean_progress > _PUSH_FROM] = PUSH
    return np.where(in_stance, names[nearest], SWING), bool(doubtful)


def loaded(force: Array, rate_hz: float) -> Array:
    """[start, end) of each contact in a vertical force: over 3 % of its peak, about 20 N for an adult."""
    force = ndimage.median_filter(stretches.bridged(force)[0], int(_SPIKE_S * rate_hz) | 1, mode="nearest")
    force = force if force.max() > -force.min() else -force
    force = force - np.percentile(force, 10)
    if force.max() <= _LEAST_STEP_SDS * np.std(force[force <= np.percentile(force, 25)]):
        return np.empty((0, 2), int)  # nobody stepped on it
    contacts = _debounced(force > _CONTACT_SHARE * force.max(), rate_hz)
    return contacts[[force[start:end].max() > _FULL_STEP_SHARE * force.max() for start, end in contacts]].reshape(-1, 2)
