"""Workbooks (.xlsx, .xlsb, .xls, .ods), through calamine. Each sheet becomes the text of a table."""

import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.messages import Wording
from analysis.model import Array

PASSWORD = Wording("workbook-password", "It is protected by a password. Save it without one.")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return " ".join(str(value).replace('"', "'").split())


def read(path: Path) -> Iterator[tuple[str, Array]]:
    """Each worksheet's name, and the bytes of its text from A1 on, with a tab after each cell."""
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            limits.check_expanded(sum(member.file_size for member in archive.infolist()))
    try:
        with path.open("rb") as stream:  # by its content, as its name may be wrong
            book = CalamineWorkbook.from_filelike(stream)
    except PasswordError:
        raise InputError(PASSWORD()) from None
    for index, about in enumerate(book.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_index(index)
            limits.check_size(0, sheet.total_height * sheet.total_width)
            lines = ("\t".join(map(_cell, row)) + "\t" for row in sheet.to_python(skip_empty_area=False))
            yield about.name, np.frombuffer("\n".join(lines).encode(), np.uint8)
