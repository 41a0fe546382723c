"""Reads the designs from a study: one for each muscle and factor, and one for each interaction."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from analysis.errors import InputError
from analysis.pipeline.compare.factors import WITHIN_RECORDING, panel_of
from analysis.pipeline.compare.measures import Observed
from analysis.pipeline.hypothesis import messages, scope, terms
from analysis.pipeline.hypothesis.balance import TRIAL
from analysis.pipeline.hypothesis.by_repeat import by_repeat
from analysis.pipeline.hypothesis.by_subject import by_subject
from analysis.pipeline.hypothesis.confounding import confounders
from analysis.pipeline.hypothesis.design import Design
from analysis.pipeline.hypothesis.terms import Term
from analysis.pipeline.run import Run, Signal

_MOST_LEVELS = 40
_ENOUGH_SUBJECTS = 3  # to be units of their own


class Planned(NamedTuple):
    channel: str
    observed: list[Observed]  # with those that the design leaves out
    design: Design


def automatic_unit(run: Run, signals: Sequence[Signal], factor: str) -> str:
    """Subjects where there are enough, or where each has one level only; else trials."""
    named = terms.levels_named_of(run, factor, scope.named_factor(run, signals))
    rare = terms.rare_levels(run, signals, factor, named)
    kept = [
        each for each in signals if each.level(factor) not in rare and (len(named) < 2 or each.level(factor) in named)
    ]
    levels = list(terms.levels_by_subject(kept, factor).values())
    sizes, fewest = Counter(map(len, levels)), run.recipe.test.fewest
    between = sizes[1] == len(levels) > 1
    usable = len(levels) if terms.is_partly_paired(levels) else max(sizes[1], sizes[len(set().union(*levels))])
    enough = len(levels) >= fewest and usable >= min(fewest, _ENOUGH_SUBJECTS)
    return "subject" if factor != "subject" and (enough or between) else "trial"


def design_of(run: Run, observed: Sequence[Observed], term: Term, unit: str) -> Design:
    settings, cells = run.recipe.test, set(term.cells)
    observed = [each for each in observed if term.cell_of(each.signal) in cells]
    if len({each.unit for each in observed}) > 1:
        raise InputError(messages.MIXED_UNITS())
    signals, holder = [each.signal for each in observed], "subject" if unit == "subject" else TRIAL
    # The channels of one trial are not independent of each other, so the trial holds them as a subject would.
    shares_trials = scope.channel_factor(run) and unit == "trial" and settings.shuffle == "within"
    tied = confounders(run, signals, term, holder)
    # A confounded term is only described, so nothing is left out to hold its confounders fixed.
    own = replace(term, ignored=(*term.ignored, *tied)) if settings.interactions else term
    if unit == "subject" or (shares_trials and len(scope.levels_among(signals, "channel")) > 1):
        design = by_subject(run, observed, own, holder)
    else:
        design = by_repeat(run, observed, own, unit)
    if design.adjusted_for and not tied:  # in one order, so that the note is the same for each factor's test
        uneven = [
            *(design.groups.factors if design.groups and not design.covariates else term.factors),
            *design.adjusted_for,
        ]
        run.inform(messages.ADJUSTED_MEANS(factors=messages.listed(sorted(map(messages.spoken, uneven)))))
    return replace(design, term=term, robust=settings.spreads, confounders=tied if settings.interactions else ())


def _signals(observed: Sequence[Observed]) -> list[Signal]:
    return [each.signal for each in observed]


def _panels(run: Run, observed: Sequence[Observed], factors: Sequence[str], named: str) -> dict[str, list[Observed]]:
    """What is tested together, by its name. A muscle without the named levels is passed over, unless all are."""
    across = next((factor for factor in factors if factor in WITHIN_RECORDING), "")
    panels: dict[str, list[Observed]] = {}
    for each in observed:
        panels.setdefault(panel_of(each.signal, across), []).append(each)
    levels = scope.named_levels(run)
    lacking = {name: set(levels) - scope.levels_among(_signals(own), named) for name, own in panels.items()}
    if all(lacking.values()):
        return panels
    for name in filter(lacking.__getitem__, lacking):
        run.inform(messages.MUSCLE_LACKS_LEVEL(channel=name, level=min(lacking[name])))
        del panels[name]
    if len(levels) < 2:
        return panels
    return {name: [each for each in own if each.signal.level(named) in ("", *levels)] for name, own in panels.items()}


def _without(reference: terms.Reference | None, observed: list[Observed]) -> list[Observed]:
    return [each for each in observed if not (reference and reference.holds(each.signal))]


def _terms_of_factor(run: Run, observed: list[Observed], factor: str, named: str) -> list[tuple[list[Observed], Term]]:
    """Its own, and before that the comparison with a group that was measured once."""
    reference, found = terms.reference_among(run, _signals(observed)), []
    regular = _without(reference, observed)
    if reference:
        run.inform(messages.MEASURED_ONCE(levels=messages.quoted(reference.groups), repeated=reference.repeated))
    if reference and factor == reference.factor:
        found.append((observed, terms.reference_term(run, _signals(observed), reference, named)))
        if len(scope.levels_among(_signals(regular), factor)) == 1:
            return found
    term = terms.term_of(run, _signals(regular), factor, named)
    if len(term.cells) > _MOST_LEVELS:
        raise InputError(messages.TOO_MANY_LEVELS(factor=factor, most=_MOST_LEVELS))
    return [*found, (regular, term)]


def _of_interaction(run: Run, observed: list[Observed], term: Term, unit: str) -> Design | None:
    name = messages.spoken(term.name)
    if len(term.cells) > _MOST_LEVELS:
        run.inform(messages.TOO_MANY_COMBINATIONS(term=name, most=_MOST_LEVELS))
        return None
    try:
        design = design_of(run, observed, term, unit)
    except InputError:
        run.inform(messages.INCOMPLETE_SUBJECTS(term=name))
        return None
    if design.model.df < 1:
        run.inform(messages.NO_REPEATS(term=name))
        return None
    return design


def interaction_designs(
    run: Run, channel: str, observed: list[Observed], units: Mapping[str, str], unit: str, named: str, only: str = ""
) -> list[Planned]:
    """Of the factors that have this unit. A term that cannot be tested gets a note instead."""
    regular, planned = _without(terms.reference_among(run, _signals(observed)), observed), []
    for term in terms.interactions(run, _signals(regular), list(units), named):
        own = {units[factor] for factor in term.factors}
        if len(own) > 1:
            run.inform(messages.UNLIKE_UNITS(term=messages.spoken(term.name)))
        elif own == {unit} and only in ("", term.name) and (design := _of_interaction(run, regular, term, unit)):
            planned.append(Planned(channel, regular, design))
    return planned


def designs(
    run: Run, units: Mapping[str, str], read: Callable[[str], list[Observed]], named: str, only: str = ""
) -> list[Planned]:
    """For each factor and muscle, and then for the interactions; or `only` for the term of that name.

    `units` gives each factor's unit, and `read` the values at a unit. `named` is the factor whose levels may be named.
    """

    def plan(task: tuple[str, list[Observed], str]) -> list[Planned]:
        channel, observed, factor = task
        return [
            Planned(channel, own, design_of(run, own, term, units[factor]))
            for own, term in _terms_of_factor(run, observed, factor, named)
            if only in ("", term.name)
        ]

    panels = {unit: _panels(run, read(unit), list(units), named) for unit in dict.fromkeys(units.values())}
    tasks = [(channel, own, factor) for factor, unit in units.items() for channel, own in panels[unit].items()]
    planned = [each for _, found in run.each(tasks, plan, "Testing") for each in found]
    if len(units) > 1:
        for unit, own in panels.items():
            for channel, observed in own.items():
                planned += interaction_designs(run, channel, observed, units, unit, named, only)
    return planned
