"""What recorders do to a signal: clipping, dropouts, spikes, coarse steps, and amplification."""

import numpy as np
from scipy import signal

from analysis.methods import stretches
from analysis.methods.filters import butterworth
from analysis.methods.percentiles import median, percentile
from analysis.model import Array

_STEP_SAMPLES = 500_000  # on which the converter's step is judged
_REPEAT_SAMPLES = 100_000  # on which repeated values are counted

_LEVELS_BELOW_RAIL = 3
_PILE_UP = 4  # a parabolic top spends at most three times as long in its last step as in each of the three before
_FEWEST_CLIPPED, _LEAST_CLIPPED_SHARE = 5, 2e-4
_FEWEST_HELD_AT_RAIL = 3

_STILL_S, _FEWEST_STILL = 0.05, 8
_MOST_REPEATS_IF_LIVELY = 0.3
_NEIGHBOURS = 8  # samples on each side of a still stretch
_FLICKER_STEPS = 2.5  # between the flickers of a quiet rest, the signal differs by a step or two
_STARTING_SHARE = 0.02  # of the recording, for which a device may be still as it starts or stops

_COARSE_REPEATS = 0.2

_SPIKE_RATE_HZ = 400  # the lowest at which a spike can be told from EMG
_SPIKE_BLOCK_S, _FEWEST_SPIKE_BLOCKS = 0.1, 10
_SPIKE_HALF_WIDTH_S = 0.003
_SPIKE_SURROUNDINGS = 8  # times its own width
_SPIKE_CORE_SHARE = 0.75  # of the power in its surroundings
_SPIKE_HEIGHT = 3  # times that of anything else
_MOST_SPIKES, _BLOCKS_FOR_A_SPIKE = 200, 5  # more than these are motor units firing

_POP_BLOCK_S, _POP_BLOCKS, _MOST_POPS = 0.025, 6, 5  # a pop has died away within so many blocks
_ACTIVE_OVER_REST = 5

_LOUD_BLOCK_S, _FEWEST_IN_BLOCK, _LOUD_BLOCKS = 0.025, 4, 10
_MOST_AT_THE_SKIN_V = 0.004  # RMS over 250 ms; the strongest contractions reach about half of it

_MOVEMENT_BELOW_HZ, _MUSCLE_UP_TO_HZ = 30, 80
_MUSCLE_PERCENTILE = 80
_MOVEMENT_TIMES = 3  # the muscle's own level

_JOLT_BELOW_HZ, _JOLT_SHARE, _JOLT_POWER = 35.0, 0.3, 1.25

SLOW_BAND_HZ = (5.0, 30.0)
_SLOW_OVER_FAST, _STEADY_FAST, _SLOW_CONTRAST = 10, 1.4, 2  # in power; in RMS; in RMS
_SLOW_BLOCK_S, _SLOW_BLOCKS_OF_EFFORT, _SLOW_SHORTEST_S = 0.5, 3, 4

_LARGE_JUMP_STEPS, _HELD_AFTER_JUMPS = 2, 0.4


def _step(samples: Array) -> float:
    """The smallest change from one sample to the next: the converter's step, if there was one."""
    changes = np.abs(np.diff(samples[:_STEP_SAMPLES]))
    return float(changes[changes > 0].min(initial=np.inf))


def clipped_share(samples: Array, *, top_only: bool = False) -> float:
    """The share of samples at the highest or lowest value, if the signal is cut off there.

    The top of a smooth wave also repeats a value, but comes to it one step of the converter at a time, and
    stays no longer than at the levels just below. `top_only` is for an envelope, which may rest at its lowest value.
    """
    total, held = 0, 0
    for rail in [samples.max()] if top_only else [samples.max(), samples.min()]:
        at_rail = samples == rail
        if (count := int(np.count_nonzero(at_rail))) < 2:
            continue
        depth = np.abs(rail - samples[~at_rail])
        if not len(depth):
            return 0.0
        at_each_level = np.count_nonzero(depth <= (_LEVELS_BELOW_RAIL + 0.5) * _step(samples)) / _LEVELS_BELOW_RAIL
        if count > _PILE_UP * at_each_level:
            total += count
            held += int(np.count_nonzero(at_rail[1:] & at_rail[:-1]))
    enough = max(_FEWEST_CLIPPED, _LEAST_CLIPPED_SHARE * len(samples))
    return total / len(samples) if held >= _FEWEST_HELD_AT_RAIL and total >= enough else 0.0


