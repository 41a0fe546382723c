"""The File layout form of a MATLAB, HDF5, NumPy or JSON file. It shows one array of the layout at a time."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from dash import html

from analysis.errors import InputError
from analysis.formats.trees.layout import AUTO, AXES, NO_RATE, ArrayLayout, line_of, number_in, parse_line
from analysis.formats.trees.parser import likely_axes, shape_text, trials_in
from analysis.formats.trees.stated import outline, proposed_array
from analysis.model import Array
from analysis.study.contents import recordings_in
from analysis.study.storage.edits import parse_rate
from components.plots.theme import Theme
from pages.data import layout_parts as parts
from pages.data.layout_parts import MOST_COLUMNS, Updates, Values

_ROLES = {AUTO: "As found", **parts.ROLES, "copy": "A copy"}
_ROWS = 12
_MOST_ARRAYS = 500


def _place(layouts: list[ArrayLayout], array: str) -> int | None:
    return next((at for at, each in enumerate(layouts) if each.array == array), None)


def _layouts(values: Values) -> list[ArrayLayout]:
    """What the form does not show is kept. A typed rate holds for all the arrays that had the shown one's rate."""
    layouts = list(parse_line(values["base"]))
    at = _place(layouts, values["shown"]) or 0
    shown = layouts[at]
    layouts[at] = replace(shown, columns=parts.roles_in(values, shown.columns))
    if values.get("rate"):
        changes = {"rate": f"{parse_rate(values['rate']):.10g}", "period": "", "time": "", "ticks": ""}
    else:
        changes = {"rate": ""} if number_in(shown.rate) else {}
    source = (shown.rate, shown.period, shown.time)
    return [replace(each, **changes) if (each.rate, each.period, each.time) == source else each for each in layouts]  # type: ignore[arg-type]


def line_in(values: Values) -> str:
    return line_of(_layouts(values))


def _preview(path: Path, line: str, theme: Theme) -> list[Any]:
    return parts.preview(lambda: recordings_in(path, line), theme)


def _axes(layout: ArrayLayout, values: Array) -> tuple[str, ...]:
    return layout.axes if len(layout.axes) == values.ndim else likely_axes(values.shape)


def _controls(path: Path, layouts: list[ArrayLayout], shown: ArrayLayout) -> list[Any]:
    arrays, read = outline(path).arrays, {each.array for each in layouts}
    listed = sorted(list(arrays)[:_MOST_ARRAYS], key=lambda name: name not in read)
    unread = {name: "" if name in read else ", not read" for name in listed}
    shapes = {name: f"{name} ({shape_text(arrays[name].shape)}{unread[name]})" for name in listed}
    controls = [parts.select("array", "Array", {shown.array: shown.array} | shapes, shown.array)]
    if (values := arrays.get(shown.array)) is not None and values.ndim > 1:
        for at, (size, axis) in enumerate(zip(values.shape, _axes(shown, values), strict=True)):
            controls.append(parts.select(f"axis {at}", f"The {size} are", {each: each for each in AXES}, axis))
    stated = shown.time or shown.period or shown.rate not in ("", NO_RATE)
    return [
        *controls,
        parts.box("rate", "Samples per second", number_in(shown.rate) or 0, "as stated" if stated else ""),
    ]


def _form(path: Path, layouts: list[ArrayLayout], at: int, theme: Theme) -> list[Any]:
    shown, line = layouts[at], line_of(layouts)
    samples = np.empty((0, len(shown.columns)))
    with suppress(InputError, KeyError):  # the preview says why
        samples = trials_in(outline(path).arrays[shown.array], shown.axes)[0, :_ROWS]
    rows = [
        html.Tr([html.Th(number, scope="row"), *(html.Td(f"{float(value):.7g}") for value in row[:MOST_COLUMNS])])
        for number, row in enumerate(samples, 1)
    ]
    roles = [shown.role(column) for column in range(samples.shape[1])]
    return [
        parts.hidden("base", line),
        parts.hidden("shown", shown.array),
        html.Div(_controls(path, layouts, shown), className="sheet-bar"),
        *parts.panes(roles, _ROLES, rows, _preview(path, line, theme), line),
    ]


def form(path: Path, line: str, theme: Theme) -> list[Any]:
    """On the layout in force, at its largest array. A file that cannot be read starts from its own largest."""
    with suppress(InputError):
        line = recordings_in(path, line)[0].layout
    layouts = list(parse_line(line))
    if not layouts[0].array:
        layouts = [proposed_array(path, "", ())]
    places = (_place(layouts, name) for name in outline(path).arrays)
    return _form(path, layouts, next((at for at in places if at is not None), 0), theme)


def redrawn(path: Path, values: Values, theme: Theme) -> Updates:
    """To choose an array that is not read is to read it instead of the others."""
    layouts, array = _layouts(values), values["array"]
    if (at := _place(layouts, array)) is None:
        return {"layout-parts": _form(path, [proposed_array(path, array, ())], 0, theme)}
    if array != values["shown"]:
        return {"layout-parts": _form(path, layouts, at, theme)}
    old, axes = layouts[at], parts.numbered(values, "axis")
    if axes and axes != _axes(old, outline(path).arrays[array]):
        new = proposed_array(path, array, axes)
        new = replace(new, rate=old.rate, period="") if number_in(old.rate) else new
        layouts[at] = new if "recordings" in (*axes, *old.axes) else replace(new, part=old.part, events=old.events)
        return {"layout-parts": _form(path, layouts, at, theme)}
    line = line_of(layouts)
    return {"layout-text": parts.command_line(line), "layout-preview": _preview(path, line, theme)}
