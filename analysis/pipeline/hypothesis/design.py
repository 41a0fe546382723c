"""A test's design: its values, what is paired with what, and the linear model that follows from that."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.methods.statistics import anova
from analysis.methods.statistics.permutation import Sample
from analysis.model import Array
from analysis.pipeline.compare.measures import Observed
from analysis.pipeline.hypothesis.confounding import Covariates
from analysis.pipeline.hypothesis.terms import Term
from analysis.pipeline.run import Signal

PAIRED, SEPARATE, MIXED, PARTLY_PAIRED = "paired", "independent groups", "mixed", "partly paired"
POOLED, ONE_SUBJECT, BLOCKED = "pooled", "one subject", "blocked"


@dataclass(frozen=True)
class Groups:
    """The between-subject side of a mixed design."""

    factors: tuple[str, ...]
    hypothesis: Array  # rows × subjects


@dataclass(frozen=True)
class Design:
    """The sample's groups are the term's cells."""

    term: Term
    unit: str
    noun: str  # the unit as it is spoken of: a trial may be a segment or a sweep
    sample: Sample
    rows: list[Signal]  # for each value, a signal that bears its labels
    scheme: str
    weights: Array  # cells × values; they give each cell's mean, as the test compares it
    used: list[Observed]
    beside: tuple[str, ...] = ()  # other factors that are in the model
    blocks: tuple[str, ...] = ()  # within which trials are compared
    cohorts: Array | None = None  # each paired subject's group of people
    groups: Groups | None = None
    covariates: Covariates | None = None
    adjusted_for: tuple[str, ...] = ()  # factors for which the means are adjusted
    confounders: tuple[str, ...] = ()  # factors from which the term cannot be told
    robust: bool = True
    borrowed: anova.Model | None = None  # for a pair of levels that is judged by the whole design's error

    @property
    def factor(self) -> str:
        return self.term.name

    @property
    def levels(self) -> list[str]:
        return [", ".join(filter(None, cell)) for cell in self.term.cells]

    @property
    def subjects(self) -> list[str]:
        return [signal.trial.subject for signal in self.rows]

    @property
    def is_interaction(self) -> bool:
        return self.term.is_interaction

    @property
    def is_factorial(self) -> bool:
        return self.is_interaction or bool(self.beside)

    @property
    def is_paired(self) -> bool:
        return self.scheme == MIXED or (self.sample.paired and self.scheme != SEPARATE)

    @property
    def joins_segments(self) -> bool:
        return self.noun in ("recording", "effort")

    @property
    def can_shuffle(self) -> bool:
        """Whether the levels are labels that could be exchanged, or ranked."""
        return len(self.term.factors) == 1 and self.scheme != PARTLY_PAIRED

    @property
    def n(self) -> int:
        return len(self.sample.members) if self.scheme in (PAIRED, MIXED, PARTLY_PAIRED) else len(self.rows)

    @property
    def compared(self) -> str:
        term = self.term
        if term.references:
            return f"{' and '.join(term.levels[0])} vs {' and '.join(term.references)}"
        return " × ".join(" vs ".join(levels[::-1]) for levels in term.levels)

    @property
    def scheme_in_words(self) -> str:
        return f"shuffled within {' and '.join(self.blocks).lower()}" if self.scheme == BLOCKED else self.scheme

    @property
    def means(self) -> Array:
        return self.weights @ self.sample.values

    def _model_for(self, contrast: Array) -> anova.Model:
        """For rows of weights on the cells' means."""
        if self.scheme == PARTLY_PAIRED and self.cohorts is not None:
            return anova.partly_paired_model(self.sample, contrast, self.cohorts)
        if self.is_paired and not self.covariates:
            return anova.within_model(self.sample, contrast, self.cohorts, robust=self.robust)
        model = anova.between_model(
            self.sample, contrast, self.weights, factorial=self.is_factorial, robust=self.robust
        )
        return anova.with_covariates(model, self.covariates.columns) if self.covariates else model

    @property
    def shares_error(self) -> bool:
        """Two paired units leave a contrast one degree of freedom, so all levels are taken to scatter alike."""
        two_units = self.is_paired and len(self.sample.members) == 2
        return self.robust and two_units and len(self.term.cells) > 2 and not self.is_interaction

    def contrast_model(self, contrast: Array) -> anova.Model:
        """For a trend, or a pair of levels."""
        if self.shares_error:
            return anova.between_model(self.sample, contrast, self.weights)
        return self._model_for(contrast)

    def _mixed_model(self, groups: Groups, cohorts: Array) -> anova.Model:
        repeated = self.term.part(set(self.term.factors) - set(groups.factors))
        cells = np.array([repeated.cells.index(repeated.cell_of(signal)) for signal in self.rows])
        sample = replace(self.sample, groups=cells)
        return anova.mixed_model(sample, repeated.contrast, groups.hypothesis, cohorts, robust=self.robust)

    @cached_property
    def model(self) -> anova.Model:
        if self.borrowed:
            return self.borrowed
        if self.groups and self.cohorts is not None and not self.covariates:
            return self._mixed_model(self.groups, self.cohorts)
        model = self._model_for(self.term.contrast)
        is_one_of_several = self.is_factorial and self.is_paired and model.predictors.shape[1] == 1
        return replace(model, name="repeated-measures ANOVA") if is_one_of_several else model


def plain_weights(groups: Array) -> Array:
    members = anova.indicators(groups)
    return (members / members.sum(axis=0)).T


def _adjusted_weights(design: Design, covariates: Covariates) -> Array:
    """The means, moved just so far that they give the estimate in which the covariates are held fixed."""
    sample, contrast = design.sample, design.term.contrast
    fixed = np.hstack([anova.indicators(sample.strata), covariates.columns])
    wanted = anova.adjusted_hypothesis(sample.groups, contrast, fixed)
    return design.weights + np.linalg.pinv(contrast) @ (wanted - contrast @ design.weights)


def with_covariates(design: Design, covariates: Covariates | None) -> Design:
    if not covariates:
        return design
    beside = tuple(dict.fromkeys([*design.beside, *covariates.factors]))
    weights = _adjusted_weights(design, covariates)
    return replace(design, weights=weights, covariates=covariates, beside=beside, adjusted_for=covariates.factors)
