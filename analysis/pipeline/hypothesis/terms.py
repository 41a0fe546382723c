"""The questions that a study can be asked: a factor, an interaction, or how a reference group compares."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, permutations, product

import numpy as np

from analysis.errors import InputError, LackingError
from analysis.methods.statistics import anova
from analysis.model import Array
from analysis.pipeline.compare.factors import WITHIN_RECORDING, in_order, is_between
from analysis.pipeline.compare.weighting import Levels
from analysis.pipeline.hypothesis import messages
from analysis.pipeline.hypothesis.scope import named_levels, varying_factors
from analysis.pipeline.run import Run, Signal

_FEWEST_PAIRED = 3  # people, for a level that others lack to be worth leaving out
_NEARLY_CROSSED = 0.25  # where up to this share of the combinations is missing, an interaction was probably meant


@dataclass(frozen=True)
class Term:
    """One factor or, for their interaction, several; with the levels of each.

    With `references`, it is instead a grouping and a repeated factor. Each of their cells is then set against each of
    these further groups, which were measured once.
    """

    factors: tuple[str, ...]
    levels: tuple[Levels, ...]
    references: Levels = ()
    ignored: tuple[str, ...] = ()  # factors in which the levels are meant to differ

    @property
    def name(self) -> str:
        if not self.references:
            return " × ".join(self.factors)
        return self.factors[0] if len(self.levels[0]) == 1 else f"{self.factors[0]} against the reference"

    @property
    def is_interaction(self) -> bool:
        return len(self.factors) > 1 and not self.references

    @cached_property
    def cells(self) -> list[Levels]:
        return [*product(*self.levels), *((group, "") for group in self.references)]

    @cached_property
    def contrast(self) -> Array:
        """Rows of weights on the cells' means, which are all zero if the term does not matter."""
        if not self.references:
            return anova.contrasts(*map(len, self.levels))
        cells, count = np.eye(len(self.cells)), len(self.references)
        return np.array([cell - reference for reference in cells[-count:] for cell in cells[:-count]])

    def cell_of(self, signal: Signal) -> Levels:
        cell = tuple(map(signal.level, self.factors))
        return (cell[0], "") if cell[0] in self.references else cell

    def part(self, factors: Collection[str]) -> "Term":
        kept = [at for at, factor in enumerate(self.factors) if factor in factors]
        return Term(tuple(self.factors[at] for at in kept), tuple(self.levels[at] for at in kept))


@dataclass(frozen=True)
class Reference:
    """Groups that were measured once, beside others that went through the levels of a repeated factor."""

    factor: str
    groups: Levels
    repeated: str

    def holds(self, signal: Signal) -> bool:
        return signal.level(self.factor) in self.groups


def levels_by_subject(signals: Iterable[Signal], factor: str) -> dict[str, set[str]]:
    levels: dict[str, set[str]] = {}
    for signal in signals:
        if level := signal.level(factor):
            levels.setdefault(signal.trial.subject, set()).add(level)
    return levels


def linked_sets(sets: Iterable[Collection[object]]) -> list[frozenset[object]]:
    """Sets that share a member are joined."""
    joined: list[frozenset[object]] = []
    for own in map(frozenset, sets):
        joined = [*(each for each in joined if not each & own), own.union(*(each for each in joined if each & own))]
    return joined


def is_partly_paired(levels_of_each: Collection[Collection[object]]) -> bool:
    """Whether the people form groups, of two or more, that each went through levels of their own."""
    joined = linked_sets(levels_of_each)
    whole = [sum(set(own) == each for own in levels_of_each) for each in joined]
    return len(joined) > 1 and max(map(len, joined)) > 1 and min(whole) > 1


def _reference(run: Run, signals: Sequence[Signal], factor: str, repeated: str) -> Reference | None:
    sessions: dict[str, dict[str, set[str]]] = {}
    for signal in signals:
        if group := signal.level(factor):
            sessions.setdefault(group, {}).setdefault(signal.trial.subject, set()).add(signal.level(repeated))
    once = [group for group, people in sessions.items() if len(set().union(*people.values())) == 1 < len(people)]
    others = [list(people.values()) for group, people in sessions.items() if group not in once]
    every = set().union(*(own for people in others for own in people))
    if not once or len(every) < 2 or "" in every or any(people.count(every) < 2 for people in others):
        return None
    return Reference(factor, tuple(in_order(run.study, factor, once)), repeated)


