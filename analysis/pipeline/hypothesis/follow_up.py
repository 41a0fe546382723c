"""Where a difference lies: each pair of levels, and one factor at each level of another."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.pipeline.compare.factors import WITHIN_RECORDING, is_between
from analysis.pipeline.compare.measures import Observed
from analysis.pipeline.compare.weighting import Levels
from analysis.pipeline.hypothesis import significance
from analysis.pipeline.hypothesis.choice import Choice, choose
from analysis.pipeline.hypothesis.comparison import Comparison
from analysis.pipeline.hypothesis.design import design_of
from analysis.pipeline.hypothesis.terms import Term, varying_factors
from analysis.pipeline.run import Run
from analysis.study.numeric_levels import numbers_in


@dataclass(frozen=True)
class Pair:
    """Two cells of a comparison, and the test of the second minus the first."""

    cells: tuple[Levels, Levels]
    result: Comparison
    within: str = ""  # the other factor's level, in an interaction


def along(result: Comparison) -> int:
    """Which factor of an interaction is compared at each level of the other: a repeated one, a number, the longer."""
    term = result.design.term
    return max(
        range(len(term.factors)),
        key=lambda at: (
            not is_between((each.signal for each in result.observed), term.factors[at]),
            bool(numbers_in(term.levels[at])),
            len(term.levels[at]),
        ),
    )


def _pair(run: Run, whole: Comparison, observed: Sequence[Observed], term: Term) -> Comparison:
    design = design_of(run, observed, term, whole.design.unit)
    if whole.design.shares_error:
        first, second = np.eye(len(whole.design.levels))[[whole.design.term.cells.index(cell) for cell in term.cells]]
        design = replace(design, borrowed=whole.design.contrast_model((second - first)[None]))
    method = "t" if whole.settings.method == "auto" and design.model.df > 0 else choose(run, design).method
    return Comparison(whole.channel, list(observed), design, Choice(method), whole.settings)


def pairs_of(run: Run, result: Comparison) -> list[Pair]:
    """Every pair of levels, among the values that the whole comparison used, with p adjusted across the pairs."""
    term, settings, quiet = result.design.term, result.settings, run.varied(quiet=True)
    if len(term.cells) == 2:
        return [Pair((term.cells[0], term.cells[1]), replace(result, p_adjusted=result.p))]
    at, pairs = along(result), []
    for within in term.levels[1 - at] if result.design.is_interaction else [""]:
        cells = {cell[at]: cell for cell in term.cells if not within or cell[1 - at] == within}
        own = [each for each in result.design.used if term.cell_of(each.signal) in cells.values()]
        for first, second in combinations(cells, 2):
            with suppress(InputError):  # a group of one has no test
                found = _pair(quiet, result, own, Term((term.factors[at],), ((first, second),)))
                pairs.append(Pair((cells[first], cells[second]), found, within))
    if pairs:
        how = significance.CORRECTIONS.get(settings.correction)
        where = f" at each level of {term.factors[1 - at]}" if result.design.is_interaction else ""
        run.describe(
            f"Pairs of levels of {term.factors[at]} were compared{where} ({pairs[0].result.test}), "
            f"{f'adjusted within each muscle by {how}' if how else 'without adjustment'}."
        )
    results = significance.adjusted([pair.result for pair in pairs], settings.correction)
    return [replace(pair, result=own) for pair, own in zip(pairs, results, strict=True)]


def pairwise_rows(run: Run) -> list[dict[str, Any]]:
    return [
        {**pair.result.row(), "factor": result.design.factor, "within": pair.within}
        for result in significance.comparisons(run)
        for pair in pairs_of(run, result)
    ]


def hidden_interactions(run: Run, result: Comparison) -> list[str]:
    """The other factors on which the effect of this one depends, where only this one was asked for."""
    design, signals, quiet = result.design, [each.signal for each in result.observed], run.varied(quiet=True)
    if design.factor in ("subject", *WITHIN_RECORDING):
        return []
    others = [factor for factor in varying_factors(run, signals) if factor != design.factor]
    return [
        other
        for other in others
        for *_, both in significance.interaction_designs(
            quiet, result.channel, result.design.used, dict.fromkeys((design.factor, other), design.unit)
        )
        if both.model.p < result.settings.alpha
    ]
