"""Measures of a force, an angle or any other slow signal. It is never filtered or rectified, and keeps its sign."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from analysis.methods import stretches
from analysis.model import Array

LASTING_S = 0.5
_STEADIED_S = 0.3  # a running median this long removes knocks and tremor, and leaves a rise or a fall as it is
_AGREEING, _AGREEING_S = 0.05, 0.2

_LEVEL_S, _SHORTEST_REST_S = 0.05, 0.2
_OVER_NOISE = 6  # an effort is this many times the noise
# Each is a share of the signal's range.
_STEADY, _NEAR_END, _DRIFTED = 0.03, 0.12, 0.35
_RELEASED, _RELEASE_S = 0.12, 1.0  # a force comes to rest by this much in this time; a tiring one fades more slowly

_BEFORE_S, _EARLIEST_S, _LATEST_S = 0.3, 0.2, 0.5  # about the instant near which an onset is sought
_ONSET_SMOOTHING_S = 0.021  # a period of mains hum
_FOOT, _FOOT_OVER_NOISE, _RISE_OVER_NOISE = 0.1, 5, 6
_ROUGH_CANDIDATES, _FEWEST_SAMPLES = 60, 3
_CURVATURES = np.linspace(1, 2, 6)  # powers of time


def steadied(samples: Array, rate_hz: float, seconds: float = _STEADIED_S) -> Array:
    """The running median, with the gaps that the samples have."""
    filled, gaps = stretches.bridged(samples)
    return stretches.masked(ndimage.median_filter(filled, max(3, round(seconds * rate_hz) | 1), mode="mirror"), gaps)


def levels_of(samples: Array, rate_hz: float) -> tuple[Array, float]:
    """The median of each 50 ms that has no gap, and the SD of the noise about those."""
    rows = stretches.blocks(stretches.present(samples), max(1, round(_LEVEL_S * rate_hz)))
    if not len(rows):
        return np.empty(0), 0.0
    return np.median(rows, axis=1), float(np.percentile(rows.std(axis=1), 25))


@dataclass(frozen=True)
class Rest:
    level: float
    reach: float  # the largest effort, counted from the level: negative if the sensor reads it so
    drift: float = 0.0  # from the rest at the start to that at the end


def _steady_level(levels: Array, count: int, span: float) -> float:
    """That of the first `count` values, or NaN if they move."""
    return float(np.median(levels[:count])) if np.ptp(levels[:count]) < _STEADY * span else np.nan


def _is_released(levels: Array, last: float, span: float, count: int) -> bool:
    """Whether the signal comes to its last level quickly, beside `count` values and beside the time that it stays."""
    arrives = np.flatnonzero(np.abs(levels - last) > _STEADY * span)[-1]
    count = min(count, len(levels) - 1 - arrives)
    return bool(np.abs(levels[max(0, arrives - count) : arrives + 1] - last).max() > _RELEASED * span)


def rest_of(samples: Array, rate_hz: float) -> Rest | None:
    """Where a force rests; None if it shows no rest, or no effort.

    It is steady there, at one end of its range. That is zero if it stays there at any time. Otherwise it begins or
    ends there; and if that is the end further from zero, it does both, or else it would be a hold that was cut off.
    """
    levels, noise = levels_of(samples, rate_hz)
    step_s = max(1, round(_LEVEL_S * rate_hz)) / rate_hz
    count = max(2, round(_SHORTEST_REST_S / step_s))
    if len(levels) < 3 * count:
        return None
    levels = ndimage.median_filter(levels, 3, mode="mirror")
    low, high = float(levels.min()), float(levels.max())
    if (span := high - low) <= _OVER_NOISE * noise or not span:
        return None
    first, last = (_steady_level(each, count, span) for each in (levels, levels[::-1]))
    if np.isfinite(last) and not _is_released(levels, last, span, round(_RELEASE_S / step_s)):
        last = np.nan
    near, far = sorted((low, high), key=abs)
    drift = last - first if abs(last - first) < _DRIFTED * span else 0.0
    if len(at_near := [each for each in (first, last) if abs(each - near) < _NEAR_END * span]):
        return Rest(at_near[0], far - at_near[0], drift)
    unloaded = np.abs(levels - near) < _STEADY * span
    if abs(near) < _STEADY * span and len(stretches.at_least(stretches.runs(unloaded), count)):
        return Rest(float(np.median(levels[unloaded])), far - near)
    if np.isfinite(first + last) and min(abs(first - far), abs(last - far)) < _NEAR_END * span > abs(last - first):
        return Rest(first, near - first, drift)
    return None


def time_to_half(samples: Array, rate_hz: float, lasting_s: float = LASTING_S) -> float:
    """Seconds from the maximum to the first lasting fall below half of it; NaN if there is none.

    This is the "time to fatigue" of teaching labs. A fall lasts if it holds for `lasting_s`, or to the last sample, so
    a wobble does not count. A sensor that reads a pull as negative has its maximum below zero. Missing samples (NaN)
    neither start nor end a fall.
    """
    seen = np.flatnonzero(np.isfinite(samples))
    if not samples[seen].any():
        return np.nan
    peak = np.abs(samples[seen]).argmax()
    after = seen[peak:]
    falls = stretches.runs(samples[after] / samples[after[0]] < 0.5)
    lasting = falls[(falls[:, 1] - falls[:, 0] >= lasting_s * rate_hz) | (falls[:, 1] == len(after))]
    return float(after[lasting[0, 0]] - after[0]) / rate_hz if len(lasting) else np.nan


def steady_time_to_half(samples: Array, rate_hz: float) -> float:
    """As `time_to_half`; but where a knock or noise would decide it, that of the running median."""
    plain, steady = (time_to_half(each, rate_hz) for each in (samples, steadied(samples, rate_hz)))
    return plain if abs(plain - steady) <= max(_AGREEING * steady, _AGREEING_S) else steady


def _bend(values: Array, first: int) -> int:
    """Where a straight line turns into a rise, straight or curved, by least squares. It is not before `first`."""
    places = np.arange(len(values))
    line = np.linalg.qr(np.column_stack([np.ones(len(values)), places]))[0]

    def best(candidates: Array) -> int:
        rises = (places - candidates[:, None]).clip(0) ** _CURVATURES[:, None, None]
        rises -= rises @ line @ line.T
        return int(candidates[(rises @ values / np.linalg.norm(rises, axis=2)).max(axis=0).argmax()])

    last, step = len(values) - 1, 1 + len(values) // _ROUGH_CANDIDATES
    rough = best(np.arange(first, last, step))
    return best(np.arange(max(first, rough - 2 * step), min(last, rough + 2 * step)))


def onset_near(samples: Array, rate_hz: float, time_s: float) -> tuple[float, float]:
    """When the force leaves its level, up to 0.2 s before `time_s` or 0.5 s after; and its noise over its rise.

    Both are NaN if it stays. A threshold would be passed later in a noisier signal, so the foot of the rise is fitted.
    """
    start, end = max(0, round((time_s - _BEFORE_S) * rate_hz)), round((time_s + _LATEST_S) * rate_hz)
    part, count = samples[start:end], max(_FEWEST_SAMPLES, round((_BEFORE_S - _EARLIEST_S) * rate_hz))
    if len(part) <= 2 * count or not np.isfinite(part).all():
        return np.nan, np.nan
    smooth = steadied(part, rate_hz, _ONSET_SMOOTHING_S)
    noise = float(np.std(part[:count] - smooth[:count]))
    away = smooth - np.median(smooth[:count])
    at = max(count, round(time_s * rate_hz) - start)
    if at >= len(part):
        return np.nan, np.nan
    sign = np.sign(away[at + np.abs(away[at:]).argmax()])
    away = sign * away - (sign * away)[: at + 1].min()  # the last effort may still be fading
    top = at + int(away[at:].argmax())
    if away[top] <= _RISE_OVER_NOISE * max(noise, float(np.std(np.diff(smooth[:count])))):
        return np.nan, np.nan
    below = np.flatnonzero(away[:top] <= max(_FOOT * away[top], _FOOT_OVER_NOISE * noise))
    if not len(below) or below[-1] < count:
        return np.nan, np.nan
    return (start + _bend(sign * smooth[: below[-1] + 2], count - 1)) / rate_hz, noise / float(away[top])
