"""Counting as a person does: each candidate is held against the recording's usual effort, not against the noise."""

import numpy as np

from analysis.model import Array

_FAINT = 0.2  # of the usual height
_ALIKE = 10  # in power: pieces that differ by more are not of one effort
_LONGEST_BREAK_S = 0.6


def weighted_median(values: Array, weights: Array) -> float:
    order = np.argsort(values)
    total = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(total, total[-1] / 2)]])


def _means(pairs: Array, total: Array) -> Array:
    """The mean over each stretch, from a cumulative sum that starts with zero."""
    return (total[pairs[:, 1]] - total[pairs[:, 0]]) / np.maximum(pairs[:, 1] - pairs[:, 0], 1)


def linked(pairs: Array, join: Array) -> Array:
    """Each stretch made one with the next where `join` is true."""
    kept = np.ones(pairs.shape, bool)
    kept[1:, 0] = kept[:-1, 1] = ~join
    return pairs[kept].reshape(-1, 2)


def _usual_pause(pairs: Array, length: int) -> float:
    pauses = np.diff(np.r_[0, pairs.ravel(), length])[::2]
    pauses = pauses if len(pairs) < 5 else pauses[1:-1]
    # One long wait must not make every other pause look short.
    return weighted_median(pauses, np.minimum(pauses, max(np.percentile(pauses, 85), 1)))


def joined(pairs: Array, power: Array, step_s: float) -> Array:
    """Join like pieces across a break that is short beside both them and the usual pause.

    `power` is over the noise floor, one value every `step_s`. A shallow break may be longer than a deep one.
    """
    total = np.r_[0, np.cumsum(power)]
    while len(pairs) > 1:
        breaks = np.column_stack([pairs[:-1, 1], pairs[1:, 0]])
        lengths, gaps, levels = np.diff(pairs).ravel(), np.diff(breaks).ravel(), _means(pairs, total)
        weaker, stronger = np.minimum(levels[:-1], levels[1:]), np.maximum(levels[:-1], levels[1:])
        usual = _usual_pause(pairs[~minor_bursts(pairs, power, step_s)], len(power))
        within = _means(breaks, total)
        share = np.where((weaker < 6 * within) & (within > 1.5), 0.6, np.where(weaker < 10 * within, 0.12, 0.06))
        join = gaps < np.minimum(share * (lengths[:-1] + lengths[1:]), min(0.35 * usual, _LONGEST_BREAK_S / step_s))
        join &= stronger < _ALIKE * weaker
        if not join.any():
            break
        pairs = linked(pairs, join)
    return pairs


def minor(heights: Array, lengths_s: Array, clarity: Array, distinct: Array) -> Array:
    """Which candidates are no efforts: twitches, knocks, and swells of a restless baseline.

    `clarity` is each one's height over the noise, and `distinct` whether it stands out from what lies right beside it.
    A weak one of usual length that does is an effort.
    """
    # Neither many twitches nor one great effort should decide what is usual.
    weights = np.minimum(lengths_s, 0.7) ** 2 * np.log(np.maximum(clarity, 1.1)) ** 1.5 * np.where(distinct, 1, 0.3)
    height = heights / weighted_median(heights, weights)
    full = height > 0.6
    length = lengths_s / weighted_median(lengths_s[full], weights[full])
    brief = (length < 0.45) & (lengths_s < 0.8 * np.percentile(lengths_s[full], 20))
    twitch = brief & ~full & (height * length < 0.12)
    knock = (length < 0.1) & (lengths_s < 0.25)
    return twitch | knock | ((height < _FAINT) & ~distinct) | (height < 0.015)


def minor_bursts(pairs: Array, power: Array, step_s: float) -> Array:
    """`minor` for bursts of EMG, whose `power` is over the noise floor, one value every `step_s`."""
    total, side = np.r_[0, np.cumsum(power)], round(0.25 / step_s)
    levels = _means(pairs, total)
    starts, ends = pairs.T
    # Only the nearer half of a pause, since a strong neighbour spreads into the other.
    before = np.maximum(starts - side, (np.r_[0, ends[:-1]] + starts) // 2)
    after = np.minimum(ends + side, (np.r_[starts[1:], len(power)] + ends) // 2)
    outside = _means(np.column_stack([before, starts]), total) + _means(np.column_stack([ends, after]), total)
    # Where the pauses are restless throughout, a swell has to stand higher to be believed.
    outside = np.maximum(outside / 2, np.percentile(outside / 2, 60) ** 1.7)
    heights = np.sqrt(np.maximum(levels - 1, 1e-3))
    return minor(heights, (ends - starts) * step_s, np.sqrt(levels), levels > 3.3 * outside)
