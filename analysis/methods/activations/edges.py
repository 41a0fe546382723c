"""Where exactly a burst begins and ends."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from analysis.methods.percentiles import median
from analysis.model import Array

WINDOW_S = 0.05  # over which power is taken
_RAMPS_S = (0.0, 0.02, 0.035, 0.055, 0.085)
_SEARCH_S = 0.08  # how far an edge may move
_SPREAD_AHEAD = 150  # in power: what lies this far below a burst, and right before it, may be the filter's
_PEAK_S = 0.02  # over which the burst's power is taken for that
_LEAST_RATIO = 2  # of a burst's power to what lies beneath it
_MOST_INDEPENDENT = 0.5  # the share of ticks that count as independent, at most
_ALIKE_EDGES = 12  # edges resemble each other, so beyond this many the evidence for a ramp grows more slowly
_RAMP_COST_S = 0.06  # a ramp that is longer by this needs one unit of log-likelihood more
_OVERRULE = 5  # the log-likelihood by which an edge must prefer another ramp than the usual one

# Ringing
_DRIFT_S = 0.15  # of the running median
_COMPARED_S = 0.006  # over which the filtered power is held against the recorded
_RINGING = 2.5  # filtered power that is this many times the recorded is the filter's own

# A skirt is a faint stretch that leads into or out of a burst. Ratios are of power.
_STEP_S = 0.12  # compared on either side of a step
_STEP_CLEARANCE = 0.6  # of a window: this much on either side of a step is blurred by it
_SKIRT = 25  # how far a skirt lies below its burst, at least
_STEP = 10  # the least step from a skirt to its burst
_SHARPER = 0.3  # in log power: by how much that step exceeds the one from the noise to the skirt
_BODY = 100  # a burst's level is the median of what lies within this of its peak
_RISEN = 3  # the step comes before the power is within this of that level
_SHORTEST_SKIRT, _SKIRT_END = 6, 20  # hops: its least length, and the part beside the step that gives its level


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


def _best_places(likelihood: Array, places: Array) -> Array:
    """Each edge's median place, averaged over the ramps by their fit. `likelihood` is ramps × edges × places."""
    best = likelihood.max(axis=2)
    behind = best - best.max(axis=0)  # how much worse each ramp fits than an edge's best
    mass = np.cumsum(np.exp(likelihood - best[..., None]), axis=2)
    # Few edges say little about the ramp, so short ones are favoured until the evidence adds up.
    fit = np.log(mass[..., -1] * np.exp(2 * behind) + 1e-30).sum(axis=1) / 2
    fit = fit / np.sqrt(1 + best.shape[1] / _ALIKE_EDGES) - np.array(_RAMPS_S) / _RAMP_COST_S
    medians = places[(mass >= mass[:, :, -1:] / 2).argmax(axis=2)]
    # A clear edge may overrule the others, as a twitch among slow efforts must.
    own = np.maximum(fit - fit.max(), -_OVERRULE)[:, None] + behind / 2
    return np.rint(np.average(medians, axis=0, weights=np.exp(own - own.max(axis=0)))).astype(int)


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
    # Zero-phase filters spread a little of a strong burst ahead of it. Added noise hides that, as real noise would.
    near = np.where((offsets >= -room) & (offsets <= np.maximum(half, search)) & (offsets <= search), cut, 0)
    beneath = beneath.reshape(-1, 1)
    peaks = ndimage.uniform_filter1d(near, max(1, round(_PEAK_S / tick_s))).max(axis=1, keepdims=True)
    added = np.maximum(peaks / _SPREAD_AHEAD - beneath, 0)
    cut = (cut + added) / (beneath + added)
    inside = (offsets >= np.minimum(search // 2, half // 2)) & (offsets <= half)
    ratios = np.maximum((cut * inside).sum(axis=1) / inside.sum(axis=1), _LEAST_RATIO)
    cut = np.where(offsets < -room, 1, np.where(offsets > half, ratios[:, None], cut))
    independent = min(_MOST_INDEPENDENT, tick_s / WINDOW_S / spread**2)
    likelihood = _edge_likelihoods(cut, ratios, tick_s, 2 * search) * independent
    places = offsets[: 2 * search]
    likelihood = np.where((places < -room) | (places > half), -np.inf, likelihood)
    moved = _best_places(likelihood, places)
    return (edges.ravel() + inward.ravel() * moved).reshape(-1, 2) + np.array([0, 1])


def without_ringing(ticks: Array, recorded: Array, tick_s: float, floor: float) -> Array:
    """Short-time power, less what the filters spread to where the recording itself has none.

    `recorded` is the unfiltered signal, with a row for each tick. A running median takes its drift and does not ring.
    Nothing is lowered below `floor`, the power of the noise.
    """
    parts = max(1, round(tick_s * 1000))  # means of about 1 ms leave out the noise above the EMG band
    by_place = np.ascontiguousarray(recorded.T)  # NumPy averages a few long rows far faster than many short ones
    means = np.array([part.mean(axis=0) for part in np.array_split(by_place, min(parts, len(by_place)))])
    drift = ndimage.median_filter(means.mean(axis=0), round(_DRIFT_S / tick_s) | 1)
    size = round(_COMPARED_S / tick_s) | 1
    own = np.maximum(ndimage.uniform_filter1d(((means - drift) ** 2).mean(axis=0), size), 0)
    filtered = ndimage.uniform_filter1d(ticks, size)
    share = np.divide(own - 2 * floor, filtered, out=np.ones(len(ticks)), where=filtered > _RINGING * own)
    return np.maximum(ticks * share, np.minimum(ticks, floor))


def _skirt(power: Array, steps: Array, level: float) -> int:
    """The length of the skirt at the start of a burst of this `level`, in hops; 0 if there is none."""
    risen = int((power > level / _RISEN).argmax()) + 1
    at = int(steps[:risen].argmax())
    if at < _SHORTEST_SKIRT or steps[at] <= max(np.log(_STEP), steps[0] + _SHARPER):
        return 0
    return at if median(power[max(0, at - _SKIRT_END) : at]) < level / _SKIRT else 0


def without_skirts(power: Array, pairs: Array, hop_s: float) -> tuple[Array, Array]:
    """The bursts less the faint stretches that lead into and out of them, and the power outside each edge.

    A notch's ringing and a muscle that is tensed in readiness both pass the threshold long before the effort, which
    then begins with a step. `power` is over the noise floor, one value every `hop_s`.
    """
    side, clear = max(2, round(_STEP_S / hop_s)), max(1, round(_STEP_CLEARANCE * WINDOW_S / hop_s))
    margin = side // 2 + clear
    level = np.pad(ndimage.uniform_filter1d(np.log(np.maximum(power, 1)), side | 1), margin, "edge")
    before, after = level[: -2 * margin], level[2 * margin :]
    steps = after - before
    trimmed, beneath = pairs.copy(), np.ones(pairs.shape)
    for at, (start, end) in enumerate(pairs.tolist()):
        if end - start < 2 * side:
            continue
        own = power[start:end]
        body = median(own[own >= own.max() / _BODY])
        lead = _skirt(own, steps[start:end], body)
        tail = _skirt(own[::-1], -steps[start:end][::-1], body)
        if lead + tail < end - start:
            trimmed[at] = start + lead, end - tail
            # A skirt is highest beside the burst, and the step's middle may lie a little outside it.
            beneath[at, 0] = 2 * np.exp(before[start + lead]) if lead else 1
            beneath[at, 1] = 2 * np.exp(after[end - tail - 1]) if tail else 1
    return trimmed, beneath
