"""Which segments are parts of one effort. Those share its slow drifts, so they are not independent of each other."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from analysis.errors import InputError
from analysis.model import Array, Segment, Trial
from analysis.pipeline.envelope.conditioning import filtered
from analysis.pipeline.run import Run, Signal, stage

_BLOCK_S = 0.1
_REST_SHARE = 0.25  # of the larger RMS of two segments: below this, the muscle has let go between them


@stage(filtered, on_disk=True)
def _block_power(run: Run, signal: Signal, length: int) -> Array:
    samples = filtered(run, signal).samples
    return np.mean(samples[: len(samples) // length * length].reshape(-1, length) ** 2, axis=1)


def _rests_between(run: Run, muscle: Signal, first: Segment, second: Segment) -> bool:
    """Whether the muscle lets go anywhere from the middle of one segment to the middle of the other."""
    length = max(1, muscle.index(_BLOCK_S))
    power = _block_power(run, muscle, length)

    def blocks(start_s: float, end_s: float) -> Array:
        found = power[muscle.index(start_s) // length : muscle.index(end_s) // length + 1]
        return found[np.isfinite(found)]

    between = blocks(*sorted((each.start_s + each.end_s) / 2 for each in (first, second)))
    levels = [own.mean() for each in (first, second) if len(own := blocks(each.start_s, each.end_s))]
    return bool(len(between) and levels and between.min() < _REST_SHARE**2 * max(levels))


def _witnesses(run: Run, signal: Signal, whole: Trial) -> list[Signal]:
    """The signal's own muscle and the recording's first. An idle muscle alone would never be seen to let go."""
    muscles = [each for each in run.signals_of(whole).values() if each.kind == "emg" and not each.dropped]
    return [each for each in muscles if each.name in (signal.name, muscles[0].name)]


def _continues(run: Run, earlier: Signal, later: Signal) -> bool:
    first, second, whole = earlier.trial.segment, later.trial.segment, later.trial.whole
    if not (first and second and whole and earlier.trial.whole and earlier.trial.whole.name == whole.name):
        return False
    if run.recipe.segments.from_ == "bursts":  # each is an effort by definition
        return False
    muscles = _witnesses(run, later, whole)
    try:
        return bool(muscles) and not any(_rests_between(run, muscle, first, second) for muscle in muscles)
    except InputError:  # a relation between two sensors does not need EMG that can be filtered
        return False


def effort_numbers(run: Run, signals: Sequence[Signal]) -> Array:
    """A number for each signal. Segments of one recording with no rest between them have the same."""

    def place(at: int) -> tuple[str, float]:
        trial = signals[at].trial
        return (trial.whole or trial).name, trial.segment.start_s if trial.segment else 0

    run, numbers = run.varied(quiet=True), np.zeros(len(signals), int)
    for earlier, later in pairwise(sorted(range(len(signals)), key=place)):
        is_new = not _continues(run, signals[earlier], signals[later])
        numbers[later] = numbers[earlier] + 1 if is_new else numbers[earlier]
    return numbers
