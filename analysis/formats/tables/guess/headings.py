"""Proposes which of the lines above a block hold its names, units and rates."""

import re

from analysis.formats.common.channel_kinds import VOLTS, tidy_unit
from analysis.formats.common.clocks import is_time_name
from analysis.formats.common.decoding import header_key
from analysis.formats.common.numbers import cell_type
from analysis.formats.tables.blocks import Block
from analysis.formats.tables.headings import LAB_UNIT, UNIT, filled_columns, heading_cells, headings_of, row_key
from analysis.formats.tables.layout import Layout
from analysis.methods.anatomy import side_and_muscle

_PERSONAL = re.compile(r"subject|patient|participant|operator|date|birth\w*|(first|last) ?name|dob")
_LOOKED_AT = 12


def are_plain_units(filled: list[str]) -> bool:
    known = [bool(UNIT.fullmatch(cell) or LAB_UNIT.fullmatch(cell)) for cell in filled]
    return sum(known) >= 0.6 * len(known) and (len(filled) > 1 or tidy_unit(filled[0]) in VOLTS)


def are_units(filled: list[str]) -> bool:
    """Also with dashes for columns that have none, and with voltages in any spelling."""
    stated = [re.sub(r"(?i)^msecs?$", "ms", tidy_unit(cell)) for cell in filled if tidy_unit(cell)]
    return are_plain_units(filled) or not stated or are_plain_units(stated * min(2, len(filled)))


def are_rates(filled: list[str]) -> bool:
    return all(re.fullmatch(r"-?[\d.,]+ ?hz", cell, re.IGNORECASE) for cell in filled)


def above_numbers(row: list[str], block: Block) -> list[str]:
    """Those of its cells that stand over numbers and are not empty."""
    return [row[column] for column in filled_columns(block) if column < len(row) and row[column]]


def _names_every_column(row: list[str], block: Block) -> bool:
    """`Subject` or `Date` is a name in a row with a word for every column, unless it may be a key and its value."""
    words, width = [cell for cell in row if cell_type(cell, block.shape.decimal) == "t"], block.shape.width
    complete = words == row[: len(words)] and width - (not row[-1]) <= len(words) <= width
    return complete and (0 in block.texts or len(words) > 2) and not row[0].endswith((":", "="))


def could_be_names(line: str, row: list[str], block: Block) -> bool:
    """A title, or a line such as `Subject: …`, must never end up as a channel's name."""
    columns, filled = len(filled_columns(block)), above_numbers(row, block)
    if row[0].endswith((":", "=")) or (columns == 1 and re.search(r"[:=]\s|=|(\s\S+){5}", line)):
        return False
    if sum(map(bool, row)) > block.shape.width + (0 if block.shape.delimiter == " " else 2):
        return False
    if _PERSONAL.fullmatch(header_key(row[0])):
        return columns > 2 and len(filled) >= columns
    has_text = any(cell_type(cell, block.shape.decimal) == "t" for cell in filled)
    return has_text and len(filled) >= max(0.6 * columns, min(columns - 1, 2))


def lacks_first_name(row: list[str], block: Block) -> bool:
    """R writes no name above its row numbers."""
    one_short = len(above_numbers(row, block)) == len(filled_columns(block)) - 1 > 0
    return one_short and len(row) <= max(block.numbers) and not is_time_name(row[0])


def keyed_meaning(row: list[str], block: Block, found: dict[str, object]) -> str:
    """`Name` is a key above a row of rates. Otherwise it is a column's name, or stands before a person's."""
    meaning = row_key(row, block)
    if meaning != "names" or "rates" in found or header_key(row[0]) == "channeltitle":
        return meaning
    columns = len(filled_columns(block))
    return "other" if len(above_numbers(row, block)) < columns or "names" in found or columns == 2 else ""


def could_be_devices(line: str, row: list[str], block: Block) -> bool:
    return not row[0] or (len(above_numbers(row, block)) > 1 and not re.search(r"mode ?:", line))


def _meaning(line: str, block: Block, found: dict[str, object]) -> str:
    row = heading_cells(line, block)
    if meaning := keyed_meaning(row, block, found):
        return meaning
    if not (filled := above_numbers(row, block)) or ("CAL" in row and set(row) <= {"CAL", "RAW", "UNCAL", ""}):
        return ""  # the latter is Shimmer's, between names and units
    if are_rates(filled):
        return "rates"
    if "names" in found:
        return "devices" if could_be_devices(line, row, block) else ""
    if "units" not in found and are_units(filled):
        return "units"
    return "names" if could_be_names(line, row, block) or _names_every_column(row, block) else ""


def has_own_names(names: list[str], devices: list[str], block: Block) -> bool:
    """Whether the row above the device's numbers holds the user's names."""
    generic = all(re.fullmatch(r"(ch(annel)? ?\d+)?", cell, re.IGNORECASE) for cell in names)
    return generic and len(devices) == block.shape.width and all(devices) and is_time_name(devices[0])


def _with_useful_devices(block: Block, layout: Layout) -> Layout:
    """A row above the names counts if it tells like names apart, or gives sides."""
    headings = headings_of(block, layout)
    names, devices = headings["names"], headings.get("devices", [])
    if has_own_names(names, devices, block) and "names" not in layout.said:
        return layout.guessing(names=layout.devices, devices=0, shift=0)
    repeated = any(names.count(names[at]) > 1 for at in filled_columns(block) if at < len(names))
    labchart = any(line.startswith("ChannelTitle=") for line in block.header) and "" in names
    useful = (repeated and not labchart) or any(side_and_muscle(f"{device} EMG")[0] for device in devices)
    return layout if useful else layout.guessing(devices=0)


def with_headings(block: Block, layout: Layout) -> Layout:
    """Walks up from the numbers."""
    said = {getattr(layout, key): key for key in ("names", "units", "rates", "devices") if key in layout.said}
    found: dict[str, object] = {}
    numbered = [(number, line) for number, line in enumerate(block.header, 1) if line.strip(" \t,;")]
    for number, line in reversed(numbered[-_LOOKED_AT:]):
        if (meaning := said.get(number) or _meaning(line, block, found)) not in ("", "other"):
            found.setdefault(meaning, number)
    layout = layout.guessing(**found)
    if 0 < layout.names <= len(block.header) and ("columns" not in layout.said or layout.role(0) == "skip"):
        row = heading_cells(block.header[layout.names - 1], block)
        layout = layout.guessing(shift=int(not row_key(row, block) and lacks_first_name(row, block)))
    return _with_useful_devices(block, layout)
