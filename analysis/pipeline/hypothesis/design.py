"""Reads a test's design from the study: which unit, what is paired with what, and what is held fixed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.errors import InputError, LackingError
from analysis.methods.statistics import anova
from analysis.methods.statistics.permutation import Sample
from analysis.model import Array
from analysis.pipeline.compare import weighting
from analysis.pipeline.compare.factors import WITHIN_RECORDING, is_between
from analysis.pipeline.compare.measures import Observed, repeat_noun
from analysis.pipeline.hypothesis import balance
from analysis.pipeline.hypothesis.balance import cells_by, labels_of
from analysis.pipeline.hypothesis.terms import Term, rare_levels
from analysis.pipeline.run import Run, Signal

PAIRED, SEPARATE, MIXED = "paired", "independent groups", "mixed"
_ENOUGH = 3  # subjects, or recordings, to be units of their own


@dataclass(frozen=True)
class Design:
    """The sample's groups are the term's cells."""

    term: Term
    unit: str
    noun: str  # the unit as it is spoken of: a trial may be a segment or a sweep
    sample: Sample
    subjects: list[str]  # of each observation
    scheme: str  # in words
    weights: Array  # cells × observations; they give each cell's mean
    used: list[Observed]
    beside: tuple[str, ...] = ()  # other factors that are in the model
    cohorts: Array | None = None  # each paired subject's group of people
    robust: bool = True
    borrowed: anova.Model | None = None  # for a pair of levels that is judged by the whole design's error

    @property
    def factor(self) -> str:
        return self.term.name

    @property
    def levels(self) -> list[str]:
        return [", ".join(cell) for cell in self.term.cells]

    @property
    def is_interaction(self) -> bool:
        return len(self.term.factors) > 1

    @property
    def is_factorial(self) -> bool:
        return self.is_interaction or bool(self.beside)

    @property
    def is_paired(self) -> bool:
        return self.scheme == MIXED or (self.sample.paired and self.scheme != SEPARATE)

    @property
    def n(self) -> int:
        return len(set(self.subjects)) if self.unit == "subject" else len(self.subjects)

    @property
    def compared(self) -> str:
        return " × ".join(" vs ".join(levels[::-1]) for levels in self.term.levels)

    @property
    def means(self) -> Array:
        return self.weights @ self.sample.values

    def model_for(self, contrast: Array) -> anova.Model:
        """For rows of weights on the cells' means."""
        if self.is_paired:
            return anova.within_model(self.sample, contrast, self.cohorts, robust=self.robust)
        return anova.between_model(self.sample, contrast, self.weights, factorial=self.is_factorial, robust=self.robust)

    @property
    def shares_error(self) -> bool:
        """Two paired units leave a contrast one degree of freedom, so all levels are taken to scatter alike."""
        return (
            self.robust
            and self.is_paired
            and len(self.sample.members) == 2
            and len(self.term.cells) > 2
            and not self.is_interaction
        )

    def contrast_model(self, contrast: Array) -> anova.Model:
        """For a trend, or a pair of levels."""
        if self.shares_error:
            return anova.between_model(self.sample, contrast, self.weights)
        return self.model_for(contrast)

    @cached_property
    def model(self) -> anova.Model:
        if self.borrowed:
            return self.borrowed
        sizes = [len(levels) for levels in self.term.levels]
        if self.scheme != MIXED or self.cohorts is None:
            model = self.model_for(anova.contrasts(*sizes))
            return (
                replace(model, name="repeated-measures ANOVA")
                if self.is_factorial and "paired" in model.name
                else model
            )
        # The cells of one subject differ in the repeated factor alone, so their order gives its levels.
        order = np.lexsort((self.sample.groups, self.sample.strata))
        repeated = np.arange(len(order)) % (len(order) // len(self.cohorts))
        sample = Sample(self.sample.values[order], repeated, self.sample.strata[order])
        return anova.mixed_model(sample, self.cohorts, robust=self.robust)


def _codes(keys: Sequence[object]) -> Array:
    seen: dict[object, int] = {}
    return np.array([seen.setdefault(key, len(seen)) for key in keys])


def _others(run: Run, term: Term) -> list[str]:
    return [factor for factor in run.study.factors if factor not in term.factors]


def _groupings(observed: Sequence[Observed], factors: Sequence[str]) -> list[str]:
    """Those that sort the subjects into groups of two or more, as sex does and age does not."""
    found: list[str] = []
    for factor in factors:
        people = {labels_of(each.signal, ["subject", *found, factor]) for each in observed}
        sizes = Counter(labels[1:] for labels in people)
        finer = len(sizes) > len({labels[:-1] for labels in sizes})
        if is_between((each.signal for each in observed), factor) and finer and min(sizes.values()) > 1:
            found.append(factor)
    return found


def _subject_rows(run: Run, observed: Sequence[Observed], term: Term) -> tuple[Array, Array, list[Signal]]:
    """Each subject's mean in each cell, that cell's number, and a signal that bears its labels."""
    members: dict[tuple[str, int], list[Observed]] = {}
    people = list(dict.fromkeys(each.signal.trial.subject for each in observed))
    for each in observed:
        members.setdefault((each.signal.trial.subject, term.cells.index(term.cell_of(each.signal))), []).append(each)
    keys = sorted(members, key=lambda key: (people.index(key[0]), key[1]))
    values = np.array([weighting.subject_means(run, members[key])[key[0]] for key in keys])
    return values, np.array([cell for _, cell in keys]), [members[key][0].signal for key in keys]


def _plain_weights(groups: Array) -> Array:
    members = anova.indicators(groups)
    return (members / members.sum(axis=0)).T


def _by_subject(run: Run, observed: Sequence[Observed], term: Term) -> Design:
    others, together = _others(run, term), run.recipe.test.interactions
    between = [factor for factor in term.factors if is_between((each.signal for each in observed), factor)]
    mixed = 0 < len(between) < len(term.factors)
    repeated = term.part(1 - term.factors.index(between[0])) if mixed else term
    observed, paired = balance.whole_subjects(run, observed, repeated)
    if paired:
        observed, held = balance.shared_combinations(run, observed, repeated, ["subject"], others)
        blocks = between if mixed else _groupings(observed, others) * together
    else:
        blocks = _groupings(observed, others)
        varying = [factor for factor in others if not is_between((each.signal for each in observed), factor)]
        observed, held = balance.shared_combinations(run, observed, term, [], [*blocks, *varying])
        observed = balance.without_dropouts(run, observed, term, [factor for factor in held if factor in varying])
        blocks = [factor for factor in blocks if factor in held and together]
    values, groups, signals = _subject_rows(run, observed, term)
    if len(set(groups)) < len(term.cells) or (mixed and not paired):
        raise LackingError(f"No subject is left in one combination of {term.name}. Check the labels on the Data page.")
    subjects = [signal.trial.subject for signal in signals]
    cohorts = _codes([labels_of(signal, blocks) for signal in signals])
    sample = Sample(values, groups, _codes(subjects) if paired else cohorts)
    beside = tuple(factor for factor in dict.fromkeys([*held, *blocks]) if together and factor not in term.factors)
    if not paired:
        weights = anova.level_weights(sample)
        if not np.allclose(weights, _plain_weights(groups)):
            run.inform(
                f"The levels of {term.name} differ in their mix of {' and '.join(blocks)}. Their means are adjusted "
                "for that here, and so differ from the plain means in Summary and Compare."
            )
        return Design(term, "subject", "subject", sample, subjects, SEPARATE, weights, observed, beside)
    if mixed:
        at = term.factors.index(between[0])
        cohorts = np.array([term.levels[at].index(signal.level(between[0])) for signal in signals])
    own, scheme = cohorts[[rows[0] for rows in sample.members]], MIXED if mixed else PAIRED
    return Design(term, "subject", "subject", sample, subjects, scheme, _plain_weights(groups), observed, beside, own)


def _whole_recordings(run: Run, observed: Sequence[Observed], term: Term) -> list[Observed] | None:
    """Segments or sweeps averaged by recording, where every level has recordings enough to be compared instead."""
    parts: dict[tuple[str, ...], list[Observed]] = {}
    for each in observed:
        parts.setdefault(labels_of(each.signal, ["recording", "channel", *term.factors]), []).append(each)
    recordings: dict[tuple[str, ...], set[str]] = {}
    for (recording, *_), (first, *_) in parts.items():
        recordings.setdefault((first.signal.trial.subject, *term.cell_of(first.signal)), set()).add(recording)
    if len(parts) == len(observed) or min(map(len, recordings.values())) < _ENOUGH:
        return None
    return [
        replace(own[0], values=np.array(list(weighting.subject_means(run, own).values()))) for own in parts.values()
    ]


def _blocks(run: Run, observed: Sequence[Observed], term: Term, noun: str) -> tuple[list[Observed], list[str]]:
    """What is compared within the same subject, or for sides and muscles the same recording, and by what."""
    for block in ["recording"] * (noun == "recording" or term.factors[0] in WITHIN_RECORDING) + ["subject"]:
        cells = cells_by(observed, term, [block])
        usable = {key for key, own in cells.items() if len(own) > 1}
        whole = {key for key in usable if len(cells[key]) == len(term.cells)}
        if len(cells) > 1 and (
            whole if term.factors[1:] else set().union(*map(cells.__getitem__, usable)) == set(term.cells)
        ):
            kept = [each for each in observed if labels_of(each.signal, [block]) in usable]
            if lost := sum(len(each.values) for each in observed) - sum(len(each.values) for each in kept):
                run.warn(f"{lost} {noun}(s) have nothing to be compared with in their own {block}, and are left out.")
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


def _by_repetition(run: Run, observed: Sequence[Observed], term: Term, unit: str) -> Design:
    settings = run.recipe.test
    noun = repeat_noun(observed, settings.measure, unit) if unit == "trial" else unit
    within: list[str] = []
    held: list[str] = []
    if settings.shuffle == "within":
        others = _others(run, term)
        if settings.unit == "auto" and noun != unit and (wholes := _whole_recordings(run, observed, term)):
            count = len(cells_by(observed, term, ["recording"]))
            others = [other for other in others if len(cells_by(observed, term, ["recording", other])) == count]
            observed, noun = wholes, "recording"
        observed, within = _blocks(run, observed, term, noun)
        observed, held = balance.shared_combinations(run, observed, term, within, others)
    signals, parts = [each.signal for each in observed for _ in each.values], list(observed)
    groups = np.array([term.cells.index(term.cell_of(signal)) for signal in signals])
    strata = _codes([labels_of(signal, [*within, *held]) for signal in signals])
    sample = Sample(np.concatenate([each.values for each in observed]), groups, strata)
    subjects = [signal.trial.subject for signal in signals]
    if within or held:
        scheme = f"shuffled within {' and '.join([*within, *held])}"
    else:
        scheme = "pooled" if len(set(subjects)) > 1 else "one subject"
    weights = _plain_weights(groups) if settings.shuffle == "pooled" else _weights(run, observed, sample)
    return Design(term, unit, noun, sample, subjects, scheme, weights, parts, tuple(held) * settings.interactions)


def automatic_unit(run: Run, signals: Sequence[Signal], factor: str) -> str:
    """Subjects where there are enough, or where each has one level only; else trials."""
    named = {run.recipe.test.first, run.recipe.test.second}
    levels: dict[str, set[str]] = {}
    rare = rare_levels(run, signals, factor)
    for signal in signals:
        if (level := signal.level(factor)) and level not in rare and ("" in named or level in named):
            levels.setdefault(signal.trial.subject, set()).add(level)
    sizes, fewest = Counter(map(len, levels.values())), run.recipe.test.fewest
    between = sizes[1] == len(levels) > 1
    usable = max(sizes[1], sizes[len(set().union(*levels.values()))])
    enough = len(levels) >= fewest and usable >= min(fewest, _ENOUGH)
    return "subject" if factor != "subject" and (enough or between) else "trial"


def design_of(run: Run, observed: Sequence[Observed], term: Term, unit: str) -> Design:
    cells = set(term.cells)
    observed = [each for each in observed if term.cell_of(each.signal) in cells]
    if len({each.unit for each in observed}) > 1:
        raise InputError("These recordings are in different units. Set the units on the Data page.")
    design = _by_subject(run, observed, term) if unit == "subject" else _by_repetition(run, observed, term, unit)
    return replace(design, robust=run.recipe.test.spreads)
