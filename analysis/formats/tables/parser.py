"""Carries out complete layouts. It guesses nothing, so one layout always gives the same recordings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, repeat

import numpy as np

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.numbers import MISSING
from analysis.formats.common.placing import CLOCKS, TIMES, Column, Remarks, has_values, placed, turned_round
from analysis.formats.common.ticks import continued
from analysis.formats.tables import dialects, messages
from analysis.formats.tables.blocks import Block, block_at, shape_at
from analysis.formats.tables.doubts import doubts_of
from analysis.formats.tables.headings import columns_of, headings_of
from analysis.formats.tables.layout import AT_TEXT, NUMERIC, UNSURE_TIME, Layout
from analysis.formats.tables.pieces import Piece, pieces_of
from analysis.formats.tables.rows import cell_types
from analysis.formats.tables.text import Text
from analysis.model import KINDS, Recording

_FEWEST_ROWS = 16
_LONG_FOOTER = 50
_LABCHART = re.compile(r"(?:^|\s)#(?:\*|\d+)(?:\s+|$)")  # before each comment: its channel, or * for all
_UNNAMED_SHEET = re.compile(
    r"(sheet|tabelle|hoja|feuil|feuille|foglio|blad|planilha|folha|ark|list|arkusz|лист|工作表|シート)? ?\d*"
)


@dataclass
class Table:
    """A block, and the recordings that its layout divides it into."""

    block: Block
    layout: Layout
    pieces: list[Piece]
    notes: list[str]


def changes_in(block: Block, column: int) -> list[tuple[int, str]]:
    """The rows in which a column of text takes a new label."""
    values = block.texts[column].fillna("").to_numpy()
    starts = ((int(row), str(values[row]).strip()) for row in np.flatnonzero(np.r_[True, values[1:] != values[:-1]]))
    return [(row, text) for row, text in starts if text.casefold() not in (*MISSING, "0", "0.0")]


def remarks_of(block: Block, layout: Layout) -> Remarks:
    """From columns of events, and from stray text in the rows. A label that the following rows repeat counts once."""
    found = [each for column in block.texts if layout.role(column) == "events" for each in changes_in(block, column)]
    for column, texts in block.remarks.items():
        if column >= block.shape.width or layout.role(column) != "skip":
            found += [(row, text) for row, text in texts.items() if texts.get(row - 1) != text]
    return [
        (row, label)
        for row, text in sorted(found)
        for label in (_LABCHART.split(text)[1:] if _LABCHART.match(text) else [text])
    ]


def whole_piece(block: Block, layout: Layout) -> Piece:
    """All of a block, with its oldest row first."""
    columns, remarks = columns_of(block, layout, headings_of(block, layout)), remarks_of(block, layout)
    dialects.adapt(block, columns, layout.dialect)
    if layout.turned and len(columns) == 1:
        columns[0].label = "value"
    for column in columns:
        column.role = layout.role(column.place)
        column.rate_hz = layout.rate or column.rate_hz
        if column.role in CLOCKS and layout.clock == "buffers":
            column.values = continued(column.values)
    if layout.clock == "falls":
        columns, remarks = turned_round(columns, remarks)
    return Piece(columns, remarks=remarks)


def _check(piece: Piece, layout: Layout) -> None:
    if not any(has_values(each.values) for each in piece.having(*NUMERIC)):
        raise InputError(messages.NO_NUMBERS(line=layout.numbers))
    for column in piece.having(*KINDS, *TIMES, UNSURE_TIME):
        if (column.place < len(layout.columns) or column.name) and not has_values(column.values):
            raise InputError(messages.EMPTY_COLUMN(column=column.place + 1))
    for column in piece.having(UNSURE_TIME):
        if len(times := column.values[np.isfinite(column.values)]):
            step = np.ptp(times) / max(len(times) - 1, 1)
            raise InputError(messages.WHICH_UNIT(column=column.place + 1, step=float(f"{step:.3g}")))


def repeats(text: Text, start: int, layout: Layout, before: Block) -> bool:
    """Whether a block like the one before it follows, with its numbers on the same line."""
    first = start + layout.numbers - 1
    if layout.end != AT_TEXT or first == start:
        return False
    shape = shape_at(text, start, layout)
    typed = [cell_types(line, shape.delimiter, shape.decimal) for line in text.lines[first - 1 : first + 2]]
    starts_here = ["n" in types and not shape.has_strays(types) for types in typed] == [False, True, True]
    return starts_here and shape.width == before.shape.width and shape.text_columns == before.shape.text_columns


def _blocks(source: Text, layouts: Sequence[Layout]) -> Iterator[tuple[Block, Layout]]:
    """The last layout also reads any further blocks that are like its own."""
    block = block_at(source.plain(layouts[0]), 0, layouts[0])
    yield block, layouts[0]
    for count, layout in enumerate(chain(layouts[1:], repeat(layouts[-1])), 2):
        text = source.plain(layout)
        if block.end is None or (count > len(layouts) and not repeats(text, block.end, layout, block)):
            return
        limits.check_trials(count)
        block = block_at(text, block.end, layout)
        yield block, layout


def _footer(text: Text, last: Table) -> list[str]:
    if (end := last.block.end) is None or last.layout.end != AT_TEXT:
        return []
    left = [line for line in text.lines[end:] if line.strip(" \t,;")]
    numeric = sum(bool(re.fullmatch(r"[\d\W_eE]+", line)) for line in left)
    note = messages.UNREAD_BLOCK if numeric > _LONG_FOOTER else messages.FOOTER
    return [note(count=len(left), line=end + 1)] if left else []


def tables_of(source: Text, layouts: Sequence[Layout]) -> list[Table]:
    blocks, tables = list(_blocks(source, layouts)), []
    for number, (block, layout) in enumerate(blocks, 1):
        whole = whole_piece(block, layout).called(f"block {number}" if len(blocks) > 1 else "")
        if number == 1:
            _check(whole, layout)
        long = [messages.LONG_FORMAT()] if "channel" in layout.columns else []
        notes = [*source.plain(layout).notes, *block.notes, *long]
        tables.append(Table(block, layout, pieces_of(whole, block, layout), notes))
    tables[-1].notes += _footer(source.plain(layouts[-1]), tables[-1])
    if not any(piece.signals for table in tables for piece in table.pieces):
        raise InputError(messages.NO_SIGNAL())
    return tables


def _is_long(recording: Recording) -> bool:
    return any(len(channel.samples) >= _FEWEST_ROWS for channel in recording.channels)


def _recording(piece: Piece, table: Table) -> Recording:
    recording = placed(piece.columns, part=piece.part, remarks=piece.remarks)
    has_rate = any(channel.rate_hz > 0 for channel in recording.channels)
    if _is_long(recording) and not has_rate and piece.having(*TIMES):
        raise InputError(messages.NO_CLOCK())
    source = recording.rate_source or ("your layout" if table.layout.rate else "the header")
    notes = (*table.notes, *recording.notes, *doubts_of(recording))
    return replace(recording, notes=notes, rate_source=source if has_rate else "")


def _without_summaries(recordings: list[Recording]) -> list[Recording]:
    """A few rows beside a long table, such as its mean and its maximum, are no recording."""
    if len(long := list(filter(_is_long, recordings))) in (0, len(recordings)):
        return recordings
    first, *others = long
    note = messages.SUMMARIES(count=len(recordings) - len(long), rows=_FEWEST_ROWS)
    return [replace(first, notes=(*first.notes, note), part=first.part if others else ""), *others]


def recordings_of(tables: list[Table], beside: Sequence[Column] = ()) -> list[Recording]:
    """`beside` are the columns of other sheets, which each recording gains."""
    pieces = [(replace(piece, columns=[*piece.columns, *beside]), table) for table in tables for piece in table.pieces]
    limits.check_trials(len(pieces))
    recordings = [_recording(piece, table) for piece, table in pieces]
    if len(recordings) == len(tables) and all(dialects.is_vicon(table.block, table.layout) for table in tables):
        return [dialects.joined_vicon([table.block for table in tables], recordings)]
    return _without_summaries(recordings)


def sheet_title(source: Text) -> str:
    """Empty unless someone named the sheet."""
    return "" if _UNNAMED_SHEET.fullmatch(source.name.casefold().strip()) else " ".join(source.name.split())


def _named_after(source: Text, table: Table) -> list[Column]:
    """The columns of a sheet that gives channels."""
    title, piece = sheet_title(source) or f"sheet {source.sheet}", table.pieces[0]
    for number, column in enumerate(signals := piece.signals, 1):
        if not column.name.casefold().startswith(title.casefold()):
            column.name = f"{title} {column.name or number}" if len(signals) > 1 else title
    return piece.columns


def _of_sheets(sheets: list[tuple[Text, list[Table]]], *, several: bool) -> list[Recording]:
    giving = [(source, tables[0]) for source, tables in sheets if tables[0].layout.gives == "channels"]
    beside = [column for source, table in giving for column in _named_after(source, table)]
    if not (main := [(source, tables) for source, tables in sheets if tables[0].layout.gives != "channels"]):
        return [_recording(Piece(beside), giving[0][1])]
    recordings = []
    for number, (source, tables) in enumerate(main, 1):
        title = sheet_title(source) or f"sheet {source.sheet if several else number}"
        prefix = title if several or len(main) > 1 else ""
        recordings += [replace(each, part=f"{prefix} {each.part}".strip()) for each in recordings_of(tables, beside)]
    return recordings


def parse(sources: Sequence[Text], layouts: Sequence[Layout]) -> list[Recording]:
    """A layout without a sheet holds for every sheet that has none of its own."""
    sheets, refusals = [], {}
    general = [layout for layout in layouts if not layout.sheet]
    for source in sources:
        if own := [layout for layout in layouts if layout.sheet == source.sheet]:
            sheets.append((source, tables_of(source, own)))
        elif general and any(map(str.strip, source.lines)):
            try:
                sheets.append((source, tables_of(source, general)))
            except InputError as error:
                refusals[f"sheet {source.sheet}"] = error
    if not sheets:
        raise next(iter(refusals.values()), InputError(messages.NO_SHEET_TABLE()))
    notes = [messages.UNSUITED_SHEETS(sheets=list(refusals)[:5])] if refusals else []
    return [replace(each, notes=(*each.notes, *notes)) for each in _of_sheets(sheets, several=bool(refusals))]
