"""Measures of a force, an angle or any other channel, with the findings that bear on each."""

from collections.abc import Collection
from typing import Any

import numpy as np

from analysis.methods import force, stretches
from analysis.pipeline.compare.force_maximum import force_scale
from analysis.pipeline.envelope.amplitude import interval
from analysis.pipeline.run import Run, Signal, stage
from analysis.pipeline.sensors import messages
from analysis.pipeline.sensors.checks import NOTABLE, Fault, inspected, warn_of
from analysis.pipeline.sensors.kinds import is_force

_OF_ZERO = {Fault.OFFSET, Fault.INVERTED}
_OF_ALL = {Fault.DRIFT, Fault.SATURATED, Fault.DROPOUTS, Fault.GAPS, Fault.WRAPS, Fault.FLAT, Fault.LEAKS}
_OF_EXTREMES = {*_OF_ALL, *_OF_ZERO, Fault.SPIKES, Fault.NOISY}
_CONCERNS = {"mean": _OF_ALL | _OF_ZERO, "min": _OF_EXTREMES, "max": _OF_EXTREMES, "time_to_half_s": _OF_ALL}


@stage("interval", on_disk=True)
def _measures(run: Run, signal: Signal, resting: float) -> dict[str, float]:
    samples = signal.unmarked()
    # A slow sensor may give a segment only a few samples, which are too few for an interval but enough for a mean.
    if run.recipe.interval.start is not None or run.recipe.interval.end is not None:
        samples = samples[interval(run, signal)]
    if not len(seen := stretches.present(samples)):
        return dict.fromkeys(_CONCERNS, np.nan)
    time_to_half = force.steady_time_to_half if is_force(signal) else force.time_to_half
    return {
        "mean": float(seen.mean()),
        "min": float(seen.min()),
        "max": float(seen.max()),
        "time_to_half_s": time_to_half(samples - resting, signal.rate_hz),
    }


def _from_rest(row: dict[str, float], rest: force.Rest) -> dict[str, float]:
    mean, *extremes = (float(np.sign(rest.reach)) * (row[name] - rest.level) for name in ("mean", "min", "max"))
    return {**row, "mean": mean, "min": min(extremes), "max": max(extremes)}


def channel_row(run: Run, signal: Signal, shown: Collection[str] = ("mean",)) -> dict[str, Any]:
    """The mean, the extremes and the time to half, in the channel's unit. It warns of what bears on those `shown`."""
    rest, from_rest = inspected(run, signal).rest, run.recipe.force.zero == "rest"
    row = _measures(run, signal, rest.level if rest else 0.0)
    faults = {fault for column in shown for fault in _CONCERNS[column]}
    warn_of(run, signal, faults - _OF_ZERO if from_rest else faults)
    if rest and from_rest:
        run.inform(messages.COUNTED_FROM_REST(), general=True)
        run.describe("Each force was counted from its resting level in that recording, with efforts as positive.")
        row = _from_rest(row, rest)
    elif rest and "time_to_half_s" in shown and abs(rest.level) > NOTABLE * abs(rest.reach):
        run.inform(messages.HALF_FROM_REST(), about=signal.whole)
        run.describe("The time to half force was counted from the force's resting level.")
    elif not rest and is_force(signal) and (from_rest or "time_to_half_s" in shown):
        run.inform(messages.NO_REST(), about=signal.whole)
    scale = force_scale(run, signal)
    low, high = sorted(row[name] * scale.factor for name in ("min", "max"))
    return {**row, "mean": row["mean"] * scale.factor, "min": low, "max": high, "unit": scale.unit}
