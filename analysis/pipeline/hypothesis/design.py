"""Reads a test's design from the study: which levels, which unit, what is paired with what."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError, LackingError
from analysis.methods.statistics.permutation import Sample
from analysis.methods.stretches import mean_rows
from analysis.model import Array
from analysis.pipeline.compare.factors import WITHIN_RECORDING, in_order, known_factor
from analysis.pipeline.compare.measures import Observed
from analysis.pipeline.run import Run, Signal

ENOUGH_SUBJECTS = 6  # with fewer pairs, no two-sided p can fall below 0.05


@dataclass(frozen=True)
class Design:
    factor: str
    levels: list[str]
    unit: str
    sample: Sample
    subjects: list[str]  # of each observation
    scheme: str  # in words

    @property
    def n(self) -> int:
        return len(set(self.subjects)) if self.unit == "subject" else len(self.subjects)


def tested_signals(run: Run) -> list[Signal]:
    subject = run.recipe.test.subject
    if subject and subject not in run.study.levels("subject"):
        raise InputError(f"The study has no subject “{subject}”. Choose another.", fix={"test.subject": ""})
    if not run.trials(mvc=False):
        raise LackingError("The study holds only MVC trials. Add the trials that you want to compare.")
    seen: dict[object, str] = {}
    for trial in run.trials(mvc=False):
        span = trial.segment and (trial.segment.start_s, trial.segment.end_s)
        if (twin := seen.setdefault((trial.content_id, span), trial.name)) != trial.name:
            run.warn(
                f"“{twin}” and “{trial.name}” hold the same data, which counts twice. Remove one on the Data page."
            )
    return [signal for signal in run.signals(mvc=False) if subject in ("", signal.trial.subject)]


def factors_to_test(run: Run, signals: list[Signal]) -> list[str]:
    """The named factor, or all that vary. `condition` is skipped where it only combines the others."""
    if run.recipe.test.factor:
        return [known_factor(run, run.recipe.test.factor, "test.factor")]
    varying = [factor for factor in run.study.factors if len({signal.level(factor) for signal in signals} - {""}) > 1]
    if not varying:
        raise LackingError(
            "A test needs two conditions, and this study has one. Label the recordings on the Data page."
        )
    others = [factor for factor in varying if factor != "condition"]
    cells = {tuple(signal.level(factor) for factor in others) for signal in signals}
    with_condition = {(signal.trial.condition, *(signal.level(factor) for factor in others)) for signal in signals}
    conditions = {signal.trial.condition for signal in signals}
    return others if len(others) > 1 and len(cells) == len(with_condition) == len(conditions) else varying


def _levels(run: Run, observed: Sequence[Observed], factor: str) -> list[str]:
    present = in_order(run.study, factor, (each.signal.level(factor) for each in observed))
    settings = run.recipe.test
    if settings.first and settings.second and settings.factor:
        wanted = list(dict.fromkeys([settings.first, settings.second]))
        if absent := [level for level in wanted if level not in present]:
            raise InputError(
                f"No recording has the {factor} “{absent[0]}”. Choose among: {', '.join(present)}.",
                fix={"test.first": "", "test.second": ""},
            )
        present = wanted
    if len(present) < 2:
        raise LackingError(
            f"A test needs two levels of {factor}, and the data has {len(present)}. Check the labels on the Data page."
        )
    return present


def _codes(keys: Sequence[object]) -> Array:
    seen: dict[object, int] = {}
    return np.array([seen.setdefault(key, len(seen)) for key in keys])


def _informative(groups: Array, strata: Array) -> Array:
    """Observations whose stratum holds more than one level."""
    mixed = [stratum for stratum in np.unique(strata) if np.ptp(groups[strata == stratum])]
    return np.isin(strata, mixed)


def _by_subject(run: Run, observed: Sequence[Observed], factor: str, levels: list[str]) -> Design:
    # Each combination of the other factors weighs the same, or unequal repeats would pass their effect on.
    combinations: dict[tuple[str, ...], list[Array]] = {}
    for each in observed:
        key = (each.signal.trial.subject, *map(each.signal.level, (factor, *run.study.factors)))
        combinations.setdefault(key, []).append(mean_rows(each.values))
    cells: dict[str, dict[str, list[Array]]] = {}
    for (subject, level, *_), means in combinations.items():
        cells.setdefault(subject, {}).setdefault(level, []).append(mean_rows(np.array(means)))
    complete = [subject for subject, own in cells.items() if len(own) == len(levels)]
    single = [subject for subject, own in cells.items() if len(own) == 1]
    separate = {level for subject in single for level in cells[subject]} == set(levels)
    paired = bool(complete) and not (separate and len(single) > 2 * len(complete))
    kept = complete if paired else single
    if len(kept) < 2 or not (paired or separate) or factor == "subject":
        raise LackingError(
            f"Subjects cannot be the unit here: fewer than two have every level of {factor}. Use trials, activations "
            "or cycles.",
            fix={"test.unit": "trial"},
        )
    if left_out := [subject for subject in cells if subject not in kept]:
        why = f"lack a level of {factor}" if paired else "are in more than one group"
        run.warn(f"{len(left_out)} subject(s) {why} and are left out: {', '.join(left_out[:6])}.")
    rows = [(subject, level) for subject in kept for level in levels if level in cells[subject]]
    values = np.array([mean_rows(np.array(cells[subject][level])) for subject, level in rows])
    subjects = [subject for subject, _ in rows]
    strata = _codes(subjects) if paired else np.zeros(len(rows), int)
    sample = Sample(values, np.array([levels.index(level) for _, level in rows]), strata)
    return Design(factor, levels, "subject", sample, subjects, "paired" if paired else "independent groups")


def _by_repetition(run: Run, observed: Sequence[Observed], factor: str, levels: list[str], unit: str) -> Design:
    signals = [each.signal for each in observed for _ in each.values]
    groups = np.array([levels.index(signal.level(factor)) for signal in signals])
    strata = np.zeros(len(signals), int)
    within: list[str] = []
    candidates = ["recording"] if factor in WITHIN_RECORDING else ["subject", *run.study.factors]
    for other in candidates if run.recipe.test.shuffle == "within" else []:
        finer = _codes([(stratum, signal.level(other)) for stratum, signal in zip(strata, signals, strict=True)])
        usable, before = _informative(groups, finer), _informative(groups, strata).sum()
        # A subject who lacks a level is left out; another factor is held fixed only where that costs nothing.
        keeps = set(groups[usable]) == set(groups) if other in ("subject", "recording") else usable.sum() == before
        if keeps and finer.max() > strata.max():
            strata, within = finer, [*within, other]
    kept = _informative(groups, strata)
    if not kept.all():
        run.warn(
            f"{np.sum(~kept)} {unit}(s) have nothing to be compared with in their own {within[0]}, and are left out."
        )
    values = np.concatenate([each.values for each in observed])
    subjects = [signal.trial.subject for signal, keep in zip(signals, kept, strict=True) if keep]
    scheme = (
        f"shuffled within {' and '.join(within)}" if within else "pooled" if len(set(subjects)) > 1 else "one subject"
    )
    return Design(factor, levels, unit, Sample(values[kept], groups[kept], strata[kept]), subjects, scheme)


def automatic_unit(signals: Sequence[Signal], factor: str) -> str:
    """Subjects where there are enough, or where each has one level only; else trials."""
    levels: dict[str, set[str]] = {}
    for signal in signals:
        levels.setdefault(signal.trial.subject, set()).add(signal.level(factor))
    between = len(levels) > 1 and all(len(own) == 1 for own in levels.values())
    return "subject" if factor != "subject" and (len(levels) >= ENOUGH_SUBJECTS or between) else "trial"


def design_of(run: Run, observed: Sequence[Observed], factor: str, unit: str) -> Design:
    levels = _levels(run, observed, factor)
    if factor not in WITHIN_RECORDING and not all(each.signal.level(factor) for each in observed):
        run.warn(f"Recordings without a {factor} are left out. Label them on the Data page.")
    observed = [each for each in observed if each.signal.level(factor) in levels]
    if len({each.unit for each in observed}) > 1:
        raise InputError("These recordings are in different units. Set the units on the Data page.")
    if unit == "subject":
        return _by_subject(run, observed, factor, levels)
    return _by_repetition(run, observed, factor, levels, unit)
