"""Time-Frequency."""

from dataclasses import dataclass

import numpy as np

from analysis.messages import Wording
from analysis.methods import wavelets
from analysis.methods.decimation import block_means
from analysis.methods.gait.norms import published_activations
from analysis.model import Array
from analysis.pipeline.activations import wavelet_detector
from analysis.pipeline.compare import group_curves
from analysis.pipeline.envelope.normalization import common_scale
from analysis.pipeline.time_frequency import scalograms
from analysis.recipe.time_frequency import WAVELETS
from components.page.gait_axis import GAIT_CYCLE, cycle_axis, mark_phases
from components.page.navigation import Tab, grouped
from components.page.selection import Selection
from components.page.view import CONDITIONING, Link, Number, Source, View, steps
from components.plots.figure import TIME, Axis, Panel, grid, stacked
from components.plots.formatting import counted
from components.tools import compare

_ROWS = 64
_FLOOR_DB = -30
_BOX_CENSORED = Wording(
    "scalogram.box-censored",
    "A box that touches the top or bottom is censored: its true range goes on beyond the frequencies analysed.",
)
_RANGES_CENSORED = Wording(
    "scalogram.ranges-censored",
    "Most frequency ranges reach the end of the analysed band, so the true ranges are wider than those shown.",
)


@dataclass(frozen=True)
class _Stride:
    """The stretch on show, and its horizontal axis."""

    parts: scalograms.Stretches
    span: tuple[float, float]
    axis: Axis
    at: int

    def x(self, times_s: Array) -> Array:
        return times_s if self.axis.unit == "s" else 100 * (times_s - self.span[0]) / (self.span[1] - self.span[0])

    def across(self, count: int) -> Array:
        return self.x(np.linspace(*self.span, 2 * count + 1)[1::2])

    def links(self) -> list[Link]:
        return steps("scalogram.stride", self.at, len(self.parts.spans))

    def number(self) -> Number:
        return Number(
            "Stride" if self.parts.are_cycles else "Stretch",
            text=f"{self.at + 1} of {len(self.parts.spans)}",
            detail="{:.2f} to {:.2f} s".format(*self.span),
        )


def _stride(selection: Selection) -> _Stride:
    parts, settings = scalograms.stretches_of(selection.run, selection.signal), selection.recipe.scalogram
    at = min(settings.stride, len(parts.spans)) - 1
    in_percent = parts.are_cycles and settings.axis == "percent"
    return _Stride(
        parts,
        parts.spans[at],
        cycle_axis(parts.source) if in_percent else Axis(TIME.label, "s", range=parts.spans[at]),
        at,
    )


def _heat(selection: Selection, panel: Panel, x: Array, frequencies: Array, energy: Array) -> Panel:
    """`energy` is a share of the peak."""
    if selection.recipe.scalogram.decibels:
        return panel.heat(
            x, frequencies, 10 * np.log10(np.maximum(energy, 1e-9)), "Energy (dB)", zmin=_FLOOR_DB, zmax=0, whole=True
        )
    return panel.heat(x, frequencies, 100 * energy, "Energy (%)", zmin=0, zmax=100, whole=True)


def _frequency_axis(frequencies: Array) -> Axis:
    return Axis("Frequency", "Hz", log=True, range=(frequencies.min(), frequencies.max()), shared="frequency")


def _scalogram_panel(selection: Selection, stride: _Stride, name: str, title: str = "") -> Panel:
    source = wavelet_detector.prepared(selection.run, selection.signal)
    scales = wavelet_detector.grid_of(selection.run, source.rate_hz, name, logarithmic=_ROWS)
    energy = block_means(scalograms.picture(source, scales, stride.span), 200 if title else 320)
    frequencies = scales.frequencies_hz[::-1]
    panel = _heat(
        selection,
        Panel(stride.axis, _frequency_axis(frequencies), title, 2.4),
        stride.across(energy.shape[1]),
        frequencies,
        energy,
    )
    margin = wavelets.edge_width(scales.wavelet) * np.array(scales.scales[::-1]) / source.rate_hz
    for edge in (margin, selection.signal.duration_s - margin):
        if ((edge > stride.span[0]) & (edge < stride.span[1])).any():
            panel.line(stride.x(edge), frequencies, "manual", name="Edge effects beyond", dash="dash", width=2)
    return panel


