"""The latency and size of an evoked response. Nothing is filtered: that would spread the artefact back in time."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, special

from analysis.model import Array

BASELINE_MS = (-100, -2)
_FEWEST_BASELINE_SAMPLES = 8
_NOISE_SD = 3  # what lies within this many SD of the baseline is noise

# Whether there is a response: a t test of the peak, corrected for the length of the window
_FALSE_ALARMS = 0.005  # for each sign, in a window
_DF_PER_MS, _FEWEST_DF = 0.4, 4  # the independent values in a baseline

# The latency
_RISE = 0.2  # of the peak: a deflection that passes this has surely begun
_FOOT = 0.02  # of the peak: a deflection below this has not
_HIGHEST_FOOT = 0.5  # of the peak, however noisy the sweep
_RISE_OVER_FOOT = 1.6  # keeps the two apart, so that there is a slope between them

# The decay of the stimulus artefact. Shares are of its height where the fit begins.
_START_MS, _RAISED_START = 0.3, 0.01  # a window starts on a decay if its first 0.3 ms exceed this share of its peak
_FIT_MARGIN_MS = 0.5  # the decay must fit this far on either side of the window's start
_DECAYS_MS = (0.1, 60)  # the time constants that are tried first
_DECAYS_TRIED = 160
_FIT_BOUNDS = ([0, -3], [2, 5])  # of the height as a share, and of the logarithm of the time constant in ms
_OUTLIER_SD, _OUTLIER_SHARE = 2, 0.002  # errors beyond both count as outliers
_WORST_FIT = 0.04
_RESIDUE = 0.004  # what subtracting the decay may leave, which counts as noise


@dataclass(frozen=True)
class Response:
    latency_ms: float = np.nan
    peak_to_peak: float = np.nan
    area: float = np.nan  # under the rectified signal, in unit·ms
    responded: bool = False
    under_way: bool = False  # it had begun before the window, so it has no latency there


def baseline_of(time_ms: Array, sweep: Array) -> Array:
    """The last 100 ms before the stimulus; in a sweep that starts with its stimulus, its last fifth."""
    before = sweep[(time_ms >= BASELINE_MS[0]) & (time_ms < BASELINE_MS[1])]
    if len(before := before[np.isfinite(before)]) >= _FEWEST_BASELINE_SAMPLES:
        return before
    after = sweep[np.isfinite(sweep)]
    return after[-max(_FEWEST_BASELINE_SAMPLES, len(after) // 5) :]


def _stands_out(peak: float, noise: float, baseline_ms: float, window_ms: float) -> bool:
    """Noise alone passes in about 1 of 100 sweeps. Neighbouring samples are alike, so time counts, not their number."""
    df = max(_DF_PER_MS * baseline_ms, _FEWEST_DF)
    return bool(peak > noise * -special.stdtrit(df, _FALSE_ALARMS / max(window_ms, 1)))


def _artefact_decay(time_ms: Array, sweep: Array, first: int, last: int, noise: float) -> Array | None:
    """The decay that an artefact or an earlier wave leaves in the window, if an exponential explains its start."""
    step = time_ms[1] - time_ms[0]
    lead = max(first - max(1, round(_FIT_MARGIN_MS / step)), int(np.searchsorted(time_ms, 0, "right")))
    time, values = time_ms[lead:last] - time_ms[lead], sweep[lead:last]
    if lead > first or not np.isfinite(values).all():
        return None
    early = time <= time_ms[first] - time_ms[lead] + _FIT_MARGIN_MS
    scale = max(_OUTLIER_SD * noise, _OUTLIER_SHARE * abs(values[0]))

    def misfit(guess: Any) -> Array:
        return (values - guess[0] * values[0] * np.exp(-time / np.exp(guess[1]))) / scale

    # The response is an outlier to the decay, so the loss must forgive large errors.
    decays = np.linspace(np.log(_DECAYS_MS[0]), np.log(_DECAYS_MS[1]), _DECAYS_TRIED)
    best = [1, decays[np.log1p(misfit((1, decays[:, None])) ** 2).sum(axis=1).argmin()]]
    fit = optimize.least_squares(misfit, best, loss="cauchy", bounds=_FIT_BOUNDS)
    fits = np.sqrt(np.mean(fit.fun[early] ** 2)) * scale < max(_NOISE_SD * noise, _WORST_FIT * abs(values[0]))
    return (values - fit.fun * scale)[first - lead :] if fits else None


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


def measure(time_ms: Array, sweep: Array, window_ms: tuple[float, float], noise: float, baseline_ms: float) -> Response:
    """Of a sweep less its baseline, which has the SD `noise` over `baseline_ms`. `time_ms` counts from the stimulus."""
    first, last = np.searchsorted(time_ms, window_ms[0]), np.searchsorted(time_ms, window_ms[1], "right")
    time, values = time_ms[first:last], sweep[first:last]
    if len(values) < 3 or not np.isfinite(values).all():
        return Response()
    step, size = time[1] - time[0], np.abs(values)
    start = size[: max(1, round(_START_MS / step))].mean()
    earlier = np.abs(sweep[(time_ms >= 0) & (time_ms < time[0])])
    if start > max(_NOISE_SD * noise, _RAISED_START * size.max()) and np.nanmax(earlier, initial=0) > start:
        if (tail := _artefact_decay(time_ms, sweep, int(first), int(last), noise)) is not None:
            values, noise = values - tail, np.hypot(noise, _RESIDUE * start)
        elif size[0] >= size[1] and (turn := int(np.argmax(np.diff(size) > 0))) < len(values) - 3:
            time, values = time[turn:], values[turn:]  # an artefact of another shape is blanked while it falls
    size = np.abs(values)
    sizes = float(np.ptp(values)), float(size.sum() * step)
    # A baseline that has only shifted is no response, so the height counts from the window's own level too.
    height = min(size.max(), np.abs(values - np.median(values)).max())
    if not _stands_out(height, noise, baseline_ms, time[-1] - time[0]):
        return Response(np.nan, *sizes)
    if np.isnan(latency := onset(time, size, noise)):
        latency = onset(time, np.abs(values - values[0]), noise) if size[0] < _RISE * size.max() else np.nan
    return Response(latency, *sizes, responded=True, under_way=bool(np.isnan(latency)))
