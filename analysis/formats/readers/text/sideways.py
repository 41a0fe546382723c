"""Tables with a row for each channel, as a saved row vector gives, or a logger that never ends its line."""

import re
from itertools import zip_longest

from analysis.formats.common import limits
from analysis.formats.common.decoding import cells

_MOST_ROWS = 64


def _delimiter(line: str) -> str:
    marks = "\t;" if re.search(r"\d +-?\d", line[:200]) else "\t;,"  # commas between spaced numbers are decimal
    return next((mark for mark in marks if line.count(mark) >= 99), " ")


def is_on_its_side(head: list[str]) -> bool:
    """Whether it is one long line, or has more columns than an upright table may."""
    if not 0 < len(lines := [line for line in head if line.strip()]) <= _MOST_ROWS:
        return False
    longest = max(lines, key=len)
    return len(re.findall(rf"\d *{_delimiter(longest)}", longest)) > (99 if len(lines) == 1 else 3 * limits.CHANNELS)


def upright(text: str) -> list[str]:
    """Its columns as lines. A title, which is far shorter than the rows, stays on top."""
    lines = [line for line in text.split("\n") if line.strip()]
    delimiter = _delimiter(max(lines, key=len))
    rows = [cells(line, delimiter) for line in lines]
    titles = [line for line, row in zip(lines, rows, strict=True) if len(row) < 16]
    columns = zip_longest(*(row for row in rows if len(row) >= 16), fillvalue="")
    above = ["value"] * (len(lines) == 1 and rows[0][0][-1:].isdigit())  # one name shows that a comma is decimal
    return [*titles, *above, *map("\t".join, columns)]
