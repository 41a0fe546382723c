"""What a drag or a click on the chart means, as the marks that it leaves."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.errors import InputError
from analysis.formats.common.events import gait_event, meaning
from analysis.methods.stretches import present
from analysis.model import ALL, Calibration, Event, Marks, Segment, Trial
from analysis.pipeline.chart.segments import SHORTEST_S, duration_of
from analysis.pipeline.run import Run, Signal
from analysis.study.marks import difference
from analysis.study.segments import named

Changes = dict[str, Marks]


def _own(run: Run, key: str) -> Marks:
    return run.whole_study.marks.get(key, Marks())


def segments_in(run: Run, trial: Trial) -> list[Segment]:
    """Those that the run has cut from this recording."""
    return [each.segment for each in run.study.trials if each.segment and each.whole is trial]


def kept(run: Run) -> Changes:
    """The rule's segments in the whole study, as marked ones that can be corrected."""
    return {
        trial.content_id: replace(_own(run, trial.content_id), segments=tuple(segments_in(run, trial)))
        for trial in run.whole_study.trials
    }


def with_segment(run: Run, trial: Trial, old: Segment | None, new: Segment | None) -> Changes:
    """Add, replace or delete one."""
    segments = [each for each in segments_in(run, trial) if each is not old]
    if new:
        start, end = max(0, new.start_s), min(new.end_s, duration_of(run, trial))
        if end - start < SHORTEST_S:
            raise InputError("Drag across the stretch that the segment covers.")
        segments.append(replace(new, start_s=round(start, 4), end_s=round(end, 4)))
    return {trial.content_id: replace(_own(run, trial.content_id), segments=tuple(segments))}


def segment_named(start_s: float, end_s: float, text: str) -> Segment:
    if not text.strip():
        raise InputError("Type a name for the segment, such as “2 books”.")
    return named(start_s, end_s, text)


def renamed(segment: Segment, text: str) -> Segment:
    """Its factors stay. Where the name was a factor's level, as “load: 2 kg” gives, the level follows the new name."""
    new = segment_named(segment.start_s, segment.end_s, text)
    factors = {
        name: new.label if level == segment.label and not new.factors else level
        for name, level in segment.factors.items()
    }
    return replace(new, factors=factors | dict(new.factors), id=segment.id)


def event_named(time_s: float, text: str) -> Event:
    if not (label := " ".join(text.split())[:200]):
        raise InputError("Type a name for the event.")
    return gait_event(time_s, label) if meaning(label) else Event(time_s, label)


def with_event(run: Run, trial: Trial, old: Event | None, new: Event | None) -> Changes:
    """Add, replace or delete one. The file's own are only hidden."""
    marks = _own(run, trial.content_id)
    added = [each for each in marks.added_events if each != old]
    if new:
        added.append(replace(new, time_s=round(min(max(new.time_s, 0), duration_of(run, trial)), 4)))
    removed = (*marks.removed_events, *([old] if old and old not in marks.added_events else []))
    return {trial.content_id: replace(marks, added_events=tuple(added), removed_events=removed)}


def event_at(trial: Trial, time_s: float, within_s: float) -> Event | None:
    near = [each for each in trial.load().events if abs(each.time_s - time_s) <= within_s]
    return min(near, key=lambda each: abs(each.time_s - time_s), default=None)


def segment_at(segments: Sequence[Segment], time_s: float, within_s: float) -> Segment | None:
    """The shortest one that holds this time, or else the nearest within reach."""

    def distance(each: Segment) -> tuple[float, float]:
        return max(each.start_s - time_s, time_s - each.end_s, 0), each.end_s - each.start_s

    return min((each for each in segments if distance(each)[0] <= within_s), key=distance, default=None)


def moved(segment: Segment, from_s: float, to_s: float) -> Segment:
    """A drag that begins in an outer quarter moves that edge, and any other the whole."""
    along, shift = (from_s - segment.start_s) / (segment.end_s - segment.start_s), to_s - from_s
    if along < 0.25:
        return replace(segment, start_s=to_s)
    if along > 0.75:
        return replace(segment, end_s=to_s)
    return replace(segment, start_s=segment.start_s + shift, end_s=segment.end_s + shift)


def calibrated(run: Run, signal: Signal, start_s: float, end_s: float, text: str) -> tuple[Changes, str]:
    """From what a stretch should read: `0` zeroes this recording, `20 kg` sets the gain, as does `×50 N` directly."""
    match = re.fullmatch(r"([x×*]?)\s*([-+−]?\d+(?:[.,]\d+)?)\s*(\D.{0,15})?", text.strip())
    if not match:
        raise InputError("Type what the channel should read there, such as 0 or 20 kg; or a gain, such as ×50 N.")
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", match[2]):
        raise InputError(f"“{match[2]}” could mean two numbers. Type it without the comma, or with a point.")
    value, key, name = float(match[2].replace(",", ".").replace("−", "-")), signal.trial.content_id, signal.name
    own, common = _own(run, key), _own(run, ALL)
    before = common.calibrations.get(name, Calibration())
    zero, unit = own.zeros.get(name, before.zero), (match[3] or "").strip() or signal.unit

    def for_all(calibration: Calibration, words: str) -> tuple[Changes, str]:
        if not (np.isfinite(calibration.gain) and calibration.gain):
            raise InputError("A gain of 0 would erase the channel. Type another, such as ×50 N.")
        changes = {ALL: replace(common, calibrations={**common.calibrations, name: calibration})}
        return changes, f"In every recording, {name} is now in {unit or 'the new scale'}, {words}."

    if match[1]:
        return for_all(Calibration(before.zero, value, unit), f"with a gain of {value:g}")
    stretch = present(signal.samples()[signal.index(start_s) : signal.index(end_s)])
    if not len(stretch):
        raise InputError("Drag across a steady stretch of that channel.")
    raw = float(stretch.mean()) / before.gain + zero
    blur = max(2 * float(stretch.std()), 0.005 * float(np.ptp(present(signal.samples())))) / abs(before.gain)
    # The same level again corrects the earlier point, and is not a second one.
    point = before.point if before.point and abs(raw - before.point[0]) > blur and unit == before.unit else None
    if point and name not in own.zeros and value != point[1] and (value or not before.zero):
        gain = (value - point[1]) / (raw - point[0])
        return for_all(Calibration(raw - value / gain, gain, unit, (raw, value)), "through your last two points")
    if not value:
        return {key: replace(own, zeros={**own.zeros, name: raw})}, f"{name} is zeroed in this recording."
    if abs(raw - zero) <= blur:
        raise InputError(f"{name} is unsteady there, or at its zero. Drag across a stretch where the load is steady.")
    how = "from its zero" if zero else "taking 0 as its zero. If it is not, give a second point"
    return for_all(Calibration(zero, value / (raw - zero), unit, (raw, value)), how)


def with_difference(run: Run, trial: Trial, first: str, second: str) -> Changes:
    """Adds it to every recording that has both channels; or removes it, if it is there."""
    common, recording = _own(run, ALL), trial.load()
    if (first, second) in common.differences:
        return {ALL: replace(common, differences=tuple(each for each in common.differences if each != (first, second)))}
    if first == second:
        raise InputError("A channel less itself is zero. Choose two different ones.")
    difference(recording.channel(first), recording.channel(second), trial.key)  # refuses a pair that is not alike
    return {ALL: replace(common, differences=(*common.differences, (first, second)))}
