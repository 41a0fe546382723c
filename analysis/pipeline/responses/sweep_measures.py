"""The latency and size of each sweep's response, with the user's corrections."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from analysis.messages import as_message
from analysis.methods.responses import evoked
from analysis.methods.stretches import present
from analysis.model import Array
from analysis.pipeline.activations.detectors import activations
from analysis.pipeline.envelope.messages import SWEEPS
from analysis.pipeline.envelope.normalization import common_scale
from analysis.pipeline.responses import messages
from analysis.pipeline.responses.stimuli import Stimuli, stimuli_of, strength_of
from analysis.pipeline.responses.sweeps import Sweeps, Window, evoked_in, sweeps_of, windows_of
from analysis.pipeline.run import Run, Signal

_FORCE_BEFORE_S, _FORCE_AFTER_S = 0.2, 0.4  # around the EMG's onset: the force's level, and where it may leave it
_FORCE_RISE_SD = 8  # a smaller change of force is noise
_FORCE_FOOT = 0.005  # of the rise; force starts so gently that the EMG's share would place its onset late
_FEWEST_FORCE_SAMPLES = 4
_LOW_RATE_HZ = 1000
_SHORTEST_BASELINE_MS = 5
_CLIPPED_S, _CLIPPED_SAMPLES = 0.0015, 3  # a top that stays at one value for longer than both is clipped


def force_beside(run: Run, signal: Signal, stimuli: Stimuli) -> Signal | None:
    forces = [
        each
        for each in run.signals_of(signal.whole.trial).values()
        if each.kind == "force" and each is not stimuli.trigger
    ]
    return min(forces, key=lambda each: each.side != signal.side, default=None)


def _force_onset_ms(force: Signal, stimulus_s: float, latency_ms: float) -> float:
    """Where the force leaves the level that it had before the EMG began."""
    if np.isnan(latency_ms):
        return np.nan
    begun = force.index(stimulus_s + latency_ms / 1000)
    before = present(force.samples()[force.index(stimulus_s + latency_ms / 1000 - _FORCE_BEFORE_S) : begun])
    after = force.samples()[begun : force.index(stimulus_s + latency_ms / 1000 + _FORCE_AFTER_S)]
    if min(len(before), len(after)) < _FEWEST_FORCE_SAMPLES or not np.isfinite(after).all():
        return np.nan
    size, time = np.abs(after - before.mean()), ((begun + np.arange(len(after))) / force.rate_hz - stimulus_s) * 1000
    noise = float(before.std())
    return evoked.onset(time, size, noise, _FORCE_FOOT) if size.max() > _FORCE_RISE_SD * noise else np.nan


def _reactions(run: Run, signal: Signal, stimuli: Stimuli, found: Sweeps, window: Window) -> list[evoked.Response]:
    own = run.varied(quiet=True)
    bursts = np.array([(each.start, each.end) for each in activations(own, signal.whole).activations]).reshape(-1, 2)
    run.notes += [note for note in own.notes if not note.message.is_a(SWEEPS)]
    responses, inside = [], (found.time_ms >= window[0]) & (found.time_ms <= window[1])
    for stimulus_s, row in zip(stimuli.times_s, found.rows, strict=True):
        on, off = ((bursts / signal.rate_hz - stimulus_s) * 1000).T
        later, values = on[(on >= window[0]) & (on <= window[1])], present(row[inside])
        early = bool(((on < window[0]) & (off > window[0])).any())
        size, area = (np.ptp(values), np.abs(values).sum() * 1000 / signal.rate_hz) if len(values) else (np.nan, np.nan)
        latency = later[0] if len(later) and not early else np.nan
        responses.append(evoked.Response(latency, size, area, early or len(later) > 0, early))
    return responses


def _columns(responses: Sequence[evoked.Response], factor: float) -> dict[str, Array]:
    return {
        "latency_ms": np.array([each.latency_ms for each in responses]),
        "peak_to_peak": np.array([each.peak_to_peak for each in responses]) * factor,
        "area": np.array([each.area for each in responses]) * factor,
        "responded": np.array([each.responded for each in responses]),
    }


def _is_clipped(found: Sweeps, responses: Sequence[evoked.Response], window: Window, rate_hz: float) -> bool:
    inside = (found.time_ms >= window[0]) & (found.time_ms <= window[1])
    rows = np.nan_to_num(found.rows[[each.responded for each in responses]][:, inside])
    if not rows.size:
        return False
    longest = max(_CLIPPED_SAMPLES, round(_CLIPPED_S * rate_hz))
    extremes = rows.max(axis=1, keepdims=True), rows.min(axis=1, keepdims=True)
    return any((rows == extreme).sum(axis=1).max() > longest for extreme in extremes)


def _warn(run: Run, signal: Signal, responses: Sequence[evoked.Response], found: Sweeps, window: Window) -> None:
    voluntary = run.recipe.response.kind == "voluntary"
    if any(each.under_way for each in responses):
        wording = messages.REACTION_UNDER_WAY if voluntary else messages.RESPONSE_UNDER_WAY
        run.warn(wording(start_ms=window[0]), about=signal)
    if np.isnan([each.peak_to_peak for each in responses]).any():
        run.warn(messages.NOT_MEASURED(), about=signal)
    if voluntary:
        return
    if signal.rate_hz < _LOW_RATE_HZ:
        run.warn(messages.LOW_RATE(rate_hz=signal.rate_hz, step_ms=1000 / signal.rate_hz), about=signal)
    before = found.rows[:, found.time_ms < evoked.BASELINE_MS[1]]
    if found.time_ms[0] > -_SHORTEST_BASELINE_MS or np.isnan(before).all(axis=1).any():
        run.inform(messages.END_AS_BASELINE(), about=signal)
    if _is_clipped(found, responses, window, signal.rate_hz):
        run.warn(messages.CLIPPED(), about=signal)


def _apply_edits(run: Run, signal: Signal, stimuli: Stimuli, rows: dict[str, Any], second: Window | None) -> None:
    times_s = stimuli.times_s
    rows["manual"], rows["kept"] = np.zeros(len(times_s), bool), np.ones(len(times_s), bool)
    for edit in signal.whole.edits:
        if edit.action not in ("latency", "drop-sweep"):
            continue
        if (at := stimuli.sweep_at(edit.start_s)) is None:
            if not signal.trial.segment:  # there, it may be another segment's
                run.inform(messages.EDITED_SWEEP_GONE(), about=signal)
            continue
        if edit.action == "drop-sweep":
            rows["kept"][at] = not rows["kept"][at]  # a second click brings it back
            continue
        latency = (edit.end_s - times_s[at]) * 1000
        if latency <= 0:
            run.warn(messages.EDITED_ONSET_TOO_EARLY(), about=signal)
            continue
        prefix = "m_" if second and latency < second[1] else ""
        rows[f"{prefix}latency_ms"][at], rows[f"{prefix}responded"][at], rows["manual"][at] = latency, True, True
    reasons = set() if rows["kept"].all() else {"rejected by hand"}
    run.count("sweeps", signal, int(rows["kept"].sum()), len(times_s), reasons)


def _describe(run: Run, window: Window, second: Window | None) -> None:
    span = "{:g}–{:g} ms after each stimulus".format(*window)
    if run.recipe.response.kind == "voluntary":
        run.describe(f"A reaction was the first onset {span}.")
        return
    if second:
        span += f", and M waves {second[0]:g}–{second[1]:g} ms after it"
    run.describe(
        f"Responses were measured {span}, on the unfiltered signal less its mean before the stimulus and any decay of "
        "the artefact. The latency was where the response left its baseline; a sweep that did not stand out from that "
        "had no response."
    )


def sweep_rows(run: Run, signal: Signal) -> dict[str, Any]:
    """For every sweep of one signal, rejected ones too."""
    stimuli, (window, second), scaled = stimuli_of(run, signal.trial), windows_of(run), common_scale(run, signal)
    found, voluntary = sweeps_of(run, signal, stimuli, window[1]), run.recipe.response.kind == "voluntary"
    responses = (
        _reactions(run, signal, stimuli, found, window) if voluntary else evoked_in(run, signal, stimuli, window)
    )
    _warn(run, signal, responses, found, window)
    _describe(run, window, second)
    for note in map(as_message, signal.trial.load().notes):
        if note.doubt:
            run.warn(note, about=signal)
    rows: dict[str, Any] = {"stimulus_s": stimuli.times_s, **_columns(responses, scaled.factor)}
    rows["background_rms"] = found.background * scaled.factor
    if second:
        rows |= {
            f"m_{name}": values
            for name, values in _columns(evoked_in(run, signal, stimuli, second), scaled.factor).items()
        }
    _apply_edits(run, signal, stimuli, rows, second)
    if voluntary and (force := force_beside(run, signal, stimuli)):
        rows["force_latency_ms"] = np.array(
            [_force_onset_ms(force, *each) for each in zip(stimuli.times_s, rows["latency_ms"], strict=True)]
        )
        rows["emd_ms"] = rows["force_latency_ms"] - rows["latency_ms"]
        run.describe(f"The electromechanical delay ran from that onset to where “{force.name}” left its earlier level.")
    if strength := strength_of(run, signal.trial, stimuli):
        rows |= {"strength": strength.values, "strength_unit": strength.unit}
    if stimuli.labels:
        rows["event"] = np.array(stimuli.labels, object)
    return {**rows, "unit": scaled.unit}


def numbered_rows(run: Run) -> list[tuple[Signal, dict[str, Any]]]:
    """Sweeps are numbered on through the recordings of one subject and condition, since each block may hold one."""
    found, counts = run.each(run.signals(), lambda signal: sweep_rows(run, signal)), Counter[tuple[str, ...]]()
    for signal, rows in found:
        place, count = (signal.trial.subject, signal.trial.condition, signal.name), len(rows["stimulus_s"])
        rows["sweep"] = counts[place] + np.arange(count) + 1
        counts[place] += count
    return [(signal, {"sweep": rows["sweep"], **rows}) for signal, rows in found]


def response_rows(run: Run) -> Iterator[dict[str, Any]]:
    for signal, rows in numbered_rows(run):
        yield {**{f"{key} (study)" if key in rows else key: level for key, level in signal.labels.items()}, **rows}


def kept_rows(run: Run, signal: Signal) -> dict[str, Any]:
    """The sweeps that count, with every column that a measure may ask for."""
    rows = sweep_rows(run, signal)
    absent = {
        name: np.full(len(rows["kept"]), np.nan) for name in ("m_peak_to_peak", "m_latency_ms", "emd_ms", "strength")
    }
    return {
        name: values[rows["kept"]] if isinstance(values, np.ndarray) else values
        for name, values in {**absent, **rows}.items()
    }
