"""The default detector: it finds bursts in EMG without being told where the muscle rests.

Power is taken in ticks of 2 ms, which place the edges, and in windows of 50 ms, one every hop of 10 ms, which find the
bursts. Ratios are of power, not amplitude. The thresholds are empirical; benchmarks/ scores them against known bursts.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from analysis.methods import stretches
from analysis.methods.activations import edges, efforts
from analysis.methods.activations.onsets import Detection
from analysis.methods.percentiles import median, percentile
from analysis.model import Array

_TICK_S = 0.002  # the resolution of an edge
_HOP_S = 0.01
_HOPS = 5  # to a window of 50 ms

# The noise floor
_FIRST_GUESS = 30  # the search starts at the quietest thirtieth of the windows
_FLOOR_ROUNDS = 6  # enough for it to settle
_NOISE_RANGE = 2.2  # windows up to this many times the floor are taken for noise
_SPREAD_LIMITS = (0.1, 1)
_USUAL_SPREAD = 0.3  # of steady noise; the threshold rises with any more

# A brief rest beside a long hold, whose own level would otherwise pass for the floor
_BRIEF_REST = 25  # hops
_REST_DEPTH = 3.5  # how far such a rest lies below the apparent floor
_SURE_REST_DEPTH = 10  # a rest this deep is believed even if it lies at one end only
_REST_RANGE = 2  # it lasts while the power is within this of its lowest
_STEADY_REST = 6  # its 80th percentile over its 20th, at most
_CLEAR_BURSTS = 25  # activity this far above the floor shows that the floor is a true rest

# Pauses in which the muscle does not quite come to rest
_VALLEYS = ((15, 50), (41, 16))  # a dip of so many hops, this far below both neighbours, parts them
_VALLEY_SEARCH = 12001  # hops: the neighbours are sought for a minute on either side
_VALLEY_RISE, _VALLEY_PART = 4, 3  # a valley ends at 4 times its bottom, or a third of the way up if that is higher
_VALLEY_AT_REST = 0.4  # one that is at rest for this share of its length has parted its neighbours already
_OVER_VALLEY = 10  # only a burst this far above a valley is cut by it
_DIP = 40  # the depth that a dip needs if it is as brief as the pauses of a tremor

# Which candidates are bursts
_LOW_MARGIN = 1.1  # a burst lasts while it stays this far above the square root of the threshold
_STRONG = 2.5  # times the threshold
_EVIDENCE = 13.0  # log-likelihood ratio that a burst needs; noise reaches it less than once in ten minutes
_RINGS = 20  # times the noise floor: the ringing of a weaker burst is lost in the noise
_RHYTHM_GAPS = 5  # the fewest gaps that show a rhythm
_RHYTHM_RANGE = (0.9, 2)  # of the set gap: beats this far apart would be merged by chance
_SHARP, _SHARP_S = 8, 0.014  # an M wave is brief, but this many times the threshold and longer than a spike
_TREMOR_BEATS, _TREMOR_SHARE = 10, 0.6  # among so many bursts, one that has this share of the usual length is kept
_LONG_SKIRT_S = 0.8  # ringing is over sooner
_SHOWN_SKIRT_S = 0.5  # a shorter remainder of a skirt is not worth offering to the user


def _noise_floor(power: Array) -> tuple[float, float]:
    """The typical power of the quietest windows, and the SD of its logarithm."""
    ordered = np.sort(power)
    floor = ordered[len(ordered) // _FIRST_GUESS]
    for _ in range(_FLOOR_ROUNDS):
        floor = ordered[np.searchsorted(ordered, _NOISE_RANGE * floor) // 2]
    below = ordered[: np.searchsorted(ordered, floor) + 1]
    # The lower half alone gives the spread, since weak activity mixes into the upper.
    return float(floor), float(np.clip(np.log(floor / below[len(below) // 3]), *_SPREAD_LIMITS))


def _rest_windows(power: Array) -> Array:
    """The windows in which to seek the noise: all, unless a long hold leaves too few of them at rest."""
    floor = _noise_floor(power)[0]
    lasting = ndimage.uniform_filter1d(power, _BRIEF_REST)
    quiet = lasting < floor / _REST_DEPTH
    if not quiet.any() or percentile(lasting, 95) > _CLEAR_BURSTS * floor:
        return power
    at_both_ends = quiet[: len(quiet) // 4].any() and quiet[-len(quiet) // 4 :].any()
    rest = power[ndimage.maximum_filter1d(lasting < min(floor / _REST_DEPTH, _REST_RANGE * lasting.min()), _BRIEF_REST)]
    steady = percentile(rest, 80) < _STEADY_REST * percentile(rest, 20)  # unlike a recording that fades in
    return rest if steady and (at_both_ends or lasting.min() < floor / _SURE_REST_DEPTH) else power


def _valleys(power: Array, above: float) -> Array:
    """True in pauses between strong contractions in which the muscle does not quite come to rest."""
    found = np.zeros(len(power), bool)
    logarithm = np.log(np.maximum(power, above / 2))
    for hops, ratio in _VALLEYS:
        if power.max() < ratio * above:
            continue
        depth = -ndimage.uniform_filter1d(logarithm, hops)  # a pause is never perfectly still
        at, shape = signal.find_peaks(depth, prominence=np.log(ratio), wlen=_VALLEY_SEARCH)
        rise = np.maximum(np.log(_VALLEY_RISE), shape["prominences"] / _VALLEY_PART)
        spans = signal.peak_widths(depth, at, 1, (rise, shape["left_bases"], shape["right_bases"]))[2:]
        for start, end in np.column_stack(spans).astype(int).tolist():
            at_rest = np.count_nonzero(power[start:end] <= above)
            if at_rest < _VALLEY_AT_REST * (end - start) and not found[start:end].any():
                found[start:end] = True
    return found


def _active(power: Array, low: float, in_valley: Array) -> Array:
    """Where the power is above `low`, less the valleys and the sudden deep dips that part strong bursts."""
    above = power > low
    for start, end in stretches.runs_reaching(above, in_valley).tolist():
        own, cut = power[start:end], in_valley[start:end]
        if own.max() > _OVER_VALLEY * own[cut].mean():  # a weak burst that lies in a valley stays a candidate
            above[start:end] &= ~cut
    before, after = (ndimage.maximum_filter1d(power, 2 * _HOPS + 1, origin=side * _HOPS) for side in (1, -1))
    return above & (power * _DIP > np.minimum(before, after))


def _bridged(pairs: Array, power: Array, gap: float, strong: float) -> Array:
    """Join across short gaps. Between strong bursts a gap is a window longer than it looks, as in tremor."""
    nearby = ndimage.maximum_filter1d(power, 2 * _HOPS + 1)
    ends, starts = pairs[:-1, 1], pairs[1:, 0]
    before = nearby[np.maximum(ends - 1 - _HOPS // 2, 0)]
    after = nearby[np.minimum(starts + _HOPS // 2, len(power) - 1)]
    hidden = np.where(np.minimum(before, after) > strong, _HOPS, 0)
    return efforts.linked(pairs, starts - ends + hidden < gap)


def _mean_powers(ticks: Array, pairs: Array) -> Array:
    sums = np.add.reduceat(np.append(ticks, 0), pairs.ravel())[::2]
    return sums / (pairs[:, 1] - pairs[:, 0])


def _merged(pairs: Array, ticks: Array, tick_s: float, gap_s: float) -> Array:
    """Join across short gaps, but not the beats of a fast rhythm, nor a burst and a faint piece of its ringing."""
    gaps_s = (pairs[1:, 0] - pairs[:-1, 1]) * tick_s
    rhythm = len(gaps_s) >= _RHYTHM_GAPS and _RHYTHM_RANGE[0] * gap_s <= median(gaps_s) < _RHYTHM_RANGE[1] * gap_s
    join = gaps_s < max(tick_s / 2, gap_s / 2 if rhythm else gap_s)
    if gap_s <= edges.WINDOW_S:
        levels = np.log(_mean_powers(ticks, pairs) + 1)
        join &= (np.abs(np.diff(levels)) < np.log(_DIP)) | (gaps_s < 0)
    return efforts.linked(pairs, join)


def _long_enough(lengths_s: Array, strengths: Array, shortest_s: float) -> Array:
    """Which bursts last long enough. Under a limit of about one window, brief ones stay if they are the usual kind."""
    long = lengths_s >= shortest_s - 1e-9
    if shortest_s > (_HOPS + 1) * _HOP_S:
        return long
    sharp, energies = ~long & (strengths > _SHARP) & (lengths_s > _SHARP_S), strengths * lengths_s
    if energies[sharp].sum() > energies[long].sum():  # M waves
        return long | sharp
    if long.sum() >= _TREMOR_BEATS:
        return long | (lengths_s > _TREMOR_SHARE * median(lengths_s[long]))
    return long


def _windowed(ticks: Array, per_hop: int) -> Array:
    return np.maximum(ndimage.uniform_filter1d(ticks, per_hop * _HOPS)[::per_hop], 0)


@dataclass(frozen=True)
class _Power:
    """A signal's power over its noise floor."""

    ticks: Array
    windows: Array
    tick_s: float
    per_hop: int  # ticks
    spread: float  # the SD of the logarithm of the noise's windows

    @property
    def hop_s(self) -> float:
        return self.per_hop * self.tick_s


