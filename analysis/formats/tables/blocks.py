"""Reads the block of numbers that a layout points at, with the lines above it."""

import io
import re
import warnings
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.decoding import cells, open_text
from analysis.formats.common.numbers import MISSING, number_in
from analysis.formats.common.placing import CLOCKS
from analysis.formats.tables import messages
from analysis.formats.tables.layout import AT_TEXT, NUMERIC, Layout
from analysis.formats.tables.rows import Body, Shape, cell_types, most_garbled, shape_of
from analysis.formats.tables.text import Text
from analysis.messages import Message
from analysis.model import Array
from analysis.progress import checkpoint, reading

_SUMMARY = re.compile(r"totals?|sum|mean|average|avg|median|m(ax|in)(imum)?|sd|stdev|std|rms|count", re.IGNORECASE)
_QUICK_BYTES = 2**27  # read within a second, so that Cancel need not reach into it
_SHAPE_LINES = 500
_TIME_OF_DAY = re.compile(r"(?:(\d+):)?(\d+):(\d\d?(?:[.,]\d+|:\d{3}(?:\d{3})?)?)(?!\d)")


@dataclass
class Block:
    header: list[str]
    shape: Shape
    numbers: dict[int, Array]
    texts: dict[int, pd.Series]
    notes: list[str] = field(default_factory=list)
    remarks: dict[int, dict[int, str]] = field(default_factory=dict)  # text outside `texts`, by column and row
    garbled: dict[int, Message] = field(default_factory=dict)  # what is wrong, by row
    end: int | None = None  # the index of the line after it, if there is one to read
    _times: dict[int, Array] = field(default_factory=dict)

    @property
    def rows(self) -> int:
        return len(self.numbers[0] if 0 in self.numbers else self.texts[0])

    def numbers_in(self, column: int) -> Array:
        """In a column of text, the number that each cell holds, as in `A0: 512`."""
        if column in self.numbers:
            return self.numbers[column]
        return _numbers_of(self.texts[column].fillna("").tolist(), self.shape.decimal)

    def times_of_day(self, column: int) -> Array:
        if column not in self._times:
            self._times[column] = _seconds(self.texts[column]) if column in self.texts else np.full(self.rows, np.nan)
        return self._times[column]


def _seconds(stamps: pd.Series) -> Array:
    """They run on past midnight."""
    parts = stamps.fillna("").astype(str).str.extract(_TIME_OF_DAY)
    parts[2] = parts[2].str.replace(r"[,:]", ".", regex=True)
    seconds = parts.astype(float).fillna({0: 0}).to_numpy() @ [3600.0, 60.0, 1.0]
    # Without hours, it is minutes and seconds, as a spreadsheet shortens them.
    turn, jump = (3600, 3500) if parts[0].isna().all() else (86400, 80000)
    steps = np.diff(seconds)
    falls = (steps < 0).sum() > 10 * (steps > 0).sum() + 10  # the newest row comes first
    return seconds + turn * np.r_[0, -np.cumsum(steps > jump) if falls else np.cumsum(steps < -jump)]


def _numbers_of(column: list[str], decimal: str) -> Array:
    checkpoint()
    if decimal == ".":
        with suppress(ValueError):
            return np.array(column, float)
    numbers = np.array([number_in(cell, decimal) for cell in column], float)
    bracketed = np.array([cell.startswith("(") and cell.endswith(")") for cell in column], bool)
    if bracketed.any() and (numbers[~bracketed] > 0).any() and not (numbers < 0).any():
        numbers[bracketed] *= -1  # as a spreadsheet's format for accounts writes them
    return numbers


