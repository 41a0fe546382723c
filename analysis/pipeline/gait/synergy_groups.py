"""Synergies matched across a study's subjects and conditions."""

import statistics
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.errors import LackingError
from analysis.methods.gait import synergies as method
from analysis.methods.stretches import sd_rows
from analysis.model import Array, Study
from analysis.pipeline.gait import messages
from analysis.pipeline.gait.muscle_sets import FEWEST_MUSCLES
from analysis.pipeline.gait.synergies import Extracted, extracted, timings
from analysis.pipeline.run import Run

_ALL = "all conditions"
_MOST_NAMED = 6  # in a note


@dataclass(frozen=True)
class Matched:
    members: list[Extracted]
    muscles: list[str]
    weights: Array  # members × synergies × muscles
    patterns: Array  # members × synergies × points
    cosines: Array  # members × synergies, each with the mean of the others
    permuted: Array  # the same, many times, with the muscles permuted

    @property
    def conditions(self) -> list[str]:
        return [each.of.labels.get("condition", _ALL) for each in self.members]

    def conditions_in_order(self, study: Study) -> list[str]:
        return [level for level in dict.fromkeys([*study.levels("condition"), _ALL]) if level in self.conditions]

    @property
    def chance_limits(self) -> Array:
        return np.percentile(self.permuted, 95, axis=0)

    def rows_of(self, condition: str, values: Array) -> Array:
        """One row for each subject in the condition, so that each counts once; for one subject, one for each set."""
        own = [at for at, level in enumerate(self.conditions) if level == condition]
        subjects = np.array([self.members[at].of.labels["subject"] for at in own])
        means = [values[own][subjects == subject].mean(axis=0) for subject in dict.fromkeys(subjects)]
        return np.array(means) if len(means) > 1 else values[own]


def _comparable(run: Run) -> tuple[list[Extracted], list[str]]:
    """The muscles that most sets have, and the sets that have them all."""
    found = extracted(run)
    if len(found) < 2:
        raise LackingError(messages.ONE_SET())
    seen = Counter(name for each in found for name in each.of.muscles)
    muscles = [name for name, times in seen.items() if times > len(found) / 2]
    members = [each for each in found if set(muscles) <= set(each.of.muscles)]
    if len(members) < 2 or len(muscles) < FEWEST_MUSCLES:
        raise LackingError(messages.FEW_SHARED_MUSCLES())
    if lacking := [each.of.name for each in found if not set(muscles) <= set(each.of.muscles)]:
        run.warn(messages.SETS_LACK_MUSCLE(sets="; ".join(lacking[:_MOST_NAMED])))
    if rare := [name for name in seen if name not in muscles]:
        run.inform(messages.RARE_MUSCLES(muscles=rare[:_MOST_NAMED]))
    return members, muscles


def matched(run: Run) -> Matched:
    members, muscles = _comparable(run)
    counts = [each.count for each in members]
    count = min(statistics.median_high(counts), *(len(each.fits) for each in members))
    if others := sum(own != count for own in counts):
        run.inform(messages.COUNTS_MADE_EQUAL(count=count, others=others, total=len(counts)))
    fits = [each.fits[count - 1] for each in members]
    columns = [[each.of.muscles.index(name) for name in muscles] for each in members]
    weights = method.unit_length(np.array([fit.weights[:, own] for fit, own in zip(fits, columns, strict=True)]))
    patterns, orders = np.array([fit.mean_patterns for fit in fits]), method.matched(weights)[:, :, None]
    orders = orders[:, np.argsort(np.take_along_axis(patterns, orders, 1).mean(axis=0).argmax(axis=1), kind="stable")]
    weights, patterns = (np.take_along_axis(each, orders, 1) for each in (weights, patterns))
    # A person's own other sets would flatter the likeness between people.
    owners = np.array([each.of.labels["subject"] for each in members])
    several_people = len(set(owners)) > 1
    owners = owners if several_people else np.arange(len(members))
    references = np.array([weights[owners != owner].mean(axis=0) for owner in owners])
    run.describe(
        f"With {count} synergies in each set, they were matched by optimal assignment on the cosines of their weights. "
        f"Similarity was the cosine with the mean of the other {'subjects' if several_people else 'sets'}, "
        f"and its chance level came from {method.PERMUTATIONS} permutations of the muscles."
    )
    cosines, permuted = method.similarity(weights, references, run.recipe.synergies.seed)
    if np.median(cosines.mean(axis=1)) < np.percentile(permuted.mean(axis=1), 95):
        run.warn(messages.ALIKE_BY_CHANCE())
    return Matched(members, muscles, weights, patterns, cosines, permuted)


def similarity_rows(run: Run) -> Iterator[dict[str, Any]]:
    found = matched(run)
    for member, cosines, patterns in zip(found.members, found.cosines, found.patterns, strict=True):
        yield {
            **member.of.labels,
            "synergy": np.arange(len(cosines)) + 1,
            "cosine": cosines,
            "chance_cosine": found.permuted.mean(axis=0),
            "chance_limit": found.chance_limits,
            **timings(patterns, member.of.source),
            "own_count": member.count,
        }


def group_rows(run: Run) -> Iterator[dict[str, Any]]:
    found = matched(run)
    for condition in found.conditions_in_order(run.study):
        weights = found.rows_of(condition, found.weights)
        for at in range(weights.shape[1]):
            yield {
                "condition": condition,
                "channel": np.array(found.muscles, object),
                "synergy": at + 1,
                "weight": weights[:, at].mean(axis=0),
                "weight_sd": sd_rows(weights[:, at]),
                "n": len(weights),
            }
