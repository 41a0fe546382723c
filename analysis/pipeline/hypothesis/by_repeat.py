"""Designs whose unit is a repeat within a person: a trial, a segment, a sweep, an activation or a cycle."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.methods.statistics import anova
from analysis.methods.statistics.permutation import Sample
from analysis.model import Array
from analysis.pipeline.chart.efforts import effort_numbers
from analysis.pipeline.compare import weighting
from analysis.pipeline.compare.factors import WITHIN_RECORDING
from analysis.pipeline.compare.measures import Observed, repeat_noun
from analysis.pipeline.hypothesis import balance, confounding, messages
from analysis.pipeline.hypothesis.balance import FILE, TRIAL, cells_by, codes_of, is_constant, labels_of
from analysis.pipeline.hypothesis.design import BLOCKED, ONE_SUBJECT, POOLED, Design, plain_weights, with_covariates
from analysis.pipeline.hypothesis.terms import Term, linked_sets
from analysis.pipeline.run import Run, Signal

_ENOUGH_RECORDINGS = 3  # of each level, to be units of their own
_TOUCHING_S = 0.1  # a shorter gap between two segments is a slip of the hand


def _grouped(observed: Sequence[Observed], factors: Sequence[str]) -> dict[weighting.Levels, list[Observed]]:
    groups: dict[weighting.Levels, list[Observed]] = {}
    for each in observed:
        groups.setdefault(labels_of(each.signal, factors), []).append(each)
    return groups


def _averaged(run: Run, parts: Sequence[Observed]) -> Observed:
    return replace(parts[0], values=np.array(list(weighting.subject_means(run, parts).values())))


def _whole_recordings(run: Run, observed: Sequence[Observed], term: Term) -> list[Observed]:
    """Segments or sweeps averaged by recording, where every level has recordings enough to be compared instead.

    Windows of time are averaged in any case: they are parts of one effort, not repeats of it. Otherwise there are none.
    """
    parts = _grouped(observed, [FILE, "channel", *term.factors])
    recordings: dict[tuple[str, ...], set[str]] = {}
    for (recording, *_), (first, *_) in parts.items():
        recordings.setdefault((first.signal.trial.subject, *term.cell_of(first.signal)), set()).add(recording)
    if len(parts) == len(observed):
        return []
    if min(map(len, recordings.values())) < _ENOUGH_RECORDINGS:
        if run.recipe.segments.from_ != "windows":
            return []
        run.inform(messages.PARTS_AVERAGED())
    return [_averaged(run, own) for own in parts.values()]


def _continues(run: Run, earlier: Signal, later: Signal) -> bool:
    """Whether one segment ends where the other begins, with no rest between them."""
    first, second = earlier.trial.segment, later.trial.segment
    touches = first and second and second.start_s - first.end_s < _TOUCHING_S
    return bool(touches) and len(set(effort_numbers(run, [earlier, later]))) == 1


def _whole_efforts(run: Run, observed: Sequence[Observed], term: Term) -> list[Observed]:
    """Segments averaged where they are parts of one hold. If none are, there are none."""
    efforts: list[list[Observed]] = []
    for own in _grouped(observed, [FILE, "channel", *term.factors]).values():
        own.sort(key=lambda each: each.signal.first)
        for at, each in enumerate(own):
            if at and _continues(run, own[at - 1].signal, each.signal):
                efforts[-1].append(each)
            else:
                efforts.append([each])
    if len(efforts) == len(observed):
        return []
    run.inform(messages.PARTS_AVERAGED())
    return [_averaged(run, own) for own in efforts]


def _blocks(run: Run, observed: Sequence[Observed], term: Term, noun: str) -> tuple[list[Observed], list[str]]:
    """What is compared within the same subject, or for sides and muscles the same recording, and by what."""
    within_file = noun == "recording" or term.factors[0] in WITHIN_RECORDING
    for block in (FILE, "subject") if within_file else ("subject",):
        cells = cells_by(observed, term, [block])
        usable = {key: own for key, own in cells.items() if len(own) > 1}
        # The blocks must lead from every level to every other, and for an interaction one must hold them all.
        spans = list(usable.values()) if len(term.factors) > 1 else linked_sets(usable.values())
        if len(cells) > 1 and set(term.cells) in spans:
            kept = [each for each in observed if labels_of(each.signal, [block]) in usable]
            if lost := sum(len(each.values) for each in observed) - sum(len(each.values) for each in kept):
                run.warn(messages.NOTHING_TO_COMPARE_WITH(count=lost, noun=noun, block=block.lower()))
            return kept, [block]
    return list(observed), []


def _weights(run: Run, observed: Sequence[Observed], sample: Sample) -> Array:
    """As every page weighs them, with a stratum weighing the same in each level."""
    if not sample.counts.all():
        return anova.level_weights(sample)
    counts, shares = np.array([len(each.values) for each in observed]), np.empty(len(observed))
    groups = sample.groups[np.cumsum(counts) - 1]
    for level in range(sample.levels):
        rows = np.flatnonzero(groups == level)
        shares[rows] = weighting.shares(run, [observed[row] for row in rows.tolist()])
    weights = anova.indicators(sample.groups).T * np.repeat(shares / counts, counts)
    for rows in sample.members:
        totals = weights[:, rows].sum(axis=1, keepdims=True)
        weights[:, rows] *= totals.mean() / totals
    return weights


def _of_repeats(observed: Sequence[Observed], term: Term, unit: str, noun: str, blocks: Sequence[str]) -> Design:
    rows = [each.signal for each in observed for _ in each.values]
    groups = np.array([term.cells.index(term.cell_of(signal)) for signal in rows])
    sample = Sample(np.concatenate([each.values for each in observed]), groups, codes_of(rows, blocks))
    unblocked = POOLED if len({signal.trial.subject for signal in rows}) > 1 else ONE_SUBJECT
    scheme = BLOCKED if blocks else unblocked
    return Design(term, unit, noun, sample, rows, scheme, plain_weights(groups), list(observed), blocks=tuple(blocks))


def by_repeat(run: Run, observed: Sequence[Observed], term: Term, unit: str) -> Design:
    settings, signals = run.recipe.test, [each.signal for each in observed]
    noun = repeat_noun(observed, settings.measure, unit) if unit == "trial" else unit
    if settings.shuffle == "pooled":
        return _of_repeats(observed, term, unit, noun, ())
    others = confounding.other_factors(run, signals, term)
    if settings.unit == "auto" and noun != unit and (wholes := _whole_recordings(run, observed, term)):
        others = [other for other in others if is_constant(signals, other, [FILE])]
        observed, noun = wholes, "recording"
    elif settings.unit == "auto" and noun == "segment" and (efforts := _whole_efforts(run, observed, term)):
        others = [other for other in others if is_constant(signals, other, [FILE, *term.factors])]
        observed, noun = efforts, "effort"
    observed, within = _blocks(run, observed, term, noun)
    observed, held = balance.shared_combinations(run, observed, term, within, others)
    design = _of_repeats(observed, term, unit, noun, [*within, *held])
    design = replace(design, weights=_weights(run, observed, design.sample))
    if not design.sample.counts.all():
        design = replace(design, adjusted_for=tuple(block.lower() for block in design.blocks))
    if not settings.interactions:
        return design
    rest = [other for other in others if other not in held and confounding.is_shared(design.rows, other, TRIAL)]
    covariates = confounding.covariates(design.rows, term, rest, design.sample.strata)
    return with_covariates(replace(design, beside=tuple(held)), covariates)
