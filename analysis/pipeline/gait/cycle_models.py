"""The averaged model of each subject, condition and muscle: its gain from alignment, and its frequency bands."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.methods import amplitude
from analysis.methods.gait import averaging
from analysis.methods.stretches import mean_rows, sd_rows
from analysis.model import Array
from analysis.pipeline.gait import messages
from analysis.pipeline.gait.cycles import Cut, cut, kept_cycles, max_shift, to_average
from analysis.pipeline.gait.gait_events import cadence, mean_stance
from analysis.pipeline.run import Run, Signal

_MOST_EDGES = 7
_LOWEST_HIGH_PASS_HZ = 0.1


@dataclass(frozen=True)
class Model:
    """The cycles of one subject, condition and muscle, over all their recordings."""

    labels: dict[str, str]
    percent: Array
    cycles: Array
    duration_s: float
    lost: float
    unit: str
    source: str  # of the cuts
    stance_percent: float


def models(run: Run) -> list[Model]:
    def usable(signal: Signal) -> tuple[Cut, Array]:
        return (found := cut(run, signal)), kept_cycles(found)

    cells: dict[tuple[str, str, str], list[Cut]] = {}
    for signal, (found, _) in run.each(run.signals(), usable):
        cells.setdefault((signal.trial.subject, signal.trial.condition, signal.name), []).append(found)
    return [
        Model(
            dict(zip(("subject", "condition", "channel"), cell, strict=True)),
            cuts[0].percent,
            np.concatenate([kept_cycles(each) for each in cuts]),
            float(np.concatenate([np.diff(each.strides.spans_s[each.kept]) for each in cuts]).mean()),
            float(np.concatenate([each.lost[each.kept] for each in cuts]).mean()),
            cuts[0].unit,
            cuts[0].strides.source,
            mean_stance(np.concatenate([each.strides.stance_percent[each.kept] for each in cuts])),
        )
        for cell, cuts in cells.items()
    ]


def model_rows(run: Run, model: Model) -> dict[str, Any]:
    cycles = to_average(run, model.cycles)
    return {
        **model.labels,
        "percent": model.percent,
        "mean": mean_rows(cycles),
        "sd": sd_rows(cycles),
        "n": len(cycles),
        "unit": model.unit,
    }


def summary_row(model: Model) -> dict[str, Any]:
    mean = mean_rows(model.cycles)
    return {
        **model.labels,
        "n": len(model.cycles),
        "duration_s": model.duration_s,
        "peak": np.nanmax(mean),
        "peak_percent": model.percent[np.nanargmax(mean)],
        "rms": amplitude.rms(mean),
        "variance_ratio": amplitude.variance_ratio(model.cycles),
        "power_lost_percent": 100 * model.lost,
        "unit": model.unit,
        "steps_per_min": np.nan if model.source == "segments" else cadence(model.duration_s),
        "stance_percent": model.stance_percent,
    }


def gain_row(run: Run, model: Model) -> dict[str, Any]:
    shift = max_shift(run, len(model.percent))
    found = averaging.correlated(model.cycles, shift)
    best = found.correlations[1:].max(axis=1)
    return {
        **model.labels,
        "n": len(model.cycles),
        "gain": averaging.gain(model.cycles, found.aligned),
        "surrogate_gain": averaging.surrogate_gain(model.cycles, shift),
        "mean_r": best.mean() if len(best) else np.nan,
        "power_lost_percent": 100 * model.lost,
    }


def band_edges(run: Run) -> list[float]:
    edges = [float(edge) for edge in re.findall(r"\d+(?:\.\d+)?", run.recipe.averaging.edges or "1 15 40 100 500")]
    if not 2 <= len(edges) <= _MOST_EDGES or edges != sorted(set(edges)):
        raise InputError(messages.BAD_BAND_EDGES())
    return edges


def band_names(edges: list[float]) -> list[str]:
    """Bands are named in whole Hz that do not overlap: 1–15, then 16–40."""
    return [f"{low + 1 if at else low:g}–{high:g} Hz" for at, (low, high) in enumerate(pairwise(edges))]


def band_rows(run: Run, model: Model) -> list[dict[str, Any]]:
    edges, mean = band_edges(run), mean_rows(to_average(run, model.cycles))
    if (lowest_hz := max(edges[0], _LOWEST_HIGH_PASS_HZ)) < run.recipe.bandpass.low:
        run.warn(messages.BAND_FILTERED_OUT(low_hz=run.recipe.bandpass.low, fix={"bandpass.low": lowest_hz}))
    return [
        {
            **model.labels,
            "band": name,
            "rms": amplitude.rms(part),
            "power_percent": 100 * np.mean(part**2) / (amplitude.rms(mean) ** 2 or np.nan),
            "unit": model.unit,
            "n": len(model.cycles),
        }
        for name, part in zip(band_names(edges), averaging.bands(mean, model.duration_s, edges), strict=True)
    ]
