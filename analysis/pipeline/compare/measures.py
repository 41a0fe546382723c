"""The measures that can be tested, as one value for each trial, activation or cycle."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.model import Array
from analysis.pipeline.activations import burst_measures
from analysis.pipeline.coupling.coherence import summary_row
from analysis.pipeline.data.signal_quality import warn_of_odd_sizes
from analysis.pipeline.envelope import amplitude, stretch_measures
from analysis.pipeline.envelope.normalization import scale
from analysis.pipeline.gait import cycles, synergies
from analysis.pipeline.gait.muscle_sets import FEWEST_MUSCLES
from analysis.pipeline.responses.sweep_measures import kept_rows
from analysis.pipeline.run import Run, Signal
from analysis.pipeline.spectrum.fatigue import fatigue_row
from analysis.pipeline.spectrum.spectra import spectrum_row
from analysis.pipeline.time_frequency.scalograms import frequency_row

Rows = Callable[[Run, Signal], Mapping[str, Any]]


@dataclass(frozen=True)
class Measure:
    """`columns` gives, for each unit that has this measure, where it is found. A trial's is the mean of the first."""

    unit: str  # {} stands for the signal's own
    columns: Mapping[str, tuple[Rows, str]]


def _of_envelope(column: str, unit: str) -> Measure:
    sources = {"trial": amplitude.outline, "activation": burst_measures.outline_rows, "cycle": cycles.level_rows}
    return Measure(unit, {name: (rows, column) for name, rows in sources.items()})


def _of_content(
    column: str, unit: str, whole: Rows, parts: Callable[[Run, Signal, stretch_measures.Bounds], Any]
) -> Measure:
    return Measure(
        unit,
        {
            "trial": (whole, column),
            "activation": (lambda run, signal: parts(run, signal, burst_measures.bounds(run, signal)), column),
            "cycle": (lambda run, signal: parts(run, signal, cycles.bounds(run, signal)), column),
        },
    )


MEASURES = {
    "rms": _of_content("rms", "{}", amplitude.size, stretch_measures.sizes),
    "arv": _of_content("arv", "{}", amplitude.size, stretch_measures.sizes),
    "iemg": _of_envelope("iemg", "{}·s"),
    "peak": _of_envelope("peak", "{}"),
    "peak-height": Measure("{}", {"activation": (burst_measures.outline_rows, "peak")}),
    "fwhm": Measure("s", {"activation": (burst_measures.outline_rows, "fwhm_s")}),
    "duration": Measure("s", {"activation": (burst_measures.outline_rows, "duration_s")}),
    "mdf": _of_content("mdf_hz", "Hz", spectrum_row, stretch_measures.frequencies),
    "mnf": _of_content("mnf_hz", "Hz", spectrum_row, stretch_measures.frequencies),
    "mdf-slope": Measure("Hz/s", {"trial": (fatigue_row, "mdf_slope_hz_per_s")}),
    "cycle-mean": Measure("{}", {"cycle": (cycles.level_rows, "mean")}),
    "cycle-peak": Measure("{}", {"cycle": (cycles.level_rows, "peak")}),
    "synergy-count": Measure("", {}),
    "synergy-vaf1": Measure("%", {}),
    "wavelet-frequency": Measure("Hz", {"trial": (frequency_row, "mean_frequency_hz")}),
    "band-coherence": Measure("", {"trial": (summary_row, "band_coherence")}),
    "latency": Measure("ms", {"sweep": (kept_rows, "latency_ms")}),
    "response-size": Measure("{}", {"sweep": (kept_rows, "peak_to_peak")}),
    "response-area": Measure("{}·ms", {"sweep": (kept_rows, "area")}),
    "m-size": Measure("{}", {"sweep": (kept_rows, "m_peak_to_peak")}),
    "emd": Measure("ms", {"sweep": (kept_rows, "emd_ms")}),
}
OF_ALL_MUSCLES = ("synergy-count", "synergy-vaf1")
DILUTED = ("rms", "arv", "mdf", "mnf")  # means over a whole recording, its rests included


@dataclass(frozen=True)
class Observed:
    signal: Signal
    values: Array
    unit: str
    strength: float = np.nan  # of a sweep's stimulus


