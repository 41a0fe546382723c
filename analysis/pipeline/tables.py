"""Every result as a tidy table. A page's download and `myoscope table` are this same code."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.errors import InputError
from analysis.methods.quality import Finding
from analysis.model import Array, Trial
from analysis.pipeline.activations import burst_measures, burst_summary
from analysis.pipeline.chart import relation, segment_measures, summary
from analysis.pipeline.chart.courses import course_groups
from analysis.pipeline.compare import group_curves
from analysis.pipeline.coupling import burst_correlation, coherence, pairing
from analysis.pipeline.data.signal_quality import all_findings, sensor_findings
from analysis.pipeline.envelope import amplitude, filter_response, rest
from analysis.pipeline.envelope.conditioning import filtered
from analysis.pipeline.gait import coordination, cycle_models, cycles, gait_events, synergies, synergy_groups
from analysis.pipeline.hypothesis import curve_tests, findings, follow_up, robustness, significance
from analysis.pipeline.messages import NO_SUCH_TABLE, SIMULATED
from analysis.pipeline.notes import deduplicated
from analysis.pipeline.responses import conduction, recruitment, sweep_measures, sweep_summary
from analysis.pipeline.run import Run, Signal
from analysis.pipeline.spectrum import fatigue, spectra
from analysis.pipeline.time_frequency import scalograms

if TYPE_CHECKING:
    import pandas as pd

Rows = Mapping[str, Any]  # columns: arrays of one length, and single values that hold for every row
Table = Callable[[Run], Iterable[Rows]]
_PLAIN_NUMBER = re.compile(r"[-+]\d+(\.\d+)?")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _per_signal(
    rows: Callable[[Run, Signal], Rows | list[dict[str, Any]]],
    settings: Rows | None = None,
    signals: Callable[[Run], list[Signal]] = Run.signals,
) -> Table:
    def table(run: Run) -> Iterator[Rows]:
        run = run.varied(settings)
        for signal, found in run.each(signals(run), lambda signal: rows(run, signal)):
            labels = signal.labels
            for part in found if isinstance(found, list) else [found]:
                # A factor named like a result column must not hide it.
                yield {**{f"{key} (study)" if key in part else key: level for key, level in labels.items()}, **part}

    return table


def _quality(run: Run) -> Iterable[Rows]:
    found = {signal: own or (Finding("Good", "", ""),) for signal, own in all_findings(run)}
    found |= {signal: own for signal, own in sensor_findings(run) if own}

    def rows(_: Run, signal: Signal) -> list[dict[str, Any]]:
        return [{"finding": each.name, "evidence": each.evidence, "remedy": each.remedy} for each in found[signal]]

    return _per_signal(rows, signals=lambda _: list(found))(run)


def _per_pair(rows: Callable[[Run, Signal], Rows | list[dict[str, Any]]]) -> Table:
    return _per_signal(rows, signals=pairing.coupled_signals)


def _per_muscle_set(rows: Callable[[synergies.Extracted], Rows]) -> Table:
    return lambda run: map(rows, synergies.extracted(run))


def _cycles(run: Run) -> Iterator[Rows]:
    """Cycles belong to a recording, not to a channel."""
    for trial, parts in run.each(run.trials(), lambda trial: gait_events.cycle_rows(run, trial)):
        yield from ({"recording": trial.name, **trial.labels, **part} for part in parts)
    with suppress(InputError):  # for the warnings about the EMG that these cycles will cut, if there is any
        run.each(run.signals(), lambda signal: filtered(run, signal))


TABLES: dict[str, Table] = {
    "envelope": _per_signal(amplitude.envelope_rows),
    "amplitude": _per_signal(rest.amplitude_row),
    "quality": _quality,
    "events": segment_measures.event_rows,
    "segments": segment_measures.segment_rows,
    "summary": lambda run: [row for each in summary.summaries(run) for row in each.rows()],
    "relation": lambda run: relation.relation(run).rows(),
    "relation-points": lambda run: relation.relation(run).point_rows(),
    "relation-slopes": relation.slope_rows,
    "filters": _per_signal(filter_response.filter_rows),
    "cross-talk": _per_signal(amplitude.cross_talk),
    "spectrum": _per_signal(spectra.spectrum_row),
    "density": _per_signal(spectra.density_rows),
    "estimators": _per_signal(spectra.estimator_rows),
    "fatigue": _per_signal(fatigue.fatigue_row),
    "epochs": _per_signal(fatigue.epoch_rows),
    "peaks": _per_signal(burst_measures.peak_rows, {"activations.method": "peaks"}),
    "activations": _per_signal(burst_measures.activation_rows),
    "activation-summary": _per_signal(burst_summary.summary_row),
    "durations": burst_summary.duration_rows,
    "mean-activations": lambda run: [mean.row() for mean in burst_measures.mean_activations(run)],
    "detectors": _per_signal(burst_measures.detector_rows),
    "cycles": _cycles,
    "cycle-average": _per_signal(cycles.average_rows),
    "cycle-measures": _per_signal(cycles.measure_rows),
    "cycle-models": lambda run: [cycle_models.model_rows(run, model) for model in cycle_models.models(run)],
    "cycle-summary": lambda run: [cycle_models.summary_row(model) for model in cycle_models.models(run)],
    "cycle-gain": lambda run: [cycle_models.gain_row(run, model) for model in cycle_models.models(run)],
    "cycle-bands": lambda run: [
        row for model in cycle_models.models(run) for row in cycle_models.band_rows(run, model)
    ],
    "on-off": _per_signal(coordination.on_off_rows),
    "co-contraction": _per_signal(coordination.co_contraction_row),
    "symmetry": _per_signal(coordination.symmetry_row),
    "synergies": _per_muscle_set(synergies.rank_rows),
    "synergy-weights": _per_muscle_set(synergies.weight_rows),
    "synergy-patterns": _per_muscle_set(synergies.pattern_rows),
    "synergy-muscles": _per_muscle_set(synergies.muscle_rows),
    "synergy-similarity": synergy_groups.similarity_rows,
    "synergy-groups": synergy_groups.group_rows,
    "wavelet-activations": _per_signal(scalograms.activation_rows),
    "wavelet-groups": scalograms.group_rows,
    "wavelet-frequency": _per_signal(scalograms.frequency_row),
    "coherence": _per_pair(coherence.coherence_rows),
    "coherence-peaks": _per_pair(coherence.peak_rows),
    "coherence-by-state": _per_pair(coherence.state_rows),
    "coherence-over-time": _per_pair(coherence.time_rows),
    "coupling": _per_pair(coherence.summary_row),
    "electrodes": _per_pair(coherence.electrode_rows),
    "burst-correlation": _per_pair(burst_correlation.burst_rows),
    "burst-correlation-summary": _per_pair(burst_correlation.summary_row),
    "sine-check": lambda run: [coherence.sine_row(run)],
    "responses": sweep_measures.response_rows,
    "response-summary": sweep_summary.summary_rows,
    "recruitment": lambda run: [each.row() for each in recruitment.recruitments(run)],
    "conduction": lambda run: [each.row() for each in conduction.conductions(run)],
    "comparison": lambda run: [
        group_curves.group_rows(group, run.recipe.compare.spread) for group in group_curves.groups(run)
    ],
    "courses": lambda run: [group_curves.group_rows(group, run.recipe.compare.spread) for group in course_groups(run)],
    "tests": significance.rows,
    "findings": findings.rows,
    "pairwise": follow_up.pairwise_rows,
    "curve-tests": lambda run: [row for result in curve_tests.curve_comparisons(run) for row in result.rows()],
    "test-units": lambda run: [result.row() for result in robustness.by_unit(run)],
    "robustness": lambda run: [variant.row() for variant in robustness.variants(run)],
}


def parts_of(run: Run, name: str) -> list[Rows]:
    if name not in TABLES:
        raise InputError(NO_SUCH_TABLE(name=name[:60], names=list(TABLES)))
    wholes = (trial.whole for trial in run.study.trials if trial.whole)
    noted = {trial.name: trial for trial in (*wholes, *run.study.trials) if trial.remarks}
    return [_with_remarks(part, noted) for part in TABLES[name](run)]


def _with_remarks(part: Rows, trials: Mapping[str, Trial]) -> Rows:
    """The rows of one recording carry its notes from study.csv, after its labels."""
    recording = part.get("recording")
    if not isinstance(recording, str) or recording not in trials:
        return part
    trial = trials[recording]
    labels = {key: value for key, value in part.items() if key == "recording" or key in trial.labels}
    return {**labels, **trial.remarks, **part}


def length_of(part: Rows) -> int:
    return next((len(value) for value in part.values() if isinstance(value, np.ndarray)), 1)


def frame_of(parts: Sequence[Rows]) -> "pd.DataFrame":
    import pandas as pd  # slow to load, and `--help` needs none of it

    if not any(isinstance(value, np.ndarray) for part in parts for value in part.values()):
        return pd.DataFrame(parts)
    lengths = [length_of(part) for part in parts]
    columns = {}
    for name in dict.fromkeys(name for part in parts for name in part):
        values = [part.get(name, np.nan) for part in parts]
        if any(isinstance(value, np.ndarray) for value in values):
            columns[name] = np.concatenate(
                [np.broadcast_to(value, length) for value, length in zip(values, lengths, strict=True)]
            )
        else:
            columns[name] = np.repeat(
                np.array(values, object if any(isinstance(value, str) for value in values) else None), lengths
            )
    return pd.DataFrame(columns)


def escape_formula(text: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return (
        f"'{text}"
        if isinstance(text, str) and text.startswith(_FORMULA_STARTS) and not _PLAIN_NUMBER.fullmatch(text)
        else text
    )


def _escaped_column(values: Array) -> Array:
    return np.array([escape_formula(value) for value in values], object) if values.dtype == object else values


def csv_chunks(parts: Sequence[Rows]) -> Iterator[str]:
    """The table as CSV, a piece at a time, since an envelope can have millions of rows."""
    columns = list(dict.fromkeys(name for part in parts for name in part))
    yield (
        frame_of([])
        .reindex(columns=[escape_formula(name) for name in columns])
        .to_csv(index=False, lineterminator="\n")
    )
    for part in parts:
        for start in range(0, length_of(part), 100_000):
            piece = {
                name: _escaped_column(value[start : start + 100_000])
                if isinstance(value, np.ndarray)
                else escape_formula(value)
                for name, value in part.items()
            }
            yield frame_of([piece]).reindex(columns=columns).to_csv(index=False, header=False, lineterminator="\n")


def remarks(run: Run) -> list[tuple[str, str]]:
    """What a reader of the table should know, each with its level."""
    notes = [(note.level, note.text + (f" ({note.where})" if note.where else "")) for note in deduplicated(run.notes)]
    simulated = [("info", SIMULATED())] if run.study.simulated else []
    return [
        *(("warning", problem) for problem in run.study.problems),
        *(note for note in notes if note[0] != "method"),
        *simulated,
    ]