def reference_among(run: Run, signals: Sequence[Signal]) -> Reference | None:
    if not run.recipe.test.interactions:
        return None
    for factor, repeated in permutations(varying_factors(run, signals), 2):
        if is_between(signals, factor) and (found := _reference(run, signals, factor, repeated)):
            return found
    return None


def rare_levels(run: Run, signals: Sequence[Signal], factor: str, named: Sequence[str]) -> list[str]:
    """Those that most subjects lack, where the others can be compared within three people or more."""
    levels = levels_by_subject(signals, factor)
    if run.recipe.test.rare_levels or len(named) > 1 or is_partly_paired(levels.values()):
        return []
    people = {
        level: {subject for subject, own in levels.items() if level in own}
        for level in in_order(run.study, factor, (signal.level(factor) for signal in signals))
    }
    usual = [own for own in people.values() if 2 * len(own) >= len(levels)]
    if len(usual) < 2 or len(set.intersection(*usual)) < _FEWEST_PAIRED:
        return []
    return [level for level, own in people.items() if own not in usual and level not in named]


def _bringing_in(run: Run, signals: Sequence[Signal], factor: str) -> Mapping[str, object]:
    """The setting that tests the rare levels too; none if subjects must be the unit, and too few have all."""
    levels = levels_by_subject(signals, factor).values()
    count = len(set().union(*levels))
    too_few = run.recipe.test.unit == "subject" and sum(len(own) == count for own in levels) < 2
    return {} if too_few else messages.RARE_LEVELS.fix


def _levels(run: Run, signals: Sequence[Signal], factor: str, named: Sequence[str]) -> Levels:
    """In the study's order. Two named levels are compared alone, and one goes first or last."""
    if len(named) > 1:
        return tuple(named)
    rare = rare_levels(run, signals, factor, named)
    present = in_order(run.study, factor, (signal.level(factor) for signal in signals))
    others = [level for level in present if level not in rare and level not in named]
    return (*named, *others) if run.recipe.test.first else (*others, *named)


def levels_named_of(run: Run, factor: str, named_factor: str) -> list[str]:
    return named_levels(run) if factor == named_factor else []


def term_of(run: Run, signals: Sequence[Signal], factor: str, named_factor: str) -> Term:
    present = in_order(run.study, factor, (signal.level(factor) for signal in signals))
    named = levels_named_of(run, factor, named_factor)
    if absent := [level for level in named if level not in present]:
        raise InputError(messages.NO_SUCH_LEVEL(factor=factor, level=absent[0], present=present))
    if rare := rare_levels(run, signals, factor, named):
        run.warn(messages.RARE_LEVELS(levels=messages.quoted(rare, "or"), fix=_bringing_in(run, signals, factor)))
    levels = _levels(run, signals, factor, named)
    if len(levels) < 2:
        raise LackingError(messages.ONE_LEVEL(factor=factor, count=len(levels)))
    if factor not in WITHIN_RECORDING and not all(signal.level(factor) for signal in signals):
        run.warn(messages.UNLABELLED(factor=factor))
    return Term((factor,), (levels,))


def reference_term(run: Run, signals: Sequence[Signal], reference: Reference, named_factor: str) -> Term:
    regular = [signal for signal in signals if not reference.holds(signal)]
    groups = in_order(run.study, reference.factor, (signal.level(reference.factor) for signal in regular))
    sessions = _levels(run, regular, reference.repeated, levels_named_of(run, reference.repeated, named_factor))
    return Term((reference.factor, reference.repeated), (tuple(groups), sessions), reference.groups)


def interactions(run: Run, signals: Sequence[Signal], factors: Sequence[str], named_factor: str) -> list[Term]:
    """Each two of the factors, and then each three, whose levels occur in every combination."""
    settings, terms = run.recipe.test, []
    if not settings.interactions:
        return []
    levels = {factor: _levels(run, signals, factor, levels_named_of(run, factor, named_factor)) for factor in factors}
    varying = [factor for factor in factors if len(levels[factor]) > 1]
    for size in range(2, settings.most_factors + 1):
        for own in combinations(varying, size):
            term = Term(own, tuple(levels[factor] for factor in own))
            present = {term.cell_of(signal) for signal in signals}
            missing = [cell for cell in term.cells if cell not in present]
            if not missing:
                terms.append(term)
            elif len(missing) <= _NEARLY_CROSSED * len(term.cells):
                run.inform(messages.MISSING_COMBINATION(cell=missing[0], term=messages.spoken(term.name)))
    return terms
