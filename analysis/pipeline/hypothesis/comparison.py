"""One design under one test: its p, its effect, and its row in a table."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from analysis import cache
from analysis.methods.statistics import anova, classical
from analysis.methods.statistics.permutation import Permutation, permutation_test
from analysis.model import Array
from analysis.pipeline.compare.measures import Observed
from analysis.pipeline.hypothesis.choice import Choice
from analysis.pipeline.hypothesis.design import MIXED, PARTLY_PAIRED, Design
from analysis.recipe.hypothesis import Test
from analysis.study.numeric_levels import numbers_in


@dataclass(frozen=True)
class Trend:
    """The straight line through the means of levels that are numbers."""

    slope: float
    per: str
    p: float
    low: float
    high: float


@dataclass(frozen=True)
class Estimate:
    """What the test itself estimates, as second minus first, with its 95 % interval. Its sign is the direction."""

    name: str
    value: float
    low: float = np.nan
    high: float = np.nan


@dataclass(frozen=True)
class Family:
    """The tests that a p allows for, with the `place` of one among them."""

    p: Array
    place: int
    correction: str

    @property
    def size(self) -> int:
        return 1 if self.correction == "none" else max(int(np.isfinite(self.p).sum()), 1)

    def adjusted(self, p: float) -> float:
        """What this test's p would become if it were `p`, and the others stayed as they are."""
        every = self.p.copy()
        every[self.place] = p
        return float(classical.adjusted(every, self.correction)[self.place])


