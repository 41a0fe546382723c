"""Thins a signal for drawing without losing a peak."""

import numpy as np

from analysis.model import Array


def min_max(samples: Array, points: int) -> tuple[Array, float]:
    """The lowest and highest value of each bucket, in the order of its trend; and their spacing in samples."""
    if len(samples) <= points:
        return samples, 1.0
    size = -(-len(samples) // (points // 2))
    starts = np.arange(0, len(samples), size)
    whole, last = samples[: starts[-1]].reshape(-1, size), samples[starts[-1] :]
    low, high = np.r_[whole.min(axis=1), last.min()], np.r_[whole.max(axis=1), last.max()]
    if np.isnan(low).any():  # five times slower, but a gap then hides only itself
        low, high = np.fmin.reduceat(samples, starts), np.fmax.reduceat(samples, starts)
    falling = samples[starts] > samples[np.minimum(starts + size, len(samples)) - 1]
    return np.column_stack([np.where(falling, high, low), np.where(falling, low, high)]).ravel(), size / 2


def thinned(x: Array, y: Array, points: int) -> tuple[Array, Array]:
    """`min_max` for a curve with its own rising x."""
    values, step = min_max(y, points)
    return (x, y) if step == 1 else (np.interp((np.arange(len(values)) + 0.5) * step, np.arange(len(x)), x), values)


def block_means(values: Array, most: int, axis: int = -1) -> Array:
    """Means of neighbours along an axis, so that at most `most` remain."""
    length = values.shape[axis]
    if length <= most:
        return values
    starts = np.linspace(0, length, most, endpoint=False).astype(int)
    shape = [1] * values.ndim
    shape[axis] = most
    return np.add.reduceat(values, starts, axis) / np.diff(starts, append=length).reshape(shape)