def _candidates(power: _Power, high: float, gap_s: float) -> tuple[Array, Array]:
    """The stretches that pass the threshold `high`, and the valleys that part some of them; in hops."""
    low, gap = min(high, np.sqrt(high) * _LOW_MARGIN), gap_s / power.hop_s
    valleys = stretches.at_least(stretches.runs(_valleys(power.windows, low)), gap)
    above = _active(power.windows, low, stretches.mask_of(valleys, len(power.windows)))
    return _bridged(stretches.runs_reaching(above, power.windows > high), power.windows, gap, _STRONG * high), valleys


def _placed(power: _Power, trimmed: Array, beneath: Array, valleys: Array) -> Array:
    """The exact edges in ticks, from those in hops. `beneath` is the power just outside each."""
    at_edges = power.windows[np.minimum(trimmed, len(power.windows) - 1)]
    beneath = np.where(np.isin(trimmed, valleys), np.maximum(at_edges / 2, 1), beneath)
    rough = np.minimum(trimmed * power.per_hop, len(power.ticks))
    pairs = edges.refined(power.ticks, rough, power.tick_s, power.spread, beneath)
    return stretches.at_least(np.clip(pairs, 0, len(power.ticks)), 1)


def _believed(power: _Power, pairs: Array, high: float, shortest_s: float) -> Array:
    """The bursts that are long enough, and unlikely to be noise."""
    lengths, ratios = np.diff(pairs).ravel(), _mean_powers(power.ticks, pairs)
    evidence = lengths / (power.per_hop * _HOPS) / power.spread**2 * (ratios - 1 - np.log(ratios))
    evident = (ratios > 1) & (evidence > _EVIDENCE)
    return pairs[evident & _long_enough(lengths * power.tick_s, ratios / high, shortest_s)]


