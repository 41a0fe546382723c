"""Chooses the test that can answer a design, says why, and says what the answer is about."""

from dataclasses import dataclass

import numpy as np

from analysis.pipeline.hypothesis import messages
from analysis.pipeline.hypothesis.design import POOLED, Design
from analysis.pipeline.run import Run

_USABLE = 0.6  # the share of the significance level that a permutation test must be able to spend


@dataclass(frozen=True)
class Choice:
    method: str
    reason: str = ""  # follows “because”; empty where the user chose


def _why_too_coarse(design: Design, smallest_p: float, alpha: float, family: int) -> str:
    """A permutation test's p moves in steps, of which there may be none, or too few, below the level."""
    shuffling = f"shuffling {design.n} {design.noun}s could give no p below"
    if smallest_p < alpha <= smallest_p * family:
        return f"{shuffling} {min(smallest_p * family, 1):.2g} once it allows for {family} tests"
    if smallest_p >= alpha or alpha // smallest_p * smallest_p < _USABLE * alpha:
        return f"{shuffling} {min(smallest_p, 1):.2g}"
    return ""


def _automatic(run: Run, design: Design, family: int) -> Choice:
    settings, sample = run.recipe.test, design.sample
    if design.model.df < 1:
        return Choice("permutation")
    if design.is_factorial:
        return Choice("t", "the study has more than one factor")
    family = family if settings.correction == "holm" else 1
    if reason := _why_too_coarse(design, sample.smallest_p(settings.shuffles), settings.alpha, family):
        return Choice("t", reason)
    if design.is_paired and sample.levels > 2:
        return Choice("t", "some pairs of levels may scatter more than others, which misleads shuffling")
    if np.ptp(sample.counts, axis=1).any():
        return Choice("t", "the groups differ in size, and shuffling could take unequal spreads for an effect")
    return Choice("permutation", f"there are enough {design.noun}s to shuffle, which does not assume normal scatter")


def choose(run: Run, design: Design, family: int = 1) -> Choice:
    """`family` is the number of tests that p will allow for.

    Shuffling assumes least, so it is taken wherever it can answer and holds its false-alarm rate.
    """
    method = run.recipe.test.method
    if design.can_shuffle:
        return _automatic(run, design, family) if method == "auto" else Choice(method)
    if not design.is_interaction:
        return Choice("t", "only some of the levels were measured in the same people")
    return Choice("t", "" if method in ("auto", "t") else "an interaction has no labels of its own to shuffle or rank")


def _say_whom(run: Run, design: Design) -> None:
    people, noun = len(set(design.subjects)), design.noun.capitalize()
    if design.scheme == POOLED and design.factor != "subject":
        run.warn(messages.POOLED(noun=noun, people=people))
    elif design.unit in ("activation", "cycle"):
        run.warn(messages.NOT_INDEPENDENT(unit=design.unit))
    elif design.noun == "segment" and run.recipe.segments.from_ == "windows":
        run.warn(messages.NOT_INDEPENDENT(unit="window"))
    elif design.noun in ("segment", "sweep"):
        run.inform(messages.OF_THESE_RECORDINGS(noun=noun))
    elif design.unit == "trial":
        run.inform(
            messages.OF_THIS_SUBJECT(noun=noun) if people == 1 else messages.OF_THESE_SUBJECTS(noun=noun, people=people)
        )


def caution(run: Run, design: Design, choice: Choice, smallest_p: float) -> None:
    """Say what the result generalizes to, and when the test cannot answer."""
    if design.confounders:
        return
    _say_whom(run, design)
    if design.shares_error:
        run.inform(messages.SHARED_ERROR())
    if choice.method != "t" and design.covariates:
        run.warn(messages.CANNOT_ADJUST(term=design.factor, factors=messages.listed(design.covariates.factors)))
    if smallest_p > run.recipe.test.alpha:
        too_few = messages.TOO_FEW_TO_SHUFFLE if design.model.df > 0 else messages.TOO_FEW
        run.warn(too_few(noun=design.noun, p=smallest_p))
