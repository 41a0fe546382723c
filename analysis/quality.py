"""Whether a channel is any good: each finding with its evidence and its remedy."""

import numpy as np

from analysis.model import Array
from analysis.spectrum import looks_like_muscle


def swing(filtered: Array, rate_hz: float) -> float:
    """The highest 100 ms RMS over the lowest; noise alone stays under 1.8."""
    length = max(20, round(0.1 * rate_hz))
    blocks = filtered[: len(filtered) // length * length].reshape(-1, length)
    if len(blocks) < 10:
        return np.inf
    power = np.sort(np.einsum("ij,ij->i", blocks, blocks))
    return float(np.sqrt(power[-2] / power[len(power) // 10])) if power[len(power) // 10] else np.inf


def is_only_noise(raw: Array, filtered: Array, rate_hz: float) -> bool:
    return swing(filtered, rate_hz) < 1.8 and rate_hz >= 700 and not looks_like_muscle(raw, rate_hz)
