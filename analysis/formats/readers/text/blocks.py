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
from analysis.formats.readers.text.layout import MISSING, Layout, cell_type, find_layout, is_garbled, to_number
from analysis.model import DOUBT, Array
from analysis.progress import reading

HEAD_LINES = 700
_SUMMARY = re.compile(r"totals?|sum|mean|average|avg|median|m(ax|in)(imum)?|sd|stdev|std|rms|count", re.IGNORECASE)
_QUICK_BYTES = 2**27  # read within a second, so that Cancel need not reach into it


@dataclass
class Block:
    header: list[str]
    layout: Layout
    numbers: dict[int, Array]
    texts: dict[int, pd.Series]
    notes: list[str] = field(default_factory=list)
    remarks: dict[int, dict[int, str]] = field(default_factory=dict)  # text outside `texts`, by column and row
    # Where the first readers began anew: the row before which they stopped, their next row, and its header.
    cuts: list[tuple[int, int, list[str]]] = field(default_factory=list)


def rows_of(block: Block, start: int, end: int | None) -> Block:
    return replace(
        block,
        numbers={column: values[start:end] for column, values in block.numbers.items()},
        texts={column: values.iloc[start:end] for column, values in block.texts.items()},
        remarks={
            column: {row - start: text for row, text in texts.items() if start <= row and (end is None or row < end)}
            for column, texts in block.remarks.items()
        },
    )


def _frame(source: Path | IO[str], layout: Layout, **options: Any) -> pd.DataFrame:
    spellings = {form for word in MISSING for form in (word, word.upper(), word.title())} | {"NaN"}
    columns = range(layout.width)
    opened = reading(source) if isinstance(source, Path) and source.stat().st_size > _QUICK_BYTES else None
    with warnings.catch_warnings(), opened or nullcontext(source) as stream:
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


def _has_few_holes(empty: Array) -> bool:
    """In a column that goes on after them."""
    holes = int(empty[: len(empty) - np.argmin(empty[::-1])].sum())
    return 0 < holes <= _most_garbled(len(empty))


def _most_garbled(rows: int) -> float:
    return max(3, rows / 20)


