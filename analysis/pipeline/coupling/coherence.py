"""Coherence of a pair: against chance, by band, over time, and across the scalp."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import signal as scipy_signal

from analysis.errors import InputError, LackingError
from analysis.methods import spectrum, stretches
from analysis.methods.coupling import coherence, sines
from analysis.methods.coupling.coherence import Coherence
from analysis.model import Array
from analysis.pipeline.activations.detectors import activations
from analysis.pipeline.coupling import pairing
from analysis.pipeline.coupling.pairing import Pair, pair_of, samples_of
from analysis.pipeline.envelope.amplitude import interval
from analysis.pipeline.run import Run, Signal, stage
from analysis.pipeline.spectrum.spectra import mains_in
from analysis.recipe.spectrum import WINDOWS

_SHARED = 0.5  # of the peak: a channel this coherent shows the same thing


def band_of(run: Run) -> tuple[float, float]:
    settings = run.recipe.coherence
    return 4 if settings.low is None else settings.low, 45 if settings.high is None else settings.high


def _starts(run: Run, pair: Pair, signals: tuple[Array, Array], length: int, among: Array | None = None) -> Array:
    chosen, ratio = interval(run, pair.emg), pair.rate_hz / pair.emg.rate_hz
    usable = np.isfinite(signals[0] + signals[1]) & (True if among is None else among)
    usable[: round(chosen.start * ratio)] = usable[round(chosen.stop * ratio) :] = False
    starts = spectrum.segment_starts(usable, length, max(1, length - int(length * run.recipe.coherence.overlap)))
    if len(starts) < 2:
        shorter = 2 ** int(np.log2(max(usable.sum() / 5, 16)))
        raise InputError(
            f"Only {len(starts)} segment of {length} samples fits, and one segment gives a coherence of 1 at every "
            "frequency, whatever the signals. Shorten the segment, or use a longer stretch.",
            fix={"coherence.length": min(shorter, max(16, length // 2))},
        )
    return starts


@stage(pairing.eeg_samples, "coherence", "interval", on_disk=True)
def _welch(run: Run, emg: Signal, eeg: Signal, *references: Signal) -> Coherence:
    pair, settings = Pair(eeg, emg, references), run.recipe.coherence
    signals = samples_of(run, pair)
    starts = _starts(run, pair, signals, settings.length)
    found = coherence.welch(*signals, pair.rate_hz, starts, spectrum.window_of(settings.window, settings.length))
    if not (found.first_density.any() and found.second_density.any()):
        raise InputError("One of the two channels is flat. Choose another.")
    run.describe(
        f"Coherence was estimated by Welch's method ({WINDOWS[settings.window]} window, {settings.length} samples, "
        f"{settings.overlap:.0%} overlap)."
    )
    return found


@dataclass(frozen=True)
class Judged:
    """A coherence with its chance levels."""

    found: Coherence
    in_band: Array
    limit: float
    band_limit: float
    segments: float  # what they are worth, after overlap and unequal power

    @property
    def peak(self) -> int:
        return int(np.argmax(self.found.coherence * self.in_band))

    @property
    def coupled(self) -> bool:
        return bool(self.found.coherence[self.peak] > self.band_limit)

    @property
    def significant(self) -> Array:
        return self.in_band & (self.found.coherence > self.limit)


def judged(run: Run, found: Coherence, band: tuple[float, float] | None = None) -> Judged:
    settings, (low, high) = run.recipe.coherence, band or band_of(run)
    in_band = (found.frequencies_hz >= low) & (found.frequencies_hz <= high)
    if not in_band.any():
        raise InputError(
            f"No frequency bin lies between {low:g} and {high:g} Hz. Widen the band, or lengthen the segment.",
            fix={"coherence.low": None, "coherence.high": None},
        )
    worth = coherence.independent_segments(found, in_band)
    one, whole = (coherence.common_limit(worth, settings.alpha / bins) for bins in (1, in_band.sum()))
    count = float(1 / np.mean(1 / worth))
    if count < found.effective_segments / 1.2:
        run.inform("Both signals grow louder at the same times, so few segments dominate, and chance is higher.")
    if settings.limit == "plain" and found.segments > 1.02 * count:
        run.warn(
            "This limit counts all segments as independent and equal, so too many bins pass it by chance.",
            {"coherence.limit": "effective"},
        )
    how = {
        "effective": "Welch's effective number of segments, allowing for their unequal power",
        "plain": "the plain number of segments",
        "band": "the effective number of segments, for the whole band",
    }
    run.describe(f"The {settings.alpha:g} chance limit of coherence was computed from {how[settings.limit]}.")
    chosen = {"effective": one, "band": whole, "plain": coherence.limit(found.segments, settings.alpha)}
    return Judged(found, in_band, chosen[settings.limit], whole, count)


@stage(_welch)
def _across_scalp(run: Run, emg: Signal, rate_hz: float, frequency_hz: float, *channels: Signal) -> tuple[float, ...]:
    """Each channel's coherence at one frequency. Filters do not change it, so only the EMG is conditioned."""
    length, emg_samples = run.recipe.coherence.length, pairing.emg_samples(run, emg, rate_hz)
    taper, levels = spectrum.window_of(run.recipe.coherence.window, length), []
    raws = [
        np.nan_to_num(each.samples() if each.rate_hz == rate_hz else pairing.eeg_samples(run, each, rate_hz))
        for each in channels
    ]
    shortest = emg_samples[: min(map(len, raws))]
    starts = _starts(run, Pair(channels[0], emg, ()), (shortest, shortest), length)
    muscle = coherence.at_one_frequency(shortest, starts, taper, frequency_hz / rate_hz)
    for raw in raws:
        own = coherence.at_one_frequency(raw, starts, taper, frequency_hz / rate_hz)
        levels.append(
            float(abs(np.vdot(own, muscle)) ** 2 / (np.vdot(own, own).real * np.vdot(muscle, muscle).real or np.inf))
        )
    return tuple(levels)


