"""Where exactly a burst begins and ends."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from analysis.model import Array

WINDOW_S = 0.05  # over which power is taken
_RAMPS_S = (0.0, 0.02, 0.035, 0.055, 0.085)
_SEARCH_S = 0.08  # how far an edge may move
_SPREAD_AHEAD = 150  # in power: what lies this far below a burst, and right before it, may be the filter's
_OVERRULE = 5  # the log-likelihood by which an edge must prefer another ramp than the usual one
_STEP_S = 0.12  # compared on either side of a step
_SKIRT = 25  # in power: how far a skirt lies below its burst, at least
_STEP = 10  # in power: the least step from a skirt to its burst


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


def refined(ticks: Array, pairs: Array, tick_s: float, spread: float, beneath: Array) -> Array:
    """Move each edge to the change point of the variance. `ticks` is short-time power over the noise floor.

    A burst swells before it is seen, so a sudden step would be placed late. Ramps of several lengths are tried,
    weighted by how well each fits all the edges of the recording. `beneath` is the power just outside each edge,
    where that is not the noise.
    """
    search, longest = round(_SEARCH_S / tick_s), round(max(_RAMPS_S) / tick_s)
    inward = np.tile([1, -1], len(pairs))[:, None]
    edges = (pairs - [0, 1]).reshape(-1, 1)
    offsets = np.arange(-search, search + longest + 1)
    half = np.repeat(np.diff(pairs) // 2, 2, axis=0)
    free = np.diff(np.r_[-pairs[0, 0], pairs.ravel(), 2 * len(ticks) - pairs[-1, 1]])[::2] // 2
    room = np.repeat(free, 2)[1:-1, None]  # halfway to the neighbour, or to the end of the recording
    cut = ticks[np.clip(edges + inward * offsets, 0, len(ticks) - 1)]
    # Zero-phase filters spread a little of a strong burst ahead of it. Added noise drowns that, as real noise would.
    near = np.where((offsets >= -room) & (offsets <= np.maximum(half, search)) & (offsets <= search), cut, 0)
    beneath = beneath.reshape(-1, 1)
    drowning = ndimage.uniform_filter1d(near, max(1, round(0.02 / tick_s))).max(axis=1, keepdims=True) / _SPREAD_AHEAD
    added = np.maximum(drowning - beneath, 0)
    cut = (cut + added) / (beneath + added)
    inside = (offsets >= np.minimum(search // 2, half // 2)) & (offsets <= half)
    ratios = np.maximum((cut * inside).sum(axis=1) / inside.sum(axis=1), 2)
    cut = np.where(offsets < -room, 1, np.where(offsets > half, ratios[:, None], cut))
    independent = min(0.5, tick_s / WINDOW_S / spread**2)
    likelihood = _edge_likelihoods(cut, ratios, tick_s, 2 * search) * independent
    places = offsets[: 2 * search]
    likelihood = np.where((places < -room) | (places > half), -np.inf, likelihood)
    best = likelihood.max(axis=2)
    mass = np.cumsum(np.exp(likelihood - best[..., None]), axis=2)
    # Few edges say little about the ramp, so short ones are favoured until the evidence adds up.
    fit = np.log(mass[..., -1] * np.exp(2 * (best - best.max(axis=0))) + 1e-30).sum(axis=1) / 2
    fit = fit / np.sqrt(1 + len(edges) / 12) - np.array(_RAMPS_S) / 0.06
    medians = places[(mass >= mass[:, :, -1:] / 2).argmax(axis=2)]
    # A clear edge may overrule the others, as a twitch among slow efforts must.
    own = np.maximum(fit - fit.max(), -_OVERRULE)[:, None] + (best - best.max(axis=0)) / 2
    moved = np.rint(np.average(medians, axis=0, weights=np.exp(own - own.max(axis=0)))).astype(int)
    return (edges.ravel() + inward.ravel() * moved).reshape(-1, 2) + np.array([0, 1])


def without_ringing(ticks: Array, recorded: Array, tick_s: float, floor: float) -> Array:
    """Short-time power, less what the filters spread to where the recording itself has none.

    `recorded` is the unfiltered signal, with a row for each tick. A running median takes its drift and does not ring.
    Nothing is lowered below `floor`, the power of the noise.
    """
    parts = max(1, round(tick_s * 1000))  # means of about 1 ms leave out the noise above the EMG band
    means = np.column_stack([part.mean(axis=1) for part in np.array_split(recorded, min(parts, recorded.shape[1]), 1)])
    drift = ndimage.median_filter(means.mean(axis=1), round(0.15 / tick_s) | 1)
    size = round(0.006 / tick_s) | 1
    own = np.maximum(ndimage.uniform_filter1d(((means - drift[:, None]) ** 2).mean(axis=1), size), 0)
    filtered = ndimage.uniform_filter1d(ticks, size)
    share = np.divide(own - 2 * floor, filtered, out=np.ones(len(ticks)), where=filtered > 2.5 * own)
    return np.maximum(ticks * share, np.minimum(ticks, floor))


def _skirt(power: Array, steps: Array) -> int:
    """How many windows at the start lie before a sharper and higher rise than the first."""
    level = np.median(power[power >= power.max() / 100])
    faint = int(np.argmax(power > level / 3)) + 1
    at = int(np.argmax(steps[:faint]))
    sharper = at > 5 and steps[at] > max(np.log(_STEP), steps[0] + 0.3)
    return at if sharper and np.median(power[max(0, at - 20) : at]) < level / _SKIRT else 0


def without_skirts(power: Array, pairs: Array, hop_s: float) -> tuple[Array, Array]:
    """The bursts less the faint stretches that lead into and out of them, and the power outside each edge.

    A notch's ringing and a muscle that is tensed in readiness both pass the threshold long before the effort, which
    then begins with a step. `power` is over the noise floor, one value every `hop_s`.
    """
    side, clear = max(2, round(_STEP_S / hop_s)), max(1, round(0.6 * WINDOW_S / hop_s))
    reach = side // 2 + clear
    level = np.pad(ndimage.uniform_filter1d(np.log(np.maximum(power, 1)), side | 1), reach, "edge")
    before, after = level[: -2 * reach], level[2 * reach :]
    steps = after - before
    trimmed, beneath = pairs.copy(), np.ones(pairs.shape)
    for at, (start, end) in enumerate(pairs.tolist()):
        if end - start < 2 * side:
            continue
        lead = _skirt(power[start:end], steps[start:end])
        tail = _skirt(power[start:end][::-1], -steps[start:end][::-1])
        if lead + tail < end - start:
            trimmed[at] = start + lead, end - tail
            # A skirt is highest beside the burst, and the step's middle may lie a little outside it.
            beneath[at, 0] = 2 * np.exp(before[start + lead]) if lead else 1
            beneath[at, 1] = 2 * np.exp(after[end - tail - 1]) if tail else 1
    return trimmed, beneath
