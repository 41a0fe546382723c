"""Signs that the stimuli are not what the responses answer."""

import numpy as np

from analysis.methods import stretches
from analysis.methods.responses.waves import trimmed_mean
from analysis.model import Array

_FEWEST = 4  # sweeps, for any pattern among them
_MOST, _FEW = 0.75, 0.25  # shares of the sweeps
_SOON = 0.8  # of the long intervals between stimuli
_STRAY_MS = 3.5  # from the median latency
_ALL_OR_NONE = 0.5  # of the median size: near its threshold, a response is also smaller than this at times
_BEFORE_MS, _CLEAR_SD, _LIKE_RESPONSE = -2, 6, 0.15
_JUMP, _JUMP_SD, _SLOWEST_FOR_JUMP_HZ = 0.6, 20, 1900  # a muscle cannot rise this far in one sample at such a rate
_ON_TIME_MS, _LATEST_JUMP_MS, _JUMP_SPAN_MS = 1.3, 60, 3
_REACTION_S, _BLOCK_S, _REACTION_RISE = (0.1, 0.8), 0.1, 2.5


def echo_gap_s(times_s: Array, responded: Array) -> float | None:
    """If every second stimulus has no response, or each that soon follows another: a gap that would leave those out."""
    if len(times_s) < _FEWEST or not (intervals := np.diff(times_s)).all():
        return None
    soon = np.r_[False, intervals < _SOON * np.percentile(intervals, 90)]
    for suspects in (soon, np.arange(len(times_s)) % 2 == 1):
        if suspects.sum() >= 2 and responded[suspects].mean() <= _FEW and responded[~suspects].mean() >= _MOST:
            answered = times_s[~suspects]
            latest = (times_s[suspects] - answered[np.searchsorted(answered, times_s[suspects]) - 1]).max()
            return float((latest + np.diff(answered).min(initial=2 * latest + intervals.max())) / 2)
    return None


def has_blanks(responded: Array, sizes: Array) -> bool:
    """Whether silent sweeps lie among full responses, as stimuli that never came would."""
    if responded.sum() < _FEWEST - 1:
        return False
    among = responded[responded.argmax() :]
    return bool(np.mean(~among) > _FEW / 2 and sizes[responded].min() > _ALL_OR_NONE * np.median(sizes[responded]))


def are_scattered(latencies_ms: Array) -> bool:
    known = stretches.present(latencies_ms)
    return len(known) >= _FEWEST and bool(np.mean(np.abs(known - np.median(known)) > _STRAY_MS) > _FEW)


def has_wave_before(time_ms: Array, rows: Array, noise: float) -> bool:
    """Whether a wave that the sweeps share comes before their stimulus."""
    mean, before = trimmed_mean(rows), time_ms < _BEFORE_MS
    if not before.any() or before.all():
        return False
    least = max(_CLEAR_SD * noise, _LIKE_RESPONSE * mean[time_ms > -_BEFORE_MS].max(initial=0))
    return bool(mean[before].max() > least)


def starts_with_artefact(samples: Array, rate_hz: float) -> bool:
    """Whether a sweep's first millisecond stands far out from its quiet end."""
    start, end = samples[: round(_ON_TIME_MS * rate_hz / 1000) + 1], stretches.present(samples[-len(samples) // 5 :])
    return len(end) > _FEWEST and bool(np.abs(start - end.mean()).max() > _JUMP_SD * end.std() > 0)


def artefact_elsewhere_ms(time_ms: Array, rows: Array, noise: float) -> float | None:
    """When the first jump that only a stimulus can make comes, unless that is at time zero."""
    if len(time_ms) < 2 or 1000 / (step := time_ms[1] - time_ms[0]) < _SLOWEST_FOR_JUMP_HZ:
        return None
    jumps, sizes = trimmed_mean(np.diff(rows)), trimmed_mean(rows)
    for at in np.flatnonzero(
        (jumps > max(_JUMP_SD * noise, _LIKE_RESPONSE * jumps.max())) & (time_ms[1:] < _LATEST_JUMP_MS)
    ):
        if abs(time_ms[at + 1]) <= _ON_TIME_MS:
            return None
        reach = round(_JUMP_SPAN_MS / step)  # also backwards, since the last step of a wave is no jump
        if jumps[at] > _JUMP * sizes[max(0, at - reach) : at + reach].max():
            return float(time_ms[at + 1])
    return None


def bursts_follow(samples: Array, rate_hz: float, times_s: Array) -> Array:
    """For each stimulus, whether the muscle is far more active at some time of a reaction than just before."""
    block, found = max(round(_BLOCK_S * rate_hz), 2), np.zeros(len(times_s), bool)
    for at, (time, until) in enumerate(zip(times_s, np.r_[times_s[1:] - _BLOCK_S / 2, np.inf], strict=True)):
        zero, first = round(time * rate_hz), round((time + _REACTION_S[0]) * rate_hz)
        before = stretches.present(np.diff(samples[max(zero - block, 0) : max(zero - 2, 0)]))
        after = np.diff(samples[first : max(round(min(time + _REACTION_S[1], until) * rate_hz), 0)])
        if len(before) and len(after) >= block:
            # The median passes over a lone wave or spike.
            levels = np.nan_to_num(np.median(stretches.blocks(np.abs(after), block), axis=1))
            found[at] = levels.max() > _REACTION_RISE * max(np.median(np.abs(before)), np.abs(before).mean() / 2)
    return found
