"""Coherence of a pair: by band, by state, over time, and across the scalp."""

from contextlib import suppress
from typing import Any

import numpy as np
from scipy import signal as scipy_signal

from analysis.errors import InputError, LackingError
from analysis.methods import spectrum, stretches
from analysis.methods.coupling import coherence, sines
from analysis.model import Array
from analysis.pipeline.activations.detectors import activations
from analysis.pipeline.coupling import messages, pairing
from analysis.pipeline.coupling.estimate import SHORTEST_SEGMENT, Judged, estimated, judged, segment_starts
from analysis.pipeline.coupling.other_causes import warn_of_other_causes
from analysis.pipeline.coupling.pairing import Pair, pair_of, samples_of
from analysis.pipeline.run import Run, Signal

_PEAKS_APART_HZ = 2
_ALWAYS_ACTIVE = 0.98  # of the time
_MOST_GROUPS, _FEWEST_IN_GROUP = 60, 3  # of segments, to follow coherence over time


def of_pair(run: Run, pair: Pair, *, check_scalp: bool = True) -> Judged:
    result = judged(run, estimated(run, pair.emg, pair.eeg, *pair.references))
    if check_scalp:
        warn_of_other_causes(run, pair, result)
    return result


def check_pair(run: Run, pair: Pair) -> None:
    """The warnings of the whole recording's coherence hold for any part of it."""
    with suppress(InputError):
        of_pair(quiet := run.varied(quiet=True), pair)
        run.notes += [note for note in quiet.notes if note.level == "warning"]


def coherence_rows(run: Run, signal: Signal) -> dict[str, Any]:
    result = of_pair(run, pair := pair_of(run, signal))
    found = result.found
    return {
        "eeg": pair.eeg.name,
        "frequency_hz": found.frequencies_hz,
        "coherence": found.coherence,
        "limit": result.limit,
        "phase_deg": np.angle(found.cross_density, deg=True),
    }


def peak_rows(run: Run, signal: Signal) -> dict[str, Any]:
    """The highest bin of each run above the limit, and any further clear peak in it."""
    result = of_pair(run, pair := pair_of(run, signal))
    values, frequencies = result.found.coherence, result.found.frequencies_hz
    padded, apart = np.pad(values * result.significant, 1), max(1, _PEAKS_APART_HZ / frequencies[1])
    at = scipy_signal.find_peaks(padded, prominence=result.limit, distance=apart)[0] - 1
    at = at[np.argsort(-values[at])]
    bands = [
        next((name for name, low, high in coherence.BANDS if low <= frequency < high), "")
        for frequency in frequencies[at]
    ]
    return {
        "eeg": pair.eeg.name,
        "frequency_hz": frequencies[at],
        "band": np.array(bands, object),
        "coherence": values[at],
        "limit": result.limit,
        "passes_band_limit": values[at] > result.band_limit,
    }


def delay_of(result: Judged) -> coherence.Delay | None:
    return coherence.delay(result.found, result.significant, result.segments) if result.coupled else None


def _summary(result: Judged) -> dict[str, Any]:
    found, delay = result.found, delay_of(result)
    middle, half_width = (delay.seconds * 1000, delay.ci_half_width_s * 1000) if delay else (np.nan, np.nan)
    return {
        "coupled": result.coupled,
        "peak_hz": found.frequencies_hz[result.peak],
        "peak_coherence": found.coherence[result.peak],
        "band_coherence": found.coherence[result.in_band].mean(),
        "limit": result.limit,
        "band_limit": result.band_limit,
        "above_percent": 100 * result.significant.sum() / result.in_band.sum(),
        "segments": found.segments,
        "effective_segments": result.segments,
        "delay_ms": middle,
        "delay_low_ms": middle - half_width,
        "delay_high_ms": middle + half_width,
        "delay_bins": len(delay.phases) if delay else 0,
        "band_bins": int(result.in_band.sum()),
    }


def summary_row(run: Run, signal: Signal) -> dict[str, Any]:
    pair = pair_of(run, signal)
    return {"eeg": pair.eeg.name, **_summary(of_pair(run, pair)), "rate_hz": pair.rate_hz}


def by_electrode(run: Run, signal: Signal) -> list[tuple[Signal, Judged]]:
    if not (channels := pairing.scalp(run, signal)):
        raise LackingError(messages.NO_SCALP())
    return run.each(channels, lambda eeg: of_pair(run, pair_of(run, signal, eeg), check_scalp=False))


