"""The File layout form of a text table or a workbook."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from dash import html

from analysis.errors import InputError
from analysis.formats import finished
from analysis.formats.layouts import kind_of
from analysis.formats.tables.layout import AT_TEXT, UNSAID, Layout, line_of, parse_layouts
from analysis.formats.tables.messages import NO_LINE_NUMBER
from analysis.formats.tables.reading import read
from analysis.formats.tables.stated import first_rows, header_rate, proposed, sheet_names
from analysis.study.storage.edits import parse_rate
from components.plots.theme import Theme
from pages.data import layout_parts as parts
from pages.data.layout_parts import MOST_COLUMNS, Updates, Values

_ROLES = {
    "signal": "As found",
    **parts.ROLES,
    "time-ns": "Time in ns",
    "time-days": "Time in days",
    "ticks": "Time, no unit",
    "channel": "Names the channel",
    "part": "Names the recording",
}
_WRAPPERS = {
    "none": "plain rows",
    "labels": "like EMG: 512",
    "brackets": "like [512, 3]",
    "lists": "with a list in a cell",
    "colons": "like 12:512",
    "esp32": "an ESP32's log",
    "commas": "like 0,5, 1,5",
    "units": "like 1.5 mV",
    "quotes": "in quotes",
    "messages": "mixed with messages",
}
_SEPARATORS = {"comma": "commas", "semicolon": "semicolons", "tab": "tabs", "spaces": "spaces", "bar": "bars"}
_TURNS = {"samples": "a moment", "channels": "a channel", "recordings": "a sweep"}
_SPLITS = {"none": "one", "runs": "side by side", "restarts": "one for each new start", "columns": "one in each column"}
_CLOCKS = {"rises": "rises", "falls": "falls", "buffers": "restarts with each buffer"}
_LINES = {"names": "Names are on line", "units": "Units on line", "numbers": "Numbers from line", "end": "to line"}
_BLANKS = {"names": "none", "units": "none", "numbers": "", "end": "last"}


def _source_in(values: Values) -> str:
    """The part of the form that decides which cells there are."""
    axes = "samples" if values["turned"] == "samples" else f"{values['turned']},samples"
    keys = " ".join(f"{key}={values[key]}" for key in ("sheet", "wrapper", "separator") if key in values)
    return f"{keys} axes={axes}"


def _shown(layouts: Sequence[Layout]) -> Layout:
    """The first that gives recordings."""
    return min(layouts, key=lambda layout: layout.gives == "channels")


def _shown_sheet(layouts: list[Layout]) -> int:
    return layouts[0].sheet if len({layout.sheet for layout in layouts}) == 1 else 0


def _line_numbers(values: Values, before: Layout) -> str:
    texts = {key: str(values.get(key) or "").strip() for key in _LINES}
    if wrong := [text for text in texts.values() if text and not text.isdecimal()]:
        raise InputError(NO_LINE_NUMBER(word=wrong[0][:20]))
    blanks = {"names": "0", "units": "0", "numbers": "0", "end": "text" if before.end else "0"}
    return " ".join(f"{key}={text or blanks[key]}" for key, text in texts.items())


def line_in(values: Values) -> str:
    """The form changes the block that it shows, and all that are laid out like it. The rate holds for all."""
    first = _shown(layouts := parse_layouts(values["base"]))
    choices = " ".join(f"{key}={values[key]}" for key in ("decimal", "split", "clock"))
    roles = parts.roles_in(values, first.columns)
    (typed,) = parse_layouts(f"{choices} {_line_numbers(values, first)} columns={','.join(roles)}")
    timed = any(role.startswith("time") for role in roles)
    changes = {key: getattr(typed, key) for key in (*typed.said, "numbers")}
    rate = parse_rate(values["rate"]) if values.get("rate") and not timed else 0.0
    changes |= {key: 0 for key in ("devices", "rates") if getattr(first, key) >= typed.numbers}
    changed = [replace(each, **changes) if replace(each, sheet=first.sheet) == first else each for each in layouts]
    return line_of([replace(each, rate=rate) if each.rate == first.rate else each for each in changed])


def _sources(path: Path, layouts: list[Layout]) -> list[Any]:
    layout = _shown(layouts)
    if kind_of(path) == "excel":
        sheets = {"0": "all", **{str(at): f"only {name[:30]}" for at, name in enumerate(sheet_names(path), 1)}}
        first = parts.select("sheet", "Sheet", sheets, _shown_sheet(layouts))
    else:
        first = parts.select("separator", "Cells are separated by", _SEPARATORS, layout.separator)
    return [
        first,
        parts.select("decimal", "Decimals look like", {"point": "1.5", "comma": "1,5"}, layout.decimal),
        parts.select("wrapper", "Lines are", _WRAPPERS, layout.wrapper),
        parts.select("turned", "Each row is", _TURNS, layout.axes[0] if layout.turned else "samples"),
    ]


def _lines(path: Path, layout: Layout) -> list[list[str]]:
    """Enough to reach the numbers. If there are none to show, the preview says why."""
    with suppress(InputError):
        return first_rows(path, layout, kind_of(path), max(min(layout.numbers, 5000) + 5, 12))
    return []


def _width(rows: list[list[str]], layout: Layout) -> int:
    return max([len(layout.columns), *map(len, rows[layout.numbers - 1 :])])


def _grid_row(line: int, row: list[str], layout: Layout, width: int) -> html.Tr:
    mark = {layout.names: "names", layout.units: "units", layout.numbers: "numbers"}.get(line, "")
    is_read = layout.numbers <= line and (layout.end in (0, AT_TEXT) or line <= layout.end)
    cells = [
        html.Td(cell[:40], className="passed" if layout.role(at) == "skip" else "")
        for at, cell in enumerate([*row, *[""] * width][:width])
    ]
    if not (is_read or mark):
        cells = [html.Td("  ".join(row[:30])[:120], colSpan=width)]
    number = html.Th([html.Span(mark, className="line-mark"), line], scope="row")
    return html.Tr([number, *cells], className="" if is_read else "heading" if mark else "passed")


def _grid(rows: list[list[str]], layout: Layout) -> list[html.Tr]:
    """The first lines, and those around the start of the numbers."""
    width, start = min(_width(rows, layout), MOST_COLUMNS), min(layout.numbers, 5000)
    passed = set(range(5, start - 4)) - {layout.names, layout.units} if start > 11 else set()
    gap = html.Tr([html.Th("⋮"), html.Td(colSpan=width)], className="gap")
    return [
        gap if line in passed else _grid_row(line, row, layout, width)
        for line, row in enumerate(rows, 1)
        if not {line, line - 1} <= passed
    ]


def _preview(path: Path, line: str, theme: Theme) -> list[Any]:
    return parts.preview(lambda: list(map(finished, read(path, line, kind_of(path), parts.PREVIEWED_ROWS))), theme)


def form(path: Path, line: str, theme: Theme) -> list[Any]:
    """What the line leaves unsaid is shown as the guesser has it."""
    layout = _shown(layouts := proposed(path, line, kind_of(path)))
    line, rows = line_of(layouts), _lines(path, layout)
    stated = header_rate(path, layout, kind_of(path)) if rows else 0
    boxes = [parts.box(key, text, max(getattr(layout, key), 0), _BLANKS[key]) for key, text in _LINES.items()]
    boxes += [
        parts.box("rate", "Samples per second", layout.rate, f"{stated:g}" if stated > 0 else ""),
        parts.select("split", "Recordings", _SPLITS, layout.split),
        parts.select("clock", "The clock", _CLOCKS, layout.clock),
    ]
    roles = [layout.role(at) for at in range(_width(rows, layout))]
    return [
        parts.hidden("base", line),
        html.Div(_sources(path, layouts), className="sheet-bar"),
        html.Div(boxes, className="sheet-bar"),
        *parts.panes(roles, _ROLES, _grid(rows, layout), _preview(path, line, theme), line),
    ]


def _changed_source(values: Values) -> str:
    """What to guess anew from, if the cells are no longer those that are shown."""
    before, (source,) = list(parse_layouts(values["base"])), parse_layouts(_source_in(values))
    shown = _shown(before)
    shown = replace(shown, sheet=_shown_sheet(before), axes=shown.axes if shown.turned else ("samples",))
    changed = {key: getattr(source, key) for key in source.said if getattr(source, key) != getattr(shown, key)}
    if changed.keys() == {"separator"}:
        return str(source)
    return str(UNSAID.saying(**{"sheet": source.sheet} | changed)) if changed else ""


def redrawn(path: Path, values: Values, theme: Theme) -> Updates:
    if source := _changed_source(values):
        return {"layout-parts": form(path, source, theme)}
    layout = _shown(parse_layouts(line := line_in(values)))
    rows = _lines(path, layout)
    if len(parts.numbered(values, "column")) < min(_width(rows, layout), MOST_COLUMNS):
        return {"layout-parts": form(path, line, theme)}
    return {
        "layout-rows": _grid(rows, layout),
        "layout-text": parts.command_line(line),
        "layout-preview": _preview(path, line, theme),
    }
