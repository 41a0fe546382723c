"""Reads the blocks of numbers in a text file, each with the lines above it."""

import warnings
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.formats import limits
from analysis.formats.decoding import CODE_PAGE_NOTE, cells, open_text
from analysis.formats.text.layout import MISSING, Layout, cell_type, find_layout, to_number
from analysis.model import Array

_HEAD_LINES = 700


@dataclass
class Block:
    header: list[str]
    layout: Layout
    numbers: dict[int, Array]
    texts: dict[int, pd.Series]
    notes: list[str] = field(default_factory=list)


def _frame(source: IO[str], layout: Layout) -> pd.DataFrame:
    spellings = {form for word in MISSING for form in (word, word.upper(), word.title())} | {"NaN"}
    columns = range(layout.width)
    with warnings.catch_warnings():
        warnings.simplefilter("error", pd.errors.ParserWarning)  # it would drop surplus cells
        return pd.read_csv(
            source,
            sep=r"\s+" if layout.delimiter == " " else layout.delimiter,
            decimal=layout.decimal,
            header=None,
            names=columns,
            index_col=False,
            dtype={column: object if column in layout.text_columns else np.float64 for column in columns},
            na_values=spellings,
            skipinitialspace=True,
        )


def _block(header: list[str], layout: Layout, frame: pd.DataFrame, notes: list[str]) -> Block:
    limits.check_size(0, frame.size)
    numbers = {column: frame[column].to_numpy() for column in range(layout.width) if column not in layout.text_columns}
    return Block(header, layout, numbers, {column: frame[column] for column in layout.text_columns}, notes)


def _body(lines: list[str], start: int, layout: Layout, notes: list[str]) -> tuple[list[list[str]], int]:
    """The rows of the block that starts at `start`, and the line after it."""
    rows: list[list[str]] = []
    names = next((line for line in reversed(lines[:start]) if line.strip(" \t,;")), None)
    skipped = 0
    for index in range(start, len(lines)):
        row = cells(lines[index], layout.delimiter)
        if not any(row):
            continue
        if not (misfits := layout.misfits(row)) and any(cell_type(cell, layout.decimal) != "t" for cell in row):
            if any(cell_type(cell, layout.decimal) == "n" for cell in row[layout.width :]):
                raise InputError(
                    f"Line {index + 1} has more numbers than the lines before it. Mend that line, or export again."
                )
            rows.append(row[: layout.width])
            continue
        following = [cells(line, layout.delimiter) for line in lines[index + 1 : index + 4] if line.strip(" \t,;")]
        if not following or any(layout.misfits(later) for later in following[:2]):
            return rows, index
        if lines[index] != names and not lines[index].lstrip().startswith(("#", "%", "//")) and misfits:
            raise InputError(
                f"Line {index + 1} has “{misfits[0][:30]}” where a number belongs. Correct it, or empty the cell."
            )
        skipped += 1
        if skipped == 1:
            notes.append(f"Comments or repeated headers among the numbers were skipped, first at line {index + 1}.")
    return rows, len(lines)


def blocks_of_lines(lines: list[str]) -> list[Block]:
    """The careful way, for tables with comments, footers or several blocks."""
    blocks: list[Block] = []
    start = 0
    while layout := find_layout(lines[start : start + _HEAD_LINES]):
        limits.check_size(layout.width // 3, 0)
        notes: list[str] = []
        first = start + layout.first_row
        rows, end = _body(lines, first, layout, notes)
        columns = list(zip(*(row + [""] * (layout.width - len(row)) for row in rows), strict=True))
        frame = pd.DataFrame(
            {
                column: values
                if column in layout.text_columns
                else [to_number(cell, layout.decimal) for cell in values]
                for column, values in enumerate(columns)
            }
        )
        blocks.append(_block(lines[start:first], layout, frame, notes))
        start = end
    if blocks and (left := sum(bool(line.strip(" \t,;")) for line in lines[start:])):
        blocks[-1].notes.append(f"{left} line(s) of text after the numbers were left out, from line {start + 1}.")
    return blocks


def read_blocks(path: Path) -> list[Block]:
    with open_text(path) as stream:
        encoding = stream.encoding
        head = [line.rstrip("\n") for line in islice(iter(lambda: stream.readline(2**17), ""), _HEAD_LINES)]
        if not (layout := find_layout(head)):
            return []
        limits.check_size(layout.width // 3, 0)  # time columns and markers are no channels
        stream.seek(0)
        for _ in range(layout.first_row):
            stream.readline()
        try:
            blocks = [_block(head[: layout.first_row], layout, _frame(stream, layout), [])]
        except (ValueError, pd.errors.ParserWarning) as error:
            if isinstance(error, InputError):
                raise
            stream.seek(0)
            blocks = blocks_of_lines(stream.read().rstrip("\x00\x1a").split("\n"))
    if encoding == "cp1252":
        for block in blocks:
            block.notes.append(CODE_PAGE_NOTE)
    return blocks
