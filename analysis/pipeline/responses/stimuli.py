"""When each stimulus of a recording came, and how strong it was."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.errors import InputError, LackingError
from analysis.formats.common.events import meaning
from analysis.methods import triggers
from analysis.methods.responses import plausibility
from analysis.model import Array, Recording, Trial
from analysis.pipeline.responses import messages
from analysis.pipeline.responses.trigger_channels import mistaken_channel, pulses_of, spare_channels, trigger_channel
from analysis.pipeline.run import Run, Signal, stage
from analysis.study.numeric_levels import numbers_in
from analysis.study.sweeps import COLUMN, STIMULATOR, has_columns, has_time_zero

_MOST_STIMULI = 5000
_LONGEST_SWEEP_S = 1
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
    "start": "the artefact at the start of each recording",
}


@dataclass(frozen=True)
class Stimuli:
    """Times are on the whole recording's clock."""

    source: str
    times_s: Array
    limits_s: tuple[float, float] = (-np.inf, np.inf)  # of each sweep, around its stimulus
    labels: tuple[str, ...] = ()
    trigger: Signal | None = None
    echoes: int = 0  # pulses that were left out
    mistaken: bool = False  # the trigger channel is filed as something else

    def is_from(self, signal: Signal) -> bool:
        """Whether this is no muscle after all, but the trigger."""
        return self.mistaken and self.trigger is not None and self.trigger.name == signal.name

    def sweep_at(self, time_s: float) -> int | None:
        """Which sweep is the one whose stimulus was once placed at this time, if any is."""
        offsets = time_s - self.times_s
        if self.source == "columns":
            first, last = np.array(self.limits_s) - _ROUNDING_S
            return next(iter(np.flatnonzero((offsets >= first) & (offsets < last)).tolist()), None)
        at = int(np.abs(offsets).argmin())
        reach = _SAME_ALONE_S if self.source in ("fixed", "time-zero", "start") else _SAME_IN_SERIES_S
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
def _heights(run: Run, signal: Signal, times_s: tuple[float, ...]) -> Array:
    return triggers.heights(signal.samples(), signal.rate_hz, np.array(times_s))


def _of_pulses(run: Run, signal: Signal | None, *, mistaken: bool = False) -> Stimuli | None:
    if not signal:
        return None
    found = pulses_of(run, signal)
    return Stimuli(
        "channel", found.pairs[:, 0] / signal.rate_hz, trigger=signal, echoes=found.echoes, mistaken=mistaken
    )


def _from_channel(run: Run, trial: Trial, _: Recording) -> Stimuli | None:
    return _of_pulses(run, trigger_channel(run, trial))


def _from_mistaken_channel(run: Run, trial: Trial, _: Recording) -> Stimuli | None:
    return _of_pulses(run, mistaken_channel(run, trial), mistaken=True)


def _from_start(_: Run, __: Trial, recording: Recording) -> Stimuli | None:
    """A stimulator that starts the sweep leaves its artefact in the first samples."""
    muscles = [each for each in recording.channels if each.kind == "emg" and each.duration_s <= _LONGEST_SWEEP_S]
    begun = muscles and all(plausibility.starts_with_artefact(each.samples, each.rate_hz) for each in muscles)
    return Stimuli("start", np.zeros(1)) if begun and not has_columns(recording) else None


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
    "mistaken": _from_mistaken_channel,
    "start": _from_start,
}
_TRIED = {"auto": ["time-zero", "channel", "events", "mistaken", "start"], "channel": ["channel", "mistaken"]}


def _spaced(found: Stimuli, gap_ms: float | None) -> Stimuli:
    if gap_ms is None or found.source not in ("channel", "events"):
        return found
    order = np.argsort(found.times_s)
    kept = order[triggers.spaced(found.times_s[order], gap_ms / 1000)]
    return replace(found, times_s=found.times_s[kept], labels=tuple(found.labels[at] for at in kept if found.labels))


def _find_stimuli(run: Run, trial: Trial) -> Stimuli:
    settings, recording = run.recipe.response, trial.load()
    given = {
        "columns": settings.at is not None,
        "fixed": settings.at is not None,
        "channel": settings.channel,
        "events": settings.events,
    }
    # Whatever the user has filled in says which source is meant.
    meant = [name for name, value in given.items() if value and settings.trigger == "auto"]
    for source in meant or _TRIED.get(settings.trigger, [settings.trigger]):
        if (found := _FINDERS[source](run, trial, recording)) and len(found.times_s):
            if source == "time-zero" and has_columns(recording):
                run.inform(messages.COLUMNS_AS_MUSCLES())
            return _spaced(found, settings.gap)
    if settings.trigger == "auto" and has_columns(recording):
        raise InputError(messages.TIME_IN_COLUMNS_UNKNOWN())
    if settings.trigger != "auto":
        raise LackingError(messages.NONE_FROM_SOURCE(source=IN_WORDS[settings.trigger]))
    if settings.channel:
        raise LackingError(messages.NO_PULSES(channel=settings.channel))
    if spare := spare_channels(run, trial):
        raise LackingError(messages.WHICH_TRIGGER(channels=spare, fix={"response.channel": spare[0]}))
    raise LackingError(messages.NO_STIMULI())


def stimuli_of(run: Run, trial: Trial) -> Stimuli:
    """The stimuli of a recording. A segment has those that fall inside it."""
    whole = trial.whole or trial
    if (key := ("stimuli", whole.name)) not in run.memo:
        run.memo[key] = _find_stimuli(run.with_facts_of(whole), whole)
    found: Stimuli = run.memo[key]
    if len(found.times_s) > _MOST_STIMULI:
        raise InputError(messages.TOO_MANY_STIMULI(most=_MOST_STIMULI))
    source = f"the pulses of “{found.trigger.name}”" if found.trigger else IN_WORDS[found.source]
    run.describe(f"Stimuli were taken from {source}.")
    if found.echoes:
        run.inform(messages.ECHOES_LEFT_OUT())
        run.describe("Swings, rebounds and releases were not counted as stimuli.")
    if (gap := run.with_facts_of(whole).recipe.response.gap) and found.source in ("channel", "events"):
        run.describe(f"One that came within {gap:g} ms of the last was left out.")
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
