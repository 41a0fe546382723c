"""The parts and channels that the two releases made of text tables and workbooks."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.formats.common.clocks import SECONDS, is_time_name, keeps_one_pace, rises_evenly
from analysis.formats.common.columns import is_newest_first, with_roles
from analysis.formats.common.decoding import cells
from analysis.formats.common.placing import CLOCKS, Column, has_values, turned_round
from analysis.formats.tables import dialects, messages
from analysis.formats.tables.blocks import Block
from analysis.formats.tables.guess import headings as guess
from analysis.formats.tables.guess.proposal import located, proposal_for, with_notation_of_sheet
from analysis.formats.tables.guess.roles import first_roles
from analysis.formats.tables.headings import Headings, cell_of, columns_of, split_common_unit, split_heading
from analysis.formats.tables.layout import UNSAID, Layout
from analysis.formats.tables.parser import Table, recordings_of, remarks_of, tables_of, whole_piece
from analysis.formats.tables.pieces import Piece
from analysis.formats.tables.reading import as_said, opened
from analysis.formats.tables.text import Text
from analysis.model import Recording

_FIRST_DIALECTS = ("delsys", "noraxon", "opensignals", "labchart", "openbci", "biopac", "labview", "biosppy", "vicon")
_LATER_DIALECTS = ("biometrics", "delsys-api", "vernier", "qualisys")  # their units and rates count, but no name
_BRACKETED = re.compile(r"(.*?\S)\s*[(\[]([^\d()\[\]][^()\[\]]{0,7})[)\]]")
_JSON_BYTES = 2**24


def _first_meaning(line: str, row: list[str], block: Block, found: Headings) -> str:
    if not (filled := guess.above_numbers(row, block)):
        return ""
    if guess.are_rates(filled):
        return "rates"
    if "names" in found:
        return "devices" if guess.could_be_devices(line, row, block) else ""
    if "units" not in found and guess.are_plain_units(filled):
        return "units"
    return "names" if guess.could_be_names(line, row, block) else ""


def _first_headings(block: Block) -> Headings:
    """Their quotes and colons stayed, fewer units were known, and LabChart's dates were not."""
    found: Headings = {}
    for line in reversed([line for line in block.header if line.strip(" \t,;")][-12:]):
        row = split_heading(line, block) or [""]
        if meaning := guess.keyed_meaning(row, block, dict(found)):
            is_extra = len(row) == block.shape.width + 1 and row[-1]
            row = row[1:] if is_extra else ["time" if meaning == "names" else "", *row[1:]]
        elif (meaning := _first_meaning(line, row, block, found)) == "names" and guess.lacks_first_name(row, block):
            row = ["", *row]
        found.setdefault(meaning, row)
    if guess.has_own_names(found.setdefault("names", []), found.get("devices", []), block):
        found["names"] = found.pop("devices")
    return found


def _as_no_clock(column: Column) -> str:
    """An unnamed clock that paused, or jittered about one tick a row, was not seen to be one."""
    is_evident = is_time_name(column.name) or column.unit in SECONDS or np.nansum(column.values[:1000] % 1)
    if column.role not in CLOCKS or is_evident or keeps_one_pace(column.values):
        return column.role
    return "skip" if rises_evenly(column.values) else "signal"


def _first_table(block: Block, layout: Layout, part: str) -> Table:
    headings = _first_headings(block)
    layout = replace(layout, columns=first_roles(block, headings), dialect=_FIRST_DIALECTS)
    columns, device = columns_of(block, layout, headings), ""
    for column in columns:
        device, heading = cell_of(headings, "devices", column.place) or device, cell_of(headings, "names", column.place)
        name, unit = split_common_unit(heading)
        has_device = device and headings["names"].count(heading) > 1 and not (is_time_name(name) and unit)
        if column.role != "time-of-day":
            column.name = f"{device}: {name}" if has_device else name
    dialects.adapt(block, columns, _FIRST_DIALECTS)
    names = [column.name for column in columns]
    dialects.adapt(block, columns, _LATER_DIALECTS)
    named = (replace(column, name=name) for column, name in zip(columns, names, strict=True))
    columns = [each for each in named if each.role != "skip" and has_values(each.values)]
    columns, notes = with_roles(turned_round(columns, ())[0] if is_newest_first(columns) else columns)
    columns = [replace(each, role=_as_no_clock(each)) for each in columns]
    return Table(block, layout, [Piece(columns, part, remarks_of(block, layout))], [*block.notes, *notes])


