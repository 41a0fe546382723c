"""Spectrum."""

from dataclasses import replace

import numpy as np

from analysis.methods.spectrum import Spectrum
from analysis.pipeline.spectrum import fatigue, spectra
from analysis.recipe.spectrum import ESTIMATORS
from components.page.navigation import Tab, grouped
from components.page.selection import Selection
from components.page.signal_panels import filtered_panel, mark_interval
from components.page.view import CONDITIONING, INTERVAL, Number, View
from components.plots.figure import TIME, Axis, Panel, grid, stacked
from components.plots.formatting import counted, rounded
from components.tools import compare


def _axes(selection: Selection, unit: str = "") -> tuple[Axis, Axis]:
    axes = selection.recipe.axes
    top = max(500, min(selection.signal.rate_hz / 2, 1.25 * selection.recipe.bandpass.high))
    x = Axis(
        "Frequency",
        "Hz",
        axes.log_frequency,
        (min(2, top / 10), selection.signal.rate_hz / 2) if axes.log_frequency else (0, top),
    )
    return x, Axis("Power", f"{unit}/Hz", axes.log_power, shared="power", from_zero=True)


def _curve(panel: Panel, found: Spectrum, **style: object) -> None:
    """On a log axis a stop band would take up twenty decades, so it is cut off."""
    floor = found.density.max() * 1e-9 if panel.y.log else 0
    panel.line(found.frequencies_hz[1:], np.where(found.density >= floor, found.density, np.nan)[1:], **style)  # type: ignore[arg-type]


def _spectrum(selection: Selection) -> View:
    run, signal, raw = selection.run, selection.signal, selection.recipe.spectrum.signal == "raw"
    (found, unit), other = spectra.density(run, signal), spectra.density(run, signal, raw=not raw)[0]
    (x, y), top = _axes(selection, unit), np.inf
    if not y.log and 0 < 3 * found.density[1:].max() < other.density[1:].max():  # drift would flatten the result
        y = replace(y, range=(0, top := 1.5 * found.density[1:].max()))
    strip, panel = filtered_panel(selection), Panel(x, y, height=3.6)
    mark_interval(selection, strip)
    _curve(panel, other, colour="faint", name="Filtered" if raw else "Raw", width=1.2)
    _curve(panel, found, colour=selection.colour, name="Raw" if raw else "Filtered", main=True)
    lower, higher = sorted([(found.median_hz, "MDF"), (found.mean_hz, "MNF")])
    panel.upright(lower[0], "ink", lower[1], "solid").upright(higher[0], "ink", higher[1], "dash")
    if hum := spectra.mains_in(run, signal):
        unfiltered = found if raw else other
        panel.points(
            [hum[0]],
            [min(top, np.interp(hum[0], unfiltered.frequencies_hz, unfiltered.density))],
            "mark",
            name="Mains hum",
            more={"symbol": "triangle-down"},
            width=11,
        )
    numbers = [
        Number("Median frequency, MDF", found.median_hz, "Hz"),
        Number("Mean frequency, MNF", found.mean_hz, "Hz"),
        Number("Total power", found.total_power, unit),
        Number("Resolution", found.resolution_hz, "Hz"),
        Number("Segments averaged", found.segments),
    ]
    return View(
        stacked(strip, panel), numbers, [selection.source("spectrum"), selection.source("density")], tools=[INTERVAL]
    )


def _estimators(selection: Selection) -> View:
    panels, numbers, top = [], [], 0.0
    for method, name in ESTIMATORS.items():
        found, unit = spectra.density(selection.run.varied({"spectrum.method": method}), selection.signal)
        x, y = _axes(selection, unit)
        if not y.log:  # the periodogram's spikes would flatten the others
            top = top or 3 * found.density.max()
            y = replace(y, range=(0, top or 1))
        panels.append(
            Panel(x, y, f"{name}: {counted(found.segments, 'segment')}, resolving {rounded(found.resolution_hz, 2)} Hz")
        )
        _curve(panels[-1], found, colour=selection.colour, width=1.2, main=True)
        numbers.append(Number(f"MDF, {name}", found.median_hz, "Hz", counted(found.segments, "segment")))
    return View(grid(panels), numbers, [selection.source("estimators")])


def _compare(selection: Selection) -> View:
    return compare.compare_view(selection, compare.Compared("spectrum", "mdf", *_axes(selection)), "spectrum")


def _fatigue(selection: Selection) -> View:
    rows = fatigue.epoch_rows(selection.run, selection.signal)
    row = fatigue.fatigue_row(selection.run, selection.signal)
    time, fitted = rows["time_s"], rows["fitted"]
    panels = [filtered_panel(selection, height=0.7)]
    mark_interval(selection, panels[0])
    for column, axis, height in (
        ("mdf_hz", Axis("MDF", "Hz"), 1.7),
        ("mnf_hz", Axis("MNF", "Hz"), 1),
        ("rms", Axis("RMS", rows["unit"], from_zero=True), 1),
    ):
        line, ends = fatigue.trend(rows, column), time[fitted][[0, -1]]
        panel = Panel(TIME, axis, height=height).points(time[fitted], rows[column][fitted], selection.colour, width=5)
        panel.line(ends, line.intercept + line.slope * ends, "ink", name="Least-squares line", main=True)
        if column == "rms" and not fitted.all():  # only here: the MDF of rest would flatten the other scales
            panel.points(time[~fitted], rows[column][~fitted], "faint", name="Not fitted", width=5)
        panels.append(panel)
    numbers = [
        Number(
            "MDF slope",
            row["mdf_slope_hz_per_s"],
            "Hz/s",
            f"95 %: {rounded(row['mdf_slope_low_hz_per_s'])} to {rounded(row['mdf_slope_high_hz_per_s'])}",
        ),
        Number("MDF at the start", row["mdf_start_hz"], "Hz", f"on the line, at {rounded(row['start_s'])} s"),
        Number("MDF at the end", row["mdf_end_hz"], "Hz", f"on the line, at {rounded(row['end_s'])} s"),
        Number("MNF slope", row["mnf_slope_hz_per_s"], "Hz/s"),
        Number("RMS slope", row["rms_slope"], f"{row['unit'] or 'a.u.'}/s"),
        Number("Points fitted", row["points"], detail=f"of {row['points_measured']}"),
    ]
    return View(stacked(*panels), numbers, [selection.source("fatigue"), selection.source("epochs")], tools=[INTERVAL])


_ESTIMATE = ("spectrum.window", "spectrum.length", "spectrum.overlap", "spectrum.bandwidth", "axes.log_power")
_FOLDED = ("spectrum", "axes", *CONDITIONING, "interval", "normalization")
TABS = (
    *grouped(
        "One signal",
        Tab("spectrum", "Spectrum", _spectrum, ("spectrum.method", *_ESTIMATE, "notch.mains"), _FOLDED),
        Tab("estimators", "Estimators", _estimators, [f"!{key}" for key in _ESTIMATE], _FOLDED),
    ),
    Tab("compare", "Compare", _compare, (*compare.CONTROLS, "axes.log_power"), _FOLDED),
    Tab(
        "fatigue",
        "Fatigue",
        _fatigue,
        ("fatigue.over", "fatigue.epoch", "fatigue.active_only"),
        (*_FOLDED[2:], "activations", "onsets"),
    ),
)
