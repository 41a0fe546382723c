"""Lab Streaming Layer's XDF, through pyxdf. Sampled streams are channels; text and marker streams are events.

Each device has a clock of its own. The EMG keeps its samples, and the time stamps put all else on its clock.
"""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf
from scipy.ndimage import map_coordinates

from analysis.formats.common import limits
from analysis.formats.common.channel_kinds import infer_kinds
from analysis.formats.common.events import gait_event
from analysis.formats.readers.messages import MOST_LISTED
from analysis.formats.readers.xdf.clocks import Clock, clock_of, evened, is_uneven
from analysis.messages import Wording
from analysis.model import Array, Channel, Event, Recording

FROM_STAMPS = Wording("xdf.rate-from-stamps", "The rate of “{name}”, {rate_hz:g} Hz, comes from its time stamps.")
TWO_RATES = Wording(
    "xdf.two-rates",
    "“{name}” states {stated_hz:g} Hz, but its time stamps give {measured_hz:.4g} Hz. It is read at {rate_hz:.4g} Hz, "
    "and events are placed by the stamps.",
    doubt=True,
)
UNEVEN = Wording(
    "xdf.uneven", "“{name}” was sent at an uneven pace, and was resampled at {rate_hz:.4g} Hz by its time stamps."
)
UNEVEN_EMG = Wording("xdf.uneven-emg", f"{UNEVEN.sentence} Its spectrum is not the muscle's.", doubt=True)
OWN_CLOCK = Wording("xdf.own-clock", "“{name}” runs on a clock of its own, and was resampled by its time stamps.")
LOST = Wording(
    "xdf.lost",
    "“{name}” lost {seconds:.3g} s in {count} place{count:plural}, first at {first_s:.4g} s. They are treated as gaps.",
)
PAUSE = Wording("xdf.pause", "A pause of {seconds:.0f} s at {time_s:.4g} s was cut out.", doubt=True)
UNSTEADY = Wording("xdf.unsteady", "“{name}” has no steady rate, and was left out.")
NO_END = Wording("xdf.no-end", "A stream has no end mark; the file may have been cut off.", doubt=True)
_PAUSE_S = 60  # a longer time without any sample is cut out, and not kept as a gap
_NOMINAL_HOLDS = 0.1  # further from the stamps than this share, a nominal rate is simply wrong
_NOMINAL_IS_EXACT = 0.005


@dataclass(frozen=True, eq=False)
class _Stream:
    name: str
    channels: tuple[Channel, ...]
    clock: Clock
    rate_hz: float
    notes: tuple[str, ...]


def _first(node: Any, *keys: str) -> Any:
    """XML arrives as lists of dicts, any of which may be missing."""
    for key in keys:
        node = (node.get(key) or [None])[0] if isinstance(node, dict) else None
    return node


def _nominal_hz(stream: Any) -> float:
    return float(_first(stream["info"], "nominal_srate") or 0)


def _says_markers(info: Any) -> bool:
    called = f"{_first(info, 'type')} {_first(info, 'name')}".casefold()
    return any(word in called for word in ("mark", "event", "trig"))


def _is_sampled(stream: Any) -> bool:
    """Home-made senders often state no rate for what they send steadily."""
    stamps = stream["time_stamps"]
    steady = len(stamps) > max(100, 10 * np.ptp(stamps)) and np.ptp(stamps) > 0 and not _says_markers(stream["info"])
    return isinstance(stream["time_series"], np.ndarray) and (_nominal_hz(stream) > 0 or steady)


def _labels(stream: Any) -> list[str]:
    """One for each time stamp of a stream of texts or of codes; else none."""
    series = stream["time_series"]
    if isinstance(series, list):
        return [str(texts[0]) for texts in series]
    codes = _says_markers(stream["info"]) or (series.shape[1] == 1 and not (series % 1).any())
    return [f"{code:.10g}" for code in series[:, 0]] if codes else []


def _channels(info: Any, series: Array, rate_hz: float) -> tuple[Channel, ...]:
    listed = (_first(info, "desc", "channels") or {}).get("channel", [])
    channels = []
    for at, column in enumerate(series.T):
        own = listed[at] if at < len(listed) else None
        kind = (_first(own, "type") or _first(info, "type") or "").casefold()
        label, unit = _first(own, "label") or f"{_first(info, 'name')}[{at}]", _first(own, "unit") or ""
        channels.append(Channel(label, column, rate_hz, unit, kind if kind in ("emg", "eeg") else ""))
    return tuple(channels)


def _sampled(stream: Any) -> _Stream:
    """A stream that keeps to no rate is taken at the times of its stamps."""
    info, stamps, series, nominal = stream["info"], stream["time_stamps"], stream["time_series"], _nominal_hz(stream)
    limits.check_size(series.shape[1], series.size)
    name, clock = _first(info, "name"), clock_of(stamps, nominal)
    keeps_its_rate = abs(nominal * clock.period_s - 1) < _NOMINAL_HOLDS
    if uneven := not keeps_its_rate and is_uneven(stamps, clock):
        stamps, series = evened(stamps, series)
        clock = clock_of(stamps, nominal)
    measured = float(f"{1 / clock.period_s:.6g}")
    rate = nominal if keeps_its_rate else measured
    channels, notes = _channels(info, series, rate), []
    if uneven:
        notes.append((UNEVEN_EMG if _has_emg(channels) else UNEVEN)(name=name, rate_hz=rate))
    elif not nominal:
        notes.append(FROM_STAMPS(name=name, rate_hz=rate))
    elif abs(nominal / measured - 1) > _NOMINAL_IS_EXACT:
        notes.append(TWO_RATES(name=name, stated_hz=nominal, measured_hz=measured, rate_hz=rate))
    return _Stream(name, channels, clock, rate, tuple(notes))


