"""Computes a measure of `recipe/measures.py`, as one value for each trial, activation, cycle or sweep."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, cast

import numpy as np

from analysis.errors import InputError, LackingError
from analysis.messages import Wording
from analysis.model import Array
from analysis.pipeline.activations import burst_measures
from analysis.pipeline.compare.channel_measures import channel_row
from analysis.pipeline.coupling.coherence import summary_row
from analysis.pipeline.data.signal_quality import warn_of_odd_sizes
from analysis.pipeline.envelope import amplitude, rest, stretch_measures
from analysis.pipeline.envelope.inspection import inspected
from analysis.pipeline.envelope.normalization import scale
from analysis.pipeline.gait import cycles, synergies
from analysis.pipeline.gait.muscle_sets import FEWEST_MUSCLES
from analysis.pipeline.responses.stimuli import stimuli_of
from analysis.pipeline.responses.sweep_measures import kept_rows
from analysis.pipeline.run import Run, Signal
from analysis.pipeline.spectrum.fatigue import fatigue_row
from analysis.pipeline.spectrum.spectra import spectrum_row
from analysis.pipeline.time_frequency.scalograms import frequency_row
from analysis.recipe.measures import MEASURES, Analysis, Measure

NO_VALUE = Wording("no-value-of-measure", "A recording has no value of this measure, and is left out.")
NO_VALUE_IN_SWEEPS = Wording("no-value-in-sweeps", "Sweeps without a value of this measure are left out.")
NEVER_HALVES = Wording("never-halves", "Where “{channel}” never falls to half its maximum, there is no time to show.")
ACTIVITY_ONLY = Wording(
    "activity-only", "Each recording is measured during its activations only.", fix={"test.during": "whole"}
)
CONDITIONS_JOINED = Wording(
    "conditions-joined",
    "With all of a subject's cycles joined, no conditions are left to compare.",
    fix={"synergies.join": "condition"},
)
COUNT_IGNORED = Wording(
    "synergy-count-ignored", "The number of synergies that was set by hand is ignored here: the rule counts them."
)
MUSCLE_COUNTS_DIFFER = Wording(
    "muscle-counts-differ",
    "The recordings differ in their number of muscles, which by itself changes this measure. Leave out the muscles "
    "that some lack, under Gait → Synergies.",
)
HELD_SAMPLES = Wording(
    "measure-of-held-samples",
    "The device repeats each sample, so its true rate is too low for the peaks and the frequencies of EMG. Use RMS or "
    "ARV, or record at 1000 Hz or more.",
)
ONE_SIDED = Wording(
    "peak-to-peak-of-rectified",
    "The channel is rectified or an envelope, so it lacks the lower half of a peak-to-peak amplitude. Use its peak.",
)

_OF_WAVEFORM = (Analysis.SPREAD, Analysis.SPECTRUM, Analysis.FATIGUE, Analysis.SCALOGRAM)

# “throughout” is all of a signal, even where the recipe would measure only its activations.
Part = Literal["", "throughout", "sweep", "activation", "cycle"]
Rows = Callable[[Run, Signal], Mapping[str, Any]]


def _in_stretches(of_stretches: Callable[[Run, Signal, stretch_measures.Bounds], Any]) -> dict[str, Rows]:
    return {
        "activation": lambda run, signal: of_stretches(run, signal, burst_measures.bounds(run, signal)),
        "cycle": lambda run, signal: of_stretches(run, signal, cycles.bounds(run, signal)),
    }


# The functions that give each analysis's columns, by what one row stands for. A trial's value is the first one's mean.
# Synergies belong to a set of muscles, so no function of one signal gives them.
_ROWS: dict[Analysis, dict[str, Rows]] = {
    Analysis.SIZE: {"trial": amplitude.size, **_in_stretches(stretch_measures.sizes)},
    Analysis.SPREAD: {"trial": amplitude.amplitude},
    Analysis.UNFILTERED: {"trial": amplitude.unfiltered},
    Analysis.ENVELOPE: {
        "trial": amplitude.outline,
        "activation": burst_measures.outline_rows,
        "cycle": cycles.level_rows,
    },
    Analysis.SPECTRUM: {"trial": spectrum_row, **_in_stretches(stretch_measures.frequencies)},
    Analysis.FATIGUE: {"trial": fatigue_row},
    Analysis.ACTIVATIONS: {"activation": burst_measures.outline_rows},
    Analysis.CYCLES: {"cycle": cycles.level_rows},
    Analysis.SYNERGIES: {},
    Analysis.SCALOGRAM: {"trial": frequency_row},
    Analysis.COHERENCE: {"trial": summary_row},
    Analysis.SWEEPS: {"sweep": kept_rows},
    Analysis.SENSOR: {"trial": channel_row},
}


@dataclass(frozen=True)
class Observed:
    signal: Signal
    values: Array
    unit: str
    strength: float = np.nan  # of a sweep's stimulus
    part: Part = ""  # what each value belongs to, if not to the whole signal
    at: Sequence[float] = ()  # and which: the time of a sweep's stimulus, or the place of an activation or a kept cycle


def finer_units(key: str) -> list[str]:
    """The parts of a trial for each of which the measure has a value."""
    return [unit for unit in ("activation", "cycle") if unit in _ROWS[MEASURES[key].analysis]]


def repeat_noun(observed: Sequence[Observed], key: str, whole: str = "recording") -> str:
    """What one person's repeats are called."""
    if MEASURES[key].of_sweeps and observed[0].values.ndim == 1:
        return "effort" if observed[0].part == "activation" else "sweep"
    return "segment" if any(each.signal.trial.whole for each in observed) else whole


