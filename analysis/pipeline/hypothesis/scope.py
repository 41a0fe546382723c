"""What is to be tested: which signals, and which factors."""

from collections.abc import Sequence

from analysis.errors import InputError, LackingError
from analysis.pipeline.chart.readings import chosen_signals
from analysis.pipeline.compare.factors import WITHIN_RECORDING, design_factors, known_factor
from analysis.pipeline.hypothesis import messages
from analysis.pipeline.run import Run, Signal
from analysis.recipe.figures import Summary
from analysis.recipe.measures import MEASURES
from analysis.study.labels.crossing import SIDE


def _sensor_signals(run: Run) -> list[Signal]:
    """The force or angle that the Summary tab would draw."""
    settings = run.recipe.test
    try:
        found = chosen_signals(
            run, Summary(measure=settings.measure, channel=settings.channel, subject=settings.subject)
        )
    except InputError as error:
        raise type(error)(error.message, fix={"test.channel": ""} if error.fix else {"test.measure": "rms"}) from None
    return [signal for signal in found if not signal.trial.is_mvc]


def tested_signals(run: Run, *, curves: bool = False) -> list[Signal]:
    settings, subject = run.recipe.test, run.recipe.test.subject
    if subject and subject not in run.study.levels("subject"):
        raise InputError(messages.NO_SUCH_SUBJECT(subject=subject))
    if not run.trials(mvc=False):
        raise LackingError(messages.ONLY_MVC() if run.trials() else messages.NO_RECORDING())
    seen: dict[object, str] = {}
    for trial in run.trials(mvc=False):
        span = trial.segment and (trial.segment.start_s, trial.segment.end_s)
        if (twin := seen.setdefault((trial.content_id, span), trial.name)) != trial.name:
            run.warn(messages.SAME_DATA(first=twin, second=trial.name))
    if MEASURES[settings.measure].of_sensor and not curves:
        return _sensor_signals(run)
    return [signal for signal in run.signals(mvc=False) if subject in ("", signal.trial.subject)]


def levels_among(signals: Sequence[Signal], factor: str) -> set[str]:
    return {signal.level(factor) for signal in signals} - {""}


def named_levels(run: Run) -> list[str]:
    return list(dict.fromkeys(filter(None, (run.recipe.test.first, run.recipe.test.second))))


def named_factor(run: Run, signals: Sequence[Signal]) -> str:
    """The factor that the user named, or whose levels they named. Empty if they did neither."""
    if run.recipe.test.factor:
        factor = known_factor(run, run.recipe.test.factor, "test.factor")
        return SIDE if factor == "side" and _sides_are_recordings(signals) else factor
    if not (levels := named_levels(run)):
        return ""
    for factor in (*run.study.factors, "subject", "side", "channel"):
        if set(levels) <= levels_among(signals, factor):
            return factor
    raise InputError(messages.NO_FACTOR_WITH_LEVELS(count=len(levels), levels=messages.quoted(levels)))


def channel_factor(run: Run) -> str:
    """Side or channel, where the user made it a factor beside those of the study."""
    return {"none": "", "side": "side", "muscle": "channel"}[run.recipe.test.beside]


def has_both_sides(signals: Sequence[Signal]) -> bool:
    sided = {(signal.muscle, signal.side) for signal in signals if signal.side}
    return len(sided) > len({muscle for muscle, _ in sided})


def _sides_are_recordings(signals: Sequence[Signal]) -> bool:
    """Whether left and right were recorded one after the other, and are told apart by the recordings' labels."""
    return len(levels_among(signals, SIDE)) > 1 and not has_both_sides(signals)


def _combinations(signals: Sequence[Signal], *factors: str) -> set[tuple[str, ...]]:
    return {tuple(map(signal.level, factors)) for signal in signals}


def restates(signals: Sequence[Signal], first: str, second: str) -> bool:
    """Whether two factors are one under two names, as the condition “control before” and the time “before” are."""
    pairs = _combinations(signals, first, second)
    one_to_one = len(pairs) == len({one for one, _ in pairs}) == len({other for _, other in pairs})
    return one_to_one and all(f" {one} " in f" {other} " or f" {other} " in f" {one} " for one, other in pairs)


def parts_of_condition(run: Run, signals: Sequence[Signal]) -> list[str]:
    """The factors that the condition only combines, as “control before” does a group and a time; or none."""
    conditions = len(_combinations(signals, "condition"))
    parts = [
        factor
        for factor in design_factors(run)
        if 1 < len(_combinations(signals, factor)) < conditions == len(_combinations(signals, "condition", factor))
    ]
    return parts if parts and len(_combinations(signals, *parts)) == conditions else []


def varying_factors(run: Run, signals: Sequence[Signal]) -> list[str]:
    """`condition` is skipped where it only combines the others, or says one of them at greater length."""
    varying = [factor for factor in design_factors(run) if len(levels_among(signals, factor)) > 1]
    others = [factor for factor in varying if factor != "condition"]
    conditions = levels_among(signals, "condition")
    is_longer = any(
        restates(signals, "condition", factor) and levels_among(signals, factor) != conditions for factor in others
    )
    return others if is_longer or parts_of_condition(run, signals) else varying


def _with_channels(run: Run, signals: Sequence[Signal], factors: list[str]) -> list[str]:
    added = channel_factor(run)
    if not added or set(factors) & set(WITHIN_RECORDING):
        return factors
    if added == "side" and _sides_are_recordings(signals):
        return list(dict.fromkeys([*factors, SIDE]))
    if added == "side" and not has_both_sides(signals):
        raise LackingError(messages.NO_BOTH_SIDES())
    if len(levels_among(signals, added)) < 2:
        raise LackingError(messages.ONE_MUSCLE())
    return [*factors, added]


def every_factor(run: Run, signals: Sequence[Signal]) -> list[str]:
    return _with_channels(run, signals, varying_factors(run, signals))


def factors_to_test(run: Run, signals: Sequence[Signal]) -> list[str]:
    """The named factor, or the one with the named levels, or all that vary; failing those, the side."""
    if named := named_factor(run, signals):
        return _with_channels(run, signals, [named])
    if factors := every_factor(run, signals):
        return factors
    if has_both_sides(signals):
        return ["side"]
    several = len(levels_among(signals, "channel")) > 1
    raise LackingError(messages.ONE_CONDITION_OF_MUSCLES() if several else messages.ONE_CONDITION())
