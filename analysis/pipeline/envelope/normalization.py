"""What a signal is multiplied by before it is shown or compared.

Stages work in the signal's own unit and the scale is applied last, so relabelling a study recomputes nothing.
"""

from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError, LackingError
from analysis.formats.common.channel_kinds import VOLTS
from analysis.methods.envelope import highest_mean
from analysis.methods.stretches import present
from analysis.pipeline.envelope.conditioning import envelope
from analysis.pipeline.run import Run, Signal, stage

_REFERENCES = {
    "subject-max": "the envelope's maximum over all of that subject's trials",
    "subject-mean": "the envelope's mean over that subject's trials",
    "trial-peak": "each trial's own peak",
}


@dataclass(frozen=True)
class Scale:
    factor: float
    unit: str


@stage(envelope, on_disk=True)
def _levels(run: Run, signal: Signal) -> tuple[float, float]:
    values = present(envelope(run, signal))
    return (float(values.max()), float(values.mean())) if len(values) else (0.0, 0.0)


@stage(envelope, on_disk=True)
def _sustained(run: Run, signal: Signal, window_ms: float) -> float:
    return float(np.nan_to_num(highest_mean(envelope(run, signal), round(window_ms * signal.rate_hz / 1000))))


def common_scale(run: Run, signal: Signal) -> Scale:
    """To the unit of the study's first EMG channel, so that a file in V compares with one in mV."""
    if "unit" not in run.memo:
        run.memo["unit"] = None
        for trial in run.study.trials:
            try:
                units = [each.unit for each in run.signals_of(trial).values() if each.kind == "emg"]
            except InputError:
                continue
            if units:
                run.memo["unit"] = units[0]
                break
    unit = run.memo["unit"]
    if unit in VOLTS and signal.unit in VOLTS:
        return Scale(VOLTS[signal.unit] / VOLTS[unit], unit)
    if unit is not None and unit != signal.unit and signal.kind == "emg":
        run.warn(
            f"The study mixes the units “{unit or 'none'}” and “{signal.unit or 'none'}”, which cannot be compared. "
            "Set the units on the Data page.",
            about=signal,
        )
    return Scale(1.0, signal.unit)


def _reference(run: Run, signal: Signal) -> float:
    """100 % for this subject and muscle, in the common unit."""
    settings = run.recipe.normalization
    trials = [trial for trial in run.study.trials if trial.subject == signal.trial.subject]
    if settings.method == "mvc":
        trials = [trial for trial in trials if trial.is_mvc]
    elif settings.method == "subject-mean":
        trials = [trial for trial in trials if not trial.is_mvc] or trials
    outlines = run.each(trials, run.signals_of, "Reading")
    # `BICEPS` in one file is the `Biceps` of another.
    named = (
        signals.get(signal.name)
        or {name.casefold(): each for name, each in signals.items()}.get(signal.name.casefold())
        for _, signals in outlines
    )
    peers = [peer for peer in named if peer]
    peers = [peer for peer in peers if not peer.dropped or peer.trial is signal.trial]
    if not peers:
        raise LackingError(
            f"Subject {signal.trial.subject} has no MVC trial with this muscle. Tick MVC for one on the Data page, "
            "or choose another reference.",
            fix={"normalization.method": "subject-max"},
        )

    def level(peer: Signal) -> float:
        if settings.method == "mvc":
            return _sustained(run, peer, settings.mvc_window) * common_scale(run, peer).factor
        return _levels(run, peer)[settings.method == "subject-mean"] * common_scale(run, peer).factor

    levels = run.each(peers, level, "Finding the reference")
    if settings.method == "subject-mean":
        return float(np.average([value for _, value in levels], weights=[peer.duration_s for peer, _ in levels]))
    return max(value for _, value in levels)


def scale(run: Run, signal: Signal) -> Scale:
    settings, common = run.recipe.normalization, common_scale(run, signal)
    if settings.method == "none":
        return common
    if settings.method == "trial-peak":
        run.warn(
            "Every trial now peaks at 100 %, which erases any difference in amplitude between conditions.",
            {"normalization.method": "subject-max"},
        )
        reference = _levels(run, signal)[0] * common.factor
    else:
        if (key := ("reference", signal.trial.subject, signal.name)) not in run.memo:
            run.memo[key] = _reference(run, signal)
        reference = run.memo[key]
    if not reference > 0:
        raise InputError("The channel is flat, so there is nothing to normalize it to. Check the electrode.")
    named = _REFERENCES.get(settings.method, f"the highest {settings.mvc_window:g} ms mean of that subject's MVC trial")
    run.describe(f"For each muscle, amplitudes are percentages of {named}.")
    if settings.method == "mvc" and not signal.trial.is_mvc and _levels(run, signal)[0] * common.factor > reference:
        run.warn("The envelope exceeds 100 % MVC. The MVC trial may not have been maximal; check it.", about=signal)
    return Scale(100 * common.factor / reference, "%")
