"""Gives each column of a block the name, unit, rate and role that its layout points at."""

import re
from collections import Counter

import numpy as np

from analysis.errors import InputError
from analysis.formats.common.channel_kinds import VOLTS, tidy_unit
from analysis.formats.common.clocks import is_time_name, rises_evenly
from analysis.formats.common.decoding import cells, header_key
from analysis.formats.common.numbers import to_number
from analysis.formats.common.placing import Column, has_values
from analysis.formats.common.rates import stated_rate
from analysis.formats.tables import messages
from analysis.formats.tables.blocks import Block
from analysis.formats.tables.layout import NUMERIC, Layout
from analysis.methods.anatomy import side_and_muscle

Headings = dict[str, list[str]]  # the rows of names, units, rates and devices, each with a cell for a column

_COMMON_UNIT = re.compile(r"^[#%\s]*(?:measure )?units?[\s:=,;]+(\S+?)[\s,;]*$", re.IGNORECASE)
UNIT = re.compile(
    r"[(\[]?([mµμuk]?v|(milli|micro)?volts?|m?s|sec|seconds|counts|n|n\.?mm?|mm|m|g|deg|°|°/s|deg/s|rad|%|hz|a\.u\.|mm/s²?)[)\]]?",
    re.IGNORECASE,
)
LAB_UNIT = re.compile(r"[(\[]?(kgf?|lb[fs]?|kn|newtons?|psi|kpa|degrees?|(?-i:mA))[)\]]?", re.IGNORECASE)
_NAME_WITH_UNIT = re.compile(
    r"(.+?)\s*(?:[(\[]([^\d()\[\]]{0,14}|\w+\(s\))[)\]]|[_,/ ]\s*([mµμu]V|V|ms))", re.IGNORECASE
)
_MULTIPLE = re.compile(
    r"[(\[][x×* ]*\d[-−+\d.,^*eE]*$"
)  # what precedes the unit in `EMG (x10^-3 V)`, which is not in V
_ROW_KEYS = {
    **dict.fromkeys(("channeltitle", "name", "names"), "names"),
    **dict.fromkeys(("unitname", "unit", "units"), "units"),
    **dict.fromkeys(("range", "topvalue", "bottomvalue"), "other"),
    "rate": "rates",
}
_TRAILING_UNIT = re.compile(r"\d ?([mμuk]?[VN]|kg)\W*$")


def split_common_unit(name: str) -> tuple[str, str]:
    if match := _NAME_WITH_UNIT.fullmatch(name):
        unit = match[2] or match[3] or ""
        if UNIT.fullmatch(unit) or re.search(r"[/%°]|^$|count|second|siemens|adc", unit, re.IGNORECASE):
            return match[1], unit
    return name, ""


def _split_rarer_unit(name: str) -> tuple[str, str]:
    """A laboratory's units, and voltages in any spelling."""
    if (match := _NAME_WITH_UNIT.fullmatch(name)) and LAB_UNIT.fullmatch(match[2] or ""):
        return match[1], match[2]
    for pattern in (r"(.+?)\s*[(\[{<](?:in )?(.{1,14})[)\]}>]", r"(.+?)(?: in)?[_,/ -]+(\S{2,14})"):
        if (match := re.fullmatch(pattern, name)) and tidy_unit(match[2]) in VOLTS:
            return match[1], "" if _MULTIPLE.search(match[1]) else match[2]
    return name, ""


def split_unit(name: str) -> tuple[str, str]:
    found = split_common_unit(name)
    return found if found[1] else _split_rarer_unit(name)


def split_heading(line: str, block: Block) -> list[str]:
    """Where spaces separate the numbers, a name may hold one too."""
    shape = block.shape
    line = re.sub(r"^\s*(#|%|//)+ *(?=[^\t,;])", "", line)
    row = cells(line, shape.delimiter)
    if shape.delimiter == " " and len(row) != shape.width:
        for pattern in (r"\t|\s{2,}", r"\s+(?![(\[])", r"\s*[,;]\s*"):
            if len(parts := re.split(pattern, line.strip())) == shape.width:
                return parts
    return row


def heading_cells(line: str, block: Block) -> list[str]:
    """Without single quotes around each, or a colon after all."""
    row = [re.sub(r"^'(.*)'$", r"\1", cell) for cell in split_heading(line, block)]
    if len(named := list(filter(None, row))) > 1 and all(cell.endswith(":") for cell in named):
        return [cell.removesuffix(":") for cell in row]
    return row or [""]