def repeat_noun(observed: Sequence[Observed], measure: str, whole: str = "recording") -> str:
    """What one person's repeats are called."""
    if measure in MEASURES and "sweep" in MEASURES[measure].columns and observed[0].values.ndim == 1:
        return "sweep"
    return "segment" if any(each.signal.trial.whole for each in observed) else whole


def _sweeps(run: Run, signals: list[Signal], name: str) -> list[Observed]:
    """Each sweep is a trial of its own, however many share a recording."""
    (rows, column), found = MEASURES[name].columns["sweep"], []
    run = run.varied({"response.kind": "voluntary"}) if name == "emd" else run
    for signal, own in run.each(signals, lambda signal: rows(run, signal)):
        unit, known = MEASURES[name].unit.format(own["unit"] or "a.u."), np.isfinite(own[column])
        if not known.all():
            run.inform("Sweeps without a value of this measure are left out.", about=signal)
        found += [Observed(signal, own[column][[at]], unit, own["strength"][at]) for at in np.flatnonzero(known)]
    return found


def _of_synergies(run: Run, signals: list[Signal], name: str) -> list[Observed]:
    """One value for each set of muscles, under a signal that stands for them all."""
    if run.recipe.synergies.join == "subject":
        raise InputError(
            "With all of a subject's cycles joined, no conditions are left to compare.",
            fix={"synergies.join": "condition"},
        )
    if run.recipe.synergies.count and name == "synergy-count":
        run.inform("The number of synergies that was set by hand is ignored here: the rule counts them.")
    if len({each.name for each in signals}) < FEWEST_MUSCLES:  # a page has narrowed them to its selected muscle
        signals = run.varied(recordings=[each.trial.name for each in signals], channels=()).signals()
    found = synergies.extracted(run.varied({"synergies.count": None}), signals)
    if len({len(each.of.signals) for each in found}) > 1:
        run.warn(
            "The recordings differ in their number of muscles, which by itself changes this measure. Leave out "
            "the muscles that some lack, under Gait → Synergies."
        )
    return [
        Observed(
            replace(
                each.of.signals[0],
                name=f"{each.of.side or 'all'} muscles",
                side=each.of.side or each.of.signals[0].side,
            ),
            np.array([float(each.count) if name == "synergy-count" else 100 * each.fits[0].vaf]),
            MEASURES[name].unit,
        )
        for each in found
    ]


def _while_active(run: Run, signal: Signal, name: str) -> Array:
    """Each activation weighs as much as it lasts, as if the rests had been cut out."""
    run.describe("Each recording's amplitude or frequency was taken over its detected activations only.")
    run.inform("Each recording is measured during its activations only.", {"test.during": "whole"}, general=True)
    rows, column = MEASURES[name].columns["activation"]
    values, power = np.asarray(rows(run, signal)[column], float), 2 if name == "rms" else 1
    lengths = np.array([end - start for start, end in burst_measures.bounds(run, signal)])[np.isfinite(values)]
    if not lengths.sum():
        return np.empty(0)
    return np.array([np.average(values[np.isfinite(values)] ** power, weights=lengths) ** (1 / power)])


def observe(run: Run, signals: list[Signal], name: str, unit: str = "trial") -> list[Observed]:
    """The measure of each signal that has it: one value for a trial, or one for each activation or cycle."""
    measure = MEASURES[name]
    if name in OF_ALL_MUSCLES:
        return _of_synergies(run, signals, name)
    if "sweep" in measure.columns:
        return _sweeps(run, signals, name)
    rows, column = measure.columns.get(unit) or next(iter(measure.columns.values()))
    active = run.recipe.test.during == "activity" and name in DILUTED and unit in ("trial", "subject")

    def of(signal: Signal) -> Observed:
        values = _while_active(run, signal, name) if active else np.atleast_1d(rows(run, signal)[column]).astype(float)
        values = values[np.isfinite(values)]
        if not len(values):
            run.inform("A recording has no value of this measure, and is left out.", about=signal)
        elif len(values) > 1 and unit in ("trial", "subject"):
            values = values.mean(keepdims=True)
        own = scale(run, signal).unit if "{}" in measure.unit else ""
        return Observed(signal, values, measure.unit.format(own or "a.u."))

    found = [observed for _, observed in run.each(signals, of) if len(observed.values)]
    if len({signal.trial.name for signal in signals}) > 1:
        amplitude.warn_of_stretches(run)
        if "{}" in measure.unit:
            warn_of_odd_sizes(run, signals)
    return found
