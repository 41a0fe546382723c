"""The instants at which a trigger line, a button, a hammer or a current fires."""

from dataclasses import dataclass

import numpy as np

from analysis.methods import stretches
from analysis.model import Array

CONTACT_BOUNCE_S = 0.01  # a switch chatters for less than this
_TRAIN_S = 0.1  # pulses that follow closer than this are one stimulus
_MAD_PER_SD = 0.6745  # the median absolute deviation of a normal distribution
_WEAKEST_SHARE, _WEAKEST_SD = 0.02, 8  # a pulse passes both this share of the largest and this many SD of the noise
_LONGEST_PULSE_S = 0.25
_MOST_DUTY = 0.2  # the share of its time that a trigger channel spends in pulses, at most
_LEAD_S, _HEIGHT_SPAN_S = 0.001, 0.031  # a pulse's height is sought from just before its time, for this long

# The resting level
_NEARLY_ALWAYS, _MOSTLY, _OFTEN = 0.9, 0.6, 0.3  # shares of the time
_NEAR_LEVEL, _MOST_BETWEEN = 0.25, 0.1  # of the range; and of the time that a line spends at its rarer level
_DRIFT_BLOCK_S = 0.25

# An impact after a swing
_TOP = 0.9  # of a pulse's height
_STEEP, _STILL_STEEP = 0.3, 0.1  # of its steepest slope
_SLOW_RISE_S, _SLOWER = 0.01, 5  # a swing takes longer than this to rise, and this many times as long as an impact

# Echoes. Their delays are also shares of the interval between stimuli.
_WEAKER = 0.8
_LATEST_REBOUND_S, _REBOUND_SHARE = 0.6, 0.4
_RELEASE_SHARE = 0.7
_LONG_INTERVAL_PERCENTILE = 90


@dataclass(frozen=True)
class Pulses:
    pairs: Array  # the [start, end) samples of each
    echoes: int = 0  # how many rebounds, swings and releases were left out


def resting_level(samples: Array) -> float:
    """The median, but a line with two levels may spend half its time at each, and then rests where it starts."""
    low, high = samples.min(), samples.max()
    up, down = samples > high - _NEAR_LEVEL * (high - low), samples < low + _NEAR_LEVEL * (high - low)
    if low == high or np.mean(~up & ~down) > _MOST_BETWEEN * min(up.mean(), down.mean()):
        # A current or a code may be on for most of the time, but at ever other levels.
        return float(samples[0] if np.mean(samples == samples[0]) > _OFTEN else np.median(samples))
    first, other = (up, down) if up[0] else (down, up)
    start, away = float(np.median(samples[first])), float(np.median(samples[other]))
    only_dips = other.mean() > _NEARLY_ALWAYS and len(stretches.runs(first)) > 2
    began_in_pulse = abs(away) < _NEAR_LEVEL * abs(start) and (first.mean() < _MOSTLY or len(stretches.runs(first)) < 2)
    return away if only_dips or began_in_pulse else start


def _noise(deviation: Array) -> float:
    away = np.abs(deviation)
    return float(np.median(away[away <= max(away.max() / 2, away.min())])) / _MAD_PER_SD


def _deviation(samples: Array, rate_hz: float) -> tuple[Array, float]:
    """The signal less its resting level, which may drift; and the SD of its noise."""
    filled = stretches.bridged(samples)[0]
    deviation, block = filled - resting_level(filled), max(round(_DRIFT_BLOCK_S * rate_hz), 1)
    noise = _noise(deviation)
    if noise and len(filled) > 2 * block:
        levels = np.median(stretches.blocks(filled, block), axis=1)
        steady = filled - stretches.at_places(levels, (np.arange(len(filled)) + 0.5) / block - 0.5)
        if (less := _noise(steady)) < noise / 2:
            return steady, less
    return deviation, noise


