"""Columns of numbers become channels: finds the clock among them, the rate, and the dropped samples."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.channel_kinds import hold_length
from analysis.formats.common.events import gait_event
from analysis.methods.anatomy import words
from analysis.model import DOUBT, Array, Channel, Recording

_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "μs", "micros", "microseconds"), 1e-6),
    **dict.fromkeys(("min", "minutes"), 60.0),
}
_TIME = re.compile(
    r"^(t|x|secs?|seconds|ms|millis|micros)( (s|ms|us))?$|\b(times?|timestamps?|zeit|temps|tiempo|tempo|tijd)\b"
)
_COUNTER = re.compile(
    r"^((sub )?frames?|subframe|samples?|n seq|nseq|index|idx|count|counter|n|no|nr|row|packet|item|unnamed \d+)"
    r"( (index|number|no|nr|count|counter|id))?$"
)
_SLOWEST_HZ = 20  # an unlabelled clock that ticks more slowly is more likely in ms, or a counter
TAKEN_AS_MS = "states no unit, and was read as a clock in ms"


@dataclass
class Column:
    name: str  # empty where the file gives none
    values: Array
    unit: str = ""
    rate_hz: float = np.nan
    kind: str = ""
    label: str = ""  # what to call it when it has no name
    former_name: str | None = None  # what the first readers called it, if that differs


@dataclass
class Clock:
    rate_hz: float = np.nan
    start_s: float = 0.0
    rows: slice | None = None  # those that the time column reaches
    slots: Array | None = None  # where each of those belongs, when samples were dropped
    notes: list[str] = field(default_factory=list)
    hold: float = 0  # for how many rows each value is repeated, if the logger is faster than its sensor


def has_values(values: Array) -> bool:
    return bool(np.isfinite(values[:100]).any() or np.isfinite(values).any())


def is_time_name(name: str) -> bool:
    return bool(_TIME.search(" ".join(words(name))))


def rises_evenly(values: Array) -> bool:
    if (np.diff(values[:100]) < 0).sum() > 1:  # a signal shows itself at once
        return False
    values = np.trim_zeros(values[np.isfinite(values)], "b")  # a shorter column may be padded
    steps = np.diff(values)
    if len(steps) < 2 or (steps < 0).any() or values[-1] == values[0]:
        return False
    return bool(steps.max() < 2.5 * steps.mean() or np.mean(np.abs(steps / (np.median(steps) or 1) - 1) < 0.2) > 0.9)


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
        return "time" if np.nansum(column.values[:1000] % 1) or column.unit in _SECONDS else "counter"
    return "signal"


def _hold(signals: list[Column]) -> float:
    """Of the table as a whole: one column that changes at every row shows that the logger keeps pace."""
    if not signals or len({len(column.values) for column in signals}) > 1 or len(signals[0].values) < 100:
        return 0
    with np.errstate(all="ignore"):
        return hold_length([column.values for column in signals])


def _step(times: Array, clock: Clock) -> float:
    """The mean step. Where whole samples are missing, the clock learns which."""
    steps = np.diff(times)
    if (steps < 0).any():
        row = int(np.argmax(steps < 0))
        raise InputError(
            f"Time runs backwards after sample {row + 1} (from {times[row]:g} to {times[row + 1]:g}). "
            "Sort the rows by time, or put each recording in a file of its own."
        )
    if steps.max() < 1.2 * steps.min():  # an even clock, as nearly all are
        return _fitted_step(np.arange(len(times), dtype=float), times)
    smallest = steps[steps > 0].min()
    if (
        clock.hold
        and steps.all()
        and np.mean(steps < 1.2 * smallest) > 0.6
        and np.ptp(times) < 20 * smallest * len(times)
    ):
        clock.slots = np.r_[0, np.cumsum(np.rint(steps / np.median(steps)))].astype(int)
        clock.notes.append("The time column skips ticks. As samples are held, only skips that outlast one are gaps.")
        return _fitted_step(clock.slots.astype(float), times)
    usual = steps[steps <= 2.01 * max(smallest, np.median(steps))]
    # Rounded to few digits, an even clock ticks by 0, 1 or 2 of its last digit.
    rounded = (usual == 0).any() or np.mean(np.abs(usual - 2 * smallest) < 0.01 * smallest) > 0.05
    jumps = steps > (2.01 * smallest if rounded else 1.5 * np.median(steps))
    counts = np.where(jumps, np.rint(steps / steps[~jumps].mean()), 1)
    if counts.sum() > 20 * len(times):
        raise InputError("The time column jumps far ahead. Put each stretch of recording in a file of its own.")
    if not rounded and np.mean(np.abs(steps - np.median(steps)) < 0.3 * np.median(steps)) < 0.9:
        clock.notes.append(
            f"{DOUBT}The time steps are uneven. The samples are taken as evenly spaced at the mean rate."
        )
        return float(steps.mean())
    if rounded and usual.all():
        clock.notes.append(
            f"{DOUBT}The time steps are uneven. They are taken as rounded, but samples may be missing instead."
        )
    slots = np.r_[0, np.cumsum(counts)]
    if jumps.any():
        clock.slots = slots.astype(int)
        clock.notes.append(f"The time column skips {clock.slots[-1] - len(steps)} sample(s); they are treated as gaps.")
    return _fitted_step(slots, times)


def _fitted_step(slots: Array, times: Array) -> float:
    """A fit sees through the rounding that the two end points would keep."""
    slots, times = (values[:: len(values) // 50_000 | 1] for values in (slots, times))
    slots = slots - slots.mean()
    return float(slots @ (times - times[0]) / (slots @ slots))


def _clock(column: Column, stated_hz: float, hold: float) -> Clock:
    clock = Clock(stated_hz, hold=hold)
    times = column.values
    if not times[-1] > 0:  # a shorter column, left empty or padded with zeros
        end = np.flatnonzero(np.nan_to_num(times)).max(initial=-1) + 1
        times, clock.rows = times[:end], slice(end)
    if not np.isfinite(times.sum()) and (known := np.flatnonzero(np.isfinite(times))).size > 1:
        # A row that lacks only its time is still a sample.
        usual = np.median(np.diff(times[known]) / np.diff(known))
        filled = np.interp(np.arange(len(times)), known, times[known])
        times = filled - usual * np.maximum(known[0] - np.arange(len(times)), 0)
    if len(times) < 2 or not np.ptp(times) > 0:
        return clock
    step = _step(times, clock)
    called = column.name or column.label
    seconds = next((_SECONDS[word] for word in [column.unit.casefold(), *words(column.name)] if word in _SECONDS), None)
    if seconds is None and stated_hz > 0:
        seconds = next((scale for scale in (1, 1e-3, 1e-6) if abs(step * scale * stated_hz - 1) < 0.02), None)
    if seconds is None and 1 / step >= _SLOWEST_HZ:
        seconds = 1.0
        clock.notes.append(f"“{called}” states no unit, and was read as time in seconds.")
    if seconds is None and not stated_hz > 0 and hold and clock.slots is not None and 0.99 < step < 10:
        # A count of rows would skip none, and neither seconds nor µs give a rate that a logger has.
        seconds = 1e-3
        clock.notes.append(f"{DOUBT}“{called}” {TAKEN_AS_MS}, which gives {1000 / step:.4g} rows a second.")
    if seconds is None:
        if not stated_hz > 0:
            clock.notes.append(
                f"“{called}” rises by {step:g} a row and has no unit; in ms it means {1000 / step:g} Hz."
            )
        return clock
    clock.start_s, measured = float(times[0] * seconds), float(f"{1 / (step * seconds):.8g}")
    if abs(measured / round(measured or 1, 0 if measured > 1 else 6) - 1) < 2e-6:
        measured = round(measured, 0 if measured > 1 else 6)
    if abs(measured / stated_hz - 1) < 0.02 or (stated_hz > 0 and any("uneven" in note for note in clock.notes)):
        return clock
    if stated_hz > 0:
        clock.notes.append(
            f"{DOUBT}The header says {stated_hz:g} Hz but the time column {measured:g} Hz, which is used."
        )
    else:
        clock.notes.append(f"The rate, {measured:g} Hz, comes from the time column.")
    clock.rate_hz = measured
    return clock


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
    has_clock = any(is_time_name(column.name) for column in columns)
    roles = [
        _role(column, (index == 0 or (not has_clock and index in (1, len(columns) - 1))) and len(columns) > 1)
        for index, column in enumerate(columns)
    ]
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
                clocks[key] = _clock(columns[timer], column.rate_hz, hold)
            clock = clocks[key]
        samples = _samples(column.values, clock)
        channels.append(Channel(column.name or column.label, samples, clock.rate_hz, column.unit, column.kind))
        starts.append(clock.start_s)
    start = min(starts, default=0.0)
    channels = [_delayed(channel, own - start) for channel, own in zip(channels, starts, strict=True)]
    notes = [note for clock in clocks.values() for note in clock.notes]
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
    return Recording(
        tuple(channels),
        events=events,
        notes=tuple(dict.fromkeys(notes)),
        part=part,
        clock_start_s=start,
        events_rate_hz=rate,
    )
