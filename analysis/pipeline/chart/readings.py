"""What Summary and Relation plot: one number for each segment or recording, of a muscle or of another channel."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from analysis.errors import InputError, LackingError
from analysis.model import Trial
from analysis.pipeline.compare.measures import Observed, observe
from analysis.pipeline.run import Run, Signal
from analysis.recipe.figures import Relation, Summary
from analysis.recipe.measures import MEASURES

_LIKE_FORCE = re.compile(r"grip|clench|dynam|\b(kg|lbs?|newtons?)\b", re.IGNORECASE)
_LIKE_ANGLE = re.compile(r"angle|gonio|\b(deg|degrees?|rad)\b|°", re.IGNORECASE)


def sensors(signals: Iterable[Signal]) -> list[Signal]:
    """The channels that are measured as they were recorded."""
    return [signal for signal in signals if signal.kind not in ("emg", "eeg") and not signal.dropped]


def forces(signals: Iterable[Signal]) -> list[Signal]:
    """A dynamometer in kg counts too. Of a force plate's channels, the vertical one leads."""
    own = sensors(signals)
    found = [each for each in own if each.kind == "force"] or [
        each for each in own if _LIKE_FORCE.search(f"{each.name} {each.unit}")
    ]
    return sorted(found, key=lambda each: not re.search(r"f(orce)?[\W\d_]*z", each.name, re.IGNORECASE))


def angles(signals: Iterable[Signal]) -> list[Signal]:
    return [each for each in sensors(signals) if _LIKE_ANGLE.search(f"{each.name} {each.unit}")]


def every_signal(run: Run, trials: Sequence[Trial]) -> list[Signal]:
    return [signal for _, own in run.each(trials, run.signals_of, "Reading") for signal in own.values()]


def _sensor_signals(run: Run, wanted: str, key: str) -> list[Signal]:
    """The named channel; or else the force, the angle or the first other channel, on both sides."""
    present = every_signal(run, run.trials())
    own = sensors(present)
    names = list(dict.fromkeys(each.name for each in own))
    if wanted and wanted not in names:
        choices = f"Choose one of: {', '.join(names[:40])}." if names else "This study has none."
        raise InputError(f"There is no force, angle or other channel “{wanted}”. {choices}", fix={key: ""})
    if chosen := [wanted] if wanted else [name for name in run.channels if name in names]:
        return [each for each in own if each.name in chosen]
    if not own:
        raise LackingError(
            "This measure is for a force or an angle, and there is no such channel. Choose a measure of EMG, or set a "
            "channel's kind on the Data page."
        )
    first = (forces(own) or angles(own) or own)[0]
    return [each for each in own if each.muscle == first.muscle]


def chosen_signals(run: Run, settings: Summary | Relation) -> list[Signal]:
    """Those that the section's measure, channel and subject ask for. As in any comparison, the MVC is left out."""
    section = type(settings).__name__.lower()
    if settings.subject and settings.subject not in run.study.levels("subject"):
        raise InputError(
            f"The study has no subject “{settings.subject}”. Choose another.", fix={f"{section}.subject": ""}
        )
    of_sensor = MEASURES[settings.measure].of_sensor
    signals = _sensor_signals(run, settings.channel, f"{section}.channel") if of_sensor else run.signals()
    signals = [each for each in signals if settings.subject in ("", each.trial.subject)]
    compared = [each for each in signals if not each.trial.is_mvc] or signals
    if len(compared) < len(signals):
        run.inform("The MVC is the reference, so it is not drawn.")
    return compared


def readings(run: Run, signals: list[Signal], measure: str) -> list[Observed]:
    if signals and (found := observe(run, signals, measure)):
        return found
    remedy = "Mark a segment that holds the whole fall." if measure == "time-to-half" else "Choose another measure."
    raise InputError(f"Nothing here has a value of “{MEASURES[measure].name}”. {remedy}")


def one_unit(units: Iterable[str], what: str) -> str:
    first, *others = dict.fromkeys(units)
    if others:
        raise InputError(
            f"{what} is in “{first or 'no unit'}” in one recording, and in “{others[0] or 'no unit'}” in another. Set "
            "the units on the Data page."
        )
    return first


def labelled_row(signals: Sequence[Signal], columns: Mapping[str, Any], **more: str) -> dict[str, Any]:
    """The columns, led by the labels that all the signals share. A factor named like a column must not hide it."""
    shared = {key: level for key, level in signals[0].labels.items() if all(s.level(key) == level for s in signals)}
    channel = shared.pop("channel", None) or more.get("channel", "")
    labels = {**shared, **more, "channel": channel}
    return {**{f"{key} (study)" if key in columns else key: level for key, level in labels.items()}, **columns}