def values_of(run: Run, signal: Signal, measure: Measure, unit: str) -> Array:
    """For each `unit` of the signal, with NaN where one has none."""
    functions = _ROWS[measure.analysis]
    rows = functions.get(unit) or next(iter(functions.values()))
    return np.atleast_1d(rows(run, signal)[measure.column]).astype(float)


def _of_sweeps(run: Run, signals: list[Signal], measure: Measure) -> list[Observed]:
    """Each sweep is a trial of its own, however many share a recording."""
    found = []
    for signal, rows in run.each(signals, lambda signal: _ROWS[measure.analysis]["sweep"](run, signal)):
        values, unit = rows[measure.column], measure.unit_for(rows["unit"])
        known = np.isfinite(values)
        if not known.all():
            run.inform(NO_VALUE_IN_SWEEPS(), about=signal)
        found += [
            Observed(signal, values[[at]], unit, rows["strength"][at], part="sweep", at=[rows["stimulus_s"][at]])
            for at in np.flatnonzero(known)
        ]
    return found


def _has_stimuli(run: Run, signals: list[Signal]) -> bool:
    quiet = run.varied(quiet=True)
    try:
        quiet.each(list(dict.fromkeys(each.trial for each in signals)), lambda trial: stimuli_of(quiet, trial))
    except LackingError:
        return False
    return True


def _of_efforts(run: Run, signals: list[Signal], measure: Measure) -> list[Observed]:
    """The delay of each self-paced effort, which counts as a sweep would."""
    found = []
    for signal, rows in run.each(signals, lambda signal: burst_measures.delay_rows(run, signal)):
        delays = rows.get(measure.column, np.empty(0))
        found += [
            Observed(signal, delays[[at]], measure.unit, part="activation", at=[at])
            for at in np.flatnonzero(np.isfinite(delays)).tolist()
        ]
    return found


def _of_synergies(run: Run, signals: list[Signal], measure: Measure) -> list[Observed]:
    """One value for each set of muscles, under a signal that stands for them all."""
    if run.recipe.synergies.join == "subject":
        raise InputError(CONDITIONS_JOINED())
    if len({each.name for each in signals}) < FEWEST_MUSCLES:  # a page has narrowed them to its selected muscle
        signals = run.varied(recordings=[each.trial.name for each in signals], channels=()).signals()
    extracted = synergies.extracted(run, signals)
    if len({len(each.of.signals) for each in extracted}) > 1:
        run.warn(MUSCLE_COUNTS_DIFFER())
    found = []
    for each in extracted:
        first, side = each.of.signals[0], each.of.side
        columns = {"count": float(each.count), "vaf1": 100 * each.fits[0].vaf}
        signal = replace(first, name=f"{side or 'all'} muscles", side=side or first.side)
        found.append(Observed(signal, np.array([columns[measure.column]]), measure.unit))
    return found


