"""What a drag or a click on the chart means, as the marks that it leaves."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.errors import InputError
from analysis.formats.common.events import gait_event, meaning
from analysis.messages import Message
from analysis.methods.stretches import present
from analysis.model import ALL, Calibration, Event, Marks, Segment, Trial
from analysis.pipeline.chart import messages
from analysis.pipeline.chart.segments import SHORTEST_S, duration_of
from analysis.pipeline.run import Run, Signal
from analysis.study.marks import difference
from analysis.study.segments import named

Changes = dict[str, Marks]
LONGEST_NAME = 200
_EDGE_SHARE = 0.25  # of a segment, at each end
_READING = re.compile(r"(?P<times>[x×*]?)\s*(?P<number>[-+−]?\d+(?:[.,]\d+)?)\s*(?P<unit>\D.{0,15})?")
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2},\d{3}")
# Two levels are told apart if they differ by this many SDs of the stretch, and by this share of the channel's range.
_DISTINCT_SDS, _DISTINCT_SHARE = 2, 0.005


def _own(run: Run, key: str) -> Marks:
    return run.whole_study.marks.get(key, Marks())


def segments_in(run: Run, trial: Trial) -> list[Segment]:
    """Those that the run has cut from this recording."""
    return [each.segment for each in run.study.trials if each.segment and each.whole is trial]


def keeping_segments(run: Run, shown: Trial) -> Changes:
    """The rule's segments as marked ones that can be corrected: in this recording, and in those that have none."""
    unmarked = [trial for trial in run.whole_study.trials if not trial.marked()]
    return {
        trial.content_id: replace(_own(run, trial.content_id), segments=tuple(segments_in(run, trial)))
        for trial in (*unmarked, shown)
    }


def with_segment(run: Run, trial: Trial, old: Segment | None, new: Segment | None) -> Changes:
    """Add, replace or delete one."""
    segments = [each for each in segments_in(run, trial) if each is not old]
    if new:
        start, end = max(0, new.start_s), min(new.end_s, duration_of(run, trial))
        if end - start < SHORTEST_S:
            raise InputError(messages.DRAG_ACROSS_SEGMENT())
        segments.append(replace(new, start_s=round(start, 4), end_s=round(end, 4)))
    return {trial.content_id: replace(_own(run, trial.content_id), segments=tuple(segments))}


def segment_named(start_s: float, end_s: float, text: str) -> Segment:
    if not text.strip():
        raise InputError(messages.NAME_THE_SEGMENT())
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
    if not (label := " ".join(text.split())[:LONGEST_NAME]):
        raise InputError(messages.NAME_THE_EVENT())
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
    if along < _EDGE_SHARE:
        return replace(segment, start_s=to_s)
    if along > 1 - _EDGE_SHARE:
        return replace(segment, end_s=to_s)
    return replace(segment, start_s=segment.start_s + shift, end_s=segment.end_s + shift)


def _typed_reading(text: str) -> tuple[float, str, bool]:
    """The number, its unit, and whether it is a gain."""
    if not (match := _READING.fullmatch(text.strip())):
        raise InputError(messages.TYPE_A_READING())
    if _THOUSANDS_OR_DECIMALS.fullmatch(match["number"]):
        raise InputError(messages.AMBIGUOUS_COMMA(text=match["number"]))
    value = float(match["number"].replace(",", ".").replace("−", "-"))
    return value, (match["unit"] or "").strip(), bool(match["times"])


def calibrated(run: Run, signal: Signal, start_s: float, end_s: float, text: str) -> tuple[Changes, Message]:
    """From what a stretch should read: `0` zeroes this recording, `20 kg` sets the gain, as does `×50 N` directly."""
    value, typed_unit, is_gain = _typed_reading(text)
    key, name, unit = signal.trial.content_id, signal.name, typed_unit or signal.unit
    own, common = _own(run, key), _own(run, signal.trial.member)
    before = signal.channel().calibration or Calibration(sample_unit=signal.unit)  # in this recording's own unit
    zero = own.zeros.get(name, before.zero)

    def for_all(calibration: Calibration, how: Message) -> tuple[Changes, Message]:
        if not (np.isfinite(calibration.gain) and calibration.gain):
            raise InputError(messages.ZERO_GAIN())
        if name in common.calibrations and common.calibrations[name].made_on != before.made_on:
            raise InputError(messages.CALIBRATED_IN_OTHER_UNIT(name=name))
        calibration = replace(calibration, sample_unit=before.sample_unit, made_on=key)
        changes = {signal.trial.member: replace(common, calibrations={**common.calibrations, name: calibration})}
        return changes, messages.CALIBRATED(name=name, unit=unit or "the new scale", how=how)

    if is_gain:
        return for_all(Calibration(before.zero, value, unit), messages.WITH_GAIN(gain=value))
    stretch = present(signal.samples()[signal.index(start_s) : signal.index(end_s)])
    if not len(stretch):
        raise InputError(messages.DRAG_ACROSS_STEADY())
    raw = float(stretch.mean()) / before.gain + zero
    whole_range = float(np.ptp(present(signal.samples())))
    tolerance = max(_DISTINCT_SDS * float(stretch.std()), _DISTINCT_SHARE * whole_range) / abs(before.gain)
    # The same level again corrects the earlier point, and is not a second one.
    point = before.point if before.point and abs(raw - before.point[0]) > tolerance and unit == before.unit else None
    if point and name not in own.zeros and value != point[1] and (value or not before.zero):
        gain = (value - point[1]) / (raw - point[0])
        return for_all(Calibration(raw - value / gain, gain, unit, (raw, value)), messages.THROUGH_TWO_POINTS())
    if not value:
        return {key: replace(own, zeros={**own.zeros, name: raw})}, messages.ZEROED(name=name)
    if abs(raw - zero) <= tolerance:
        raise InputError(messages.UNSTEADY(name=name))
    how = messages.FROM_ITS_ZERO() if zero else messages.ZERO_ASSUMED()
    return for_all(Calibration(zero, value / (raw - zero), unit, (raw, value)), how)


def with_difference(run: Run, trial: Trial, first: str, second: str) -> Changes:
    """Adds it to every recording that has both channels; or removes it, if it is there."""
    common, recording = _own(run, ALL), trial.load()
    if (first, second) in common.differences:
        return {ALL: replace(common, differences=tuple(each for each in common.differences if each != (first, second)))}
    if first == second:
        raise InputError(messages.LESS_ITSELF())
    difference(recording.channel(first), recording.channel(second), trial.key)  # refuses a pair that is not alike
    return {ALL: replace(common, differences=(*common.differences, (first, second)))}