def electrode_rows(run: Run, signal: Signal) -> list[dict[str, Any]]:
    rows = [
        {"eeg": eeg.name, **_summary(result), "at_edge": pairing.is_one_sided(run, pair_of(run, signal, eeg))}
        for eeg, result in by_electrode(run, signal)
    ]
    strongest = max(rows, key=lambda row: row["peak_coherence"])["eeg"]
    of_pair(run, pair_of(run, signal, run.signals_of(signal.trial)[strongest]))  # for its warning
    return rows


def by_state(run: Run, signal: Signal) -> dict[str, Judged]:
    """In bursts and in quiet, with one segment length that fits into both."""
    pair, settings = pair_of(run, signal), run.recipe.coherence
    signals = samples_of(run, pair)
    spans = (
        np.array([(each.start, each.end) for each in activations(run, pair.emg).activations])
        * pair.rate_hz
        / pair.emg.rate_hz
    )
    active = stretches.mask_of(spans.astype(int), len(signals[0]))
    if active.mean() > _ALWAYS_ACTIVE or not active.any():
        raise LackingError(messages.NO_STATES())
    typical = min(np.median(np.diff(stretches.runs(state))) for state in (active, ~active))
    length = min(settings.length, 2 ** int(np.log2(max(typical, SHORTEST_SEGMENT))))
    check_pair(run, pair)
    if length < settings.length:
        run.warn(messages.SEGMENTS_SHORTENED(length=length, bin_hz=pair.rate_hz / length))
    taper = spectrum.window_of(settings.window, length)
    return {
        name: judged(
            run, coherence.welch(*signals, pair.rate_hz, segment_starts(run, pair, signals, length, state), taper)
        )
        for name, state in (("In bursts", active), ("In quiet", ~active))
    }


def state_rows(run: Run, signal: Signal) -> list[dict[str, Any]]:
    return [{"state": name, **_summary(result)} for name, result in by_state(run, signal).items()]


def over_time(run: Run, signal: Signal) -> tuple[Array, list[Judged]]:
    """The centres of up to 60 sliding groups of segments, and each group's coherence."""
    pair, settings = pair_of(run, signal), run.recipe.coherence
    signals, taper = samples_of(run, pair), spectrum.window_of(settings.window, settings.length)
    starts = segment_starts(run, pair, signals, settings.length)
    check_pair(run, pair)
    span = min(settings.span, len(starts) // 2)
    if span < _FEWEST_IN_GROUP:
        raise InputError(messages.TOO_SHORT_TO_FOLLOW())
    firsts = np.unique(np.linspace(0, len(starts) - span, _MOST_GROUPS).astype(int))
    groups = [starts[first : first + span] for first in firsts]
    times = (np.array([group.mean() for group in groups]) + settings.length / 2) / pair.rate_hz
    return times, [judged(run, coherence.welch(*signals, pair.rate_hz, group, taper)) for group in groups]


def time_rows(run: Run, signal: Signal) -> dict[str, Array]:
    times, results = over_time(run, signal)
    return {
        "time_s": times,
        "band_coherence": np.array([each.found.coherence[each.in_band].mean() for each in results]),
        "chance": np.array([1 / each.segments for each in results]),
        "limit": np.array([each.limit for each in results]),
        "segments": np.array([each.found.segments for each in results]),
    }


def sine_check(run: Run) -> tuple[tuple[Array, Array], Judged, float]:
    """The playground's signals, their coherence, and the frequency of the sine under the user's control."""
    settings = run.recipe.sines
    frequency = settings.frequency or sines.FREQUENCIES_HZ[settings.check]
    phase = sines.PHASES_DEG[settings.check] if settings.phase is None else settings.phase
    signals = sines.signals(settings.check, frequency, phase, settings.noise, settings.seed)
    return signals, judged(run, sines.coherence(*signals), (1, sines.RATE_HZ / 2 - 1)), frequency


def sine_row(run: Run) -> dict[str, Any]:
    _, result, frequency = sine_check(run)
    at = np.abs(result.found.frequencies_hz - frequency).argmin()
    phase = -np.angle(result.found.cross_density[at], deg=True)
    return {
        "data": "simulated",
        "frequency_hz": frequency,
        "coherence": result.found.coherence[at],
        "limit": result.limit,
        "phase_lag_deg": phase,
        "segments": result.found.segments,
    }
