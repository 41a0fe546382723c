"""Reads the blocks of numbers in a text file, each with the lines above it."""

import io
import re
import warnings
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.decoding import cells, code_page_note, header_key, open_text
from analysis.formats.common.events import MARKER_COLUMN
from analysis.formats.readers.text.layout import MISSING, Layout, cell_type, find_layout, to_number
from analysis.model import Array
from analysis.progress import reading

_HEAD_LINES = 700


@dataclass
class Block:
    header: list[str]
    layout: Layout
    numbers: dict[int, Array]
    texts: dict[int, pd.Series]
    notes: list[str] = field(default_factory=list)
    remarks: dict[int, dict[int, str]] = field(default_factory=dict)  # text outside `texts`, by column and row


def _frame(source: Path | IO[str], layout: Layout, **options: Any) -> pd.DataFrame:
    spellings = {form for word in MISSING for form in (word, word.upper(), word.title())} | {"NaN"}
    columns = range(layout.width)
    with warnings.catch_warnings(), reading(source) if isinstance(source, Path) else nullcontext(source) as stream:
        warnings.simplefilter("error", pd.errors.ParserWarning)  # it would drop surplus cells
        return pd.read_csv(
            stream,
            sep=r"\s+" if layout.delimiter == " " else layout.delimiter,
            decimal=layout.decimal,
            header=None,
            names=columns,
            index_col=False,
            dtype={column: object if column in layout.text_columns else np.float64 for column in columns},
            skip_blank_lines=False,
            **{"skipinitialspace": True, "na_values": spellings, **options},
        )


