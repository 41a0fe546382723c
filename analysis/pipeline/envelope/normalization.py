"""What a signal is multiplied by before it is shown or compared.

Stages work in the signal's own unit and the scale is applied last, so relabelling a study recomputes nothing.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import numpy as np

from analysis.errors import InputError, LackingError
from analysis.formats.common.channel_kinds import VOLTS
from analysis.methods import faults, stretches
from analysis.methods.amplitude import rms
from analysis.methods.envelope import highest_mean, moving_average
from analysis.methods.stretches import present
from analysis.model import Array, Trial
from analysis.pipeline.envelope import messages
from analysis.pipeline.envelope.conditioning import envelope, envelope_filter, filtered, window_length
from analysis.pipeline.run import Run, Signal, stage, unchanged

# A measure is set against a reference of its own kind: an RMS over a mean rectified value would read 25 % high.
Kind = Literal["envelope", "peak", "arv", "rms", "peak_to_peak", "raw_range"]
_RANGES = ("peak_to_peak", "raw_range")
_REFERENCES = {
    "subject-max": "the envelope's maximum over all of that subject's trials",
    "subject-mean": "the envelope's mean over that subject's trials",
    "trial-peak": "each trial's own peak",
}
_OWN_KIND = {
    "peak": "The envelope's peak was set against the peak of the MVC trial.",
    "arv": "The reference for ARV was taken in the same way from the full-wave rectified signal.",
    "rms": "The reference for RMS and power was taken in the same way from the squared signal.",
    "peak_to_peak": "The reference for peak-to-peak amplitude was a peak-to-peak amplitude.",
    "raw_range": "The reference for the unfiltered maximum − minimum was taken in the same way.",
}


@dataclass(frozen=True)
class Scale:
    factor: float
    unit: str


def _course(run: Run, signal: Signal, kind: Kind) -> Array:
    """What a measure of this kind averages."""
    if kind in ("envelope", "peak"):
        return envelope(run, signal)
    samples = filtered(run, signal).samples
    return samples**2 if kind == "rms" else np.abs(samples)


def _as_amplitude(value: float, kind: Kind) -> float:
    return float(np.sqrt(max(value, 0)) if kind == "rms" else value)


@stage(envelope, on_disk=True)
def _highest(run: Run, signal: Signal, kind: Kind) -> float:
    """The top of the course, smoothed as the envelope is."""
    if kind in _RANGES:
        samples = signal.unmarked() if kind == "raw_range" else filtered(run, signal).samples
        return float(np.ptp(values)) if len(values := present(samples)) else 0.0
    course, rate = _course(run, signal, kind), signal.rate_hz
    if kind in ("arv", "rms"):
        whole, gaps = stretches.bridged(course)
        if run.recipe.envelope.method.startswith("moving"):
            course = stretches.masked(moving_average(whole, window_length(run, rate)), gaps)
        else:
            course = stretches.masked(envelope_filter(run, rate).apply(whole, level=True), gaps)
    return _as_amplitude(present(course).max(initial=0), kind)


@stage(envelope, on_disk=True)
def _mean(run: Run, signal: Signal, kind: Kind) -> float:
    if kind in _RANGES:
        return _highest(run, signal, kind)
    return _as_amplitude(values.mean(), kind) if len(values := present(_course(run, signal, kind))) else 0.0


@stage(envelope, on_disk=True)
def _sustained(run: Run, signal: Signal, kind: Kind, window_ms: float) -> float:
    if kind in ("peak", *_RANGES):
        return _highest(run, signal, kind)
    length = round(window_ms * signal.rate_hz / 1000)
    return _as_amplitude(np.nan_to_num(highest_mean(_course(run, signal, kind), length)), kind)


@stage(on_disk=True, cut=unchanged)
def _as_recorded(run: Run, signal: Signal) -> tuple[float, float, float]:
    """The channel's own gain, or 0; the RMS of its loudest stretch; and its `roughness`."""
    channel, rate = signal.recording().channel(signal.name), signal.rate_hz
    samples = stretches.bridged(channel.samples)[0]
    loudest = faults.loudest(samples, rate, rectified=channel.form == "envelope")
    return channel.gain or 0.0, loudest, rms(np.diff(channel.samples))


def roughness(run: Run, signal: Signal) -> float:
    """A size that no setting changes, and that an offset or a drift does not inflate."""
    return _as_recorded(run, signal)[2]


def gain_of(run: Run, signal: Signal) -> float:
    """What the samples must still be divided by."""
    gain = run.recipe.normalization.gain
    return gain if gain != 1 and signal.unit in VOLTS and not _as_recorded(run, signal)[0] else 1.0


def _note_gain(run: Run, signal: Signal) -> None:
    (own, loudest, _), gain = _as_recorded(run, signal), gain_of(run, signal)
    if (own or gain) != 1:
        run.describe(f"Amplitudes were divided by the amplifier's gain of {own or gain:g}.")
    if signal.kind == "emg" and faults.is_amplified(loudest * VOLTS.get(signal.unit, 0) / gain):
        run.inform(messages.AMPLIFIED(), about=signal)


