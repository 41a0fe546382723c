"""Designs whose unit is the subject: paired, separate groups, both at once, or paired in part.

Where sides or muscles are a factor among one person's trials, each trial takes the place of a subject. `holder` says
which of the two holds the values.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.errors import LackingError
from analysis.methods.statistics import anova
from analysis.methods.statistics.permutation import Sample
from analysis.pipeline.compare import weighting
from analysis.pipeline.compare.measures import Observed
from analysis.pipeline.hypothesis import balance, confounding, messages
from analysis.pipeline.hypothesis.balance import codes_of, is_constant, label_of, labels_of
from analysis.pipeline.hypothesis.design import (
    MIXED,
    PAIRED,
    PARTLY_PAIRED,
    SEPARATE,
    Design,
    Groups,
    plain_weights,
    with_covariates,
)
from analysis.pipeline.hypothesis.terms import Term
from analysis.pipeline.run import Run, Signal


def _signals(observed: Sequence[Observed]) -> list[Signal]:
    return [each.signal for each in observed]


def _between(observed: Sequence[Observed], factors: Sequence[str], holder: str) -> list[str]:
    return [factor for factor in factors if is_constant(_signals(observed), factor, [holder])]


def _groupings(observed: Sequence[Observed], factors: Sequence[str], holder: str) -> list[str]:
    """Those that sort the subjects into groups of two or more, as sex does and age does not."""
    found: list[str] = []
    for factor in _between(observed, factors, holder):
        people = {labels_of(each.signal, [holder, *found, factor]) for each in observed}
        sizes = Counter(labels[1:] for labels in people)
        is_finer = len(sizes) > len({labels[:-1] for labels in sizes})
        if is_finer and min(sizes.values()) > 1:
            found.append(factor)
    return found


def _adjustable(observed: Sequence[Observed], term: Term, factors: Sequence[str], holder: str) -> list[str]:
    """Those that have one level for each value that is tested."""
    signals = _signals(observed)
    return [
        factor
        for factor in factors
        if is_constant(signals, factor, [holder, *term.factors]) and confounding.is_shared(signals, factor, holder)
    ]


def _of_means(run: Run, observed: Sequence[Observed], term: Term, holder: str, scheme: str) -> Design:
    """Each subject's mean in each cell, with the subjects as strata and nothing else allowed for."""
    order = {subject: at for at, subject in enumerate(run.study.levels("subject"))}
    members: dict[str, dict[int, list[Observed]]] = {}
    for each in sorted(observed, key=lambda each: order[each.signal.trial.subject]):
        cell = term.cells.index(term.cell_of(each.signal))
        members.setdefault(label_of(each.signal, holder), {}).setdefault(cell, []).append(each)
    parts = [(cell, own[cell]) for own in members.values() for cell in sorted(own)]
    groups, rows = np.array([cell for cell, _ in parts]), [own[0].signal for _, own in parts]
    if len(set(groups)) < len(term.cells):
        raise LackingError(messages.EMPTY_COMBINATION(term=messages.spoken(term.name)))
    values = np.array([weighting.subject_means(run, own)[own[0].signal.trial.subject] for _, own in parts])
    unit = holder.lower()
    noun = "segment" if holder != "subject" and rows[0].trial.whole else unit
    sample = Sample(values, groups, codes_of(rows, [holder]))
    return Design(term, unit, noun, sample, rows, scheme, plain_weights(groups), list(observed))


def _one_for_each(design: Design) -> list[Signal]:
    return [design.rows[rows[0]] for rows in design.sample.members]


def _partly_paired(run: Run, observed: Sequence[Observed], term: Term, holder: str) -> Design:
    design = _of_means(run, observed, term, holder, PARTLY_PAIRED)
    first_cells = design.sample.groups[[rows[0] for rows in design.sample.members]]
    return replace(design, cohorts=np.unique(first_cells, return_inverse=True)[1])


