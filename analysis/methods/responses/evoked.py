"""The latency and size of an evoked response. Nothing is filtered: that would spread the artefact back in time."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from analysis.methods import stretches
from analysis.methods.responses import tails
from analysis.model import Array

_NOISE_SD = 3  # what lies within this many SD of the baseline is noise

# Whether there is a response: a t test of the peak, corrected for the length of the window
_FALSE_ALARMS = 0.005  # for each sign, in a window
_DF_PER_MS, _FEWEST_DF = 0.4, 4  # the independent values in a baseline

# The latency
_RISE = 0.2  # of the peak: a deflection that passes this has surely begun
_FOOT = 0.02  # of the peak: a deflection below this has not
_HIGHEST_FOOT = 0.5  # of the peak, however noisy the sweep
_RISE_OVER_FOOT = 1.6  # keeps the two apart, so that there is a slope between them
_FIRST_PHASE = 0.05  # of the peak: a smaller phase before the main one is not its start
_CROSSING_MS, _LONGEST_PHASE_MS = 1.5, 10  # the pause between two phases, and the length of a first one

# What is left of the artefact or of an earlier wave
_START_MS, _RAISED_START = 0.3, 0.01  # a window starts on a decay if its first 0.3 ms exceed this share of its peak
_FIT_MARGIN_MS = 0.5  # the decay is fitted from this long before the window
_LOUD, _MOSTLY = 0.1, 0.6  # an artefact stays above this share of the peak for this share of the time
_PULSE_END_MS = (tails.PULSE_MS, 2)
_CUT_OFF = 0.25  # of the peak, at the window's end

# Clipping. The top 2 % of a sine lasts 0.19 as long as its top half.
_TOP, _FLAT_SHARE = 0.98, 0.36
_FEWEST_AT_RAIL, _RAIL_SHARE = 3, 0.25  # samples of one value, and their share of the top half
_ROUNDED = 2
_CLEAR_SD = 12  # a lower wave may have a flat top from rounding or noise alone

# Dropouts
_STILL_MS, _FEWEST_STILL = 5, 8
_LIVELY_GRAINS = 2  # noise of this many steps never repeats a value for so long

# Background activity
_NOISY = 0.02  # of the mean wave's size: such noise adds to a peak-to-peak size
_FEWEST_FOR_SHAPE = 3
_ALIKE_SD = 1.5  # sweeps have one shape if they differ from it by no more than this many SD of the noise


@dataclass(frozen=True)
class Response:
    latency_ms: float = np.nan
    peak_to_peak: float = np.nan
    area: float = np.nan  # under the rectified signal, in unit·ms
    responded: bool = False
    under_way: bool = False  # it had begun before the window, so it has no latency there
    in_artefact: bool = False  # the sweep has not been quiet since the stimulus
    cut_off: bool = False  # it goes on after the window
    clipped: bool = False
    drops_out: bool = False
    fitted: bool = False  # its size is that of the mean wave, scaled to it


def _stands_out(peak: float, noise: float, baseline_ms: float, window_ms: float) -> bool:
    """Noise alone passes in about 1 of 100 sweeps. Neighbouring samples are alike, so time counts, not their number."""
    df = max(_DF_PER_MS * baseline_ms, _FEWEST_DF)
    return bool(peak > noise * -special.stdtrit(df, _FALSE_ALARMS / max(window_ms, 1)))


def onset(time_ms: Array, size: Array, noise: float, share: float = _FOOT) -> float:
    """When a deflection of this `size` begins; NaN if it is under way from the first sample.

    From where it passes a fifth of its peak, walk back to within 3 SD of the baseline or `share` of the peak, and
    then along its slope to zero, so that noise does not make it late.
    """
    peak = size.max()
    near = min(max(_NOISE_SD * noise, share * peak), _HIGHEST_FOOT * peak)
    rise = int(np.argmax(size >= min(max(_RISE * peak, _RISE_OVER_FOOT * near), peak)))
    if not len(below := np.flatnonzero(size[:rise] <= near)):
        return np.nan
    foot = below[-1]
    slope = (size[rise] - size[foot]) / (time_ms[rise] - time_ms[foot])
    return float(max(time_ms[foot] - size[foot] / slope, time_ms[0]))


def _latency(time_ms: Array, values: Array, noise: float) -> float:
    """The onset of the first phase, which may be far lower than the main one, and too brief to sample its end."""
    size = np.abs(values)
    least = max(_FIRST_PHASE * size.max(), _RISE_OVER_FOOT * _NOISE_SD * noise)
    rise = int(np.argmax(size >= _RISE * size.max()))
    crossed = np.flatnonzero(values[:rise] * np.sign(values[rise]) < -least / 2)
    main = onset(time_ms, size, noise)
    if len(crossed) and not time_ms[crossed[-1]] < main - _CROSSING_MS - (time_ms[1] - time_ms[0]):
        end = crossed[-1] + 1
        first = int(np.searchsorted(time_ms, time_ms[end] - _LONGEST_PHASE_MS))
        if size[first:end].max() >= least and np.isfinite(earlier := onset(time_ms[first:end], size[first:end], noise)):
            return earlier
    if np.isnan(main) and size[0] < _RISE * size.max():
        return onset(time_ms, np.abs(values - values[0]), noise)
    return main


def _without_decay(time_ms: Array, sweep: Array, inside: slice, noise: float) -> tuple[Array, Array, float]:
    """The window's times and values, and their noise, without what an earlier wave leaves at its start."""
    time, values = time_ms[inside], sweep[inside]
    step, size = time[1] - time[0], np.abs(values)
    start = size[: max(1, round(_START_MS / step))].mean()
    earlier = np.abs(sweep[(time_ms >= 0) & (time_ms < time[0])])
    if start <= max(_NOISE_SD * noise, _RAISED_START * size.max()) or np.nanmax(earlier, initial=0) <= start:
        return time, values, noise
    until = slice(inside.stop)
    tail = tails.tails(time_ms[until], sweep[None, until], noise, time[0] - _FIT_MARGIN_MS, plain=True).rows[0, inside]
    if tail.any():
        return time, values - tail, float(np.hypot(noise, tails.RESIDUE * start))
    if size[0] >= size[1] and (turn := int(np.argmax(np.diff(size) > 0))) < len(values) - 3:
        return time[turn:], values[turn:], noise  # a tail of another shape is blanked while it falls
    return time, values, noise


