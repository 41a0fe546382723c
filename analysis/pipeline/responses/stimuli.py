"""When each stimulus of a recording came, and how strong it was."""

import re
from dataclasses import dataclass, replace

import numpy as np

from analysis.errors import InputError, LackingError
from analysis.formats.common.events import meaning
from analysis.methods.responses import triggers
from analysis.model import Array, Recording, Trial
from analysis.pipeline.run import Run, Signal, stage
from analysis.study.numeric_levels import numbers_in
from analysis.study.sweeps import COLUMN, STIMULATOR, has_columns, has_time_zero

_TRIGGER = re.compile(r"trig|ttl|\bcue|\btap|pulse|mark|light|beep|tone|digital", re.IGNORECASE)
_MOST = 5000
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


@dataclass(frozen=True)
class Strength:
    name: str
    unit: str
    values: Array
    is_factor: bool = False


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
            raise LackingError(f"There is no trigger channel “{wanted}”. Choose another.", fix={"response.channel": ""})
        return signals[wanted]
    others = [each for each in signals.values() if each.kind not in ("emg", "eeg", "footswitch")]
    named = [each for pattern in (STIMULATOR, _TRIGGER) for each in others if pattern.search(each.name)]
    firing = (each for each in named if len(_pulses(run, each, run.recipe.response.level)[0]))
    pulsed = (each for each in others[:16] if each.kind == "other" and _pulses(run, each, None)[1])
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
    raise InputError(
        "The file does not say when the stimulus came. Type it under “Stimulus at” on the Responses page's Sweeps "
        "tab, or pass --set response.at=MS."
    )


def _from_fixed(run: Run, _: Trial, recording: Recording) -> Stimuli:
    return Stimuli("fixed", np.array([_at_s(run, recording)]))


def _from_columns(run: Run, _: Trial, recording: Recording) -> Stimuli | None:
    """`start_run` has joined them."""
    starts = np.array([each.time_s for each in recording.events if each.label == COLUMN])
    if not len(starts):
        return None
    at, length = _at_s(run, recording), recording.channels[0].duration_s / len(starts)
    if at >= length:
        raise InputError(
            f"A sweep lasts {1000 * length:.4g} ms, so its stimulus cannot come later. Type an earlier time."
        )
    return Stimuli("columns", starts + at, (-at, length - at))


_FINDERS = {
    "columns": _from_columns,
    "fixed": _from_fixed,
    "time-zero": _from_time_zero,
    "channel": _from_channel,
    "events": _from_events,
}


def _found(run: Run, trial: Trial) -> Stimuli:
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
                run.inform(
                    "Each column is taken as a muscle. They may be sweeps of one.", {"response.trigger": "columns"}
                )
            return found
    if settings.trigger == "auto" and has_columns(recording):
        raise InputError(
            "Each column looks like one sweep. Type when the stimulus came under “Stimulus at” on the Responses page's "
            "Sweeps tab, or pass --set response.at=MS."
        )
    if settings.trigger != "auto":
        raise LackingError(
            f"No stimulus is found from {IN_WORDS[settings.trigger]}. Choose another source.",
            fix={"response.trigger": "auto"},
        )
    raise LackingError(
        "This recording has no stimuli: no time zero, trigger channel or events. Mark them as events on the Chart "
        "page, or type a fixed time under “Stimulus at” on the Responses page's Sweeps tab."
    )


def stimuli_of(run: Run, trial: Trial) -> Stimuli:
    """Those of a segment are the ones that fall inside it."""
    whole = trial.whole or trial
    if (key := ("stimuli", whole.name)) not in run.memo:
        run.memo[key] = _found(run, whole)
    found: Stimuli = run.memo[key]
    if len(found.times_s) > _MOST:
        raise InputError(f"That gives over {_MOST} stimuli. Raise the trigger level, or choose another source.")
    source = f"the pulses of “{found.trigger.name}”" if found.trigger else IN_WORDS[found.source]
    run.describe(f"Stimuli were taken from {source}.")
    if not trial.segment:
        return found
    inside = (found.times_s >= trial.segment.start_s - 1e-4) & (found.times_s < trial.segment.end_s - 1e-4)
    if not inside.any():
        raise LackingError("This segment holds no stimulus. Choose another, or widen it on the Chart page.")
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
            raise InputError(
                f"There is no channel or factor “{wanted}”. Choose another.", fix={"response.strength": ""}
            )
        return of_channel(signals[wanted]) if wanted in signals else _of_factor(run, trial, wanted, count)
    sources = [
        each for each in signals.values() if each.kind != "emg" and (STIMULATOR.search(each.name) or each.unit == "mA")
    ]
    read = of_channel(sources[0]) if sources else None
    if read and np.ptp(read.values) > 0.1 * read.values.max():
        return read
    if (numbers := numbers_in(stimuli.labels)) and not numbers.only_count:
        return Strength(
            "stimulus", numbers.unit, np.array([numbers.values.get(label, np.nan) for label in stimuli.labels])
        )
    return next(filter(None, (_of_factor(run, trial, factor, count) for factor in run.study.factors)), read)
