"""What the lines above a block of numbers say: names, units and rates. Nothing else is kept of them."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.formats.common.channel_kinds import VOLTS, tidy_unit
from analysis.formats.common.clocks import is_time_name, rises_evenly
from analysis.formats.common.columns import Column, has_values
from analysis.formats.common.decoding import cells, header_key
from analysis.formats.common.rates import stated_rate
from analysis.formats.readers.text.blocks import Block
from analysis.formats.readers.text.layout import cell_type, to_number
from analysis.methods.anatomy import side_and_muscle

_COMMON_UNIT = re.compile(r"^[#%\s]*(?:measure )?units?[\s:=,;]+(\S+?)[\s,;]*$", re.IGNORECASE)
_UNIT = re.compile(
    r"[(\[]?([mµμuk]?v|(milli|micro)?volts?|m?s|sec|seconds|counts|n|n\.?mm?|mm|m|g|deg|°|°/s|deg/s|rad|%|hz|a\.u\.|mm/s²?)[)\]]?",
    re.IGNORECASE,
)
_LAB_UNIT = re.compile(r"[(\[]?(kgf?|lb[fs]?|kn|newtons?|psi|kpa|degrees?)[)\]]?", re.IGNORECASE)
_NAME_WITH_UNIT = re.compile(
    r"(.+?)\s*(?:[(\[]([^\d()\[\]]{0,14}|\w+\(s\))[)\]]|[_,/ ]\s*([mµμu]V|V|ms))", re.IGNORECASE
)
_ROW_KEYS = {
    **dict.fromkeys(("channeltitle", "name", "names"), "names"),
    **dict.fromkeys(("unitname", "unit", "units"), "units"),
    **dict.fromkeys(("range", "topvalue", "bottomvalue"), "other"),
    "rate": "rates",
}


def _split_unit(name: str) -> tuple[str, str]:
    if (match := _NAME_WITH_UNIT.fullmatch(name)) and tidy_unit(unit := match[2] or match[3] or "").casefold() not in (
        "l",
        "r",
        "left",
        "right",
        "raw",
        "lt",
        "rt",
    ):
        known = _UNIT.fullmatch(unit) or re.search(r"[/%°]|^$|count|second|siemens|adc", unit, re.IGNORECASE)
        if known:
            return match[1], unit
    return name, ""


def _split_rarer_unit(name: str) -> tuple[str, str]:
    """A laboratory's units, and voltages in any spelling."""
    if (match := _NAME_WITH_UNIT.fullmatch(name)) and _LAB_UNIT.fullmatch(match[2] or ""):
        return match[1], match[2]
    for pattern in (r"(.+?)\s*[(\[{<](?:in )?(.{1,14})[)\]}>]", r"(.+?)(?: in)?[_,/ -]+(\S{2,14})"):
        if (match := re.fullmatch(pattern, name)) and tidy_unit(match[2]) in VOLTS:
            return match[1], match[2]
    return name, ""


def split_unit(name: str) -> tuple[str, str]:
    found = _split_unit(name)
    return found if found[1] else _split_rarer_unit(name)


def _row(line: str, block: Block) -> list[str]:
    layout = block.layout
    line = re.sub(r"^\s*(#|%|//)+ *(?=[^\t,;])", "", line)
    row = cells(line, layout.delimiter)
    if layout.delimiter == " " and len(row) != layout.width:
        for pattern in (r"\t|\s{2,}", r"\s+(?![(\[])", r"\s*[,;]\s*"):
            if len(parts := re.split(pattern, line.strip())) == layout.width:
                return parts
    return row


def _under_titles(block: Block, numeric: list[int]) -> tuple[int, bool]:
    """LabChart titles only its channels. Returns how many columns of dates precede them, and whether time follows."""
    titles = next((_row(line, block) for line in block.header if line.startswith("ChannelTitle=")), [])
    if not titles or not numeric or numeric[-1] + 1 < len(titles):
        return 0, False
    first, last = (rises_evenly(block.numbers[at]) for at in (numeric[0], numeric[-1]))
    if last and not first and numeric[0] == 0:
        return 0, True
    return numeric[-1] + 1 - len(titles), False


