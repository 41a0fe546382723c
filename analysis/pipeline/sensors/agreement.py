"""Whether a force follows the muscle that it is plotted against."""

import numpy as np
from scipy import ndimage

from analysis.messages import Wording
from analysis.methods import stretches
from analysis.model import Array
from analysis.pipeline.run import Run, Signal, stage, unchanged
from analysis.pipeline.sensors.kinds import is_force, is_of_plate

_STEP_S, _FEWEST_IN_STEP, _SMOOTHED_STEPS = 0.05, 8, 5
_LONGEST_LAG_S, _USUAL_LAG_S = 3.0, 0.3
_ALIKE, _BETTER = 0.7, 0.05  # a correlation; and its gain over that at any usual lag
_ACTIVE, _STILL = 0.25, 0.03  # of a signal's range
_OVER_REST, _SHORTEST_EFFORT_S = 4, 1.0

OUT_OF_STEP = Wording(
    "sensor.out-of-step",
    "The force runs {lag_s:.1f} s {side} the EMG, so a segment holds different parts of an effort in each. They may "
    "come from two devices. Measure only where both are steady.",
)
UNANSWERED = Wording(
    "sensor.unanswered",
    "The force does not move in {count} of the muscle's efforts, the first at {first_s:.1f} s. The sensor may have "
    "stopped, or been put down. Leave those efforts out.",
)


def _lag_s(activity: Array, force: Array) -> float:
    """By how much the force is late, if no lag that a muscle could cause fits as well; otherwise 0."""
    reach = min(round(_LONGEST_LAG_S / _STEP_S), len(force) // 4)
    lags = np.arange(-reach, reach + 1)
    activity, force = ((each - each.mean()) / each.std() for each in (activity, force))
    alike = np.array([activity @ np.roll(force, -lag) for lag in lags]) / len(force)
    usual = np.abs(alike[np.abs(lags) <= round(_USUAL_LAG_S / _STEP_S)]).max()
    return float(lags[alike.argmax()] * _STEP_S) if alike.max() > max(_ALIKE, usual + _BETTER) else 0.0


def _unanswered_s(activity: Array, force: Array) -> Array:
    """When the efforts begin during which the force stays where it is while the muscle rests."""
    share = (activity - activity.min()) / np.ptp(activity)
    efforts = stretches.at_least(stretches.runs(share > _ACTIVE), _SHORTEST_EFFORT_S / _STEP_S)
    away = np.abs(force - np.median(force[share < _STILL]))
    reached = np.array([away[start:end].max() for start, end in efforts])
    return efforts[reached < _STILL * np.ptp(force), 0] * _STEP_S


@stage(on_disk=True, cut=unchanged)
def _warn_of_disagreement(run: Run, muscle: Signal, sensor: Signal) -> None:
    length = round(_STEP_S * muscle.rate_hz)
    if length < _FEWEST_IN_STEP or muscle.length < _SMOOTHED_STEPS * length or muscle.channel().form == "envelope":
        return
    spreads = stretches.blocks(stretches.bridged(muscle.unmarked())[0], length).std(axis=1)
    times_s = np.arange(_STEP_S / 2, min(muscle.duration_s, (sensor.length - 1) / sensor.rate_hz), _STEP_S)
    spreads = np.interp(times_s, (np.arange(len(spreads)) + 0.5) * length / muscle.rate_hz, spreads)
    readings = stretches.bridged(sensor.unmarked())[0][(times_s * sensor.rate_hz).astype(int)]
    if len(readings) < _SMOOTHED_STEPS:
        return
    activity, force = (ndimage.median_filter(each, _SMOOTHED_STEPS) for each in (spreads, readings))
    if not np.ptp(force) or activity.max() <= _OVER_REST * activity.min():
        return
    if lag_s := _lag_s(activity, force):
        run.warn(OUT_OF_STEP(lag_s=abs(lag_s), side="behind" if lag_s > 0 else "ahead of"), about=sensor)
    elif len(idle_s := _unanswered_s(activity, force)):
        run.warn(UNANSWERED(count=len(idle_s), first_s=idle_s[0]), about=sensor)


def warn_of_disagreement(run: Run, muscle: Signal, sensor: Signal) -> None:
    """Judged on the whole recording. A force plate feels the body, and not one muscle."""
    if muscle.kind == "emg" and is_force(sensor) and not is_of_plate(sensor):
        _warn_of_disagreement(run, muscle.whole, sensor.whole)
