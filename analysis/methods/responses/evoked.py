"""The latency and size of an evoked response. Nothing is filtered: that would spread the artefact back in time."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, special

from analysis.model import Array

_BASELINE_MS = (-100, -2)


@dataclass(frozen=True)
class Response:
    latency_ms: float = np.nan
    peak_to_peak: float = np.nan
    area: float = np.nan  # under the rectified signal, in unit·ms
    responded: bool = False
    under_way: bool = False  # it had begun before the window, so it has no latency there


def baseline_of(time_ms: Array, sweep: Array) -> Array:
    """The last 100 ms before the stimulus; in a sweep that starts with its stimulus, its last fifth."""
    before = sweep[(time_ms >= _BASELINE_MS[0]) & (time_ms < _BASELINE_MS[1])]
    if len(before := before[np.isfinite(before)]) >= 8:
        return before
    after = sweep[np.isfinite(sweep)]
    return after[-max(8, len(after) // 5) :]


def _stands_out(peak: float, noise: float, baseline_ms: float, window_ms: float) -> bool:
    """Noise alone passes in about 1 of 100 sweeps. Neighbouring samples are alike, so time counts, not their number."""
    return bool(peak > noise * -special.stdtrit(max(0.4 * baseline_ms, 4), 0.005 / max(window_ms, 1)))


def _tail(time_ms: Array, sweep: Array, first: int, last: int, noise: float) -> Array | None:
    """The decay that an artefact or an earlier wave leaves in the window, if an exponential explains its start."""
    step = time_ms[1] - time_ms[0]
    lead = max(first - max(1, round(0.5 / step)), int(np.searchsorted(time_ms, 0, "right")))
    time, values = time_ms[lead:last] - time_ms[lead], sweep[lead:last]
    if lead > first or not np.isfinite(values).all():
        return None
    early, scale = time <= time_ms[first] - time_ms[lead] + 0.5, max(2 * noise, 0.002 * abs(values[0]))

    def misfit(guess: Any) -> Array:
        return (values - guess[0] * values[0] * np.exp(-time / np.exp(guess[1]))) / scale

    # The response is an outlier to the decay, so the loss must forgive large errors.
    decays = np.linspace(np.log(0.1), np.log(60), 160)
    best = [1, decays[np.log1p(misfit((1, decays[:, None])) ** 2).sum(axis=1).argmin()]]
    fit = optimize.least_squares(misfit, best, loss="cauchy", bounds=([0, -3], [2, 5]))
    fits = np.sqrt(np.mean(fit.fun[early] ** 2)) * scale < max(3 * noise, 0.04 * abs(values[0]))
    return (values - fit.fun * scale)[first - lead :] if fits else None


def onset(time_ms: Array, size: Array, noise: float, share: float = 0.02) -> float:
    """When a deflection of this `size` begins; NaN if it is under way from the first sample.

    From where it passes a fifth of its peak, walk back to within 3 SD of the baseline or `share` of the peak, and
    then along its slope to zero, so that noise does not make it late.
    """
    peak = size.max()
    near = min(max(3 * noise, share * peak), 0.5 * peak)
    rise = int(np.argmax(size >= min(max(0.2 * peak, 1.6 * near), peak)))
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
    start, earlier = size[: max(1, round(0.3 / step))].mean(), np.abs(sweep[(time_ms >= 0) & (time_ms < time[0])])
    if start > max(3 * noise, 0.01 * size.max()) and np.nanmax(earlier, initial=0) > start:
        if (tail := _tail(time_ms, sweep, int(first), int(last), noise)) is not None:
            values, noise = values - tail, np.hypot(noise, 0.004 * start)
        elif size[0] >= size[1] and (turn := int(np.argmax(np.diff(size) > 0))) < len(values) - 3:
            time, values = time[turn:], values[turn:]  # an artefact of another shape is blanked while it falls
    size = np.abs(values)
    sizes = float(np.ptp(values)), float(size.sum() * step)
    # A baseline that has only shifted is no response, so the height counts from the window's own level too.
    if not _stands_out(
        min(size.max(), np.abs(values - np.median(values)).max()), noise, baseline_ms, time[-1] - time[0]
    ):
        return Response(np.nan, *sizes)
    if np.isnan(latency := onset(time, size, noise)):
        latency = onset(time, np.abs(values - values[0]), noise) if size[0] < 0.2 * size.max() else np.nan
    return Response(latency, *sizes, responded=True, under_way=bool(np.isnan(latency)))
