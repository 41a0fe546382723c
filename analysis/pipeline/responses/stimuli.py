"""When each stimulus of a recording came, and how strong it was."""

import re
from dataclasses import dataclass, replace

import numpy as np

from analysis.errors import InputError, LackingError
from analysis.formats.common.events import meaning
from analysis.methods.responses import triggers
from analysis.model import Array, Recording, Trial
from analysis.pipeline.responses import messages
from analysis.pipeline.run import Run, Signal, stage
from analysis.study.numeric_levels import numbers_in
from analysis.study.sweeps import COLUMN, STIMULATOR, has_columns, has_time_zero

_TRIGGER = re.compile(r"trig|ttl|\bcue|\btap|pulse|mark|light|beep|tone|digital", re.IGNORECASE)
_MOST_STIMULI = 5000
_CHANNELS_SEARCHED = 16  # for pulses, where no channel is named like a trigger
_ROUNDING_S = 1e-4  # a segment that starts at a stimulus holds it, however its time was rounded
# How far a stimulus may move and still begin the same sweep: one of a series, and a recording's only one.
_SAME_IN_SERIES_S, _SAME_ALONE_S = 0.05, 0.5
_VARIED = 0.1  # of the largest: strengths that differ by less are one strength with noise
IN_WORDS = {
    "time-zero": "the file's own time zero",
    "events": "events",
    "channel": "the pulses of a channel",
    "fixed": "a fixed time in each recording",
    "columns": "a fixed time in each column",
}


@dataclass(frozen=True)
class Stimuli:
    """Times are on the whole recording's clock."""

    source: str
    times_s: Array
    limits_s: tuple[float, float] = (-np.inf, np.inf)  # of each sweep, around its stimulus
    labels: tuple[str, ...] = ()
    trigger: Signal | None = None

    def sweep_at(self, time_s: float) -> int | None:
        """Which sweep is the one whose stimulus was once placed at this time, if any is."""
        offsets = time_s - self.times_s
        if self.source == "columns":
            first, last = np.array(self.limits_s) - _ROUNDING_S
            return next(iter(np.flatnonzero((offsets >= first) & (offsets < last)).tolist()), None)
        at = int(np.abs(offsets).argmin())
        reach = _SAME_ALONE_S if self.source in ("fixed", "time-zero") else _SAME_IN_SERIES_S
        return at if abs(offsets[at]) <= reach else None


@dataclass(frozen=True)
class Strength:
    name: str
    unit: str
    values: Array
    is_factor: bool = False

    @property
    def varies(self) -> bool:
        return bool(np.ptp(self.values) > _VARIED * np.abs(self.values).max())


@stage(on_disk=True)
def _pulses(run: Run, signal: Signal, level: float | None) -> tuple[Array, bool]:
    samples, rate = signal.samples(), signal.rate_hz
    return triggers.pulses(samples, rate, level)[:, 0] / rate, triggers.is_pulsed(samples, rate)


@stage(on_disk=True)
def _heights(run: Run, signal: Signal, times_s: tuple[float, ...]) -> Array:
    return triggers.heights(signal.samples(), signal.rate_hz, np.array(times_s))


def _trigger_channel(run: Run, trial: Trial) -> Signal | None:
    signals, wanted = run.signals_of(trial), run.recipe.response.channel
    if wanted:
        if wanted not in signals:
            raise LackingError(messages.NO_TRIGGER_CHANNEL(channel=wanted))
        return signals[wanted]
    others = [each for each in signals.values() if each.kind not in ("emg", "eeg", "footswitch")]
    named = [each for pattern in (STIMULATOR, _TRIGGER) for each in others if pattern.search(each.name)]
    firing = (each for each in named if len(_pulses(run, each, run.recipe.response.level)[0]))
    pulsed = (each for each in others[:_CHANNELS_SEARCHED] if each.kind == "other" and _pulses(run, each, None)[1])
    return next(firing, None) or next(pulsed, None)


def _from_channel(run: Run, trial: Trial, _: Recording) -> Stimuli | None:
    if signal := _trigger_channel(run, trial):
        return Stimuli("channel", _pulses(run, signal, run.recipe.response.level)[0], trigger=signal)
    return None


def _from_events(run: Run, _: Trial, recording: Recording) -> Stimuli | None:
    wanted = {label.strip().casefold() for label in run.recipe.response.events.split(",")} - {""}
    events = [
        each for each in recording.events if (each.label.casefold() in wanted if wanted else not meaning(each.label))
    ]
    times = np.array([each.time_s for each in events])
    return Stimuli("events", times, labels=tuple(each.label for each in events)) if events else None


def _from_time_zero(_: Run, __: Trial, recording: Recording) -> Stimuli | None:
    return Stimuli("time-zero", np.array([-recording.clock_start_s])) if has_time_zero(recording) else None