def dropouts(samples: Array, rate_hz: float) -> Array:
    """The [start, end) pairs where a lively signal stands still for 50 ms or more, as zeros or as a held value.

    A rest that is quieter than the converter's step is none, and nor is a stay at the amplifier's limit, or the
    moment that a device takes to start or stop.
    """
    shortest = max(_FEWEST_STILL, round(_STILL_S * rate_hz))
    sparse = samples[:: shortest // 2]
    if not (sparse[1:] == sparse[:-1]).any():
        return np.empty((0, 2), int)
    same = samples[1:] == samples[:-1]
    still = stretches.at_least(stretches.runs(same), shortest - 1) + np.array([0, 1])
    if not len(still):
        return still
    live = ~stretches.mask_of(still, len(samples))[1:]
    if not live.any() or same[live].mean() > _MOST_REPEATS_IF_LIVELY:
        return still[:0]
    values, low, high = samples[still[:, 0]], np.nanmin(samples), np.nanmax(samples)
    beside = np.c_[still[:, :1] - 1 - np.arange(_NEIGHBOURS), still[:, 1:] + np.arange(_NEIGHBOURS)]
    around = samples[np.clip(beside, 0, len(samples) - 1)]
    lively = np.fmax.reduce(np.abs(around - values[:, None]), axis=1) > _FLICKER_STEPS * _step(samples)
    still = still[lively & ((values == 0) | ((values > low) & (values < high)))]
    at_an_end = (still[:, 0] == 0) | (still[:, 1] == len(samples))
    return still[~at_an_end | (still[:, 1] - still[:, 0] > _STARTING_SHARE * len(samples))]


def is_coarse(samples: Array, filtered: Array) -> bool:
    """Whether the RMS is under one step of the converter, whose rounding then adds 4 % or more, or hides the signal."""
    head = samples[:_REPEAT_SAMPLES]
    if np.count_nonzero(head[1:] == head[:-1]) <= _COARSE_REPEATS * (len(head) - 1):
        return False
    return bool(np.sqrt(np.mean(filtered**2)) < _step(samples) < np.inf)


def spikes(filtered: Array, rate_hz: float) -> Array:
    """The indices of rare spikes, a few milliseconds wide, that are over three times as tall as anything else."""
    length, half = round(_SPIKE_BLOCK_S * rate_hz), max(2, round(_SPIKE_HALF_WIDTH_S * rate_hz))

    def energy(at: int, reach: int) -> float:
        near = filtered[max(0, at - reach) : at + reach + 1]
        return float(near @ near)

    def is_narrow(at: int) -> bool:
        return energy(at, half) > _SPIKE_CORE_SHARE * energy(at, _SPIKE_SURROUNDINGS * half)

    none = np.empty(0, int)
    if rate_hz < _SPIKE_RATE_HZ or len(filtered) < _FEWEST_SPIKE_BLOCKS * length:
        return none
    if not (is_narrow(int(filtered.argmax())) or is_narrow(int(filtered.argmin()))):
        return none
    sizes = np.abs(stretches.blocks(filtered, length))
    tops = np.arange(len(sizes)) * length + sizes.argmax(axis=1)
    tallest_first = tops[np.argsort(-np.abs(filtered[tops]))]
    found: list[int] = []
    for at in tallest_first[: min(_MOST_SPIKES, len(tops) // _BLOCKS_FOR_A_SPIKE)].tolist():
        if any(abs(at - other) < length // 2 for other in found):
            continue
        if not is_narrow(at):
            tall = [each for each in found if abs(filtered[each]) > _SPIKE_HEIGHT * abs(filtered[at])]
            return np.sort(tall).astype(int)
        found.append(at)
    return none


def pops(filtered: Array, rate_hz: float) -> Array:
    """Where a few brief moments are over three times as loud as any effort, as when an electrode lifts."""
    length = round(_POP_BLOCK_S * rate_hz)
    if rate_hz < _SPIKE_RATE_HZ or len(filtered) < rate_hz:
        return np.empty(0, int)
    levels = np.sqrt(stretches.means_of_blocks(filtered**2, length))
    tops = signal.find_peaks(levels, distance=2 * _POP_BLOCKS)[0]
    tops = tops[np.argsort(-levels[tops])][: _MOST_POPS + 1]
    apart = np.flatnonzero(levels[tops[:-1]] > _SPIKE_HEIGHT * levels[tops[1:]])
    if not len(apart) or levels[tops[apart[0] + 1]] < _ACTIVE_OVER_REST * percentile(levels, 2):
        return np.empty(0, int)
    tops = np.sort(tops[: apart[0] + 1])
    beside = levels[np.clip([tops - _POP_BLOCKS, tops + _POP_BLOCKS], 0, len(levels) - 1)].max(axis=0)
    return tops[levels[tops] > _SPIKE_HEIGHT * beside] * length


def loudest(samples: Array, rate_hz: float, *, rectified: bool) -> float:
    """The RMS of the loudest quarters of a second; of raw EMG, without its offset and drift."""
    length = max(_FEWEST_IN_BLOCK, round(_LOUD_BLOCK_S * rate_hz))
    blocks = stretches.blocks(samples, length)
    if not len(blocks):
        return 0.0
    if not rectified:
        blocks = blocks - stretches.means_of_blocks(samples, length)[:, None]
    power = np.vecdot(blocks, blocks) / length
    # The median, so that neither an artefact nor an evoked potential counts.
    if len(power) < _LOUD_BLOCKS:
        return float(np.sqrt(median(power)))
    return float(np.sqrt(median(stretches.blocks(power, _LOUD_BLOCKS).T).max()))


def is_amplified(loudest_v: float) -> bool:
    """Whether an RMS in volts is more than a muscle gives at the skin."""
    return loudest_v > _MOST_AT_THE_SKIN_V


def slow_excess(frequencies_hz: Array, density: Array) -> Array:
    """The part of a raw spectrum that is drift or movement: what lies under 30 Hz, far above the band beyond.

    A muscle's own spectrum falls away towards 0 Hz, so it has no such excess.
    """
    beyond = density[(frequencies_hz >= _MOVEMENT_BELOW_HZ) & (frequencies_hz <= _MUSCLE_UP_TO_HZ)]
    level = _MOVEMENT_TIMES * percentile(beyond, _MUSCLE_PERCENTILE) if len(beyond) else np.inf
    return np.where(frequencies_hz < _MOVEMENT_BELOW_HZ, np.maximum(density - level, 0), 0)


def jolts(filtered: Array, rate_hz: float) -> Array:
    """The first indices of moments that are louder than all activity, with much of their power under 35 Hz."""
    length = round(_SPIKE_BLOCK_S * rate_hz)
    if rate_hz < _SPIKE_RATE_HZ or len(filtered) < _FEWEST_SPIKE_BLOCKS * length:
        return np.empty(0, int)
    slow = butterworth(None, _JOLT_BELOW_HZ, 4, rate_hz).apply(filtered)
    power, slow_power = (stretches.means_of_blocks(each**2, length) for each in (filtered, slow))
    is_slow = slow_power > _JOLT_SHARE * power
    if is_slow.all():
        return np.empty(0, int)
    return stretches.runs(is_slow & (power > _JOLT_POWER * power[~is_slow].max()))[:, 0] * length


def is_slowed(centred: Array, rate_hz: float, frequencies_hz: Array, density: Array) -> bool:
    """Whether the efforts lie under 30 Hz, with only steady noise above: a smoothing sensor, or too low a stated rate.

    Movement on a live electrode has EMG above it, and on a dead one it comes in jolts.
    """
    low_hz, high_hz = SLOW_BAND_HZ
    slow, fast = density[(frequencies_hz >= low_hz) & (frequencies_hz < high_hz)], density[frequencies_hz >= high_hz]
    if rate_hz < 4 * high_hz or len(centred) < _SLOW_SHORTEST_S * rate_hz or slow.sum() < _SLOW_OVER_FAST * fast.sum():
        return False

    def levels(low: float, high: float | None) -> Array:
        passed = butterworth(low, high, 4, rate_hz).apply(centred)
        return np.sqrt(stretches.means_of_blocks(passed**2, round(_SLOW_BLOCK_S * rate_hz)))

    below, above = levels(low_hz, high_hz), levels(1.5 * high_hz, None)
    loud = below > _SLOW_CONTRAST * percentile(below, 10)
    efforts = stretches.at_least(stretches.runs(loud), _SLOW_BLOCKS_OF_EFFORT)
    lasting = np.diff(efforts).sum() > loud.sum() / 2
    return bool(lasting and median(above[loud]) < _STEADY_FAST * median(above[~loud]))


def stays_after_jumps(samples: Array) -> bool:
    """Whether even large jumps are often followed by a repeat. Coarsely rounded EMG repeats itself only at rest."""
    jumps = np.abs(np.diff(samples[:_REPEAT_SAMPLES]))
    large = np.flatnonzero(jumps[:-1] > _LARGE_JUMP_STEPS * jumps[jumps > 0].min(initial=np.inf))
    return bool(len(large) and np.mean(jumps[large + 1] == 0) > _HELD_AFTER_JUMPS)
