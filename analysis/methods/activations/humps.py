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

_FASTEST_HZ = 200
_EDGE = 0.1  # of a hump's height
_MAJOR = 0.38  # of the usual height


def is_smooth(samples: Array, rate_hz: float) -> bool:
    """Whether rectified samples have been smoothed. Unsmoothed, they scatter by three quarters of their level."""
    if rate_hz < _FASTEST_HZ:
        return True
    level = ndimage.uniform_filter1d(samples, round(0.05 * rate_hz))
    return bool(np.abs(samples - level).mean() < 0.35 * np.abs(level).mean())


def _widths(trace: Array, rate_hz: float) -> tuple[Array, Array]:
    """The width and prominence of each large hump, but not of a swell of the baseline that carries several."""
    padded = np.r_[trace.min(), trace, trace.min()]
    at, shape = signal.find_peaks(padded, prominence=0.2 * np.ptp(trace), width=0, rel_height=0.75)
    prominences, kept, side = shape["prominences"], np.ones(len(at), bool), max(1, round(rate_hz))
    for n, (left, right) in enumerate(np.column_stack([shape["left_ips"], shape["right_ips"] + 1]).astype(int)):
        first, last = np.searchsorted(at, [left, right])
        if last - first > 1:
            # A hold carries its ripples on a pedestal that is higher than they are, and that rises at once.
            beside = trace[max(0, left - side) : left], trace[right : right + side]
            foot = max((each.min() for each in beside if len(each) > 1), default=np.inf)
            kept[n] = np.percentile(padded[left:right], 20) - foot > np.median(prominences[first:last]) * 0.9
    kept = kept if kept.any() else ~kept
    return (shape["widths"][kept], prominences[kept]) if len(at) else (np.array([len(trace)]), np.ones(1))


