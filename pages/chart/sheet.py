"""The Table tab: a row for each segment, and a column for each channel."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.messages import Wording
from analysis.pipeline.chart.segments import behaviour
from analysis.pipeline.tables import escape_formula, parts_of
from analysis.recipe.measures import in_segments_table
from components.page.markup import part
from components.page.selection import Selection
from components.page.view import Number, Source, View
from components.plots.figure import stacked
from components.plots.formatting import readable_unit, rounded
from pages.chart.strips import charted

_MOST_ROWS = 500
_TINY = 0.01  # a column of smaller numbers is given in millionths, or it would mix 0.000242 with 6.10×10⁻⁵

NO_SEGMENT_MARKED = Wording(
    "chart.no-segment-marked", "No segment is marked, so each recording has one row. Mark some on the Chart tab."
)

Row = dict[str, Any]
Channel = tuple[str, str]  # its name and its unit


@dataclass(frozen=True)
class _Column:
    heading: str
    key: str  # in the `segments` table
    factor: float  # to a readable unit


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
    return _Column(f"{heading} ({unit})" if unit else heading, key, factor)


def _columns(selection: Selection, rows: list[Row]) -> dict[Channel, _Column]:
    """One for each muscle, and for each other channel that varies."""
    by_channel: dict[Channel, list[Row]] = {}
    for row in rows:
        by_channel.setdefault((row["channel"], row["unit"]), []).append(row)
    run = selection.run
    signals = run.signals_of(selection.trial)
    return {
        (name, unit): _column(selection, own)
        for (name, unit), own in by_channel.items()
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


def _cells(rows: list[Row], labels: list[str], columns: dict[Channel, _Column]) -> list[list[Any]]:
    """A line for each segment: its labels, its name, its start and end, and a value for each column."""
    lines: dict[tuple[Any, ...], dict[Channel, float]] = {}
    for row in rows:
        lead = (*(row.get(key, "") for key in labels), row["label"], row["start_s"], row["end_s"])
        channel = row["channel"], row["unit"]
        if column := columns.get(channel):
            lines.setdefault(lead, {})[channel] = row.get(column.key, np.nan) * column.factor
    return [[*lead, *(values.get(channel, np.nan) for channel in columns)] for lead, values in lines.items()]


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
    rows = [dict(row) for row in parts_of(run, source.table)]
    columns, labels = _columns(selection, rows), _telling_labels(rows, run.study.factors)
    cells, cut = _cells(rows, labels, columns), any(trial.segment for trial in run.trials())
    headings = [*map(str.capitalize, labels), "Segment" if cut else "Condition"]
    texts = len(headings)
    headings += ["From (s)", "To (s)", *(column.heading for column in columns.values())]
    shown = {
        "caption": f"Each {'segment' if cut else 'recording'} by channel",
        "columns": [(heading, at >= texts) for at, heading in enumerate(headings)],
        "rows": [
            [*row[:texts], *(f"{time:.2f}" for time in row[texts : texts + 2]), *map(rounded, row[texts + 2 :])]
            for row in selection.first(cells, _MOST_ROWS, "rows", "The copy has them all.")
        ],
    }
    copied = [list(map(_for_clipboard, row)) for row in [headings, *cells]]
    if not cut:
        selection.run.inform(NO_SEGMENT_MARKED())
    numbers = [Number("Segments" if cut else "Recordings", len(cells)), Number("Channels", len(columns))]
    figure = stacked(*charted(selection, [selection.signal], enveloped=True))
    return View(figure, numbers, [source], sheet=part("sheet", shown, copied))
