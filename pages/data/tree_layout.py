"""The File layout form of a MATLAB, HDF5, NumPy or JSON file."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from dash import html

from analysis.errors import InputError
from analysis.formats.trees.layout import AUTO, AXES, ArrayLayout, line_of, number_in, parse_line
from analysis.formats.trees.parser import trials_in
from analysis.formats.trees.stated import outline
from analysis.study.contents import recordings_in
from analysis.study.storage.edits import parse_rate
from components.plots.theme import Theme
from pages.data import layout_parts as parts
from pages.data.layout_parts import MOST_COLUMNS, Updates, Values

_ROLES = {AUTO: "Any signal", **parts.ROLES, "copy": "A copy"}
_ROWS = 12


def _in_force(path: Path, line: str) -> list[ArrayLayout]:
    """For a file that cannot be read, its largest array with the samples along the longest side."""
    with suppress(InputError):
        line = recordings_in(path, line)[0].layout or line
    (first, *others), arrays = parse_line(line), outline(path).arrays
    name = first.array or next(iter(arrays), "")
    shape = arrays[name].shape if name in arrays else ()
    rest = iter(["channels", *["recordings"] * len(shape)])
    likely = tuple("samples" if at == np.argmax(shape) else next(rest) for at in range(len(shape)))
    return [replace(first, array=name, axes=first.axes or likely), *others]


def line_in(values: Values) -> str:
    """The form changes the first array. What it does not show is kept."""
    first, *others = parse_line(values["base"])
    rate = f"{parse_rate(values['rate']):.10g}" if values.get("rate") else "" if number_in(first.rate) else first.rate
    return line_of([replace(first, columns=parts.roles_in(values, first.columns), rate=rate), *others])


def _preview(path: Path, line: str, theme: Theme) -> list[Any]:
    return parts.preview(lambda: recordings_in(path, line), theme)


def form(path: Path, line: str, theme: Theme) -> list[Any]:
    first, *_ = layouts = _in_force(path, line)
    arrays, line = outline(path).arrays, line_of(layouts)
    shapes = {name: f"{name} ({' × '.join(map(str, each.shape))})" for name, each in list(arrays.items())[:500]}
    controls = [parts.select("array", "Array", {first.array: first.array} | shapes, first.array)]
    samples = np.empty((0, len(first.columns)))
    if first.array in arrays:
        for at, (size, axis) in enumerate(zip(arrays[first.array].shape, first.axes, strict=False)):
            controls.append(parts.select(f"axis {at}", f"The {size} are", {each: each for each in AXES}, axis))
        with suppress(InputError):  # the preview says why
            samples = trials_in(arrays[first.array], first.axes)[0, :_ROWS]
    controls.append(parts.box("rate", "Samples per second", number_in(first.rate) or 0, ""))
    rows = [
        html.Tr([html.Th(number, scope="row"), *(html.Td(f"{float(value):.7g}") for value in row[:MOST_COLUMNS])])
        for number, row in enumerate(samples, 1)
    ]
    roles = [first.role(at) for at in range(samples.shape[1])]
    return [
        parts.hidden("base", line),
        html.Div(controls, className="sheet-bar"),
        *parts.panes(roles, _ROLES, rows, _preview(path, line, theme), line),
    ]


def redrawn(path: Path, values: Values, theme: Theme) -> Updates:
    first, axes = parse_line(values["base"])[0], parts.numbered(values, "axis")
    if values["array"] != first.array:
        return {"layout-parts": form(path, str(ArrayLayout(values["array"], columns=(AUTO,))), theme)}
    if axes and axes != first.axes:
        return {"layout-parts": form(path, str(ArrayLayout(first.array, axes, columns=(AUTO,))), theme)}
    line = line_in(values)
    return {"layout-text": parts.command_line(line), "layout-preview": _preview(path, line, theme)}
