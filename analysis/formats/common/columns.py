"""Guesses the role of each column of numbers: a clock and its unit, a counter, or a signal."""

import re
from dataclasses import replace

import numpy as np

from analysis.errors import InputError
from analysis.formats.common.channel_kinds import is_smooth
from analysis.formats.common.clocks import (
    SECONDS,
    guessed_unit,
    is_time_name,
    rises_evenly,
    runs_like_a_clock,
    stated_unit,
    unpadded,
)
from analysis.formats.common.placing import (
    CLOCKS,
    SIGNALS,
    TIMES,
    Column,
    Remarks,
    has_values,
    hold_of,
    placed,
    timer_of,
    trimmed,
    turned_round,
)
from analysis.formats.common.ticks import mended
from analysis.messages import Message, Wording
from analysis.methods.anatomy import words
from analysis.model import Recording

_COUNTER = re.compile(
    r"^((sub )?frames?|subframe|samples?|n seq|nseq|index|idx|count|counter|n|no|nr|row|packet|item|unnamed \d+)"
    r"( (index|number|no|nr|count|counter|id))?$"
)
NEWEST_FIRST = Wording(
    "newest-row-first", "Its time column falls, so the rows were read from the last to the first.", doubt=True
)
COUNTERS = Wording("counter-columns", "Read as a counter, not as a signal or as time: {names:list}.")


@np.errstate(invalid="ignore")  # a cell may be infinite
def _role(column: Column, outermost: bool) -> str:
    name = " ".join(words(column.name))
    steps = np.diff(column.values[:2000])
    rises = np.count_nonzero(steps < 0) < 0.1 * len(steps)  # `Biceps slow tempo` is no clock
    if is_time_name(column.name) and rises and (name not in ("x", "t") or rises_evenly(column.values)):
        return "time"
    may_count = _COUNTER.match(name) and np.all(np.nan_to_num(column.values) % 1 == 0)
    if may_count and (np.isin(steps, (0, 1)).sum() > 0.4 * len(steps) or rises_evenly(column.values)):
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


def is_newest_first(columns: list[Column]) -> bool:
    clocks = [column.values[np.isfinite(column.values)] for column in columns if is_time_name(column.name)]
    with np.errstate(over="ignore"):
        steps = np.diff(clocks[0]) if len(clocks) == 1 else np.empty(0)
    return bool((steps < 0).sum() >= 20 and not (steps > 0).any())


def _timed(columns: list[Column], signal: int, timer: int) -> tuple[str, list[Message]]:
    """The role of a clock, and how its unit was found."""
    clock = columns[timer]
    name, times = clock.name or clock.label, unpadded(clock.values)
    if len(times) < 2 or not np.ptp(mended(times)[0]) > 0:
        return "ticks", []
    seconds, notes = stated_unit(clock.unit, name), list[Message]()
    try:
        if not seconds:
            seconds, notes = guessed_unit(clock.values, name, columns[signal].rate_hz, hold_of(columns))
    except InputError:
        pass  # placing the samples will say what is wrong with it
    return next((role for role, size in TIMES.items() if size == seconds), "ticks"), notes


def with_roles(columns: list[Column]) -> tuple[list[Column], list[Message]]:
    """For columns that all have values. Counters, and clocks that no signal follows, are skipped."""
    found = roles_of(columns)
    first = {"time": "ticks", "counter": "skip", "signal": "signal"}
    columns = [replace(column, role=first[role]) for column, role in zip(columns, found, strict=True)]
    signals = [at for at, role in enumerate(found) if role == "signal"]
    followers = {timer_of(columns, at): at for at in reversed(signals)}
    result, notes = [], []
    for at, column in enumerate(columns):
        role = column.role
        if role == "ticks":
            role, own = _timed(columns, followers[at], at) if at in followers else ("skip", [])
            notes += own
        result.append(replace(column, role=role))
    if counters := [each.name or each.label for each, role in zip(columns, found, strict=True) if role == "counter"]:
        notes.append(COUNTERS(names=counters))
    return result, notes


def slower_among(columns: list[Column]) -> list[Column]:
    """With no clock, a smooth column that has a whole fraction of the rows is a slower sensor, such as a goniometer."""
    signals = [(each, trimmed(each.values)) for each in columns if each.role in SIGNALS and has_values(each.values)]
    if not signals or any(each.role in CLOCKS for each in columns):
        return []
    longest, rows = max(((each, len(samples)) for each, samples in signals), key=lambda pair: pair[1])
    found = []
    for column, samples in signals:
        times = round(rows / len(samples))
        is_fraction = times > 1 and len(samples) > 9 and abs(rows / times - len(samples)) <= 1
        if is_fraction and not 0 < column.rate_hz != longest.rate_hz and is_smooth(samples):
            found.append(column)
    return found


def recording_of(columns: list[Column], *, part: str = "", remarks: Remarks = ()) -> Recording:
    """For columns of which nothing is known but their names and units."""
    columns = [column for column in columns if has_values(column.values)]
    if falls := is_newest_first(columns):
        columns, remarks = turned_round(columns, remarks)
    columns, notes = with_roles(columns)
    for column in slower_among(columns):
        column.slower = True
    recording = placed(columns, part=part, remarks=remarks)
    return replace(recording, notes=(*recording.notes, *notes, *([NEWEST_FIRST()] if falls else [])))
