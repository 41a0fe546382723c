"""One design under one test: its p, its effect, and its row in a table."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from analysis import cache
from analysis.methods.statistics import classical
from analysis.methods.statistics.permutation import Permutation, permutation_test
from analysis.pipeline.compare.measures import Observed
from analysis.pipeline.hypothesis.choice import Choice
from analysis.pipeline.hypothesis.design import Design
from analysis.recipe.hypothesis import Test
from analysis.study.numeric_levels import numbers_in


@dataclass(frozen=True)
class Trend:
    """The straight line through the means of levels that are numbers."""

    slope: float
    per: str
    p: float


@dataclass(frozen=True)
class Comparison:
    """What is costly is computed on demand, since a view shows it for one muscle of many."""

    channel: str
    observed: list[Observed] = field(repr=False)
    design: Design
    choice: Choice
    settings: Test
    p_adjusted: float = np.nan
    smallest_adjusted: float = 0.0  # that any data of this design could give

    @property
    def measure(self) -> str:
        return self.settings.measure

    @property
    def measure_unit(self) -> str:
        return self.observed[0].unit

    @property
    def method(self) -> str:
        return self.choice.method

    @property
    def found(self) -> bool:
        return self.p_adjusted < self.settings.alpha

    @property
    def permutation(self) -> Permutation:
        """Of a factor; an interaction has none."""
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
        paired = design.is_paired and design.scheme != "mixed" and not design.borrowed
        found = classical.effect(design.model, design.means, paired=paired)
        if design.is_interaction and len(design.levels) > 4:  # a range of means says nothing about an interaction
            return replace(found, difference=np.nan)
        return found

    @cached_property
    def trend(self) -> Trend | None:
        """A level without a number, such as “rest”, takes no part."""
        levels = self.design.levels
        numbers = (
            None if self.design.term.factors[1:] or self.design.factor in ("subject", "channel") else numbers_in(levels)
        )
        if not numbers or len(numbers.values) < 3:
            return None
        x = np.array([numbers.values.get(level, np.nan) for level in levels])
        x = np.nan_to_num(x - np.nanmean(x))
        model = self.design.contrast_model(x[None] / (x @ x))
        return Trend(model.estimates.item(), numbers.unit or numbers.name or "unit", model.p)

    @property
    def test(self) -> str:
        if self.method != "permutation":
            return self.design.model.name if self.method == "t" else self.rank[0]
        welch = " of Welch's statistic" * self.permutation.studentized
        return f"{'exact ' * self.permutation.exact}permutation test{welch}"

    @property
    def p(self) -> float:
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
        design, effect, model, single = self.design, self.effect, self.design.model, not self.design.is_interaction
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
            "design": design.scheme,
            "p_permutation": self.permutation.p if single else np.nan,
            "p_t": model.p,
            "p_rank": self.rank[1] if single else np.nan,
            "smallest_p": design.sample.smallest_p(self.settings.shuffles) if single else np.nan,
            "f": model.test.f[0],
            "df1": model.test.first[0],
            "df2": model.test.second[0],
            **(self._sphericity() if model.scores.shape[1] > 1 and model.df > 0 else {}),
            **({"slope": self.trend.slope, "p_trend": self.trend.p} if self.trend else {}),
        }

    def _sphericity(self) -> dict[str, float]:
        model = self.design.model
        lower = float(model.greenhouse_geisser()[0])
        return {
            "epsilon": model.test.epsilon[0],
            "p_uncorrected": model.p_with(1),
            "epsilon_gg": lower,
            "p_gg": model.p_with(lower),
        }
