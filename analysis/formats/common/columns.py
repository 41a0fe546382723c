"""Columns of numbers become channels: finds the clock among them, and puts each sample in its place."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.channel_kinds import SLOWER, hold_length, is_smooth
from analysis.formats.common.clocks import SECONDS, Clock, clock_of, is_time_name, rises_evenly, runs_like_a_clock
from analysis.formats.common.events import gait_event
from analysis.methods.anatomy import words
from analysis.model import DOUBT, Array, Channel, Recording

_COUNTER = re.compile(
    r"^((sub )?frames?|subframe|samples?|n seq|nseq|index|idx|count|counter|n|no|nr|row|packet|item|unnamed \d+)"
    r"( (index|number|no|nr|count|counter|id))?$"
)


@dataclass
class Column:
    name: str  # empty where the file gives none
    values: Array
    unit: str = ""
    rate_hz: float = np.nan
    kind: str = ""
    label: str = ""  # what to call it when it has no name
    side: str = ""
    reason: str = ""  # for its kind


def has_values(values: Array) -> bool:
    return bool(np.isfinite(values[:100]).any() or np.isfinite(values).any())


@np.errstate(invalid="ignore")  # a cell may be infinite
def _role(column: Column, outermost: bool) -> str:
    name = " ".join(words(column.name))
    rises = np.mean(np.diff(column.values[:2000]) < 0) < 0.1  # `Biceps slow tempo` is no clock
    if is_time_name(column.name) and rises and (name not in ("x", "t") or rises_evenly(column.values)):
        return "time"
    if _COUNTER.match(name) and np.all(np.nan_to_num(column.values) % 1 == 0):
        steps = np.diff(column.values[:2000])
        if np.mean((steps == 0) | (steps == 1)) > 0.4 or rises_evenly(column.values):
            return "counter"
    if outermost and rises_evenly(column.values):
        return "time" if np.nansum(column.values[:1000] % 1) or column.unit in SECONDS else "counter"
    return "signal"


def roles_of(columns: list[Column]) -> list[str]:
    """`time`, `counter` or `signal` for each."""
    has_clock = any(is_time_name(column.name) for column in columns)
    outermost = {0} if has_clock else {0, 1, len(columns) - 1}
    roles = [_role(column, index in outermost and len(columns) > 1) for index, column in enumerate(columns)]
    if "time" in roles or roles.count("signal") + roles.count("counter") < 2:
        return roles
    for index, column in enumerate(columns):
        may_be = not (column.rate_hz > 0 or column.kind or column.unit or _COUNTER.match(" ".join(words(column.name))))
        if may_be and "signal" in roles[:index] + roles[index + 1 :] and runs_like_a_clock(column.values):
            roles[index] = "time"
            break
    return roles


def _is_newest_first(columns: list[Column]) -> bool:
    clocks = [column.values[np.isfinite(column.values)] for column in columns if is_time_name(column.name)]
    with np.errstate(over="ignore"):
        steps = np.diff(clocks[0]) if len(clocks) == 1 else np.empty(0)
    return bool((steps < 0).sum() >= 20 and not (steps > 0).any())


def _hold(signals: list[Column]) -> float:
    """Of the table as a whole: one column that changes at every row shows that the logger keeps pace."""
    if not signals or len({len(column.values) for column in signals}) > 1 or len(signals[0].values) < 100:
        return 0
    with np.errstate(all="ignore"):
        return hold_length([column.values for column in signals])


def _samples(values: Array, clock: Clock) -> Array:
    if clock.rows is not None:
        values = values[clock.rows]
    if clock.slots is not None:
        limits.check_size(1, int(clock.slots[-1]))
        spread = np.full(clock.slots[-1] + 1, np.nan)
        spread[clock.slots] = values
        if clock.hold:
            lasts = np.diff(clock.slots, append=len(spread))
            spread = np.where(np.repeat(lasts <= 2 * clock.hold, lasts), np.repeat(values, lasts), spread)
        values = spread
    if len(values) and np.isnan(values[-1]):  # a shorter column
        values = values[: np.flatnonzero(np.isfinite(values)).max(initial=-1) + 1]
    return values


def _at_its_own_rate(channel: Channel) -> Channel:
    """A slower channel that fills only every so many rows has no gaps between them."""
    if not np.isnan(channel.samples[:3]).any() or not channel.rate_hz > 0:
        return channel
    rows = np.flatnonzero(np.isfinite(channel.samples))
    apart = np.diff(rows)
    if len(rows) < 10 or np.ptp(apart) or not rows[0] < apart[0] > 1:
        return channel
    return replace(channel, samples=channel.samples[rows], rate_hz=channel.rate_hz / int(apart[0]))


def _with_slower_spread(recording: Recording) -> Recording:
    """With no clock, a smooth column that has a whole fraction of the rows is a slower sensor, such as a goniometer."""
    channels, notes = recording.channels, []
    longest = max(channels, key=lambda channel: len(channel.samples))
    rows, result = len(longest.samples), []
    for channel in channels:
        count = len(channel.samples)
        times = round(rows / max(count, 1))
        own_rate = channel.rate_hz > 0 and channel.rate_hz != longest.rate_hz
        if times > 1 and count > 9 and abs(rows / times - count) <= 1 and not own_rate and is_smooth(channel.samples):
            samples = np.interp(np.arange(rows) / times, np.arange(count), channel.samples)
            channel = replace(channel, samples=samples, reason=channel.reason or SLOWER)
            notes.append(f"“{channel.name}” has 1/{times} of the rows, and was spread over the whole time as slower.")
        result.append(channel)
    if not notes:
        return recording
    return replace(recording, channels=tuple(result), notes=(*recording.notes, *notes), formerly=(recording,))


def _delayed(channel: Channel, by_s: float) -> Channel:
    """A channel whose own clock starts late keeps its place among the others."""
    if not by_s * channel.rate_hz >= 1:
        return channel
    if by_s > 10 * channel.duration_s:
        raise InputError(
            "Its time columns start far apart, so they are not one recording. Put each in a file of its own."
        )
    return replace(channel, samples=np.r_[np.full(round(by_s * channel.rate_hz), np.nan), channel.samples])


def recording_of(columns: list[Column], *, part: str = "", remarks: Sequence[tuple[int, str]] = ()) -> Recording:
    """Each signal follows the time column before it, or the only one there is. An unknown rate stays NaN.

    `remarks` are the texts that stand in rows, and become events on the first signal's clock.
    """
    columns = [column for column in columns if has_values(column.values)]
    if reverse := _is_newest_first(columns):
        remarks = [(len(columns[0].values) - 1 - row, text) for row, text in reversed(remarks)]
        columns = [replace(column, values=column.values[::-1]) for column in columns]
    roles = roles_of(columns)
    timers = [index for index, role in enumerate(roles) if role == "time"]
    clocks: dict[tuple[int, str], Clock] = {}
    channels, starts = [], []
    hold = _hold([column for column, role in zip(columns, roles, strict=True) if role == "signal"])
    for index, column in enumerate(columns):
        if roles[index] != "signal":
            continue
        clock = Clock(column.rate_hz)
        if timers:
            timer = max((at for at in timers if at < index), default=timers[0])
            while timer - 1 in timers:  # of neighbouring clocks, the first is the table's own
                timer -= 1
            if (key := (timer, str(column.rate_hz))) not in clocks:
                own = columns[timer]
                clocks[key] = clock_of(own.values, own.name or own.label, own.unit, column.rate_hz, hold)
            clock = clocks[key]
        samples = _samples(column.values, clock)
        name = column.name or column.label
        channels.append(Channel(name, samples, clock.rate_hz, column.unit, column.kind, column.side, column.reason))
        starts.append(clock.start_s)
    start = min(starts, default=0.0)
    channels = [_delayed(channel, own_s - start) for channel, own_s in zip(channels, starts, strict=True)]
    notes = [note for clock in clocks.values() for note in clock.notes]
    if reverse:
        notes.append(f"{DOUBT}Its time column falls, so the rows were read from the last to the first.")
    if counters := [
        column.name or column.label for column, role in zip(columns, roles, strict=True) if role == "counter"
    ]:
        notes.append(f"Read as a counter, not as a signal or as time: {', '.join(counters)}.")
    rate = channels[0].rate_hz if channels and channels[0].rate_hz > 0 else 1.0
    first = next(iter(clocks.values()), Clock())
    if hold and first.slots is not None:
        notes.append(
            f"{DOUBT}Each sample is held for about {hold:.0f} rows, so the sensor is that much slower than the clock. "
            "Its spectrum is not the muscle's."
        )
    slots = first.slots
    events = tuple(
        gait_event(round(float((row if slots is None else slots[row]) / rate + first.start_s - start), 9), text)
        for row, text in remarks
        if slots is None or row < len(slots)
    )
    recording = Recording(
        tuple(map(_at_its_own_rate, channels)),
        events=events,
        notes=tuple(dict.fromkeys(notes)),
        part=part,
        clock_start_s=start,
        events_rate_hz=rate,
        clock_hz=tuple(rate for clock in clocks.values() for rate in clock.allows_hz),
    )
    return recording if timers or not channels else _with_slower_spread(recording)
