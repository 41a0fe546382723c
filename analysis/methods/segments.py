"""Stretches of a force, an angle or a label column, as [start, end) sample pairs."""

import numpy as np

from analysis.methods import stretches
from analysis.methods.filters import butterworth, usable_cutoff
from analysis.model import Array

_SHORTEST_S = 0.2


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
    smooth = _smooth(samples, rate_hz, 3.0)
    velocity = np.gradient(smooth) * rate_hz
    speed = speed or 0.15 * float(np.percentile(np.abs(velocity), 99.5))
    rising, falling = (
        stretches.at_least(
            stretches.merged(stretches.runs(sign * velocity > speed), 0.1 * rate_hz), _SHORTEST_S * rate_hz
        )
        for sign in (1, -1)
    )
    up, down = (np.abs(smooth[pairs[:, 1] - 1] - smooth[pairs[:, 0]]) for pairs in (rising, falling))
    least = 0.2 * np.percentile(np.r_[up, down], 90) if len(up) + len(down) else 0
    return rising[up > least], falling[down > least], speed


def exertions(samples: Array, rate_hz: float) -> Array:
    """Where a force or an angle is away from its rest: from where it passes a tenth of that effort's own height.

    It rests at the end of its range that is nearer to its first and last values, and an effort needs 5 % of the range.
    """
    smooth = _smooth(samples, rate_hz, 5.0)
    low, high = np.percentile(smooth, [5, 95])
    away = smooth - low if (smooth[0] + smooth[-1]) / 2 <= (low + high) / 2 else high - smooth
    least = max(0.05 * away.max(), 8 * np.median(np.abs(stretches.bridged(samples)[0] - smooth)))
    found = []
    for start, end in stretches.runs_reaching(away > 0.6 * least, away > least):
        above = np.flatnonzero(away[start:end] > 0.1 * away[start:end].max())
        found.append((start + above[0], start + above[-1] + 1))
    return stretches.at_least(np.array(found, int).reshape(-1, 2), _SHORTEST_S * rate_hz)
