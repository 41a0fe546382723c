"""The points of a relation: each measure with the force, the angle or the number in a label that goes with it."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError, LackingError
from analysis.messages import Message
from analysis.pipeline.chart import messages
from analysis.pipeline.chart.comments import COMMENT, is_hold
from analysis.pipeline.chart.readings import MOST_LISTED, chosen_signals, every_signal, one_unit, readings
from analysis.pipeline.compare.factors import COUNTING_FACTORS
from analysis.pipeline.compare.measures import Observed, observe
from analysis.pipeline.compare.origins import Origin, left_out_values, origins_of, touched_signals
from analysis.pipeline.responses.stimuli import stimuli_of, strength_of
from analysis.pipeline.run import Run, Signal
from analysis.pipeline.sensors.agreement import warn_of_disagreement
from analysis.pipeline.sensors.kinds import forces, is_made_from_emg, sensors
from analysis.recipe.measures import MEASURES
from analysis.study.labels.vocabulary import quantity_of
from analysis.study.numeric_levels import numbers_in

_MOST_NAMED, _MOST_COMPARED = 6, 20  # labels
_GENERAL_FACTORS = ("condition", "segment", COMMENT)  # their names say nothing of what was varied


@dataclass(frozen=True)
class Point:
    signal: Signal
    x: float
    y: float
    x_name: str  # the channel or the factor
    unit: str  # of y
    origins: list[Origin]  # of y, and of x if that was measured too


def _point(run: Run, observed: Observed, x: float, x_name: str, beside: Sequence[Origin] = ()) -> Point:
    origins = [*origins_of([observed], run.recipe.relation.measure), *beside]
    return Point(observed.signal, float(x), float(observed.values[0]), x_name, observed.unit, origins)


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
        run.warn(messages.NO_SUCH_LABEL(label=min(unknown)))
    if not (kept := [each for each in signals if not labels[each] & unwanted]):
        raise InputError(messages.EVERYTHING_LEFT_OUT())
    if len(kept) < len(signals):
        run.describe(f"The lines leave out: {', '.join(sorted(unwanted - unknown))}.")
    return kept


def _without_holds(run: Run, signals: list[Signal]) -> list[Signal]:
    """Unless there is nothing else, or they are asked for."""
    short = [each for each in signals if not is_hold(each.trial)]
    if run.recipe.relation.holds or len(short) in (0, len(signals)):
        return signals
    run.inform(messages.HOLDS_NOT_FITTED())
    run.describe("The lines leave out the long holds.")
    return short


def _force_of(run: Run, signal: Signal) -> Signal | None:
    """That of the muscle's own side, if there is one for each."""
    found = [each for each in forces(run.signals_of(signal.trial).values()) if each.name != signal.name]
    return min(found, key=lambda each: (each.side != signal.side, bool(each.side)), default=None)


def _reading(run: Run, channel: Signal) -> str:
    """The measure of the channel along x."""
    settings = run.recipe.relation
    if channel.kind != "emg":
        return settings.reading
    return "rms" if MEASURES[settings.measure].of_sensor else settings.measure


def _against_channel(run: Run, signals: list[Signal], partners: dict[Signal, Signal]) -> tuple[list[Point], Quantity]:
    settings, channels = run.recipe.relation, list(dict.fromkeys(partners.values()))
    first = channels[0]
    if any(first.name not in run.signals_of(each.trial) for each in signals if each not in partners):
        run.inform(messages.LACKING_CHANNEL(name=first.name))
    for muscle, sensor in {each.whole: other for each, other in partners.items()}.items():
        warn_of_disagreement(run, muscle, sensor)
    reading = _reading(run, first)
    places = {each.signal: each for each in observe(run, channels, reading)}
    points = [
        _point(run, each, place.values[0], place.signal.name, origins_of([place], reading))
        for each in readings(run, list(partners), settings.measure)
        if (place := places.get(partners[each.signal]))
    ]
    if not points:
        raise InputError(messages.CHANNEL_HAS_NO_VALUE(name=first.name))
    name = first.name if all(each.name == first.name for each in channels) else first.muscle
    unit = one_unit((each.signal, each.unit) for each in places.values())
    label = (
        f"{MEASURES[reading].name} of {name}" if first.kind == "emg" else f"{name}, {MEASURES[reading].name.lower()}"
    )
    return points, Quantity(name, name if first.trial.is_result else label, unit)


