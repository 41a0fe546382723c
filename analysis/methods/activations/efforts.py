"""Counts efforts as a person would: each candidate is compared with the recording's usual effort, not the noise."""

import numpy as np

from analysis.methods.percentiles import percentile
from analysis.model import Array

# Joining the pieces of one effort. Ratios are of power.
_ALIKE = 10  # pieces that differ by more are not of one effort
_LONGEST_BREAK_S = 0.6
_BREAK_OF_PAUSE = 0.35  # a break is shorter than this share of the usual pause
_SHALLOW, _MIDDLING = 6, 10  # how far the weaker piece lies above such a break, at most
_STILL_ACTIVE = 1.5  # times the noise floor: a shallow break stays above this
_SHALLOW_SHARE, _MIDDLING_SHARE, _DEEP_SHARE = 0.6, 0.12, 0.06  # a break's longest, as a share of both pieces
_ENOUGH_PAUSES = 5  # with this many bursts, the waits before the first and after the last are left out
_LONG_PAUSE_PERCENTILE = 85

# What the usual effort is. Neither many twitches nor one great effort should decide that.
_FULL_WEIGHT_S = 0.7  # a longer candidate weighs no more
_LEAST_CLARITY, _CLARITY_EXPONENT = 1.1, 1.5
_INDISTINCT_WEIGHT = 0.3

# What is no effort. Heights and lengths are shares of the usual effort's.
_FULL = 0.6  # the height of a full effort
_FAINT = 0.2  # a lower candidate must stand out from its surroundings
_NEGLIGIBLE = 0.015  # a lower one never counts
_BRIEF = 0.45
_BRIEF_OF_SHORT, _SHORT_PERCENTILE = 0.8, 20  # a twitch is also briefer than the short ones among the full efforts
_TWITCH_AREA = 0.12
_KNOCK, _KNOCK_S = 0.1, 0.25  # a candidate that is briefer than both is a knock, however high

# Whether a burst stands out from its surroundings
_SURROUNDINGS_S = 0.25
_DISTINCT = 3.3  # in power
_RESTLESS_PERCENTILE, _RESTLESS_EXPONENT = 60, 1.7


def weighted_median(values: Array, weights: Array) -> float:
    order = np.argsort(values)
    total = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(total, total[-1] / 2)]])


def _means(pairs: Array, total: Array) -> Array:
    """The mean over each stretch, from a cumulative sum that starts with zero."""
    return (total[pairs[:, 1]] - total[pairs[:, 0]]) / np.maximum(pairs[:, 1] - pairs[:, 0], 1)


def linked(pairs: Array, join: Array) -> Array:
    """Join each stretch to the next where `join` is true."""
    kept = np.ones(pairs.shape, bool)
    kept[1:, 0] = kept[:-1, 1] = ~join
    return pairs[kept].reshape(-1, 2)


def _usual_pause(pairs: Array, length: int) -> float:
    pauses = np.diff(np.r_[0, pairs.ravel(), length])[::2]
    pauses = pauses if len(pairs) < _ENOUGH_PAUSES else pauses[1:-1]
    # One long wait must not make every other pause look short.
    return weighted_median(pauses, np.minimum(pauses, max(percentile(pauses, _LONG_PAUSE_PERCENTILE), 1)))


def _of_one_effort(pairs: Array, total: Array, usual_pause: float, step_s: float) -> Array:
    """Which neighbours are alike, with a break between them that is short beside both them and the usual pause."""
    breaks = np.column_stack([pairs[:-1, 1], pairs[1:, 0]])
    lengths, gaps, levels = np.diff(pairs).ravel(), np.diff(breaks).ravel(), _means(pairs, total)
    weaker, stronger = np.minimum(levels[:-1], levels[1:]), np.maximum(levels[:-1], levels[1:])
    within = _means(breaks, total)
    share = np.where(weaker < _MIDDLING * within, _MIDDLING_SHARE, _DEEP_SHARE)
    share[(weaker < _SHALLOW * within) & (within > _STILL_ACTIVE)] = _SHALLOW_SHARE
    longest = min(_BREAK_OF_PAUSE * usual_pause, _LONGEST_BREAK_S / step_s)
    return (gaps < np.minimum(share * (lengths[:-1] + lengths[1:]), longest)) & (stronger < _ALIKE * weaker)


def sorted_out(pairs: Array, power: Array, step_s: float) -> tuple[Array, Array]:
    """The bursts with the pieces of each effort joined, and which of those are `minor`.

    `power` is over the noise floor, one value every `step_s`.
    """
    total = np.concatenate([[0], np.cumsum(power)])
    is_minor = _minor_bursts(pairs, total, step_s)
    while len(pairs) > 1:
        join = _of_one_effort(pairs, total, _usual_pause(pairs[~is_minor], len(power)), step_s)
        if not join.any():
            break
        pairs = linked(pairs, join)
        is_minor = _minor_bursts(pairs, total, step_s)
    return pairs, is_minor


def minor(heights: Array, lengths_s: Array, clarity: Array, distinct: Array) -> Array:
    """Which candidates are no efforts: twitches, knocks, and swells of a restless baseline.

    `clarity` is each one's height over the noise, and `distinct` whether it stands out from what lies right beside it.
    A weak candidate still counts as an effort if it is distinct and of the usual length.
    """
    weights = np.minimum(lengths_s, _FULL_WEIGHT_S) ** 2
    weights = weights * np.log(np.maximum(clarity, _LEAST_CLARITY)) ** _CLARITY_EXPONENT
    weights = weights * np.where(distinct, 1, _INDISTINCT_WEIGHT)
    height = heights / weighted_median(heights, weights)
    full = height > _FULL
    length = lengths_s / weighted_median(lengths_s[full], weights[full])
    brief = (length < _BRIEF) & (lengths_s < _BRIEF_OF_SHORT * percentile(lengths_s[full], _SHORT_PERCENTILE))
    twitch = brief & ~full & (height * length < _TWITCH_AREA)
    knock = (length < _KNOCK) & (lengths_s < _KNOCK_S)
    return twitch | knock | ((height < _FAINT) & ~distinct) | (height < _NEGLIGIBLE)


def _minor_bursts(pairs: Array, total: Array, step_s: float) -> Array:
    """`minor` for bursts of EMG. `total` is the cumulative sum of their power, starting with zero."""
    side = round(_SURROUNDINGS_S / step_s)
    levels = _means(pairs, total)
    starts, ends = pairs.T
    # Only the nearer half of a pause, since a strong neighbour spreads into the other.
    before = np.maximum(starts - side, (np.r_[0, ends[:-1]] + starts) // 2)
    after = np.minimum(ends + side, (np.r_[starts[1:], len(total) - 1] + ends) // 2)
    outside = _means(np.column_stack([before, starts]), total) + _means(np.column_stack([ends, after]), total)
    # Where the pauses are restless throughout, a swell has to stand higher to be believed.
    outside = np.maximum(outside / 2, percentile(outside / 2, _RESTLESS_PERCENTILE) ** _RESTLESS_EXPONENT)
    heights = np.sqrt(np.maximum(levels - 1, 1e-3))
    return minor(heights, (ends - starts) * step_s, np.sqrt(levels), levels > _DISTINCT * outside)