def _separate(run: Run, observed: list[Observed], term: Term, holder: str, others: Sequence[str]) -> Design:
    together, between = run.recipe.test.interactions, _between(observed, others, holder)
    groupings, repeated = _groupings(observed, others, holder), [each for each in others if each not in between]
    observed, held = balance.shared_combinations(run, observed, term, [], [*groupings, *repeated])
    observed = balance.without_dropouts(run, observed, term, holder, [each for each in held if each in repeated])
    blocks = [factor for factor in groupings if factor in held and together]
    design = _of_means(run, observed, term, holder, SEPARATE)
    sample = replace(design.sample, strata=codes_of(design.rows, blocks))
    design = replace(design, sample=sample, weights=anova.level_weights(sample), beside=tuple(held) if together else ())
    if together:
        adjustable = _adjustable(observed, term, between, holder)
        design = with_covariates(design, confounding.covariates(design.rows, term, adjustable, sample.strata))
    if np.allclose(design.weights, plain_weights(sample.groups)):
        return design
    return replace(design, adjusted_for=tuple(factor for factor in design.beside if factor in between))


def _adjusted(run: Run, design: Design, holder: str, others: Sequence[str]) -> Design:
    """For factors that change along with the levels, as the order does if most people had one level first."""
    adjustable = _adjustable(design.used, design.term, others, holder) if run.recipe.test.interactions else []
    return with_covariates(design, confounding.covariates(design.rows, design.term, adjustable, design.sample.strata))


def _paired(run: Run, observed: list[Observed], term: Term, holder: str, others: Sequence[str]) -> Design:
    observed, held = balance.shared_combinations(run, observed, term, [holder], others)
    design = _of_means(run, observed, term, holder, PAIRED)
    groupings = _groupings(observed, others, holder) if run.recipe.test.interactions else []
    beside = (*held, *groupings) if run.recipe.test.interactions else ()
    design = replace(design, cohorts=codes_of(_one_for_each(design), groupings), beside=beside)
    return _adjusted(run, design, holder, others)


def _mixed(run: Run, observed: list[Observed], term: Term, holder: str, others: Sequence[str]) -> Design:
    groups = term.part(_between(observed, term.factors, holder))
    repeated = term.part(set(term.factors) - set(groups.factors))
    observed, paired = balance.whole_subjects(run, observed, repeated, holder)
    if not paired:
        raise LackingError(messages.EMPTY_COMBINATION(term=messages.spoken(term.name)))
    observed, held = balance.shared_combinations(run, observed, repeated, [holder], others)
    design = _of_means(run, observed, term, holder, MIXED)
    people, between = _one_for_each(design), _between(observed, others, holder)
    cells = np.array([groups.cells.index(groups.cell_of(signal)) for signal in people])
    groupings = _groupings(observed, others, holder)
    cohorts = codes_of(people, [*groups.factors, *groupings])
    if 2 * (len(people) - len(set(cohorts))) < len(people) - len(groups.cells):  # too few would be left for the error
        cohorts, groupings = cells, []
    uneven = confounding.covariates(people, groups, _adjustable(observed, term, between, holder), np.zeros(len(people)))
    columns = uneven.columns if uneven else np.ones((len(people), 1))
    hypothesis = anova.adjusted_hypothesis(cells, groups.contrast, columns)
    beside = tuple(dict.fromkeys([*held, *groupings, *(uneven.factors if uneven else ())]))
    design = replace(design, cohorts=cohorts, groups=Groups(groups.factors, hypothesis), beside=beside)
    design = _adjusted(run, design, holder, others)
    only_between = design.covariates and set(design.covariates.factors) <= set(between)
    return replace(design, covariates=None) if only_between else design  # the groups' hypothesis allows for those


def by_subject(run: Run, observed: Sequence[Observed], term: Term, holder: str) -> Design:
    if cohorts := balance.whole_cohorts(run, observed, term, holder):
        return _partly_paired(run, cohorts, term, holder)
    others = confounding.other_factors(run, _signals(observed), term)
    if holder != "subject" and "subject" not in term.factors:
        others = ["subject", *others]
    if 0 < len(_between(observed, term.factors, holder)) < len(term.factors):
        return _mixed(run, list(observed), term, holder, others)
    whole, paired = balance.whole_subjects(run, observed, term, holder)
    return (_paired if paired else _separate)(run, whole, term, holder, others)
