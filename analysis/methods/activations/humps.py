"""The default detector for a channel that is an envelope already, such as a sensor's output or an RMS trace.

Its zero means nothing and its baseline wanders, so an activation is a hump on that baseline, not a ratio to the noise.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage, signal

from analysis.methods import stretches
from analysis.methods.activations import efforts
from analysis.methods.activations.onsets import Detection
from analysis.model import Array
from analysis.progress import checkpoint

_FASTEST_HZ = 200  # an envelope needs no more
_SMOOTHING_S = 0.05
_SMOOTH_SCATTER = 0.35  # of its level: a smoothed signal scatters by less
_SD_PER_MAD = 1.48  # of a normal distribution

# The baseline
_LARGE = 0.2  # of the envelope's range: the prominence of the humps that say how wide an effort is
_WIDTH_AT = 0.75  # of the way down
_PEDESTAL_PERCENTILE, _PEDESTAL = 20, 0.9  # a hold's lower values lie this many ripples' heights above its foot
_CUT_OFF = 2.2  # times the widest hump: all that is narrower is cut off to leave the baseline
_MOST_WANDER = 2  # times the usual hump: a baseline that climbs by more is itself the effort
_MOST_OVER_REST = 8  # and so is one that lies this many times above the lowest value

# A hump. Shares are of its own height unless they say otherwise.
_LEAST_HUMP = 0.01  # of the highest
_FALL, _FALL_OF_LOW = 0.6, 0.75  # the fall that parts it from a higher one; a low hump needs more
_LOW = 0.45  # of the highest
_PLATEAU = 0.5  # equal tops are one hump unless the envelope falls below this between them
_EDGE = 0.1  # where it begins and ends
_LOWEST_HOLD = 0.4  # of its top: the level that is held counts as at least this
_REST_PERCENTILE = 15
_MAJOR = 0.38  # of the usual height

# How much to smooth
_FIRST_PARTS, _LONGEST_FIRST_S = 10, 0.3  # first over a tenth of the usual width, and no longer than this
_SHORTEST_NEXT_S = 0.1
_FEWEST_WINDOWS = 8  # in the whole recording
_SETTLED = 40  # the count has stopped changing if it differs by one in this many, at most

# What stands out. Each of these is also multiplied by the user's factor.
_OVER_BASELINE, _OVER_SCATTER = 0.4, 6  # the usual hump must pass one of the two, or nothing is active
_SEEN_RIPPLES = 1.6  # a hump that is lower is not even set aside
_DISTINCT_RIPPLES, _DISTINCT_WANDER = 3.2, 2  # a hump that passes both stands out from the rest
_DISTINCT_LEVELS = 1.3  # and so does one that is this many times the resting level
_ENOUGH_REST = 0.2  # the share of the time that must be rest for the lowest values to show its scatter
_USUAL_GAP_S = 0.05


def is_smooth(samples: Array, rate_hz: float) -> bool:
    """Whether rectified samples have been smoothed. Unsmoothed, they scatter by three quarters of their level."""
    if rate_hz < _FASTEST_HZ:
        return True
    level = ndimage.uniform_filter1d(samples, round(_SMOOTHING_S * rate_hz))
    return bool(np.abs(samples - level).mean() < _SMOOTH_SCATTER * np.abs(level).mean())


def _widths(trace: Array, rate_hz: float) -> tuple[Array, Array]:
    """The width and prominence of each large hump, but not of a swell of the baseline that carries several."""
    padded = np.r_[trace.min(), trace, trace.min()]
    at, shape = signal.find_peaks(padded, prominence=_LARGE * np.ptp(trace), width=0, rel_height=_WIDTH_AT)
    prominences, kept, side = shape["prominences"], np.ones(len(at), bool), max(1, round(rate_hz))
    for n, (left, right) in enumerate(np.column_stack([shape["left_ips"], shape["right_ips"] + 1]).astype(int)):
        first, last = np.searchsorted(at, [left, right])
        if last - first > 1:
            # A hold carries its ripples on a pedestal that is higher than they are, and that rises at once.
            beside = trace[max(0, left - side) : left], trace[right : right + side]
            foot = max((each.min() for each in beside if len(each) > 1), default=np.inf)
            pedestal = np.percentile(padded[left:right], _PEDESTAL_PERCENTILE) - foot
            kept[n] = pedestal > np.median(prominences[first:last]) * _PEDESTAL
    kept = kept if kept.any() else ~kept
    return (shape["widths"][kept], prominences[kept]) if len(at) else (np.array([len(trace)]), np.ones(1))


def _baseline(trace: Array, width: float) -> Array:
    """What is left when all that is up to about twice `width` wide is cut off (a morphological opening)."""
    size = int(_CUT_OFF * width) | 1
    if size >= len(trace):
        return np.full(len(trace), trace.min())
    opened = ndimage.grey_opening(trace, size, mode="nearest")
    return np.minimum(ndimage.uniform_filter1d(opened, size // 3 | 1), trace)


def _flank_length(flank: Array, rest: float) -> int:
    """How far a hump reaches down a flank from its top to a valley, or to an end that may lie above `rest`."""
    flank = flank - min(rest, flank.min())
    # The level that a long effort holds is lower than its tallest ripple.
    level = max(np.median(flank[: np.argmin(flank > _EDGE * flank[0]) or None]), _LOWEST_HOLD * flank[0])
    end = int(np.argmin(flank > _EDGE * level)) or len(flank)
    if level <= 0:
        return 1
    # On a baseline that has risen, the hump ends where its fall does.
    low = np.flatnonzero(flank[:end] > 3 * _EDGE * level)[-1]
    turns = np.flatnonzero(np.diff(flank[low:end]) > 0)
    return int(low + turns[0] + 1) if len(turns) else end


def _humps(excess: Array, least: float) -> tuple[Array, Array]:
    """Start and end of each hump that is parted from higher ones by a deep fall, and its height."""
    at, shape = signal.find_peaks(np.r_[0, excess, 0], prominence=least)
    tops = excess[at - 1]
    # A low one must fall further, or it is a shoulder of an effort that fades.
    at = at[shape["prominences"] > np.where(tops < _LOW * excess.max(), _FALL_OF_LOW, _FALL) * tops] - 1
    # Of equal tops, as on a clipped plateau, each is given the whole prominence.
    at = at[[not n or excess[at[n - 1] : top].min() < _PLATEAU * excess[top] for n, top in enumerate(at)]]
    valleys = [first + int(np.argmin(excess[first:last])) for first, last in pairwise(at)]
    rest, pairs = np.percentile(excess, _REST_PERCENTILE), []
    for top, first, last in zip(at, [0, *valleys], [*valleys, len(excess) - 1], strict=False):
        before = _flank_length(excess[first : top + 1][::-1], rest if first == 0 else np.inf)
        after = _flank_length(excess[top : last + 1], rest if last == len(excess) - 1 else np.inf)
        pairs.append((top + 1 - before, top + after))
    return np.array(pairs, int).reshape(-1, 2), excess[at]


@dataclass(frozen=True)
class _Smoothed:
    """The envelope at one degree of smoothing, and its humps."""

    calm: Array
    baseline: Array
    pairs: Array
    heights: Array

    @property
    def usual(self) -> float:
        weights = self.heights**2 * np.diff(self.pairs).ravel()
        return efforts.weighted_median(self.heights, weights) if len(weights) else 0.0

    @property
    def major(self) -> Array:
        return self.heights > _MAJOR * self.usual

    @property
    def count(self) -> int:
        return int(self.major.sum())


def _smoothed(trace: Array, size: int, rate_hz: float) -> _Smoothed:
    calm = ndimage.uniform_filter1d(trace, size)
    for baseline in (_baseline(calm, _widths(calm, rate_hz)[0].max()), np.full(len(calm), calm.min())):
        smoothed = _Smoothed(calm, baseline, *_humps(calm - baseline, _LEAST_HUMP * np.max(calm - baseline)))
        # A baseline that climbs far above its humps, or above the rest, is itself the effort, and they are its ripples.
        if np.ptp(baseline) < _MOST_WANDER * smoothed.usual and not 0 <= _MOST_OVER_REST * calm.min() < np.median(
            baseline
        ):
            break
    return smoothed


def _smoothed_enough(trace: Array, rate_hz: float) -> _Smoothed:
    """Smooth until the number of humps stops changing. Ripples vanish one by one, and efforts stay."""
    widths, prominences = _widths(trace, rate_hz)
    usual_width = efforts.weighted_median(widths, prominences * widths)
    size = max(1, int(min(usual_width / _FIRST_PARTS, _LONGEST_FIRST_S * rate_hz))) | 1
    tried = [_smoothed(trace, size, rate_hz)]
    while size < min(rate_hz, len(trace) / _FEWEST_WINDOWS):
        checkpoint()
        size = max(2 * size + 1, round(_SHORTEST_NEXT_S * rate_hz) | 1)
        tried.append(_smoothed(trace, size, rate_hz))
        if abs(tried[-2].count - tried[-1].count) <= tried[-1].count // _SETTLED:
            return tried[-2]
    return tried[-1]


@dataclass(frozen=True)
class _Rest:
    """What lies between the major humps. `middle` and `ripple` are its median and SD above the baseline."""

    mask: Array
    middle: float
    ripple: float


def _rest_of(smoothed: _Smoothed) -> _Rest:
    excess = smoothed.calm - smoothed.baseline
    resting = ~stretches.mask_of(smoothed.pairs[smoothed.major], len(excess))
    rest = excess[resting] if resting.any() else excess
    middle = np.median(rest)
    return _Rest(resting, middle, max(_SD_PER_MAD * np.median(np.abs(rest - middle)), 1e-3 * smoothed.usual))


def _is_active(smoothed: _Smoothed, trace: Array, rest: _Rest, factor: float) -> bool:
    """Either the level doubles, or, on an offset, the humps are far larger than the scatter of the lowest values."""
    scatter = rest.ripple
    if rest.mask.mean() > _ENOUGH_REST or smoothed.count > 1:
        scatter = min(scatter, smoothed.calm[smoothed.calm <= np.percentile(smoothed.calm, 25)].std())
    scatter = max(scatter, np.median(np.abs(trace - smoothed.calm)))
    return bool(
        smoothed.usual >= factor * min(_OVER_BASELINE * np.median(np.abs(smoothed.baseline)), _OVER_SCATTER * scatter)
    )


def _distinct(smoothed: _Smoothed, rest: _Rest, factor: float) -> Array:
    """Which humps stand out from the ripple and the wander of the rest."""
    feet = [smoothed.calm[start:end].min() for start, end in stretches.runs(rest.mask)] or [0]
    wander = np.ptp(np.percentile(feet, [10, 90]))
    distinct = smoothed.heights > rest.middle + factor * max(_DISTINCT_RIPPLES * rest.ripple, _DISTINCT_WANDER * wander)
    if rest.mask.any() and (level := np.median(smoothed.calm[rest.mask])) > 0:
        distinct |= smoothed.heights > _DISTINCT_LEVELS * factor * level
    return distinct


def detect(
    samples: Array,
    rate_hz: float,
    *,
    factor: float = 2.5,
    gap_s: float = _USUAL_GAP_S,
    shortest_s: float = 0.06,
    only_efforts: bool = True,
) -> Detection:
    """The humps of a gap-free envelope, with the settings of `adaptive.detect`. The trace is the envelope itself."""
    step = max(1, int(rate_hz / _FASTEST_HZ))
    rate, none = rate_hz / step, np.empty((0, 2), int)
    trace = ndimage.uniform_filter1d(np.asarray(samples, float), round(_SMOOTHING_S * rate_hz) | 1)[::step]
    if np.ptp(trace) <= 1e-9 * np.abs(trace).max():
        return Detection(none, trace, rate, np.nan)
    # A sensor's ripple grows with the effort. Smoothing in proportion to the efforts keeps it from parting one.
    smoothed = _smoothed_enough(trace, rate)
    if not len(smoothed.pairs):
        return Detection(none, trace, rate, np.nan)
    rest = _rest_of(smoothed)
    if not _is_active(smoothed, trace, rest, factor):
        return Detection(none, trace, rate, np.nan)
    distinct = _distinct(smoothed, rest, factor)
    seen = smoothed.major | distinct | (smoothed.heights > rest.middle + _SEEN_RIPPLES * factor * rest.ripple)
    seen &= np.diff(smoothed.pairs).ravel() >= shortest_s * rate
    pairs, heights, distinct, major = smoothed.pairs[seen], smoothed.heights[seen], distinct[seen], smoothed.major[seen]
    minor = np.zeros(len(pairs), bool)
    if only_efforts and len(pairs):
        # Smoothing widens a twitch, so lengths are those of a block with the same area and energy.
        excess = np.maximum(trace - smoothed.baseline - rest.middle, 1e-6 * smoothed.usual)
        own = [excess[start:end] for start, end in pairs]
        lengths_s = np.array([each.sum() ** 2 / (each @ each) for each in own]) / rate
        minor = efforts.minor(heights, lengths_s, heights / rest.ripple, distinct) | ~(major | distinct)
    # Humps that touch are parted by a valley, so only a gap that was asked for joins them.
    kept = stretches.merged(pairs[~minor], gap_s * rate) if gap_s > _USUAL_GAP_S else pairs[~minor]
    bursts, aside = (np.minimum(each * step, len(samples)) for each in (kept, pairs[minor]))
    return Detection(bursts, trace, rate, np.nan, aside)