def of_pair(run: Run, pair: Pair, *, check_scalp: bool = True) -> Judged:
    result = judged(run, _welch(run, pair.emg, pair.eeg, *pair.references))
    for each in (pair.emg, pair.eeg) if check_scalp else ():
        if (
            (hum := mains_in(run, each))
            and run.recipe.notch.mains != str(hum[0])
            and not pairing.hum_is_subtracted(run, each)
        ):
            run.warn(
                f"There is mains hum. Coherence near {hum[0]} Hz is the power line's, not the brain's.",
                {"notch.mains": str(hum[0]) if run.recipe.notch.mains == "auto" else "auto"},
                about=each,
            )
    channels = [each for each in pairing.scalp(run, pair.emg) if each.rate_hz == pair.eeg.rate_hz]
    if check_scalp and result.coupled and not pair.references and len(channels) > 3 and pair.eeg in channels:
        frequency, peak = float(result.found.frequencies_hz[result.peak]), result.found.coherence[result.peak]
        alike = sum(
            level > max(_SHARED * peak, result.limit)
            for level in _across_scalp(run, pair.emg, pair.rate_hz, frequency, *channels)
        )
        if alike >= max(4, len(channels) / 2):
            run.warn(
                f"At {frequency:.1f} Hz the coherence is much the same at {alike} of {len(channels)} electrodes. "
                "Cortical coupling is local, so this is probably a shared artefact, such as movement or the reference.",
                {"coupling.reference": "laplacian"},
                about=pair.emg,
            )
    if check_scalp and result.coupled and pairing.is_one_sided(run, pair):
        run.warn(
            f"{pair.eeg.name} has neighbours on one side only, so its Laplacian keeps part of any shared artefact. "
            "Believe coupling here only if an inner electrode shows it too.",
            about=pair.emg,
        )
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
    at = (
        scipy_signal.find_peaks(
            np.pad(values * result.significant, 1), prominence=result.limit, distance=max(1, 2 / frequencies[1])
        )[0]
        - 1
    )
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
    middle, reach = (delay.seconds * 1000, delay.reach_s * 1000) if delay else (np.nan, np.nan)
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
        "delay_low_ms": middle - reach,
        "delay_high_ms": middle + reach,
    }


