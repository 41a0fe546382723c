"""Finds activations with the chosen detector, and lays the user's corrections over them."""

import re
from dataclasses import dataclass, replace

import numpy as np

from analysis.errors import InputError
from analysis.methods.activations import efforts, onsets, peaks
from analysis.model import Array, Correction
from analysis.pipeline.activations import adaptive_detector, messages, wavelet_detector
from analysis.pipeline.envelope.amplitude import rest_interval
from analysis.pipeline.envelope.conditioning import envelope, filtered, valid_samples
from analysis.pipeline.run import Run, Signal, stage
from analysis.progress import track
from analysis.recipe import PARAMETERS

_FAINT = 0.15  # of the usual height
_FEW_FAINT = 10  # one faint burst in this many is not worth a warning


@dataclass(frozen=True)
class Activation:
    """In samples. `searched` is the stretch in which its half-maximum crossings are sought."""

    start: int
    end: int
    peak: int
    searched: tuple[int, int]
    manual: bool = False


@dataclass(frozen=True)
class Found:
    activations: tuple[Activation, ...]
    detection: onsets.Detection
    set_aside: tuple[tuple[int, int], ...] = ()  # candidates that do not count, until one is taken back


def _part_of(signal: Signal, whole: onsets.Detection) -> onsets.Detection:
    """The noise is judged on the whole recording. The tail of a neighbouring burst is no activation of a segment."""
    inside = np.diff((whole.bursts - signal.first).clip(0, signal.length)).ravel()
    own = whole.bursts[inside >= np.minimum(np.diff(whole.bursts).ravel(), signal.length) / 2]
    return replace(
        whole,
        bursts=signal.own_pairs(own),
        trace=signal.own_part(whole.trace),
        set_aside=signal.own_pairs(whole.set_aside),
    )


def overrides(text: str, key: str) -> dict[str, float]:
    """`S1=1; S2=0.9` as a mapping."""
    entry = r"\s*([^=;]+?)\s*=\s*(-?\d+(?:[.,]\d+)?|-?\.\d+)\s*(?:[;,]|$)"
    if not re.fullmatch(f"(?:{entry})*", text):
        raise InputError(messages.UNREADABLE_OVERRIDES(text=text[:60], key=key), fix={key: ""})
    return {name.casefold(): float(value.replace(",", ".")) for name, value in re.findall(entry, text)}


def _warn_of_twitches(run: Run, found: onsets.Detection, rate_hz: float) -> None:
    """Warn if the faint bursts are also the short ones: they are then twitches, not weak efforts."""
    method, places = run.recipe.activations.method, (found.bursts * found.trace_rate_hz / rate_hz).astype(int)
    heights = np.array([found.trace[start : end + 1].max(initial=0) for start, end in places])
    if method == "teager-kaiser":
        heights = np.sqrt(heights)  # its trace is an energy
    lengths_ms = np.diff(found.bursts).ravel() / rate_hz * 1000
    # The usual height is that at which half of all activity happens, however many twitches there are.
    faint = heights < _FAINT * efforts.weighted_median(heights, heights * lengths_ms)
    if faint.sum() <= max(1, len(faint) / _FEW_FAINT):
        return
    if 2 * np.percentile(lengths_ms[faint], 90) >= np.median(lengths_ms[~faint]):
        return
    wording = messages.TWITCHES_COUNTED if method == "adaptive" else messages.TWITCHES_OVER_THRESHOLD
    run.warn(wording(how_many="Most" if faint.mean() > 0.5 else "Several", percent=100 * _FAINT))


def _thresholded(run: Run, signal: Signal) -> onsets.Detection:
    samples, valid = filtered(run, signal).bridged, valid_samples(run, signal)
    settings, rest = run.recipe.onsets, rest_interval(run, signal)
    if rest is None:
        raise InputError(messages.NO_REST())
    energy = run.recipe.activations.method == "teager-kaiser"
    how = "the quietest 0.5 s" if run.recipe.rest.start is run.recipe.rest.end is None else "a chosen rest interval"
    run.describe(
        f"A burst began when the {'Teager–Kaiser energy' if energy else 'rectified signal'}, low-passed at "
        f"{settings.cutoff:g} Hz, stayed {settings.k:g} SD above its mean in {how} for {settings.hold:g} ms."
    )
    return onsets.double_threshold(
        onsets.teager_kaiser(samples) if energy else samples,
        signal.rate_hz,
        slice(*rest),
        k=settings.k,
        hold_s=settings.hold / 1000,
        cutoff_hz=settings.cutoff,
        valid=valid,
    )


@stage(valid_samples, rest_interval, wavelet_detector.boxes, "activations", "onsets", on_disk=True, cut=_part_of)
def detection(run: Run, signal: Signal) -> onsets.Detection:
    method = run.recipe.activations.method
    detect = {"adaptive": adaptive_detector.detect, "wavelet": wavelet_detector.detect}.get(method, _thresholded)
    found = detect(run, signal)
    if not len(found.bursts):
        run.warn(messages.NO_ACTIVITY())
    elif method != "adaptive" or run.recipe.onsets.count == "all":
        _warn_of_twitches(run, found, signal.rate_hz)
    return found


