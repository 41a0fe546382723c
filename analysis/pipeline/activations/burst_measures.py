"""Measures of each activation, and their aligned mean."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis import cache
from analysis.errors import InputError
from analysis.methods import amplitude, stretches
from analysis.methods.activations import onsets, peaks
from analysis.model import Array
from analysis.pipeline.activations import messages
from analysis.pipeline.activations.detectors import Activation, Found, activations, detected
from analysis.pipeline.envelope import stretch_measures
from analysis.pipeline.envelope.conditioning import envelope, filtered
from analysis.pipeline.envelope.normalization import scale
from analysis.pipeline.run import Run, Signal, stage
from analysis.pipeline.sensors import delays
from analysis.progress import track
from analysis.recipe.activations import DETECTORS

_SCALED = ("peak", "half_level", "iemg")
_COLUMNS = ("onset_s", "offset_s", "duration_s", "peak_time_s", "fwhm_s", "half_left_s", "half_right_s", *_SCALED)
_SUSTAINED_S = 1.0
_BATCH = 500  # windows that are cut at once
_POINTS = 701  # of an aligned window; an envelope has no detail that needs more
_SHORTEST_WINDOW_S = 0.1
_RAISED_REST = 0.3  # of the median peak: an envelope that never falls lower has an offset
_SCATTERED_PEAKS = 0.2  # the SD of the peak's place in its effort; evenly spread places have 0.29


def _width(run: Run, curve: Array, peak: int, own: slice, rate_hz: float) -> peaks.Width:
    """The peaks protocol measures the peak itself, however long the effort."""
    settings = run.recipe.fwhm
    how = {"from_baseline": settings.base == "baseline", "total": settings.extent == "total"}
    if run.recipe.activations.method == "peaks" or own.stop - own.start < _SUSTAINED_S * rate_hz:
        return peaks.half_width(curve, peak, **how)
    run.describe(
        f"For the FWHM of activations of {_SUSTAINED_S:g} s or more, the envelope was averaged over an eighth of their "
        "length."
    )
    return peaks.held_width(curve, own, **how)


@stage(envelope, "fwhm", "activations", on_disk=True)
def _measured(run: Run, signal: Signal, found: tuple[Activation, ...]) -> dict[str, Array]:
    outline, rate = envelope(run, signal), signal.rate_hz
    rows = []
    for each in track(found, "Measuring activations"):
        first, last = each.searched
        own = slice(each.start, each.end)
        width = _width(run, outline[first:last], each.peak - first, slice(each.start - first, each.end - first), rate)
        times = (
            each.start,
            each.end,
            each.end - each.start,
            each.peak,
            width.width,
            first + width.left,
            first + width.right,
        )
        rows.append(
            (
                *(time / rate for time in times),
                outline[each.peak],
                width.level,
                amplitude.area(outline[own], rate),
            )
        )
    columns = dict(zip(_COLUMNS, np.array(rows).reshape(-1, len(_COLUMNS)).T, strict=True))
    if np.isnan(columns["fwhm_s"]).any():
        run.inform(messages.NO_FWHM())
    from_zero = len(found) and run.recipe.fwhm.base == "zero" and filtered(run, signal).was_rectified
    if from_zero and np.nanpercentile(outline, 1) > _RAISED_REST * np.median(columns["peak"]):
        run.warn(messages.RESTS_ABOVE_ZERO())
    return columns


def outline_rows(run: Run, signal: Signal) -> dict[str, Any]:
    """What the envelope tells of each activation."""
    found, scaled = activations(run, signal).activations, scale(run, signal)
    columns = {
        name: values * scaled.factor if name in _SCALED else values
        for name, values in _measured(run, signal, found).items()
    }
    return {**columns, "unit": scaled.unit, "manual": np.array([each.manual for each in found], bool)}


def bounds(run: Run, signal: Signal) -> stretch_measures.Bounds:
    return tuple((int(each.start), int(each.end)) for each in activations(run, signal).activations)


@stage(envelope)
def _rise_slopes(run: Run, signal: Signal, own: stretch_measures.Bounds) -> Array:
    outline = envelope(run, signal)
    return np.array(
        [amplitude.rise_slope(outline[start:end], signal.rate_hz) for start, end in track(own, "Measuring rises")],
        float,
    )


def delay_rows(run: Run, signal: Signal) -> dict[str, Array]:
    """The electromechanical delay of each activation, where there is a force. One that was cut has no onset."""
    if not (sensor := delays.force_of(run, signal)):
        return {}
    starts = np.array([start or np.nan for start, _ in bounds(run, signal)], float)
    return {"emd_ms": delays.delays_ms(run, sensor, (signal.first + starts) / signal.rate_hz)}


def activation_rows(run: Run, signal: Signal) -> dict[str, Any]:
    rows, own = outline_rows(run, signal), bounds(run, signal)
    last = {name: rows.pop(name) for name in ("unit", "manual")}
    rows["rise_slope"] = _rise_slopes(run, signal, own) * scale(run, signal).factor
    return {
        **rows,
        **stretch_measures.sizes(run, signal, own),
        **stretch_measures.frequencies(run, signal, own),
        **last,
        **delay_rows(run, signal),
    }


def peak_rows(run: Run, signal: Signal) -> dict[str, Any]:
    rows, half = outline_rows(run, signal), run.recipe.peaks.window / 2
    times = rows["peak_time_s"]
    return {
        "time_s": times,
        "height": rows["peak"],
        "fwhm_s": rows["fwhm_s"],
        "unit": rows["unit"],
        "in_average": (times >= half) & (times + half < signal.duration_s),
        "manual": rows["manual"],
    }


@dataclass(frozen=True)
class Aligned:
    time_s: Array
    windows: Array  # one row for each activation
    unit: str


def window_s(run: Run, signals: list[Signal]) -> float:
    """One length for all that are averaged together: the set one for peaks, else twice the typical burst."""
    if run.recipe.activations.method == "peaks":
        return run.recipe.peaks.window
    lengths = [
        (each.end - each.start) / signal.rate_hz
        for signal, found in run.each(signals, lambda signal: activations(run, signal))
        for each in found.activations
    ]
    return float(f"{max(_SHORTEST_WINDOW_S, 2 * np.median(lengths)):.2g}") if lengths else 1.0


def _is_sustained(each: Activation, signal: Signal) -> bool:
    return each.end - each.start >= _SUSTAINED_S * signal.rate_hz


@stage(envelope, on_disk=True)
def _windows(run: Run, signal: Signal, centres: tuple[int, ...], before: float, after: float) -> Array:
    outline, windows = envelope(run, signal), np.empty((len(centres), _POINTS))
    for first in track(range(0, len(centres), _BATCH), "Aligning activations"):
        places = np.array(centres[first : first + _BATCH])[:, None] + np.linspace(before, after, _POINTS)
        inside = (places >= 0) & (places <= signal.length - 1)
        windows[first : first + _BATCH] = np.where(inside, stretches.at_places(outline, places), np.nan)
    return windows


def aligned(run: Run, signal: Signal, length_s: float) -> Aligned:
    """The envelope around each activation, aligned on its peak or its onset.

    Windows that pass an end of the recording are dropped: always for peaks, and for bursts if they are few.
    """
    found, scaled = activations(run, signal).activations, scale(run, signal)
    on_peak, by_peaks = run.recipe.alignment.on == "peak", run.recipe.activations.method == "peaks"
    time = np.linspace(0, length_s, _POINTS) - length_s * (0.5 if on_peak else 0.25)
    centres, offsets = np.array([each.peak if on_peak else each.start for each in found]), time * signal.rate_hz
    cut = (centres + offsets[0] < 0) | (centres + offsets[-1] > signal.length - 1)
    if by_peaks and cut.any():
        run.inform(messages.WINDOWS_PASS_AN_END(count=cut.sum()), about=signal)
        centres = centres[~cut]
    held = [(each.peak - each.start) / (each.end - each.start) for each in found if _is_sustained(each, signal)]
    if on_peak and not by_peaks and len(held) > max(1, len(found) / 2) and np.std(held) > _SCATTERED_PEAKS:
        run.inform(messages.PEAKS_ANYWHERE(), about=signal)
    if not len(centres):
        raise InputError(messages.NOTHING_TO_AVERAGE())
    windows = _windows(run, signal, tuple(centres.tolist()), float(offsets[0]), float(offsets[-1])) * scaled.factor
    whole = np.isfinite(windows).all(axis=1)
    if 0.5 < whole.mean() < 1:
        run.inform(messages.INCOMPLETE_LEFT_OUT(), about=signal)
        windows = windows[whole]
    elif not whole.all():
        run.inform(messages.MEAN_INCOMPLETE(), about=signal)
    return Aligned(time, windows, scaled.unit)


@dataclass(frozen=True)
class MeanActivation:
    labels: dict[str, str]
    shape: Aligned
    mean: Array
    width: peaks.Width  # in seconds

    def row(self) -> dict[str, Any]:
        return {
            **self.labels,
            "n": len(self.shape.windows),
            "peak": np.nanmax(self.mean),
            "fwhm_s": self.width.width,
            "variance_ratio": amplitude.variance_ratio(self.shape.windows),
            "unit": self.shape.unit,
        }


def mean_activations(run: Run) -> list[MeanActivation]:
    """One for each subject × condition × muscle."""
    signals = run.signals()
    with cache.results.overflow.using():  # both passes need the envelopes
        length = window_s(run, signals)
        found = run.each(signals, lambda signal: aligned(run, signal, length))
    cells: dict[tuple[str, str, str], list[Aligned]] = {}
    for signal, shape in found:
        cells.setdefault((signal.trial.subject, signal.trial.condition, signal.name), []).append(shape)
    result = []
    for cell, shapes in track(list(cells.items()), "Averaging activations"):
        time, windows = shapes[0].time_s, np.concatenate([shape.windows for shape in shapes])
        mean, step = windows.mean(axis=0), time[1] - time[0]
        # The window is twice the typical burst, which begins a quarter of the way in.
        width = _width(run, mean, int(np.nanargmax(mean)), slice(_POINTS // 4, 3 * _POINTS // 4), 1 / step)
        timed = peaks.Width(time[0] + width.left * step, time[0] + width.right * step, width.width * step, width.level)
        labels = dict(zip(("subject", "condition", "channel"), cell, strict=True))
        result.append(MeanActivation(labels, Aligned(time, windows, shapes[0].unit), mean, timed))
    return result


def true_bursts(signal: Signal) -> Array | None:
    truth = signal.trial.load().truths.get(signal.name)
    return None if truth is None else truth.bursts_s


def score_row(found_s: Array, true_s: Array) -> dict[str, float]:
    scored = onsets.score(found_s, true_s)
    onset, offset = (
        np.median(np.abs(errors)) * 1000 if scored.hits else np.nan
        for errors in (scored.onset_errors_s, scored.offset_errors_s)
    )
    return {
        "hits": scored.hits,
        "misses": scored.misses,
        "false_alarms": scored.false_alarms,
        "f1": scored.f1,
        "onset_error_ms": onset,
        "offset_error_ms": offset,
    }


def bursts_by_detector(run: Run, signal: Signal) -> dict[str, Array]:
    """Each detector's own bursts in seconds, without manual corrections."""

    def of(name: str) -> Found:
        found = detected(own := run.varied({"activations.method": name}, quiet=True), signal)
        run.notes += [note for note in own.notes if note.level == "method"]
        return found

    found = run.each(list(DETECTORS), of)
    return {name: each.detection.bursts / signal.rate_hz for name, each in found}


def detector_rows(run: Run, signal: Signal) -> list[dict[str, Any]]:
    truth = true_bursts(signal)
    return [
        {
            "detector": name,
            "bursts": len(bursts),
            "active_percent": 100 * np.diff(bursts).sum() / signal.duration_s,
            **({} if truth is None else score_row(bursts, truth)),
        }
        for name, bursts in bursts_by_detector(run, signal).items()
    ]
