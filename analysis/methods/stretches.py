"""Runs of samples: gaps, bursts and other [start, end) index pairs."""

import numpy as np

from analysis.model import Array


def runs(mask: Array) -> Array:
    """The [start, end) pairs where the mask is true."""
    padded = np.zeros(len(mask) + 2, bool)
    padded[1:-1] = mask
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def runs_reaching(mask: Array, needed: Array) -> Array:
    """The runs of `mask` in which `needed` is true somewhere, as for a low and a high threshold."""
    pairs, count = runs(mask), np.r_[0, np.cumsum(needed)]
    return pairs[count[pairs[:, 1]] > count[pairs[:, 0]]]


def mask_of(pairs: Array, length: int) -> Array:
    mask = np.zeros(length, bool)
    for start, end in pairs:
        mask[max(start, 0) : max(end, 0)] = True
    return mask


def merged(pairs: Array, gap: float) -> Array:
    """Join neighbours that are less than `gap` apart."""
    if len(pairs) < 2:
        return pairs
    kept = np.ones(pairs.shape, bool)
    kept[1:, 0] = kept[:-1, 1] = pairs[1:, 0] - pairs[:-1, 1] >= gap
    return pairs[kept].reshape(-1, 2)


def at_least(pairs: Array, length: float) -> Array:
    return pairs[pairs[:, 1] - pairs[:, 0] >= length]


def blocks(samples: Array, length: int) -> Array:
    """One row for each `length` samples in turn. What is left over at the end is dropped."""
    return samples[: len(samples) // length * length].reshape(-1, length)


def means_of_blocks(samples: Array, length: int) -> Array:
    return blocks(samples, length) @ np.full(length, 1 / length)


def bridged(samples: Array) -> tuple[Array, Array]:
    """The samples with straight lines across their gaps, since one NaN poisons an IIR pass; and the gaps."""
    if np.isfinite(samples.sum()):
        return samples, np.empty((0, 2), int)
    missing = ~np.isfinite(samples)
    filled = np.where(missing, 0.0, samples)
    if not missing.all():
        filled[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), samples[~missing])
    return filled, runs(missing)


def masked(samples: Array, gaps: Array, reach: int = 0) -> Array:
    """NaN in the gaps, and beside each for its own length up to `reach`, where a smoother is misled."""
    if not len(gaps):
        return samples
    margin = np.minimum(gaps[:, 1] - gaps[:, 0], reach)[:, None] * [-1, 1]
    return np.where(mask_of(gaps + margin, len(samples)), np.nan, samples)


def present(samples: Array) -> Array:
    """The samples that are not missing."""
    return samples if np.isfinite(samples.sum()) else samples[np.isfinite(samples)]


def at_places(samples: Array, places: Array) -> Array:
    """Linear interpolation at fractional indices, without the whole axis that `np.interp` needs."""
    below = np.clip(places.astype(int), 0, len(samples) - 2)
    return samples[below] + (places - below) * (samples[below + 1] - samples[below])


def mean_rows(rows: Array) -> Array:
    """The mean of what is present at each point; NaN, without a warning, where nothing is."""
    total = rows.sum(axis=0)
    if len(rows) and np.isfinite(total).all():
        return total / len(rows)
    count = np.isfinite(rows).sum(axis=0)
    return np.nansum(rows, axis=0) / np.where(count, count, np.nan)


def sd_rows(rows: Array) -> Array:
    count = np.isfinite(rows).sum(axis=0)
    return np.sqrt(np.nansum((rows - mean_rows(rows)) ** 2, axis=0) / np.where(count > 1, count - 1, np.nan))
