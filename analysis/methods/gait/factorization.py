"""Non-negative matrix factorization, with several starts side by side."""

import numpy as np

from analysis.model import Array
from analysis.progress import checkpoint

STARTS = 5
_MOST_SWEEPS = 600
_FIRST_MOMENTUM, _MOMENTUM_GROWTH = 0.5, 1.1
_TINY = 1e-12  # in place of zero, so that no synergy can die


def _improved(rows: Array, gram: Array, target: Array) -> Array:
    """One sweep of hierarchical alternating least squares: each row in turn is made the best, given the others."""
    rows, size = rows.copy(), np.einsum("skk->sk", gram)[:, :, None] + _TINY**2
    others, target = gram / size * (1 - np.eye(gram.shape[1])), target / size
    for at in range(rows.shape[1]):
        row = slice(at, at + 1)
        np.maximum(target[:, row] - others[:, row] @ rows, _TINY, out=rows[:, row])
    return rows


def factorized(matrices: Array, rank: int, seed: int, tolerance: float = 1e-6) -> tuple[Array, Array, Array]:
    """Non-negative W and H with V ≈ Wᵀ·H, for each V (muscles × points) of a stack, each from its own random start.

    Gives the stacks of W (rank × muscles) and H (rank × points), and each fit's squared error as a share of Σ V².
    The sweeps are those of Cichocki and Phan (2009), with the extrapolation of Ang and Gillis (2019). A fit ends once
    a sweep lowers that share by less than `tolerance`.
    """
    rng, (count, muscles, points) = np.random.default_rng([seed, rank]), matrices.shape
    norms = np.linalg.norm(matrices, axis=(1, 2))[:, None, None]
    data = matrices / norms
    weights, patterns = rng.random((count, rank, muscles)), rng.random((count, rank, points))
    patterns /= np.linalg.norm(weights.mT @ patterns, axis=(1, 2))[:, None, None]
    found = weights.copy(), patterns.copy(), np.full(count, np.inf)
    unfinished, extrapolated = np.arange(count), weights
    last_error, momentum = np.full(count, np.inf), np.full(count, _FIRST_MOMENTUM)
    for _ in range(_MOST_SWEEPS):
        checkpoint()
        patterns = _improved(patterns, extrapolated @ extrapolated.mT, extrapolated @ data)
        gram, target, earlier = patterns @ patterns.mT, patterns @ data.mT, weights
        weights = _improved(extrapolated, gram, target)
        error = 1 + np.einsum("skm,skm->s", weights, gram @ weights - 2 * target)
        gain, last_error = last_error - error, error
        momentum = np.where(gain < 0, momentum / 2, np.minimum(momentum * _MOMENTUM_GROWTH, 1))
        push = np.where(gain >= 0, momentum, 0)[:, None, None]
        extrapolated = np.maximum(weights + push * (weights - earlier), _TINY)
        if (done := np.abs(gain) < tolerance).any():
            for whole, part in zip(found, (weights, patterns, error), strict=True):
                whole[unfinished] = part
            unfinished, data, weights, patterns, extrapolated, last_error, momentum = (
                each[~done] for each in (unfinished, data, weights, patterns, extrapolated, last_error, momentum)
            )
            if not len(unfinished):
                break
    for whole, part in zip(found, (weights, patterns, last_error), strict=True):
        whole[unfinished] = part
    return found[0], found[1] * norms, np.maximum(found[2], 0)
