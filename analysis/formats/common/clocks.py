"""A time column gives a rate: which columns are clocks, in what unit, and whether a typed rate agrees."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from analysis.formats.common.ticks import Pace, mended, pace_of
from analysis.methods.anatomy import words
from analysis.model import DOUBT, Array, Recording

SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "seg", "segundos", "sekunden", "detik"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "μs", "usec", "micros", "microsecond", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanos", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "minutes"), 60.0),
}
_UNITS = {1.0: "seconds", 1e-3: "ms", 1e-6: "µs", 1e-9: "ns", 86400.0: "days"}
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
_INFERRED = "states no unit, and was read as a clock in"


@dataclass
class Clock:
    rate_hz: float = np.nan
    start_s: float = 0.0
    rows: slice | None = None  # those that the time column reaches
    slots: Array | None = None  # where each of those belongs, when samples were dropped
    notes: list[str] = field(default_factory=list)
    hold: float = 0  # for how many rows each value is repeated, if the logger is faster than its sensor
    allows_hz: tuple[float, ...] = ()  # the rate that it gives, or one for each unit that it may have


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


def runs_like_a_clock(values: Array) -> bool:
    """For a column whose name does not say so: it never falls, rises at one pace all along, and is no row count."""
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


def _likely_unit(times: Array, pace: Pace, held: bool) -> float | None:
    """The one unit in which a logger would have such a rate and such a length."""
    step, whole = pace.step, not (times[:2000] % 1).any()
    if held and pace.slots is not None and 0.99 < step < 10:  # a count of rows would skip none
        return 1e-3
    if step < 1.01:
        if whole:
            return 1e-3 if 0.2 < step < 0.99 else None
        return 1.0 if step < 0.25 and np.ptp(np.diff(times[:2000])) > 0.01 * step else None
    length = step * len(times)
    units = [1e-3] * (step < 150 or (step < 2000 and length < 1.2e6)) + [1e-6] * (150 <= step < 2e5 and length > 1e6)
    return units[0] if len(units) == 1 else None


def _unit(called: str, times: Array, pace: Pace, clock: Clock) -> float | None:
    """Seconds to the unit of a column that states none."""
    step, stated_hz = pace.step, clock.rate_hz
    if fits := [unit for unit in (1.0, 1e-3, 1e-6) if abs(step * unit * stated_hz - 1) < 0.02]:
        return fits[0]
    unit = _calendar_unit(times[0], step)
    if unit in (None, 1.0) and 1 / step >= _SLOWEST_HZ and not (unit and pace.uneven):
        clock.notes.append(f"“{called}” states no unit, and was read as time in seconds.")
        return 1.0
    if unit:
        if not stated_hz > 0:
            clock.notes.append(f"“{called}” {_INFERRED} {_UNITS[unit]}, as its values are calendar dates in that unit.")
        return unit
    if stated_hz > 0:
        return None
    if unit := _likely_unit(times, pace, bool(clock.hold)):
        rate = f"{1 / (step * unit):.4g}"
        clock.notes.append(f"{DOUBT}“{called}” {_INFERRED} {_UNITS[unit]}, which gives {rate} rows a second.")
        return unit
    clock.notes.append(
        f"“{called}” rises by {step:g} a row and has no unit; in ms it means {1000 / step:g} Hz, and in "
        + (f"seconds {1 / step:g} Hz." if step < 10 else f"µs {1e6 / step:g} Hz.")
    )
    if abs(step - 1) > 0.01:  # or it may only count the rows
        clock.allows_hz = tuple(scale / step for scale in (1, 1e3, 1e6, 1e9))
    return None


def _stated_unit(called: str, unit: str) -> float | None:
    """In seconds. `mSec` and `micro_seconds` fall into two words, of which the second alone would mislead."""
    for text in (unit, called):
        spaced = " ".join(words(text))
        if fraction := next((size for pattern, size in _FRACTIONS.items() if re.search(pattern, spaced)), None):
            return fraction
        if whole := next((SECONDS[word] for word in words(text) if word in SECONDS), None):
            return whole
    return None


def clock_of(times: Array, called: str, unit: str, stated_hz: float, hold: float) -> Clock:
    """What a time column says. `stated_hz` is the header's rate, or NaN; the rate stays that if it says nothing."""
    clock = Clock(stated_hz, hold=hold)
    if not times[-1] > 0:  # a shorter column, left empty or padded with zeros
        end = np.flatnonzero(np.nan_to_num(times)).max(initial=-1) + 1
        times, clock.rows = times[:end], slice(end)
    times, strays = mended(times)
    if len(times) < 2 or not np.ptp(times) > 0:
        return clock
    pace = pace_of(times, held=bool(hold))
    clock.slots, clock.notes = pace.slots, pace.notes
    if strays:
        clock.notes.append(f"{DOUBT}{strays} time stamp(s) were out of line. Their samples keep their rows' order.")
    if not (seconds := _stated_unit(called, unit) or _unit(called, times, pace, clock)):
        return clock
    digits = 5 if pace.uneven else 8  # stamps that jitter support no more
    clock.start_s, measured = float(times[0] * seconds), float(f"{1 / (pace.step * seconds):.{digits}g}")
    if abs(measured / round(measured or 1, 0 if measured > 1 else 6) - 1) < 2e-6:
        measured = round(measured, 0 if measured > 1 else 6)
    clock.allows_hz = (measured,)
    if abs(measured / stated_hz - 1) < (0.1 if pace.uneven else 0.02):
        return clock
    if stated_hz > 0:
        clock.notes.append(
            f"{DOUBT}The header says {stated_hz:g} Hz but the time column {measured:g} Hz, which is used."
        )
    else:
        clock.notes.append(f"The rate, {measured:g} Hz, comes from the time column.")
    clock.rate_hz = measured
    return clock


def without_inferred_rate(recording: Recording) -> Recording:
    """A typed rate outranks one from a clock whose unit had to be inferred."""
    if not any(_INFERRED in note for note in recording.notes):
        return recording
    notes = tuple(note for note in recording.notes if _INFERRED not in note and not note.startswith("The rate, "))
    channels = tuple(replace(channel, rate_hz=np.nan) for channel in recording.channels)
    return replace(recording, channels=channels, notes=notes)


def contradiction(recording: Recording, typed_hz: float) -> list[str]:
    """A warning, if no time column of the file fits a rate that the user gave."""
    if not recording.clock_hz or any(abs(typed_hz / rate - 1) < 0.03 for rate in recording.clock_hz):
        return []
    nearest = min(recording.clock_hz, key=lambda rate: abs(np.log(rate / typed_hz)))
    return [
        f"{DOUBT}The given {typed_hz:g} Hz is used, but the file's time column means {nearest:.4g} Hz. If that is "
        f"right, every frequency is {typed_hz / nearest:.3g} times what it should be. Correct the rate."
    ]
