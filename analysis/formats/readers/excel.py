"""Excel workbooks, through openpyxl. Each sheet goes through the general reader of tables."""

import warnings
import zipfile
from dataclasses import replace
from pathlib import Path

import openpyxl

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.readers.text import recordings_of
from analysis.formats.readers.text.blocks import blocks_of_lines
from analysis.model import Recording


def _cell(value: object) -> str:
    return "" if value is None else " ".join(str(value).replace('"', "'").split())


def _on_sheet(recording: Recording, number: int) -> Recording:
    """Sheets are numbered, since they are often named after people."""
    formerly = tuple(_on_sheet(former, number) for former in recording.formerly)
    return replace(recording, part=f"sheet {number} {recording.part}".strip(), formerly=formerly)


def read(path: Path) -> list[Recording]:
    with zipfile.ZipFile(path) as archive:
        limits.check_expanded(sum(member.file_size for member in archive.infolist()))
    with path.open("rb") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        sheets = []
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # other programs state them wrongly
            lines = ["\t".join(map(_cell, row)) + "\t" for row in sheet.iter_rows(values_only=True)]
            width = max((line.count("\t") for line in lines), default=0)
            if blocks := blocks_of_lines([line + "\t" * (width - line.count("\t")) for line in lines]):
                sheets.append(recordings_of(blocks))
    if not sheets:
        raise InputError(
            "No sheet holds a table of numbers. If its cells are formulas, open it in Excel and save it once."
        )
    return [
        _on_sheet(recording, number) if len(sheets) > 1 else recording
        for number, recordings in enumerate(sheets, 1)
        for recording in recordings
    ]
