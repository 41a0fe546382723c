"""Tables of events and of segments. Their cells and units are read as those of a table of samples are."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.formats.common.clocks import stated_unit
from analysis.formats.common.decoding import header_key, read_records
from analysis.formats.common.numbers import MISSING, to_number
from analysis.messages import Wording
from analysis.methods.anatomy import words

UNIT_WORD = r"(s|secs?|seconds|ms|msec|milliseconds|min|minutes|frames?|samples?)"  # as it may end a heading
_TIME = re.compile(r"(?:(?:(\d+):)?(\d+):)?(.*?\d)[.,]?\s*([^\W\d]*)\.?")  # hours, minutes, a number and its unit

NO_TIME = Wording("list-no-time", "Line {line} of {file} has “{cell}” where a time belongs. Give it in seconds.")
IN_FRAMES = Wording("list-in-frames", "{file} counts in frames or samples. Give the times in seconds.")


def _counts_frames(text: str) -> bool:
    return bool({"frame", "frames", "sample", "samples"} & set(words(text)))


def seconds_in(cell: str, unit: str, line: int, path: Path) -> float:
    """From `0.512`, `0,512 s`, `512 ms` or `1:02.5`. `unit` is the text that holds for a bare number."""
    match = _TIME.fullmatch(cell.strip())
    hours, minutes, number, own = match.groups("") if match else ("", "", "", "")
    if _counts_frames(own or unit):
        raise InputError(IN_FRAMES(file=path.name))
    value = to_number(number, "," if number.rfind(",") > number.rfind(".") else ".")
    if not np.isfinite(value) or (own and not stated_unit(own)):
        raise InputError(NO_TIME(line=line, file=path.name, cell=cell[:30]))
    if minutes:
        return 3600 * float(hours or 0) + 60 * float(minutes) + value
    return round(value * (stated_unit(own, unit) or 1.0), 9)


def is_empty(cell: str) -> bool:
    return cell.casefold() in MISSING


@dataclass
class TimedList:
    path: Path
    header: list[str]
    units: list[str]
    rows: list[tuple[int, list[str]]]  # each with the number of its line

    def column(self, *patterns: str) -> int | None:
        """By the first of the patterns that a heading matches."""
        keys = list(map(header_key, self.header))
        return next((at for each in patterns for at, key in enumerate(keys) if re.fullmatch(each, key)), None)

    def seconds(self, line: int, row: list[str], column: int) -> float:
        unit = self.units[column] if _is_a_unit(self.units[column]) else self.header[column]
        return seconds_in(row[column], unit, line, self.path)


def _is_a_unit(cell: str) -> bool:
    return len(words(cell)) <= 2 and not re.search(r"\d", cell) and bool(stated_unit(cell) or _counts_frames(cell))


def read_timed_list(path: Path, time: str) -> TimedList | None:
    """None unless some heading matches `time`. A row of units may stand under the headings."""
    if not (table := read_records(path, time)):
        return None
    header, rows = table
    timed = [at for at, cell in enumerate(header) if re.fullmatch(time, header_key(cell))]
    first = [row[at] for _, row in rows[:1] for at in timed]
    if any(map(_is_a_unit, first)) and not re.search(r"\d", "".join(first)):
        return TimedList(path, header, rows[0][1], rows[1:])
    return TimedList(path, header, [""] * len(header), rows)