def _first_unit(run: Run) -> str | None:
    for trial in run.study.trials:
        with suppress(InputError):
            if units := [each.unit for each in run.signals_of(trial).values() if each.kind == "emg"]:
                return units[0]
    return None


def _converted(run: Run, signal: Signal) -> Scale:
    if "unit" not in run.memo:
        run.memo["unit"] = _first_unit(run)
    unit = run.memo["unit"]
    if unit in VOLTS and signal.unit in VOLTS:
        return Scale(VOLTS[signal.unit] / VOLTS[unit] / gain_of(run, signal), unit)
    if unit is not None and unit != signal.unit and signal.kind == "emg":
        run.warn(messages.MIXED_UNITS(first=unit or "none", second=signal.unit or "none"), about=signal)
    return Scale(1 / gain_of(run, signal), signal.unit)


def common_scale(run: Run, signal: Signal) -> Scale:
    """To the unit of the study's first EMG channel, so that a file in V compares with one in mV."""
    _note_gain(run, signal)
    return _converted(run, signal)


def _own_mvcs(run: Run, trial: Trial) -> list[Trial]:
    """Those marked in the same recording, which come first: another's may be of the other arm, or of another day."""
    if run.recipe.normalization.method != "mvc":
        return []
    if "own MVCs" not in run.memo:
        run.memo["own MVCs"] = [
            each for each in run.study.trials if each.is_mvc and each.whole and not each.whole.is_mvc
        ]
    return [each for each in run.memo["own MVCs"] if each.whole is (trial.whole or trial)]


def _reference_trials(run: Run, signal: Signal) -> list[Trial]:
    method = run.recipe.normalization.method
    trials = [trial for trial in run.study.trials if trial.subject == signal.trial.subject]
    if method == "mvc":
        return _own_mvcs(run, signal.trial) or [trial for trial in trials if trial.is_mvc]
    if method == "subject-mean":
        return [trial for trial in trials if not trial.is_mvc] or trials
    return trials


def _peers(run: Run, signal: Signal) -> list[Signal]:
    """The same muscle in each trial that the reference is taken from."""
    peers = []
    for _, signals in run.each(_reference_trials(run, signal), run.signals_of, "Reading"):
        # `BICEPS` in one file is the `Biceps` of another.
        in_any_case = {name.casefold(): each for name, each in signals.items()}
        peer = signals.get(signal.name) or in_any_case.get(signal.name.casefold())
        if peer and (not peer.dropped or peer.trial is signal.trial):
            peers.append(peer)
    return peers


def _reference(run: Run, signal: Signal, kind: Kind) -> float:
    """100 % for this subject and muscle, in the common unit."""
    settings = run.recipe.normalization
    if not (peers := _peers(run, signal)):
        raise LackingError(messages.NO_MVC(subject=signal.trial.subject))

    def level(peer: Signal) -> float:
        if settings.method == "mvc":
            own = _sustained(run, peer, kind, settings.mvc_window)
        elif settings.method == "subject-mean":
            own = _mean(run, peer, kind)
        else:
            own = _highest(run, peer, kind)
        return own * _converted(run, peer).factor

    found = run.each(peers, level, "Finding the reference")
    levels = np.array([value for _, value in found])
    if settings.method != "subject-mean":
        return float(levels.max())
    weights = [peer.duration_s for peer, _ in found]
    return _as_amplitude(np.average(levels**2 if kind == "rms" else levels, weights=weights), kind)


def _remembered(run: Run, signal: Signal, kind: Kind) -> float:
    own = tuple(each.name for each in _own_mvcs(run, signal.trial))
    if (key := ("reference", signal.trial.subject, own, signal.name, kind)) not in run.memo:
        run.memo[key] = _reference(run, signal, kind)
    return float(run.memo[key])


def scale(run: Run, signal: Signal, kind: Kind = "envelope") -> Scale:
    """For a measure of this kind. Whatever is read off the envelope is `envelope`, and power is `rms` squared."""
    settings = run.recipe.normalization
    if settings.method == "none":
        return common_scale(run, signal)
    if kind == "peak" and settings.method != "mvc":
        kind = "envelope"
    factor = _converted(run, signal).factor
    if settings.method == "trial-peak":
        run.warn(messages.EVERY_PEAK_IS_100())
        reference = _highest(run, signal, kind) * factor
    else:
        reference = _remembered(run, signal, kind)
    if not reference > 0:
        raise InputError(messages.NO_REFERENCE())
    named = _REFERENCES.get(settings.method, f"the highest {settings.mvc_window:g} ms mean of that subject's MVC trial")
    run.describe(f"For each muscle, amplitudes are percentages of {named}.")
    if _own_mvcs(run, signal.trial):
        run.describe("An MVC that was marked within a recording was that recording's reference.")
    if kind in _OWN_KIND:
        run.describe(_OWN_KIND[kind])
    if settings.method == "mvc" and not signal.trial.is_mvc:
        held = _sustained(run, signal, "envelope", settings.mvc_window) * factor
        if held > _remembered(run, signal, "envelope"):
            run.warn(messages.OVER_MVC(window_ms=settings.mvc_window), about=signal)
    return Scale(100 * factor / reference, "%")