@dataclass(frozen=True)
class Comparison:
    """What is costly is computed on demand, since a view shows it for one muscle of many."""

    channel: str
    observed: list[Observed] = field(repr=False)
    design: Design
    choice: Choice
    settings: Test
    family: Family = field(default_factory=lambda: Family(np.zeros(1), 0, "none"), repr=False)
    smallest_adjusted: float = 0.0  # that any data of this design could give
    depends_on: tuple[str, ...] = ()  # factors that were not asked for, and that interact with this one

    @property
    def measure(self) -> str:
        return self.settings.measure

    @property
    def measure_unit(self) -> str:
        return self.observed[0].unit

    @property
    def method(self) -> str:
        return self.choice.method

    @cached_property
    def p_adjusted(self) -> float:
        """The one p that is shown and quoted."""
        return self.family.adjusted(self.p)

    @property
    def found(self) -> bool:
        return self.p_adjusted < self.settings.alpha

    @property
    def is_testable(self) -> bool:
        """Whether any values could have been significant."""
        return bool(np.isfinite(self.p)) and self.smallest_adjusted < self.settings.alpha

    @property
    def permutation(self) -> Permutation:
        """Of a design that can be shuffled."""
        sample, settings = self.design.sample, self.settings
        options: dict[str, Any] = {"shuffles": settings.shuffles, "seed": settings.seed, "robust": settings.spreads}
        key = ("test", cache.digest(*sample.key), *options.values())
        return cache.results.remember(key, lambda: permutation_test(sample, **options), on_disk=True, brief=True)

    @cached_property
    def rank(self) -> tuple[str, float]:
        sample = self.design.sample
        return cache.results.remember(("rank test", cache.digest(*sample.key)), lambda: classical.rank_test(sample))

    @cached_property
    def effect(self) -> classical.Effect:
        design = self.design
        paired = design.is_paired and design.scheme != MIXED and not (design.borrowed or design.covariates)
        found = classical.effect(design.model, design.means, paired=paired)
        if design.confounders:  # an interval would be a finding
            found = replace(found, low=np.nan, high=np.nan, size_low=np.nan, size_high=np.nan)
        if design.is_interaction and len(design.term.contrast) > 1:  # a range of means says nothing about it
            return replace(found, difference=np.nan)
        return found

    @cached_property
    def shift(self) -> classical.Shift | None:
        """Of a test on the ranks of two levels."""
        is_ranked = self.method == "rank" and len(self.design.levels) == 2 and not self.design.confounders
        return classical.shift(self.design.sample) if is_ranked else None

    @cached_property
    def estimate(self) -> Estimate | None:
        """None where the term has more than one contrast, and so no one direction."""
        design, effect = self.design, self.effect
        if len(design.term.contrast) > 1:
            return None
        if self.shift:
            return Estimate("median difference", self.shift.value, self.shift.low, self.shift.high)
        if self.method == "permutation":
            # Shuffling weighs each block by its repeats, where the means weigh each subject the same.
            within = (design.term.contrast @ anova.level_weights(design.sample) @ design.sample.values).item()
            if within * effect.difference < 0:
                return Estimate("weighted difference", within)
        name = "difference of differences" if design.is_interaction else "difference"
        return Estimate(name, effect.difference, effect.low, effect.high)

    @cached_property
    def trend(self) -> Trend | None:
        """A level without a number, such as “rest”, takes no part."""
        levels = self.design.levels
        if self.design.term.factors[1:] or self.design.confounders or self.design.factor in ("subject", "channel"):
            return None
        numbers = numbers_in(levels)
        if not numbers or len(numbers.values) < 3:
            return None
        x = np.array([numbers.values.get(level, np.nan) for level in levels])
        x = np.nan_to_num(x - np.nanmean(x))
        model = self.design.contrast_model(x[None] / (x @ x))
        slope = classical.effect(model, self.design.means, paired=self.design.is_paired)
        return Trend(slope.difference, numbers.unit or numbers.name or "unit", model.p, slope.low, slope.high)

    @property
    def test(self) -> str:
        if self.method != "permutation":
            return self.design.model.name if self.method == "t" else self.rank[0]
        name = "exact permutation test" if self.permutation.exact else "permutation test"
        return f"{name} of Welch's statistic" if self.permutation.studentized else name

    @property
    def p(self) -> float:
        """Of this test alone. A term that cannot be told from another factor has none."""
        if self.design.confounders:
            return np.nan
        if self.method == "t":
            return self.design.model.p
        return self.permutation.p if self.method == "permutation" else self.rank[1]

    @property
    def smallest_p(self) -> float:
        """A t test has no floor, but one that shuffles or ranks has."""
        return 0 if self.method == "t" else self.design.sample.smallest_p(self.settings.shuffles)

    @property
    def is_corrected(self) -> bool:
        """For sphericity."""
        return self.method == "t" and self.design.model.is_corrected

    @property
    def at_floor(self) -> bool:
        """Whether no shuffle was as extreme as the data."""
        return self.method == "permutation" and not self.permutation.exact and self.p < 1.5 / self.permutation.count

    def row(self) -> dict[str, Any]:
        design, effect, model = self.design, self.effect, self.design.model
        estimate = self.estimate or Estimate("", np.nan)
        return {
            "channel": self.channel,
            "factor": design.factor,
            "levels": design.compared,
            "measure": self.measure,
            "unit": design.unit,
            "n": design.n,
            "difference": effect.difference,
            "difference_low": effect.low,
            "difference_high": effect.high,
            "measure_unit": self.measure_unit,
            "p": self.p,
            "p_adjusted": self.p_adjusted,
            "effect": effect.name,
            "effect_size": effect.size,
            "effect_low": effect.size_low,
            "effect_high": effect.size_high,
            "test": self.test,
            "design": design.scheme_in_words,
            **self._each_method(),
            "f": np.nan if design.confounders else model.test.f[0],
            "df1": model.test.first[0],
            "df2": model.test.second[0],
            **self._sphericity(),
            **({"slope": self.trend.slope, "p_trend": self.trend.p} if self.trend else {}),
            "estimate": estimate.value,
            "confounded_with": ", ".join(design.confounders),
        }

    def _each_method(self) -> dict[str, float]:
        design, columns = self.design, dict.fromkeys(("p_permutation", "p_t", "p_rank", "smallest_p"), np.nan)
        if not design.confounders:
            columns["p_t"] = design.model.p
        if design.can_shuffle and not design.confounders:
            smallest = design.sample.smallest_p(self.settings.shuffles)
            columns |= {"p_permutation": self.permutation.p, "p_rank": self.rank[1], "smallest_p": smallest}
        return columns

    def _sphericity(self) -> dict[str, float]:
        design, model = self.design, self.design.model
        if model.scores.shape[1] < 2 or model.df < 1 or design.confounders or design.scheme == PARTLY_PAIRED:
            return {}
        lower = float(model.greenhouse_geisser()[0])
        return {
            "epsilon": model.test.epsilon[0],
            "p_uncorrected": model.p_with(1),
            "epsilon_gg": lower,
            "p_gg": model.p_with(lower),
        }
