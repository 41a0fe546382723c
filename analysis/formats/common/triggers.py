"""The events that a channel holds as codes: a marker column, a trigger line or a button."""

import re
from dataclasses import replace

import numpy as np

from analysis.formats.common.events import MARKER_COLUMN
from analysis.methods import triggers
from analysis.methods.anatomy import words
from analysis.model import Array, Event, Recording

_DIGITAL_INPUT = re.compile(r"di|digital( in(put)?)?( \d+)?|i [12]")
_SETTLING_S = 0.001  # the lines of a port do not all switch at the same instant


def _resting_level(codes: Array) -> float:
    """0, unless the channel starts at its highest level, and rests there as a line of two levels would."""
    at_top = codes == codes.max()
    return float(codes[0]) if at_top[0] and triggers.resting_level(at_top.astype(float)) == 1 else 0.0


def _is_on_the_way(before: int, code: int, after: int) -> bool:
    """Its size lies between the two, or some of its bits have changed already and the others not yet."""
    by_bits = before != after and not (code ^ before) & ~(after ^ before)
    return by_bits or min(before, after) < code < max(before, after)


def _settled(codes: Array, starts: Array, rest: float, rate_hz: float) -> list[tuple[int, int]]:
    """Each change's sample and new code. One that only passes on the way to another takes that one's code."""
    levels, lengths = [int(rest), *map(int, codes[starts])], [0, *np.diff(starts, append=len(codes))]
    changes: list[tuple[int, int]] = []
    for at, start in enumerate(starts, 1):
        code = levels[at]
        if lengths[at] <= max(1, _SETTLING_S * rate_hz) and at < len(starts):
            lasting = any(levels[near] != rest and lengths[near] > 2 * lengths[at] for near in (at - 1, at + 1))
            if lasting and code != rest and _is_on_the_way(*levels[at - 1 : at + 2]):
                code = levels[at + 1]
        if not changes or changes[-1][1] != code:
            changes.append((int(start), code))
    return changes


def _without_bounces(changes: list[tuple[int, int]], rest: float, rate_hz: float) -> list[tuple[int, int]]:
    """A contact that opens and at once closes again has fired only once."""
    kept = changes[:2]
    for (_, before), (opened, between), (at, code) in zip(changes, changes[1:], changes[2:], strict=False):
        if not (code == before and between == rest and at - opened < triggers.CONTACT_BOUNCE_S * rate_hz):
            kept.append((at, code))
    return kept


def code_events(codes: Array, rate_hz: float, name: str = "", rest: float | None = None) -> list[Event]:
    """An event wherever whole numbers leave their resting level or change; none if they change as often as a signal.

    It is called `name`, or else by its code. A line that rests high and falls to 0 is called by its high level.
    """
    if not (known := np.isfinite(codes)).any():
        return []
    stated, rest = rest is not None, _resting_level(np.where(known, codes, 0)) if rest is None else rest
    codes = np.where(known, codes, rest)
    starts = np.flatnonzero(np.diff(codes, prepend=rest))
    fired = starts[codes[starts] != rest]
    if len(fired) > max(5, len(codes) / 20) or (codes[starts] % 1).any() or rest % 1:
        return []
    ignored = (rest, 0) if stated and not name else (rest,)
    changes = _settled(codes, starts, rest, rate_hz)
    return [
        Event(float(at / rate_hz), name or str(code or int(rest)))
        for at, code in _without_bounces(changes, rest, rate_hz)
        if code not in ignored
    ]


def pulse_events(samples: Array, rate_hz: float, name: str) -> list[Event]:
    """Of a trigger that was recorded as a voltage, with its noise."""
    return [Event(float(start / rate_hz), name) for start in triggers.pulses(samples, rate_hz).pairs[:, 0]]


def button_events(levels: Array, rate_hz: float, name: str) -> list[Event]:
    """A digital input may rest at either level: it is the one at which it starts."""
    return code_events(levels, rate_hz, name, levels[0]) if np.isin(levels, (0, 1)).all() else []


def with_coded_events(recording: Recording) -> Recording:
    """Adds the events of marker channels and digital inputs, which stay channels too."""
    events = list(recording.events)
    for channel in recording.channels:
        name = " ".join(words(channel.name))
        rate = channel.rate_hz if channel.rate_hz > 0 else recording.events_rate_hz
        if channel.kind != "other" or not rate:
            continue
        if _DIGITAL_INPUT.fullmatch(name):
            events += button_events(channel.samples, rate, channel.name)
        elif MARKER_COLUMN.fullmatch(name):
            analogue = "trig" in name and np.nansum(channel.samples % 1) > 0
            events += (
                pulse_events(channel.samples, rate, channel.name) if analogue else code_events(channel.samples, rate)
            )
    return replace(recording, events=tuple(events))
