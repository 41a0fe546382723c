"""Analysis of variance as one linear model: within, between and mixed designs, on numbers and on curves."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg, special

from analysis.methods.statistics.permutation import Sample
from analysis.model import Array

_LOPSIDED = 1.25  # up to this ratio of group sizes, a pooled error hardly minds unequal spreads
_NEGLIGIBLE = 1e-8  # among columns of ones and zeros, anything smaller is rounding


@dataclass(frozen=True)
class FTest:
    """Each array has one value for each point of a curve, and a single one for a number."""

    f: Array
    first: Array  # degrees of freedom, after any correction
    second: Array
    epsilon: Array  # 1 where sphericity holds or does not matter

    @property
    def p(self) -> Array:
        return special.fdtrc(self.first, self.second, self.f)


@dataclass(frozen=True)
class Model:
    """The hypothesis that `hypothesis @ scores` is zero, judged against what `predictors` leave unexplained.

    A row of `scores` is one independent unit. In a within-subject design it holds that subject's contrasts.
    """

    name: str
    scores: Array  # units × contrasts × points
    hypothesis: Array  # rows × units
    predictors: Array  # units × columns
    spreads: Array | None = None  # each unit's group, where every group has a variance of its own
    sphericity: bool = True  # whether to correct for its lack

    @cached_property
    def _basis(self) -> Array:
        return linalg.orth(self.predictors)

    @property
    def df(self) -> int:
        return len(self.scores) - self._basis.shape[1]

    @cached_property
    def residuals(self) -> Array:
        flat = self.scores.reshape(len(self.scores), -1)
        return (flat - self._basis @ (self._basis.T @ flat)).reshape(self.scores.shape)

    @cached_property
    def estimates(self) -> Array:
        return np.tensordot(self.hypothesis, self.scores, 1)

    @cached_property
    def squares(self) -> tuple[Array, Array]:
        """The sums of squares of the effect and of the error. Rounding must not pass for either."""
        inverse = np.linalg.pinv(self.hypothesis @ self.hypothesis.T)
        effect = np.einsum("aqp,ab,bqp->p", self.estimates, inverse, self.estimates)
        least = 1e-24 * np.sum(self.scores**2, axis=(0, 1)) + 1e-200
        return np.where(effect <= least, 0, effect), np.maximum(np.sum(self.residuals**2, axis=(0, 1)), least)

    def greenhouse_geisser(self) -> Array:
        """Their epsilon (1959): 1 where all contrasts scatter alike and independently, and less otherwise."""
        products = np.einsum("nap,nbp->abp", self.residuals, self.residuals) / self.squares[1]
        count = len(products)
        return np.clip(1 / np.maximum(count * np.sum(products**2, axis=(0, 1)), 1), 1 / count, 1)

    @property
    def is_corrected(self) -> bool:
        """For sphericity. The residuals of two units always look as unequal as can be, so they say nothing of it."""
        return self.sphericity and self.scores.shape[1] > 1 and self.df > 1

    def _epsilon(self) -> Array:
        """Huynh and Feldt (1976), in Lecoutre's form (1991). Greenhouse and Geisser's is too low for a small class."""
        if not self.is_corrected:
            return np.ones(self.scores.shape[2])
        count, lower = self.scores.shape[1], self.greenhouse_geisser()
        spare = np.maximum(self.df - count * lower, 1e-9)
        return np.clip(((self.df + 1) * count * lower - 2) / (count * spare), lower, 1)

    def _welch(self, groups: Array, epsilon: Array) -> FTest:
        """Johansen (1980). It is Welch's t test for two groups, and Welch's ANOVA for one factor."""
        rows, count = len(self.hypothesis), self.scores.shape[1]
        members = indicators(groups)
        df = (members.sum(axis=0) - 1)[:, None] * count
        variances = members.T @ np.sum(self.residuals**2, axis=1) / df
        variances = np.nan_to_num(np.maximum(variances, 1e-12 * self.squares[1]), nan=1)
        parts = np.einsum("an,bn,ng->gab", self.hypothesis, self.hypothesis, members)
        inverse = np.linalg.inv(np.einsum("gab,gp->pab", parts, variances))
        wald = np.einsum("aqp,pab,bqp->p", self.estimates, inverse, self.estimates) * (self.squares[0] > 0)
        doubt = np.sum((np.einsum("gab,pab->gp", parts, inverse) * variances) ** 2 / (df * epsilon), axis=0)
        f = wald / count / (rows + 2 * doubt - 6 * doubt / (rows + 2))
        return FTest(f, rows * count * epsilon, rows * (rows + 2) / (3 * doubt), epsilon)

    @cached_property
    def test(self) -> FTest:
        """F with its degrees of freedom; NaN where none is left for the error."""
        if self.df < 1:
            return FTest(*np.full((4, self.scores.shape[2]), np.nan))
        (effect, error), epsilon = self.squares, self._epsilon()
        if self.spreads is not None:
            return self._welch(self.spreads, epsilon)
        rows, scale = len(self.hypothesis), self.scores.shape[1] * epsilon
        return FTest(effect / rows / (error / self.df), rows * scale, self.df * scale, epsilon)

    @property
    def p(self) -> float:
        """Of a model of numbers."""
        return float(self.test.p[0])

    def p_with(self, epsilon: float) -> float:
        """Under another correction for sphericity; 1 is none."""
        test = self.test
        return float(special.fdtrc(*(each * epsilon / test.epsilon for each in (test.first, test.second)), test.f)[0])


@dataclass(frozen=True)
class PartlyPaired(Model):
    """Each group in `predictors` has levels of its own, and so a covariance of its own among its scores."""

    @cached_property
    def test(self) -> FTest:
        """The contrasts' sum of squares over its expected value: the ANOVA-type statistic (Brunner et al. 1997).

        For one contrast it is the paired or Welch's t test.
        """
        groups = [self.residuals[members > 0] for members in self.predictors.T]
        covariances = [np.einsum("nap,nbp->abp", own, own) / (len(own) - 1) / len(own) for own in groups]
        total = np.sum(covariances, axis=0)
        trace = np.maximum(np.trace(total), 1e-12 * self.squares[1])
        squares = np.where(self.squares[0] > 0, np.sum(self.estimates[0] ** 2, axis=0), 0)
        doubts = [
            np.sum((each / trace) ** 2, axis=(0, 1)) / (len(own) - 1)
            for each, own in zip(covariances, groups, strict=True)
        ]
        first = 1 / np.clip(np.sum((total / trace) ** 2, axis=(0, 1)), 1 / len(total), 1)
        return FTest(squares / trace, first, 1 / np.maximum(np.sum(doubts, axis=0), 1e-6), np.ones_like(trace))


def indicators(codes: Array) -> Array:
    """Units × the codes that occur."""
    return (codes[:, None] == np.unique(codes)).astype(float)


def contrasts(*levels: int) -> Array:
    """Rows that span a factor's effect or, for several factors, their interaction over the cells.

    They are orthogonal and equally long; with two levels, the one row is second minus first.
    """
    rows = np.ones((1, 1))
    for count in levels:
        rows = np.kron(rows, -np.sqrt(2) * linalg.helmert(count))
    return rows


def level_weights(sample: Sample) -> Array:
    """Levels × observations: what gives each level's mean, adjusted for the strata by least squares.

    Where every stratum holds the levels in the same proportions, these are the plain means.
    """
    members = indicators(sample.groups)
    effects = np.linalg.pinv(replace(sample, values=members).centred(), rcond=1e-10)
    return effects - members.mean(axis=0) @ effects + 1 / len(members)


def _beyond(columns: Array, base: Array) -> Array:
    """What is left of the columns once `base` has explained what it can."""
    basis = linalg.orth(base)
    return columns - basis @ (basis.T @ columns)


def _directions(columns: Array) -> Array:
    vectors, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return vectors[:, lengths > _NEGLIGIBLE]


def _effect_and_rest(groups: Array, contrast: Array) -> tuple[Array, Array]:
    """Columns for what the contrast tests among the groups' means, and for all else that those means can do."""
    members = (groups[:, None] == np.arange(contrast.shape[1])).astype(float)
    return members @ np.linalg.pinv(contrast), members @ linalg.null_space(contrast)


