"""Which files take a layout, and which files one layout suits. Tables and trees each have their own keys."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from analysis.errors import InputError
from analysis.formats import TABLES, TREES, reader_of
from analysis.formats.tables.layout import line_of, parse_layouts
from analysis.formats.trees import layout as tree_layout
from analysis.formats.trees import stated as trees

_LINE_KEY = re.compile(r"\b(sheet|separator|decimal|names|units|numbers|end)=")  # without an array, a table's


def kind_of(path: Path) -> str:
    """`text`, `excel` or `arrays`; empty for a format that states its own layout."""
    try:
        reader = reader_of(path)
    except (InputError, OSError):
        return ""
    if reader == "json" and "json" not in path.suffix.casefold():
        return "text"
    return reader if reader in TABLES else "arrays" if reader in TREES else ""


def checked_line(line: str) -> str:
    """Refuses a line that is the layout of neither a table nor a tree."""
    if "array=" in line:
        return trees.checked_line(line)
    try:
        return line_of(parse_layouts(line))
    except InputError as error:
        with suppress(InputError):
            if not _LINE_KEY.search(line):
                return trees.checked_line(line)
        raise error from None


def with_rate(line: str, rate_hz: float) -> str:
    """The layout, with this rate for all its blocks or arrays."""
    if "array=" in line:
        return tree_layout.line_of([replace(each, rate=f"{rate_hz:.10g}") for each in tree_layout.parse_line(line)])
    return line_of([each.saying(rate=rate_hz) for each in parse_layouts(line)])


def layout_signature(path: Path, line: str) -> object:
    """Equal for files that one layout suits; None where it cannot apply."""
    from analysis.formats.tables.stated import table_signature  # it loads pandas

    if (kind := kind_of(path)) == "arrays":
        return trees.tree_signature(path, line)
    try:
        return table_signature(path, line, kind) if kind else None
    except (InputError, OSError):
        return None


def can_be_stated(path: Path) -> bool:
    """Whether a layout could make a recording of it."""
    from analysis.formats.tables.stated import has_numbers

    if (kind := kind_of(path)) == "arrays":
        return trees.has_arrays(path)
    try:
        return kind == "excel" or (kind == "text" and has_numbers(path))
    except (InputError, OSError):
        return False
