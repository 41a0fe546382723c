"""What recorders do to a signal: clipping, dropouts, spikes, coarse steps, and amplification."""

import numpy as np

from analysis.methods import stretches
from analysis.model import Array

_MOST_AT_THE_SKIN_V = 0.004  # RMS over 250 ms; the strongest contractions reach about half of it


def _step(samples: Array) -> float:
    """The smallest change from one sample to the next: the converter's step, if there was one."""
    changes = np.abs(np.diff(samples[:500_000]))
    return float(changes[changes > 0].min(initial=np.inf))


def clipped_share(samples: Array, *, top_only: bool = False) -> float:
    """The share of samples at the highest or lowest value, if the signal is cut off there.

    The top of a smooth wave also repeats a value, but comes to it one step of the converter at a time, and
    stays no longer than at the levels just below. `top_only` is for an envelope, which may rest at its lowest value.
    """
    total, held = 0, 0
    for sign, rail in ((1, samples.max()), (-1, samples.min()))[: 2 - top_only]:
        at_rail = samples == rail
        if (count := int(np.count_nonzero(at_rail))) < 2:
            continue
        depth = sign * (rail - samples[~at_rail])
        if not len(depth):
            return 0.0
        # A parabolic top spends at most three times as long in its last step as in each of the three before.
        below = np.count_nonzero(depth <= 3.5 * _step(samples)) / 3
        if count > 4 * below:
            total, held = total + count, held + int(np.count_nonzero(at_rail[1:] & at_rail[:-1]))
    return float(total / len(samples)) if held > 2 and total >= max(5, 2e-4 * len(samples)) else 0.0


def dropouts(samples: Array, rate_hz: float) -> Array:
    """The [start, end) pairs where a lively signal stands still for 50 ms or more, as zeros or as a held value.

    A rest that is quieter than the converter's step is none, and nor is a stay at the amplifier's limit, or the
    moment that a device takes to start or stop.
    """
    shortest = max(8, round(0.05 * rate_hz))
    sparse = samples[:: shortest // 2]
    if not (sparse[1:] == sparse[:-1]).any():
        return np.empty((0, 2), int)
    same = samples[1:] == samples[:-1]
    still = stretches.at_least(stretches.runs(same), shortest - 1) + np.array([0, 1])
    if not len(still):
        return still
    live = ~stretches.mask_of(still, len(samples))[1:]
    if not live.any() or same[live].mean() > 0.3:
        return still[:0]
    values, low, high = samples[still[:, 0]], np.nanmin(samples), np.nanmax(samples)
    # Between the flickers of a quiet rest, the signal differs by a step or two.
    around = samples[np.clip(np.c_[still[:, :1] - np.arange(1, 9), still[:, 1:] + np.arange(8)], 0, len(samples) - 1)]
    lively = np.fmax.reduce(np.abs(around - values[:, None]), axis=1) > 2.5 * _step(samples)
    still = still[lively & ((values == 0) | ((values > low) & (values < high)))]
    at_an_end = (still[:, 0] == 0) | (still[:, 1] == len(samples))
    return still[~at_an_end | (still[:, 1] - still[:, 0] > 0.02 * len(samples))]


def is_coarse(samples: Array, filtered: Array) -> bool:
    """Whether the RMS is under one step of the converter, whose rounding then adds 4 % or more, or hides the signal."""
    head = samples[:100_000]
    return bool(np.mean(head[1:] == head[:-1]) > 0.2 and np.sqrt(np.mean(filtered**2)) < _step(samples) < np.inf)


def spikes(filtered: Array, rate_hz: float) -> Array:
    """The indices of rare spikes, a few milliseconds wide, that are over three times as tall as anything else."""
    length, half = round(0.1 * rate_hz), max(2, round(0.003 * rate_hz))

    def is_narrow(at: int) -> bool:
        core, around = (np.sum(filtered[max(0, at - reach) : at + reach + 1] ** 2) for reach in (half, 8 * half))
        return bool(core > 0.75 * around)

    none, extremes = np.empty(0, int), (filtered.argmax(), filtered.argmin())
    if rate_hz < 400 or len(filtered) < 10 * length or not any(is_narrow(int(at)) for at in extremes):
        return none
    sizes = np.abs(filtered[: len(filtered) // length * length]).reshape(-1, length)
    tops = np.arange(len(sizes)) * length + sizes.argmax(axis=1)
    found: list[int] = []
    for at in tops[np.argsort(-np.abs(filtered[tops]))[: min(200, len(tops) // 5)]].tolist():
        if any(abs(at - other) < length // 2 for other in found):
            continue
        if not is_narrow(at):
            return np.sort([each for each in found if abs(filtered[each]) > 3 * abs(filtered[at])]).astype(int)
        found.append(at)
    return none  # so many are motor units firing


def loudest(samples: Array, rate_hz: float, *, rectified: bool) -> float:
    """The RMS of the loudest quarters of a second; of raw EMG, without its offset and drift."""
    length = max(4, round(0.025 * rate_hz))
    blocks = samples[: len(samples) // length * length].reshape(-1, length)
    if not len(blocks):
        return 0.0
    power = np.mean(blocks**2, axis=1) if rectified else blocks.var(axis=1)
    # The median, so that neither an artefact nor an evoked potential counts.
    held = np.median(power[: len(power) // 10 * 10].reshape(-1, 10), axis=1) if len(power) >= 10 else np.median(power)
    return float(np.sqrt(np.max(held)))


def is_amplified(loudest_v: float) -> bool:
    """Whether an RMS in volts is more than a muscle gives at the skin."""
    return loudest_v > _MOST_AT_THE_SKIN_V


def slow_excess(frequencies_hz: Array, density: Array) -> Array:
    """The part of a raw spectrum that is drift or movement: what lies under 30 Hz, far above the band beyond.

    A muscle's own spectrum falls away towards 0 Hz, so it has no such excess.
    """
    beyond = density[(frequencies_hz >= 30) & (frequencies_hz <= 80)]
    level = 3 * np.percentile(beyond, 80) if len(beyond) else np.inf
    return np.where(frequencies_hz < 30, np.maximum(density - level, 0), 0)


def stays_after_jumps(samples: Array) -> bool:
    """Whether even large jumps are often followed by a repeat. Coarsely rounded EMG repeats itself only at rest."""
    jumps = np.abs(np.diff(samples[:100_000]))
    large = np.flatnonzero(jumps[:-1] > 2 * jumps[jumps > 0].min(initial=np.inf))
    return bool(len(large) and np.mean(jumps[large + 1] == 0) > 0.4)
