"""The tab that shows a file's first lines, and lets the user say how they are to be read."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import dash_bootstrap_components as dbc
import numpy as np
from dash import html

from analysis.errors import InputError
from analysis.formats.stated.layout import UNSURE_TIME, Layout, parse_layout
from analysis.formats.stated.proposal import first_rows, proposed_layout
from analysis.formats.stated.reading import header_rate, read_stated
from analysis.formats.stated.sources import contents, kind_of, long_arrays
from analysis.model import DOUBT
from analysis.study.entries import Entry
from analysis.study.storage.edits import parse_rate
from components.plots.formatting import counted, rounded
from components.plots.theme import Theme
from pages.data.tabs import note_box, signal_preview

MOST_COLUMNS = 48
_PREVIEWED_ROWS = 30_000
_PREVIEWED_CHANNELS = 3
_ROLES = {
    "emg": "EMG",
    "force": "Force",
    "footswitch": "Foot switch",
    "eeg": "EEG",
    "other": "Other signal",
    "events": "Event labels",
    "skip": "Leave out",
    "time-s": "Time in s",
    "time-ms": "Time in ms",
    "time-us": "Time in µs",
    "time-min": "Time in min",
    "time-of-day": "Time of day",
}
_SEPARATORS = {"comma": "commas", "semicolon": "semicolons", "tab": "tabs", "spaces": "spaces", "bar": "bars"}
_TURNS = {"samples": "columns", "channels": "rows"}
_LINES = {"names": "Names are on line", "units": "Units on line", "numbers": "Numbers from line", "end": "to line"}


def _select(name: str, label: str, options: Mapping[str, str], value: object) -> html.Label:
    listed = [{"value": key, "label": text} for key, text in options.items()]
    return html.Label([html.Span(label), dbc.Select(id={"layout": name}, options=listed, value=str(value), size="sm")])


def _box(name: str, label: str, value: float, blank: str) -> html.Label:
    text = f"{value:.10g}" if value else ""
    box = dbc.Input(
        id={"layout": name}, type="text", value=text, size="sm", debounce=400, placeholder=blank, autocomplete="off"
    )
    return html.Label([label, box], className=f"box-{name}")


def _numbered(values: Mapping[str, Any], name: str) -> tuple[str, ...]:
    return tuple(str(value) for key, value in values.items() if key.startswith(f"{name} "))


def source_in(values: Mapping[str, Any]) -> Layout:
    """The part of the form that decides which cells there are."""
    axes = _numbered(values, "axis") or (("channels", "samples") if values.get("turned") == "channels" else ())
    bare = Layout(int(values.get("sheet", 0)), values.get("array", ""), axes, values.get("separator", ""))
    return parse_layout(str(bare))


def layout_in(values: Mapping[str, Any]) -> Layout:
    """All that the form says, checked as if it had been typed on the command line."""
    lines = {key: text for key in _LINES if (text := str(values.get(key) or "").strip())}
    if wrong := [text for text in lines.values() if not text.isdecimal()]:
        raise InputError(f"“{wrong[0][:20]}” is not the number of a line. Type one of those at the left of the grid.")
    roles = _numbered(values, "column") or ("emg",)
    timed = any(role.startswith("time") for role in roles)
    layout = replace(
        source_in(values),
        decimal=values.get("decimal", "point"),
        columns=roles,
        rate=parse_rate(values["rate"]) if values.get("rate") and not timed else 0.0,
    )
    return parse_layout(f"{layout} {' '.join(f'{key}={text}' for key, text in lines.items())}")


def structure(file: str, layout: Layout) -> str:
    return f"{layout.array}|{Layout(layout.sheet, '', layout.axes, layout.separator)}|{file}"


def _sources(path: Path, layout: Layout) -> list[Any]:
    if (kind := kind_of(path)) == "arrays":
        arrays = long_arrays(path)
        shapes = {name: f"{name} ({' × '.join(map(str, each.shape))})" for name, each in list(arrays.items())[:500]}
        meanings = {axis: axis for axis in ("samples", "channels", "recordings")}
        sizes = zip(arrays[layout.array].shape, layout.axes, strict=False) if layout.array in arrays else ()
        axes = [_select(f"axis {at}", f"The {size} are", meanings, axis) for at, (size, axis) in enumerate(sizes)]
        return [_select("array", "Array", shapes, layout.array), *axes]
    if kind == "workbook":
        sheets = {"0": "all", **{name: f"only {name}" for name in contents(path)}}
        first = _select("sheet", "Sheet", sheets, layout.sheet)
    else:
        first = _select("separator", "Cells are separated by", _SEPARATORS, layout.separator)
    return [
        first,
        _select("decimal", "Decimals look like", {"point": "1.5", "comma": "1,5"}, layout.decimal),
        _select("turned", "Channels are in", _TURNS, "channels" if layout.turned else "samples"),
    ]


def grid_rows(path: Path, layout: Layout) -> list[html.Tr]:
    """The first lines, and those around the start of the numbers."""
    start = min(layout.numbers, 5000)
    rows, width = first_rows(path, layout, max(start + 5, 12)), min(len(layout.columns), MOST_COLUMNS)
    marks = {layout.names: "names", layout.units: "units", layout.numbers: "numbers"} if not layout.array else {}
    shown: list[html.Tr] = []
    for line, row in enumerate(rows, 1):
        if 4 < line < start - 4 and line not in marks and start > 11:
            if shown[-1].className != "gap":  # type: ignore[attr-defined]
                shown.append(html.Tr([html.Th("⋮"), html.Td(colSpan=width)], className="gap"))
            continue
        read = layout.numbers <= line <= (layout.end or line)
        cells = [
            html.Td(cell[:40], className="passed" if layout.role(at) == "skip" else "")
            for at, cell in enumerate([*row, *[""] * width][:width])
        ]
        if not read and line not in marks:
            cells = [html.Td("  ".join(row[:30])[:120], colSpan=width)]
        number = html.Th([html.Span(marks.get(line, ""), className="line-mark"), line], scope="row")
        shown.append(html.Tr([number, *cells], className="" if read else "heading" if line in marks else "passed"))
    return shown


def preview(path: Path, layout: Layout, theme: Theme) -> list[Any]:
    try:
        recordings = read_stated(path, layout, most=_PREVIEWED_ROWS)
    except InputError as error:
        return [note_box(str(error))]
    channels = sorted(recordings[0].channels, key=lambda channel: channel.kind != "emg")
    first, words = channels[0], counted(len(channels), "channel")
    words = f"{len(recordings)} recordings of {words}" if len(recordings) > 1 else words
    notes = [note_box(note) for note in recordings[0].notes if note.startswith(DOUBT)]
    if np.isnan(first.rate_hz):
        notes.append(note_box("Mark a column as time, or type the samples per second."))
    elif len(first.samples) >= _PREVIEWED_ROWS:
        words += f" at {first.rate_hz:.6g} Hz. The first {rounded(first.duration_s)} s are shown"
    else:
        words += f" at {first.rate_hz:.6g} Hz, {rounded(first.duration_s)} s long"
    if first.kind != "emg":
        notes.append(note_box("No column is marked as EMG."))
    plot = signal_preview(channels[:_PREVIEWED_CHANNELS], theme, across=1, width=420)
    return [html.P(f"{words}.", className="settle-result", role="status"), *notes, plot]


def command_line(layout: Layout) -> str:
    return f'--layout "{layout}"'


def form(folder: Path, file: str, layout: Layout, theme: Theme) -> list[Any]:
    path = folder / file
    if kind_of(path) == "text" and not layout.separator:
        layout = replace(layout, separator=proposed_layout(path, layout).separator)
    if kind_of(path) == "workbook":
        layout = replace(layout, separator="")
    blanks = {"names": "none", "units": "none", "numbers": "", "end": "last"}
    boxes = [] if layout.array else [_box(key, text, getattr(layout, key), blanks[key]) for key, text in _LINES.items()]
    stated = header_rate(path, layout)
    boxes.append(_box("rate", "Samples per second", layout.rate, f"{stated:g}" if stated > 0 else ""))
    choices = [
        html.Th(
            _select(
                f"column {at}",
                f"Column {at + 1}",
                {**({role: "Time in …?"} if role == UNSURE_TIME else {}), **_ROLES},
                role,
            )
        )
        for at, role in enumerate(layout.columns[:MOST_COLUMNS])
    ]
    try:
        rows = grid_rows(path, layout)
    except InputError:
        rows = []  # the preview says why
    table = html.Table(
        [html.Thead(html.Tr([html.Td(), *choices])), html.Tbody(rows, id="layout-rows")], className="cells"
    )
    more = f"Columns after the first {MOST_COLUMNS} are read like that one." * (len(layout.columns) > MOST_COLUMNS)
    return [
        dbc.Input(id={"layout": "drawn"}, type="hidden", value=structure(file, layout)),
        html.Div(_sources(path, layout), className="sheet-bar"),
        html.Div(boxes, className="sheet-bar"),
        html.Div(
            [
                html.Div([html.Div(table, className="cells-frame"), html.Small(more, className="quiet")]),
                html.Div(preview(path, layout, theme), id="layout-preview"),
            ],
            className="layout-panes",
        ),
        html.Details(
            [html.Summary("For the command line"), html.Code(command_line(layout), id="layout-text")], className="quiet"
        ),
    ]


def form_for(folder: Path, file: str, entries: Sequence[Entry], theme: Theme) -> list[Any]:
    """As it was stored, or else as proposed."""
    stored = next((entry.layout for entry in entries if entry.file == file), "")
    try:
        proposed = proposed_layout(folder / file, layout := parse_layout(stored))
        if stored:  # one that came from the command line may leave some things unsaid
            roles = tuple(map(layout.role, range(max(len(layout.columns), len(proposed.columns)))))
            proposed = replace(layout, array=proposed.array, axes=proposed.axes, columns=roles)
        return form(folder, file, proposed, theme)
    except InputError as error:
        return [note_box(f"{file}: {error}")]


def layout_tab(folder: Path, entries: Sequence[Entry], refused: Sequence[str], theme: Theme) -> html.Div:
    read = [file for file in dict.fromkeys(entry.file for entry in entries) if kind_of(folder / file)]
    if not (files := {**{file: f"{file} (left out)" for file in refused}, **{file: file for file in read}}):
        words = "These files state their own layout. This tab is for tables, and for MATLAB, HDF5 and JSON files."
        return html.Div(html.Span(words, className="quiet"), className="sheet")
    file = next(iter(files))
    forget = html.Button("Forget my layout", id={"keep": "none"}, className="btn btn-sm btn-plain")
    bar = [
        _select("file", "File", files, file),
        dbc.Switch(id={"layout": "alike"}, label="Also for files that look the same", value=True),
        html.Span(className="quiet"),
        *([forget] if any(entry.layout for entry in entries) else []),
        html.Button("Read it this way", id={"keep": "layout"}, className="btn btn-sm btn-accent"),
    ]
    return html.Div(
        [html.Div(bar, className="sheet-bar"), html.Div(form_for(folder, file, entries, theme), id="layout-form")],
        className="sheet settle",
    )