@stage(envelope, detection, on_disk=True)
def _burst_places(run: Run, signal: Signal) -> Array:
    """A row for each burst that has data: its start, end and peak, and the edges of its neighbours."""
    bursts, outline = detection(run, signal).bursts.tolist(), envelope(run, signal)
    known = np.where(np.isnan(outline), -np.inf, outline)
    ends = [0, *(end for _, end in bursts)]
    starts = [*(start for start, _ in bursts), len(outline)]
    rows = []
    for at, (start, end) in enumerate(track(bursts, "Finding peaks")):
        own = known[start:end]
        if len(own) and np.isfinite(own[peak := own.argmax()]):
            rows.append((start, end, start + peak, min(ends[at], start), max(starts[at + 1], end)))
    return np.array(rows, int).reshape(-1, 5)


def _bursts(run: Run, signal: Signal) -> Found:
    found, places = detection(run, signal), _burst_places(run, signal).tolist()
    own = tuple(Activation(start, end, peak, (first, last)) for start, end, peak, first, last in places)
    return Found(own, found, tuple((start, end) for start, end in found.set_aside.tolist()))


@stage(envelope, "peaks")
def _peaks(run: Run, signal: Signal, k: float, distance_s: float) -> Found:
    settings, outline = run.recipe.peaks, envelope(run, signal)
    indices, threshold = peaks.find_peaks(
        outline, k=k, distance=signal.index(distance_s), skip=signal.index(settings.skip)
    )
    run.describe(
        f"Activations were the envelope's peaks above its mean + {k:g} SD, at least {distance_s:g} s apart, "
        f"ignoring the first {settings.skip:g} s."
    )
    if signal.duration_s <= settings.skip:
        run.warn(messages.ALL_SKIPPED(skip_s=settings.skip))
    elif not len(indices):
        run.warn(messages.NO_PEAK())
    elif len(starts := peaks.separate_rises(outline[signal.index(settings.skip) :], threshold)) > 2 * len(indices):
        shorter = float(f"{np.median(np.diff(starts)) / 2 / signal.rate_hz:.1g}")
        fix = {"peaks.distance": max(shorter, PARAMETERS["peaks.distance"].limits[0])}
        run.warn(messages.PEAKS_TOO_CLOSE(distance_s=distance_s), fix if distance_s == settings.distance else None)
    half, found = round(settings.window * signal.rate_hz / 2), []
    for peak in track(indices.tolist(), "Measuring peaks"):
        first, last = max(0, peak - half), min(signal.length, peak + half + 1)
        width = peaks.half_width(outline[first:last], peak - first)
        start = first + (int(width.left) if np.isfinite(width.left) else 0)
        found.append(
            Activation(start, first + int(width.right) + 2 if np.isfinite(width.right) else last, peak, (first, last))
        )
    bursts = np.array([(each.start, each.end) for each in found], int).reshape(-1, 2)
    return Found(tuple(found), onsets.Detection(bursts, outline, signal.rate_hz, threshold))


def _corrected(found: list[Activation], edit: Correction, signal: Signal, outline: Array) -> list[Activation]:
    """Edits are stretches of time, not burst numbers, so they keep their meaning when the detector changes."""
    start, end = signal.index(edit.start_s), signal.index(edit.end_s)
    moved = -1 if edit.replaces_s is None else signal.index(edit.replaces_s)
    if edit.action == "no-activation":
        return [
            each for each in found if not (start <= each.peak <= end or each.start <= (start + end) // 2 < each.end)
        ]
    kept = [each for each in found if (each.end <= start or each.start >= end) and not each.start <= moved < each.end]
    if not np.isfinite(outline[start:end]).any():
        return kept
    peak = start + int(np.nanargmax(outline[start:end]))
    searched = max(0, 2 * start - end), min(signal.length, 2 * end - start)
    return sorted([*kept, Activation(start, end, peak, searched, manual=True)], key=lambda each: each.start)


def detected(run: Run, signal: Signal) -> Found:
    """What the detector finds by itself."""
    if run.recipe.activations.method != "peaks":
        return _bursts(run, signal)
    settings = run.recipe.peaks
    k = overrides(settings.k_by_subject, "peaks.k_by_subject")
    distance = overrides(settings.distance_by_muscle, "peaks.distance_by_muscle")
    if unknown := set(k) - {subject.casefold() for subject in run.study.levels("subject")}:
        run.warn(messages.NO_SUCH_SUBJECT(subject=min(unknown)))
    own_distance = distance.get(signal.name.casefold(), settings.distance)
    return _peaks(run, signal, k.get(signal.trial.subject.casefold(), settings.k), own_distance)


def activations(run: Run, signal: Signal) -> Found:
    found = detected(run, signal)
    edits = [edit for edit in signal.edits if edit.action in ("activation", "no-activation")]
    if not edits:
        return found
    corrected = list(found.activations)
    for edit in edits:
        corrected = _corrected(corrected, edit, signal, envelope(run, signal))
    run.inform(messages.CORRECTED(count=len(edits)), about=signal)
    run.describe(f"In {signal.trial.name}, {signal.name}, activations were corrected by hand ({len(edits)} edit(s)).")
    added = np.array([(each.start, each.end) for each in corrected if each.manual], int).reshape(-1, 2)
    aside = [
        (start, end)
        for start, end in found.set_aside
        if (np.minimum(added[:, 1], end) - np.maximum(added[:, 0], start)).max(initial=0) < (end - start) / 2
    ]
    return Found(tuple(corrected), found.detection, tuple(aside))
