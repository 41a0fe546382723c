"""Leaves a stretch out or takes it back, and finds all that is left out."""

from contextlib import suppress

import numpy as np
import pydantic

from analysis.errors import InputError
from analysis.model import EVERY_CHANNEL, LEAVE_OUT, TAKE_BACK
from analysis.pipeline.compare.origins import (
    ORIGIN_GONE,
    Origin,
    leaving_out,
    origin_of,
    signal_at,
    sweep_number,
    touched_signals,
)
from analysis.pipeline.responses.stimuli import stimuli_of
from analysis.pipeline.run import Run, Signal
from analysis.study.storage import corrections
from components.page.selection import Selection
from components.page.view import Gesture

LEAVE_ALL_OUT, TAKE_ALL_BACK = "leave-all-out", "take-all-back"  # every channel of the stretch
TOOLS = (LEAVE_OUT, LEAVE_ALL_OUT, TAKE_BACK, TAKE_ALL_BACK)


def leave(selection: Selection, gesture: Gesture) -> dict[str, object]:
    """The gesture's text is the origin, as JSON."""
    try:
        origin = pydantic.TypeAdapter(Origin).validate_json(gesture.text)
    except pydantic.ValidationError:
        raise InputError(ORIGIN_GONE()) from None
    run, out = selection.run, gesture.tool in (LEAVE_OUT, LEAVE_ALL_OUT)
    if correction := leaving_out(run, origin, out=out, every_channel=gesture.tool in (LEAVE_ALL_OUT, TAKE_ALL_BACK)):
        signal = signal_at(run, origin)
        name = signal.trial.name if correction.channel == EVERY_CHANNEL else signal.place
        if correction.action == "drop-sweep":
            name = f"sweep {sweep_number(run, signal, origin)} of {name}"
        what = f"{'leaving out' if out else 'taking back'} {name}"
        corrections.correct(selection.library.workspace(), run.whole_study, correction, what)
    return {}


def _rejected_sweeps(run: Run, signal: Signal) -> list[Origin]:
    if not (edits := [edit for edit in signal.whole.edits if edit.action == "drop-sweep"]):
        return []
    stimuli = stimuli_of(run, signal.trial)
    toggled = [at for edit in edits if (at := stimuli.sweep_at(edit.start_s)) is not None]
    rejected = np.flatnonzero(np.bincount(np.array(toggled, int)) % 2)
    return [origin_of(signal, "response-size", "sweep", stimuli.times_s[at]) for at in rejected]


def all_left_out(run: Run) -> list[Origin]:
    run, found = run.varied(recordings=(), quiet=True), []
    for signal in touched_signals(run):
        if signal.dropped:
            found.append(origin_of(signal, "rms" if signal.kind == "emg" else "mean", "throughout"))
        else:
            with suppress(InputError):  # with no stimuli there are no sweeps
                found += _rejected_sweeps(run, signal)
    return found
