"""Where a recording's gait cycles start and end, from whichever source it has."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from analysis.errors import LackingError
from analysis.formats.common.events import meaning
from analysis.messages import Message
from analysis.methods import stretches
from analysis.methods.anatomy import words
from analysis.methods.gait import contacts, markers
from analysis.model import SIDES, Array, Correction, Recording, Trial
from analysis.pipeline.gait import messages
from analysis.pipeline.run import Run, Signal
from analysis.recipe.gait import SOURCES, Cycles

_LONGEST_S = 10
_SHORTEST_STRIDE_S = 0.65  # shorter cycles are more likely steps, from one foot to the other
_SAME_EVENT_S = 0.22
_SAME_STEP_S = 0.2
_SWITCH_BOUNCE_S = 0.15
_HIDDEN_S = 0.3  # markers that are lost for this long may hide an event
_SAME_CYCLE = 0.24  # of its duration: how far a cycle's start may move, and still be the one that was dropped
_SHORTEST_ARTEFACT_S, _LARGEST_ARTEFACT_SHARE = 0.002, 0.95
_MOST_PLATES_SHOWN = 4
_VERTICAL = re.compile(r"(?<![a-z])f\w?z|force.*z|vert|grf", re.IGNORECASE)
_NOT_UNDERFOOT = re.compile("grip|hand|pinch|dynamo|bite", re.IGNORECASE)


@dataclass(frozen=True)
class Evidence:
    """A signal that the cuts were taken from, for a student to check them against."""

    name: str
    unit: str
    samples: Array
    rate_hz: float
    side: str = ""
    phases: Array | None = None


@dataclass(frozen=True)
class GaitEvents:
    """`starts` and `offs` are by side; "" where the source does not tell the foot."""

    starts: dict[str, Array]
    offs: dict[str, Array] = field(default_factory=dict)
    evidence: tuple[Evidence, ...] = ()
    unseen: Array = field(default_factory=lambda: np.empty((0, 2)))
    source: str = ""
    polarity_in_doubt: bool = False
    heel_only: bool = False


def _from_events(recording: Recording, _: Cycles) -> GaitEvents:
    def times(kind: str) -> dict[str, Array]:
        events = [event for event in recording.events if meaning(event.label) == kind]
        found = {
            side: np.array([event.time_s for event in events if event.side == side])
            for side in {event.side for event in events}
        }
        # The file and a table beside it may both list an event, and a switch may bounce.
        return {side: each[np.diff(each, prepend=-np.inf) > _SAME_EVENT_S] for side, each in sorted(found.items())}

    return GaitEvents(times("strike"), times("off"))


def _contacts(found: dict[str, tuple[Array, float, int]], evidence: list[Evidence]) -> GaitEvents:
    """A contact under way at either end of the recording has no strike, or no off."""
    starts = {side: spans[spans[:, 0] > 0, 0] / rate for side, (spans, rate, _) in found.items()}
    offs = {side: spans[spans[:, 1] < length, 1] / rate for side, (spans, rate, length) in found.items()}
    return GaitEvents(starts, offs, tuple(evidence))


def _has_only_a_heel(switches: list[Evidence]) -> bool:
    """Whether some foot has no switch but under its heel."""
    under_heel = [each for each in switches if {"heel", "toe", "meta"}.intersection(words(each.name)) == {"heel"}]
    counts = Counter(each.side for each in switches)
    return any(count == counts[side] for side, count in Counter(each.side for each in under_heel).items())


def _from_footswitch(recording: Recording, settings: Cycles) -> GaitEvents:
    """A foot stands while any of its switches is pressed."""
    standing: dict[str, tuple[Array, float]] = {}
    evidence, doubt = [], False
    for channel in (channel for channel in recording.channels if channel.kind == "footswitch"):
        # A switch under the heel or the toe alone is pressed for less than half the cycle.
        partial = settings.swing == "auto" and not {"heel", "toe", "meta"}.isdisjoint(words(channel.name))
        phases, doubtful = contacts.quantize(
            channel.samples,
            channel.rate_hz,
            median_s=settings.median / 1000,
            swing="lowest" if partial else settings.swing,
        )
        before, rate = standing.get(channel.side, (np.zeros(len(phases), bool), channel.rate_hz))
        if (phases != contacts.SWING).any() and len(before) == len(phases) and (partial or not before.any()):
            standing[channel.side], doubt = (before | (phases != contacts.SWING), rate), doubt or doubtful
            evidence.append(
                Evidence(channel.name, channel.unit, channel.samples, channel.rate_hz, channel.side, phases)
            )
    found = {
        side: (stretches.merged(stretches.runs(on), _SWITCH_BOUNCE_S * rate), rate, len(on))
        for side, (on, rate) in standing.items()
    }
    return replace(_contacts(found, evidence), polarity_in_doubt=doubt, heel_only=_has_only_a_heel(evidence))


def _unseen(walk: markers.Walk) -> Array:
    return stretches.at_least(stretches.runs(np.isnan(walk.path)), _HIDDEN_S * walk.rate_hz) / walk.rate_hz


def _from_markers(recording: Recording, _: Cycles) -> GaitEvents:
    walk = markers.walk_of(recording.markers)
    evidence = tuple(
        Evidence(
            f"{side.capitalize()} {walk.landmark} ahead of the pelvis",
            "",
            walk.feet[side] - walk.pelvis,
            walk.rate_hz,
            side,
        )
        for side in SIDES
    )
    return GaitEvents(
        {side: markers.strikes(walk, side) for side in SIDES},
        {side: markers.toe_offs(walk, side) for side in SIDES},
        evidence,
        _unseen(walk),
    )


def _from_crossings(recording: Recording, _: Cycles) -> GaitEvents:
    walk = markers.walk_of(recording.markers)
    evidence = Evidence(f"Left {walk.landmark} ahead of the right", "", walk.path, walk.rate_hz)
    return GaitEvents({side: markers.passes(walk, side) for side in SIDES}, {}, (evidence,), _unseen(walk))


def _from_force(recording: Recording, _: Cycles) -> GaitEvents:
    forces = [channel for channel in recording.channels if channel.kind == "force"]
    forces = [channel for channel in forces if not _NOT_UNDERFOOT.search(channel.name)]
    plates = [channel for channel in forces if _VERTICAL.search(channel.name)] or (forces if len(forces) < 3 else [])
    stepped = [(plate, spans) for plate in plates if len(spans := contacts.loaded(plate.samples, plate.rate_hz))]
    if not stepped:
        return GaitEvents({})
    rate, length = stepped[0][0].rate_hz, len(stepped[0][0].samples)
    steps = np.array(sorted(span for _, spans in stepped for span in spans.tolist()))
    steps = steps[np.diff(steps[:, 0], prepend=-np.inf) > _SAME_STEP_S * rate]  # one foot across two plates
    try:
        walk = markers.walk_of(recording.markers)
        ahead = np.interp(steps[:, 0] / rate, np.arange(len(walk.path)) / walk.rate_hz, walk.path)
        by_side = {"left": steps[ahead > 0], "right": steps[ahead < 0]}  # the foot that lands is the one in front
    except LackingError:
        repeated = {plate.side: spans for plate, spans in stepped[::-1] if len(spans) > 1}
        by_side = repeated or {"": steps[::2]}
    evidence = [
        Evidence(plate.name, plate.unit, plate.samples, plate.rate_hz) for plate, _ in stepped[:_MOST_PLATES_SHOWN]
    ]
    return _contacts({side: (spans, rate, length) for side, spans in by_side.items()}, evidence)


_FINDERS: dict[str, Callable[[Recording, Cycles], GaitEvents]] = {
    "events": _from_events,
    "footswitch": _from_footswitch,
    "markers": _from_markers,
    "heel-crossing": _from_crossings,
    "force-plate": _from_force,
}


def _first_source(recording: Recording, settings: Cycles) -> GaitEvents | None:
    end = max((channel.duration_s for channel in recording.channels), default=np.inf)
    sides = {channel.side for channel in recording.channels if channel.kind == "emg"}
    for source in (name for name in _FINDERS if settings.source in ("auto", name)):
        try:
            found = _FINDERS[source](recording, settings)
        except LackingError:
            continue
        inside = {side: times[(times >= 0) & (times <= end)] for side, times in found.starts.items()}
        if starts := {side: times for side, times in inside.items() if len(times) > 1}:
            only = next(iter(sides)) if list(starts) == [""] and len(sides) == 1 else ""  # all muscles are of one leg
            starts, offs = ({side or only: times for side, times in each.items()} for each in (starts, found.offs))
            return replace(found, starts=starts, offs=offs, source=source)
    return None


def events_of(run: Run, trial: Trial) -> GaitEvents:
    settings = run.recipe.cycles
    found = run.remember(
        trial,
        ("gait events", trial.key, trial.events_key, run.fingerprint("cycles")),
        lambda: _first_source(trial.load(), settings),
    )
    if found is None and trial.segment and settings.source in ("auto", "segments"):
        run.describe("Each segment was one repetition.")
        return GaitEvents({"": np.array([0, trial.segment.end_s - trial.segment.start_s])}, source="segments")
    if found is None and settings.source != "auto":
        raise LackingError(messages.SOURCE_GIVES_NO_CYCLE(source=SOURCES[settings.source]))
    if found is None:
        raise LackingError(messages.NO_CYCLES())
    if found.source == "heel-crossing":
        run.warn(messages.STARTS_IN_SWING(), general=True)
    if found.polarity_in_doubt:
        run.warn(messages.SWITCH_INVERTED())
    if found.heel_only:
        run.inform(messages.HEEL_ONLY())
    if found.source == "events" and len(found.starts) == 1:
        (starts,) = found.starts.values()
        if np.median(np.diff(starts)) < _SHORTEST_STRIDE_S:
            run.warn(messages.SHORT_FOR_STRIDES())
    run.describe(f"Gait cycles were cut by: {SOURCES[found.source].lower()}.")
    return found


@dataclass(frozen=True)
class Strides:
    """One foot's cycles."""

    side: str
    spans_s: Array
    stance_percent: Array
    reasons: tuple[Message | None, ...]  # why each is left out; None for one that is kept
    source: str

    @cached_property
    def kept(self) -> Array:
        return np.array([not reason for reason in self.reasons], bool)