def _without_holes(frame: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """Less the empty rows at its end. One further up may be padding or a gap, which only its text can tell."""
    if layout.delimiter == " " and frame[layout.width - 1][frame[0].notna()].hasnans:
        raise ValueError("A short row, whose cells only their places can assign")
    last = max(set(range(layout.width)) - layout.text_columns - layout.empty_columns, default=0)
    if layout.spoilt or (last and frame[last].hasnans and _has_few_holes(frame[last].isna().to_numpy())):
        raise ValueError("A row that may be garbled")
    if not frame[0].hasnans:
        return frame
    filled = np.flatnonzero(frame.notna().any(axis=1))
    if filled[-1] >= len(filled):
        raise ValueError("An empty row among the numbers")
    return frame.iloc[: len(filled)]


def _without_totals(frame: pd.DataFrame, layout: Layout, notes: list[str]) -> pd.DataFrame:
    """Under a first column of text, a row such as `Total` fits the table, and would pass for a sample."""
    last = frame[0].iloc[-9:].tolist() if 0 in layout.text_columns and len(frame) > 25 else []
    while len(last) > 1 and _SUMMARY.fullmatch(str(last[-1]).strip(" :")) and last[-1] != last[-2]:
        notes.append(f"The row “{last.pop()}” under the table was left out.")
        frame = frame.iloc[:-1]
    return frame


def _block(header: list[str], layout: Layout, frame: pd.DataFrame, notes: list[str]) -> Block:
    limits.check_size(0, frame.size)
    frame = _without_totals(frame, layout, notes)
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
    surplus = any(cell_type(cell, layout.decimal) == "n" for cell in row[layout.width : layout.width + 1])
    if "n" not in types or surplus or len(layout.misfits(row)) > len(found):
        return {}
    for at in found:
        row[at] = "nan"
    if behind := [cell for cell in row[layout.width :] if cell_type(cell, layout.decimal) != "e"]:
        found[layout.width] = (", " if layout.delimiter == "," else " ").join(behind)
    return found


def _is_message(line: str, layout: Layout) -> bool:
    """A comment, or what a program prints between its samples. It takes no sample's place."""
    if line.lstrip().startswith(("#", "%", "//")) and not re.match(r"\s*#[A-Z/]+[!?\d]", line):
        return True
    row = cells(line, layout.delimiter)
    if layout.width == 1:
        return bool(re.search(r"[^\W\d]{6}|[^\W\d]{3} \w", line))
    has_numbers = any(cell_type(cell, layout.decimal) == "n" for cell in row)
    return (
        bool(re.search(r"[^\W\d]{3}", line)) and not is_garbled(line) and not (has_numbers and len(row) == layout.width)
    )


def _garbled_run(lines: list[str], index: int, layout: Layout) -> int:
    """How many lines from this one on are garbled, if numbers follow them; a new table's header counts as none."""
    for count, line in enumerate(lines[index : index + 20]):
        if not (misfits := layout.misfits(row := cells(line, layout.delimiter))):
            return count
        numbers = sum(cell_type(cell, layout.decimal) == "n" for cell in row)
        if not (all(map(is_garbled, misfits)) or (len(row) == layout.width > 2 and numbers == layout.width - 1)):
            break
    return 0


def _gap(layout: Layout) -> str:
    return layout.delimiter.join(["nan"] * layout.width)


def _joined(row: list[str], layout: Layout) -> str:
    return layout.delimiter.join(f'"{cell}"' if layout.delimiter in cell else cell for cell in row[: layout.width])


def _blank_short_rows(rows: list[str], short: dict[int, int], layout: Layout) -> list[int]:
    """The numbers of a line that lost its start stand in the wrong columns. Returns the lines that became gaps."""
    end = len(rows)
    while end - 1 in short:  # columns of different lengths
        end -= 1
    inner = [row for row in short if row < end]
    if len(inner) > _most_garbled(len(rows)):
        return []
    for row in inner:
        rows[row] = _gap(layout)
    return [short[row] for row in inner]


def _body(lines: list[str], start: int, block: Block) -> tuple[list[str], int]:
    """The rows of the block that starts at `start`, and the line after it. The block learns of all else in them."""
    layout, notes, remarks = block.layout, block.notes, block.remarks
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
    garbled: dict[int, str] = {}  # what is wrong, by line
    short: dict[int, int] = {}  # lines, by row
    needed = max(set(range(layout.width)) - layout.text_columns - layout.empty_columns - markers, default=0)
    run_end = start + layout.spoilt
    if layout.spoilt:
        block.cuts.append((0, 1, [*block.header, lines[start]]))
    for index in range(start, len(lines)):
        line = lines[index]
        if index >= run_end and plain.fullmatch(line):
            if line.count(layout.delimiter) < needed:
                short[len(rows)] = index
            rows.append(line)
            continue
        row = cells(line, layout.delimiter)
        if not any(row):
            blanks.append(len(rows))
            continue
        for column, text in _take_remarks(row, layout, markers).items():
            remarks.setdefault(column, {})[len(rows)] = text
        misfits = layout.misfits(row)
        if index >= run_end and not misfits and any(cell_type(cell, layout.decimal) != "t" for cell in row):
            if any(cell_type(cell, layout.decimal) == "n" for cell in row[layout.width : layout.width + 1]):
                garbled[index] = "more numbers than the lines before it"
                rows.append(_gap(layout))
                continue
            if len(row) <= needed and not (layout.delimiter == " " and "  " in line.rstrip()):
                short[len(rows)] = index
            if layout.delimiter == " " and len(row) < layout.width:
                row = _by_place(line, lines[start], layout.width)
            rows.append(_joined(row, layout))
            continue
        if index >= run_end:
            following = [cells(each, layout.delimiter) for each in lines[index + 1 : index + 6] if each.strip(" \t,;")]
            for later in following:
                _take_remarks(later, layout, markers)
            if not following or any(layout.misfits(later) for later in following[:2]):
                if not (run := _garbled_run(lines, index, layout)):
                    end = index
                    break
                run_end = index + run
                block.cuts.append((len(rows), len(rows) + run, lines[index:run_end]))
        if index < run_end or (misfits and line != names and not _is_message(line, layout)):
            garbled[index] = f"“{(misfits or [line])[0][:30]}” where a number belongs"
            whole = len(row) == layout.width and not any(map(is_garbled, misfits))
            rows.append(
                _joined(["nan" if cell in misfits else cell for cell in row], layout) if whole else _gap(layout)
            )
            continue
        skipped += 1
        if skipped == 1:
            notes.append(f"Comments or repeated headers among the numbers were skipped, first at line {index + 1}.")
    garbled |= dict.fromkeys(_blank_short_rows(rows, short, layout), "fewer numbers than the other lines")
    if garbled:
        first = f"{min(garbled) + 1} has {''.join(filter(str.isprintable, garbled[min(garbled)]))}"
        if len(garbled) > _most_garbled(len(rows)):
            raise InputError(f"Line {first}, and {len(garbled) - 1} more do not fit. Mend them, or export again.")
        notes.append(f"{DOUBT}{len(garbled)} garbled line(s) are treated as gaps. Line {first}.")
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
    while layout := find_layout(lines[start : start + HEAD_LINES]):
        limits.check_size(layout.width // 3, 0)
        first = start + layout.first_row
        block = Block(lines[start:first], layout, {}, {})
        rows, end = _body(lines, first, block)
        table = _block(block.header, layout, _frame_of_rows(rows, layout), block.notes)
        blocks.append(replace(table, remarks=block.remarks, cuts=block.cuts))
        start = end
    if blocks and (left := sum(bool(line.strip(" \t,;")) for line in lines[start:])):
        blocks[-1].notes.append(f"{left} line(s) of text after the numbers were left out, from line {start + 1}.")
    return blocks


def read_blocks(path: Path) -> list[Block]:
    with open_text(path) as stream:
        encoding = stream.encoding
        lines = (line.rstrip("\n") for line in iter(lambda: stream.readline(2**17), ""))
        head = list(islice(lines, HEAD_LINES))
        while (
            len(head) < 20_000
            and len(re.findall(r"[^\W\d]{3}", "".join(head[-60:]))) > 400
            and (more := list(islice(lines, HEAD_LINES)))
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
