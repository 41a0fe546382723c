"""Cross-talk among many channels. Muscles with one drive share their envelopes, but hardly their raw signals."""

import numpy as np

from analysis.methods import stretches
from analysis.model import Array

_RATE_HZ = 1000
_EXCERPTS, _LENGTH, _MOST_LAG = 120, 48, 4  # the last two in samples


def excerpts(filtered: Array, rate_hz: float) -> Array:
    """Short pieces from all over a band-passed signal, one to a row. They are small enough to keep for a study."""
    rows = stretches.blocks(filtered[:: max(1, round(rate_hz / _RATE_HZ))], _LENGTH)
    rows = rows[:: 1 + len(rows) // _EXCERPTS]
    return (rows / (np.abs(rows).max(initial=0) or 1)).astype(np.float32)


def correlations(channels: Array) -> Array:
    """For each pair of channels' excerpts, the largest |r| at a lag of up to 4 ms."""
    count = len(channels)

    def unit_rows(first: int) -> Array:
        rows = channels[:, :, first : first + _LENGTH - _MOST_LAG].reshape(count, -1)
        return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), np.finfo(np.float32).tiny)

    leading = unit_rows(0)
    best = np.max([np.abs(leading @ unit_rows(lag).T) for lag in range(_MOST_LAG + 1)], axis=0)
    return np.maximum(best, best.T)
