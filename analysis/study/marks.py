"""Lays what was marked on the Chart page over a study's trials: events, segments, calibrations and differences."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from analysis import cache
from analysis.errors import InputError
from analysis.formats.common.channel_kinds import VOLTS
from analysis.messages import DATA_PAGE, Wording
from analysis.model import ALL, Calibration, Channel, Marks, Recording, Study, Trial
from analysis.study.outlines import outline

_FORCE_UNITS = ("n", "kn", "kg", "kgf", "lb", "lbf", "nm")
_NO_UNIT = "no stated unit"
RATES_DIFFER = Wording(
    "difference.rates-differ",
    "“{first}” and “{second}” have different sampling rates, so they cannot be subtracted. Choose two alike.",
)
UNITS_DIFFER = Wording(
    "difference.units-differ",
    "“{first}” and “{second}” have different units, so they cannot be subtracted. Set the units on the Data page.",
    place=DATA_PAGE,
)
CALIBRATION_UNFIT = Wording(
    "calibration.other-unit",
    "“{name}” is not calibrated here: it is in {unit}, and its calibration was made in {made_in}. "
    "Set the units on the Data page.",
    place=DATA_PAGE,
    doubt=True,
)


def _in_unit(calibration: Calibration, unit: str) -> Calibration | None:
    """The same calibration for samples in this unit, if the one can be converted to the other."""
    if calibration.sample_unit in (None, unit):
        return replace(calibration, sample_unit=unit)
    if not (calibration.sample_unit in VOLTS and unit in VOLTS):
        return None
    factor, point = VOLTS[calibration.sample_unit] / VOLTS[unit], calibration.point
    return replace(
        calibration,
        zero=calibration.zero * factor,
        gain=calibration.gain / factor,
        point=point and (point[0] * factor, point[1]),
        sample_unit=unit,
    )


def _with_present_unit(calibration: Calibration, name: str, origin: Trial | None) -> Calibration:
    """Correcting the unit of the recording that it was made on changes no sample, and so no calibrated value."""
    with suppress(InputError):
        for channel, _, _, unit, *_ in outline(origin, on_disk=False) if origin else ():
            if channel == name:
                return replace(calibration, sample_unit=unit)
    return calibration


def _calibrated(channel: Channel, key: str, calibration: Calibration, zero: float) -> Channel:
    samples = cache.results.remember(
        ("calibrated", key, channel.name), lambda: (channel.samples - zero) * calibration.gain
    )
    kind = "force" if calibration.unit.casefold() in _FORCE_UNITS else channel.kind
    return replace(channel, samples=samples, unit=calibration.unit or channel.unit, kind=kind, calibration=calibration)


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


def _marked(trial: Trial, own: Marks, common: Marks, origins: Mapping[str, Trial]) -> Trial:
    """`origins` has, by channel, the recording on which its calibration was made."""
    if own.segments is not None:
        trial = replace(trial, marked=lambda: own.segments or ())
    of_channels, of_events = (
        (own.zeros, common.calibrations, common.differences, [each.key for each in origins.values()]),
        (own.added_events, own.removed_events),
    )
    if not any((*of_channels, *of_events)):
        return trial
    key = cache.digest(trial.key, *of_channels) if any(of_channels) else trial.key

    def load() -> Recording:
        recording = trial.load()
        channels, notes = {each.name: each for each in recording.channels}, list(recording.notes)
        for name in sorted(channels.keys() & {*own.zeros, *common.calibrations}):
            unit = channels[name].unit
            made = _with_present_unit(common.calibrations.get(name, Calibration()), name, origins.get(name))
            if not (calibration := _in_unit(made, unit)):
                notes.append(CALIBRATION_UNFIT(name=name, unit=unit or _NO_UNIT, made_in=made.sample_unit or _NO_UNIT))
                calibration = Calibration(sample_unit=unit)
            channels[name] = _calibrated(channels[name], key, calibration, own.zeros.get(name, calibration.zero))
        for first, second in common.differences:
            if {first, second} <= channels.keys() and f"{first} - {second}" not in channels:
                channels[f"{first} - {second}"] = difference(channels[first], channels[second], key)
        events = sorted({*recording.events} - {*own.removed_events} | {*own.added_events})
        return replace(recording, channels=tuple(channels.values()), events=tuple(events), notes=tuple(notes))

    return replace(trial, key=key, load=load, events_key=cache.digest(trial.events_key, *of_events))


def with_marks(study: Study) -> Study:
    """Each member of a pooled class had their own equipment, so no calibration passes from one to another."""
    by_content = {trial.content_id: trial for trial in study.trials}
    for_all = study.marks.get(ALL, Marks())

    def marked(trial: Trial) -> Trial:
        common = for_all
        if trial.member:
            common = study.marks.get(trial.member, Marks())
            common = replace(common, differences=(*common.differences, *for_all.differences))
            trial = replace(trial, facts=common.facts)
        origins = {
            name: by_content[each.made_on] for name, each in common.calibrations.items() if each.made_on in by_content
        }
        return _marked(trial, study.marks.get(trial.content_id, Marks()), common, origins)

    return replace(study, trials=tuple(map(marked, study.trials)))


def with_differences(study: Study, names: Sequence[str]) -> Study:
    """“A - B” is the difference of two channels, where no channel has that name."""
    pairs = tuple((name[: at.start()], name[at.end() :]) for name in names for at in re.finditer(" - ", name))
    return replace(study, trials=tuple(_marked(trial, Marks(), Marks(differences=pairs), {}) for trial in study.trials))