def _rows_by_meaning(block: Block, *, formerly: bool) -> dict[str, list[str]]:
    """Walks up from the numbers, for as long as the rows have a cell for each column."""
    numeric = [column for column, values in block.numbers.items() if has_values(values)]
    found: dict[str, list[str]] = {}
    is_units = _plain_units if formerly else _all_units
    dates, time_last = (0, False) if formerly else _under_titles(block, numeric)
    for line in reversed([line for line in block.header if line.strip(" \t,;")][-12:]):
        row = _row(line, block)
        if not formerly:
            row = [re.sub(r"^'(.*)'$", r"\1", cell) for cell in row]
            if len(named := [cell for cell in row if cell]) > 1 and all(cell.endswith(":") for cell in named):
                row = [cell.removesuffix(":") for cell in row]
            if {"CAL", "RAW", "UNCAL", ""} >= set(row) and "CAL" in row:  # Shimmer's, between names and units
                continue
        filled = [row[column] for column in numeric if column < len(row) and row[column]]
        meaning = _ROW_KEYS.get(header_key(row[0])) if row and (len(numeric) > 1 or row[0].endswith("=")) else None
        if meaning == "names" and "rates" not in found and header_key(row[0]) != "channeltitle":
            meaning = (
                "other" if len(filled) < len(numeric) or "names" in found or len(numeric) == 2 else None
            )  # `Name, J. Doe`
        if meaning:
            # The key stands over the time column, unless the export has none.
            time = "time" * (meaning == "names")
            if time_last:
                row = [*row[1:], time]
            else:
                row = row[1:] if len(row) == block.layout.width + 1 and row[-1] else [time, *[""] * dates, *row[1:]]
        elif not filled:
            continue
        elif all(re.fullmatch(r"-?[\d.,]+ ?hz", cell, re.IGNORECASE) for cell in filled):
            meaning = "rates"
        elif "units" not in found and "names" not in found and is_units(filled):
            meaning = "units"
        elif "names" in found:
            if not dates and ((not re.search(r"mode ?:", line) and len(filled) > 1) or not row[0]):
                found.setdefault("devices", row)
            continue
        elif _could_be_names(line, row, filled, block) or (not formerly and _names_every_column(row, block)):
            meaning = "names"
        else:
            continue
        found.setdefault(meaning, row)
    generic = all(re.fullmatch(r"(ch(annel)? ?\d+)?", cell, re.IGNORECASE) for cell in found.get("names", []))
    if (
        generic
        and len(found.get("devices", [])) == block.layout.width
        and all(found["devices"])
        and is_time_name(found["devices"][0])
    ):
        found["names"] = found.pop("devices")  # the user's names, above the device's numbers
    return found


def _all_units(filled: list[str]) -> bool:
    """Also with dashes for columns that have none, and with voltages in any spelling."""
    stated = [re.sub(r"(?i)^msecs?$", "ms", tidy_unit(cell)) for cell in filled if tidy_unit(cell)]
    return _plain_units(filled) or not stated or _plain_units(stated * min(2, len(filled)))


def _plain_units(filled: list[str]) -> bool:
    known = [bool(_UNIT.fullmatch(cell) or _LAB_UNIT.fullmatch(cell)) for cell in filled]
    return sum(known) >= 0.6 * len(known) and (len(filled) > 1 or tidy_unit(filled[0]) in VOLTS)


def _names_every_column(row: list[str], block: Block) -> bool:
    """`Subject` or `Date` is a name in a row with a word for every column, unless it may be a key and its value."""
    words = [cell for cell in row if cell_type(cell, block.layout.decimal) == "t"]
    complete = words == row[: len(words)] and len(words) >= block.layout.width - (not row[-1])
    return (
        complete
        and len(words) <= block.layout.width
        and (0 in block.texts or len(words) > 2)
        and row[0][-1] not in ":="
    )


def _could_be_names(line: str, row: list[str], filled: list[str], block: Block) -> bool:
    """A title, or a line such as `Subject: …`, must never end up as a channel's name."""
    columns = sum(has_values(values) for values in block.numbers.values())
    if re.search(r"[:=]$", row[0]) or (columns == 1 and re.search(r"[:=]\s|=|(\s\S+){5}", line)):
        return False
    if len([cell for cell in row if cell]) > block.layout.width + (block.layout.delimiter != " ") * 2:
        return False
    if re.fullmatch(r"subject|patient|participant|operator|date|birth\w*|(first|last) ?name|dob", header_key(row[0])):
        return columns > 2 and len(filled) >= columns
    if any(cell_type(cell, block.layout.decimal) == "t" for cell in filled) and len(filled) >= max(
        0.6 * columns, min(columns - 1, 2)
    ):
        if (
            len(row) < max(block.numbers) + 1
            and len(filled) == columns - 1
            and columns > 1
            and not is_time_name(row[0])
        ):
            row.insert(0, "")  # R writes no name above its row numbers
        return True
    return False


