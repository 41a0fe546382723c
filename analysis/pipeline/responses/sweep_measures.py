"""The latency and size of each sweep's response, with the user's corrections."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analysis.errors import LackingError
from analysis.messages import as_message
from analysis.methods.responses import plausibility
from analysis.methods.responses.evoked import Response
from analysis.methods.stretches import present
from analysis.model import Array
from analysis.pipeline.envelope.normalization import common_scale
from analysis.pipeline.responses import messages
from analysis.pipeline.responses.evoked_responses import check_responses, check_sweeps, evoked_in
from analysis.pipeline.responses.reactions import force_beside, reactions_in
from analysis.pipeline.responses.stimuli import Stimuli, stimuli_of, strength_of
from analysis.pipeline.responses.sweeps import Window, evoked_sweeps, filtered_sweeps
from analysis.pipeline.responses.windows import REACTION, has_waves, profile_of, windows_of
from analysis.pipeline.run import Run, Signal, stage
from analysis.pipeline.sensors.delays import delays_ms

_MANY = 0.3  # of the sweeps
_FEWEST_REACTIONS = 2
_LATEST_M_END_MS = 50


@dataclass(frozen=True)
class Measured:
    """A signal's sweeps before any edit."""

    responses: Sequence[Response]
    m_waves: Sequence[Response] | None
    background: Array
    voluntary: Array  # which of the responses are reactions


def _columns(responses: Sequence[Response], factor: float) -> dict[str, Array]:
    return {
        "latency_ms": np.array([each.latency_ms for each in responses]),
        "peak_to_peak": np.array([each.peak_to_peak for each in responses]) * factor,
        "area": np.array([each.area for each in responses]) * factor,
        "responded": np.array([each.responded for each in responses]),
    }


@stage(on_disk=True)
def _bursts_follow(run: Run, signal: Signal, times_s: tuple[float, ...]) -> Array:
    return plausibility.bursts_follow(signal.samples(), signal.rate_hz, np.array(times_s))


def _are_evoked(run: Run, signal: Signal, stimuli: Stimuli, found: Measured) -> Array:
    """Which sweeps have a wave that is locked to the stimulus. A false start is not."""
    waves = zip(found.responses, found.m_waves or found.responses, strict=True)
    responded = np.array([late.responded or early.responded for late, early in waves])
    return responded & profile_of(run, signal, stimuli).any()


def _look_voluntary(run: Run, signal: Signal, stimuli: Stimuli, found: Measured) -> Array:
    """Which sweeps have no evoked response, but a burst at the time of a reaction."""
    if (evoked := _are_evoked(run, signal, stimuli, found)).all() or np.isfinite(stimuli.limits_s[1]):
        return np.zeros(len(evoked), bool)
    return ~evoked & _bursts_follow(run, signal.whole, tuple(stimuli.times_s.tolist()))


def _measured(run: Run, signal: Signal, stimuli: Stimuli, window: Window, second: Window | None) -> Measured:
    kind, count = run.recipe.response.kind, len(stimuli.times_s)
    if kind == "voluntary":
        cut = filtered_sweeps(run, signal, stimuli, window[1])
        return Measured(reactions_in(run, signal, stimuli, cut, window), None, cut.background, np.ones(count, bool))
    late, early = evoked_in(run, signal, stimuli, window), second and evoked_in(run, signal, stimuli, second)
    found = Measured(late, early, evoked_sweeps(run, signal, stimuli).background, np.zeros(count, bool))
    if not _look_voluntary(run, signal, stimuli, found).any():
        return found
    if kind == "evoked":
        if profile_of(run, signal, stimuli).any():
            return found
        # With no wave locked to the stimuli, whatever lies in the window is a false start.
        return replace(found, responses=[Response(np.nan, each.peak_to_peak, each.area) for each in late])
    voluntary = ~_are_evoked(run, signal, stimuli, found)
    reactions = reactions_in(run, signal, stimuli, filtered_sweeps(run, signal, stimuli, REACTION[1]), REACTION)
    responses = [reactions[at] if voluntary[at] else late[at] for at in range(count)]
    return Measured(responses, early, found.background, voluntary)


def _propose_kind(run: Run, signal: Signal, stimuli: Stimuli, found: Measured) -> bool:
    """Whether many sweeps hold the kind of response that is not being measured."""
    kind, count = run.recipe.response.kind, len(stimuli.times_s)
    if kind == "voluntary" and np.mean([each.responded for each in found.responses]) < 1 - _MANY:
        if evoked := bool(profile_of(run.varied(quiet=True), signal, stimuli).any()):
            some = any(each.responded for each in found.responses) or len(run.study.trials) > 1
            run.inform(messages.LOOK_EVOKED(fix={"response.kind": "both" if some else "evoked"}), about=signal)
        return evoked
    if kind != "evoked" or _look_voluntary(run, signal, stimuli, found).sum() < max(
        _MANY * count, min(_FEWEST_REACTIONS, count)
    ):
        return False
    # Beside recordings of reflexes, one of reactions is no surprise. It only gives no value.
    harmless = has_waves(run) and not profile_of(run, signal, stimuli).any()
    proposal = messages.LOOK_VOLUNTARY(fix={"response.kind": "both" if has_waves(run) else "voluntary"})
    (run.inform if harmless else run.warn)(proposal, about=signal)
    return True


