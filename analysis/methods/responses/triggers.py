"""The instants at which a trigger, hammer or current channel fires."""

import numpy as np

from analysis.methods import stretches
from analysis.model import Array

_REFRACTORY_S = 0.1  # a hammer rebounds, and a train of pulses is one stimulus
_MAD_PER_SD = 0.6745  # the median absolute deviation of a normal distribution
_WEAKEST_SHARE, _WEAKEST_SD = 0.02, 8  # a pulse passes both this share of the largest and this many SD of the noise
_LONGEST_PULSE_S = 0.25
_MOST_DUTY = 0.2  # the share of its time that a trigger channel spends in pulses, at most
_LEAD_S, _HEIGHT_SPAN_S = 0.001, 0.031  # a pulse's height is sought from just before its time, for this long


def _deviation(samples: Array) -> tuple[Array, float]:
    """The distance from the resting value, and the SD of its noise."""
    filled = stretches.bridged(samples)[0]
    away = np.abs(filled - np.median(filled))
    return away, float(np.median(away)) / _MAD_PER_SD


def pulses(samples: Array, rate_hz: float, level: float | None = None) -> Array:
    """The [start, end) samples of each pulse: where the channel is beyond `level`, seen from its resting value.

    By default that is 2 % of the largest pulse or 8 SD of the noise, so that the weak stimuli of a series count too.
    """
    away, noise = _deviation(samples)
    if level is None:
        on = away > max(_WEAKEST_SHARE * away.max(), _WEAKEST_SD * noise)
    else:
        on = samples > level if level >= np.nanmedian(samples) else samples < level
    found = stretches.merged(stretches.runs(on), _REFRACTORY_S * rate_hz)
    return found[found[:, 0] > 0]


def is_pulsed(samples: Array, rate_hz: float) -> bool:
    """Whether a channel of unknown purpose rests but for brief pulses."""
    lengths = np.diff(pulses(samples, rate_hz)) / rate_hz
    if not len(lengths):
        return False
    return bool(lengths.max() < _LONGEST_PULSE_S and lengths.sum() < _MOST_DUTY * len(samples) / rate_hz)


def heights(samples: Array, rate_hz: float, times_s: Array) -> Array:
    """How far the channel strays from its rest in the 30 ms from each time on."""
    away = _deviation(samples)[0]
    starts = np.maximum(np.rint((times_s - _LEAD_S) * rate_hz).astype(int), 0)
    return np.array([away[start : start + round(_HEIGHT_SPAN_S * rate_hz) + 1].max(initial=0) for start in starts])
