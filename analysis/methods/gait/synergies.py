"""Muscle synergies: how many there are, what they look like, and which belong together."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from analysis.methods.gait.factorization import STARTS, factorized
from analysis.model import Array

MOST_RANKS = 12
STRAIGHT = 1e-4  # the mean squared residual of R² at which its curve counts as a line
SHIFTS = 8
PERMUTATIONS = 1000
_LEAST_RESULTANT = 0.05  # below this length, the circular mean has no direction to speak of
_MOST_ROUNDS, _FIRST_REFERENCES = 20, 10  # of matching


@dataclass(frozen=True)
class Fit:
    """V ≈ weightsᵀ · patterns. VAF is the share of Σ V² that it explains, and R² the same about the grand mean."""

    weights: Array  # synergies × muscles, each row of unit length
    patterns: Array  # synergies × cycles × points
    r2: float
    vaf: float
    muscle_vaf: Array
    muscle_r2: Array

    @property
    def mean_patterns(self) -> Array:
        return self.patterns.mean(axis=1)


def unit_length(rows: Array) -> Array:
    return rows / np.linalg.norm(rows, axis=-1, keepdims=True)


def ranks(muscles: int) -> range:
    """The numbers of synergies that are tried: up to three quarters of the muscles."""
    return range(1, min(muscles - round(muscles / 4), MOST_RANKS) + 1)


def fit(envelopes: Array, rank: int, seed: int = 0) -> Fit:
    """The best of five starts for non-negative envelopes (muscles × cycles × points), in the order of their peaks."""
    data = envelopes.reshape(len(envelopes), -1)
    all_weights, all_patterns, misfits = factorized(np.broadcast_to(data, (STARTS, *data.shape)), rank, seed)
    weights, patterns = all_weights[misfits.argmin()], all_patterns[misfits.argmin()]
    errors, about_zero = np.sum((data - weights.T @ patterns) ** 2, axis=1), np.sum(data**2, axis=1)
    about_mean = np.where(np.ptp(data, axis=1) > 0, data.var(axis=1) * data.shape[1], np.nan)
    patterns = (patterns * np.linalg.norm(weights, axis=1, keepdims=True)).reshape(rank, *envelopes.shape[1:])
    order = np.argsort(patterns.mean(axis=1).argmax(axis=1), kind="stable")
    return Fit(
        unit_length(weights)[order],
        patterns[order],
        float(1 - errors.sum() / (data.var() * data.size or np.nan)),
        float(1 - errors.sum() / about_zero.sum()),
        1 - errors / about_zero,
        1 - errors / about_mean,
    )


def chance(envelopes: Array, rank: int, seed: int = 0) -> tuple[float, float]:
    """The mean R² and VAF of the same muscles, each shifted circularly by a random time.

    That keeps each envelope's shape and smoothness, and breaks only their timing. Shuffling samples would also roughen
    them, and so understate chance.
    """
    data = envelopes.reshape(len(envelopes), -1)
    shifts = np.random.default_rng(seed).integers(data.shape[1], size=(SHIFTS, len(data)))
    shifted = np.array([[np.roll(row, by) for row, by in zip(data, own, strict=True)] for own in shifts])
    unexplained = float(factorized(shifted, rank, seed, tolerance=1e-5)[2].mean())
    return 1 - unexplained * float(np.mean(data**2) / (data.var() or np.nan)), 1 - unexplained


def count_by_line(r2: Array) -> int:
    """Of R² at ranks 1, 2, …: the first rank from which the rest is a straight line (Cheung 2005; Santuz 2017)."""
    for first in range(len(r2) - 2):
        x = np.arange(len(r2) - first)
        if np.mean((np.polyval(np.polyfit(x, r2[first:], 1), x) - r2[first:]) ** 2) <= STRAIGHT:
            return first + 1
    return max(len(r2) - 1, 1)


def count_by_vaf(vaf: Array, least: float) -> int:
    """Of VAF at ranks 1, 2, …: the first rank that reaches `least`, or else the last."""
    return int(np.argmax(vaf >= least)) + 1 if (vaf >= least).any() else len(vaf)


def timing(pattern: Array, *, cyclic: bool) -> tuple[float, float, float]:
    """Peak, centre of activity and width in %, of a pattern that runs evenly from 0 to 100 %.

    The centre is the circular mean (Martino 2014), and NaN where opposite bursts cancel. A repetition that is not
    `cyclic` has an ordinary centroid. The width is the time spent above halfway from the minimum to the peak.
    """
    percent, steps = np.linspace(0, 100, len(pattern)), (pattern[1:] + pattern[:-1]) / 2
    middles = (percent[1:] + percent[:-1]) / 2
    turn = np.average(np.exp(2j * np.pi * middles / 100), weights=steps)
    circular = np.angle(turn) * 50 / np.pi % 100 if abs(turn) > _LEAST_RESULTANT else np.nan
    fine = np.interp(np.arange(0.05, 100, 0.1), percent, pattern)
    return (
        float(percent[pattern.argmax()]),
        float(circular if cyclic else np.average(middles, weights=steps)),
        float(100 * np.mean(fine > (pattern.max() + pattern.min()) / 2)),
    )


def assigned(reference: Array, weights: Array) -> Array:
    """For each row of `reference`, its row of `weights`, so that the sum of cosines is the largest."""
    return linear_sum_assignment(unit_length(reference) @ unit_length(weights).T, maximize=True)[1]


def matched(weights: Array) -> Array:
    """For members × synergies × muscles: the order of each member's synergies that lines them all up.

    Each is assigned to a reference, which then becomes their mean, until nothing moves. Each of the first ten members
    serves once as the first reference, and the tightest result is kept.
    """

    def from_reference(reference: Array) -> tuple[float, Array]:
        orders = np.empty(0, int)
        for _ in range(_MOST_ROUNDS):
            before, orders = orders, np.array([assigned(reference, own) for own in weights])
            reference = np.take_along_axis(weights, orders[:, :, None], axis=1).mean(axis=0)
            if np.array_equal(before, orders):
                break
        return float(np.linalg.norm(reference, axis=1).sum()), orders

    return max(map(from_reference, weights[:_FIRST_REFERENCES]), key=lambda found: found[0])[1]


def similarity(weights: Array, references: Array, seed: int = 0) -> tuple[Array, Array]:
    """Each member's cosines with its own reference; and those after permuting its muscles and matching again.

    Both arguments are members × synergies × muscles. The results have a column for each synergy.
    """
    rng, references, permuted = np.random.default_rng(seed), unit_length(references), []
    for at in np.arange(PERMUTATIONS) % len(weights):
        own = rng.permutation(weights[at], axis=1)
        permuted.append(np.sum(unit_length(own)[assigned(references[at], own)] * references[at], axis=1))
    return np.sum(unit_length(weights) * references, axis=2), np.array(permuted)