def _impact(deviation: Array, start: int, end: int) -> tuple[int, int]:
    """Where a pulse's steep rise begins, which may be after a slow swing; and where it reaches its top."""
    away = np.abs(deviation[start:end])
    top = start + int(np.argmax(away >= _TOP * away.max()))
    slopes = np.abs(np.diff(deviation[start - 1 : top + 1]))
    steep = int(np.argmax(slopes >= _STEEP * slopes.max()))
    gentle = np.flatnonzero(slopes[:steep] < _STILL_STEEP * slopes.max())
    return start + (int(gentle[-1]) + 1 if len(gentle) else 0), top


def _are_echoes(times_s: Array, peaks: Array) -> Array:
    """A hammer rebounds more weakly, and a sound card shows a pulse's release as a pulse of the other sign."""
    echoes, intervals = np.zeros(len(times_s), bool), np.diff(times_s)
    usual = np.percentile(intervals, _LONG_INTERVAL_PERCENTILE) if len(intervals) > 2 else np.nan
    soon, last = np.fmin(_LATEST_REBOUND_S, _REBOUND_SHARE * usual), 0
    for at, interval in enumerate(intervals, 1):
        rebound = abs(peaks[at]) < _WEAKER * abs(peaks[last]) and interval < soon
        release = peaks[at] * peaks[last] < 0 and last == at - 1 and interval < _RELEASE_SHARE * usual
        echoes[at] = rebound or release
        last = last if echoes[at] else at
    return echoes


def spaced(times_s: Array, gap_s: float) -> Array:
    """Which of these rising times come at least `gap_s` after the last one that does."""
    kept, last = np.zeros(len(times_s), bool), -np.inf
    for at, time in enumerate(times_s):
        if time - last >= gap_s:
            kept[at], last = True, time
    return kept


def pulses(samples: Array, rate_hz: float, level: float | None = None, *, keep_echoes: bool = False) -> Pulses:
    """Where the channel is beyond `level`, seen from its resting value, whichever way that is.

    By default that is 2 % of the largest pulse or 8 SD of the noise, so that the weak stimuli of a series count too.
    A pulse then begins with its steep rise, and the swings and rebounds of a hammer are left out.
    """
    deviation, noise = _deviation(samples, rate_hz)
    if level is None:
        on = np.abs(deviation) > max(_WEAKEST_SHARE * np.abs(deviation).max(), _WEAKEST_SD * noise)
    else:
        on = samples > level if level >= resting_level(stretches.bridged(samples)[0]) else samples < level
    found = stretches.merged(stretches.runs(on), _TRAIN_S * rate_hz)
    found = found[found[:, 0] > 0]
    if level is not None or not len(found):
        return Pulses(found)
    found[:, 0], tops = np.array([_impact(deviation, start, end) for start, end in found]).T
    if keep_echoes:
        return Pulses(found)
    rises, peaks = (tops - found[:, 0]) / rate_hz, deviation[tops]
    kept = np.flatnonzero(rises <= max(_SLOW_RISE_S, _SLOWER * rises[np.abs(peaks).argmax()]))
    kept = kept[~_are_echoes(found[kept, 0] / rate_hz, peaks[kept])]
    return Pulses(found[kept], len(found) - len(kept))


def are_brief(pairs: Array, length: int, rate_hz: float) -> bool:
    """Whether a channel of this `length` rests but for these pulses, as a trigger of unknown name must."""
    lengths = np.diff(pairs)
    return bool(len(pairs) and np.median(lengths) < _LONGEST_PULSE_S * rate_hz and lengths.sum() < _MOST_DUTY * length)


def heights(samples: Array, rate_hz: float, times_s: Array) -> Array:
    """How far the channel strays from its rest in the 30 ms from each time on."""
    away = np.abs(_deviation(samples, rate_hz)[0])
    starts = np.maximum(np.rint((times_s - _LEAD_S) * rate_hz).astype(int), 0)
    return np.array([away[start : start + round(_HEIGHT_SPAN_S * rate_hz) + 1].max(initial=0) for start in starts])
