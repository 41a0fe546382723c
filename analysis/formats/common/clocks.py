"""A time column gives a rate: which columns are clocks, in what unit, and whether a typed rate agrees."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from analysis.formats.common.ticks import Pace, mended, pace_of
from analysis.messages import DATA_PAGE, Message, Wording, as_message
from analysis.methods.anatomy import words
from analysis.model import Array, Recording

SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "seg", "segundos", "sekunden", "detik"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "μs", "usec", "micros", "microsecond", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanos", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "minutes"), 60.0),
}
UNIT_NAMES = {1.0: "seconds", 1e-3: "ms", 1e-6: "µs", 1e-9: "ns", 86400.0: "days"}
_TIME = re.compile(
    r"^(t|x|ts|secs?|seconds|ms|us|millis|micros|milliseconds|microseconds|elapsed|epoch)( (s|ms|us|μs))?$|"
    r"\b(times?|timestamps?|millis|micros|zeit|temps|tiempo|tempo|tijd|tid|czas|waktu|zaman|время|时间|時間)\b"
)
_SECOND = r"(?:s|se[ckg]s?|second[eio]?s?|segundos?|sekund\w*|detik|saniye)"
_FRACTIONS = {
    rf"\b(?:(?:m|mill?i) ?{_SECOND}|мс|毫秒)\b": 1e-3,
    rf"\b(?:(?:u|μ|mi[ck]ros?) ?{_SECOND}|мкс|微秒)\b": 1e-6,
    rf"\b(?:n|nano) ?{_SECOND}\b": 1e-9,
}
_SLOWEST_HZ = 20  # an unlabelled clock that ticks more slowly is more likely in ms, or a counter
_PAUSE_STEPS = 50  # a step of so many usual ones is a pause
_LONG_PAUSE_S = 1.0

IN_SECONDS = Wording("clock-in-seconds", "“{name}” states no unit, and was read as time in seconds.")
CALENDAR_UNIT = Wording(
    "clock-calendar-unit",
    "“{name}” states no unit, and was read as a clock in {unit}, as its values are calendar dates in that unit.",
)
ASSUMED_UNIT = Wording(
    "clock-assumed-unit",
    "“{name}” states no unit, and was read as a clock in {unit}, which gives {rate_hz:.4g} rows a second.",
    doubt=True,
)
NO_TIME_UNIT = Wording(
    "clock-without-unit",
    "“{name}” rises by {step:g} a row and has no unit; in ms it means {in_ms_hz:g} Hz, and in {other} {other_hz:g} Hz.",
)
PERIOD_IN_DOUBT = Wording(
    "period-without-unit",
    "“{name}” is {period:g} and has no unit; as the time between samples in ms it means {rate_hz:g} Hz.",
)
STRAY_STAMPS = Wording(
    "clock-strays", "{count} time stamp(s) were out of line. Their samples keep their rows' order.", doubt=True
)
PAUSES = Wording(
    "clock-pauses",
    "The time column pauses {count} time{count:plural}, for {seconds:.4g} s in all. The pauses are kept as gaps.",
    doubt=True,
)
TWO_RATES = Wording(
    "clock-against-header",
    "The header says {stated_hz:g} Hz but the time column {rate_hz:g} Hz, which is used.",
    doubt=True,
)
RATE_FROM_CLOCK = Wording("rate-from-clock", "The rate, {rate_hz:g} Hz, comes from the time column.")
AGAINST_CLOCK = Wording(
    "rate-against-clock",
    "The given {given_hz:g} Hz is used, but the file's time column means {rate_hz:.4g} Hz. If that is right, every "
    "frequency is {times:.3g} times what it should be. Correct the rate.",
    place=DATA_PAGE,
    doubt=True,
)


@dataclass
class Clock:
    rate_hz: float = np.nan
    start_s: float = 0.0
    rows: slice | None = None  # those that the time column reaches
    slots: Array | None = None  # where each of those belongs, when samples were dropped
    notes: list[Message] = field(default_factory=list)
    hold: float = 0  # for how many rows each value is repeated, if the logger is faster than its sensor
    allows_hz: tuple[float, ...] = ()  # the rate that it gives, or one for each unit that it may have
    gives_rate: bool = False  # no header states it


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


def _calendar_unit(start: float, step: float) -> float | None:
    """Unix and LabVIEW time show their unit by their size, as do a spreadsheet's days."""
    if 36_000 < start < 60_000 and step < 2e-5:
        return 86400.0
    return next(
        (unit for unit in (1.0, 1e-3, 1e-6, 1e-9) if 1e9 < start * unit < 4.3e9 and 1e-5 < step * unit < 2), None
    )