def _is_loud_until(time_ms: Array, sweep: Array, until_ms: float, least: float) -> bool:
    """Whether the sweep stays above `least` from the end of the stimulus on."""
    loud, after = np.abs(sweep) > least, time_ms >= _PULSE_END_MS[0]
    return bool(
        loud[after & (time_ms <= _PULSE_END_MS[1])].any() and loud[after & (time_ms <= until_ms)].mean() > _MOSTLY
    )


def measure(time_ms: Array, sweep: Array, window_ms: tuple[float, float], noise: float, baseline_ms: float) -> Response:
    """Of a sweep less its baseline, which has the SD `noise` over `baseline_ms`. `time_ms` counts from the stimulus."""
    inside = slice(np.searchsorted(time_ms, window_ms[0]), np.searchsorted(time_ms, window_ms[1], "right"))
    if len(sweep[inside]) < 3 or not np.isfinite(sweep[inside]).all():
        return Response()
    time, values, noise = _without_decay(time_ms, sweep, inside, noise)
    size = np.abs(values)
    sizes = float(np.ptp(values)), float(size.sum() * (time[1] - time[0]))
    # A baseline that has only shifted is no response, so the height counts from the window's own level too.
    height = min(size.max(), np.abs(values - np.median(values)).max())
    if not _stands_out(height, noise, baseline_ms, time[-1] - time[0]):
        return Response(np.nan, *sizes)
    latency, loud = _latency(time, values, noise), max(_NOISE_SD * noise, _LOUD * height)
    if _is_loud_until(time_ms, sweep, np.fmax(latency, max(time[0], _PULSE_END_MS[1])), loud):
        return Response(np.nan, *sizes, in_artefact=True)
    cut_off = size[-3:].max() > max(_CUT_OFF * size.max(), _RISE_OVER_FOOT * _NOISE_SD * noise)
    return Response(latency, *sizes, responded=True, under_way=bool(np.isnan(latency)), cut_off=bool(cut_off))


def is_clipped(recorded: Array, level: float, noise: float, grain: float) -> bool:
    """Whether a wave, as it was recorded around this `level`, has a flat top or a flat bottom."""
    for side in (recorded - level, level - recorded):
        if (peak := side.max()) <= max(_CLEAR_SD * noise, _RISE * np.ptp(recorded)):
            continue
        half = next(side[start:end] for start, end in stretches.runs(side > peak / 2) if side[start:end].max() == peak)
        at_rail, near_top = np.sum(half == peak), np.sum(half > _TOP * peak)
        if near_top <= _ROUNDED * np.sqrt(grain / peak) * len(half) + 1:  # rounding to this grain flattens a top too
            continue
        if at_rail >= max(_FEWEST_AT_RAIL, _RAIL_SHARE * len(half)) or near_top > _FLAT_SHARE * len(half) + 1:
            return True
    return False


def drops_out(recorded: Array, rate_hz: float, background: float, grain: float) -> bool:
    """Whether a lively sweep stands exactly still in its window, and not at a rail or from a blanked stimulus on."""
    if not background > _LIVELY_GRAINS * grain:
        return False
    still = stretches.at_least(stretches.runs(np.diff(recorded) == 0), max(_FEWEST_STILL, _STILL_MS * rate_hz / 1000))
    values = recorded[still[still[:, 0] > 0, 0]]
    return bool(len(values) and ((values > np.nanmin(recorded)) & (values < np.nanmax(recorded))).any())


def are_noisy(rows: Array, noise: Array) -> Array:
    """Which sweeps have a background that would add to a peak-to-peak size. `rows` span the wave alone."""
    whole = np.isfinite(rows).all(axis=1)
    if whole.sum() < _FEWEST_FOR_SHAPE or rows.shape[1] < 3 or not (size := np.ptp(rows[whole].mean(axis=0))):
        return np.zeros(len(rows), bool)
    return whole & (noise > _NOISY * size)


def with_fitted_sizes(responses: list[Response], rows: Array, step_ms: float, noise: Array) -> list[Response]:
    """In the sweeps that `are_noisy`, a size is that of the mean wave, scaled to the sweep by least squares.

    Sweeps that differ in shape or latency by more than their noise keep their sizes.
    """
    noisy, mean = are_noisy(rows, noise), rows[np.isfinite(rows).all(axis=1)].mean(axis=0)
    scales = rows @ mean / (mean @ mean)
    if np.median((rows - scales[:, None] * mean)[noisy].std(axis=1) / noise[noisy]) > _ALIKE_SD:
        return responses
    size, area = np.ptp(mean), np.abs(mean).sum() * step_ms
    return [
        replace(each, peak_to_peak=float(scale * size), area=float(scale * area), fitted=True) if fits else each
        for each, scale, fits in zip(responses, scales.clip(0), noisy, strict=True)
    ]
