"""The course of a force or an angle over each repetition, averaged as the envelopes are."""

from dataclasses import replace

import numpy as np

from analysis.errors import LackingError
from analysis.methods.gait.averaging import interpolated
from analysis.model import Array
from analysis.pipeline.chart import messages
from analysis.pipeline.chart.readings import every_signal, one_unit
from analysis.pipeline.compare.group_curves import Curves, Group, Reader, groups
from analysis.pipeline.gait.cycles import PERCENT
from analysis.pipeline.run import Run, Signal, stage
from analysis.pipeline.sensors.checks import Fault, warn_of
from analysis.pipeline.sensors.kinds import angles, forces, sensors

_MOST_OF_A_KIND = 2  # a left and a right one


@stage(on_disk=True)
def _course(run: Run, signal: Signal) -> Array:
    return interpolated(signal.unmarked(), np.array([[0, signal.length - 1]]), len(PERCENT))


def _courses(run: Run, signals: list[Signal]) -> Reader:
    for name in {each.name for each in signals}:
        one_unit((each, each.unit) for each in signals if each.name == name)

    def read(signal: Signal) -> Curves:
        warn_of(run, signal, (Fault.SATURATED, Fault.DROPOUTS, Fault.WRAPS, Fault.DRIFT, Fault.LEAKS))
        return Curves(PERCENT, _course(run, signal), signal.unit, "repetition")

    return read


def followed(run: Run) -> dict[str, str]:
    """The names of the forces and angles, and which of the two each is."""
    present = every_signal(run, run.trials(mvc=False))
    return {
        name: quantity
        for quantity, kind in (("Force", forces), ("Angle", angles))
        for name in list(dict.fromkeys(each.name for each in kind(present)))[:_MOST_OF_A_KIND]
    }


def course_groups(run: Run) -> list[Group]:
    """Of the chosen channels that are not EMG, or else of the forces and angles."""
    others, known = {each.name for each in sensors(every_signal(run, run.trials()))}, followed(run)
    if not (names := [name for name in run.channels if name in others] or list(known)):
        raise LackingError(messages.NO_FORCE_OR_ANGLE())
    run.describe("Force and angle were interpolated to 101 points of each repetition, unfiltered.")
    found = groups(run.varied(channels=names), _courses)
    return [replace(group, quantity=known.get(group.panel, "Mean")) for group in found]
