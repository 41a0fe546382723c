"""A file and its stated layout become recordings."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice, zip_longest
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.formats import finished
from analysis.formats.common import limits
from analysis.formats.common.columns import Column, recording_of
from analysis.formats.common.events import gait_event
from analysis.formats.common.rates import stated_rate
from analysis.formats.stated.layout import TIMES, UNSURE_TIME, Layout
from analysis.formats.stated.sources import (
    array_of,
    contents,
    kind_of,
    lines_of,
    number_in,
    pieces_of,
    rows_of,
    seconds_in,
)
from analysis.model import DOUBT, KINDS, Array, Channel, Recording
from analysis.progress import checkpoint

_ROWS_AT_ONCE = 20_000
_TRAILING_UNIT = re.compile(r"\d ?([mμuk]?[VN]|kg)\W*$")
_MISSING = {"", "nan", "na", "n/a", "null", "none", "-"}


@dataclass
class _Table:
    """All by the column's place, counted from 0."""

    values: dict[int, Array]
    names: dict[int, str] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)
    remarks: list[tuple[int, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def name_and_unit(heading: str) -> tuple[str, str]:
    match = re.fullmatch(r"(.*?\S)\s*[(\[]([^\d()\[\]][^()\[\]]{0,7})[)\]]", heading := heading.lstrip("#% "))
    is_side = match and match[2].casefold() in ("l", "r", "left", "right", "raw")
    return (match[1], match[2]) if match and not is_side else (heading, "")


def numbers_of(column: Sequence[str], role: str, decimal: str) -> Array:
    if role == "time-of-day":
        return np.array([seconds_in(cell) for cell in column])
    if decimal == "point":
        with suppress(ValueError):
            return np.array(column, float)
    return np.array([number_in(cell, decimal) for cell in column], float)


def _unit_in(column: Sequence[str], at: int) -> str:
    """The unit that follows each number, as in `1.5 mV`."""
    units = {match[1] for cell in column if (match := _TRAILING_UNIT.search(cell))}
    if len(units) > 1:
        raise InputError(f"Column {at + 1} mixes the units {' and '.join(sorted(units)[:2])}. Export it in one unit.")
    return units.pop() if units else ""


def _table(path: Path, layout: Layout, most: int | None) -> _Table:
    if max(layout.names, layout.units) >= layout.numbers:
        raise InputError("The numbers must start below the names and units. Choose a later line for them.")
    rows = islice(rows_of(path, layout), layout.end or None)
    head = dict(enumerate(islice(rows, layout.numbers - 1), 1))
    rows = islice(filter(any, rows), most)
    pieces: dict[int, list[Array]] = {}
    last: dict[int, str] = {}
    cell_units: dict[int, str] = {}
    table = _Table({})
    count = garbled = wordy = overlong = width = 0
    while chunk := list(islice(rows, _ROWS_AT_ONCE)):
        checkpoint()
        width = width or max(len(layout.columns), int(np.median([len(row) for row in chunk])))
        overlong += sum(np.isfinite(number_in(row[width], layout.decimal)) for row in chunk if len(row) > width)
        columns = list(zip_longest(*(row[:width] for row in chunk), fillvalue=""))
        columns += [("",) * len(chunk)] * (width - len(columns))
        used = [at for at in range(width) if layout.role(at) not in ("skip", "events")]
        limits.check_size(len(used), len(used) * (count + len(chunk)))
        values = {at: numbers_of(columns[at], layout.role(at), layout.decimal) for at in used}
        filled = np.any([np.zeros(len(chunk), bool), *map(np.isfinite, values.values())], axis=0)
        # With no clock, only its row places a sample, so a garbled line stays as a gap.
        kept = np.flatnonzero(filled | all(layout.role(at) not in TIMES for at in used))
        for at, own in values.items():
            if not count and np.isfinite(own).any():
                cell_units[at] = _unit_in([columns[at][row] for row in np.flatnonzero(np.isfinite(own))], at)
            pieces.setdefault(at, []).append(own[kept])
            garbled += sum(
                columns[at][row].casefold() not in _MISSING for row in np.flatnonzero(filled & np.isnan(own))
            )
        for at in (at for at in range(width) if layout.role(at) == "events"):
            for place, row in enumerate(kept, count):
                if (text := columns[at][row]) != last.get(at) and text.casefold() not in (*_MISSING, "0", "0.0"):
                    table.remarks.append((place, text))
                last[at] = text
        count, wordy = count + len(kept), wordy + int((~filled).sum())
    if count < 2 or not pieces:
        raise InputError(
            f"There are no numbers to read from line {layout.numbers} on. Check that line and the columns."
        )
    table.values = {at: np.concatenate(own) for at, own in pieces.items()}
    for at, heading in enumerate(head.get(layout.names, [])):
        table.names[at], table.units[at] = name_and_unit(heading)
    table.units |= {at: unit.strip("#%()[] ") or unit for at, unit in enumerate(head.get(layout.units, [])) if unit}
    for at, unit in cell_units.items():
        table.units[at] = table.units.get(at) or unit
    if wordy and any(role in TIMES for role in layout.columns):  # the clock shows whether samples were lost
        table.notes.append(f"{wordy} line(s) without numbers were passed over.")
        wordy = 0
    if overlong:
        table.notes.append(f"{DOUBT}{overlong} line(s) have more numbers than there are columns. The rest is not read.")
    if garbled or wordy:
        found = [f"{garbled} cell(s)"] * bool(garbled) + [f"{wordy} line(s)"] * bool(wordy)
        doubt = DOUBT * (garbled + wordy > count / 100)
        table.notes.append(f"{doubt}No number was found in {' and '.join(found)}, so samples may be missing there.")
    return table


def header_rate(path: Path, layout: Layout) -> float:
    """What the lines above the numbers or the tree's single numbers say; NaN if nothing."""
    if kind_of(path) != "arrays":
        return stated_rate([line[:500] for line in islice(lines_of(path, layout.sheet), layout.numbers - 1)])
    single = {re.split(r"[./]", name)[-1]: each.item() for name, each in contents(path).items() if each.size == 1}
    return stated_rate([f"{name} = {value:.10g}" for name, value in single.items()])


def _seconds(values: Array, role: str) -> Array:
    if role == "time-of-day":
        values = values + 86400 * np.cumsum(np.diff(values, prepend=values[0]) < -80000)  # past midnight
    return values * TIMES[role]


def _recording(table: _Table, layout: Layout, rate_hz: float, part: str) -> Recording:
    for at, values in table.values.items():
        if np.isnan(values).all() and (at < len(layout.columns) or table.names.get(at)):
            raise InputError(
                f"Column {at + 1} holds no numbers. Leave it out, or check the separator and decimal mark."
            )
        if layout.role(at) == UNSURE_TIME:
            step = np.ptp(values[np.isfinite(values)]) / max(np.isfinite(values).sum() - 1, 1)
            raise InputError(
                f"Column {at + 1} rises by about {float(f'{step:.3g}'):g} a row. Choose which unit of time that is."
            )
    filled = {at: values for at, values in table.values.items() if np.isfinite(values).any()}
    channels = {
        f"signal {at}": Channel(
            table.names.get(at) or f"column {at + 1}",
            values,
            rate_hz,
            table.units.get(at, ""),
            layout.role(at),
            reason="you set it",
        )
        for at, values in filled.items()
        if layout.role(at) in KINDS
    }
    if not channels:
        raise InputError("No column is a signal. Say which of them holds the EMG.")
    if not (clocks := [at for at in filled if layout.role(at) in TIMES]):
        rate = rate_hz if rate_hz > 0 else 1.0
        events = tuple(gait_event(row / rate, text) for row, text in table.remarks)
        return Recording(tuple(channels.values()), (), events, tuple(table.notes), part, events_rate_hz=rate)
    # Under plain names and after a clock, so that no column is taken for anything but what it was said to be.
    timed = recording_of(
        [
            Column("time", _seconds(values, layout.role(at)), "s")
            if layout.role(at) in TIMES
            else Column(f"signal {at}", values, kind=layout.role(at))
            for at, values in ({clocks[0]: filled[clocks[0]]} | filled).items()
        ],
        part=part,
        remarks=table.remarks,
    )
    if channels.keys() != {each.name for each in timed.channels} or not timed.channels[0].rate_hz > 0:
        raise InputError("The time column does not rise like a clock. Leave it out, and give the rate instead.")
    placed = (replace(channels[each.name], samples=each.samples, rate_hz=each.rate_hz) for each in timed.channels)
    return replace(timed, channels=tuple(placed), notes=(*table.notes, *timed.notes), formerly=())


def _read_each(path: Path, pieces: dict[str, Layout], most: int | None) -> tuple[Recording, ...]:
    recordings, refusals = [], {}
    for name, layout in pieces.items():
        try:
            recordings += [
                replace(each, part=f"{name} {each.part}".strip()) for each in read_stated(path, layout, most=most)
            ]
        except InputError as error:
            refusals[name] = error
    if not recordings:
        raise next(iter(refusals.values()))
    notes = (f"{DOUBT}The layout does not suit {', '.join(list(refusals)[:5])}, left out here.",) * bool(refusals)
    return tuple(replace(each, notes=(*each.notes, *notes)) for each in recordings)


def read_stated(path: Path, layout: Layout, *, most: int | None = None) -> tuple[Recording, ...]:
    """The file's recordings; for a preview, at `most` so many rows of each."""
    if not (kind := kind_of(path)):
        raise InputError("Only a table, or a MATLAB, HDF5, NumPy or JSON file, takes a layout. Open it without one.")
    if len(pieces := pieces_of(path, layout)) > 1:
        return _read_each(path, pieces, most)
    rate_hz = layout.rate or header_rate(path, layout)
    if kind != "arrays":
        return (finished(_recording(_table(path, layout, most), layout, rate_hz, "")),)
    trials = array_of(path, layout)[:, :most]
    recordings = []
    for number, trial in enumerate(trials, 1):
        columns = {at: np.asarray(values, float) for at, values in enumerate(trial.T)}
        table = _Table({at: values for at, values in columns.items() if layout.role(at) not in ("skip", "events")})
        for values in (np.nan_to_num(values) for at, values in columns.items() if layout.role(at) == "events"):
            starts = np.flatnonzero((np.diff(values, prepend=0) != 0) & (values != 0))
            table.remarks += [(int(row), f"{values[row]:g}") for row in starts]
        recordings.append(finished(_recording(table, layout, rate_hz, f"trial {number}" if len(trials) > 1 else "")))
    return tuple(recordings)