def _baseline(trace: Array, width: float) -> Array:
    """What is left when all that is up to about twice `width` wide is cut off (a morphological opening)."""
    size = int(2.2 * width) | 1
    if size >= len(trace):
        return np.full(len(trace), trace.min())
    opened = ndimage.grey_opening(trace, size, mode="nearest")
    return np.minimum(ndimage.uniform_filter1d(opened, size // 3 | 1), trace)


def _reach(flank: Array, rest: float) -> int:
    """How far a hump reaches down a flank from its top to a valley, or to an end that may lie above `rest`."""
    flank = flank - min(rest, flank.min())
    # A hold is lower than its top.
    level = max(np.median(flank[: np.argmin(flank > _EDGE * flank[0]) or None]), 0.4 * flank[0])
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
    at = at[shape["prominences"] > np.where(tops < 0.45 * excess.max(), 0.75, 0.6) * tops] - 1
    # Of equal tops, as on a clipped plateau, each is given the whole prominence.
    at = at[[not n or excess[at[n - 1] : top].min() < 0.5 * excess[top] for n, top in enumerate(at)]]
    valleys = [first + int(np.argmin(excess[first:last])) for first, last in pairwise(at)]
    rest, pairs = np.percentile(excess, 15), []
    for top, first, last in zip(at, [0, *valleys], [*valleys, len(excess) - 1], strict=False):
        before = _reach(excess[first : top + 1][::-1], rest if first == 0 else np.inf)
        after = _reach(excess[top : last + 1], rest if last == len(excess) - 1 else np.inf)
        pairs.append((top + 1 - before, top + after))
    return np.array(pairs, int).reshape(-1, 2), excess[at]


@dataclass(frozen=True)
class _View:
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
    def count(self) -> int:
        return int(np.sum(self.heights > _MAJOR * self.usual))


def _view(trace: Array, size: int, rate_hz: float) -> _View:
    calm = ndimage.uniform_filter1d(trace, size)
    for baseline in (_baseline(calm, _widths(calm, rate_hz)[0].max()), np.full(len(calm), calm.min())):
        view = _View(calm, baseline, *_humps(calm - baseline, 0.01 * np.max(calm - baseline)))
        # A baseline that climbs far above its humps, or above the rest, is itself the effort, and they are its ripples.
        if np.ptp(baseline) < 2 * view.usual and not 0 <= 8 * calm.min() < np.median(baseline):
            break
    return view


def _steady_view(trace: Array, rate_hz: float) -> _View:
    """The least smoothing that more would not change the count of: ripples vanish one by one, and efforts stay."""
    widths, prominences = _widths(trace, rate_hz)
    size = max(1, int(min(efforts.weighted_median(widths, prominences * widths) / 10, 0.3 * rate_hz))) | 1
    views = [_view(trace, size, rate_hz)]
    while size < min(rate_hz, len(trace) / 8):
        checkpoint()
        size = max(2 * size + 1, round(0.1 * rate_hz) | 1)
        views.append(_view(trace, size, rate_hz))
        if abs(views[-2].count - views[-1].count) <= views[-1].count // 40:
            return views[-2]
    return views[-1]


def detect(
    samples: Array,
    rate_hz: float,
    *,
    factor: float = 2.5,
    gap_s: float = 0.05,
    shortest_s: float = 0.06,
    only_efforts: bool = True,
) -> Detection:
    """The humps of a gap-free envelope, with the settings of `adaptive.detect`. The trace is the envelope itself."""
    step = max(1, int(rate_hz / _FASTEST_HZ))
    rate, none = rate_hz / step, np.empty((0, 2), int)
    trace = ndimage.uniform_filter1d(np.asarray(samples, float), round(0.05 * rate_hz) | 1)[::step]
    if np.ptp(trace) <= 1e-9 * np.abs(trace).max():
        return Detection(none, trace, rate, np.nan)
    # A sensor's ripple grows with the effort. Smoothing in proportion to the efforts keeps it from parting one.
    view = _steady_view(trace, rate)
    calm, baseline, pairs, heights = view.calm, view.baseline, view.pairs, view.heights
    excess = calm - baseline
    if not len(pairs):
        return Detection(none, trace, rate, np.nan)
    lengths = np.diff(pairs).ravel()
    usual = view.usual
    major = heights > _MAJOR * usual
    resting = ~stretches.mask_of(pairs[major], len(excess))
    rest = excess[resting] if resting.any() else excess
    middle = np.median(rest)
    ripple = max(1.48 * np.median(np.abs(rest - middle)), 1e-3 * usual)
    # Either the level doubles, or, on an offset, the humps dwarf the scatter of the lowest values.
    scatter = calm[calm <= np.percentile(calm, 25)].std() if resting.mean() > 0.2 or major.sum() > 1 else ripple
    if usual < factor * min(
        0.4 * np.median(np.abs(baseline)), 6 * max(min(ripple, scatter), np.median(np.abs(trace - calm)))
    ):
        return Detection(none, trace, rate, np.nan)
    feet = [calm[start:end].min() for start, end in stretches.runs(resting)] or [0]
    wander = np.ptp(np.percentile(feet, [10, 90]))
    distinct = heights > middle + factor * max(3.2 * ripple, 2 * wander)
    if resting.any() and (level := np.median(calm[resting])) > 0:
        distinct |= heights > 1.3 * factor * level
    seen = (major | distinct | (heights > middle + 1.6 * factor * ripple)) & (lengths >= shortest_s * rate)
    pairs, heights, distinct, major = pairs[seen], heights[seen], distinct[seen], major[seen]
    minor = np.zeros(len(pairs), bool)
    if only_efforts and len(pairs):
        # Smoothing widens a twitch, so lengths are those of a block with the same area and energy.
        own = [np.maximum(trace[start:end] - baseline[start:end] - middle, 1e-6 * usual) for start, end in pairs]
        lengths_s = np.array([each.sum() ** 2 / (each @ each) for each in own]) / rate
        minor = efforts.minor(heights, lengths_s, heights / ripple, distinct) | ~(major | distinct)
    # Humps that touch are parted by a valley, so only a gap that was asked for joins them.
    kept = stretches.merged(pairs[~minor], gap_s * rate) if gap_s > 0.05 else pairs[~minor]
    bursts, aside = (np.minimum(each * step, len(samples)) for each in (kept, pairs[minor]))
    return Detection(bursts, trace, rate, np.nan, aside)
