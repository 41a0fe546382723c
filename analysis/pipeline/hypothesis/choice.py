"""Chooses the test that can answer a design, says why, and says what the answer is about."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.pipeline.hypothesis.design import MIXED, PAIRED, SEPARATE, Design
from analysis.pipeline.run import Run

_USABLE = 0.6  # the share of the significance level that a permutation test must be able to spend


@dataclass(frozen=True)
class Choice:
    method: str
    reason: str = ""  # follows “because”; empty where the user chose


def _too_coarse(smallest_p: float, alpha: float, family: int) -> bool:
    """A permutation test's p moves in steps, of which there may be none, or too few, below the level."""
    return smallest_p * family >= alpha or alpha // smallest_p * smallest_p < _USABLE * alpha


def choose(run: Run, design: Design, family: int = 1) -> Choice:
    """`family` is the number of comparisons that p will be adjusted for.

    Shuffling assumes least, so it is taken wherever it can answer and holds its false-alarm rate.
    """
    settings, sample = run.recipe.test, design.sample
    if design.is_interaction:
        return Choice("t", "an interaction has no labels of its own to shuffle or rank" * (settings.method != "t"))
    if settings.method != "auto":
        return Choice(settings.method)
    if design.model.df < 1:
        return Choice("permutation")
    if design.is_factorial:
        return Choice("t", "the study has more than one factor")
    smallest, family = sample.smallest_p(settings.shuffles), family if settings.correction == "holm" else 1
    if _too_coarse(smallest, settings.alpha, family):
        adjusted = smallest < settings.alpha <= smallest * family
        after = f" once it is adjusted for {family} comparisons" * adjusted
        least = min(smallest * (family if adjusted else 1), 1)
        return Choice("t", f"shuffling {design.n} {design.noun}s could give no p below {least:.2g}{after}")
    if design.is_paired and sample.levels > 2:
        return Choice("t", "some pairs of levels may scatter more than others, which misleads shuffling")
    if np.ptp(sample.counts, axis=1).any():
        return Choice("t", "the groups differ in size, and shuffling could take unequal spreads for an effect")
    return Choice("permutation", f"there are enough {design.noun}s to shuffle, which assumes no normal scatter")


def listed(words: list[str], most: int = 6) -> str:
    if len(words) > most:
        return f"{', '.join(words[: most - 1])} and {len(words) - most + 1} more"
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def _quoted(levels: Sequence[str]) -> str:
    return listed([f"“{level}”" for level in levels])


def spoken(factor: str) -> str:
    return "muscle" if factor == "channel" else factor


def in_words(design: Design) -> str:
    """The design as one plain sentence."""
    term, people, sizes = design.term, len(set(design.subjects)), np.bincount(design.sample.groups)
    if design.is_interaction:
        levels = "every combination of " + " and ".join(map(spoken, term.factors))
    else:
        levels = _quoted(design.levels)
    if design.scheme == MIXED and design.cohorts is not None:
        first = [term.cells[group] for group in design.sample.groups[design.sample.members[0]]]
        at = int(first[0][0] != first[1][0])  # the factor that one subject has one level of
        groups = [f"{size} {level}" for size, level in zip(np.bincount(design.cohorts), term.levels[at], strict=True)]
        return f"{people} subjects ({listed(groups)}) were each measured in {_quoted(term.levels[1 - at])}."
    if design.scheme == PAIRED:
        return f"{people} subjects were each measured in {levels}."
    if design.scheme == SEPARATE:
        groups = [f"{size} {level.replace(', ', ' ')}" for size, level in zip(sizes, design.levels, strict=True)]
        return f"{people} subjects form separate groups: {listed(groups)}."
    who = "One subject" if people == 1 else f"{people} subjects"
    count = f"{sizes.min()} to {sizes.max()}" if np.ptp(sizes) else str(sizes[0])
    each = "" if design.is_interaction else "each of "
    return f"{who} gave {count} {design.noun}{'s' * int(sizes.max() > 1)} in {each}{levels}."


def caution(run: Run, design: Design, smallest_p: float) -> None:
    """Say what the result generalizes to, and when the design cannot reach significance."""
    people = len(set(design.subjects))
    if design.scheme == "pooled" and design.factor != "subject":
        run.warn(
            f"{design.noun.capitalize()}s of {people} subjects are pooled as if independent. Where subjects differ in "
            "their response, this finds effects that are not there in the population.",
            {"test.unit": "auto", "test.shuffle": "within"},
        )
    elif design.unit in ("activation", "cycle"):
        run.warn(
            f"The {design.unit}s of one trial are not independent, so p is too small. It describes these recordings "
            "only.",
            {"test.unit": "auto"},
        )
    elif design.noun in ("segment", "sweep"):
        run.inform(
            f"{design.noun.capitalize()}s are the unit. Those of one recording are not independent people, so the "
            "result holds for these recordings only."
        )
    elif design.unit == "trial":
        whom = "this subject" if people == 1 else f"these {people} subjects"
        run.inform(
            f"{design.noun.capitalize()}s are the unit, so the result holds for {whom}, not for people in general."
        )
    if design.shares_error:
        run.inform(
            "With two values of each level, the test must assume that all levels scatter alike. Trust only a p that "
            "is well below the significance level, or record a third."
        )
    if smallest_p > run.recipe.test.alpha:
        able = design.model.df > 0
        run.warn(
            f"With so few {design.noun}s the smallest possible p is {smallest_p:.2g}, so no effect could be "
            f"significant. {'Let the design choose the test, or record' if able else 'Record'} more.",
            {"test.method": "auto"} if able else {},
        )
