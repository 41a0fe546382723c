"""The default detector: bursts in EMG, with no rest interval to go by."""

import numpy as np
from scipy import ndimage, signal

from analysis.methods import stretches
from analysis.methods.activations import edges, efforts
from analysis.methods.activations.onsets import Detection
from analysis.model import Array

_TICK_S = 0.002  # the resolution of an edge
_HOP_S = 0.01
_HOPS = 5  # to a window of 50 ms
_VALLEYS = ((15, 50), (41, 16))  # a dip of so many hops, this far in power below both neighbours, parts them
_DIP = 40  # the same for a dip as brief as the pauses of a tremor
_EVIDENCE = 13.0  # log-likelihood ratio that a burst needs; noise reaches it less than once in ten minutes
_RINGS = 20  # times the noise floor: the ringing of a weaker burst is lost in the noise
_BRIEF_REST = 25  # hops
_LONG_SKIRT_S = 0.8  # ringing is over sooner


def _noise_floor(power: Array) -> tuple[float, float]:
    """The typical power of the quietest windows, and the SD of its logarithm."""
    ordered = np.sort(power)
    floor = ordered[len(ordered) // 30]
    for _ in range(6):
        floor = ordered[np.searchsorted(ordered, 2.2 * floor) // 2]
    below = ordered[: np.searchsorted(ordered, floor) + 1]
    # The lower half alone gives the spread, since weak activity mixes into the upper.
    return float(floor), float(np.clip(np.log(floor / below[len(below) // 3]), 0.1, 1))


def _rest_windows(power: Array) -> Array:
    """The windows in which to seek the noise: all, unless a long hold leaves too few of them at rest."""
    floor = _noise_floor(power)[0]
    lasting = ndimage.uniform_filter1d(power, _BRIEF_REST)
    quiet = lasting < floor / 3.5
    if not quiet.any() or np.percentile(lasting, 95) > 25 * floor:
        return power
    around = quiet[: len(quiet) // 4].any() and quiet[-len(quiet) // 4 :].any()
    rest = power[ndimage.maximum_filter1d(lasting < min(floor / 3.5, 2 * lasting.min()), _BRIEF_REST)]
    steady = np.percentile(rest, 80) < 6 * np.percentile(rest, 20)  # unlike a recording that fades in
    return rest if steady and (around or lasting.min() < floor / 10) else power


def _valleys(power: Array, above: float) -> Array:
    """True in pauses between strong contractions in which the muscle does not quite come to rest."""
    found = np.zeros(len(power), bool)
    logarithm = np.log(np.maximum(power, above / 2))
    for hops, ratio in _VALLEYS:
        if power.max() < ratio * above:
            continue
        depth = -ndimage.uniform_filter1d(logarithm, hops)  # a pause is never perfectly still
        at, shape = signal.find_peaks(depth, prominence=np.log(ratio), wlen=12001)
        # Up to where the power is four times that at the bottom, or a third of the way to the neighbours'.
        rise = np.maximum(np.log(4), shape["prominences"] / 3)
        spans = signal.peak_widths(depth, at, 1, (rise, shape["left_bases"], shape["right_bases"]))[2:]
        for start, end in np.column_stack(spans).astype(int).tolist():
            # One that reaches the noise has parted its neighbours already.
            if not found[start:end].any() and np.count_nonzero(power[start:end] <= above) < 0.4 * (end - start):
                found[start:end] = True
    return found


def _active(power: Array, low: float, in_valley: Array) -> Array:
    """Where the power is above `low`, less the valleys and the sudden deep dips that part strong bursts."""
    above = power > low
    for start, end in stretches.runs_reaching(above, in_valley).tolist():
        own, cut = power[start:end], in_valley[start:end]
        if own.max() > 10 * own[cut].mean():  # a weak burst that lies in a valley stays a candidate
            above[start:end] &= ~cut
    before, after = (ndimage.maximum_filter1d(power, 2 * _HOPS + 1, origin=side * _HOPS) for side in (1, -1))
    return above & (power * _DIP > np.minimum(before, after))


def _bridged(pairs: Array, power: Array, gap: float, strong: float) -> Array:
    """Join across short gaps. Between strong bursts a gap is a window longer than it looks, as in tremor."""
    nearby = ndimage.maximum_filter1d(power, 2 * _HOPS + 1)
    ends, starts = pairs[:-1, 1], pairs[1:, 0]
    sides = np.minimum(nearby[np.maximum(ends - 3, 0)], nearby[np.minimum(starts + 2, len(power) - 1)])
    return efforts.linked(pairs, starts - ends + _HOPS * (sides > strong) < gap)


def _merged(pairs: Array, ticks: Array, tick_s: float, gap_s: float) -> Array:
    """Join across short gaps, but not the beats of a fast rhythm, nor a burst and a wisp of its ringing."""
    gaps_s = (pairs[1:, 0] - pairs[:-1, 1]) * tick_s
    rhythm = len(gaps_s) > 4 and 0.9 * gap_s <= np.median(gaps_s) < 2 * gap_s
    join = gaps_s < max(tick_s / 2, gap_s / 2 if rhythm else gap_s)
    if gap_s <= edges.WINDOW_S:
        levels = np.log([ticks[start:end].mean() + 1 for start, end in pairs])
        join &= (np.abs(np.diff(levels)) < np.log(_DIP)) | (gaps_s < 0)
    return efforts.linked(pairs, join)


def _long_enough(lengths_s: Array, strengths: Array, shortest_s: float) -> Array:
    """A burst briefer than a window still fills one, so a limit that low spares those that are the usual kind."""
    long = lengths_s >= shortest_s - 1e-9
    if shortest_s > (_HOPS + 1) * _HOP_S:
        return long
    sharp, energies = ~long & (strengths > 8) & (lengths_s > 0.014), strengths * lengths_s
    if energies[sharp].sum() > energies[long].sum():  # M waves
        return long | sharp
    return long | (lengths_s > 0.6 * np.median(lengths_s[long])) if long.sum() >= 10 else long  # a fast tremor


def _windowed(ticks: Array, per_hop: int) -> Array:
    return np.maximum(ndimage.uniform_filter1d(ticks, per_hop * _HOPS)[::per_hop], 0)


def detect(
    samples: Array,
    rate_hz: float,
    *,
    factor: float = 2.5,
    gap_s: float = 0.05,
    shortest_s: float = 0.06,
    valid: Array | None = None,
    recorded: Array | None = None,
    only_efforts: bool = True,
) -> Detection:
    """The bursts in band-passed, gap-free samples. The noise floor comes from the quietest 50 ms windows.

    `valid` is false in gaps and digital silence, which are neither rest nor activity. `recorded` is the signal before
    filtering, which tells ringing from activity. With `only_efforts`, the pieces of one effort are joined, and twitches
    are set aside.
    """
    tick = max(1, round(_TICK_S * rate_hz))
    tick_s, per_hop = tick / rate_hz, max(1, round(_HOP_S * rate_hz / tick))
    whole = samples[: len(samples) // tick * tick].reshape(-1, tick)
    ticks = np.einsum("ij,ij->i", whole, whole) / tick
    power = _windowed(ticks, per_hop)
    usable = power > 0
    if valid is not None and not valid.all():
        usable &= ndimage.minimum_filter1d(valid[:: tick * per_hop], _HOPS + 2)[: len(power)]
    hop_s, trace, none = per_hop * tick_s, np.sqrt(power), np.empty((0, 2), int)
    if not usable.any():
        return Detection(none, trace, 1 / hop_s, np.nan)
    floor, spread = _noise_floor(_rest_windows(power[usable]))
    if recorded is not None and power.max() > _RINGS * floor:
        ticks = edges.without_ringing(ticks, recorded[: whole.size].reshape(-1, tick), tick_s, floor)
        power = _windowed(ticks, per_hop)
        trace = np.sqrt(power)
    power, ticks = power / floor, ticks / floor
    high = factor ** max(1, spread / 0.3)  # a restless baseline needs more room
    low, threshold = min(high, np.sqrt(high) * 1.1), float(np.sqrt(high * floor))
    valleys = stretches.at_least(stretches.runs(_valleys(power, low)), gap_s / hop_s)
    above = _active(power, low, stretches.mask_of(valleys, len(power)))
    rough = _bridged(stretches.runs_reaching(above, power > high), power, gap_s / hop_s, 2.5 * high)
    if not len(rough):
        return Detection(none, trace, 1 / hop_s, threshold)
    trimmed, beneath = edges.without_skirts(power, rough, hop_s)
    in_valley = np.isin(trimmed, valleys)
    beneath[in_valley] = np.maximum(power[np.minimum(trimmed[in_valley], len(power) - 1)] / 2, 1)
    pairs = edges.refined(ticks, np.minimum(trimmed * per_hop, len(ticks)), tick_s, spread, beneath)
    pairs = _merged(stretches.at_least(np.clip(pairs, 0, len(ticks)), 1), ticks, tick_s, gap_s)
    lengths = np.diff(pairs).ravel()
    ratios = np.array([ticks[start:end].mean() for start, end in pairs])
    evident = (ratios > 1) & (lengths / (per_hop * _HOPS) / spread**2 * (ratios - 1 - np.log(ratios)) > _EVIDENCE)
    pairs, aside = pairs[evident & _long_enough(lengths * tick_s, ratios / high, shortest_s)], none
    if only_efforts and len(pairs):
        pairs = efforts.joined(pairs, ticks, tick_s)
        minor = efforts.minor_bursts(pairs, ticks, tick_s)
        skirts = np.column_stack([rough[:, 0], trimmed[:, 0], trimmed[:, 1], rough[:, 1]]).reshape(-1, 2)
        skirts = stretches.mask_of(stretches.at_least(skirts, _LONG_SKIRT_S / hop_s) * per_hop, len(ticks))
        skirts = stretches.at_least(stretches.runs(skirts & ~stretches.mask_of(pairs, len(ticks))), 0.5 / tick_s)
        pairs, aside = pairs[~minor], np.sort(np.r_[pairs[minor], skirts], axis=0)
    bursts, aside = (np.where(each == len(ticks), len(samples), each * tick) for each in (pairs, aside))
    return Detection(bursts, trace, 1 / hop_s, threshold, aside)
