"""The values behind a result, cell by cell, with their means as the Summary tab gives them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.model import Array
from analysis.pipeline.compare import weighting
from analysis.pipeline.compare.factors import in_order
from analysis.pipeline.compare.measures import Observed
from analysis.pipeline.compare.origins import Origin, origins_of
from analysis.pipeline.compare.weighting import Levels
from analysis.pipeline.hypothesis.balance import FILE, TRIAL, labels_of
from analysis.pipeline.hypothesis.comparison import Comparison
from analysis.pipeline.hypothesis.design import POOLED
from analysis.pipeline.hypothesis.terms import Term
from analysis.pipeline.run import Run, Signal

_MOST_CELLS = 24  # of a figure that shows more factors than it must


@dataclass(frozen=True)
class Dot:
    value: float
    signal: Signal
    partner: object = None  # equal among dots that are paired
    tested: bool = True
    origins: Sequence[Origin] = ()


@dataclass(frozen=True)
class Cell:
    dots: list[Dot]
    averages: Array | None = None  # of subjects or combinations, where those count equally though their repeats differ
    adjusted: float = np.nan  # the mean that the test compared, where that is another

    @property
    def values(self) -> Array:
        return np.array([dot.value for dot in self.dots])

    @property
    def origins(self) -> list[Origin]:
        return [origin for dot in self.dots for origin in dot.origins]

    @property
    def mean(self) -> float:
        return float((self.values if self.averages is None else self.averages).mean())


@dataclass(frozen=True)
class Plot:
    """The cells of `term`, which may have more factors than that of the result."""

    result: Comparison
    term: Term
    cells: dict[Levels, Cell]

    @property
    def has_averages(self) -> bool:
        return any(cell.averages is not None for cell in self.cells.values())


def _members(observed: Sequence[Observed], term: Term) -> dict[Levels, list[Observed]]:
    members: dict[Levels, list[Observed]] = {cell: [] for cell in term.cells}
    for each in observed:
        members.get(term.cell_of(each.signal), []).append(each)
    return {cell: own for cell, own in members.items() if own}


def _subject_dots(run: Run, result: Comparison, observed: Sequence[Observed]) -> list[Dot]:
    tested, signals = set(result.design.subjects), {each.signal.trial.subject: each.signal for each in observed}
    means = weighting.subject_means(run, observed)
    order = in_order(run.study, "subject", means)
    origins: dict[str, list[Origin]] = {}
    for each in observed:
        origins.setdefault(each.signal.trial.subject, []).extend(origins_of([each], result.measure))
    return [Dot(float(means[who]), signals[who], who, who in tested, origins[who]) for who in order]


def _dots_of(observed: Observed, measure: str) -> list[Dot]:
    both = zip(observed.values, origins_of([observed], measure), strict=False)
    return [Dot(float(value), observed.signal, tested=False, origins=[origin]) for value, origin in both]


def _repeat_dots(result: Comparison, term: Term) -> dict[Levels, list[Dot]]:
    """The values that were tested, and those that were left out."""
    design, dots = result.design, list[Dot]()
    identity = [FILE if design.joins_segments else TRIAL, "channel", *design.term.factors]
    used: dict[Levels, list[Origin]] = {}
    alone: dict[tuple[Signal, float], list[Sequence[Origin]]] = {}  # several sweeps may have one latency
    for each in design.used:
        used.setdefault(labels_of(each.signal, identity), []).extend(origins_of([each], result.measure))
        for dot in _dots_of(each, result.measure):
            alone.setdefault((dot.signal, dot.value), []).append(dot.origins)
    for value, signal, stratum in zip(design.sample.values, design.rows, design.sample.strata, strict=True):
        own = alone.get((signal, float(value)))  # or else it is a mean
        origins = own.pop(0) if own else used.get(labels_of(signal, identity), [])
        dots.append(Dot(float(value), signal, int(stratum) if design.is_paired else None, origins=origins))
    for each in result.observed:
        if labels_of(each.signal, identity) not in used:
            dots += _dots_of(each, result.measure)
    return {cell: [dot for dot in dots if term.cell_of(dot.signal) == cell] for cell in term.cells}


def _averages(run: Run, observed: Sequence[Observed]) -> Array:
    """Of the subjects; for one subject, of the combinations of factors; and for one of those, of the recordings."""
    for factors in (["subject"], [*run.study.factors, "channel"]):
        if len(cells := weighting.weighted_cells(run, observed, factors)) > 1:
            return np.array([cell.mean for cell in cells.values()])
    return np.array([each.values.mean() for each in observed])


def _differ(first: float, second: float, scale: float) -> bool:
    return abs(first - second) > 1e-9 * scale


def plot_of(run: Run, result: Comparison, term: Term | None = None) -> Plot:
    design, term = result.design, term or result.design.term
    members, scale = _members(result.observed, term), float(np.abs(design.sample.values).max())
    if design.unit == "subject":
        cells = {cell: Cell(_subject_dots(run, result, own)) for cell, own in members.items()}
    else:
        cells = {cell: Cell(dots) for cell, dots in _repeat_dots(result, term).items() if dots}
    if design.unit != "subject" and design.scheme != POOLED and not design.joins_segments:
        averaged = {cell: replace(own, averages=_averages(run, members[cell])) for cell, own in cells.items()}
        if any(_differ(averaged[cell].mean, own.mean, scale) for cell, own in cells.items()):
            cells = averaged
    if term != design.term:  # what one factor's test leaves out, the other's uses
        return Plot(result, term, {cell: _all_tested(own) for cell, own in cells.items()})
    for cell, mean in zip(term.cells, design.means, strict=True):
        if _differ(mean, cells[cell].mean, scale):
            cells[cell] = replace(cells[cell], adjusted=float(mean))
    return Plot(result, term, cells)


def _all_tested(cell: Cell) -> Cell:
    return replace(cell, dots=[replace(dot, tested=True) for dot in cell.dots])


def _with_narrowing_factor(run: Run, result: Comparison) -> Term:
    """Where fast and slow were compared under one load alone, the loads are drawn apart, or the means would mislead."""
    design, term = result.design, result.design.term
    for other in design.beside if len(term.factors) == 1 else ():
        levels = in_order(run.study, other, (each.signal.level(other) for each in result.observed))
        wider = Term((*term.factors, other), (*term.levels, tuple(levels)))
        is_labelled = all(each.signal.level(other) for each in result.observed)
        if is_labelled and len(_members(result.observed, wider)) < len(wider.cells) <= _MOST_CELLS:
            return wider
    return term


def main_plot(run: Run, results: Sequence[Comparison], most_factors: int = 3) -> Plot:
    """For the leading result. A single factor is drawn in its combinations with those that cross it."""
    lead = results[0]
    crossed = [
        result
        for result in results
        if result.design.is_interaction
        and lead.design.factor in result.design.term.factors
        and len(result.design.term.factors) <= most_factors
        and len(result.design.term.cells) <= _MOST_CELLS
    ]
    if crossed and not lead.design.term.references:
        return plot_of(run, max(crossed, key=lambda result: len(result.design.term.factors)))
    return plot_of(run, lead, _with_narrowing_factor(run, lead))
