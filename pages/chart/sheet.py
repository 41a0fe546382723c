"""The Table tab: a row for each segment, and a column for each channel."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.pipeline.chart.segment_measures import measures_of, segment_row
from analysis.pipeline.chart.segments import behaviour
from analysis.pipeline.compare.origins import Origin, touched_signals
from analysis.pipeline.run import Run
from analysis.pipeline.tables import escape_formula, parts_of
from analysis.recipe.measures import in_segments_table
from components.page.markup import part
from components.page.row_origins import segment_origin
from components.page.selection import Selection
from components.page.table import Cell
from components.page.view import Link, Number, Source, View, paged
from components.plots.figure import stacked
from components.plots.formatting import readable_unit, rounded
from pages.chart.naming import names_view
from pages.chart.strips import charted

_PAGE_ROWS = 500
_IS_OUT = "left out by hand"  # a key of such a row
_TINY = 0.01  # a column of smaller numbers is given in millionths, or it would mix 0.000242 with 6.10×10⁻⁵

NO_SEGMENT_MARKED = Wording(
    "chart.no-segment-marked", "No segment is marked, so each recording has one row. Mark some on the Chart tab."
)

Row = dict[str, Any]
Channel = tuple[str, str]  # its name and its unit
Line = dict[Channel, Row]  # the rows of one segment


@dataclass(frozen=True)
class _Column:
    heading: str
    key: str  # in the `segments` table
    factor: float  # to a readable unit
    measure: str

    def value(self, row: Row) -> float:
        return row.get(self.key, np.nan) * self.factor


def _column(selection: Selection, rows: list[Row]) -> _Column:
    """For the rows of one channel."""
    of_sensor, settings = "rms" not in rows[0], selection.recipe.sheet
    key = settings.other if of_sensor else settings.emg
    measure = in_segments_table(of_sensor=of_sensor)[key]
    size = np.nanmax([0, *(abs(row.get(key, 0)) for row in rows)])
    factor, unit = readable_unit(size, measure.unit_for(rows[0]["unit"]))
    if unit in ("", "a.u."):
        factor, unit = (1e6, "×10⁻⁶") if 0 < size < _TINY else (1, "")
    is_abbreviation = not measure.heading[1:].islower()
    heading = f"{rows[0]['channel']}, {measure.heading if is_abbreviation else measure.heading.lower()}"
    return _Column(f"{heading} ({unit})" if unit else heading, key, factor, measure.key)


def _columns(selection: Selection, rows: list[Row]) -> dict[Channel, _Column]:
    """One for each muscle, and for each other channel that varies."""
    by_channel: dict[Channel, list[Row]] = {}
    for row in rows:
        by_channel.setdefault((row["channel"], row["unit"]), []).append(row)
    run = selection.run
    signals = run.signals_of(selection.trial)
    places = {name: at for at, name in enumerate(signals)}  # what is left out must not change their order
    return {
        (name, unit): _column(selection, own)
        for (name, unit), own in sorted(by_channel.items(), key=lambda each: places.get(each[0][0], len(places)))
        if "rms" in own[0] or name not in signals or behaviour(run, signals[name]) == "varies"
    }


def _telling_labels(rows: list[Row], factors: Sequence[str]) -> list[str]:
    """Those that differ between the rows, and do not merely repeat the segment's name."""
    return [
        key
        for key in ("recording", "subject", *factors)
        if len({row.get(key) for row in rows}) > 1
        and any(row.get(key, row["label"]) not in (row["label"], "MVC") for row in rows)
    ]


def _left_out_rows(run: Run) -> list[Row]:
    """They stay in sight, struck through, but are in no copy and no download."""
    run, rows = run.varied(quiet=True), []
    for signal in touched_signals(run):
        if signal.dropped:
            with suppress(InputError):
                rows.append({**segment_row(run, signal, measures_of(run, signal)), _IS_OUT: True})
    return rows


def _lines(run: Run, rows: list[Row], columns: dict[Channel, _Column]) -> list[Line]:
    """One for each segment, in the order of the recordings."""
    lines: dict[tuple[Any, ...], Line] = {}
    for row in rows:
        if (channel := (row["channel"], row["unit"])) in columns:
            lines.setdefault((row["recording"], row["start_s"], row["end_s"], row["label"]), {})[channel] = row
    places = {trial.name: at for at, trial in enumerate(run.whole_study.trials)}
    return [lines[key] for key in sorted(lines, key=lambda key: (places[key[0]], key[1:3]))]


