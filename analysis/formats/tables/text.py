"""The lines of a text file or of a sheet, and the plain upright table that a layout makes of them."""

import re
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any, TypeVar

from analysis import cache
from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.decoding import cells, code_page_note, open_text
from analysis.formats.common.isolation import read_apart
from analysis.formats.tables import messages
from analysis.formats.tables.layout import Layout
from analysis.formats.tables.wrappers import HEAD_LINES, UNWRAP

_Value = TypeVar("_Value")
_LONGEST_HEAD = 20_000
_COMMENT = re.compile(r"(#|%|//)\D*")
_REAL_NUMBER = re.compile(r"(?<![^\t])(-?\d+)\.(?=[\de+-]+(?:\t|$))")


@dataclass
class Text:
    """Either a file, which is read only as far as needed, or lines that are `given`."""

    path: Path | None = None
    given: list[str] = field(default_factory=list)
    sheet: int = 0
    name: str = ""  # of the sheet
    notes: list[str] = field(default_factory=list)
    _known: dict[Hashable, Any] = field(default_factory=dict)

    @cached_property
    def lines(self) -> list[str]:
        if not self.path:
            return self.given
        with open_text(self.path) as stream:
            return stream.read().rstrip("\x00\x1a\n").split("\n")

    def first(self, count: int) -> list[str]:
        if not self.path or count <= len(self.given):
            return self.given[:count]
        with open_text(self.path) as stream:
            self.given = [line.rstrip("\n") for line in islice(stream, count)]
        return self.given

    @cached_property
    def head(self) -> list[str]:
        """Enough lines to reach past any prose above the numbers."""
        count = HEAD_LINES
        while len(head := self.first(count)) == count < _LONGEST_HEAD:
            if len(re.findall(r"[^\W\d]{3}", "".join(head[-60:]))) <= 400:
                break
            count += HEAD_LINES
        return head

    def once(self, key: Hashable, make: Callable[[], _Value]) -> _Value:
        """What the guesser had to look at is not worked out again for the parser."""
        if key not in self._known:
            self._known[key] = make()
        found: _Value = self._known[key]
        return found

    def plain(self, layout: Layout) -> "Text":
        """Unwrapped and upright. The lines of a layout are counted in this."""
        text = self
        if layout.wrapper != "none":
            text = text._changed(layout.wrapper, UNWRAP[layout.wrapper])
        if layout.turned:
            text = text._changed((layout.separator, layout.titles), lambda lines, _: _upright(lines, layout))
        if self.sheet and layout.decimal == "comma":  # real numbers have points, beside those that were pasted as text
            text = text._changed("points", lambda lines, _: [_REAL_NUMBER.sub(r"\1,", line) for line in lines])
        return text

    def _changed(self, key: Hashable, change: Callable[[list[str], list[str]], list[str]]) -> "Text":
        notes = list(self.notes)
        return self.once(("plain", key), lambda: Text(None, change(self.lines, notes), self.sheet, self.name, notes))


def joined(row: Iterable[str], delimiter: str) -> str:
    """The reverse of `cells`."""
    empty = "nan" if delimiter == " " else ""
    return delimiter.join(f'"{cell}"' if delimiter in cell else cell or empty for cell in row)


def _upright(lines: list[str], layout: Layout) -> list[str]:
    rows = (cells(line, layout.delimiter) for line in lines[layout.titles :] if not _COMMENT.fullmatch(line))
    if len(filled := list(islice(filter(any, rows), limits.FILES + 1))) > limits.FILES:
        raise InputError(messages.TOO_MANY_ROWS(limit=limits.FILES))
    return [*lines[: layout.titles], *(joined(row, layout.delimiter) for row in zip_longest(*filled, fillvalue=""))]


def texts_of(path: Path, *, workbook: bool) -> list[Text]:
    """One for a text file, or one for each sheet."""
    if not workbook:
        with open_text(path) as stream:
            return [Text(path, notes=[*code_page_note(stream.encoding)])]
    sheets: list[Any] = cache.recordings.remember(("sheets", cache.file_hash(path)), lambda: read_apart("excel", path))
    if not sheets:
        raise InputError(messages.NO_SHEET_TABLE())
    return [
        Text(None, content.tobytes().decode().split("\n"), number, name)
        for number, (name, content) in enumerate(sheets, 1)
    ]