def _scalogram(selection: Selection) -> View:
    run, signal, stride = selection.run, selection.signal, _stride(selection)
    source, own = wavelet_detector.prepared(run, signal), common_scale(run, signal)
    shown = slice(*map(source.index, stride.span))
    strip, x = Panel(stride.axis, Axis("EMG", own.unit)), stride.across(shown.stop - shown.start)
    strip.line(x, source.before[shown], "faint", name="Band-passed", width=1, factor=source.size * own.factor)
    strip.line(
        x, source.after[shown], selection.colour, name="Denoised", width=1, factor=source.size * own.factor, main=True
    )
    panel = _scalogram_panel(selection, stride, selection.recipe.wavelet.name)
    found = wavelet_detector.boxes(run, signal, (stride.span,))
    strip.shade(stride.x(found[:, 1:3]))
    panel.lines(
        stride.x(found[:, [1, 2, 2, 1, 1]]),
        found[:, [3, 3, 4, 4, 3]],
        "highlight",
        name="Activation",
        width=2,
        main=True,
    )
    if found[:, 5:].any():
        run.inform(_BOX_CENSORED())
    unit, digits = stride.axis.unit, 2 if stride.axis.unit == "s" else 0
    numbers = [stride.number(), Number("Activations", len(found))]
    for at, (_, on, off, low, high, low_open, high_open) in enumerate(found[:4], 1):
        on, off = np.abs(stride.x(np.array([on, off])))
        band = f"{'≤ ' if low_open else ''}{low:.0f} to {'≥ ' if high_open else ''}{high:.0f} Hz"
        numbers.append(Number(f"Activation {at}", off - on, unit, band, f"{on:.{digits}f}–{off:.{digits}f} {unit}"))
    table = selection.source(
        "wavelet-activations", settings={"scalogram.stride": stride.at + 1, "scalogram.only": True}
    )
    return View(stacked(strip, panel), numbers, [table, selection.source("wavelet-activations")], links=stride.links())


def _methods(selection: Selection) -> View:
    stride, settings = _stride(selection), selection.recipe
    first = "db4" if settings.wavelet.name == "morlet" else settings.wavelet.name
    names = [first, "db10" if first != "db10" else "db4", "morlet"]
    panels = [_scalogram_panel(selection, stride, name, WAVELETS[name]) for name in names]
    frequencies, source = panels[0].traces[0].y, wavelet_detector.prepared(selection.run, selection.signal)
    power = scalograms.stft_picture(source, frequencies, stride.span, settings.scalogram.stft_window / 1000)
    stft = Panel(stride.axis, _frequency_axis(frequencies), f"STFT, {settings.scalogram.stft_window:g} ms window", 2.4)
    panels.append(_heat(selection, stft, stride.across(power.shape[1]), frequencies, power))
    numbers = [
        stride.number(),
        Number("STFT resolution", 1500 / settings.scalogram.stft_window, "Hz", "the same at every frequency"),
    ]
    return View(grid(panels), numbers, [selection.source("wavelet-frequency")], links=stride.links())


_WAVELET_SPECTRUM = compare.Compared(
    "wavelet", "wavelet-frequency", Axis("Frequency", "Hz", log=True), Axis("Energy", from_zero=True)
)


def _mean(selection: Selection) -> View:
    source = compare.scope(selection, _WAVELET_SPECTRUM)
    parts = scalograms.stretches_of(selection.run, selection.signal)
    frequencies, means = group_curves.mean_scalograms(selection.run_for(source), selection.signal)
    x = cycle_axis(parts.source) if parts.are_cycles else Axis("Position in the stretch", "%", range=(0, 100))
    across, peak = np.arange(scalograms.MEAN_POINTS) + 0.5, max(energy.max() for energy, _ in means.values()) or 1
    shown = selection.first(list(means.items()), 4, "mean scalograms", "The Compare tab has them all.")
    rows = [
        [
            _heat(
                selection,
                Panel(x, _frequency_axis(frequencies), f"{level} ({count})"),
                across,
                frequencies,
                energy / peak,
            )
            for level, (energy, count) in shown
        ]
    ]
    if len(shown) > 1:
        (first, (base, _)), *others = shown
        most = max(np.abs(energy - base).max() for _, (energy, _) in others) / peak * 100
        rows.append(
            [
                Panel(x, _frequency_axis(frequencies), f"{level} − {first}").heat(
                    across, frequencies, 100 * (energy - base) / peak, "% of the peak", zmid=0, zmin=-most, zmax=most
                )
                for level, (energy, _) in others
            ]
        )
    return compare.summed_up(selection, _WAVELET_SPECTRUM, rows, len(means), "wavelet-frequency")


