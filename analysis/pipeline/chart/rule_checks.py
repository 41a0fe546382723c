"""A rule's checks of the segments that it has found. Each says what the rule cannot put right by itself."""

from collections.abc import Sequence

import numpy as np

from analysis.methods.amplitude import rms
from analysis.model import Array, Segment
from analysis.pipeline.activations.detectors import Found
from analysis.pipeline.chart import messages
from analysis.pipeline.envelope.conditioning import filtered
from analysis.pipeline.run import Run, Signal, stage

_MOSTLY_INSIDE = 0.8  # of a window; with less of it inside the activity, its RMS is over 10 % low
_IDLE = 0.4  # of the share that bursts usually fill
_HELD = 0.85  # bursts that fill this share of the activity are a hold, and no rhythm
_EFFORT_S, _EFFORT_HEIGHT = 0.15, 0.15  # what is this long, and this high beside the others, may be meant
_MOST_LISTED = 4

Pairs = tuple[tuple[int, int], ...]


def check_names(run: Run, names: int, segments: int, signal: Signal | None) -> None:
    """Names are given in turn, so one segment too many or too few shifts all that follow."""
    if names < 2 or segments in (0, names):
        return
    if segments % names:
        run.warn(messages.NAMES_DO_NOT_FIT(segments=segments, names=names), about=signal)
    else:
        run.inform(messages.NAMES_REPEAT(segments=segments, names=names), about=signal)


def _filled(bursts_s: Array, start_s: float, end_s: float) -> float:
    return float(np.diff(bursts_s.clip(start_s, end_s)).sum()) / (end_s - start_s)


def check_windows(run: Run, windows: Sequence[Segment], bursts_s: Array, muscle: Signal) -> None:
    """`bursts_s` do not overlap. The pauses of a rhythm belong to the activity."""
    activity = np.array([[bursts_s.min(), bursts_s.max()]])
    usual = _filled(bursts_s, *activity[0])
    least = _MOSTLY_INSIDE if usual > _HELD else _IDLE * usual
    outside = [each for each in windows if _filled(activity, each.start_s, each.end_s) < _MOSTLY_INSIDE]
    idle = [each for each in windows if _filled(bursts_s, each.start_s, each.end_s) < least]
    if resting := outside or idle:
        wording = messages.WINDOW_OUTSIDE_ACTIVITY if outside else messages.WINDOW_IN_A_PAUSE
        labels = list(dict.fromkeys(f"“{each.label}”" for each in resting))
        run.warn(wording(windows=labels[:_MOST_LISTED]), about=muscle)


def check_phases(run: Run, rising: int, falling: int, signal: Signal) -> None:
    """What goes up comes down, though a recording may begin or end between the two."""
    if abs(rising - falling) > 1 or bool(rising) != bool(falling):
        fix = {"segments.speed": None} if run.recipe.segments.speed else {}
        run.warn(messages.PHASES_UNEVEN(rising=rising, falling=falling, fix=fix), about=signal)


@stage(filtered, on_disk=True)
def _sizes(run: Run, signal: Signal, pairs: Pairs) -> Array:
    samples = filtered(run, signal).bridged
    return np.array([rms(samples[start:end]) for start, end in pairs])


def check_set_aside(run: Run, found: Found, signal: Signal) -> None:
    """Twitches are worth a remark, and what may have been meant as an effort a warning."""
    if not found.set_aside or not found.activations:
        return
    quiet, aside_s = run.varied(quiet=True), np.array(found.set_aside) / signal.rate_hz
    usual = np.median(_sizes(quiet, signal, tuple((each.start, each.end) for each in found.activations)))
    meant = (np.diff(aside_s).ravel() >= _EFFORT_S) & (_sizes(quiet, signal, found.set_aside) >= _EFFORT_HEIGHT * usual)
    say, first_s = (run.warn, aside_s[meant][0, 0]) if meant.any() else (run.inform, aside_s[0, 0])
    say(messages.BURSTS_SET_ASIDE(count=len(aside_s), example_s=first_s), about=signal)
