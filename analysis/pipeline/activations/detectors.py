"""Finds activations with the chosen detector, and lays the user's corrections over them."""

import re
from dataclasses import dataclass, replace

import numpy as np

from analysis.errors import InputError
from analysis.methods.activations import efforts, onsets, peaks
from analysis.model import Array, Correction
from analysis.pipeline.activations import adaptive_detector, wavelet_detector
from analysis.pipeline.envelope.amplitude import rest_interval
from analysis.pipeline.envelope.conditioning import envelope, filtered, valid_samples
from analysis.pipeline.run import Run, Signal, stage
from analysis.progress import track
from analysis.recipe import PARAMETERS

_FAINT = 0.15


@dataclass(frozen=True)
class Activation:
    """In samples. `reach` is the stretch in which its half-maximum crossings are sought."""

    start: int
    end: int
    peak: int
    reach: tuple[int, int]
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
        raise InputError(
            f"Cannot read “{text[:60]}” ({key}). Write names and numbers, such as S1=1; S2=0.9.", fix={key: ""}
        )
    return {name.casefold(): float(value.replace(",", ".")) for name, value in re.findall(entry, text)}


def _warn_of_twitches(run: Run, found: onsets.Detection, rate_hz: float) -> None:
    """Where the faint bursts are also the short ones, they are of another kind, and one setting removes them."""
    method, places = run.recipe.activations.method, (found.bursts * found.trace_rate_hz / rate_hz).astype(int)
    heights = np.array([found.trace[start : end + 1].max(initial=0) for start, end in places])
    if method == "teager-kaiser":
        heights = np.sqrt(heights)  # its trace is an energy
    lengths_ms = np.diff(found.bursts).ravel() / rate_hz * 1000
    # The usual height is that at which half of all activity happens, however many twitches there are.
    faint = heights < _FAINT * efforts.weighted_median(heights, heights * lengths_ms)
    if faint.sum() <= max(1, len(faint) / 10):
        return
    if 2 * np.percentile(lengths_ms[faint], 90) >= np.median(lengths_ms[~faint]):
        return
    words = (
        f"{'Most' if faint.mean() > 0.5 else 'Several'} activations are brief and faint, under {100 * _FAINT:g} % of "
        "the usual height, and count in every mean."
    )
    if method == "adaptive":
        run.warn(words, {"onsets.count": "efforts"})
    else:
        run.warn(f"{words} To leave them out, raise the threshold or delete them.")


def _thresholded(run: Run, signal: Signal) -> onsets.Detection:
    samples, valid = filtered(run, signal).bridged, valid_samples(run, signal)
    settings, rest = run.recipe.onsets, rest_interval(run, signal)
    if rest is None:
        raise InputError(
            "No stretch of rest was found. Drag one on the plot, or use the adaptive detector.",
            fix={"activations.method": "adaptive"},
        )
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
        run.warn("No muscle activity stands out from the noise. Check the electrode, or lower the threshold.")
    elif method != "adaptive" or run.recipe.onsets.count == "all":
        _warn_of_twitches(run, found, signal.rate_hz)
    return found


def _around_bursts(bursts: list[tuple[int, int]], outline: Array) -> list[Activation]:
    ends = [0, *(end for _, end in bursts)]
    starts = [*(start for start, _ in bursts), len(outline)]
    return [
        Activation(
            start, end, start + int(np.nanargmax(outline[start:end])), (min(ends[at], start), max(starts[at + 1], end))
        )
        for at, (start, end) in enumerate(track(bursts, "Finding peaks"))
        if np.isfinite(outline[start:end]).any()
    ]


@stage(envelope, detection, on_disk=True)
def _bursts(run: Run, signal: Signal) -> Found:
    found = detection(run, signal)
    aside = tuple((start, end) for start, end in found.set_aside.tolist())
    return Found(tuple(_around_bursts(found.bursts.tolist(), envelope(run, signal))), found, aside)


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
        run.warn(
            f"The recording is no longer than the first {settings.skip:g} s, which are ignored.", {"peaks.skip": 0}
        )
    elif not len(indices):
        run.warn("No peak passes the threshold. Lower it.")
    elif len(starts := peaks.separate_rises(outline[signal.index(settings.skip) :], threshold)) > 2 * len(indices):
        shorter = float(f"{np.median(np.diff(starts)) / 2 / signal.rate_hz:.1g}")
        run.warn(
            f"Most bursts are under {distance_s:g} s apart, the least distance, so only the tallest are kept and peaks "
            "read high.",
            {"peaks.distance": max(shorter, PARAMETERS["peaks.distance"].limits[0])}
            if distance_s == settings.distance
            else None,
        )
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
    reach = max(0, 2 * start - end), min(signal.length, 2 * end - start)
    return sorted([*kept, Activation(start, end, peak, reach, manual=True)], key=lambda each: each.start)