def keeps_one_pace(values: Array) -> bool:
    """It never falls, rises at one pace all along, and is no row count."""
    if len(values) < 30 or (np.diff(values[:100]) < 0).sum() > 3 or np.isfinite(values).mean() < 0.9:
        return False
    times = mended(values)[0]
    steps = np.diff(times)
    if (steps < 0).any() or not steps.any():
        return False
    if _calendar_unit(times[0], steps.mean()):
        return True
    gains = np.diff(times[:: len(steps) // 10])
    if np.count_nonzero(steps) < 20 or np.mean(np.abs(gains - np.median(gains)) < 0.25 * np.median(gains)) < 0.7:
        return False
    return bool((times % 1).any() or (np.mean(steps > 1) > 0.05 and np.median(gains) > 1.05 * (len(steps) // 10)))


def _jitters(steps: Array) -> bool:
    """A count of rows may skip, but only a clock both skips and repeats."""
    return bool(min(np.mean(steps == 0), np.mean(steps > 1)) > 0.01)


def runs_like_a_clock(values: Array) -> bool:
    """For a column whose name does not say so. It may pause a few times, or jitter about one tick a row."""
    if len(values) < 30 or (np.diff(values[:100]) < 0).sum() > 3 or np.isfinite(values).mean() < 0.9:
        return False
    if keeps_one_pace(values):
        return True
    steps = np.diff(mended(values)[0])
    if (steps < 0).any() or not (usual := np.median(steps)) > 0:
        return False
    if usual == 1:
        return _jitters(steps) and np.mean(steps == 1) > 0.7
    pauses = steps > _PAUSE_STEPS * usual
    return 0 < pauses.mean() < 0.01 and keeps_one_pace(np.cumsum(steps[~pauses]))


def _likely_unit(times: Array, pace: Pace, held: bool) -> float | None:
    """The one unit in which a logger would have such a rate and such a length."""
    step, whole = pace.step, not (times[:2000] % 1).any()
    if held and pace.slots is not None and 0.99 < step < 10:  # a count of rows would skip none
        return 1e-3
    if step < 1.01:
        if whole:
            return 1e-3 if step > 0.2 and (step < 0.99 or _jitters(np.diff(times))) else None
        return 1.0 if step < 0.25 and np.ptp(np.diff(times[:2000])) > 0.01 * step else None
    length = step * len(times)
    units = [1e-3] * (step < 150 or (step < 2000 and length < 1.2e6)) + [1e-6] * (150 <= step < 2e5 and length > 1e6)
    return units[0] if len(units) == 1 else None


def stated_unit(*texts: str) -> float | None:
    """In seconds, from the first text that has one. `mSec` falls into two words, of which the second would mislead."""
    for text in texts:
        spaced = " ".join(words(text))
        if fraction := next((size for pattern, size in _FRACTIONS.items() if re.search(pattern, spaced)), None):
            return fraction
        if whole := next((SECONDS[word] for word in words(text) if word in SECONDS), None):
            return whole
    return None


def unpadded(times: Array) -> Array:
    """A shorter column is left empty, or padded with zeros."""
    return times if times[-1] > 0 else times[: np.flatnonzero(np.nan_to_num(times)).max(initial=-1) + 1]


def guessed_unit(times: Array, name: str, stated_hz: float, hold: float) -> tuple[float | None, list[Message]]:
    """Seconds to the unit of a clock that states none, and how that was found. `stated_hz` is the header's rate."""
    times = mended(unpadded(times))[0]
    pace = pace_of(times, held=bool(hold))
    step = pace.step
    if fits := [unit for unit in (1.0, 1e-3, 1e-6) if abs(step * unit * stated_hz - 1) < 0.02]:
        return fits[0], []
    unit = _calendar_unit(times[0], step)
    if unit in (None, 1.0) and 1 / step >= _SLOWEST_HZ and not (unit and pace.uneven):
        return 1.0, [IN_SECONDS(name=name)]
    if stated_hz > 0:
        return unit, []
    if unit:
        return unit, [CALENDAR_UNIT(name=name, unit=UNIT_NAMES[unit])]
    if unit := _likely_unit(times, pace, bool(hold)):
        return unit, [ASSUMED_UNIT(name=name, unit=UNIT_NAMES[unit], rate_hz=1 / (step * unit), step=step)]
    return None, []


def _without_unit(clock: Clock, name: str, step: float) -> Clock:
    if not clock.rate_hz > 0:
        other, other_hz = ("seconds", 1 / step) if step < 10 else ("µs", 1e6 / step)
        clock.notes.append(NO_TIME_UNIT(name=name, step=step, in_ms_hz=1000 / step, other=other, other_hz=other_hz))
        if abs(step - 1) > 0.01:  # or it may only count the rows
            clock.allows_hz = tuple(scale / step for scale in (1, 1e3, 1e6, 1e9))
    return clock


def _pauses(slots: Array | None, rate_hz: float) -> list[Message]:
    lengths = np.empty(0) if slots is None else (np.diff(slots) - 1) / rate_hz
    long = lengths[lengths >= max(_LONG_PAUSE_S, _PAUSE_STEPS / rate_hz)]
    return [PAUSES(count=len(long), seconds=long.sum())] if len(long) else []


def clock_of(times: Array, name: str, seconds: float | None, stated_hz: float, hold: float) -> Clock:
    """What a time column says, whose unit is so many `seconds`. With no unit, the rate stays the stated one or NaN."""
    times = unpadded(times)
    clock = Clock(stated_hz, rows=slice(len(times)), hold=hold)
    times, strays = mended(times)
    if len(times) < 2 or not np.ptp(times) > 0:
        return clock
    pace = pace_of(times, held=bool(hold))
    clock.slots, clock.notes = pace.slots, pace.notes
    if strays:
        clock.notes.append(STRAY_STAMPS(count=strays))
    if not seconds:
        return _without_unit(clock, name, pace.step)
    digits = 5 if pace.uneven else 8  # stamps that jitter support no more
    clock.start_s, measured = float(times[0] * seconds), float(f"{1 / (pace.step * seconds):.{digits}g}")
    if abs(measured - (rounded := round(measured, 0 if measured > 1 else 6))) < 2e-6 * rounded:
        measured = rounded
    clock.allows_hz = (measured,)
    clock.notes += _pauses(pace.slots, measured)
    if not abs(measured / stated_hz - 1) < (0.1 if pace.uneven else 0.02):
        said = TWO_RATES(stated_hz=stated_hz, rate_hz=measured) if stated_hz > 0 else RATE_FROM_CLOCK(rate_hz=measured)
        clock.notes.append(said)
        clock.rate_hz, clock.gives_rate = measured, True
    return clock


def _infers_a_unit(note: Message) -> bool:
    return any(each.is_a(ASSUMED_UNIT, CALENDAR_UNIT) for each in (note, *note.causes))


def without_inferred_rate(recording: Recording) -> Recording:
    """A typed rate outranks one from a clock whose unit had to be inferred, and settles which unit that is."""
    notes = list(map(as_message, recording.notes))
    if not any(map(_infers_a_unit, notes)):
        return (
            replace(recording, readings=())
            if any(note.is_a(NO_TIME_UNIT, PERIOD_IN_DOUBT) for note in notes)
            else recording
        )
    kept = tuple(note for note in notes if not (_infers_a_unit(note) or note.is_a(RATE_FROM_CLOCK)))
    channels = tuple(replace(channel, rate_hz=np.nan) for channel in recording.channels)
    return replace(recording, channels=channels, notes=kept, readings=(), rate_source="")


def contradiction(recording: Recording, typed_hz: float) -> list[Message]:
    """A warning, if no time column of the file fits a rate that the user gave."""
    if not recording.clock_hz or any(abs(typed_hz / rate - 1) < 0.03 for rate in recording.clock_hz):
        return []
    nearest = min(recording.clock_hz, key=lambda rate: abs(np.log(rate / typed_hz)))
    return [AGAINST_CLOCK(given_hz=typed_hz, rate_hz=nearest, times=typed_hz / nearest)]
