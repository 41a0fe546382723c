"""How a term is tied to the study's other factors: what must be allowed for, and what cannot be told apart."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.methods.statistics import anova
from analysis.model import Array
from analysis.pipeline.compare.factors import WITHIN_RECORDING, design_factors
from analysis.pipeline.hypothesis import messages
from analysis.pipeline.hypothesis.balance import codes_of, label_of, labels_of
from analysis.pipeline.hypothesis.scope import channel_factor, levels_among, parts_of_condition, restates
from analysis.pipeline.hypothesis.terms import Term
from analysis.pipeline.run import Run, Signal

# Where two factors share more than half of their variance, most of what is seen could belong to either.
_NEARLY = 0.5 + 1e-9


def other_factors(run: Run, signals: Sequence[Signal], term: Term) -> list[str]:
    """Those that vary beside the term, and are more than another way to say it."""
    parts = parts_of_condition(run, signals)
    same = [*term.factors, *term.ignored]
    if parts:
        same += parts if "condition" in term.factors else ["condition"]
    added = [channel_factor(run)] if channel_factor(run) and not set(term.factors) & set(WITHIN_RECORDING) else []
    return [
        factor
        for factor in (*design_factors(run), *added)
        if factor not in same
        and len({signal.level(factor) for signal in signals}) > 1
        and not any(restates(signals, factor, own) for own in term.factors)
    ]


def is_shared(signals: Sequence[Signal], factor: str, holder: str) -> bool:
    """Whether each level has two holders or more, as sex has, but not age or the number of a trial."""
    pairs = {labels_of(signal, [factor, holder]) for signal in signals}
    return min(Counter(level for level, _ in pairs).values()) > 1


def _overlap(signals: Sequence[Signal], term: Term, other: str, holder: str) -> anova.Overlap | None:
    """Each subject, or each trial, counts once in each combination."""
    distinct = {labels_of(signal, [holder, other, *term.factors]): signal for signal in signals if signal.level(other)}
    rows = list(distinct.values())
    if len(levels_among(rows, other)) < 2:
        return None
    groups = np.array([term.cells.index(term.cell_of(signal)) for signal in rows])
    return anova.overlap(groups, term.contrast, anova.indicators(codes_of(rows, [other])))


def _is_confounded(overlap: anova.Overlap) -> bool:
    """A factor whose levels merely divide those of another, as exercises do kinds of exercise, is not."""
    fewer, more = sorted((overlap.own_df, overlap.other_df))
    if fewer < more and overlap.lost_df == fewer:
        return False
    return overlap.shares.sum() > _NEARLY * more or (fewer == more and overlap.lost_df > 0)


def _questions(term: Term) -> list[Term]:
    """An interaction cannot be told apart from another factor if one of its own factors cannot."""
    if term.references:
        return [Term(term.factors[:1], ((*term.levels[0], *term.references),))]
    singles = [term.part([factor]) for factor in term.factors if factor not in ("subject", *WITHIN_RECORDING)]
    return [*singles, term] if term.is_interaction else singles


def confounders(run: Run, signals: Sequence[Signal], term: Term, holder: str) -> tuple[str, ...]:
    """The factors from which the term cannot be told, wholly or nearly. Lesser ties are warned of."""
    found: list[str] = []
    for other in other_factors(run, signals, term):
        for question in _questions(term):
            if not (overlap := _overlap(signals, question, other, holder)):
                continue
            names = sorted([messages.spoken(question.name), messages.spoken(other)])
            if _is_confounded(overlap):
                run.warn(messages.CONFOUNDED(factors=messages.listed(names)))
                found.append(other)
                break
            if overlap.lost_df and all(is_shared(signals, each, holder) for each in (other, *question.factors)):
                run.warn(messages.PARTLY_CONFOUNDED(first=names[0], second=names[1]))
                break
    return tuple(found)


@dataclass(frozen=True)
class Covariates:
    factors: tuple[str, ...]
    columns: Array  # rows × columns


def _columns(rows: Sequence[Signal], term: Term, other: str) -> Array:
    """For an interaction a × b, the other factor may also have its own with a, and with b."""
    parts = [[factor for factor in term.factors if factor != dropped] for dropped in term.factors]
    return np.hstack([anova.indicators(codes_of(rows, [other, *part])) for part in parts])


def covariates(rows: Sequence[Signal], term: Term, others: Sequence[str], strata: Array) -> Covariates | None:
    """Those of the other factors that are unevenly spread over the term's cells, and that can be allowed for.

    `rows` holds a signal for each value that is tested.
    """
    groups = np.array([term.cells.index(term.cell_of(signal)) for signal in rows])
    base, factors, columns = anova.indicators(strata), [], np.empty((len(rows), 0))
    for other in others:
        if not all(label_of(signal, other) for signal in rows):
            continue
        own = _columns(rows, term, other)
        together = anova.overlap(groups, term.contrast, np.hstack([columns, own]), base)
        spare_df = len(rows) - np.linalg.matrix_rank(np.hstack([base, anova.indicators(groups), columns, own]))
        if not anova.overlap(groups, term.contrast, own, base).is_balanced and not together.lost_df and spare_df > 0:
            factors.append(other)
            columns = np.hstack([columns, own])
    return Covariates(tuple(factors), columns) if factors else None