def detected(run: Run, signal: Signal) -> Found:
    """What the detector finds by itself."""
    if run.recipe.activations.method != "peaks":
        return _bursts(run, signal)
    settings = run.recipe.peaks
    k = overrides(settings.k_by_subject, "peaks.k_by_subject")
    distance = overrides(settings.distance_by_muscle, "peaks.distance_by_muscle")
    if strangers := set(k) - {subject.casefold() for subject in run.study.levels("subject")}:
        run.warn(f"The study has no subject “{min(strangers)}”, so that threshold is not used. Check the spelling.")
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
    run.inform(f"{len(edits)} manual correction(s) of activations apply.", about=signal)
    run.describe(f"In {signal.trial.name}, {signal.name}, activations were corrected by hand ({len(edits)} edit(s)).")
    added = np.array([(each.start, each.end) for each in corrected if each.manual], int).reshape(-1, 2)
    aside = [
        (start, end)
        for start, end in found.set_aside
        if (np.minimum(added[:, 1], end) - np.maximum(added[:, 0], start)).max(initial=0) < (end - start) / 2
    ]
    return Found(tuple(corrected), found.detection, tuple(aside))


def _clear_of(spans: list[tuple[float, float]], start: float, end: float) -> tuple[float, float]:
    """A stretch replaces all that it touches, so one that only grazes a neighbour stops at its edge."""
    for on, off in spans:
        if (on + off) / 2 < start < off < end:
            start = off
        elif start < on < end < (on + off) / 2:
            end = on
    return start, end


def _taken_back(run: Run, signal: Signal, start: float, end: float) -> tuple[float, float]:
    """The set-aside candidate nearest to a click. A twitch may be narrower than a pixel, so a near miss counts."""
    aside = np.array(activations(run, signal).set_aside).reshape(-1, 2) / signal.rate_hz
    away = np.maximum(aside[:, 0] - (start + end) / 2, (start + end) / 2 - aside[:, 1])
    if away.min(initial=np.inf) > max((end - start) / 2, signal.duration_s / 200):
        raise InputError("Nothing was set aside there. Click inside a grey stretch, or use Add.")
    on, off = aside[away.argmin()].tolist()
    return on, off


def correction_for(run: Run, signal: Signal, tool: str, from_s: float, to_s: float) -> Correction:
    """What a drag means: add that stretch, take it back, delete what is there, or move an edge or the whole."""
    place = signal.trial.content_id, signal.name
    start, end = sorted(min(max(time, 0), signal.duration_s) for time in (from_s, to_s))
    spans = [(each.start / signal.rate_hz, each.end / signal.rate_hz) for each in activations(run, signal).activations]
    if tool == "restore":
        start, end = _taken_back(run, signal, start, end)
    if tool in ("add", "restore"):
        start, end = _clear_of(spans, start, end)
        if end - start < 0.005:
            raise InputError("Drag across the stretch that the activation covers.")
        return Correction("activation", *place, start, end)
    if tool == "delete":
        if not (touched := [(on, off) for on, off in spans if on <= end and off >= start]):
            raise InputError("There is no activation there. Click inside a shaded one.")
        return Correction("no-activation", *place, touched[0][0], touched[-1][1])
    near = [(on, off) for on, off in spans if on - (off - on) / 3 <= from_s <= off + (off - on) / 3]
    if not near:
        raise InputError(
            "Start the drag on an activation: at an edge to move that edge, or in the middle to move it all."
        )
    on, off = min(near, key=lambda span: abs(sum(span) / 2 - from_s))
    along, shift = (from_s - on) / (off - on), to_s - from_s
    moved = (to_s, off) if along < 0.25 else (on, to_s) if along > 0.75 else (on + shift, off + shift)
    start, end = (min(max(time, 0), signal.duration_s) for time in moved)
    start, end = _clear_of([span for span in spans if span != (on, off)], start, end)
    if end - start < 0.005:
        raise InputError("That would leave nothing of the activation. Use Delete to remove it.")
    return Correction("activation", *place, start, end, replaces_s=(on + off) / 2)