def _has_emg(channels: tuple[Channel, ...]) -> bool:
    return any(each.kind == "emg" for each in infer_kinds(channels))


class _Timeline:
    """Seconds in the recording, against the time stamps. The leading stream's samples lie evenly on it."""

    def __init__(self, leader: _Stream, streams: list[_Stream]) -> None:
        clock, rate = leader.clock, leader.rate_hz
        others = [each.clock for each in streams if each is not leader]
        paused = clock.lost_s > _PAUSE_S
        for at in np.flatnonzero(paused):
            middle = (clock.ends_s[at : at + 1] + clock.starts_s[at + 1]) / 2
            paused[at] = all(np.isnan(other.positions(middle)[0]) for other in others)
        early_s = clock.starts_s[0] - min(each.clock.starts_s[0] for each in streams)
        skipped = np.rint(np.r_[early_s, np.where(paused, 0, clock.lost_s)] / clock.period_s)
        slots = clock.firsts + np.cumsum(skipped)
        self.pauses = list(zip(clock.lost_s[paused], slots[1:][paused] / rate, strict=True))
        # Half a sample inside each stretch's ends, so that both rise strictly; and far out, at the same pace.
        stamps = np.c_[clock.starts_s, clock.ends_s - clock.period_s / 2].ravel()
        seconds = np.c_[slots, slots + clock.counts - 0.5].ravel() / rate
        far = 1e6
        self._stamps = np.r_[stamps[0] - far * clock.period_s * rate, stamps, stamps[-1] + far * clock.period_s * rate]
        self._seconds = np.r_[seconds[0] - far, seconds, seconds[-1] + far]

    def seconds(self, stamps: Array) -> Array:
        return np.interp(stamps, self._stamps, self._seconds)

    def stamps(self, seconds: Array) -> Array:
        return np.interp(seconds, self._seconds, self._stamps)


def _taken_at(samples: Array, positions: Array, exact: bool) -> Array:
    """A spline of order 5 keeps the upper frequencies that a straight line would lose. Codes must stay codes."""
    known = np.isfinite(positions)
    taken = np.full(len(positions), np.nan)
    taken[known] = samples[np.clip(np.rint(positions[known]).astype(int), 0, len(samples) - 1)]
    if not exact and np.mean(np.diff(samples) == 0) < 0.9 and (present := np.isfinite(samples)).any():
        filled = np.interp(np.arange(len(samples)), np.flatnonzero(present), samples[present])
        known = np.isfinite(taken)
        taken[known] = map_coordinates(filled, [positions[known]], order=5, mode="mirror")
    return taken


def _placed(stream: _Stream, timeline: _Timeline) -> tuple[list[Channel], list[str]]:
    clock, rate = stream.clock, stream.rate_hz
    length = round(float(timeline.seconds(clock.ends_s[-1:] - clock.period_s)[0]) * rate) + 1
    limits.check_size(len(stream.channels), length * len(stream.channels))
    positions = clock.positions(timeline.stamps(np.arange(length) / rate))
    # While it keeps step with the timeline, the nearest sample is as good, and is the file's own.
    exact = bool(np.ptp((positions - np.rint(positions))[np.isfinite(positions)]) < 0.1)
    channels = [
        Channel(each.name, _taken_at(each.samples, positions, exact), rate, each.unit, each.kind)
        for each in stream.channels
    ]
    notes: list[str] = [] if exact else [OWN_CLOCK(name=stream.name)]
    ends = timeline.seconds(clock.ends_s[:-1] - clock.period_s) + 1 / rate
    lost = timeline.seconds(clock.starts_s[1:]) - ends
    if (gaps := lost > 0.5 / rate).any():
        notes.append(LOST(name=stream.name, seconds=lost[gaps].sum(), count=gaps.sum(), first_s=ends[gaps][0]))
    return channels, notes


def _events(streams: list[Any], timeline: _Timeline) -> tuple[list[Event], list[str]]:
    """Of the streams that are not sampled, and a note on each that holds no events either."""
    events: list[Event] = []
    notes: list[str] = []
    for each in streams:
        if not (labels := _labels(each)):
            notes.append(UNSTEADY(name=_first(each["info"], "name")))
        times = timeline.seconds(each["time_stamps"])
        events += [gait_event(round(float(time), 6), label) for time, label in zip(times, labels, strict=False)]
    return events, notes


def read(path: Path) -> list[Recording]:
    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)
    # pyxdf's own smoothing of the stamps would spread a dropout of under a second over the whole stream.
    found = [each for each in pyxdf.load_xdf(path, dejitter_timestamps=False)[0] if len(each["time_stamps"])]
    streams = [_sampled(each) for each in found if _is_sampled(each)]
    if not streams:
        return []
    timeline = _Timeline(max(streams, key=lambda each: (_has_emg(each.channels), each.rate_hz)), streams)
    channels = []
    notes: list[str] = [PAUSE(seconds=length, time_s=time) for length, time in timeline.pauses[:MOST_LISTED]]
    for stream in streams:
        placed, remarks = _placed(stream, timeline)
        channels += placed
        notes += [*stream.notes, *remarks]
    events, remarks = _events([each for each in found if not _is_sampled(each)], timeline)
    notes += remarks
    if not all(each.get("footer") for each in found):
        notes.append(NO_END())
    return [Recording(tuple(channels), events=tuple(events), notes=tuple(notes))]