def _long_skirts(power: _Power, rough: Array, trimmed: Array, bursts: Array) -> Array:
    """The long stretches of weak activity that were trimmed off the bursts, in ticks."""
    skirts = np.column_stack([rough[:, 0], trimmed[:, 0], trimmed[:, 1], rough[:, 1]]).reshape(-1, 2)
    skirts = stretches.at_least(skirts, _LONG_SKIRT_S / power.hop_s) * power.per_hop
    left_over = stretches.mask_of(skirts, len(power.ticks)) & ~stretches.mask_of(bursts, len(power.ticks))
    return stretches.at_least(stretches.runs(left_over), _SHOWN_SKIRT_S / power.tick_s)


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
    windows = _windowed(ticks, per_hop)
    usable = windows > 0
    if valid is not None and not valid.all():
        usable &= ndimage.minimum_filter1d(valid[:: tick * per_hop], _HOPS + 2)[: len(windows)]
    hop_s, none = per_hop * tick_s, np.empty((0, 2), int)
    if not usable.any():
        return Detection(none, np.sqrt(windows), 1 / hop_s, np.nan)

    floor, spread = _noise_floor(_rest_windows(windows[usable]))
    if recorded is not None and windows.max() > _RINGS * floor:
        ticks = edges.without_ringing(ticks, recorded[: whole.size].reshape(-1, tick), tick_s, floor)
        windows = _windowed(ticks, per_hop)
    power = _Power(ticks / floor, windows / floor, tick_s, per_hop, spread)
    high = factor ** max(1, spread / _USUAL_SPREAD)
    trace, threshold = np.sqrt(windows), float(np.sqrt(high * floor))
    rough, valleys = _candidates(power, high, gap_s)
    if not len(rough):
        return Detection(none, trace, 1 / hop_s, threshold)

    trimmed, beneath = edges.without_skirts(power.windows, rough, hop_s)
    pairs = _merged(_placed(power, trimmed, beneath, valleys), power.ticks, tick_s, gap_s)
    pairs, aside = _believed(power, pairs, high, shortest_s), none
    if only_efforts and len(pairs):
        pairs, minor = efforts.sorted_out(pairs, power.ticks, tick_s)
        aside = np.sort(np.concatenate([pairs[minor], _long_skirts(power, rough, trimmed, pairs)]), axis=0)
        pairs = pairs[~minor]
    bursts, aside = (np.where(each == len(ticks), len(samples), each * tick) for each in (pairs, aside))
    return Detection(bursts, trace, 1 / hop_s, threshold, aside)