def _frame(source: Path | IO[str], shape: Shape, **options: Any) -> pd.DataFrame:
    spellings = {form for word in MISSING for form in (word, word.upper(), word.title())} | {"NaN"}
    columns = range(shape.width)
    opened = reading(source) if isinstance(source, Path) and source.stat().st_size > _QUICK_BYTES else None
    with warnings.catch_warnings(), opened or nullcontext(source) as stream:
        warnings.simplefilter("error", pd.errors.ParserWarning)  # it would drop surplus cells
        return pd.read_csv(
            stream,
            sep=r"\s+" if shape.delimiter == " " else shape.delimiter,
            decimal=shape.decimal,
            header=None,
            names=columns,
            index_col=False,
            dtype={column: object if column in shape.text_columns else np.float64 for column in columns},
            skip_blank_lines=False,
            **{"skipinitialspace": True, "na_values": spellings, **options},
        )


def _is_tidy(frame: pd.DataFrame, shape: Shape) -> bool:
    """Whether it has no short or empty row among the others, whose meaning only its text can tell."""
    if shape.delimiter == " " and frame[shape.width - 1][frame[0].notna()].hasnans:
        return False
    last = max(set(range(shape.width)) - shape.text_columns - shape.empty_columns, default=0)
    if last and frame[last].hasnans:
        empty = frame[last].isna().to_numpy()
        holes = empty[: len(empty) - np.argmin(empty[::-1])].sum()  # in a column that goes on after them
        if 0 < holes <= most_garbled(len(empty)):
            return False
    return not frame[0].hasnans or frame.notna().any(axis=1).is_monotonic_decreasing


def _tidy_frame(path: Path, head: list[str], first: int, shape: Shape) -> pd.DataFrame | None:
    """The quick way, for a file that holds nothing but rows from its line `first` on."""
    with open_text(path) as stream, suppress(ValueError, pd.errors.ParserWarning):
        for _ in range(first):
            stream.readline()
        # pandas reads on all cores, but only from a path, and only where it need not skip spaces. Rarer
        # spellings of a missing value would slow it too; they are left to the careful way.
        plain = stream.encoding.startswith("utf-8") and (not first or stream.newlines in ("\n", "\r\n"))
        if plain and not any(line.count('"') % 2 for line in head):
            spaced = any(" " in line for line in head[first:])
            options = {"encoding": stream.encoding, "compression": None, "na_values": None}
            frame = _frame(path, shape, skiprows=first, skipinitialspace=spaced, **options)
        else:
            frame = _frame(stream, shape)
        if _is_tidy(frame, shape):
            return frame.iloc[: frame.notna().any(axis=1).sum()] if frame[0].hasnans else frame
    return None


def _columns_of(lines: list[str], shape: Shape) -> list[list[str]]:
    columns = zip_longest(*(cells(line, shape.delimiter)[: shape.width] for line in lines), fillvalue="")
    return [*map(list, columns), *[[""] * len(lines)] * shape.width][: shape.width]


def _frame_of_cells(columns: list[list[str]], shape: Shape) -> pd.DataFrame:
    return pd.DataFrame(
        {at: own if at in shape.text_columns else _numbers_of(own, shape.decimal) for at, own in enumerate(columns)}
    )


def _block(header: list[str], shape: Shape, frame: pd.DataFrame, notes: list[str]) -> Block:
    """Under a first column of text, a row such as `Total` fits the table, and would pass for a sample."""
    limits.check_size(0, frame.size)
    last = frame[0].iloc[-9:].tolist() if 0 in shape.text_columns and len(frame) > 25 else []
    while len(last) > 1 and _SUMMARY.fullmatch(str(last[-1]).strip(" :")) and last[-1] != last[-2]:
        notes.append(messages.TOTAL(label=last.pop()))
        frame = frame.iloc[:-1]
    numbers = {at: frame[at].to_numpy(float) for at in range(shape.width) if at not in shape.text_columns}
    return Block(header, shape, numbers, {at: frame[at] for at in sorted(shape.text_columns)}, notes)


def _up_to_text(lines: list[str], start: int, first: int, shape: Shape) -> Block:
    """The careful way, for tables with comments, garbled lines, footers or several blocks."""
    body = Body(lines, first, shape)
    end = body.read()
    body.blank_short_rows()
    try:
        frame = _frame(io.StringIO("\n".join(body.rows)), shape)
    except (ValueError, pd.errors.ParserWarning):  # such as thousands separators, which pandas is not told of
        frame = _frame_of_cells(_columns_of(body.rows, shape), shape)
    block = _block(lines[start:first], shape, frame, body.notes())
    return replace(block, remarks=body.remarks, garbled=body.garbled, end=end if end < len(lines) else None)


