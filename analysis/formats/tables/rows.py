"""Goes through a block line by line, to tell its rows from comments, garbled lines and the text that ends it."""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from analysis.errors import InputError
from analysis.formats.common.decoding import cells, header_key
from analysis.formats.common.events import MARKER_COLUMN
from analysis.formats.common.numbers import cell_type
from analysis.formats.tables import messages
from analysis.formats.tables.text import joined
from analysis.messages import Message
from analysis.progress import checkpoint

_LABCHART_COMMENT = re.compile(r"(?<=\d)\t#(\*|\d+) .*")


@dataclass(frozen=True)
class Shape:
    """What the first rows of a block look like."""

    delimiter: str
    decimal: str
    width: int
    text_columns: frozenset[int]  # dates, comments and the like
    empty_columns: frozenset[int]  # so far; a marker may come later

    def misfits(self, row: list[str]) -> list[str]:
        """Cells that hold text where the table has numbers."""
        return [
            cell
            for column, cell in enumerate(row[: self.width])
            if column not in self.text_columns and cell_type(cell, self.decimal) == "t"
        ]

    def has_strays(self, types: str) -> bool:
        return any(kind == "t" and at not in self.text_columns for at, kind in enumerate(types[: self.width]))

    def numbers_in(self, row: list[str]) -> int:
        return sum(cell_type(cell, self.decimal) == "n" for cell in row)

    def overflows(self, row: list[str]) -> bool:
        return bool(self.numbers_in(row[self.width : self.width + 1]))


def cell_types(line: str, delimiter: str, decimal: str) -> str:
    """A letter for each cell. A LabChart comment is no cell."""
    return "".join(cell_type(cell, decimal) for cell in cells(_LABCHART_COMMENT.sub("", line), delimiter))


def shape_of(rows: list[str], above: str, delimiter: str, decimal: str) -> Shape:
    """From the cell types of the block's first rows, and of the line above them."""
    body = [types for types in rows[:400] if "n" in types] or rows[:400] or ["e"]
    counts = Counter((column, kind) for types in body for column, kind in enumerate(types))
    usual = Counter(map(len, body)).most_common(1)[0][0]
    width = max([usual, *(len(types.rstrip("e")) for types in rows[:10] if "n" in types)])
    longer = sum(len(types.rstrip("e")) > usual for types in body)
    if longer <= min(2, len(body) / 25) and len(above) < width:
        width = usual  # two lines that ran together make no new columns
    text = frozenset(column for column in range(width) if counts[column, "t"] > counts[column, "n"])
    empty = frozenset(column for column in range(width) if not counts[column, "n"]) - text
    return Shape(delimiter, decimal, width, text, empty)


def is_garbled(cell: str) -> bool:
    """What a bad connection makes of a number, and nobody would write as a name or a comment."""
    if re.search(r"[^\W\d_]{3}", cell) and not re.search(r"[\x00-\x08\x0e-\x1f]|[ÿþ\ufffd⸮]{2}", cell):
        return False
    return bool(re.search(r"[\x00-\x08\x0e-\x1f⸮ÿþ]|\d\ufffd|\ufffd[\d\ufffd]|^[-\d.]*\d[^\d\s:/]{1,2}\d[\d.]*$", cell))


def most_garbled(rows: int) -> float:
    return max(3, rows / 20)


def _by_place(line: str, full: str, width: int) -> list[str]:
    """A short row of a table that is aligned with spaces: each number belongs to the column that it stands in."""
    row, ends = ["nan"] * width, np.array([match.end() for match in re.finditer(r"\S+", full)][:width])
    found = list(re.finditer(r"\S+", line))
    places = [int(np.abs(ends - match.end()).argmin()) for match in found]
    for at, match in zip(
        places if "  " in line.rstrip() and len(set(places)) == len(places) else range(width), found, strict=False
    ):
        row[at] = match[0]
    return row


def _is_message(line: str, shape: Shape) -> bool:
    """A comment, or what a program prints between its samples. It takes no sample's place."""
    if line.lstrip().startswith(("#", "%", "//")) and not re.match(r"\s*#[A-Z/]+[!?\d]", line):
        return True
    if shape.width == 1:
        return bool(re.search(r"[^\W\d]{6}|[^\W\d]{3} \w", line))
    row = cells(line, shape.delimiter)
    is_row = shape.numbers_in(row) and len(row) == shape.width
    return bool(re.search(r"[^\W\d]{3}", line)) and not is_garbled(line) and not is_row