def _of_sensors(run: Run, signals: list[Signal], measure: Measure) -> list[Observed]:
    found = []
    for signal, row in run.each(signals, lambda signal: channel_row(run, signal, [measure.column])):
        if np.isfinite(values := np.array([row[measure.column]])).all():
            found.append(Observed(signal, values, measure.unit_for(row["unit"])))
        elif measure.key == "time-to-half":
            run.inform(NEVER_HALVES(channel=signal.name))
        else:
            run.inform(NO_VALUE(), about=signal)
    amplitude.warn_of_stretches(run)
    return found


def _while_active(run: Run, signal: Signal, measure: Measure) -> Array:
    """Each activation weighs as much as it lasts, as if the rests had been cut out."""
    run.describe("Each recording's amplitude or frequency was taken over its detected activations only.")
    run.inform(ACTIVITY_ONLY(), general=True)
    values, power = values_of(run, signal, measure, "activation"), measure.mean_power
    known = np.isfinite(values)
    lengths = np.array([end - start for start, end in burst_measures.bounds(run, signal)])[known]
    if not lengths.sum():
        return np.empty(0)
    return np.array([np.average(values[known] ** power, weights=lengths) ** (1 / power)])


def _warn_of_form(run: Run, signal: Signal, measure: Measure) -> None:
    """Mean amplitudes survive a device's rectifying or holding of its samples, but these measures do not."""
    if measure.analysis in _OF_WAVEFORM or measure.key == "peak":
        holds = inspected(run, signal, run.recipe.bandpass.input).holds
        if holds == "held":
            run.warn(HELD_SAMPLES(), about=signal.whole)
        elif holds == "rectified" and measure.analysis is Analysis.SPREAD:
            run.warn(ONE_SIDED(), about=signal.whole)


def _note_rest(run: Run, signal: Signal, measure: Measure) -> None:
    if measure.analysis is Analysis.SIZE:
        rest.note_rest(run, signal, {"test.during": "activity"})
    elif measure.analysis is Analysis.SPECTRUM:
        rest.warn_of_resting_spectrum(run, signal)


def _of_emg(run: Run, signals: list[Signal], measure: Measure, unit: str) -> list[Observed]:
    if measure.analysis is Analysis.UNFILTERED:
        run.describe("The maximum − minimum was taken from the signal as recorded, before any filter.")
    one_each = unit in ("trial", "subject")
    active_only = one_each and measure.mean_power and run.recipe.test.during == "activity"

    def of(signal: Signal) -> Observed:
        values = _while_active(run, signal, measure) if active_only else values_of(run, signal, measure, unit)
        known = np.flatnonzero(np.isfinite(values))
        values = values[known]
        _warn_of_form(run, signal, measure)
        if one_each and not active_only:
            _note_rest(run, signal, measure)
        if not len(values):
            run.inform(NO_VALUE(), about=signal)
        elif one_each and len(values) > 1:
            values = values.mean(keepdims=True)
        found = Observed(signal, values, measure.unit_for(scale(run, signal).unit if measure.is_amplitude else ""))
        return replace(found, part=cast(Part, unit), at=known.tolist()) if unit in finer_units(measure.key) else found

    found = [observed for _, observed in run.each(signals, of) if len(observed.values)]
    if len({signal.trial.name for signal in signals}) > 1:
        amplitude.warn_of_stretches(run)
        if measure.is_amplitude:
            warn_of_odd_sizes(run, signals)
    return found


def observe(run: Run, signals: list[Signal], key: str, unit: str = "trial") -> list[Observed]:
    """The measure of each signal that has it: one value for a trial, or one for each activation or cycle."""
    measure = MEASURES[key]
    if key == "synergy-count" and run.recipe.synergies.count:
        run.inform(COUNT_IGNORED())
    if measure.needs:
        run = run.varied(measure.needs)
    if measure.of_all_muscles:
        return _of_synergies(run, signals, measure)
    if key == "emd" and not _has_stimuli(run, signals):
        return _of_efforts(run, signals, measure)
    if measure.of_sweeps:
        return _of_sweeps(run, signals, measure)
    if measure.of_sensor:
        return _of_sensors(run, signals, measure)
    return _of_emg(run, signals, measure, unit)
