"""The points of a relation: each measure with the force, the angle or the number in a label that goes with it."""

import re
from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError, LackingError
from analysis.pipeline.chart.readings import (
    chosen_signals,
    every_signal,
    forces,
    one_unit,
    readings,
    sensors,
)
from analysis.pipeline.compare.measures import observe
from analysis.pipeline.responses.stimuli import stimuli_of, strength_of
from analysis.pipeline.run import Run, Signal
from analysis.recipe.measures import MEASURES
from analysis.study.labels.vocabulary import quantity_of
from analysis.study.numeric_levels import numbers_in


@dataclass(frozen=True)
class Point:
    signal: Signal
    x: float
    y: float
    x_name: str  # the channel or the factor
    unit: str  # of y


@dataclass(frozen=True)
class Quantity:
    """What runs along the x axis."""

    name: str  # as a sentence says it
    label: str  # as the axis says it
    unit: str
    factor: str = ""  # empty for a channel


def numeric_factors(run: Run) -> list[str]:
    return [factor for factor in run.study.factors if numbers_in(run.study.levels(factor))]


def _kept(run: Run, signals: list[Signal]) -> list[Signal]:
    """Those whose labels `relation.without` does not name. A decimal comma does not part two labels."""
    text = run.recipe.relation.without
    unwanted = {label.strip().casefold() for label in re.split(r"(?<!\d),|,(?!\d)", text)} - {""}
    if not unwanted:
        return signals
    labels = {each: {level.casefold() for level in each.trial.labels.values()} for each in signals}
    if unknown := unwanted.difference(*labels.values()):
        run.warn(f"Nothing here is labelled “{min(unknown)}”, so that is not left out.", {"relation.without": ""})
    if not (kept := [each for each in signals if not labels[each] & unwanted]):
        raise InputError("“Leave out” names everything that there is. Clear it.", fix={"relation.without": ""})
    if len(kept) < len(signals):
        run.describe(f"The lines leave out: {', '.join(sorted(unwanted - unknown))}.")
    return kept


def _force_of(run: Run, signal: Signal) -> Signal | None:
    """That of the muscle's own side, if there is one for each."""
    found = [each for each in forces(run.signals_of(signal.trial).values()) if each.name != signal.name]
    return min(found, key=lambda each: (each.side != signal.side, bool(each.side)), default=None)


def _against_channel(run: Run, signals: list[Signal], partners: dict[Signal, Signal]) -> tuple[list[Point], Quantity]:
    settings, channels = run.recipe.relation, list(dict.fromkeys(partners.values()))
    first = channels[0]
    if len(partners) < len(signals):
        run.inform(f"Recordings without “{first.name}” are left out.")
    own = "rms" if MEASURES[settings.measure].of_sensor else settings.measure
    reading = own if first.kind == "emg" else settings.reading
    places = {each.signal: each for each in observe(run, channels, reading)}
    points = [
        Point(each.signal, float(place.values[0]), float(each.values[0]), place.signal.name, each.unit)
        for each in readings(run, list(partners), settings.measure)
        if (place := places.get(partners[each.signal]))
    ]
    if not points:
        raise InputError(f"“{first.name}” has no value here. Choose another channel under “Against”.")
    name = first.name if all(each.name == first.name for each in channels) else first.muscle
    unit = one_unit((each.unit for each in places.values()), f"“{name}”")
    label = (
        f"{MEASURES[reading].name} of {name}" if first.kind == "emg" else f"{name}, {MEASURES[reading].name.lower()}"
    )
    return points, Quantity(name, label, unit)


def _against_factor(run: Run, signals: list[Signal], factor: str) -> tuple[list[Point], Quantity]:
    levels = list(dict.fromkeys(each.level(factor) for each in signals))
    if not (numbers := numbers_in(levels)):
        raise InputError(
            f"The levels of {factor} ({', '.join(filter(None, levels[:4]))}) are not two or more numbers in one unit. "
            "Name them like “2 kg” and “5 kg”, or choose something else under “Against”.",
            fix={"relation.x": ""},
        )
    if others := [f"“{level}”" if level else "unlabelled" for level in levels if level not in numbers.values]:
        run.inform(f"Left out, for want of a number: {', '.join(others[:6])}.")
    points = [
        Point(each.signal, numbers.values[each.signal.level(factor)], float(each.values[0]), factor, each.unit)
        for each in readings(
            run, [each for each in signals if each.level(factor) in numbers.values], run.recipe.relation.measure
        )
    ]
    name = factor
    if factor in ("condition", "segment"):  # these say nothing of what was varied
        name = numbers.name or ("load" if quantity_of(f"10 {numbers.unit}") == "load" else "level")
    return points, Quantity(name, name, numbers.unit, factor)


def _against_strength(run: Run, signals: list[Signal]) -> tuple[list[Point], Quantity] | None:
    """A sweep has the strength of its own stimulus, which no mean over its recording gives."""
    found = [each for each in readings(run, signals, run.recipe.relation.measure) if np.isfinite(each.strength)]
    first = found and strength_of(run, found[0].signal.trial, stimuli_of(run, found[0].signal.trial))
    if not first or first.is_factor or run.recipe.relation.x not in ("", first.name):
        return None
    alike = [each for each in found if first.name == "stimulus" or first.name in run.signals_of(each.signal.trial)]
    points = [Point(each.signal, float(each.strength), float(each.values[0]), first.name, each.unit) for each in alike]
    return points, Quantity(first.name, first.name, first.unit)


def points_of(run: Run) -> tuple[list[Point], Quantity]:
    """Against `relation.x`; by default against the force, or else the first factor whose levels are amounts."""
    signals, wanted = _kept(run, chosen_signals(run, run.recipe.relation)), run.recipe.relation.x
    if MEASURES[run.recipe.relation.measure].of_sweeps and (of_sweeps := _against_strength(run, signals)):
        return of_sweeps
    present = every_signal(run, list(dict.fromkeys(each.trial for each in signals)))
    if wanted:
        if partners := {each: other for each in signals if (other := run.signals_of(each.trial).get(wanted))}:
            return _against_channel(run, signals, partners)
        if factor := next((each for each in run.study.factors if each.casefold() == wanted.casefold()), ""):
            return _against_factor(run, signals, factor)
        known = [*numeric_factors(run), *dict.fromkeys(each.name for each in present)]
        raise InputError(
            f"There is no channel or factor “{wanted}”. Choose one of: {', '.join(known[:40])}.", fix={"relation.x": ""}
        )
    if partners := {each: other for each in signals if (other := _force_of(run, each))}:
        return _against_channel(run, signals, partners)
    for factor in sorted(run.study.factors, key=lambda factor: factor in ("condition", "segment")):
        numbers = numbers_in(each.level(factor) for each in signals)
        if numbers and not numbers.only_count and not re.match(r"(rep|repetition|repeat|trial)$", factor):
            return _against_factor(run, signals, factor)
    spare = next((each.name for each in sensors(present) if each.name != signals[0].name), "") if signals else ""
    raise LackingError(
        "A relation needs a number to plot against, and there is no force channel here. Name the segments or "
        f"conditions with one, such as “2 kg” and “5 kg”{', or choose a channel under “Against”' * bool(spare)}.",
        fix={"relation.x": spare} if spare else None,
    )