def _check_stimuli(run: Run, signal: Signal, stimuli: Stimuli, rows: dict[str, Any], *, graded: bool) -> None:
    """Silent sweeps halve a mean size, unless the stimuli are `graded` and weak ones explain them."""
    counted = rows["kept"] & np.isfinite(rows["peak_to_peak"])
    responded = (rows["responded"] | rows.get("m_responded", False))[counted]
    sizes = np.fmax(rows["peak_to_peak"], rows.get("m_peak_to_peak", np.nan))[counted]
    if gap_s := plausibility.echo_gap_s(stimuli.times_s[counted], responded):
        fix = {"response.gap": round(1000 * gap_s)} if stimuli.source in ("channel", "events") else {}
        run.warn(messages.EVERY_SECOND_SILENT(fix=fix), about=signal)
    elif run.recipe.response.kind == "voluntary":
        if responded.any() and responded.mean() < 1 - _MANY:
            run.warn(messages.FEW_REACTIONS(), about=signal)
    elif not graded and plausibility.has_blanks(responded, sizes):
        run.warn(messages.SILENT_AMONG_FULL(), about=signal)


def _check(run: Run, signal: Signal, stimuli: Stimuli, found: Measured, kept: Array) -> None:
    """Rejecting a sweep also ends the warnings about it."""
    window, second = windows_of(run, signal)
    sizes = np.array([each.peak_to_peak for each in found.responses])[kept]
    if np.isnan(sizes).any():
        run.warn(messages.NOT_MEASURED(), about=signal)
    if len(present(sizes)) and not present(sizes).any() and not np.ptp(present(signal.whole.samples())):
        run.warn(messages.DEAD_CHANNEL(), about=signal)
    if any(found.responses[at].under_way for at in np.flatnonzero(kept & found.voluntary).tolist()):
        start_ms = window[0] if run.recipe.response.kind == "voluntary" else REACTION[0]
        run.warn(messages.REACTION_UNDER_WAY(start_ms=start_ms), about=signal)
    if own := np.flatnonzero(kept & ~found.voluntary).tolist():
        check_sweeps(run, signal, stimuli)
        typed = (run.recipe.response.start, run.recipe.response.m_end) != (None, None)
        if second and second[1] > _LATEST_M_END_MS and not typed:
            run.warn(messages.SLOW_SWING(until_ms=second[1]), about=signal)
        for responses, span in ((found.responses, window), (found.m_waves, second)):
            if responses and span:
                check_responses(run, signal, [responses[at] for at in own], found.background[own], span)
    for note in map(as_message, signal.trial.load().notes):
        if note.doubt:
            run.warn(note, about=signal)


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
        f"Responses were measured {span}, on the unfiltered signal less its baseline and the fitted tail of the "
        "artefact. The latency was where the response left its baseline; a sweep that did not stand out from that had "
        "no response."
    )
    if run.recipe.response.kind == "both":
        run.describe(
            "In a sweep without one, a reaction was the first onset {:g}–{:g} ms after the stimulus.".format(*REACTION)
        )


def _delays(run: Run, force: Signal, stimuli: Stimuli, latencies_ms: Array) -> dict[str, Array]:
    delays = delays_ms(run, force, stimuli.times_s + latencies_ms / 1000)
    return {"force_latency_ms": latencies_ms + delays, "emd_ms": delays}


def sweep_rows(run: Run, signal: Signal) -> dict[str, Any]:
    """For every sweep of one signal, rejected ones too."""
    if (stimuli := stimuli_of(run, signal.trial)).is_from(signal):
        raise LackingError(messages.IS_THE_TRIGGER(channel=signal.name))
    (window, second), scaled = windows_of(run, signal), common_scale(run, signal)
    found, strength = _measured(run, signal, stimuli, window, second), strength_of(run, signal.trial, stimuli)
    _describe(run, window, second)
    rows: dict[str, Any] = {"stimulus_s": stimuli.times_s, **_columns(found.responses, scaled.factor)}
    rows["background_rms"] = found.background * scaled.factor
    if found.m_waves:
        rows |= {f"m_{name}": values for name, values in _columns(found.m_waves, scaled.factor).items()}
    _apply_edits(run, signal, stimuli, rows, second)
    _check(run, signal, stimuli, found, rows["kept"])
    if not _propose_kind(run, signal, stimuli, found):
        _check_stimuli(run, signal, stimuli, rows, graded=bool(strength and strength.varies))
    if found.voluntary.any() and (force := force_beside(run, signal, stimuli)):
        rows |= _delays(run, force, stimuli, np.where(found.voluntary, rows["latency_ms"], np.nan))
    if run.recipe.response.kind == "both":
        rows["kind"] = np.where(found.voluntary, "voluntary", "evoked").astype(object)
    if strength:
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
