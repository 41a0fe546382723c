"""The instants at which a trigger, hammer or current channel fires."""

import numpy as np

from analysis.methods import stretches
from analysis.model import Array

_REFRACTORY_S = 0.1  # a hammer rebounds, and a train of pulses is one stimulus


def _deviation(samples: Array) -> tuple[Array, float]:
    """The distance from the resting value, and the SD of its noise."""
    filled = stretches.bridged(samples)[0]
    away = np.abs(filled - np.median(filled))
    return away, float(np.median(away)) / 0.6745


def pulses(samples: Array, rate_hz: float, level: float | None = None) -> Array:
    """The [start, end) samples of each pulse: where the channel is beyond `level`, seen from its resting value.

    By default that is 2 % of the largest pulse or 8 SD of the noise, so that the weak stimuli of a series count too.
    """
    away, noise = _deviation(samples)
    if level is None:
        on = away > max(0.02 * away.max(), 8 * noise)
    else:
        on = samples > level if level >= np.nanmedian(samples) else samples < level
    found = stretches.merged(stretches.runs(on), _REFRACTORY_S * rate_hz)
    return found[found[:, 0] > 0]


def is_pulsed(samples: Array, rate_hz: float) -> bool:
    """Whether a channel of unknown purpose rests but for brief pulses."""
    lengths = np.diff(pulses(samples, rate_hz)) / rate_hz
    return bool(len(lengths) and lengths.max() < 0.25 and lengths.sum() < 0.2 * len(samples) / rate_hz)


def heights(samples: Array, rate_hz: float, times_s: Array) -> Array:
    """How far the channel strays from its rest in the 30 ms from each time on."""
    away = _deviation(samples)[0]
    starts = np.maximum(np.rint((times_s - 0.001) * rate_hz).astype(int), 0)
    return np.array([away[start : start + round(0.031 * rate_hz) + 1].max(initial=0) for start in starts])
