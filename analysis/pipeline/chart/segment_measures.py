"""The events of each recording, and the measures of every channel in each segment."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.formats.common.channel_kinds import COUNTS, VOLTS
from analysis.methods.decimation import block_means
from analysis.methods.stretches import present
from analysis.model import Array, Segment, Trial
from analysis.pipeline.chart import messages
from analysis.pipeline.chart.segments import bursts_of_mvc, duration_of
from analysis.pipeline.compare.channel_measures import channel_row
from analysis.pipeline.envelope import amplitude, rest
from analysis.pipeline.envelope.conditioning import envelope, filtered
from analysis.pipeline.envelope.normalization import scale
from analysis.pipeline.run import Run, Signal, stage
from analysis.pipeline.spectrum import spectra
from analysis.study.segments import cut_into

_CONTEXT_S = 30
_FEWEST_FOR_SPECTRUM = 32  # samples
_MOST_POINTS = 500_000


def event_rows(run: Run) -> Iterator[dict[str, Any]]:
    run = run.uncut()
    for trial, events in run.each(run.trials(), lambda trial: trial.load().events, "Reading"):
        yield {
            "recording": trial.name,
            **trial.labels,
            "time_s": np.array([event.time_s for event in events]),
            "label": np.array([event.label for event in events], object),
            "side": np.array([event.side for event in events], object),
        }


@stage(envelope, "interval", on_disk=True)
def _levels(run: Run, signal: Signal) -> dict[str, float]:
    values = present(envelope(run, signal)[amplitude.interval(run, signal)])
    return {"mean": float(values.mean()), "min": float(values.min())} if len(values) else {}


def measures_of(run: Run, signal: Signal, *, spectrum: bool = True) -> dict[str, Any]:
    """For EMG, the mean and the extremes are those of its envelope. A named channel is EMG, unless it cannot be."""
    named = signal.name in run.channels and signal.kind != "force" and signal.unit in ("", COUNTS, *VOLTS)
    if signal.kind != "emg" and not named:
        return channel_row(run, signal, ("mean", run.recipe.sheet.other))
    row, factor = amplitude.amplitude(run, signal), scale(run, signal).factor
    levels = {name: value * factor for name, value in _levels(run, signal).items()}
    found = {
        **levels,
        "max": row["peak"],
        **{name: row[name] for name in ("rms", "arv", "iemg", "peak_to_peak", "unit")},
    }
    if spectrum and not filtered(run, signal).was_rectified and signal.length >= _FEWEST_FOR_SPECTRUM:
        found["mdf_hz"] = spectra.spectrum_row(run, signal)["mdf_hz"]
    found["raw_range"] = amplitude.unfiltered(run, signal)["raw_range"]
    return found if signal.kind == "emg" else {**found, **channel_row(run, signal)}


def _without_rest_in_mvc(run: Run, signals: list[Signal]) -> list[Signal]:
    """No rule cuts an MVC trial, but its row must not hold rest unawares while the rows beside it hold none."""
    whole = list(dict.fromkeys(each.trial for each in signals if each.trial.is_mvc and not each.trial.segment))
    if not whole or not any(trial.segment for trial in run.study.trials):
        return signals
    bursts: dict[Trial, list[Trial]] = {}
    if run.recipe.segments.from_ == "bursts":
        bursts = dict(run.each(whole, lambda trial: bursts_of_mvc(run, trial)))
    for trial in whole:
        run.inform(messages.MVC_BY_BURSTS() if bursts.get(trial) else messages.MVC_WITH_REST())
    found = []
    for trial, group in groupby(signals, lambda signal: signal.trial):
        own = list(group)
        if parts := bursts.get(trial):
            own = [same for part in parts for each in own if (same := run.signals_of(part).get(each.name))]
        found += own
    return found


def _checked_measures(run: Run, signal: Signal) -> dict[str, Any]:
    row = measures_of(run, signal)
    if "mdf_hz" in row and run.recipe.sheet.emg == "mdf_hz":
        rest.warn_of_resting_spectrum(run, signal)
    elif "rms" in row and not signal.trial.is_mvc:
        by_bursts = run.recipe.segments.from_ == "bursts"
        rest.note_rest(run, signal, {} if by_bursts else {"segments.from": "bursts"})
    return row


def segment_row(run: Run, signal: Signal, measures: dict[str, Any]) -> dict[str, Any]:
    trial = signal.trial
    part = trial.segment or Segment(0, duration_of(run, trial), trial.condition)
    own = {"label": part.label, "start_s": part.start_s, "end_s": part.end_s, **measures}
    labels = {**signal.labels, "recording": (trial.whole or trial).name}
    return {**{f"{key} (study)" if key in own else key: level for key, level in labels.items()}, **own}


def segment_rows(run: Run) -> Iterator[dict[str, Any]]:
    """A recording without segments is one segment."""
    if run.channels:
        signals = run.signals()
    else:
        every = run.each(run.trials(), run.signals_of, "Reading")
        signals = [signal for _, own in every for signal in own.values() if not signal.dropped]
    for signal, row in run.each(_without_rest_in_mvc(run, signals), lambda signal: _checked_measures(run, signal)):
        yield segment_row(run, signal, row)


def stretch_of(run: Run, trial: Trial, start_s: float, end_s: float) -> dict[str, Signal]:
    """A dragged stretch as a segment. Half a minute on each side stands in for the rest of a long recording."""
    duration = duration_of(run, trial)
    if not start_s < (end_s := min(end_s, duration)):
        raise InputError(messages.STRETCH_OUTSIDE())

    def part(whole: Trial, start: float, end: float) -> Trial:
        return cut_into(
            replace(run.study, trials=(whole,)), {whole.name: [Segment(start, end, f"{start:g} to {end:g} s")]}
        ).trials[0]

    edited = any(edit.action == "artefact" for edit in run.corrections_of(trial))
    if duration > 4 * _CONTEXT_S and not edited:
        first = max(0, start_s - _CONTEXT_S)
        trial = replace(part(trial, first, min(end_s + _CONTEXT_S, duration)), whole=None, segment=None, content_id="")
        start_s, end_s = start_s - first, end_s - first
    return run.signals_of(replace(part(trial, start_s, end_s), condition=trial.condition))


@stage(envelope, on_disk=True)
def overview(run: Run, signal: Signal) -> Array:
    """The envelope with at most half a million points, so that those of many long channels fit in memory."""
    return block_means(envelope(run, signal), _MOST_POINTS)
