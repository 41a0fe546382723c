"""What a detector gives, as [start, end) sample pairs; the threshold detectors; and the score against a truth."""

from dataclasses import dataclass, field

import numpy as np

from analysis.methods import stretches
from analysis.methods.filters import butterworth, usable_cutoff
from analysis.model import Array


@dataclass(frozen=True)
class Detection:
    bursts: Array
    trace: Array  # what was held against the threshold
    trace_rate_hz: float
    threshold: float
    set_aside: Array = field(default_factory=lambda: np.empty((0, 2), int))  # candidates that do not count


def teager_kaiser(samples: Array) -> Array:
    """The energy at each sample, x[n]² − x[n−1]·x[n+1] (Kaiser 1990); for a sine of amplitude A it is A² sin² ω."""
    return np.pad(samples[1:-1] ** 2 - samples[:-2] * samples[2:], 1, "edge")


def double_threshold(
    samples: Array, rate_hz: float, rest: slice, *, k: float, hold_s: float, cutoff_hz: float, valid: Array
) -> Detection:
    """The bursts in which the rectified signal, low-passed at `cutoff_hz`, stays above μ + k·σ for `hold_s`.

    μ and σ are those of the samples in `rest`. A burst ends once it stays below as long (Hodges and Bui 1996).
    """
    trace = butterworth(None, usable_cutoff(cutoff_hz, rate_hz), 2, rate_hz).apply(np.abs(samples), level=True)
    threshold = float(trace[rest].mean() + k * trace[rest].std())
    hold = hold_s * rate_hz
    above = stretches.runs((trace > threshold) & valid)
    held = stretches.at_least(above, hold)
    # A burst starts with a run that is long enough, and carries on through pauses that are too short.
    joined = stretches.merged(above, hold)
    owner, first = np.unique(np.searchsorted(joined[:, 0], held[:, 0], "right") - 1, return_index=True)
    return Detection(np.column_stack([held[first, 0], joined[owner, 1]]), trace, rate_hz, threshold)


@dataclass(frozen=True)
class Score:
    hits: int
    misses: int
    false_alarms: int
    onset_errors_s: Array
    offset_errors_s: Array

    @property
    def f1(self) -> float:
        total = 2 * self.hits + self.misses + self.false_alarms
        return 2 * self.hits / total if total else 1.0


def score(found_s: Array, true_s: Array, tolerance_s: float = 0.1) -> Score:
    """A hit is an onset within the tolerance of a true one; each is used once."""
    free = np.ones(len(found_s), bool)
    errors = []
    for truth in true_s:
        distance = np.where(free, np.abs(found_s[:, 0] - truth[0]), np.inf)
        if len(distance) and distance.min() <= tolerance_s:
            free[distance.argmin()] = False
            errors.append(found_s[distance.argmin()] - truth)
    onsets, offsets = np.reshape(errors, (-1, 2)).T
    return Score(len(errors), len(true_s) - len(errors), int(free.sum()), onsets, offsets)