def _cuts(block: Block, lines: list[str]) -> Iterator[tuple[int, int, list[str]]]:
    """Where a new block began: the row before which one stopped, the next one's first row, and its header."""
    spoilt = {
        row: lines[note.values["line"] - 1] for row, note in block.garbled.items() if note.is_a(messages.HAS_TEXT)
    }
    end = 0
    for row in sorted(spoilt):
        if not row:
            yield 0, (end := 1), [*block.header, spoilt[0]]
        elif row >= end and (row + 1 in spoilt or row + 2 in spoilt):
            end = next(later for later in range(row, block.rows + 1) if later not in spoilt)
            yield row, end, [spoilt[each] for each in range(row, end)]
    for column, texts in block.remarks.items():  # where a marker's text first filled a few rows
        if column < block.shape.width and (row := next((at for at in texts if {at + 1, at + 2} & texts.keys()), 0)):
            yield row, row, []


def _first_blocks(block: Block, lines: list[str]) -> Iterator[Block]:
    cuts = sorted(_cuts(block, lines))
    starts = [(0, block.header), *((start, header) for _, start, header in cuts)]
    for (start, header), end in zip(starts, [*(end for end, _, _ in cuts), block.rows], strict=True):
        if start < end:
            remarks = {
                column: {row - start: text for row, text in texts.items() if start <= row < end}
                for column, texts in block.remarks.items()
            }
            numbers = {column: values[start:end] for column, values in block.numbers.items()}
            texts = {column: values.iloc[start:end] for column, values in block.texts.items()}
            yield Block(header, block.shape, numbers, texts, block.notes, remarks)


def _first_reading(source: Text) -> list[Recording]:
    """It unwrapped nothing, divided nothing but blocks, and kept even the shortest of those."""
    said = [with_notation_of_sheet(source, UNSAID)]
    if not (found := list(located(source, said))):
        source = replace(source, path=None, given=[line.replace("\t", " ") for line in source.lines], _known={})
        found = list(located(source, said))
    blocks = [
        (each, layout)
        for block, layout in found
        for each in _first_blocks(block, source.plain(layout).lines if block.garbled else [])
    ]
    tables = [
        _first_table(block, layout, f"block {number}" if len(blocks) > 1 else "")
        for number, (block, layout) in enumerate(blocks, 1)
    ]
    if tables and all(dialects.is_vicon(table.block, table.layout) for table in tables):
        return recordings_of(tables)
    return [each for table in tables for each in recordings_of([table])]


def _second_layout(block: Block, layout: Layout) -> Layout:
    layout = replace(layout, dialect=tuple(name for name in layout.dialect if name != "cometa"))
    if layout.split != "none" or {"part", "channel"} & set(layout.columns):
        return layout
    return replace(layout, columns=tuple(map(_as_no_clock, whole_piece(block, layout).columns)))


def _second_reading(source: Text) -> list[Recording]:
    proposal = proposal_for(source, [UNSAID])
    layouts = list(map(_second_layout, proposal.blocks, proposal.layouts))
    found = recordings_of(tables_of(source, layouts)) if layouts else []
    return [replace(each, notes=(*each.notes, *proposal.notes)) for each in found]


def _stated_reading(source: Text, said: list[Layout]) -> list[Recording]:
    """Nothing was guessed, any short word in brackets was a unit, and a clock outranked the header."""
    (layout,), _ = as_said([source], said[:1])
    (table,) = tables_of(source, [layout])
    header = table.block.header
    names = cells(header[layout.names - 1], layout.delimiter) if 0 < layout.names <= len(header) else []
    for column in (column for piece in table.pieces for column in piece.signals):
        column.name, column.label = "".join(names[column.place :][:1]).lstrip("#% "), f"column {column.place + 1}"
        match = _BRACKETED.fullmatch(column.name)
        if match and match[2].casefold() not in ("l", "r", "left", "right", "raw"):
            column.name, column.unit = match[1], column.unit or match[2]
        if set(layout.columns) & set(CLOCKS):
            column.rate_hz = np.nan
    return recordings_of([table])


def _numbered(found: dict[int, list[Recording]], *, several: bool) -> list[Recording]:
    """Sheets were called by a number."""
    return [
        replace(each, part=f"sheet {number} {each.part}".strip()) if several else each
        for number, own in found.items()
        for each in own
    ]


def _unless_refused(reading: Callable[..., list[Recording]], *arguments: object) -> list[Recording]:
    try:
        return reading(*arguments)
    except InputError:
        return []  # what never opened is in no stored study


@np.errstate(all="ignore")
def read(path: Path, reader: str, readers: str, layout: str) -> list[Recording]:
    """`readers` is the edition. The first one took JSON for text, and no layout."""
    if reader == "json" and path.stat().st_size > _JSON_BYTES:
        return []
    sources, said = opened(path, layout, reader)
    if layout:
        chosen = [each for each in sources if said[0].sheet in (0, each.sheet) and any(map(str.strip, each.head))]
        found = {each.sheet: _unless_refused(_stated_reading, each, said) for each in chosen}
        return _numbered(found, several=len(found) > 1)
    reading = _first_reading if readers == "1" else _second_reading
    tables = list(filter(None, (_unless_refused(reading, source) for source in sources)))
    return _numbered(dict(enumerate(tables, 1)), several=len(tables) > 1)