def cadence(stride_s: float) -> float:
    """Steps a minute. A stride holds two."""
    return 2 * 60 / stride_s


def mean_stance(stance_percent: Array) -> float:
    """Over the cycles whose toe off is known."""
    known = stretches.present(stance_percent)
    return float(known.mean()) if len(known) else np.nan


def _is_same_cycle(drop: Correction, side: str, start: float, end: float) -> bool:
    """Of one foot, the cycle that has most of the same samples. The other foot's has half of them too."""
    if drop.side == side:
        shared = min(end, drop.end_s) - max(start, drop.start_s)
        return shared > max(end - start, drop.end_s - drop.start_s) / 2
    return not (drop.side and side) and abs(drop.start_s - start) < _SAME_CYCLE * (end - start)


def _strides(run: Run, drops: tuple[Correction, ...], found: GaitEvents, side: str) -> Strides:
    spans = np.column_stack([found.starts[side][:-1], found.starts[side][1:]])
    durations, offs = np.diff(spans).ravel(), np.r_[found.offs.get(side, []), np.inf]
    following = offs[np.searchsorted(offs, spans[:, 0], "right")]
    stance = np.where(following < spans[:, 1], 100 * (following - spans[:, 0]) / durations, np.nan)
    usual = np.median(durations) if len(durations) > 2 else durations.min()

    def why_left_out(start: float, end: float) -> Message | None:
        duration = end - start
        clicks = sum(_is_same_cycle(edit, side, start, end) for edit in drops)
        if clicks % 2:  # a second click brings it back
            return messages.DROPPED_BY_HAND()
        unusual = abs(duration / usual - 1) > run.recipe.cycles.tolerance / 100
        if duration > _LONGEST_S and (unusual or found.source != "segments"):
            return messages.TOO_LONG(longest_s=_LONGEST_S)
        if unusual:
            return messages.UNUSUAL_DURATION(ratio=duration / usual)
        if ((found.unseen[:, 0] < end) & (found.unseen[:, 1] > start)).any():
            return messages.MARKERS_HIDDEN()
        return None

    return Strides(side, spans, stance, tuple(why_left_out(start, end) for start, end in spans), found.source)