@dataclass(frozen=True)
class Overlap:
    """How far a design ties an effect to something else, whatever the values are."""

    shares: Array  # squared canonical correlations: 0 where the two are balanced, and 1 where they cannot be told apart
    own_df: int
    other_df: int

    @property
    def is_balanced(self) -> bool:
        return bool((self.shares < _NEGLIGIBLE).all())

    @property
    def lost_df(self) -> int:
        """How many of the effect's contrasts the other could explain in full."""
        return int(np.sum(self.shares > 1 - _NEGLIGIBLE))


def overlap(groups: Array, contrast: Array, other: Array, base: Array | None = None) -> Overlap:
    """Between a contrast of the groups and the columns `other`, beyond what the columns `base` explain."""
    effect, rest = _effect_and_rest(groups, contrast)
    known = rest if base is None else np.hstack([rest, base])
    own, others = _directions(_beyond(effect, known)), _directions(_beyond(other, known))
    return Overlap(np.linalg.svd(own.T @ others, compute_uv=False) ** 2, own.shape[1], others.shape[1])


def adjusted_hypothesis(groups: Array, contrast: Array, covariates: Array) -> Array:
    """Rows × observations: the least-squares estimate of a contrast of the groups, with the covariates held fixed."""
    effect, rest = _effect_and_rest(groups, contrast)
    return np.linalg.pinv(_beyond(effect, np.hstack([rest, covariates])), rcond=1e-10)