def _odd_levels(factor: str, levels: list[str]) -> Message | None:
    """Names the labels that keep the others from being read as amounts, where some of them are amounts."""
    levels = [level for level in levels if level]
    amounts = [level for level in levels if re.search(r"\d", level)]
    if len(amounts) == 1:
        odd = [level for level in levels if level not in amounts]
    else:  # those that go with far fewer of the others than the rest do
        sample = amounts[:_MOST_COMPARED]
        partners = {level: sum(bool(numbers_in([level, other])) for other in sample) for level in amounts}
        odd = [level for level in amounts if partners[level] < max(partners.values()) / 2]
    example = next((level for level in amounts if level not in odd), "")
    if not (odd and example[:1].isdigit()):  # “squeeze 1” counts, and is no amount
        return None
    return messages.LEVEL_NOT_A_NUMBER(
        factor=factor, levels=[f"“{level}”" for level in odd[:_MOST_NAMED]], example=example
    )


def _against_factor(run: Run, signals: list[Signal], factor: str) -> tuple[list[Point], Quantity]:
    levels = list(dict.fromkeys(each.level(factor) for each in signals))
    if not (numbers := numbers_in(levels)):
        named = [level for level in levels if level][:_MOST_NAMED]
        raise InputError(_odd_levels(factor, levels) or messages.LEVELS_NOT_NUMBERS(factor=factor, levels=named))
    if others := [f"“{level}”" if level else "unlabelled" for level in levels if level not in numbers.values]:
        run.inform(messages.WITHOUT_NUMBER(levels=others[:_MOST_NAMED]))
    points = [
        _point(run, each, numbers.values[each.signal.level(factor)], factor)
        for each in readings(
            run, [each for each in signals if each.level(factor) in numbers.values], run.recipe.relation.measure
        )
    ]
    name = factor
    if factor in _GENERAL_FACTORS:
        name = numbers.name or ("load" if quantity_of(f"10 {numbers.unit}") == "load" else "level")
    return points, Quantity(name, name, numbers.unit, factor)


def _against_strength(run: Run, signals: list[Signal]) -> tuple[list[Point], Quantity] | None:
    """A sweep has the strength of its own stimulus, which no mean over its recording gives."""
    found = [each for each in readings(run, signals, run.recipe.relation.measure) if np.isfinite(each.strength)]
    first = found and strength_of(run, found[0].signal.trial, stimuli_of(run, found[0].signal.trial))
    if not first or first.is_factor or run.recipe.relation.x not in ("", first.name):
        return None
    alike = [each for each in found if first.name == "stimulus" or first.name in run.signals_of(each.signal.trial)]
    points = [_point(run, each, each.strength, first.name) for each in alike]
    return points, Quantity(first.name, first.name, first.unit)


def _against_named(run: Run, signals: list[Signal], wanted: str) -> tuple[list[Point], Quantity]:
    partners = {each: other for each in signals if (other := run.signals_of(each.trial).get(wanted))}
    if partners := {each: other for each, other in partners.items() if not other.dropped}:
        return _against_channel(run, signals, partners)
    if factor := next((each for each in run.study.factors if each.casefold() == wanted.casefold()), ""):
        return _against_factor(run, signals, factor)
    known = [*numeric_factors(run), *dict.fromkeys(each.name for each in _beside(run, signals))]
    raise InputError(messages.NO_SUCH_QUANTITY(name=wanted, names=known[:MOST_LISTED]))


