"""What recorders do to a force or an angle. `span` is the range of the signal's own course, without its spikes."""

import numpy as np

from analysis.methods import faults, force, stretches
from analysis.methods.activations.efforts import weighted_median
from analysis.model import Array

_SPIKE_S = 0.06  # the widest
_NOTABLE, _OVER_NOISE = 0.08, 6  # of the span, and times the noise
_BACK_WITHIN = 0.25  # of a spike's height: the signal beside it is on its course again
_NARROWEST = 3  # samples, in which nothing that has mass comes and goes
_MOST_LEVELS_OF_STEPS = 30  # a signal with so few values is a setting or a label, whose top is flat by nature
_FEWEST_UPDATES, _KINK, _REGULAR = 12, 10, 0.6
_JUMP = 0.2  # of the span, from one sample to the next
_WRAP, _TURNS = 0.8, (360, 2 * np.pi)
_RUN_UP_S, _RUN_UP = 0.05, (0.01, 0.8)  # before and after an overflow, the signal moves by this share of its range
_LEAKS_PER_S = np.geomspace(0.05, 5, 100)  # the inverse time constants of a high-pass
_FIRST_LEVELS, _SHORTER = 4, 0.85  # that give the rest; and a share of the signal's whole path


def spikes(samples: Array, rate_hz: float, span: float, noise: float) -> Array:
    """Where the signal briefly leaves its course and returns to it. A quick effort has slopes, and is none."""
    course, reach = force.steadied(samples, rate_hz, 2 * _SPIKE_S), max(2, round(_SPIKE_S * rate_hz))
    off = np.abs(samples - course)
    found = []
    for start, end in stretches.merged(stretches.runs(off > max(_NOTABLE * span, _OVER_NOISE * noise)), reach):
        top = start + off[start:end].argmax()
        beside = samples[np.clip([top - reach, top + reach], 0, len(samples) - 1)]
        is_alone = np.abs(beside - course[top]).max() < _BACK_WITHIN * off[top]
        if is_alone or (end - start <= _NARROWEST and off[top] > _JUMP * span and reach > 2 * _NARROWEST):
            found.append(top)
    return np.array(found, int)


def saturated(samples: Array, rate_hz: float, rest: float | None) -> tuple[float, float] | None:
    """The limit at which the signal is cut off, and the seconds that it stays there. Its rest is no such limit."""
    updates = samples[:: max(1, round(update_s(samples, rate_hz) * rate_hz))]
    if len(np.unique(updates)) <= _MOST_LEVELS_OF_STEPS:
        return None
    for sign in (1, -1):
        limit = sign * float((sign * updates).max())
        is_rest = abs(limit - (rest or 0)) < _NOTABLE * np.ptp(updates)
        if not is_rest and faults.clipped_share(sign * updates, top_only=True):
            return limit, np.count_nonzero(samples == limit) / rate_hz
    return None


def _between_kinks(samples: Array) -> int:
    """The spacing of readings that were joined by straight lines; 1 if they were not."""
    bends = np.abs(np.diff(samples, 2))
    kinks = stretches.runs(bends > max(_KINK * np.median(bends), 1e-6 * np.ptp(samples)))[:, 0]
    if len(kinks) < _FEWEST_UPDATES:
        return 1
    usual = round(np.median(apart := np.diff(kinks)))
    is_regular = np.mean(np.abs(apart - usual) <= 1) > _REGULAR and usual * len(kinks) > len(samples) / 4
    return usual if is_regular else 1


def update_s(samples: Array, rate_hz: float) -> float:
    """How often the sensor gives a new reading while it moves, whatever rate the file has."""
    changes = np.flatnonzero(steps := np.diff(samples))
    if len(changes) < _FEWEST_UPDATES:
        return 1 / rate_hz
    sizes = np.abs(steps[changes])
    if len(np.unique(samples[changes])) < _FEWEST_UPDATES:  # steps between a few levels
        return 1 / rate_hz
    held = weighted_median(np.diff(changes), np.minimum(sizes[:-1], sizes[1:]))
    return (held if held > 1 else _between_kinks(samples)) / rate_hz


def dropouts(samples: Array, rate_hz: float, span: float) -> Array:
    """The [start, end) pairs where a lively signal stands exactly still, and then jumps back to its course.

    It may also never come back. A sensor that shows every rest as its lowest value has not dropped out.
    """
    still = faults.dropouts(samples, rate_hz)
    if len(still) == 1 and still[0, 1] == len(samples) and samples.min() < samples[-1] < samples.max():
        return still
    still = still[(still[:, 0] > 0) & (still[:, 1] < len(samples))]
    return still[np.abs(samples[still[:, 1]] - samples[still[:, 1] - 1]) > _JUMP * span]


def wraps(samples: Array) -> Array:
    """Where an angle jumps by a whole turn, in degrees or in radians."""
    steps, span = np.abs(np.diff(samples)), np.ptp(samples)
    if not any(_WRAP * turn < span < turn / _WRAP for turn in _TURNS):
        return np.empty(0, int)
    return np.flatnonzero(steps > _WRAP * span)


def overflows(samples: Array, rate_hz: float) -> Array:
    """Where the signal leaves one end of its range, and goes on in the same direction from the other."""
    steps, span, reach = np.diff(samples), np.ptp(samples), max(1, round(_RUN_UP_S * rate_hz))
    jumps = np.flatnonzero(np.abs(steps) > _WRAP * span)
    jumps = jumps[(jumps >= reach) & (jumps + 1 + reach < len(samples))]
    moves = np.array([samples[jumps] - samples[jumps - reach], samples[jumps + 1 + reach] - samples[jumps + 1]])
    onward = -np.sign(steps[jumps]) * moves / span
    return jumps[((onward > _RUN_UP[0]) & (onward < _RUN_UP[1])).all(axis=0)]


def leak_s(levels: Array, step_s: float) -> float | None:
    """The time constant of a high-pass that the force has passed, if undoing one shortens its ups and downs.

    Such a force sags in a hold, and swings past its rest on release. One that pushes and pulls would only grow.
    """
    away = levels - np.median(levels[:_FIRST_LEVELS])
    if min(away.max(), -away.min()) < _NOTABLE * np.ptp(away):
        return None
    steps = np.diff(away)
    paths = np.array([np.abs(steps + leak * step_s * away[:-1]).sum() for leak in _LEAKS_PER_S])
    return float(1 / _LEAKS_PER_S[paths.argmin()]) if paths.min() < _SHORTER * np.abs(steps).sum() else None