@dataclass
class Body:
    """The rows of the block that starts at `lines[first]`, once `read` has been called."""

    lines: list[str]
    first: int
    shape: Shape
    rows: list[str] = field(default_factory=list)
    remarks: dict[int, dict[int, str]] = field(default_factory=dict)  # by column and row
    garbled: dict[int, Message] = field(default_factory=dict)  # what is wrong, by row
    short: dict[int, int] = field(default_factory=dict)  # the line of each row that lacks cells
    blanks: list[int] = field(default_factory=list)  # the row that follows each empty line
    comments: list[int] = field(default_factory=list)  # lines

    def __post_init__(self) -> None:
        shape = self.shape
        self.names = next((line for line in reversed(self.lines[: self.first]) if line.strip(" \t,;")), "")
        headings = enumerate(cells(self.names, shape.delimiter))
        named = {at for at, name in headings if MARKER_COLUMN.fullmatch(header_key(name))}
        self.markers = (shape.empty_columns | named) - shape.text_columns
        self.last_needed = max(set(range(shape.width)) - shape.text_columns - self.markers, default=0)
        self.gap = shape.delimiter.join(["nan"] * shape.width)
        self.garbled_until = self.first + 1  # the first line is said to be a row, whatever it holds

    def read(self) -> int:
        """Gives the index of the line after the block."""
        delimiter, lines, rows = self.shape.delimiter, self.lines, self.rows
        # Most lines hold nothing but numbers, and need no closer look.
        number = rf" *+(?:[-+]?\d++(?:[{self.shape.decimal}]\d*+)?(?:[eE][-+]?\d++)?)? *+"
        plain = re.compile(rf"(?=.*\d){number}(?:[{delimiter}]{number}){{0,{self.shape.width - 1}}}")
        for index in range(self.first, len(lines)):
            if not index % 50_000:
                checkpoint()
            if delimiter != " " and plain.fullmatch(line := lines[index]):
                if line.count(delimiter) < self.last_needed:
                    self.short[len(rows)] = index
                rows.append(line)
            elif not self._look_at(index):
                return index
        return len(lines)

    def _look_at(self, index: int) -> bool:
        """Whether the block goes on."""
        line, shape = self.lines[index], self.shape
        if not any(row := cells(line, shape.delimiter)):
            self.blanks.append(len(self.rows))
            return True
        for column, text in self._take_remarks(row).items():
            self.remarks.setdefault(column, {})[len(self.rows)] = text
        misfits = shape.misfits(row)
        if not misfits and any(cell_type(cell, shape.decimal) != "t" for cell in row):
            self._add(row, index)
            return True
        if index >= self.garbled_until and self._text_follows(index):
            if not (run := self._garbled_run(index)):
                return False
            self.garbled_until = index + run
        if index < self.garbled_until or (misfits and line != self.names and not _is_message(line, shape)):
            self._add_garbled(row, misfits, index)
        else:
            self.comments.append(index)
        return True

    def _add_garbled(self, row: list[str], misfits: list[str], index: int) -> None:
        text = "".join(filter(str.isprintable, (misfits or row)[0][:30]))
        self.garbled[len(self.rows)] = messages.HAS_TEXT(line=index + 1, text=text)
        whole = len(row) == self.shape.width and not any(map(is_garbled, misfits))
        kept = ["nan" if cell in misfits else cell for cell in row]
        self.rows.append(joined(kept, self.shape.delimiter) if whole else self.gap)

    def _add(self, row: list[str], index: int) -> None:
        line, shape = self.lines[index], self.shape
        if shape.overflows(row):
            self.garbled[len(self.rows)] = messages.HAS_MORE(line=index + 1)
            self.rows.append(self.gap)
            return
        if len(row) <= self.last_needed and not (shape.delimiter == " " and "  " in line.rstrip()):
            self.short[len(self.rows)] = index
        if shape.delimiter == " " and len(row) < shape.width and self.lines[self.first].strip():
            row = _by_place(line, self.lines[self.first], shape.width)
        self.rows.append(joined(row[: shape.width], shape.delimiter))

    def _take_remarks(self, row: list[str]) -> dict[int, str]:
        """Takes the text out of a row of numbers' marker columns, and from behind its last column."""
        shape = self.shape
        types = [cell_type(cell, shape.decimal) for cell in row[: shape.width]]
        found = {at: row[at] for at, kind in enumerate(types) if kind == "t" and at in self.markers}
        if "n" not in types or shape.overflows(row) or len(shape.misfits(row)) > len(found):
            return {}
        for at in found:
            row[at] = "nan"
        if behind := [cell for cell in row[shape.width :] if cell_type(cell, shape.decimal) != "e"]:
            found[shape.width] = (", " if shape.delimiter == "," else " ").join(behind)
        return found

    def _text_follows(self, index: int) -> bool:
        lines = [line for line in self.lines[index + 1 : index + 6] if line.strip(" \t,;")]
        following = [cells(line, self.shape.delimiter) for line in lines[:2]]
        for row in following:
            self._take_remarks(row)
        return not following or any(map(self.shape.misfits, following))

    def _garbled_run(self, index: int) -> int:
        """How many lines from this one on are garbled, if numbers follow them; a new table's header counts as none."""
        shape = self.shape
        for count, line in enumerate(self.lines[index : index + 20]):
            if not (misfits := shape.misfits(row := cells(line, shape.delimiter))):
                return count
            one_bad_cell = len(row) == shape.width > 2 and shape.numbers_in(row) == shape.width - 1
            if not (one_bad_cell or all(map(is_garbled, misfits))):
                break
        return 0

    def blank_short_rows(self) -> None:
        """The numbers of a line that lost its start stand in the wrong columns."""
        end = len(self.rows)
        while end - 1 in self.short:  # columns of different lengths
            end -= 1
        inner = [row for row in self.short if row < end]
        for row in inner if len(inner) <= most_garbled(len(self.rows)) else ():
            self.rows[row], self.garbled[row] = self.gap, messages.HAS_FEWER(line=self.short[row] + 1)

    def notes(self) -> list[str]:
        notes: list[str] = [messages.COMMENTS(line=line + 1) for line in self.comments[:1]]
        if self.garbled:
            first = self.garbled[min(self.garbled)]
            if len(self.garbled) > most_garbled(len(self.rows)):
                raise InputError(messages.TOO_GARBLED(first=first, more=len(self.garbled) - 1))
            notes.append(messages.GARBLED(count=len(self.garbled), first=first))
        if among := sum(0 < row < len(self.rows) for row in self.blanks):
            notes.append(messages.EMPTY_ROWS(count=among))
        return notes