def _own_spreads(groups: Array, *, always: bool = False) -> Array | None:
    sizes = np.unique(groups, return_counts=True)[1]
    return groups if sizes.min() > 1 and (always or sizes.max() > _LOPSIDED * sizes.min()) else None


def _subject_scores(sample: Sample, contrast: Array) -> Array:
    values = sample.values.reshape(len(sample.values), -1)
    table = values[np.lexsort((sample.groups, sample.strata))].reshape(len(sample.members), sample.levels, -1)
    scores = np.einsum("ql,nlp->nqp", contrast, table)
    return np.where(np.abs(scores) < 1e-12 * np.abs(table).max(axis=(0, 1)), 0, scores)


def within_model(sample: Sample, contrast: Array, cohorts: Array | None = None, *, robust: bool = True) -> Model:
    """Whether a contrast of paired levels is zero on average.

    `cohorts` gives each stratum's group of people; what the groups differ by is then no part of the error.
    """
    count = len(sample.members)
    predictors = np.ones((count, 1)) if cohorts is None else indicators(cohorts)
    plain = "paired t test" if sample.levels == 2 else "repeated-measures ANOVA"
    name = "mixed ANOVA" if predictors.shape[1] > 1 else plain
    return Model(name, _subject_scores(sample, contrast), np.full((1, count), 1 / count), predictors, None, robust)


def mixed_model(sample: Sample, contrast: Array, between: Array, cohorts: Array, *, robust: bool = True) -> Model:
    """Whether a contrast of paired levels differs between groups of people: the interaction of a mixed design.

    `between` holds rows of weights on the strata, and `cohorts` gives each stratum's group.
    """
    spreads = _own_spreads(cohorts) if robust else None
    name = "mixed ANOVA" if spreads is None else "Welch's mixed ANOVA"
    return Model(name, _subject_scores(sample, contrast), between, indicators(cohorts), spreads, robust)


def partly_paired_model(sample: Sample, contrast: Array, cohorts: Array) -> Model:
    """Whether a contrast is zero, where each of the `cohorts` went through levels of its own."""
    values = sample.values.reshape(len(sample.values), -1)
    scores = np.array([contrast[:, sample.groups[rows]] @ values[rows] for rows in sample.members])
    members = indicators(cohorts)
    sum_of_means = (members / members.sum(axis=0)).sum(axis=1)[None]
    return PartlyPaired("Welch-type ANOVA", scores, sum_of_means, members, sphericity=False)


def between_model(
    sample: Sample, contrast: Array, weights: Array, *, factorial: bool = False, robust: bool = True
) -> Model:
    """Whether a contrast of the means `weights @ values` is zero, among independent observations.

    In a `factorial` design the error is the scatter within cells, where there are repeats enough. Otherwise the strata
    are blocks.
    """
    cells, two, blocked = sample.strata * sample.levels + sample.groups, sample.levels == 2, len(sample.members) > 1
    predictors, spreads = indicators(cells), None
    if blocked and not (factorial and 2 * (len(cells) - predictors.shape[1]) >= sample.df):
        predictors = np.hstack([indicators(sample.strata), indicators(sample.groups)])
    elif robust or (two and not blocked):
        unequal = bool(np.ptp(sample.counts))
        spreads = _own_spreads(cells, always=not blocked and not factorial and (two or unequal))
    if factorial:
        name = "factorial ANOVA"
    elif blocked:
        name = "blocked t test" if two else "blocked ANOVA"
    else:
        name = "t test" if two else "one-way ANOVA" if spreads is None else "ANOVA"
    scores = sample.values.reshape(len(cells), 1, -1)
    return Model(name if spreads is None else f"Welch's {name}", scores, contrast @ weights, predictors, spreads)


def with_covariates(model: Model, covariates: Array) -> Model:
    """What the covariates explain is no part of the error. The groups then share one variance."""
    if not _directions(_beyond(covariates, model.predictors)).size:
        return model
    return replace(model, name="adjusted ANOVA", predictors=np.hstack([model.predictors, covariates]), spreads=None)


def model_of(sample: Sample) -> Model:
    """The t test or ANOVA of a sample's one factor."""
    contrast = contrasts(sample.levels)
    return within_model(sample, contrast) if sample.paired else between_model(sample, contrast, level_weights(sample))
