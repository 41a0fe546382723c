"""Warns where a difference between levels, or its absence, would say nothing of the muscles."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from analysis.messages import Wording
from analysis.pipeline.compare.factors import WITHIN_RECORDING, is_between
from analysis.pipeline.envelope.amplitude import activity
from analysis.pipeline.run import Run, Signal
from analysis.recipe.measures import MEASURES

_UNEQUAL_REST = 1.25  # between two levels' shares of activity; it makes their RMS differ by 12 %

NORMALIZE_TO_MVC = Wording("compare.normalize-to-mvc", "Normalize to the MVC.", fix={"normalization.method": "mvc"})
RECORD_AN_MVC = Wording(
    "compare.record-an-mvc", "Record an MVC of each person to normalize to, or compare timing or frequency."
)
SCALED_TO_TRIAL_PEAK = Wording(
    "compare.scaled-to-trial-peak",
    "Each trial is scaled to its own peak, which erases the differences in size between trials.",
)
SCALED_TO_OWN = Wording(
    "compare.scaled-to-own",
    "Each {whose} is scaled to {its} own {reference}, which erases the very difference that is compared. {remedy}",
)
RAW_BETWEEN_PEOPLE = Wording(
    "compare.raw-between-people",
    "These are different people, and their raw amplitudes differ severalfold with skin, fat and electrodes alone. "
    "{remedy}",
)
RAW_BETWEEN_ELECTRODES = Wording(
    "compare.raw-between-electrodes",
    "Each {whose} has its own electrodes, which change the raw amplitude too. {remedy}",
)
UNEQUAL_REST = Wording(
    "compare.unequal-rest",
    "Rest fills {more:.0f} % of “{level}” and {less:.0f} % of “{other}”. That alone makes their mean amplitudes "
    "differ.",
    fix={"test.during": "activity"},
)


def _has_separate_groups(signals: Sequence[Signal], factor: str) -> bool:
    """Whether some two levels share nobody, as experts and any session of the learners do."""
    people: dict[str, set[str]] = {}
    for signal in signals:
        people.setdefault(signal.level(factor), set()).add(signal.trial.subject)
    return any(first.isdisjoint(second) for first, second in combinations(people.values(), 2))


def _warn_of_reference(run: Run, signals: Sequence[Signal], factor: str) -> None:
    method, people = run.recipe.normalization.method, is_between(signals, factor)
    with_mvc = {trial.subject for trial in run.study.trials if trial.is_mvc}
    has_mvc = with_mvc >= {signal.trial.subject for signal in signals}  # or normalizing would leave some out
    remedy = NORMALIZE_TO_MVC() if has_mvc else RECORD_AN_MVC()
    whose = "person" if people else {"side": "side", "channel": "muscle"}.get(factor, "")
    if method == "trial-peak":
        without_mvc = "none" if whose else "subject-max"
        run.warn(SCALED_TO_TRIAL_PEAK(fix={"normalization.method": "mvc" if has_mvc else without_mvc}))
    elif method.startswith("subject") and whose:
        reference = "maximum" if method == "subject-max" else "mean"
        run.warn(SCALED_TO_OWN(whose=whose, its="their" if people else "its", reference=reference, remedy=remedy))
    elif method == "none" and _has_separate_groups(signals, factor):
        run.warn(RAW_BETWEEN_PEOPLE(remedy=remedy))
    elif method == "none" and factor in WITHIN_RECORDING:
        run.inform(RAW_BETWEEN_ELECTRODES(whose=whose, remedy=remedy))


def _warn_of_rest(run: Run, signals: Sequence[Signal], factor: str) -> None:
    shares: dict[str, list[float]] = {}
    for signal, share in run.varied(quiet=True).each(signals, lambda signal: activity(run, signal).share):
        shares.setdefault(signal.level(factor), []).append(share)
    means = {level: float(np.mean(own)) for level, own in shares.items()}
    least, most = min(means, key=means.__getitem__), max(means, key=means.__getitem__)
    if means[most] > _UNEQUAL_REST * means[least]:
        run.warn(UNEQUAL_REST(more=100 - 100 * means[least], level=least, less=100 - 100 * means[most], other=most))


def warn_of_empty_comparison(run: Run, signals: Sequence[Signal], measure: str, factor: str, unit: str = "") -> None:
    """For the signals whose `measure` is compared between the levels of `factor`."""
    signals = [signal for signal in signals if signal.level(factor)]
    if not MEASURES[measure].is_amplitude or len({s.level(factor) for s in signals}) < 2:
        return
    if not MEASURES[measure].of_sweeps:
        _warn_of_reference(run, signals, factor)
    whole = run.recipe.test.during == "whole" and unit not in ("activation", "cycle")
    if MEASURES[measure].mean_power and whole and factor not in WITHIN_RECORDING:
        _warn_of_rest(run, signals, factor)
