"""What Summary and Relation plot: one number for each segment or recording, of a muscle or of another channel."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from analysis.errors import InputError, LackingError
from analysis.formats.common.channel_kinds import COUNTS, VOLTS
from analysis.model import Trial
from analysis.pipeline.chart import messages
from analysis.pipeline.compare.measures import Observed, observe
from analysis.pipeline.run import Run, Signal
from analysis.pipeline.sensors.kinds import leading, sensors
from analysis.recipe.figures import Relation, Summary
from analysis.recipe.measures import MEASURES

MOST_LISTED = 40  # names, in a refusal
_UNCALIBRATED = ("", COUNTS, *VOLTS)


def every_signal(run: Run, trials: Sequence[Trial]) -> list[Signal]:
    return [signal for _, own in run.each(trials, run.signals_of, "Reading") for signal in own.values()]


def _sensor_signals(run: Run, wanted: str, key: str) -> list[Signal]:
    """The named channel; or else the force, the angle or the first other channel, on both sides."""
    present = every_signal(run, run.trials())
    own = sensors(present)
    names = list(dict.fromkeys(each.name for each in own))
    if wanted and not names:
        raise InputError(messages.NO_SUCH_SENSOR_OR_ANY(name=wanted))
    if wanted and wanted not in names:
        raise InputError(messages.NO_SUCH_SENSOR(name=wanted, names=names[:MOST_LISTED], fix={key: ""}))
    if chosen := [wanted] if wanted else [name for name in run.channels if name in names]:
        return [each for each in own if each.name in chosen]
    if not own:
        raise LackingError(messages.NO_SENSOR())
    first = leading(own)
    return [each for each in own if each.muscle == first.muscle]


def chosen_signals(run: Run, settings: Summary | Relation) -> list[Signal]:
    """Those that the section's measure, channel and subject ask for. As in any comparison, the MVC is left out."""
    section = type(settings).__name__.lower()
    if settings.subject and settings.subject not in run.study.levels("subject"):
        raise InputError(messages.NO_SUCH_SUBJECT(name=settings.subject, fix={f"{section}.subject": ""}))
    of_sensor = MEASURES[settings.measure].of_sensor
    signals = _sensor_signals(run, settings.channel, f"{section}.channel") if of_sensor else run.signals()
    signals = [each for each in signals if settings.subject in ("", each.trial.subject)]
    compared = [each for each in signals if not each.trial.is_mvc] or signals
    if len(compared) < len(signals):
        run.inform(messages.MVC_NOT_DRAWN())
    return compared


def readings(run: Run, signals: list[Signal], measure: str) -> list[Observed]:
    said = len(run.notes)
    if signals and (found := observe(run, signals, measure)):
        return found
    causes = (note.message for note in run.notes[said:][::-1] if note.level == "warning" and not note.general)
    if cause := next(causes, None):
        raise InputError(messages.NOTHING_MEASURED_BECAUSE(measure=MEASURES[measure].name, cause=cause))
    wording = messages.NOTHING_HALVES if measure == "time-to-half" else messages.NOTHING_MEASURED
    raise InputError(wording(measure=MEASURES[measure].name))


def one_unit(units: Iterable[tuple[Signal, str]]) -> str:
    """The unit that the signals' values share. Values in two units cannot go on one axis."""
    examples: dict[str, Signal] = {}
    for signal, unit in units:
        examples.setdefault(unit, signal)
    if len(examples) == 1:
        return next(iter(examples))
    ordered = sorted(examples.items(), key=lambda example: example[0] in _UNCALIBRATED)
    (unit, signal), (other_unit, other) = ordered[0], ordered[-1]
    # A calibration holds for a channel in every recording, so it cannot mend one name that has two units.
    if other.kind != "emg" and other.name != signal.name and other_unit in _UNCALIBRATED and unit not in _UNCALIBRATED:
        where = other.whole.trial.name
        raise InputError(
            messages.NOT_CALIBRATED(calibrated=signal.name, unit=unit, channel=other.name, recording=where)
        )
    raise InputError(
        messages.UNITS_DIFFER(
            channel=signal.name,
            unit=unit or "no unit",
            recording=signal.whole.trial.name,
            other_channel=other.name,
            other_unit=other_unit or "no unit",
            other_recording=other.whole.trial.name,
        )
    )


def labelled_row(signals: Sequence[Signal], columns: Mapping[str, Any], **more: str) -> dict[str, Any]:
    """The columns, led by the labels that all the signals share. A factor named like a column must not hide it."""
    shared = {key: level for key, level in signals[0].labels.items() if all(s.level(key) == level for s in signals)}
    channel = shared.pop("channel", None) or more.get("channel", "")
    labels = {**shared, **more, "channel": channel}
    return {**{f"{key} (study)" if key in columns else key: level for key, level in labels.items()}, **columns}
