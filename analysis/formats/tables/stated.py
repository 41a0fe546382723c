"""What the user needs to state a table's layout: one to start from, its first lines, and which files it suits."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.formats.common.decoding import cells
from analysis.formats.common.numbers import number_in
from analysis.formats.common.rates import stated_rate
from analysis.formats.tables.layout import COMPLETE, Layout, shortened
from analysis.formats.tables.reading import as_said, attempts, opened
from analysis.formats.tables.text import Text

_LOOKED_AT = 400
_TIME_OF_DAY = re.compile(r"\d:\d\d")


def _source(sources: list[Text], layout: Layout) -> Text:
    if layout.sheet:
        return sources[layout.sheet - 1]
    return next((each for each in sources if any(map(str.strip, each.head))), sources[0])


def _rows(sources: list[Text], layout: Layout, count: int) -> list[list[str]]:
    lines = _source(sources, layout).plain(layout).first(count)
    return [cells(line.removesuffix("\t"), layout.delimiter) for line in lines]


def _pattern(row: list[str], layout: Layout) -> tuple[str, ...]:
    """A role for each cell, by what it holds."""
    return tuple(
        "time-of-day"
        if _TIME_OF_DAY.search(cell)
        else "signal"
        if np.isfinite(number_in(cell, layout.mark))
        else "skip"
        for cell in row[:600]
    )


def _by_usual_row(sources: list[Text], layout: Layout) -> Layout:
    """For a table that the guesser cannot make out: its numbers start at the first row that is like most."""
    rows = _rows(sources, layout, layout.numbers + _LOOKED_AT)
    patterns = [_pattern(row, layout) for row in rows[layout.numbers - 1 :]]
    for usual, _ in Counter(each for each in patterns if "signal" in each).most_common(1):
        return layout.guessing(numbers=layout.numbers + patterns.index(usual), columns=shortened(list(usual)))
    return layout


def proposed(path: Path, line: str, reader: str) -> list[Layout]:
    """Complete layouts that keep what the line says, even for a file that cannot be read by them."""
    sources, said = opened(path, line, reader)
    layouts = said
    if not all(each.is_complete for each in said):
        layouts = [_by_usual_row(sources, each) for each in as_said(sources, said)[0]]
        for attempt in attempts(sources, said)[:1]:
            with suppress(InputError):
                layouts = attempt()[0]
    return [replace(each, said=COMPLETE) for each in layouts]


def first_rows(path: Path, layout: Layout, reader: str, count: int) -> list[list[str]]:
    """The cells of the lines that the layout counts."""
    return _rows(
        opened(path, str(layout), reader)[0], replace(layout, sheet=layout.sheet if reader == "excel" else 0), count
    )


def header_rate(path: Path, layout: Layout, reader: str) -> float:
    """What the lines above the numbers say; NaN if nothing."""
    return stated_rate(["\t".join(row)[:500] for row in first_rows(path, layout, reader, layout.numbers - 1)])


def sheet_names(path: Path) -> list[str]:
    return [source.name for source in opened(path, "", "excel")[0]]


def table_signature(path: Path, line: str, reader: str) -> object:
    """Equal for files that have the same headings and columns under the layout. None where it cannot apply."""
    sources, said = opened(path, line, reader)
    layout = as_said(sources, said)[0][0]
    rows = _rows(sources, layout, layout.numbers + 20)
    if not (body := [_pattern(row, layout) for row in rows[layout.numbers - 1 :]]):
        return None
    usual = Counter(body).most_common(1)[0][0]
    starts_here = [_pattern(row, layout) == usual for row in rows[max(layout.numbers - 2, 0) : layout.numbers]]
    headings = [rows[line - 1] for line in (layout.names, layout.units) if 0 < line < layout.numbers]
    return reader, usual, headings, starts_here if layout.numbers > 1 else None


def has_numbers(path: Path) -> bool:
    return sum(len(re.findall(r"\d+", line[:2000])) for line in Text(path).first(_LOOKED_AT)) >= 50