def _at_s(run: Run, recording: Recording) -> float:
    if (at := run.recipe.response.at) is not None:
        return at / 1000
    if has_time_zero(recording):
        return -recording.clock_start_s
    raise InputError(messages.TIME_UNKNOWN())


def _from_fixed(run: Run, _: Trial, recording: Recording) -> Stimuli:
    return Stimuli("fixed", np.array([_at_s(run, recording)]))


def _from_columns(run: Run, _: Trial, recording: Recording) -> Stimuli | None:
    """The run has already joined the columns end to end, and marked the start of each with an event."""
    starts = np.array([each.time_s for each in recording.events if each.label == COLUMN])
    if not len(starts):
        return None
    at, length = _at_s(run, recording), recording.channels[0].duration_s / len(starts)
    if at >= length:
        raise InputError(messages.TIME_AFTER_SWEEP(length_ms=1000 * length))
    return Stimuli("columns", starts + at, (-at, length - at))


_FINDERS = {
    "columns": _from_columns,
    "fixed": _from_fixed,
    "time-zero": _from_time_zero,
    "channel": _from_channel,
    "events": _from_events,
}


def _find_stimuli(run: Run, trial: Trial) -> Stimuli:
    settings, recording = run.recipe.response, trial.load()
    given = {
        "columns": settings.at is not None,
        "fixed": settings.at is not None,
        "channel": settings.channel,
        "events": settings.events,
    }
    # Whatever the user has filled in says which source is meant.
    sources = [name for name, value in given.items() if value] or ["time-zero", "channel", "events"]
    for source in sources if settings.trigger == "auto" else [settings.trigger]:
        if (found := _FINDERS[source](run, trial, recording)) and len(found.times_s):
            if source == "time-zero" and has_columns(recording):
                run.inform(messages.COLUMNS_AS_MUSCLES())
            return found
    if settings.trigger == "auto" and has_columns(recording):
        raise InputError(messages.TIME_IN_COLUMNS_UNKNOWN())
    if settings.trigger != "auto":
        raise LackingError(messages.NONE_FROM_SOURCE(source=IN_WORDS[settings.trigger]))
    raise LackingError(messages.NO_STIMULI())


def stimuli_of(run: Run, trial: Trial) -> Stimuli:
    """The stimuli of a recording. A segment has those that fall inside it."""
    whole = trial.whole or trial
    if (key := ("stimuli", whole.name)) not in run.memo:
        run.memo[key] = _find_stimuli(run, whole)
    found: Stimuli = run.memo[key]
    if len(found.times_s) > _MOST_STIMULI:
        raise InputError(messages.TOO_MANY_STIMULI(most=_MOST_STIMULI))
    source = f"the pulses of “{found.trigger.name}”" if found.trigger else IN_WORDS[found.source]
    run.describe(f"Stimuli were taken from {source}.")
    if not trial.segment:
        return found
    inside = (found.times_s >= trial.segment.start_s - _ROUNDING_S) & (
        found.times_s < trial.segment.end_s - _ROUNDING_S
    )
    if not inside.any():
        raise LackingError(messages.NONE_IN_SEGMENT())
    labels = tuple(label for label, keep in zip(found.labels, inside, strict=False) if keep)
    return replace(found, times_s=found.times_s[inside], labels=labels)


def _of_factor(run: Run, trial: Trial, factor: str, count: int) -> Strength | None:
    numbers, level = numbers_in(run.study.levels(factor)), trial.labels.get(factor, "")
    if not numbers or level not in numbers.values or (numbers.only_count and not run.recipe.response.strength):
        return None
    return Strength(factor, numbers.unit, np.full(count, numbers.values[level]), is_factor=True)


def strength_of(run: Run, trial: Trial, stimuli: Stimuli) -> Strength | None:
    """From the named channel or factor; or else a stimulator's channel, numbers in the events' labels, or a factor."""
    signals, wanted, count = run.signals_of(trial.whole or trial), run.recipe.response.strength, len(stimuli.times_s)

    def of_channel(signal: Signal) -> Strength:
        return Strength(signal.name, signal.unit, _heights(run, signal, tuple(stimuli.times_s.tolist())))

    if wanted:
        if wanted not in signals and wanted not in run.study.factors:
            raise InputError(messages.NO_SUCH_STRENGTH(name=wanted))
        return of_channel(signals[wanted]) if wanted in signals else _of_factor(run, trial, wanted, count)
    sources = [
        each for each in signals.values() if each.kind != "emg" and (STIMULATOR.search(each.name) or each.unit == "mA")
    ]
    read = of_channel(sources[0]) if sources else None
    if read and read.varies:
        return read
    if (numbers := numbers_in(stimuli.labels)) and not numbers.only_count:
        return Strength(
            "stimulus", numbers.unit, np.array([numbers.values.get(label, np.nan) for label in stimuli.labels])
        )
    return next(filter(None, (_of_factor(run, trial, factor, count) for factor in run.study.factors)), read)