def _line_for_line(header: list[str], lines: list[str], shape: Shape, layout: Layout) -> Block:
    """Every line is a row. One without numbers is a gap, unless a clock shows whether a sample was lost."""
    columns = _columns_of(lines, shape)
    block = _block(header, shape, _frame_of_cells(columns, shape), [])
    used = [at for at in range(shape.width) if layout.role(at) in NUMERIC]
    read = {at: block.times_of_day(at) if layout.role(at) == "time-of-day" else block.numbers_in(at) for at in used}
    filled = np.any([np.zeros(block.rows, bool), *map(np.isfinite, read.values())], axis=0)
    holes = (columns[at][row] for at, values in read.items() for row in np.flatnonzero(filled & np.isnan(values)))
    unread, wordy = sum(cell.casefold() not in MISSING for cell in holes), int((~filled).sum())
    if wordy and set(layout.columns) & set(CLOCKS):
        block = _block(header, shape, _frame_of_cells(columns, shape).iloc[np.flatnonzero(filled)], block.notes)
        block.notes.append(messages.WORDY(count=wordy))
        wordy = 0
    if overlong := sum(shape.overflows(cells(line, shape.delimiter)) for line in lines):
        block.notes.append(messages.OVERLONG(count=overlong))
    if unread or wordy:
        note = messages.MANY_UNREAD if unread + wordy > block.rows / 100 else messages.FEW_UNREAD
        block.notes.append(note(cells=unread, lines=wordy))
    return block


def shape_at(text: Text, start: int, layout: Layout) -> Shape:
    """Of the block whose first line has the index `start`."""
    first, delimiter, decimal = start + layout.numbers - 1, layout.delimiter, layout.mark

    def look() -> Shape:
        lines = text.lines if start else text.first(first + _SHAPE_LINES)
        above = next((line for line in reversed(lines[start:first]) if line.strip(" \t,;")), "")
        typed = [cell_types(line, delimiter, decimal) for line in (above, *lines[first : first + _SHAPE_LINES])]
        return shape_of([types for types in typed[1:] if types.strip("e")], typed[0], delimiter, decimal)

    shape = text.once(("shape", start, first, delimiter, decimal), look)
    width = shape.width if layout.end == AT_TEXT else max(shape.width, len(layout.columns))
    events = {at for at in range(width) if layout.role(at) == "events"}
    return replace(shape, width=width, text_columns=shape.text_columns | events)


def _read(text: Text, start: int, shape: Shape, layout: Layout) -> Block:
    first = start + layout.numbers - 1
    may_be_all = not start and (layout.end == AT_TEXT or not (layout.end or shape.text_columns))
    if text.path and may_be_all and (frame := _tidy_frame(text.path, text.head, first, shape)) is not None:
        return _block(text.first(first), shape, frame, [])
    if layout.end == AT_TEXT:
        return _up_to_text(text.lines, start, first, shape)
    end = start + layout.end if layout.end else len(text.lines)
    if not (lines := [line for line in text.lines[first:end] if line.strip(f" \t{shape.delimiter}")]):
        raise InputError(messages.NO_NUMBERS(line=first + 1))
    block = _line_for_line(text.lines[start:first], lines, shape, layout)
    return replace(block, end=end if end < len(text.lines) else None)


def block_at(text: Text, start: int, layout: Layout) -> Block:
    """`text` is the plain table."""
    shape = shape_at(text, start, layout)
    if not layout.has_a_recording_each:
        limits.check_size(shape.width // 3, 0)  # time columns and markers are no channels
    key = ("block", start, layout.numbers, layout.end, shape, layout.end == AT_TEXT or layout.columns)
    if not (block := text.once(key, lambda: _read(text, start, shape, layout))).rows:
        raise InputError(messages.NO_NUMBERS(line=start + layout.numbers))
    return block
