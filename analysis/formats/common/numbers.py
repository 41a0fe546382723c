"""The number in a cell of text, under a given decimal mark."""

import re

import numpy as np

MISSING = (
    *("", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", ".", "?", "inf", "-inf"),
    *("#num!", "#value!", "#div/0!", "#ref!", "#name?", "#nv"),
)
_NUMBER = {
    ".": re.compile(r"[+\-−]?(\d+\.?\d*|\.\d+|[1-9]\d{0,2}([,' \xa0\u202f]\d{3})+(\.\d*)?)([eE][+\-−]?\d+)?"),
    ",": re.compile(r"[+\-−]?(\d+,?\d*|,\d+|[1-9]\d{0,2}([.' \xa0\u202f]\d{3})+(,\d*)?)([eE][+\-−]?\d+)?"),
}
_AMONG_TEXT = re.compile(r"(?:\D[^:=]*[:=]\s*|[\[(<{$#\s]*)([-+−]?[\d.,]*\d(?:[eE][-+]?\d+)?)[^\d:=]*")


def cell_type(cell: str, decimal: str) -> str:
    """n for a number, e for empty, t for text."""
    if _NUMBER[decimal].fullmatch(cell):
        return "n"
    return "e" if cell.casefold() in MISSING else "t"


def to_number(cell: str, decimal: str) -> float:
    """NaN unless the cell holds nothing else."""
    if not _NUMBER[decimal].fullmatch(cell):
        return np.nan
    return float(re.sub(rf"[^\deE+\-{decimal}]", "", cell.replace("−", "-")).replace(",", "."))


def number_in(cell: str, decimal: str) -> float:
    """Also from `A0: 512` and `1.5 mV`."""
    match = _AMONG_TEXT.fullmatch(cell)
    return to_number(match[1] if match else cell, decimal)
