"""Says where a measure of EMG is largely one of rest."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from analysis.methods import amplitude as measures
from analysis.pipeline.envelope import amplitude, messages
from analysis.pipeline.envelope.conditioning import filtered
from analysis.pipeline.run import Run, Signal, stage, unchanged

_DILUTED = 0.8  # with a smaller share of activity, an RMS is over 10 % low
_MUCH_DILUTED = 0.65
_ONE_EFFORT = 0.85  # of the time from the first activity to the last
_NEAR_NOISE = 1.6  # times the resting RMS: the noise then holds over a third of the power


def note_rest(run: Run, signal: Signal, fix: Mapping[str, object] | None = None) -> None:
    """For a mean over time. The remedy is `fix`, or else the interval that holds the activity.

    A long wait before and after one effort is an accident of the recording, and gets a warning. Pauses between efforts
    may be part of the task, and get a remark.
    """
    found = amplitude.activity(run, signal)
    if found.share >= _DILUTED:
        return
    if found.share < _ONE_EFFORT * (found.end - found.start):
        run.inform(messages.HOLDS_PAUSES(fix=fix), about=signal)
        return
    if fix is None and not signal.trial.whole:
        chosen = amplitude.interval(run, signal)
        times = (chosen.start + np.array([found.start, found.end]) * (chosen.stop - chosen.start)) / signal.rate_hz
        fix = dict(zip(("interval.start", "interval.end"), times.round(2).tolist(), strict=True))
    say = run.warn if found.share < _MUCH_DILUTED and not signal.trial.is_mvc else run.inform
    say(messages.HOLDS_REST(fix=fix), about=signal)


@stage(filtered, on_disk=True, cut=unchanged)
def _resting_rms(run: Run, signal: Signal) -> float:
    return measures.resting_rms(filtered(run, signal).samples, signal.rate_hz)


def warn_of_resting_spectrum(run: Run, signal: Signal) -> None:
    """For a frequency of a part of a recording. Noise has frequencies too, and they are far higher."""
    is_part = signal.cut_from or (run.recipe.interval.start, run.recipe.interval.end) != (None, None)
    if is_part and amplitude.own_rms(run, signal) < _NEAR_NOISE * _resting_rms(run, signal):
        run.warn(messages.SPECTRUM_OF_REST(), about=signal)


def amplitude_row(run: Run, signal: Signal) -> dict[str, Any]:
    """Every amplitude measure, with a word on the rest in them."""
    row = amplitude.amplitude(run, signal)
    note_rest(run, signal)
    return row
