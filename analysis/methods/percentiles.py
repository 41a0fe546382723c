"""Percentiles for the checks, which take thousands of them. On a short row, NumPy's cost five times as much."""

from typing import Any

import numpy as np

from analysis.model import Array


def percentile(values: Array, percent: float) -> Any:
    """As `np.percentile` along the first axis, for one or more values of which none is missing."""
    ranked = np.sort(values, axis=0)
    below, part = divmod(percent / 100 * (len(ranked) - 1), 1)
    low = ranked[int(below)]
    return low + part * (ranked[int(below) + 1] - low) if part else low


def median(values: Array) -> Any:
    return percentile(values, 50)