def _without_holes(frame: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """Less the empty rows at its end. One further up may be padding or a gap, which only its text can tell."""
    if layout.delimiter == " " and frame[layout.width - 1][frame[0].notna()].hasnans:
        raise ValueError("A short row, whose cells only their places can assign")
    if not frame[0].hasnans:
        return frame
    filled = np.flatnonzero(frame.notna().any(axis=1))
    if filled[-1] >= len(filled):
        raise ValueError("An empty row among the numbers")
    return frame.iloc[: len(filled)]


def _block(header: list[str], layout: Layout, frame: pd.DataFrame, notes: list[str]) -> Block:
    limits.check_size(0, frame.size)
    numbers = {column: frame[column].to_numpy() for column in range(layout.width) if column not in layout.text_columns}
    return Block(header, layout, numbers, {column: frame[column] for column in layout.text_columns}, notes)


def _by_place(line: str, full: str, width: int) -> list[str]:
    """A short row of a table that is aligned with spaces: each number belongs to the column that it stands in."""
    row, ends = ["nan"] * width, np.array([match.end() for match in re.finditer(r"\S+", full)][:width])
    found = list(re.finditer(r"\S+", line))
    places = [int(np.abs(ends - match.end()).argmin()) for match in found]
    for at, match in zip(
        places if "  " in line.rstrip() and len(set(places)) == len(places) else range(width), found, strict=False
    ):
        row[at] = match[0]
    return row


def _take_remarks(row: list[str], layout: Layout, markers: frozenset[int]) -> dict[int, str]:
    """Takes the text out of a row of numbers' marker columns, and from behind its last column."""
    types = [cell_type(cell, layout.decimal) for cell in row[: layout.width]]
    found = {at: row[at] for at, kind in enumerate(types) if kind == "t" and at in markers}
    if "n" not in types or len(layout.misfits(row)) > len(found):
        return {}
    for at in found:
        row[at] = "nan"
    if behind := [cell for cell in row[layout.width :] if cell_type(cell, layout.decimal) != "e"]:
        found[layout.width] = (", " if layout.delimiter == "," else " ").join(behind)
    return found


def _body(
    lines: list[str], start: int, layout: Layout, notes: list[str], remarks: dict[int, dict[int, str]]
) -> tuple[list[str], int]:
    """The rows of the block that starts at `start`, and the line after it. Their comments go to `remarks`."""
    rows: list[str] = []
    names = next((line for line in reversed(lines[:start]) if line.strip(" \t,;")), None)
    headings = enumerate(cells(names or "", layout.delimiter))
    named = {at for at, name in headings if MARKER_COLUMN.fullmatch(header_key(name))}
    markers = (layout.empty_columns | named) - layout.text_columns
    # Most lines hold nothing but numbers, and need no closer look.
    number = rf" *+(?:[-+]?\d++(?:[{layout.decimal}]\d*+)?(?:[eE][-+]?\d++)?)? *+"
    plain = re.compile(
        rf"(?=.*\d){number}(?:[{layout.delimiter}]{number}){{0,{layout.width - 1}}}"
        if layout.delimiter != " "
        else "(?!)"
    )
    skipped, end = 0, len(lines)
    blanks: list[int] = []
    for index in range(start, len(lines)):
        if plain.fullmatch(lines[index]):
            rows.append(lines[index])
            continue
        row = cells(lines[index], layout.delimiter)
        if not any(row):
            blanks.append(len(rows))
            continue
        for column, text in _take_remarks(row, layout, markers).items():
            remarks.setdefault(column, {})[len(rows)] = text
        if not (misfits := layout.misfits(row)) and any(cell_type(cell, layout.decimal) != "t" for cell in row):
            if any(cell_type(cell, layout.decimal) == "n" for cell in row[layout.width : layout.width + 1]):
                raise InputError(
                    f"Line {index + 1} has more numbers than the lines before it. Mend that line, or export again."
                )
            if layout.delimiter == " " and len(row) < layout.width:
                row = _by_place(lines[index], lines[start], layout.width)
            rows.append(
                layout.delimiter.join(f'"{cell}"' if layout.delimiter in cell else cell for cell in row[: layout.width])
            )
            continue
        following = [cells(line, layout.delimiter) for line in lines[index + 1 : index + 6] if line.strip(" \t,;")]
        for later in following:
            _take_remarks(later, layout, markers)
        if not following or any(layout.misfits(later) for later in following[:2]):
            end = index
            break
        if lines[index] != names and not lines[index].lstrip().startswith(("#", "%", "//")) and misfits:
            raise InputError(
                f"Line {index + 1} has “{misfits[0][:30]}” where a number belongs. Correct it, or empty the cell."
            )
        skipped += 1
        if skipped == 1:
            notes.append(f"Comments or repeated headers among the numbers were skipped, first at line {index + 1}.")
    if among := sum(at < len(rows) for at in blanks):
        notes.append(
            f"{among} empty row(s) among the numbers were skipped. Write NaN in a row that is a missing sample."
        )
    return rows, end


def _frame_of_rows(rows: list[str], layout: Layout) -> pd.DataFrame:
    try:
        return _frame(io.StringIO("\n".join(rows)), layout)
    except (ValueError, pd.errors.ParserWarning):  # such as thousands separators, which pandas is not told of
        columns = zip(
            *((cells(row, layout.delimiter) + [""] * layout.width)[: layout.width] for row in rows), strict=True
        )
        return pd.DataFrame(
            {
                at: values if at in layout.text_columns else [to_number(cell, layout.decimal) for cell in values]
                for at, values in enumerate(columns)
            }
        )


def blocks_of_lines(lines: list[str]) -> list[Block]:
    """The careful way, for tables with comments, footers or several blocks."""
    blocks: list[Block] = []
    start = 0
    while layout := find_layout(lines[start : start + _HEAD_LINES]):
        limits.check_size(layout.width // 3, 0)
        notes: list[str] = []
        first = start + layout.first_row
        remarks: dict[int, dict[int, str]] = {}
        rows, end = _body(lines, first, layout, notes, remarks)
        blocks.append(replace(_block(lines[start:first], layout, _frame_of_rows(rows, layout), notes), remarks=remarks))
        start = end
    if blocks and (left := sum(bool(line.strip(" \t,;")) for line in lines[start:])):
        blocks[-1].notes.append(f"{left} line(s) of text after the numbers were left out, from line {start + 1}.")
    return blocks


def read_blocks(path: Path) -> list[Block]:
    with open_text(path) as stream:
        encoding = stream.encoding
        lines = (line.rstrip("\n") for line in iter(lambda: stream.readline(2**17), ""))
        head = list(islice(lines, _HEAD_LINES))
        while (
            len(head) < 20_000
            and len(re.findall(r"[^\W\d]{3}", "".join(head[-60:]))) > 400
            and (more := list(islice(lines, _HEAD_LINES)))
        ):
            head += more  # still prose
        if not (layout := find_layout(head)):
            return []
        limits.check_size(layout.width // 3, 0)  # time columns and markers are no channels
        stream.seek(0)
        for _ in range(layout.first_row):
            stream.readline()
        # pandas reads on all cores, but only from a path, and only where it need not skip spaces. Rarer
        # spellings of a missing value would slow it too; they are left to the careful way.
        direct = (
            encoding.startswith("utf-8")
            and stream.newlines in ("\n", "\r\n")
            and not any(line.count('"') % 2 for line in head)
        )
        spaced = any(" " in line for line in head[layout.first_row :])
        options = {
            "skiprows": layout.first_row,
            "encoding": encoding,
            "compression": None,
            "skipinitialspace": spaced,
            "na_values": None,
        }
        try:
            frame = _frame(path, layout, **options) if direct else _frame(stream, layout)
            blocks = [_block(head[: layout.first_row], layout, _without_holes(frame, layout), [])]
        except (ValueError, pd.errors.ParserWarning) as error:
            if isinstance(error, InputError):
                raise
            stream.seek(0)
            blocks = blocks_of_lines(stream.read().rstrip("\x00\x1a").split("\n"))
    for block in blocks:
        block.notes += code_page_note(encoding)
    return blocks
