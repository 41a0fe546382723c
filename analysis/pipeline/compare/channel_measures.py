"""Measures of a force, an angle or any other channel, as it was recorded."""

from typing import Any

import numpy as np

from analysis.methods import force, stretches
from analysis.model import Array
from analysis.pipeline.envelope.amplitude import interval
from analysis.pipeline.run import Run, Signal, stage


def unmarked(signal: Signal) -> Array:
    """The samples, with gaps where artefacts are marked."""
    samples = signal.samples().copy()
    for start_s, end_s in signal.artefacts:
        samples[signal.index(start_s) : signal.index(end_s)] = np.nan
    return samples


@stage("interval", on_disk=True)
def _measures(run: Run, signal: Signal) -> dict[str, float]:
    samples = unmarked(signal)
    # A slow sensor may give a segment only a few samples, which are too few for an interval but enough for a mean.
    if run.recipe.interval.start is not None or run.recipe.interval.end is not None:
        samples = samples[interval(run, signal)]
    if not len(seen := stretches.present(samples)):
        return dict.fromkeys(("mean", "min", "max", "time_to_half_s"), np.nan)
    return {
        "mean": float(seen.mean()),
        "min": float(seen.min()),
        "max": float(seen.max()),
        "time_to_half_s": force.time_to_half(samples, signal.rate_hz),
    }


def channel_row(run: Run, signal: Signal) -> dict[str, Any]:
    """The mean, the extremes and the time to half the maximum, in the channel's own unit and with its sign."""
    return {**_measures(run, signal), "unit": signal.unit}