def _beside(run: Run, signals: list[Signal]) -> list[Signal]:
    """Every channel of the signals' recordings."""
    return every_signal(run, list(dict.fromkeys(each.trial for each in signals)))


def _against_amounts(run: Run, signals: list[Signal]) -> tuple[list[Point], Quantity]:
    """Against the first factor whose levels are amounts."""
    factors = sorted(run.study.factors, key=lambda factor: factor in _GENERAL_FACTORS)
    levels = {
        factor: list(dict.fromkeys(each.level(factor) for each in signals))
        for factor in factors
        if factor not in COUNTING_FACTORS
    }
    for factor, own in levels.items():
        if (numbers := numbers_in(own)) and not numbers.only_count:
            return _against_factor(run, signals, factor)
    for factor, own in levels.items():
        if odd := _odd_levels(factor, own):
            raise LackingError(odd)
    measured = {each.name for each in signals}
    for each in sensors(_beside(run, signals)):
        if each.name not in measured and not is_made_from_emg(each):
            offer = messages.OR_A_CHANNEL(fix={"relation.x": each.name})
            raise LackingError(messages.NOTHING_TO_PLOT_AGAINST(or_channel=offer))
    raise LackingError(messages.NOTHING_TO_PLOT_AGAINST(or_channel=""))


def _has_amounts(run: Run) -> bool:
    return any(quantity_of(level) for factor in run.study.factors for level in run.study.levels(factor))


def points_of(run: Run) -> tuple[list[Point], Quantity]:
    """Against `relation.x`; by default against the force, or else the first factor whose levels are amounts."""
    settings = run.recipe.relation
    signals = _without_holds(run, _kept(run, chosen_signals(run, settings)))
    if MEASURES[settings.measure].of_sweeps and (of_sweeps := _against_strength(run, signals)):
        return of_sweeps
    if settings.x:
        return _against_named(run, signals, settings.x)
    if run.study.of_results and not _has_amounts(run):
        drawn = {each.name for each in signals}
        if column := next((each.name for each in _beside(run, signals) if each.name not in drawn), ""):
            return _against_named(run, signals, column)
    if partners := {each: other for each in signals if (other := _force_of(run, each))}:
        return _against_channel(run, signals, partners)
    return _against_amounts(run, signals)


def _left_out_against_channel(run: Run, names: set[str], x_names: set[str]) -> list[Point]:
    found: list[Point] = []
    for signal in touched_signals(run):
        others = [each for each in run.signals_of(signal.trial).values() if each.name in x_names - {signal.name}]
        other = min(others, key=lambda each: each.side != signal.side, default=None)
        is_chosen = signal.name in names and run.recipe.relation.subject in ("", signal.trial.subject)
        if is_chosen and other and (signal.dropped or other.dropped) and not signal.trial.is_mvc:
            with suppress(InputError):
                found += _against_channel(run, [signal], {signal: other})[0]
    return found


def left_out_points(run: Run, points: Sequence[Point], against: Quantity) -> list[Point]:
    """Where those that were left out by hand would have stood among these."""
    run, settings, names = run.varied(quiet=True), run.recipe.relation, {point.signal.name for point in points}
    if not against.factor and len(points[0].origins) > 1:
        return _left_out_against_channel(run, names, {point.x_name for point in points})
    observed = left_out_values(run, settings.measure, names, settings.subject)
    if not against.factor:
        return [_point(run, each, each.strength, against.name) for each in observed if np.isfinite(each.strength)]
    signals = [*(point.signal for point in points), *(each.signal for each in observed)]
    numbers = numbers_in(list(dict.fromkeys(each.level(against.factor) for each in signals))) if observed else None
    return [
        _point(run, each, numbers.values[level], against.factor)
        for each in observed
        if numbers and (level := each.signal.level(against.factor)) in numbers.values
    ]
