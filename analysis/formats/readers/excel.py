"""Workbooks (.xlsx, .xlsb, .xls, .ods), through calamine. Each sheet goes through the general reader of tables."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.readers.text import recordings_of_lines
from analysis.model import Recording

_WITH_COMMA = re.compile(r"(?<![^\t])([-+]?\d+),(\d+(?:[eE][-+]?\d+)?)(?=\t)")
_NO_THOUSANDS = re.compile(r"(?<![^\t])[-+]?(0,\d+|\d+,(\d\d?|\d{4,}))(?=\t)")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return " ".join(str(value).replace('"', "'").split())


def sheets(path: Path) -> Iterator[list[list[str]]]:
    """Each worksheet's cells as text, from A1 on."""
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            limits.check_expanded(sum(member.file_size for member in archive.infolist()))
    try:
        with path.open("rb") as stream:  # by its content, as its name may be wrong
            book = CalamineWorkbook.from_filelike(stream)
    except PasswordError:
        raise InputError("It is protected by a password. Save it without one.") from None
    for index, about in enumerate(book.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_index(index)
            limits.check_size(0, sheet.total_height * sheet.total_width)
            yield [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)]


def _lines(rows: list[list[str]]) -> list[str]:
    """Numbers that were pasted as text may have decimal commas, beside real numbers, which here have points."""
    lines = ["\t".join(row) + "\t" for row in rows]
    sample = "".join(lines[-300:] + lines[:300])
    if _NO_THOUSANDS.search(sample) and re.search(r"(?<![^\t])-?\d+\.\d+\t", sample):
        return [_WITH_COMMA.sub(r"\1.\2", line) for line in lines]
    return lines


def _on_sheet(recording: Recording, number: int) -> Recording:
    """Sheets are numbered, since they are often named after people."""
    formerly = tuple(_on_sheet(former, number) for former in recording.formerly)
    return replace(recording, part=f"sheet {number} {recording.part}".strip(), formerly=formerly)


def read(path: Path) -> list[Recording]:
    tables = [found for rows in sheets(path) if (found := recordings_of_lines(_lines(rows)))]
    if not tables:
        raise InputError(
            "No sheet holds a table of numbers. If its cells are formulas, open it in Excel and save it once."
        )
    return [
        _on_sheet(recording, number) if len(tables) > 1 else recording
        for number, recordings in enumerate(tables, 1)
        for recording in recordings
    ]
