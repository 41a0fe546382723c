"""The Table tab: a row for each segment, and a column for each channel."""

from typing import Any

import numpy as np

from analysis.pipeline.chart.segments import behaviour
from analysis.pipeline.tables import escape_formula, parts_of
from analysis.recipe import PARAMETERS
from components.page.markup import part
from components.page.selection import Selection
from components.page.view import Number, Source, View
from components.plots.figure import stacked
from components.plots.formatting import readable_unit, rounded
from pages.chart.strips import charted

_MOST_ROWS = 500


def _columns(selection: Selection, rows: list[dict[str, Any]]) -> dict[tuple[str, str], tuple[str, str, float]]:
    """By channel and unit: the heading, the measure, and its factor to a readable unit."""
    run, settings, columns = selection.run, selection.recipe.sheet, {}
    own = run.signals_of(selection.trial)
    for channel, unit in dict.fromkeys((row["channel"], row["unit"]) for row in rows):
        alike = [row for row in rows if (row["channel"], row["unit"]) == (channel, unit)]
        emg = "rms" in alike[0]
        if not emg and channel in own and behaviour(run, own[channel]) != "varies":
            continue
        key, label = (settings.emg, PARAMETERS["sheet.emg"]) if emg else (settings.other, PARAMETERS["sheet.other"])
        written = {"mdf_hz": "Hz", "time_to_half_s": "s", "iemg": f"{unit or 'a.u.'}·s"}.get(key, unit)
        factor, written = readable_unit(size := np.nanmax([0, *(abs(row.get(key, 0)) for row in alike)]), written)
        if not written and 0 < size < 0.01:  # or else a column mixes 0.000242 with 6.10×10⁻⁵
            factor, written = 1e6, "×10⁻⁶"
        name = label.show(key) if label.show(key)[1:] != label.show(key)[1:].lower() else label.show(key).lower()
        columns[channel, unit] = f"{channel}, {name}" + f" ({written})" * bool(written), key, factor
    return columns


def sheet(selection: Selection) -> View:
    own = selection.recipe.compare.scope == "subject"
    source = Source("segments", selection.subject_recordings if own else [])
    run = selection.run_for(source)
    rows = [dict(row) for row in parts_of(run, source.table)]
    columns = _columns(selection, rows)
    labels = [
        key
        for key in ("recording", "subject", *run.study.factors)
        if len({row.get(key) for row in rows}) > 1
        and any(row.get(key, row["label"]) not in (row["label"], "MVC") for row in rows)
    ]
    lines: dict[tuple[Any, ...], dict[tuple[str, str], float]] = {}
    for row in rows:
        lead = (*(row.get(key, "") for key in labels), row["label"], row["start_s"], row["end_s"])
        if column := columns.get((row["channel"], row["unit"])):
            lines.setdefault(lead, {})[row["channel"], row["unit"]] = row.get(column[1], np.nan) * column[2]
    cut = any(trial.segment for trial in run.trials())
    headings = [*map(str.capitalize, labels), "Segment" if cut else "Condition", "From (s)", "To (s)"]
    cells: list[list[Any]] = [[*lead, *(values.get(key, np.nan) for key in columns)] for lead, values in lines.items()]
    texts, headings = len(labels) + 1, [*headings, *(heading for heading, _, _ in columns.values())]
    shown = {
        "caption": f"Each {'segment' if cut else 'recording'} by channel",
        "columns": [(heading, at >= texts) for at, heading in enumerate(headings)],
        "rows": [
            [*row[:texts], *(f"{time:.2f}" for time in row[texts : texts + 2]), *map(rounded, row[texts + 2 :])]
            for row in selection.first(cells, _MOST_ROWS, "rows", "The copy has them all.")
        ],
    }
    copied = [
        [escape_formula(cell) if isinstance(cell, str) else float(cell) if cell == cell else None for cell in row]
        for row in [headings, *cells]
    ]
    if not cut:
        selection.run.inform("No segment is marked, so each recording has one row. Mark some on the Chart tab.")
    numbers = [Number("Segments" if cut else "Recordings", len(cells)), Number("Channels", len(columns))]
    figure = stacked(*charted(selection, [selection.signal], enveloped=True))
    return View(figure, numbers, [source], sheet=part("sheet", shown, copied))