def summary_row(run: Run, signal: Signal) -> dict[str, Any]:
    pair = pair_of(run, signal)
    return {"eeg": pair.eeg.name, **_summary(of_pair(run, pair))}


def by_electrode(run: Run, signal: Signal) -> list[tuple[Signal, Judged]]:
    if not (channels := pairing.scalp(run, signal)):
        raise LackingError("This recording has no EEG channel. If one is mislabelled, set its kind on the Data page.")
    return run.each(channels, lambda eeg: of_pair(run, pair_of(run, signal, eeg), check_scalp=False))


def electrode_rows(run: Run, signal: Signal) -> list[dict[str, Any]]:
    rows = [{"eeg": eeg.name, **_summary(result)} for eeg, result in by_electrode(run, signal)]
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
    if active.mean() > 0.98 or not active.any():
        raise LackingError("This recording does not alternate between bursts and quiet. Choose one that does.")
    typical = min(np.median(np.diff(stretches.runs(state))) for state in (active, ~active))
    length = min(settings.length, 2 ** int(np.log2(max(typical, 16))))
    check_pair(run, pair)
    if length < settings.length:
        run.warn(
            f"Segments were shortened to {length} samples to fit the bursts and pauses, so a bin is "
            f"{pair.rate_hz / length:.2g} Hz wide."
        )
    taper = spectrum.window_of(settings.window, length)
    return {
        name: judged(run, coherence.welch(*signals, pair.rate_hz, _starts(run, pair, signals, length, state), taper))
        for name, state in (("In bursts", active), ("In quiet", ~active))
    }


def state_rows(run: Run, signal: Signal) -> list[dict[str, Any]]:
    return [{"state": name, **_summary(result)} for name, result in by_state(run, signal).items()]


def over_time(run: Run, signal: Signal) -> tuple[Array, list[Judged]]:
    """The centres of up to 60 sliding groups of segments, and each group's coherence."""
    pair, settings = pair_of(run, signal), run.recipe.coherence
    signals, taper = samples_of(run, pair), spectrum.window_of(settings.window, settings.length)
    starts = _starts(run, pair, signals, settings.length)
    check_pair(run, pair)
    span = min(settings.span, len(starts) // 2)
    if span < 3:
        raise InputError("The recording is too short to follow coherence over time. Shorten the segment.")
    groups = [starts[first : first + span] for first in np.unique(np.linspace(0, len(starts) - span, 60).astype(int))]
    times = (np.array([group.mean() for group in groups]) + settings.length / 2) / pair.rate_hz
    return times, [judged(run, coherence.welch(*signals, pair.rate_hz, group, taper)) for group in groups]


def time_rows(run: Run, signal: Signal) -> dict[str, Array]:
    times, results = over_time(run, signal)
    return {
        "time_s": times,
        "band_coherence": np.array([each.found.coherence[each.in_band].mean() for each in results]),
        "chance": np.array([1 / each.segments for each in results]),
    }


def sine_check(run: Run) -> tuple[tuple[Array, Array], Judged, float]:
    """The playground's signals, their coherence, and the frequency of the sine under the user's control."""
    settings = run.recipe.sines
    frequency = settings.frequency or sines.FREQUENCIES_HZ[settings.check]
    phase = sines.PHASES_DEG[settings.check] if settings.phase is None else settings.phase
    signals = sines.signals(settings.check, frequency, phase, settings.noise, settings.seed)
    return signals, judged(run, sines.coherence(*signals), (1, 499)), frequency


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
    }
