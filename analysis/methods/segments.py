"""Stretches of a force, an angle or a label column, as [start, end) sample pairs."""

import numpy as np

from analysis.methods import stretches
from analysis.methods.filters import butterworth, usable_cutoff
from analysis.model import Array

_SHORTEST_S = 0.2
PHASE_CUTOFF_HZ = 3.0
MOVING_SHARE = 0.15  # of the top speed
_LONGEST_PAUSE_S = 0.1  # inside one phase
_LEAST_MOVEMENT = 0.2  # of the usual large one
_EFFORT_CUTOFF_HZ = 5.0
_LEAST_EFFORT = 0.05  # of the range
_LEAST_OVER_NOISE = 8  # times the median distance between the signal and its smooth course
_RELEASE = 0.6  # an effort lasts while it stays above this share of the least one
_EDGE = 0.1  # of an effort's own height


def _smooth(samples: Array, rate_hz: float, cutoff_hz: float) -> Array:
    low_pass = butterworth(None, usable_cutoff(cutoff_hz, rate_hz), 2, rate_hz)
    return low_pass.apply(stretches.bridged(samples)[0], level=True)


def label_runs(samples: Array) -> tuple[Array, Array]:
    """Each run of one value, and that value. A missing sample between two equal ones does not end a run."""
    at = np.flatnonzero(np.isfinite(samples))
    if not len(at):
        return np.empty((0, 2), int), np.empty(0)
    changes = np.flatnonzero(np.diff(samples[at]))
    starts = at[np.r_[0, changes + 1]]
    return np.column_stack([starts, at[np.r_[changes, -1]] + 1]), samples[starts]


def phases(samples: Array, rate_hz: float, speed: float | None = None) -> tuple[Array, Array, float]:
    """Where the signal, low-passed at 3 Hz, rises and where it falls faster than `speed` a second; and that speed.

    By default it is 15 % of the top speed. A phase must last 0.2 s, and cover a fifth of the usual large movement.
    """
    smooth = _smooth(samples, rate_hz, PHASE_CUTOFF_HZ)
    velocity = np.gradient(smooth) * rate_hz
    speed = speed or MOVING_SHARE * float(np.percentile(np.abs(velocity), 99.5))

    def lasting(moving: Array) -> Array:
        joined = stretches.merged(stretches.runs(moving), _LONGEST_PAUSE_S * rate_hz)
        return stretches.at_least(joined, _SHORTEST_S * rate_hz)

    rising, falling = lasting(velocity > speed), lasting(velocity < -speed)
    up, down = (np.abs(smooth[pairs[:, 1] - 1] - smooth[pairs[:, 0]]) for pairs in (rising, falling))
    least = _LEAST_MOVEMENT * np.percentile(np.r_[up, down], 90) if len(up) + len(down) else 0
    return rising[up > least], falling[down > least], speed


def exertions(samples: Array, rate_hz: float) -> Array:
    """Where a force or an angle is away from its rest: from where it passes a tenth of that effort's own height.

    It rests at the end of its range that is nearer to its first and last values, and an effort needs 5 % of the range.
    """
    smooth = _smooth(samples, rate_hz, _EFFORT_CUTOFF_HZ)
    low, high = np.percentile(smooth, [5, 95])
    away = smooth - low if (smooth[0] + smooth[-1]) / 2 <= (low + high) / 2 else high - smooth
    noise = np.median(np.abs(stretches.bridged(samples)[0] - smooth))
    least = max(_LEAST_EFFORT * away.max(), _LEAST_OVER_NOISE * noise)
    found = []
    for start, end in stretches.runs_reaching(away > _RELEASE * least, away > least):
        above = np.flatnonzero(away[start:end] > _EDGE * away[start:end].max())
        found.append((start + above[0], start + above[-1] + 1))
    return stretches.at_least(np.array(found, int).reshape(-1, 2), _SHORTEST_S * rate_hz)