def strides_by_side(run: Run, trial: Trial) -> dict[str, Strides]:
    if (key := ("strides", trial.name)) not in run.memo:
        found, wanted = events_of(run, trial), run.recipe.cycles.side
        sides = [side for side in found.starts if wanted == "auto" or side in (wanted, "")]
        if not sides:
            raise LackingError(messages.NO_CYCLE_OF_FOOT(side=wanted))
        drops = tuple(edit for edit in run.corrections_of(trial) if edit.action == "drop-cycle")
        run.memo[key] = run.remember(
            trial,
            ("strides", trial.key, trial.events_key, run.fingerprint("cycles"), drops),
            lambda: {side: _strides(run, drops, found, side) for side in sides},
        )
    return run.memo[key]


def strides_of(run: Run, signal: Signal) -> Strides:
    """The cycles that cut this muscle: those of its own side, unless a foot is chosen."""
    sides = strides_by_side(run, signal.trial)
    chosen = sides.get(signal.side) or sides.get("") or sides.get("right") or sides["left"]
    if run.recipe.cycles.side == "auto" and chosen.side and chosen.side != signal.side:
        if signal.side:
            raise LackingError(messages.NO_CYCLE_OF_OWN_FOOT(side=signal.side, fix={"cycles.side": chosen.side}))
        if len(sides) > 1:
            run.warn(messages.SIDE_UNKNOWN(side=chosen.side), about=signal)
    return chosen


