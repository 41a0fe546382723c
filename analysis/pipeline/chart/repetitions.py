"""Whether the segments that share a name, and so are averaged, are repetitions of one thing."""

import numpy as np

from analysis.methods import segments as finders
from analysis.model import Array, Trial
from analysis.pipeline.chart import messages
from analysis.pipeline.chart.naming import own_factors
from analysis.pipeline.chart.segments import duration_of
from analysis.pipeline.compare.factors import COUNTING_FACTORS
from analysis.pipeline.envelope.conditioning import envelope
from analysis.pipeline.run import Run, Signal, stage
from analysis.study.segments import FACTOR, REPEAT

_PARTS = 3  # of a repetition, to tell shapes apart
_NEGLIGIBLE = 0.2  # of a muscle's highest level: differences below this are those of rest


@stage(envelope, on_disk=True)
def _levels(run: Run, signal: Signal) -> Array:
    return np.array([np.nan_to_num(part).mean() for part in np.array_split(envelope(run, signal), _PARTS)])


def _are_unlike(run: Run, repetitions: list[Trial]) -> bool:
    """By their lengths, and by each muscle's level early, midway and late."""
    lengths, muscles = np.array([[duration_of(run, each)] for each in repetitions]), []
    signals = [run.signals_of(each) for each in repetitions]
    for name, first in signals[0].items():
        if first.kind == "emg" and not first.dropped and min(own[name].length for own in signals) >= _PARTS:
            levels = np.array([_levels(run, own[name]) for own in signals])
            if levels.max() > 0:
                muscles.append(np.maximum(levels / levels.max(), _NEGLIGIBLE))
    return finders.are_unlike([lengths, np.hstack(muscles)] if muscles else [lengths])


def kept_apart(run: Run) -> list[str]:
    """The factors over which repetitions must not be averaged: their names and own factors, and the conditions."""
    trials = run.trials(mvc=False)
    factors: list[str] = []

    def count(chosen: list[str]) -> int:
        return len({tuple(map(trial.level, chosen)) for trial in trials})

    for factor in dict.fromkeys((FACTOR, "condition", *own_factors(trials))):
        if factor not in COUNTING_FACTORS and count([*factors, factor]) > count(factors):
            factors.append(factor)
    return factors


def warn_of_unlike_repetitions(run: Run) -> None:
    """Within one recording, where the electrodes are the same."""
    groups: dict[tuple[object, ...], list[Trial]] = {}
    for trial in run.trials(mvc=False):
        if trial.whole and trial.segment:
            levels = [level for factor, level in trial.labels.items() if factor != REPEAT]
            groups.setdefault((trial.whole.name, trial.segment.label, *levels), []).append(trial)
    quiet = run.varied(quiet=True)
    several = [key for key, own in groups.items() if len(own) > 1]
    if not several:
        return
    judged = quiet.each(several, lambda key: _are_unlike(quiet, groups[key]))
    if first := next((key for key, unlike in judged if unlike), None):
        run.warn(messages.UNLIKE_REPETITIONS(recording=first[0], label=first[1]))
