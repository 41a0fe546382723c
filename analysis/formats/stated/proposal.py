"""A first layout for the user to correct, and which other files a layout suits."""

import re
from collections import Counter
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.formats.common.channel_kinds import infer_kinds
from analysis.formats.stated.layout import UNSURE_TIME, Layout
from analysis.formats.stated.reading import name_and_unit, numbers_of
from analysis.formats.stated.sources import (
    array_of,
    kind_of,
    likely_axes,
    likely_separator,
    long_arrays,
    number_in,
    rows_of,
    seconds_in,
)
from analysis.methods.anatomy import words
from analysis.model import Array, Channel

_LOOKED_AT = 1500
_TIME_UNITS = {
    "time-ms": r"ms|msec|milli\w*",
    "time-us": r"[uµμ]s|micros\w*",
    "time-s": r"s|secs?|seconds?",
    "time-min": r"min|minutes",
}
_UNIT = re.compile(r"[(\[]?([mµμu]?[vs]|sec|n|nm|kg|g|deg|°|%|counts|-)[)\]]?", re.IGNORECASE)


def first_rows(path: Path, layout: Layout, count: int) -> list[list[str]]:
    """The cells of a table's first lines, or an array's first samples."""
    if kind_of(path) == "arrays":
        return [[f"{float(value):.7g}" for value in row] for row in array_of(path, layout)[0, :count]]
    return list(islice(rows_of(path, layout), count))


def _role(values: Array, name: str, unit: str) -> str:
    if len(values := values[np.isfinite(values)]) < 3:
        return "skip"
    steps = np.diff(values)
    if np.mean(steps >= 0) > 0.98 and np.mean(steps > 0) > 0.05:
        said = [*words(unit), *words(name)]
        stated = (role for role, pattern in _TIME_UNITS.items() if any(re.fullmatch(pattern, word) for word in said))
        counts_rows = np.mean(steps == 1) > 0.98 and not re.search("time|zeit|temp", name.casefold())
        return next(stated, "skip" if counts_rows else "time-s" if steps.mean() < 0.05 else UNSURE_TIME)
    with np.errstate(all="ignore"):
        return infer_kinds((Channel(name, values, np.nan, unit),))[0].kind


def with_roles(path: Path, layout: Layout) -> Layout:
    """The layout, with a proposal for each column."""
    rows = first_rows(path, layout, layout.numbers + _LOOKED_AT)
    body = [row for row in rows[layout.numbers - 1 :] if any(row)]
    names, units = (
        dict(enumerate(rows[line - 1])) if 0 < line <= len(rows) else {} for line in (layout.names, layout.units)
    )
    roles: list[str] = []
    for at in range(min(int(np.median([len(row) for row in body] or [1])), 600)):
        column = [row[at] for row in body if at < len(row)]
        name, unit = name_and_unit(names.get(at, ""))
        if np.isfinite([seconds_in(cell) for cell in column[:20]]).sum() > len(column[:20]) / 2:
            role = "time-of-day"
        else:
            values = numbers_of(column, "", layout.decimal)
            role = (
                _role(values, name, units.get(at) or unit)
                if np.isfinite(values).sum() > sum(map(bool, column)) / 10
                else "skip"
            )
        follows_a_clock = role.startswith("time") and bool(roles) and roles[-1].startswith("time")
        roles.append("skip" if follows_a_clock else role)
    return replace(layout, columns=tuple(roles))


def _numbers(row: list[str], decimal: str) -> tuple[int, ...]:
    return tuple(
        at for at, cell in enumerate(row[:600]) if np.isfinite([number_in(cell, decimal), seconds_in(cell)]).any()
    )


def proposed_layout(path: Path, chosen: Layout | None = None) -> Layout:
    """Keeps the sheet, array, axes and separator that are `chosen` already."""
    chosen = chosen or Layout()
    if kind_of(path) == "arrays":
        arrays = long_arrays(path)
        name = chosen.array if chosen.array in arrays else next(iter(arrays), "")
        axes = chosen.axes or (likely_axes(arrays[name].shape) if name else ())
        return with_roles(path, Layout(array=name, axes=axes))
    layout = Layout(chosen.sheet, "", chosen.axes, chosen.separator or likely_separator(path, chosen.sheet))
    rows = first_rows(path, layout, 400)
    marks = Counter(
        match[1] for row in rows[-100:] for cell in row[:50] if (match := re.search(r"\d([.,])\d+\D*$", cell))
    )
    # In a workbook the real numbers have points, beside any that were pasted as text.
    decimal = "comma" if marks[","] > marks["."] * (kind_of(path) == "text") else "point"
    patterns = [_numbers(row, decimal) for row in rows]
    usual = Counter(filter(None, patterns)).most_common(1) or [((), 0)]
    # Some columns may end early. A line of rates such as “2000 Hz” is told from the samples by its letters.
    lettered = [sum(bool(re.search(r"\d ?[^\W\deE_]", cell)) for cell in row[:600]) for row in rows]
    fitting = [
        bool(pattern) and set(usual[0][0]) <= set(pattern) and count <= np.median(lettered)
        for pattern, count in zip(patterns, lettered, strict=True)
    ]
    first = next((at for at in range(len(rows)) if all(fitting[at : at + 2])), 0)
    width = max(usual[0][0], default=0) + 1
    above = [at for at in range(first) if len(rows[at]) >= width and sum(map(bool, rows[at])) > width / 2][::-1][:3]
    units = next((at for at in above if sum(bool(_UNIT.fullmatch(cell)) for cell in rows[at]) >= width / 2), -1)
    names = next((at for at in above if at != units and len(patterns[at]) < width / 2), -1)
    return with_roles(path, replace(layout, decimal=decimal, names=names + 1, units=units + 1, numbers=first + 1))


def layout_signature(path: Path, layout: Layout) -> object:
    """Equal for files that one layout suits; None where it cannot apply."""
    try:
        if not (kind := kind_of(path)) or (kind == "arrays") != bool(layout.array):
            return None
        if kind == "arrays":
            return array_of(path, layout).shape[2]
        rows = first_rows(path, layout, layout.numbers + 20)
    except (InputError, OSError):
        return None
    if not (body := rows[layout.numbers - 1 :]):
        return None
    width = int(np.median([len(row) for row in body]))
    usual = Counter(_numbers(row, layout.decimal) for row in body).most_common(1)[0][0]
    starts_here = [_numbers(row, layout.decimal) == usual for row in rows[max(layout.numbers - 2, 0) : layout.numbers]]
    headings = [rows[line - 1] for line in (layout.names, layout.units) if 0 < line < layout.numbers]
    return kind, width, usual, headings, starts_here if layout.numbers > 1 else None


def can_be_stated(path: Path) -> bool:
    """Whether a layout could make a recording of it."""
    try:
        if (kind := kind_of(path)) == "arrays":
            return bool(long_arrays(path))
        rows = first_rows(path, Layout(), 400) if kind == "text" else []
        return kind == "workbook" or sum(len(re.findall(r"\d+", " ".join(row[:50]))) for row in rows) >= 50
    except (InputError, OSError):
        return False
