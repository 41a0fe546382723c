"""The one way in which measures are averaged, so that every page gives the same mean."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.methods.stretches import mean_rows
from analysis.model import Array
from analysis.pipeline.compare.factors import design_factors
from analysis.pipeline.compare.measures import Observed
from analysis.pipeline.run import Run

Levels = tuple[str, ...]


@dataclass(frozen=True)
class Cell:
    """One combination of levels. Its `values` are subjects' means or, for one person, the repeats."""

    observed: list[Observed]
    mean: float
    values: Array
    names: list[str]  # of each value: its subject or its recording
    of_subjects: bool

    @property
    def sd(self) -> float:
        return float(self.values.std(ddof=1)) if len(self.values) > 1 else np.nan


def _combinations(run: Run, observed: Sequence[Observed]) -> list[Levels]:
    factors = (*design_factors(run), "channel")
    return [tuple(map(each.signal.level, factors)) for each in observed]


def shares(run: Run, observed: Sequence[Observed]) -> Array:
    """How much each one weighs in the mean of the `subject_means`. They add to 1."""
    keys = list(zip((each.signal.trial.subject for each in observed), _combinations(run, observed), strict=True))
    repeats = Counter(keys)
    combinations = Counter(subject for subject, _ in repeats)
    return 1 / np.array([repeats[key] * combinations[key[0]] * len(combinations) for key in keys])


def subject_means(run: Run, observed: Sequence[Observed]) -> dict[str, Array]:
    """Each subject's mean: repeats are averaged first, and then the combinations of the study's factors, equally.

    Otherwise a factor with unequal repeats would pass its effect on to another. Values may be numbers or curves.
    """
    repeats: dict[str, dict[Levels, list[Array]]] = {}
    for each, combination in zip(observed, _combinations(run, observed), strict=True):
        repeats.setdefault(each.signal.trial.subject, {}).setdefault(combination, []).append(mean_rows(each.values))
    return {
        subject: mean_rows(np.array([mean_rows(np.array(own)) for own in combinations.values()]))
        for subject, combinations in repeats.items()
    }


def weighted_cells(run: Run, observed: Sequence[Observed], factors: Sequence[str]) -> dict[Levels, Cell]:
    """The mean for each combination of levels of `factors`, with every subject counting once."""
    members: dict[Levels, list[Observed]] = {}
    for each in observed:
        members.setdefault(tuple(map(each.signal.level, factors)), []).append(each)
    means = {levels: subject_means(run, own) for levels, own in members.items()}
    several = any(len(own) > 1 for own in means.values())
    cells = {}
    for levels, own in members.items():
        people = np.array(list(means[levels].values()))
        values = people if several else np.array([each.values.mean() for each in own])
        names = list(means[levels]) if several else [each.signal.trial.name for each in own]
        cells[levels] = Cell(own, float(people.mean()), values, names, several)
    return cells
