"""Columns whose roles are known become a recording: each sample is put in its place on its clock."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.channel_kinds import SLOWER, hold_length
from analysis.formats.common.clocks import Clock, clock_of
from analysis.formats.common.events import gait_event
from analysis.messages import Wording
from analysis.model import KINDS, Array, Channel, Event, Recording

# The roles of a clock, with its unit in seconds. `ticks` has no known unit: it shows lost samples, but gives no rate.
TIMES = {
    "time-s": 1.0,
    "time-ms": 1e-3,
    "time-us": 1e-6,
    "time-ns": 1e-9,
    "time-min": 60.0,
    "time-days": 86400.0,
    "time-of-day": 1.0,
}
CLOCKS = (*TIMES, "ticks")
SIGNALS = ("signal", *KINDS)  # the kind of a `signal` is found from its name, unit and samples

SPREAD = Wording("column-spread", "“{name}” has 1/{times} of the rows, and was spread over the whole time as slower.")
CLOCKS_APART = Wording(
    "clocks-apart", "Its time columns start far apart, so they are not one recording. Put each in a file of its own."
)
HELD = Wording(
    "samples-held",
    "Each sample is held for about {rows:.0f} rows, so the sensor is that much slower than the clock. Its spectrum is "
    "not the muscle's.",
    doubt=True,
)

Remarks = Sequence[tuple[int, str]]  # texts, each with its row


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
    role: str = "signal"
    slower: bool = False  # its fewer rows span the whole time
    place: int = 0  # in its table


def has_values(values: Array) -> bool:
    return bool(np.isfinite(values[:100]).any() or np.isfinite(values).any())


def turned_round(columns: Sequence[Column], remarks: Remarks) -> tuple[list[Column], Remarks]:
    """From the last row to the first."""
    last = len(columns[0].values) - 1
    turned = [replace(column, values=column.values[::-1]) for column in columns]
    return turned, [(last - row, text) for row, text in reversed(remarks)]


def hold_of(columns: Sequence[Column]) -> float:
    """Of the table as a whole: one column that changes at every row shows that the logger keeps pace."""
    signals = [column.values for column in columns if column.role in SIGNALS]
    if not signals or len(set(map(len, signals))) > 1 or len(signals[0]) < 100:
        return 0
    with np.errstate(all="ignore"):
        return hold_length(signals)


def timer_of(columns: Sequence[Column], signal: int) -> int | None:
    """A signal follows the clock before it, or else the first. Of neighbouring clocks, the first is the table's own."""
    timers = [at for at, column in enumerate(columns) if column.role in CLOCKS]
    if not timers:
        return None
    timer = max((at for at in timers if at < signal), default=timers[0])
    while timer - 1 in timers:
        timer -= 1
    return timer


def trimmed(values: Array) -> Array:
    """Less the empty rows under a shorter column."""
    if len(values) and np.isnan(values[-1]):
        return values[: np.flatnonzero(np.isfinite(values)).max(initial=-1) + 1]
    return values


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
    return trimmed(values)


def _at_its_own_rate(channel: Channel) -> Channel:
    """A slower channel that fills only every so many rows has no gaps between them."""
    if not np.isnan(channel.samples[:3]).any() or not channel.rate_hz > 0:
        return channel
    rows = np.flatnonzero(np.isfinite(channel.samples))
    apart = np.diff(rows)
    if len(rows) < 10 or np.ptp(apart) or not rows[0] < apart[0] > 1:
        return channel
    return replace(channel, samples=channel.samples[rows], rate_hz=channel.rate_hz / int(apart[0]))


def _spread(channel: Channel, rows: int) -> tuple[Channel, str]:
    count = len(channel.samples)
    times = max(round(rows / count), 1)
    samples = np.interp(np.arange(rows) / times, np.arange(count), channel.samples)
    return replace(channel, samples=samples, reason=channel.reason or SLOWER), SPREAD(name=channel.name, times=times)


def _delayed(channel: Channel, by_s: float) -> Channel:
    """A channel whose own clock starts late keeps its place among the others."""
    if not by_s * channel.rate_hz >= 1:
        return channel
    if by_s > 10 * channel.duration_s:
        raise InputError(CLOCKS_APART())
    return replace(channel, samples=np.r_[np.full(round(by_s * channel.rate_hz), np.nan), channel.samples])


def _clocks(columns: Sequence[Column]) -> dict[int, Clock]:
    """For each signal, by its index."""
    hold = hold_of(columns)
    known: dict[tuple[int, str], Clock] = {}
    clocks = {}
    for at, column in enumerate(columns):
        if column.role not in SIGNALS:
            continue
        if (timer := timer_of(columns, at)) is None:
            clocks[at] = Clock(column.rate_hz)
            continue
        if (key := (timer, str(column.rate_hz))) not in known:
            own = columns[timer]
            known[key] = clock_of(own.values, own.name or own.label, TIMES.get(own.role), column.rate_hz, hold)
        clocks[at] = known[key]
    return clocks


def _channel(column: Column, clock: Clock) -> Channel:
    kind, reason = (column.role, "you set it") if column.role in KINDS else (column.kind, column.reason)
    samples = _samples(column.values, clock)
    return Channel(column.name or column.label, samples, clock.rate_hz, column.unit, kind, column.side, reason)


def _events(remarks: Remarks, slots: Array | None, rate_hz: float, delay_s: float) -> tuple[Event, ...]:
    return tuple(
        gait_event(round(float((row if slots is None else slots[row]) / rate_hz + delay_s), 9), text)
        for row, text in remarks
        if slots is None or row < len(slots)
    )


def placed(columns: Sequence[Column], *, part: str = "", remarks: Remarks = ()) -> Recording:
    """An unknown rate stays NaN. The remarks become events on the first signal's clock."""
    columns = [column for column in columns if has_values(column.values)]
    clocks = _clocks(columns)
    first = next(iter(clocks.values()), Clock())
    start = min((clock.start_s for clock in clocks.values()), default=0.0)
    notes: list[str] = [note for clock in clocks.values() for note in clock.notes]
    if first.hold and first.slots is not None:
        notes.append(HELD(rows=first.hold))
    channels = {at: _delayed(_channel(columns[at], clock), clock.start_s - start) for at, clock in clocks.items()}
    for at in channels:
        if columns[at].slower and len(channels[at].samples):
            channels[at], note = _spread(channels[at], max(len(each.samples) for each in channels.values()))
            notes.append(note)
    rate = first.rate_hz if first.rate_hz > 0 else 1.0
    return Recording(
        tuple(map(_at_its_own_rate, channels.values())),
        events=_events(remarks, first.slots, rate, first.start_s - start),
        notes=tuple(dict.fromkeys(notes)),
        part=part,
        clock_start_s=start,
        events_rate_hz=rate,
        clock_hz=tuple(dict.fromkeys(rate for clock in clocks.values() for rate in clock.allows_hz)),
        rate_source="the time column" if first.gives_rate else "",
    )
