"""Where a number came from, as data that a dot or a row can carry; the way back; and what was left out by hand."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.model import EVERY_CHANNEL, LEAVE_OUT, TAKE_BACK, Correction, Segment, Trial
from analysis.pipeline.compare.measures import Observed, Part, observe
from analysis.pipeline.responses.stimuli import stimuli_of
from analysis.pipeline.responses.sweep_measures import sweep_rows
from analysis.pipeline.run import Run, Signal
from analysis.recipe.measures import MEASURES
from analysis.study.segments import cut_into

_REMOVING = (LEAVE_OUT, "drop-channel", "drop-sweep")
ORIGIN_GONE = Wording("origin-gone", "That stretch is no longer here. Click on its dot or its row again.")


class Origin(NamedTuple):
    """One measure of one channel over one stretch. Times are on the whole recording's clock."""

    measure: str
    recording: str  # the whole one
    channel: str
    span_s: tuple[float, float] | None = None  # of the segment, if it is one
    part: Part = ""
    at: float = 0  # which part: the time of a sweep's stimulus, or the place of an activation or a kept cycle


def origin_of(signal: Signal, measure: str, part: Part = "", at: float = 0) -> Origin:
    segment = signal.trial.segment
    span_s = (float(segment.start_s), float(segment.end_s)) if segment else None
    return Origin(measure, signal.whole.trial.name, signal.name, span_s, part, float(at))


def origins_of(observed: Iterable[Observed], measure: str) -> list[Origin]:
    """One for each value."""
    return [origin_of(each.signal, measure, each.part, at) for each in observed for at in each.at or [0]]


def _trial_at(run: Run, origin: Origin) -> Trial:
    if not (whole := next((each for each in run.whole_study.trials if each.name == origin.recording), None)):
        raise InputError(ORIGIN_GONE())
    if not origin.span_s:
        return whole
    for trial in run.study.trials:
        if trial.whole is whole and trial.segment and (trial.segment.start_s, trial.segment.end_s) == origin.span_s:
            return trial
    start_s, end_s = origin.span_s  # such as a burst of an MVC trial, or a segment that has been moved since
    stretch = Segment(start_s, end_s, f"{start_s:.10g} to {end_s:.10g} s")
    cut = cut_into(replace(run.whole_study, trials=(whole,)), {whole.name: [stretch]}).trials[0]
    return replace(cut, condition=whole.condition)


def signal_at(run: Run, origin: Origin) -> Signal:
    if origin.measure not in MEASURES or not np.isfinite([origin.at, *(origin.span_s or ())]).all():
        raise InputError(ORIGIN_GONE())
    signals = run.signals_of(_trial_at(run, origin))
    found = signals.get(origin.channel)
    if not found and MEASURES[origin.measure].of_all_muscles:  # one muscle stands for its set
        muscles = [each for each in signals.values() if each.kind == "emg"]
        found = min(muscles, key=lambda each: origin.channel != f"{each.side} muscles", default=None)
    if not found or found.length < 1:
        raise InputError(ORIGIN_GONE())
    return found


def sweep_at(run: Run, signal: Signal, origin: Origin) -> int:
    if (at := stimuli_of(run, signal.trial).sweep_at(origin.at)) is None:
        raise InputError(ORIGIN_GONE())
    return at


def sweep_number(run: Run, signal: Signal, origin: Origin) -> int:
    """As the Responses page counts: on through the recordings of one subject and condition."""
    own, earlier = signal.trial, 0
    for trial in takewhile(lambda trial: trial is not own, run.study.trials):
        if (trial.subject, trial.condition) == (own.subject, own.condition):
            with suppress(InputError):
                if (same := run.signals_of(trial).get(signal.name)) and not same.dropped:
                    earlier += len(stimuli_of(run, trial).times_s)
    return earlier + sweep_at(run, signal, origin) + 1


def is_rejected(run: Run, signal: Signal, origin: Origin) -> bool:
    """Whether the origin is a sweep that was left out by itself."""
    if origin.part != "sweep":
        return False
    return not sweep_rows(run.varied(MEASURES[origin.measure].needs), signal)["kept"][sweep_at(run, signal, origin)]


def leaving_out(run: Run, origin: Origin, *, out: bool, every_channel: bool = False) -> Correction | None:
    """The correction that leaves it out or takes it back. None if that is already so."""
    signal = signal_at(run, origin)
    content_id = signal.trial.content_id
    if origin.part == "sweep" and not signal.dropped:
        if is_rejected(run, signal, origin) == out:
            return None
        return Correction("drop-sweep", content_id, signal.name, origin.at, origin.at)
    every_channel |= MEASURES[origin.measure].of_all_muscles
    concerned = run.signals_of(signal.trial).values() if every_channel else [signal]
    if all(each.dropped == out for each in concerned):
        return None
    channel = EVERY_CHANNEL if every_channel else signal.name
    start_s, end_s = origin.span_s or (0, max(each.duration_s for each in concerned))
    return Correction(LEAVE_OUT if out else TAKE_BACK, content_id, channel, start_s, end_s)


def touched_signals(run: Run) -> list[Signal]:
    """The channels of the run's recordings in which something may have been left out. No other file is opened."""
    touched = {edit.content_id for edit in run.whole_study.corrections if edit.action in _REMOVING}
    found: list[Signal] = []
    for trial in run.trials() if touched else ():
        if trial.content_id in touched:
            with suppress(InputError):
                found += run.signals_of(trial).values()
    return found


def _rejected_sweeps(run: Run, signal: Signal, measure: str) -> list[Observed]:
    if all(edit.action != "drop-sweep" for edit in signal.whole.edits):
        return []
    declared = MEASURES[measure]
    rows = sweep_rows(run.varied(declared.needs), signal)
    absent = np.full(len(rows["kept"]), np.nan)
    values, strengths = rows.get(declared.column, absent), rows.get("strength", absent)
    unit = declared.unit_for(rows["unit"])
    return [
        Observed(signal, values[[at]], unit, strengths[at], part="sweep", at=[rows["stimulus_s"][at]])
        for at in np.flatnonzero(~rows["kept"] & np.isfinite(values))
    ]


def left_out_values(run: Run, measure: str, channels: Collection[str], subject: str = "") -> list[Observed]:
    """What these channels would have given where they were left out by hand, so that a figure can still show it."""
    run, found = run.varied(quiet=True), list[Observed]()
    for signal in touched_signals(run):
        if signal.name not in channels or signal.trial.is_mvc or subject not in ("", signal.trial.subject):
            continue
        with suppress(InputError):
            if signal.dropped:
                found += observe(run, [signal], measure)
            if MEASURES[measure].of_sweeps:
                found += _rejected_sweeps(run, signal, measure)
    return found
