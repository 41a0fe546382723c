"""Burst detectors. Each takes band-passed, gap-free samples, and gives [start, end) sample pairs."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage, signal

from analysis.methods import stretches
from analysis.methods.filters import butterworth, usable_cutoff
from analysis.model import Array

_TICK_S = 0.002  # the resolution of an edge
_HOP_S = 0.01
_HOPS = 5  # to a window of 50 ms
_RAMPS_S = (0.0, 0.02, 0.035, 0.055, 0.085)
_VALLEY = 100  # in power: a dip this far below both neighbours parts them
_EVIDENCE = 13.0  # log-likelihood ratio that a burst needs; noise reaches it less than once in ten minutes
_SEARCH_S = 0.08  # how far an edge may move


@dataclass(frozen=True)
class Detection:
    bursts: Array
    trace: Array  # what was held against the threshold
    trace_rate_hz: float
    threshold: float


def teager_kaiser(samples: Array) -> Array:
    """The energy at each sample, x[n]² − x[n−1]·x[n+1] (Kaiser 1990); for a sine of amplitude A it is A² sin² ω."""
    return np.pad(samples[1:-1] ** 2 - samples[:-2] * samples[2:], 1, "edge")


def double_threshold(
    samples: Array, rate_hz: float, rest: slice, *, k: float, hold_s: float, cutoff_hz: float, valid: Array
) -> Detection:
    """The bursts in which the rectified signal, low-passed at `cutoff_hz`, stays above μ + k·σ for `hold_s`.

    μ and σ are those of the samples in `rest`. A burst ends once it stays below as long (Hodges and Bui 1996).
    """
    trace = butterworth(None, usable_cutoff(cutoff_hz, rate_hz), 2, rate_hz).apply(np.abs(samples), level=True)
    threshold = float(trace[rest].mean() + k * trace[rest].std())
    hold = hold_s * rate_hz
    above = stretches.runs((trace > threshold) & valid)
    held = stretches.at_least(above, hold)
    # A burst starts with a run that is long enough, and carries on through pauses that are too short.
    joined = stretches.merged(above, hold)
    owner, first = np.unique(np.searchsorted(joined[:, 0], held[:, 0], "right") - 1, return_index=True)
    return Detection(np.column_stack([held[first, 0], joined[owner, 1]]), trace, rate_hz, threshold)


def _noise_floor(power: Array) -> tuple[float, float]:
    """The typical power of the quietest windows, and the SD of its logarithm."""
    ordered = np.sort(power)
    floor = ordered[len(ordered) // 30]
    for _ in range(6):
        floor = ordered[np.searchsorted(ordered, 2.2 * floor) // 2]
    below = ordered[: np.searchsorted(ordered, floor) + 1]
    # The lower half alone gives the spread, since weak activity mixes into the upper.
    return float(floor), float(np.clip(np.log(floor / below[len(below) // 3]), 0.1, 1))


@lru_cache(maxsize=8)
def _ramps(tick_s: float) -> Array:
    """A row for each ramp: the share of a burst's power at each tick after its edge."""
    lengths = np.rint(np.array(_RAMPS_S)[:, None] / tick_s)
    ticks = np.arange(lengths.max() + 1) + 0.5
    return np.sin(np.pi / 2 * np.minimum(ticks / np.maximum(lengths, 0.5), 1)) ** 4


def _edge_likelihoods(before_to_after: Array, ratios: Array, tick_s: float, places: int) -> Array:
    """Log-likelihood ratio against noise of a rise at each place, for each ramp: ramps × edges × places."""
    variance = 1 + (ratios[:, None, None] - 1) * _ramps(tick_s)
    weight, cost, length = 1 - 1 / variance, np.log(variance), variance.shape[2] - 1
    # Every ramp is continued to the longest, so that they share the windows and the plateau behind them.
    full = before_to_after * weight[:, 0, -1:] - cost[:, 0, -1:]
    plateau = np.cumsum(full[:, ::-1], axis=1)[:, ::-1][:, length : length + places]
    windows = sliding_window_view(before_to_after, places, axis=1)[:, :length]
    ramps = weight[..., :-1] @ windows - cost[..., :-1].sum(axis=2, keepdims=True)
    return ramps.transpose(1, 0, 2) + plateau


