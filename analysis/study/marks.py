"""Lays what was marked on the Chart page over a study's trials: events, segments, calibrations and differences."""

import re
from collections.abc import Sequence
from dataclasses import replace

from analysis import cache
from analysis.errors import InputError
from analysis.formats.common.channel_kinds import VOLTS
from analysis.messages import DATA_PAGE, Wording
from analysis.model import ALL, Calibration, Channel, Marks, Recording, Study, Trial

_FORCE_UNITS = ("n", "kn", "kg", "kgf", "lb", "lbf", "nm")
RATES_DIFFER = Wording(
    "difference.rates-differ",
    "“{first}” and “{second}” have different sampling rates, so they cannot be subtracted. Choose two alike.",
)
UNITS_DIFFER = Wording(
    "difference.units-differ",
    "“{first}” and “{second}” have different units, so they cannot be subtracted. Set the units on the Data page.",
    place=DATA_PAGE,
)


def _calibrated(channel: Channel, key: str, calibration: Calibration, zero: float) -> Channel:
    samples = cache.results.remember(
        ("calibrated", key, channel.name), lambda: (channel.samples - zero) * calibration.gain
    )
    kind = "force" if calibration.unit.casefold() in _FORCE_UNITS else channel.kind
    return replace(channel, samples=samples, unit=calibration.unit or channel.unit, kind=kind)


def difference(first: Channel, second: Channel, key: str) -> Channel:
    """First minus second, in the unit of the first."""
    if first.rate_hz != second.rate_hz:
        raise InputError(RATES_DIFFER(first=first.name, second=second.name))
    if first.unit != second.unit and not {first.unit, second.unit} <= set(VOLTS):
        raise InputError(UNITS_DIFFER(first=first.name, second=second.name))
    name, length = f"{first.name} - {second.name}", min(len(first.samples), len(second.samples))
    factor = VOLTS.get(second.unit, 1) / VOLTS.get(first.unit, 1)
    samples = cache.results.remember(
        ("difference", key, name), lambda: first.samples[:length] - factor * second.samples[:length]
    )
    return replace(first, name=name, samples=samples, reason="it is the difference of two channels")


def _marked(trial: Trial, own: Marks, common: Marks) -> Trial:
    if own.segments is not None:
        trial = replace(trial, marked=lambda: own.segments or ())
    of_channels, of_events = (
        (own.zeros, common.calibrations, common.differences),
        (own.added_events, own.removed_events),
    )
    if not any((*of_channels, *of_events)):
        return trial
    key = cache.digest(trial.key, *of_channels) if any(of_channels) else trial.key

    def load() -> Recording:
        recording = trial.load()
        channels = {each.name: each for each in recording.channels}
        for name in channels.keys() & {*own.zeros, *common.calibrations}:
            calibration = common.calibrations.get(name, Calibration())
            channels[name] = _calibrated(channels[name], key, calibration, own.zeros.get(name, calibration.zero))
        for first, second in common.differences:
            if {first, second} <= channels.keys() and f"{first} - {second}" not in channels:
                channels[f"{first} - {second}"] = difference(channels[first], channels[second], key)
        events = sorted({*recording.events} - {*own.removed_events} | {*own.added_events})
        return replace(recording, channels=tuple(channels.values()), events=tuple(events))

    return replace(trial, key=key, load=load, events_key=cache.digest(trial.events_key, *of_events))


def with_marks(study: Study) -> Study:
    common, marks = study.marks.get(ALL, Marks()), study.marks
    return replace(
        study, trials=tuple(_marked(trial, marks.get(trial.content_id, Marks()), common) for trial in study.trials)
    )


def with_differences(study: Study, names: Sequence[str]) -> Study:
    """“A - B” is the difference of two channels, where no channel has that name."""
    pairs = tuple((name[: at.start()], name[at.end() :]) for name in names for at in re.finditer(" - ", name))
    return replace(study, trials=tuple(_marked(trial, Marks(), Marks(differences=pairs)) for trial in study.trials))
