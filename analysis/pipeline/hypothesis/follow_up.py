"""Where a difference lies: each pair of levels, one factor at each level of the others, and a reference group."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.pipeline.compare.factors import WITHIN_RECORDING, in_order, is_between
from analysis.pipeline.compare.weighting import Levels
from analysis.pipeline.hypothesis import significance
from analysis.pipeline.hypothesis.choice import Choice, choose
from analysis.pipeline.hypothesis.comparison import Comparison, Family
from analysis.pipeline.hypothesis.messages import listed, spoken
from analysis.pipeline.hypothesis.planning import design_of
from analysis.pipeline.hypothesis.terms import Term
from analysis.pipeline.run import Run
from analysis.study.numeric_levels import numbers_in


@dataclass(frozen=True)
class Pair:
    """Two cells of a comparison, and the test of the second minus the first."""

    cells: tuple[Levels, Levels]
    result: Comparison
    within: str = ""  # the levels of the other factors


def along(result: Comparison) -> int:
    """Which factor of an interaction is compared at each level of the others: a repeated one, a number, the longer."""
    term, signals = result.design.term, [each.signal for each in result.observed]

    def fitness(at: int) -> tuple[bool, bool, bool, int]:
        factor, levels = term.factors[at], term.levels[at]
        return factor not in WITHIN_RECORDING, not is_between(signals, factor), bool(numbers_in(levels)), len(levels)

    return max(range(len(term.factors)), key=fitness)


def _pairs_of_cells(run: Run, result: Comparison, at: int) -> Iterator[tuple[Levels, Levels]]:
    """They differ in the factor `at`, and come in the order of its levels."""
    term = result.design.term
    if term.references:
        order = in_order(run.study, term.factors[0], (*term.levels[0], *term.references))
        for reference, cell in product(term.references, product(*term.levels)):
            is_first = order.index(reference) < order.index(cell[0])
            yield ((reference, ""), cell) if is_first else (cell, (reference, ""))
        return
    for rest in product(*term.levels[:at], *term.levels[at + 1 :]):
        for first, second in combinations(term.levels[at], 2):
            yield (*rest[:at], first, *rest[at:]), (*rest[:at], second, *rest[at:])


def _pair(run: Run, whole: Comparison, cells: tuple[Levels, Levels], at: int) -> Pair:
    term = whole.design.term
    observed = [each for each in whole.design.used if term.cell_of(each.signal) in cells]
    ignored = tuple(factor for factor in term.factors if factor != term.factors[at])
    own = Term((term.factors[at],), (tuple(cell[at] for cell in cells),), ignored=ignored)
    design = replace(design_of(run, observed, own, whole.design.unit), confounders=whole.design.confounders)
    if whole.design.shares_error:
        first, second = np.eye(len(term.cells))[[term.cells.index(cell) for cell in cells]]
        design = replace(design, borrowed=whole.design.contrast_model((second - first)[None]))
    method = "t" if whole.settings.method == "auto" and design.model.df > 0 else choose(run, design).method
    within = [level for place, level in enumerate(max(cells, key=all)) if place != at]
    return Pair(cells, Comparison(whole.channel, observed, design, Choice(method), whole.settings), ", ".join(within))


def pairs_of(run: Run, result: Comparison) -> list[Pair]:
    """Every pair of levels, among the values that the whole comparison used, with a p that allows for all pairs."""
    term, correction, quiet = result.design.term, result.settings.correction, run.varied(quiet=True)
    if len(term.cells) == 2:
        return [Pair((term.cells[0], term.cells[1]), replace(result, family=Family(np.zeros(1), 0, "none")))]
    at, pairs = 0 if term.references else along(result), []
    for cells in _pairs_of_cells(run, result, at):
        with suppress(InputError):  # a group of one has no test
            pairs.append(_pair(quiet, result, cells, at))
    if pairs and not result.design.confounders:
        others = [spoken(factor) for factor in term.factors if factor != term.factors[at]]
        where = f" at each level of {listed(others)}" if others else ""
        how = significance.CORRECTIONS.get(correction)
        run.describe(
            f"Pairs of levels of {spoken(term.factors[at])} were compared{where} ({pairs[0].result.test}), "
            f"{f'adjusted within each muscle by {how}' if how else 'without adjustment'}."
        )
    results = significance.as_family([pair.result for pair in pairs], correction)
    return [replace(pair, result=own) for pair, own in zip(pairs, results, strict=True)]


def pairwise_rows(run: Run) -> list[dict[str, Any]]:
    return [
        {**pair.result.row(), "factor": result.design.factor, "within": pair.within}
        for result in significance.comparisons(run)
        for pair in pairs_of(run, result)
    ]