def filled_columns(block: Block) -> list[int]:
    return [column for column, values in block.numbers.items() if has_values(values)]


def row_key(row: list[str], block: Block) -> str:
    """What the first cell says that its row holds, as `Unit` or `ChannelTitle=` does."""
    return _ROW_KEYS.get(header_key(row[0]), "") if row[0].endswith("=") or len(filled_columns(block)) > 1 else ""


def _under_key(row: list[str], first: str, block: Block) -> list[str]:
    """The key stands over the time column, unless there is none. LabChart may add dates, or put the time last."""
    titles = next((split_heading(line, block) for line in block.header if line.startswith("ChannelTitle=")), [])
    numeric, dates = filled_columns(block), 0
    if titles and numeric and numeric[-1] + 1 >= len(titles):
        if numeric[0] == 0 and rises_evenly(block.numbers[numeric[-1]]) and not rises_evenly(block.numbers[0]):
            return [*row[1:], first]
        dates = numeric[-1] + 1 - len(titles)
    return row[1:] if len(row) == block.shape.width + 1 and row[-1] else [first, *[""] * dates, *row[1:]]


def headings_of(block: Block, layout: Layout) -> Headings:
    found = {}
    for meaning in ("names", "units", "rates", "devices"):
        if not 0 < (line := getattr(layout, meaning)) <= len(block.header):
            continue
        row = heading_cells(block.header[line - 1], block)
        is_a_name = meaning == "names" and not layout.rates and header_key(row[0]) != "channeltitle"
        if row_key(row, block) == meaning and not is_a_name:
            row = _under_key(row, "time" if meaning == "names" else "", block)
        found[meaning] = row
    return found | {"names": [""] * min(layout.shift, block.shape.width) + found.get("names", [])}


def cell_of(headings: Headings, meaning: str, column: int) -> str:
    row = headings.get(meaning, [])
    return row[column] if column < len(row) else ""


def _unit_in_cells(block: Block, column: int) -> str:
    """The unit that follows each number, as in `1.5 mV`."""
    found = (_TRAILING_UNIT.search(cell) for cell in block.texts[column].head(20_000).fillna(""))
    if len(units := sorted({match[1] for match in found if match})) > 1:
        raise InputError(messages.MIXED_UNITS(column=column + 1, one=units[0], other=units[1]))
    return "".join(units)


def _column(block: Block, at: int, role: str) -> Column:
    label = f"column {at + 1}"
    if role == "time-of-day":
        return Column("time", block.times_of_day(at), "s", label=label, role=role, place=at)
    if at in block.texts and role not in NUMERIC:
        return Column("", np.broadcast_to(np.nan, block.rows), label=label, role=role, place=at)
    unit = _unit_in_cells(block, at) if at in block.texts else ""
    return Column("", block.numbers_in(at), unit, label=label, role=role, place=at)


def _own_rate(headings: Headings, column: int) -> float:
    return to_number(re.sub(r"(?i) ?hz", "", cell_of(headings, "rates", column)).replace(",", "."), ".")


def _side(device: str, name: str) -> str:
    side, rest = side_and_muscle(f"{device} EMG")
    return side if rest.casefold() == "emg" and not side_and_muscle(name)[0] else ""


def columns_of(block: Block, layout: Layout, headings: Headings) -> list[Column]:
    """One for each place in the block."""
    rate = stated_rate([line[:2000] for line in block.header])
    common = next((match[1] for line in block.header if (match := _COMMON_UNIT.match(line))), "")
    repeats = Counter(headings["names"])
    columns, device = [_column(block, at, layout.role(at)) for at in range(block.shape.width)], ""
    for at, column in enumerate(columns):
        device = cell_of(headings, "devices", at) or device
        if column.role == "time-of-day":
            continue
        heading = cell_of(headings, "names", at)
        # `512, 300` also reads as numbers with decimal commas between spaces, which leaves the names their commas.
        name, unit = split_common_unit(heading.removesuffix(","))
        if device and repeats[heading] > 1 and not (is_time_name(name) and unit):
            name = f"{device}: {name}"
        column.name, unit = (name, unit) if unit else _split_rarer_unit(name)
        unit = cell_of(headings, "units", at).strip("*-") or unit or column.unit
        column.unit = unit or ("" if is_time_name(column.name) else common)
        column.rate_hz = own if (own := _own_rate(headings, at)) > 0 else rate
        column.side, column.slower = _side(device, column.name), at + 1 in layout.slower
    return columns