def _lead(line: Line, labels: list[str]) -> list[Any]:
    """Its labels, its name, its start and its end."""
    row = next(iter(line.values()))
    return [*(row.get(key, "") for key in labels), row["label"], row["start_s"], row["end_s"]]


def _is_out(line: Line) -> bool:
    return all(_IS_OUT in row for row in line.values())


def _copied(line: Line, labels: list[str], columns: dict[Channel, _Column]) -> list[Any]:
    counted = {channel: row for channel, row in line.items() if _IS_OUT not in row}
    return [*_lead(line, labels), *(column.value(counted.get(channel, {})) for channel, column in columns.items())]


def _shown(
    run: Run, line: Line, labels: list[str], columns: dict[Channel, _Column], traced: str
) -> tuple[list[Cell | str], list[Origin]]:
    """Its cells, and the origin that the line as a whole opens: that of the `traced` channel, if it has that."""
    *texts, start_s, end_s = _lead(line, labels)
    origins = {channel: segment_origin(run, row, columns[channel].measure) for channel, row in line.items()}
    is_out = _is_out(line)
    own = next((channel for channel in line if channel[0] == traced), None)
    trace = Cell(is_out=_IS_OUT in line[own], thumbnail=origins[own]) if own else Cell()
    names, times = (
        [Cell(text, is_out=True) if is_out else text for text in each]
        for each in (texts, (f"{start_s:.2f}", f"{end_s:.2f}"))
    )
    values = [
        Cell(rounded(column.value(line.get(channel, {}))), _IS_OUT in line.get(channel, {}), origins.get(channel))
        for channel, column in columns.items()
    ]
    return [*names, trace, *times, *values], [origins[own or next(iter(line))]]


def _for_clipboard(cell: str | float) -> str | float | None:
    """Text is quoted as in a CSV file, since a spreadsheet would let one stray quote swallow the cells after it."""
    if not isinstance(cell, str):
        return float(cell) if np.isfinite(cell) else None
    text = escape_formula(cell)
    return '"' + text.replace('"', '""') + '"' if re.search(r'["\t\r\n]', text) else text


def sheet(selection: Selection) -> View:
    own = selection.recipe.compare.scope == "subject"
    source = Source("segments", selection.subject_recordings if own else [])
    run = selection.run_for(source)
    cut = any(trial.segment for trial in run.trials())
    if cut and selection.recipe.sheet.naming:
        return names_view(selection, source)
    rows = [*map(dict, parts_of(run, source.table)), *_left_out_rows(run)]
    columns, labels = _columns(selection, rows), _telling_labels(rows, run.study.factors)
    lines = _lines(run, rows, columns)
    on_page, which, links = paged(lines, _PAGE_ROWS, "sheet.page", selection.recipe.sheet.page)
    texts = [*map(str.capitalize, labels), "Segment" if cut else "Condition"]
    numeric, traced = ["From (s)", "To (s)", *(column.heading for column in columns.values())], selection.signal.name
    drawn = [_shown(run, line, labels, columns, traced) for line in on_page]
    shown = {
        "caption": f"Each {'segment' if cut else 'recording'} by channel" + (f" · {which}" if which else ""),
        "columns": [
            *((text, False) for text in (*texts, f"{traced}, on one scale")),
            *((text, True) for text in numeric),
        ],
        "rows": [cells for cells, _ in drawn],
        "origins": [origins for _, origins in drawn],
    }
    cells = [_copied(line, labels, columns) for line in lines if not _is_out(line)]
    copied = [list(map(_for_clipboard, row)) for row in [[*texts, *numeric], *cells]]
    if cut:
        links.append(Link("Name the segments", {"sheet.naming": True, "sheet.page": 1}, quiet=True))
    else:
        selection.run.inform(NO_SEGMENT_MARKED())
    numbers = [Number("Segments" if cut else "Recordings", len(cells)), Number("Channels", len(columns))]
    figure = stacked(*charted(selection, [selection.signal], enveloped=True))
    return View(figure, numbers, [source], links=links, sheet=part("sheet", shown, copied))
