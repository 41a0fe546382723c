"""The tab that shows a file's first lines, and lets the user say how they are to be read."""

from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

import dash_bootstrap_components as dbc
from dash import html

from analysis.errors import InputError
from analysis.formats.layouts import kind_of
from analysis.messages import IN_FILE
from analysis.study.entries import Entry
from components.plots.theme import Theme
from pages.data.layout_parts import hidden, select
from pages.data.tabs import note_box


def form_of(path: Path) -> ModuleType:
    """Either has `form`, `line_in` and `redrawn`."""
    from pages.data import table_layout, tree_layout  # they load pandas

    return tree_layout if kind_of(path) == "arrays" else table_layout


def form_for(folder: Path, file: str, entries: Sequence[Entry], theme: Theme) -> list[Any]:
    """It opens on the layout in force."""
    stored = next((entry.layout for entry in entries if entry.file == file), "")
    try:
        shown = form_of(folder / file).form(folder / file, stored, theme)
    except InputError as error:
        return [note_box(IN_FILE(file=file, cause=error))]
    return [hidden("drawn", file), html.Div(shown, id="layout-parts")]


def layout_tab(folder: Path, entries: Sequence[Entry], refused: Sequence[str], theme: Theme) -> html.Div:
    read = [file for file in dict.fromkeys(entry.file for entry in entries) if kind_of(folder / file)]
    if not (files := {**{file: f"{file} (left out)" for file in refused}, **{file: file for file in read}}):
        words = "These files state their own layout. This tab is for tables, and for MATLAB, HDF5 and JSON files."
        return html.Div(html.Span(words, className="quiet"), className="sheet")
    file = next(iter(files))
    forget = html.Button("Forget my layout", id={"keep": "none"}, className="btn btn-sm btn-plain")
    bar = [
        select("file", "File", files, file),
        dbc.Switch(id={"layout": "alike"}, label="Also for files that look the same", value=True),
        html.Span(className="quiet"),
        *([forget] if any(entry.layout for entry in entries) else []),
        html.Button("Read it this way", id={"keep": "layout"}, className="btn btn-sm btn-accent"),
    ]
    return html.Div(
        [html.Div(bar, className="sheet-bar"), html.Div(form_for(folder, file, entries, theme), id="layout-form")],
        className="sheet settle",
    )
