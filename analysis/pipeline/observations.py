"""The measures that can be tested, as one value for each trial, activation or cycle."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.model import Array
from analysis.pipeline.amplitude import amplitude, size
from analysis.pipeline.coupling import summary_row
from analysis.pipeline.cycles import level_rows, measure_rows
from analysis.pipeline.normalization import scale
from analysis.pipeline.run import Run, Signal
from analysis.pipeline.scalograms import frequency_row
from analysis.pipeline.shapes import activation_rows
from analysis.pipeline.spectra import fatigue_row, spectrum_row

Rows = Callable[[Run, Signal], Mapping[str, Any]]


@dataclass(frozen=True)
class Measure:
    """`columns` gives, for each unit that has this measure, where it is found. A trial's is the mean of the first."""

    unit: str  # {} stands for the signal's own
    columns: Mapping[str, tuple[Rows, str]]


def _everywhere(column: str, unit: str, whole: Rows) -> Measure:
    return Measure(
        unit, {"trial": (whole, column), "activation": (activation_rows, column), "cycle": (measure_rows, column)}
    )


MEASURES = {
    "rms": _everywhere("rms", "{}", size),
    "arv": _everywhere("arv", "{}", size),
    "iemg": _everywhere("iemg", "{}·s", amplitude),
    "peak": _everywhere("peak", "{}", amplitude),
    "peak-height": Measure("{}", {"activation": (activation_rows, "peak")}),
    "fwhm": Measure("s", {"activation": (activation_rows, "fwhm_s")}),
    "duration": Measure("s", {"activation": (activation_rows, "duration_s")}),
    "mdf": _everywhere("mdf_hz", "Hz", spectrum_row),
    "mnf": _everywhere("mnf_hz", "Hz", spectrum_row),
    "mdf-slope": Measure("Hz/s", {"trial": (fatigue_row, "mdf_slope_hz_per_s")}),
    "cycle-mean": Measure("{}", {"cycle": (level_rows, "mean")}),
    "cycle-peak": Measure("{}", {"cycle": (level_rows, "peak")}),
    "wavelet-frequency": Measure("Hz", {"trial": (frequency_row, "mean_frequency_hz")}),
    "band-coherence": Measure("", {"trial": (summary_row, "band_coherence")}),
}


@dataclass(frozen=True)
class Observed:
    signal: Signal
    values: Array
    unit: str


def observe(run: Run, signals: list[Signal], name: str, unit: str = "trial") -> list[Observed]:
    """The measure of each signal that has it: one value for a trial, or one for each activation or cycle."""
    measure = MEASURES[name]
    rows, column = measure.columns.get(unit) or next(iter(measure.columns.values()))

    def of(signal: Signal) -> Observed:
        values = np.atleast_1d(rows(run, signal)[column]).astype(float)
        values = values[np.isfinite(values)]
        if not len(values):
            run.inform("A recording has no value of this measure, and is left out.", about=signal)
        elif unit in ("trial", "subject"):
            values = values.mean(keepdims=True)
        own = scale(run, signal).unit if "{}" in measure.unit else ""
        return Observed(signal, values, measure.unit.format(own or "a.u."))

    return [observed for _, observed in run.each(signals, of) if len(observed.values)]