def _clock_from_text(values: pd.Series) -> np.ndarray | None:
    """Seconds, from times of day or dates with times."""
    parts = values.astype(str).str.extract(r"(?:(\d+):)?(\d+):(\d\d?(?:[.,]\d+|:\d{3}(?:\d{3})?)?)(?!\d)")
    parts[2] = parts[2].str.replace(r"[,:]", ".", regex=True)
    if parts[1].isna().mean() > 0.1:
        return None
    seconds = parts.astype(float).fillna({0: 0}).to_numpy() @ [3600.0, 60.0, 1.0]
    # Without hours, it is minutes and seconds, as a spreadsheet shortens them.
    turn, jump = (3600, 3500) if parts[0].isna().all() else (86400, 80000)
    steps = np.diff(seconds)
    falls = (steps < 0).sum() > 10 * (steps > 0).sum() + 10  # the newest row comes first
    return seconds + turn * np.r_[0, -np.cumsum(steps > jump) if falls else np.cumsum(steps < -jump)]


def columns_of(block: Block, *, formerly: bool = False) -> list[Column]:
    """`formerly` asks for the names that the first readers gave."""
    rows = _rows_by_meaning(block, formerly=formerly)

    def cell(meaning: str, column: int) -> str:
        row = rows.get(meaning, [])
        return row[column] if column < len(row) else ""

    rate = stated_rate(block.header)
    common = next((match[1] for line in block.header if (match := _COMMON_UNIT.match(line))), "")
    repeats = Counter(rows.get("names", []))
    columns, device = [], ""
    for index in range(block.layout.width):
        device = cell("devices", index) or device
        # `512, 300` also reads as numbers with decimal commas between spaces, which leaves the names their commas.
        name, unit = _split_unit(cell("names", index).removesuffix("" if formerly else ","))
        if index in block.texts:
            _refuse_spoilt(block, index, name)
            has_time = any(
                is_time_name(other) and at in block.numbers and has_values(block.numbers[at])
                for at, other in enumerate(rows.get("names", []))
            )
            if not has_time and (seconds := _clock_from_text(block.texts[index])) is not None:
                columns.append(Column("time", seconds, "s"))
            continue
        if device and repeats[cell("names", index)] > 1 and not (is_time_name(name) and unit):
            name = f"{device}: {name}"
        if not unit:
            shorter, unit = _split_rarer_unit(name)
            name = name if formerly else shorter
        unit = cell("units", index).strip("*-") or unit or ("" if is_time_name(name) else common)
        side, rest = side_and_muscle(f"{device} EMG")
        own = to_number(re.sub(r"(?i) ?hz", "", cell("rates", index)).replace(",", "."), ".")
        columns.append(
            Column(
                name,
                block.numbers[index],
                unit,
                own if own > 0 else rate,
                label=f"column {index + 1}",
                side=side if rest.casefold() == "emg" and not side_and_muscle(name)[0] else "",
            )
        )
    _refuse_misshapen(block, rows.get("names", []), columns)
    return columns


def _refuse_misshapen(block: Block, names: list[str], columns: list[Column]) -> None:
    """Tables that would read without an error, but not as what they are."""
    header = next((cells(line, ",") for line in reversed(block.header) if line.strip()), [])
    whole = not any(np.nansum(np.modf(column.values[:200])[0] ** 2) for column in columns)
    if (
        block.layout.delimiter == ","
        and whole
        and block.layout.width == 2 * len(header) > 2
        and not any(names[len(header) :])
    ):
        raise InputError(
            "Commas stand both between its columns and inside its numbers. Export it with semicolons, or with "
            "decimal points."
        )


def _refuse_spoilt(block: Block, index: int, name: str) -> None:
    """A column of numbers in another notation must not vanish as if it were text."""
    values = block.texts[index].dropna().astype(str).str.strip().head(50)
    values = values[values != ""]
    if len(values) and values.str.fullmatch(r"[-+(=\"']*\d*[.,]?\d+(?:[eE][-+]?\d+)?[-)\"]? ?(?:[mµu]?V|%|m?s)?").all():
        odd = next((value for value in values if cell_type(value, block.layout.decimal) == "t"), "")
        raise InputError(
            f"The column “{name or index + 1}” holds values such as “{odd}”, which are not written like the "
            "other numbers. Use one decimal mark throughout, and put units in the header."
        )