def _refined(ticks: Array, pairs: Array, tick_s: float, spread: float) -> Array:
    """Move each edge to the change point of the variance. `ticks` is short-time power over the noise floor.

    A burst swells before it is seen, so a sudden step would be placed late. Ramps of several lengths are tried,
    weighted by how well each fits all the edges of the recording.
    """
    search, longest = round(_SEARCH_S / tick_s), round(max(_RAMPS_S) / tick_s)
    inward = np.tile([1, -1], len(pairs))[:, None]
    edges = (pairs - [0, 1]).reshape(-1, 1)
    offsets = np.arange(-search, search + longest + 1)
    half = np.repeat(np.diff(pairs) // 2, 2, axis=0)
    free = np.diff(np.r_[-pairs[0, 0], pairs.ravel(), 2 * len(ticks) - pairs[-1, 1]])[::2] // 2
    room = np.repeat(free, 2)[1:-1, None]  # halfway to the neighbour, or to the end of the recording
    cut = ticks[np.clip(edges + inward * offsets, 0, len(ticks) - 1)]
    inside = (offsets >= np.minimum(search // 2, half // 2)) & (offsets <= half)
    ratios = np.maximum((cut * inside).sum(axis=1) / inside.sum(axis=1), 2)
    cut = np.where(offsets < -room, 1, np.where(offsets > half, ratios[:, None], cut))
    independent = min(0.5, tick_s / (_HOP_S * _HOPS) / spread**2)
    likelihood = _edge_likelihoods(cut, ratios, tick_s, 2 * search) * independent
    places = offsets[: 2 * search]
    likelihood = np.where((places < -room) | (places > half), -np.inf, likelihood)
    best = likelihood.max(axis=2)
    mass = np.cumsum(np.exp(likelihood - best[..., None]), axis=2)
    # Few edges say little about the ramp, so short ones are favoured until the evidence adds up.
    fit = np.log(mass[..., -1] * np.exp(2 * (best - best.max(axis=0))) + 1e-30).sum(axis=1) / 2
    fit = fit / np.sqrt(1 + len(edges) / 12) - np.array(_RAMPS_S) / 0.06
    medians = places[(mass >= mass[:, :, -1:] / 2).argmax(axis=2)]
    moved = np.rint(np.average(medians, axis=0, weights=np.exp(fit - fit.max()))).astype(int)
    return (edges.ravel() + inward.ravel() * moved).reshape(-1, 2) + np.array([0, 1])


def _deep_valleys(power: Array, above: float) -> Array:
    """Pauses between strong contractions in which the muscle does not quite come to rest."""
    if power.max() < _VALLEY * above:
        return np.empty((0, 2), int)
    depth = -ndimage.uniform_filter1d(
        np.log(np.maximum(power, above / 2)), 3 * _HOPS
    )  # a pause is never perfectly still
    valleys = signal.find_peaks(depth, height=-np.log(power.max() / _VALLEY), prominence=np.log(_VALLEY))[0]
    # One that reaches the noise has parted its neighbours already.
    valleys = np.array([at for at in valleys if np.mean(power[max(0, at - _HOPS) : at + _HOPS] > above) > 0.3], int)
    # Up to where the power is four times that at the bottom.
    bounds = (np.full(len(valleys), np.log(4)), np.zeros_like(valleys), np.full_like(valleys, len(power) - 1))
    return np.column_stack(signal.peak_widths(depth, valleys, 1, bounds)[2:]).astype(int)


def adaptive(
    samples: Array,
    rate_hz: float,
    *,
    factor: float = 2.5,
    gap_s: float = 0.05,
    shortest_s: float = 0.06,
    valid: Array | None = None,
) -> Detection:
    """Needs no rest interval: the noise floor comes from the quietest 50 ms windows.

    `valid` is false in gaps and digital silence, which are neither rest nor activity.
    """
    tick = max(1, round(_TICK_S * rate_hz))
    tick_s, per_hop = tick / rate_hz, max(1, round(_HOP_S * rate_hz / tick))
    whole = samples[: len(samples) // tick * tick].reshape(-1, tick)
    ticks = np.einsum("ij,ij->i", whole, whole) / tick
    power = np.maximum(ndimage.uniform_filter1d(ticks, per_hop * _HOPS)[::per_hop], 0)
    usable = power > 0
    if valid is not None and not valid.all():
        usable &= ndimage.minimum_filter1d(valid[:: tick * per_hop], _HOPS + 2)[: len(power)]
    hop_s = per_hop * tick_s
    if not usable.any():
        return Detection(np.empty((0, 2), int), np.sqrt(power), 1 / hop_s, np.nan)
    floor, spread = _noise_floor(power[usable])
    high = floor * factor ** max(1, spread / 0.3)  # a restless baseline needs more room
    low = min(high, np.sqrt(floor * high) * 1.1)
    pairs = stretches.merged(stretches.runs_reaching(power > low, power > high), gap_s / hop_s)
    pairs = np.minimum(pairs * per_hop, len(ticks))
    if len(pairs):
        pairs = stretches.merged(_refined(ticks / floor, pairs, tick_s, spread), max(1, gap_s / tick_s))
    if len(valleys := stretches.at_least(_deep_valleys(power, low), gap_s / hop_s)):
        pairs = stretches.runs(stretches.mask_of(pairs, len(ticks)) & ~stretches.mask_of(valleys * per_hop, len(ticks)))
    pairs = stretches.at_least(pairs, max(1, shortest_s / tick_s))
    ratios = np.array([ticks[start:end].mean() / floor for start, end in pairs])
    windows = np.diff(pairs).ravel() / (per_hop * _HOPS)
    pairs = pairs[(ratios > 1) & (windows / spread**2 * (ratios - 1 - np.log(ratios)) > _EVIDENCE)]
    bursts = np.where(pairs == len(ticks), len(samples), pairs * tick)
    return Detection(bursts, np.sqrt(power), 1 / hop_s, float(np.sqrt(high)))


@dataclass(frozen=True)
class Score:
    hits: int
    misses: int
    false_alarms: int
    onset_errors_s: Array
    offset_errors_s: Array

    @property
    def f1(self) -> float:
        total = 2 * self.hits + self.misses + self.false_alarms
        return 2 * self.hits / total if total else 1.0


def score(found_s: Array, true_s: Array, tolerance_s: float = 0.1) -> Score:
    """A hit is an onset within the tolerance of a true one; each is used once."""
    free = np.ones(len(found_s), bool)
    errors = []
    for truth in true_s:
        distance = np.where(free, np.abs(found_s[:, 0] - truth[0]), np.inf)
        if len(distance) and distance.min() <= tolerance_s:
            free[distance.argmin()] = False
            errors.append(found_s[distance.argmin()] - truth)
    onsets, offsets = np.reshape(errors, (-1, 2)).T
    return Score(len(errors), len(true_s) - len(errors), int(free.sum()), onsets, offsets)