def _groups(selection: Selection) -> View:
    own = selection.recipe.compare.scope == "subject"
    source = selection.source("wavelet-groups", recordings=selection.subject_recordings if own else [])
    found = scalograms.group_rows(selection.run_for(source))
    rows = sorted([row for row in found if row["strides_percent"] >= 5][:8], key=lambda row: -row["on_percent"])
    cut_by = scalograms.stretches_of(selection.run, selection.signal).source
    published = published_activations(selection.signal.name) if cycle_axis(cut_by) == GAIT_CYCLE else None
    ticks = [f"{row['strides_percent']:.0f} % of strides" for row in rows]
    if published:
        ticks.insert(0, "Published")
    y = Axis(ticks=ticks, range=(-0.6, len(ticks) * 1.08))
    timing = mark_phases(Panel(cycle_axis(cut_by), y, "On and off, mean and SD", width=3))
    band = Panel(Axis("Frequency", "Hz", log=True), Axis(ticks=[""] * len(ticks), range=y.range), "Lowest to highest")
    if published:
        timing.ranges(published[0], 0, "ink", name="Published, main", width=18).ranges(
            published[1], 0, "faint", name="Published, less often", width=9
        )
    for at, row in enumerate(rows, 1 if published else 0):
        on, off, opacity = row["on_percent"], row["off_percent"], 0.35 + 0.65 * min(1, row["strides_percent"] / 70)
        timing.ranges([(on - row["on_sd_percent"], off + row["off_sd_percent"])], at, "tint", width=2).ranges(
            [(on, off)], at, "tint", width=18, opacity=opacity, main=True
        )
        band.ranges([(row["min_hz"], row["max_hz"])], at, "tint", width=18, opacity=opacity)
    if any(row["censored_percent"] > 50 for row in rows):
        selection.run.warn(_RANGES_CENSORED())
    numbers = [
        Number(
            f"In {row['strides_percent']:.0f} % of strides",
            row["on_percent"],
            "%",
            f"n = {row['n']}, in {counted(row['subjects'], 'subject')}",
            f"{row['on_percent']:.1f}–{row['off_percent']:.1f} %",
        )
        for row in found[:5]
    ]
    return View([[timing, band]], numbers, [source, Source("wavelet-activations", source.recordings, source.channels)])


_FOLDED = ("wavelet", "denoise", "scalogram", "cycles", "rest", *CONDITIONING, "normalization")
TABS = (
    *grouped(
        "One signal",
        Tab(
            "scalogram",
            "Scalogram",
            _scalogram,
            ("scalogram.stride", "wavelet.name", "wavelet.threshold", "denoise.noise", "scalogram.axis"),
            _FOLDED,
        ),
        Tab(
            "methods",
            "Methods",
            _methods,
            ("scalogram.stride", "wavelet.name", "scalogram.stft_window", "scalogram.decibels"),
            _FOLDED,
        ),
    ),
    *grouped(
        "Averages",
        Tab(
            "mean",
            "Mean scalogram",
            _mean,
            ("compare.by", "compare.scope", "normalization.method", "wavelet.name", "scalogram.decibels"),
            _FOLDED,
        ),
        Tab(
            "compare",
            "Compare",
            lambda selection: compare.compare_view(selection, _WAVELET_SPECTRUM, "wavelet-frequency"),
            (*compare.CONTROLS, "wavelet.name"),
            _FOLDED,
        ),
    ),
    Tab(
        "groups",
        "Activation patterns",
        _groups,
        ("compare.scope", "wavelet.threshold", "wavelet.gap", "wavelet.shortest", "denoise.noise"),
        _FOLDED,
    ),
)
