"""Where each row of a result table came from. A row's columns say so: its labels, its channel and its stretch."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from analysis.errors import InputError
from analysis.model import Trial
from analysis.pipeline.compare.measures import Observed, Part, observe
from analysis.pipeline.compare.origins import Origin, origin_of, origins_of
from analysis.pipeline.run import Run, Signal
from analysis.recipe.measures import MEASURES

Row = Mapping[str, Any]
# What is drawn for the rows of a table that has no column `measure`. For any other it is the RMS.
_MEASURES = {
    "duration": ("activations", "activation-summary", "durations", "detectors"),
    "peak-height": ("peaks",),
    "fwhm": ("mean-activations",),
    "peak": ("envelope",),
    "mdf": ("spectrum", "density", "estimators"),
    "mdf-slope": ("fatigue", "epochs"),
    "cycle-mean": ("cycle-average", "cycle-measures", "on-off", "co-contraction", "symmetry"),
    "wavelet-frequency": ("wavelet-frequency",),
    "band-coherence": ("coherence", "coherence-peaks", "coupling"),
    "response-size": ("responses", "response-summary", "recruitment"),
    "m-size": ("conduction",),
}
_AROUND_EVENT_S = 1.0
_PARTS: dict[str, Part] = {"activations": "activation", "peaks": "activation", "cycle-measures": "cycle"}


class RowOrigins:
    """Call it with a row, and that row's place among those of its signal."""

    def __init__(self, run: Run, table: str) -> None:
        self._run, self._table = run, table
        self._usual = next((key for key, tables in _MEASURES.items() if table in tables), "rms")
        self._observed: dict[tuple[Signal, str], list[Observed]] = {}

    @cached_property
    def _trials(self) -> list[Trial]:
        return self._run.trials()

    def _trials_of(self, row: Row) -> list[Trial]:
        if name := row.get("recording"):
            own = [trial for trial in self._trials if trial.name == name]
            return own or [trial for trial in self._run.whole_study.trials if trial.name == name]
        found = self._trials
        for factor in ("subject", *self._run.study.factors):
            level = row.get(f"{factor} (study)", row.get(factor))
            if level in self._run.study.levels(factor):
                found = [trial for trial in found if trial.labels.get(factor) == level]
        return [trial for trial in found if not trial.is_mvc] or found

    def _signals_of(self, row: Row) -> list[Signal]:
        run, channel = self._run, row.get("channel")
        every = [signal for trial in self._trials_of(row) for signal in run.signals_of(trial).values()]
        named = [each for each in every if each.name == channel] or [each for each in every if each.muscle == channel]
        found = named or [each for each in every if (each.name in run.channels if run.channels else each.kind == "emg")]
        return [each for each in found if each.side == row.get("side")] or found

    def _measure(self, row: Row, signal: Signal) -> str:
        if row.get("measure") in MEASURES:
            return row["measure"]
        if self._usual == "response-size" and self._run.recipe.response.kind == "voluntary":
            return "latency"
        return self._usual if signal.kind == "emg" or self._usual != "rms" else "mean"

    def _sweeps(self, row: Row, signal: Signal, measure: str) -> list[Origin]:
        """All that the row sums up, or the one that has its value."""
        if (signal, measure) not in self._observed:
            self._observed[signal, measure] = []
            with suppress(InputError):
                self._observed[signal, measure] = observe(self._run, [signal], measure)
        found = self._observed[signal, measure]
        return origins_of([each for each in found if each.values[0] == row.get("value")] or found, measure)

    def _span_s(self, row: Row) -> tuple[float, float] | None:
        """Of a row that is about a moment of its recording."""
        if self._table == "events":
            return max(0.0, float(row["time_s"]) - _AROUND_EVENT_S), float(row["time_s"]) + _AROUND_EVENT_S
        return (float(row["start_s"]), float(row["end_s"])) if self._table == "cycles" else None

    def _origins(self, row: Row, at: int, signal: Signal) -> list[Origin]:
        measure = self._measure(row, signal)
        if "stimulus_s" in row:
            return [origin_of(signal, measure, "sweep", row["stimulus_s"])]
        if self._table in _PARTS:
            return [origin_of(signal, measure, _PARTS[self._table], at)]
        if self._table == "segments":
            return [segment_origin(self._run, row, measure)]
        if MEASURES[measure].of_sweeps:
            # Where an M wave has no window of its own, it is the response.
            return self._sweeps(row, signal, measure) or self._sweeps(row, signal, "response-size")
        if span_s := self._span_s(row):
            start_s = signal.first / signal.rate_hz
            whole = origin_of(signal, "rms" if signal.kind == "emg" else "mean", "throughout")
            return [whole._replace(span_s=(round(start_s + span_s[0], 3), round(start_s + span_s[1], 3)))]
        return [origin_of(signal, measure, "" if "measure" in row else "throughout")]

    def __call__(self, row: Row, at: int) -> Sequence[Origin]:
        if self._run.study.of_results or not {"recording", "channel", "subject", "condition"} & row.keys():
            return ()
        return [origin for signal in self._signals_of(row) for origin in self._origins(row, at, signal)]


def segment_origin(run: Run, row: Row, measure: str) -> Origin:
    """Of a row of the `segments` table, where a recording without segments is one segment."""
    span_s = (float(row["start_s"]), float(row["end_s"]))
    uncut = None if span_s[0] else next((trial for trial in run.study.trials if trial.name == row["recording"]), None)
    is_whole = uncut and span_s == (0, max(signal.duration_s for signal in run.signals_of(uncut).values()))
    return Origin(measure, row["recording"], row["channel"], None if is_whole else span_s, "throughout")