def cycle_rows(run: Run, trial: Trial) -> list[dict[str, Any]]:
    return [
        {
            "side": strides.side,
            "cycle": np.arange(len(strides.reasons)) + 1,
            "start_s": strides.spans_s[:, 0],
            "end_s": strides.spans_s[:, 1],
            "kept": strides.kept,
            "duration_s": np.diff(strides.spans_s).ravel(),
            "stance_percent": strides.stance_percent,
            "reason": np.array([str(reason or "") for reason in strides.reasons], object),
            "source": events_of(run, trial).source,
        }
        for strides in strides_by_side(run, trial).values()
    ]


def correction_for(run: Run, signal: Signal, tool: str, start: float, end: float) -> Correction:
    place = signal.trial.content_id, signal.name
    if tool == "drop-channel":
        return Correction(tool, *place)
    if tool == "artefact":
        first, last = sorted(min(max(time, 0), signal.duration_s) for time in (start, end))
        if not _SHORTEST_ARTEFACT_S < last - first < _LARGEST_ARTEFACT_SHARE * signal.duration_s:
            raise LackingError(messages.DRAG_ACROSS_ARTEFACT())
        return Correction(tool, *place, first, last)
    strides = strides_of(run, signal)
    spans = strides.spans_s
    if not 1 <= round(start) <= len(spans):
        raise LackingError(messages.NO_SUCH_CYCLE(number=start, count=len(spans)))
    return Correction("drop-cycle", *place, *spans[round(start) - 1].tolist(), side=strides.side)
