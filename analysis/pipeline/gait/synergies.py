"""The synergies of each set of muscles, how far they can be believed, and their tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis import cache
from analysis.methods.gait import synergies as method
from analysis.methods.gait.synergies import Fit
from analysis.methods.stretches import sd_rows
from analysis.model import Array
from analysis.pipeline.gait import messages
from analysis.pipeline.gait.cycles import PERCENT
from analysis.pipeline.gait.muscle_sets import MuscleSet, muscle_sets
from analysis.pipeline.notes import Note
from analysis.pipeline.run import Run, Signal

POOR_VAF = 0.75  # of one muscle
_ENOUGH_MUSCLES, _FEW_CYCLES, _ENOUGH_CYCLES = 8, 4, 10
_STEADY = 0.65  # a mean cycle's minimum over its maximum
_NEAR_CHANCE = 0.75  # of what chance leaves unexplained


@dataclass(frozen=True)
class Extracted:
    of: MuscleSet
    fits: tuple[Fit, ...]  # at ranks 1, 2, …
    counts: dict[str, int]  # by each rule
    count: int
    seed: int

    @property
    def fit(self) -> Fit:
        return self.fits[self.count - 1]

    def chance(self, rank: int) -> tuple[float, float]:
        """R² and VAF."""
        return cache.results.remember(
            ("synergies by chance", self.of.key, rank, self.seed),
            lambda: method.chance(self.of.envelopes, rank, self.seed),
        )


def timings(patterns: Array, source: str) -> dict[str, Array]:
    found = np.array([method.timing(each, cyclic=source != "segments") for each in patterns])
    return dict(zip(("peak_percent", "centre_percent", "width_percent"), found.T, strict=True))


def _extracted(run: Run, muscles: MuscleSet) -> Extracted:
    settings = run.recipe.synergies
    fits = cache.results.remember(
        ("synergies", muscles.key, settings.seed),
        lambda: tuple(
            method.fit(muscles.envelopes, each, settings.seed) for each in method.ranks(len(muscles.signals))
        ),
        on_disk=True,
    )
    counts = {
        "line": method.count_by_line(np.array([each.r2 for each in fits])),
        "vaf": method.count_by_vaf(np.array([each.vaf for each in fits]), settings.vaf / 100),
    }
    return Extracted(muscles, fits, counts, min(settings.count or counts[settings.rule], len(fits)), settings.seed)


def _doubts(run: Run, found: Extracted) -> Iterator[Note]:
    settings, (muscles, cycles, _), most = run.recipe.synergies, found.of.envelopes.shape, len(found.fits)
    what = "repetition" if found.of.source == "segments" else "cycle"
    if muscles < _ENOUGH_MUSCLES:
        yield Note("warning", messages.FEW_MUSCLES(muscles=muscles, enough=_ENOUGH_MUSCLES))
    if cycles < _FEW_CYCLES:
        fix = {"synergies.join": "subject"} if what == "repetition" and settings.join != "subject" else {}
        yield Note("warning", messages.TOO_FEW_CYCLES(few=_FEW_CYCLES, what=what, enough=_ENOUGH_CYCLES, fix=fix))
    elif cycles < _ENOUGH_CYCLES:
        yield Note("info", messages.FEW_CYCLES(enough=_ENOUGH_CYCLES, what=what))
    counted = found.counts[settings.rule]  # too small a number, set by hand, says nothing against the data
    if 1 - found.fits[counted - 1].vaf > _NEAR_CHANCE * (1 - found.chance(counted)[1]):
        yield Note("warning", messages.SYNERGIES_BY_CHANCE())
    means = found.of.envelopes.mean(axis=1)
    if steady := [
        name for name, mean in zip(found.of.muscles, means, strict=True) if mean.min() > _STEADY * mean.max()
    ]:
        without = ", ".join(filter(None, [settings.without, *steady]))
        fix = {"synergies.without": without} if len(steady) < muscles / 2 else {}
        yield Note("warning", messages.STEADY_MUSCLES(muscles=steady, what=what, fix=fix))
    if (settings.count or 0) > most:
        yield Note("warning", messages.TOO_MANY_SYNERGIES(muscles=muscles, most=most))
    if not settings.count and settings.rule == "vaf" and found.fit.vaf < settings.vaf / 100:
        yield Note("warning", messages.VAF_NOT_REACHED(vaf=settings.vaf))
    if poor := [name for name, vaf in zip(found.of.muscles, found.fit.muscle_vaf, strict=True) if vaf < POOR_VAF]:
        yield Note("info", messages.POORLY_FITTED(percent=100 * POOR_VAF, muscles=poor))


def _describe(run: Run) -> None:
    settings = run.recipe.synergies
    whose = {"condition": "subject and condition", "recording": "recording", "subject": "subject"}[settings.join]
    rule = {
        "line": "the first from which R² against that number was a straight line (mean squared residual at most "
        f"{method.STRAIGHT:g})",
        "vaf": f"the smallest that accounted for {settings.vaf:g} % of the uncentred variance (VAF)",
    }[settings.rule]
    run.describe(
        f"For each {whose}, the cycles' envelopes were brought to {len(PERCENT)} points, joined end to end, and "
        "divided by each muscle's maximum. Muscle synergies were extracted by non-negative matrix factorization "
        f"(hierarchical alternating least squares, best of {method.STARTS} starts, seed {settings.seed}). Their number "
        f"was {f'set to {settings.count}' if settings.count else rule}. Chance was the mean fit of {method.SHIFTS} "
        "copies in which each muscle was shifted circularly at random."
    )


def extracted(run: Run, signals: list[Signal] | None = None) -> list[Extracted]:
    found = [each for _, each in run.each(muscle_sets(run, signals), lambda each: _extracted(run, each), "Factorizing")]
    for each in found:
        run.notes += [note.at(each.of.name if len(found) > 1 else "") for note in _doubts(run, each)]
    _describe(run)
    return found


def rank_rows(found: Extracted) -> dict[str, Any]:
    ranks = np.arange(len(found.fits)) + 1
    chance = np.array([found.chance(rank) for rank in ranks.tolist()])
    return {
        **found.of.labels,
        "rank": ranks,
        "r2": np.array([each.r2 for each in found.fits]),
        "vaf": np.array([each.vaf for each in found.fits]),
        "chance_r2": chance[:, 0],
        "chance_vaf": chance[:, 1],
        "chosen": ranks == found.count,
        **{f"by_{rule}": ranks == count for rule, count in found.counts.items()},
        "muscles": len(found.of.signals),
        "cycles": found.of.envelopes.shape[1],
    }


def _channels(found: Extracted) -> Array:
    return np.array([each.name for each in found.of.signals], object)


def weight_rows(found: Extracted) -> dict[str, Any]:
    muscles = len(found.of.signals)
    return {
        **found.of.labels,
        "channel": np.tile(_channels(found), found.count),
        "synergy": np.repeat(np.arange(found.count) + 1, muscles),
        "weight": found.fit.weights.ravel(),
        **{key: np.repeat(each, muscles) for key, each in timings(found.fit.mean_patterns, found.of.source).items()},
    }


def pattern_rows(found: Extracted) -> dict[str, Any]:
    return {
        **found.of.labels,
        "synergy": np.repeat(np.arange(found.count) + 1, len(PERCENT)),
        "percent": np.tile(PERCENT, found.count),
        "mean": found.fit.mean_patterns.ravel(),
        "sd": np.concatenate([sd_rows(each) for each in found.fit.patterns]),
        "n": found.of.envelopes.shape[1],
    }


def muscle_rows(found: Extracted) -> dict[str, Any]:
    fit = found.fit
    return {
        **found.of.labels,
        "channel": _channels(found),
        "rank": found.count,
        "r2": fit.muscle_r2,
        "vaf": fit.muscle_vaf,
    }
