"""The tabs on the waveform of raw EMG. They always use band-passed EMG and Fourier normalization."""

import numpy as np

from analysis.errors import LackingError
from analysis.messages import Wording
from analysis.methods.gait import averaging
from analysis.methods.stretches import mean_rows
from analysis.pipeline.envelope import conditioning
from analysis.pipeline.envelope.normalization import scale
from analysis.pipeline.gait import cycle_models, cycles
from components.page.gait_axis import cycle_axis, mark_swing
from components.page.selection import Selection
from components.page.view import Number, Source, View
from components.plots.figure import Axis, Panel, stacked
from components.plots.formatting import counted, rounded

_RAW = {"averaging.signal": "raw", "averaging.resampling": "fourier"}
_FEWER_POINTS = (600, 200)  # shown beside the chosen number
_LEAST_REAL_GAIN = 1.15  # times the surrogate's

ONE_CYCLE = Wording("gait.one-cycle", "Aligning needs two cycles of one subject and condition, and there is one.")
ALIGNED_NOISE = Wording(
    "gait.aligned-noise",
    "Cycles with no waveform in common gain about as much. This correlated average is aligned noise, not a model.",
)


def _model(selection: Selection, table: str) -> tuple[Source, cycle_models.Model]:
    """The model of all this subject's recordings in this condition."""
    trial = selection.trial
    alike = [
        each.name
        for each in selection.study.trials
        if (each.subject, each.condition) == (trial.subject, trial.condition)
    ]
    source = selection.source(table, recordings=alike, settings=_RAW)
    return source, cycle_models.models(selection.run_for(source))[0]


def resampling(selection: Selection) -> View:
    run, signal = selection.run.varied(_RAW), selection.signal
    found = cycles.cut(run, signal)
    at = min(selection.recipe.averaging.cycle, len(found.kept)) - 1
    start, end = found.strides.spans_s[at]
    original = (
        conditioning.filtered(run, signal).samples[signal.index(start) : signal.index(end)]
        * scale(run, signal, "rms").factor
    )
    panels: list[Panel] = []
    numbers = [Number(f"Cycle {at + 1}", len(original), "samples")]
    for points in dict.fromkeys([len(found.percent), *_FEWER_POINTS]):
        resampled, lost = averaging.fourier(original, points)
        top = points / (end - start) / 2
        panel = Panel(
            cycle_axis(found.strides.source),
            Axis("EMG", found.unit, shared="all"),
            f"{points} points: nothing above {top:.0f} Hz",
        )
        panel.line(np.linspace(0, 100, len(original), endpoint=False), original, "faint", name="As recorded", width=1)
        panels.append(
            panel.line(
                np.linspace(0, 100, points, endpoint=False),
                resampled,
                selection.colour,
                name="Resampled",
                width=1.3,
                main=not panels,
            )
        )
        numbers.append(Number(f"Power lost at {points}", round(100 * lost, 2), "%"))
    return View(stacked(*panels), numbers, [selection.source("cycle-summary", settings=_RAW)])


def correlated(selection: Selection) -> View:
    source, model = _model(selection, "cycle-gain")
    if len(model.cycles) < 2:
        raise LackingError(ONE_CYCLE())
    shift = cycles.max_shift(selection.run, len(model.percent))
    found, row = averaging.correlated(model.cycles, shift), cycle_models.gain_row(selection.run, model)
    x, y = cycle_axis(model.source), Axis("EMG", model.unit, shared="all")
    plain = Panel(x, y, f"Arithmetic average of {len(model.cycles)} cycles").line(
        model.percent, mean_rows(model.cycles), "muted", width=1.2
    )
    slid = Panel(x, y, "Correlated average").line(
        model.percent, mean_rows(found.aligned), selection.colour, width=1.2, main=True
    )
    at = min(max(selection.recipe.averaging.cycle, 2), len(model.cycles)) - 1
    tried = np.arange(found.correlations.shape[1]) - found.correlations.shape[1] // 2
    search = Panel(Axis("Shift", "samples"), Axis("r"), f"Cycle {at + 1} against the mean of those before it").line(
        tried, found.correlations[at], "tint", width=1.4
    )
    search.points([found.shifts[at]], [found.correlations[at].max()], "mark")
    shifts = Panel(
        Axis("Cycle", whole=True, range=(0.5, len(found.shifts) + 0.5)),
        Axis("Shift", "samples"),
        "The shift chosen for each",
        width=0.6,
    ).points(np.arange(len(found.shifts)) + 1, found.shifts, "tint")
    if row["gain"] < _LEAST_REAL_GAIN * row["surrogate_gain"]:
        selection.run.warn(ALIGNED_NOISE())
    numbers = [
        Number(
            "Gain of alignment", row["gain"], text=f"× {rounded(row['gain'])}", detail="RMS, correlated over arithmetic"
        ),
        Number(
            "Surrogate gain",
            row["surrogate_gain"],
            text=f"× {rounded(row['surrogate_gain'])}",
            detail="with no common waveform",
        ),
        Number("Mean best r", row["mean_r"], detail=f"aligning {counted(row['n'], 'cycle')}"),
    ]
    models = Source("cycle-models", settings={**_RAW, "averaging.method": "correlated"})
    return View([[mark_swing(plain)], [mark_swing(slid)], [search, shifts]], numbers, [source, models])


def bands(selection: Selection) -> View:
    source, model = _model(selection, "cycle-bands")
    run = selection.run_for(source)
    rows, mean = cycle_models.band_rows(run, model), mean_rows(cycles.to_average(run, model.cycles))
    x, y = cycle_axis(model.source), Axis("", model.unit, shared="all")
    panels = [
        Panel(x, y, f"{selection.recipe.averaging.method.capitalize()} average").line(
            model.percent, mean, "ink", width=1.1
        )
    ]
    for row, part in zip(rows, averaging.bands(mean, model.duration_s, cycle_models.band_edges(run)), strict=True):
        panels.append(Panel(x, y, row["band"]).line(model.percent, part, selection.colour, width=1.2, main=True))
    return View(
        stacked(*map(mark_swing, panels)),
        [
            Number(f"Power in {row['band']}", row["power_percent"], "%", f"in the mean of {counted(row['n'], 'cycle')}")
            for row in rows
        ],
        [source],
    )
