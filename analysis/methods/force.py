"""Measures of a force, an angle or any other slow signal. It is never filtered or rectified, and keeps its sign."""

import numpy as np

from analysis.methods import stretches
from analysis.model import Array

LASTING_S = 0.5


def time_to_half(samples: Array, rate_hz: float, lasting_s: float = LASTING_S) -> float:
    """Seconds from the maximum to the first lasting fall below half of it; NaN if there is none.

    This is the "time to fatigue" of teaching labs. A fall lasts if it holds for `lasting_s`, or to the last sample, so
    a wobble does not count. A sensor that reads a pull as negative has its maximum below zero. Missing samples (NaN)
    neither start nor end a fall.
    """
    seen = np.flatnonzero(np.isfinite(samples))
    if not samples[seen].any():
        return np.nan
    peak = np.abs(samples[seen]).argmax()
    after = seen[peak:]
    falls = stretches.runs(samples[after] / samples[after[0]] < 0.5)
    lasting = falls[(falls[:, 1] - falls[:, 0] >= lasting_s * rate_hz) | (falls[:, 1] == len(after))]
    return float(after[lasting[0, 0]] - after[0]) / rate_hz if len(lasting) else np.nan
