"""A muscle's time-normalized cycles, and what is averaged from them."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from analysis import amplitude, stretches
from analysis.errors import InputError, LackingError
from analysis.gait import averaging
from analysis.model import Array
from analysis.pipeline.activations import activations
from analysis.pipeline.amplitude import partner
from analysis.pipeline.conditioning import envelope, filtered
from analysis.pipeline.normalization import scale
from analysis.pipeline.run import Run, Signal, stage
from analysis.pipeline.segmentation import Strides, strides_of
from analysis.pipeline.shapes import stretch_frequencies
from analysis.stretches import mean_rows, sd_rows

Spans = tuple[tuple[float, float], ...]
_NONE_KEPT = "Every cycle is left out. Undo a drop, or widen the duration tolerance."
PERCENT = np.linspace(0, 100, 101)


def spans_of(strides: Strides) -> Spans:
    return tuple(map(tuple, strides.spans_s.tolist()))


@stage(envelope, on_disk=True)
def _outlines(run: Run, signal: Signal, spans: Spans) -> tuple[Array, tuple[str, ...]]:
    """Each cycle's envelope at 101 points, and why it is outlying, if it is."""
    outlines = averaging.interpolated(
        envelope(run, signal), np.minimum(np.array(spans) * signal.rate_hz, signal.length - 1), len(PERCENT)
    )
    return outlines, tuple(averaging.outliers(outlines))


@stage(envelope)
def _resampled(run: Run, signal: Signal, spans: Spans, raw: bool, by_fourier: bool, points: int) -> tuple[Array, Array]:
    """The cycles, and the share of power that each lost."""
    samples = filtered(run, signal).samples if raw else envelope(run, signal)
    if not by_fourier:
        places = np.minimum(np.array(spans) * signal.rate_hz, signal.length - 1)
        return averaging.interpolated(samples, places, points), np.full(len(spans), np.nan)
    pieces = [samples[signal.index(start) : signal.index(end)] for start, end in spans]
    cycles, lost = zip(
        *(averaging.fourier(piece if len(piece) else np.full(2, np.nan), points) for piece in pieces), strict=True
    )
    return np.array(cycles), np.array(lost)


@dataclass(frozen=True)
class Cut:
    strides: Strides
    percent: Array
    cycles: Array  # all of them, kept or not
    kept: Array
    flags: tuple[str, ...]
    lost: Array
    unit: str


def _kept(run: Run, signal: Signal, strides: Strides) -> tuple[Array, tuple[str, ...]]:
    outlines, flags = _outlines(run, signal, spans_of(strides))
    flagged, kept = (
        np.array([bool(flag) for flag in flags]) & strides.kept,
        strides.kept & np.isfinite(outlines).any(axis=1),
    )
    drop = run.recipe.averaging.outliers == "drop"
    if flagged.any():
        first = int(flagged.argmax())
        more = f" In all, {flagged.sum()} cycles are." if flagged.sum() > 1 else ""
        words = f"Cycle {first + 1} is outlying: {flags[first]}.{more}"
        if drop:
            run.inform(f"{words} Outlying cycles are left out.", about=signal)
        else:
            run.warn(f"{words} Check for an artefact.", {"averaging.outliers": "drop"}, about=signal)
    kept &= ~(flagged & drop)
    reasons = {
        reason if reason == "dropped by hand" else "irregular or outlying"
        for reason, keep in zip(strides.reasons, kept, strict=True)
        if not keep
    }
    run.count("cycles", signal, int(kept.sum()), len(kept), reasons)
    return kept, flags


def cut(run: Run, signal: Signal, strides: Strides | None = None) -> Cut:
    settings, strides, scaled = run.recipe.averaging, strides or strides_of(run, signal), scale(run, signal)
    raw, by_fourier = settings.signal == "raw", settings.resampling == "fourier"
    points = settings.points or (1000 if raw or by_fourier else len(PERCENT))
    if (raw, by_fourier, points) == (False, False, len(PERCENT)):
        cycles, lost = _outlines(run, signal, spans_of(strides))[0], np.full(len(strides.reasons), np.nan)
    else:
        cycles, lost = _resampled(run, signal, spans_of(strides), raw, by_fourier, points)
    if raw and not by_fourier:
        run.warn(
            "Interpolating raw EMG folds its high frequencies down, and shrinks it.",
            {"averaging.resampling": "fourier"},
            general=True,
        )
    if by_fourier and lost.mean() > 0.05:
        run.warn(f"With {points} points a cycle, over 5 % of the power is lost. Use more.", about=signal)
    what, how = "band-passed EMG" if raw else "envelope", "Fourier resampling" if by_fourier else "linear interpolation"
    run.describe(f"The {what} of each cycle was brought to {points} points by {how}.")
    percent = np.linspace(0, 100, points, endpoint=not by_fourier)
    return Cut(strides, percent, cycles * scaled.factor, *_kept(run, signal, strides), lost, scaled.unit)


def max_shift(run: Run, points: int) -> int:
    return round(run.recipe.averaging.max_shift / 100 * points)


def kept_cycles(found: Cut) -> Array:
    if not found.kept.any():
        raise InputError(_NONE_KEPT)
    return found.cycles[found.kept]


def to_average(run: Run, cycles: Array) -> Array:
    """The cycles as they enter the mean: as they are, or slid into line."""
    if run.recipe.averaging.method == "arithmetic":
        return cycles
    shift = max_shift(run, cycles.shape[1])
    run.describe(f"Each cycle was shifted by up to {shift} samples to its highest correlation with the running mean.")
    run.warn(
        "Alignment raises the amplitude even with no common waveform. Compare its gain with the surrogate's, under "
        "Correlated.",
        general=True,
    )
    return averaging.correlated(cycles, shift).aligned


def average_rows(run: Run, signal: Signal) -> dict[str, Any]:
    found = cut(run, signal)
    cycles = to_average(run, kept_cycles(found))
    return {
        "percent": found.percent,
        "mean": mean_rows(cycles),
        "sd": sd_rows(cycles),
        "n": np.isfinite(cycles).sum(axis=0),
        "unit": found.unit,
    }


def level_rows(run: Run, signal: Signal) -> dict[str, Any]:
    """Of the envelope, for each cycle that is kept."""
    strides, scaled = strides_of(run, signal), scale(run, signal)
    kept, flags = _kept(run, signal, strides)
    outlines = _outlines(run, signal, spans_of(strides))[0][kept] * scaled.factor
    mean = mean_rows(((outlines[:, 1:] + outlines[:, :-1]) / 2).T)
    return {
        "cycle": np.flatnonzero(kept) + 1,
        "mean": mean,
        "peak": np.nanmax(outlines, axis=1),
        "peak_percent": PERCENT[np.nanargmax(outlines, axis=1)],
        "iemg": mean * np.diff(strides.spans_s[kept]).ravel(),
        "unit": scaled.unit,
        "flag": np.array(flags, object)[kept],
    }


@stage(filtered)
def _content(run: Run, signal: Signal, spans: Spans) -> Array:
    whole = filtered(run, signal).samples
    pieces = [stretches.present(whole[signal.index(start) : signal.index(end)]) for start, end in spans]
    return np.array(
        [
            (amplitude.rms(piece), np.abs(piece).mean(), *stretch_frequencies(piece, signal.rate_hz))
            if len(piece)
            else [np.nan] * 4
            for piece in pieces
        ]
    )


def measure_rows(run: Run, signal: Signal) -> dict[str, Any]:
    rows, factor = level_rows(run, signal), scale(run, signal).factor
    rms, arv, mdf, mnf = _content(run, signal, spans_of(strides_of(run, signal)))[rows["cycle"] - 1].T
    return {**rows, "rms": rms * factor, "arv": arv * factor, "mdf_hz": mdf, "mnf_hz": mnf}


@dataclass(frozen=True)
class Model:
    """The cycles of one subject, condition and muscle, over all their recordings."""

    labels: dict[str, str]
    percent: Array
    cycles: Array
    duration_s: float
    lost: float
    unit: str
    from_strike: bool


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
            cuts[0].strides.from_strike,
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
    if not 2 <= len(edges) <= 7 or edges != sorted(set(edges)):
        raise InputError(
            "The band edges must be two to seven rising numbers, such as 1, 15, 40, 100, 500.",
            fix={"averaging.edges": ""},
        )
    return edges


def band_names(edges: list[float]) -> list[str]:
    return [f"{low + bool(at):g}–{high:g} Hz" for at, (low, high) in enumerate(pairwise(edges))]


def band_rows(run: Run, model: Model) -> list[dict[str, Any]]:
    edges, mean = band_edges(run), mean_rows(to_average(run, model.cycles))
    if edges[0] < run.recipe.bandpass.low:
        run.warn(
            f"The high-pass has already removed what lies below {run.recipe.bandpass.low:g} Hz.",
            {"bandpass.low": max(edges[0], 0.1)},
        )
    return [
        {
            **model.labels,
            "band": name,
            "rms": amplitude.rms(part),
            "power_percent": 100 * np.mean(part**2) / (amplitude.rms(mean) ** 2 or np.nan),
            "unit": model.unit,
        }
        for name, part in zip(band_names(edges), averaging.bands(mean, model.duration_s, edges), strict=True)
    ]


def _kept_outlines(run: Run, signal: Signal, strides: Strides) -> tuple[Array, Array]:
    if not (kept := _kept(run, signal, strides)[0]).any():
        raise InputError(_NONE_KEPT)
    return _outlines(run, signal, spans_of(strides))[0][kept], kept


def active_share(run: Run, signal: Signal) -> Array:
    """At each % of the cycle, the share of cycles in which the detector has the muscle on."""
    strides = strides_of(run, signal)
    on = stretches.mask_of(
        np.array([(each.start, each.end) for each in activations(run, signal).activations]), signal.length
    )
    outlines, kept = _kept_outlines(run, signal, strides)
    detected = averaging.interpolated(
        on.astype(float), np.minimum(strides.spans_s[kept] * signal.rate_hz, signal.length - 1), len(PERCENT)
    )
    # In walking many muscles never fall to the noise, and a detector alone then has them on throughout.
    level = run.recipe.averaging.on_level
    run.describe(f"In a cycle, a muscle counted as on while detected and above {level:g} % of its mean cycle's peak.")
    share = np.mean(detected * (outlines > level / 100 * np.nanmax(mean_rows(outlines))), axis=0)
    if share.mean() > 0.9:
        run.warn(
            "The muscle is on for nearly the whole cycle. If that is background activity, raise “On above”.",
            about=signal,
        )
    return share


def on_off_rows(run: Run, signal: Signal) -> dict[str, Array]:
    on, off = (stretches.runs(active_share(run, signal) >= 0.5) - np.array([0, 1])).T
    return {"on_percent": PERCENT[on], "off_percent": PERCENT[off]}


def pair_outlines(run: Run, signal: Signal) -> tuple[Signal, Array, Array]:
    """The partner, and both envelopes over this muscle's cycles, on scales that can be compared."""
    other, strides = partner(run, signal), strides_of(run, signal)
    kept = _kept_outlines(run, signal, strides)[1]
    pair = [_outlines(run, each, spans_of(strides))[0][kept] * scale(run, each).factor for each in (signal, other)]
    if run.recipe.normalization.method == "none":
        run.inform("Volts of two muscles cannot be compared, so each is scaled to the peak of its own mean cycle.")
        pair = [100 * outlines / (np.nanmax(mean_rows(outlines)) or np.nan) for outlines in pair]
    return other, pair[0], pair[1]


def co_contraction_row(run: Run, signal: Signal) -> dict[str, Any]:
    other, first, second = pair_outlines(run, signal)
    indices = np.array([[averaging.co_contraction(*pair)] for pair in zip(first, second, strict=True)])
    return {
        "other": other.name,
        "index_percent": mean_rows(indices)[0],
        "index_sd_percent": sd_rows(indices)[0],
        "n": len(indices),
    }


def opposite(run: Run, signal: Signal) -> Signal:
    signals = run.signals_of(signal.trial).values()
    found = (each for each in signals if each.muscle == signal.muscle and {each.side, signal.side} == {"left", "right"})
    if not (other := next(found, None)):
        raise LackingError(
            f"The recording has {signal.name} on one side only. Sides and names can be set on the Data page."
        )
    return other


def symmetry_row(run: Run, signal: Signal) -> dict[str, Any]:
    """The other side's mean envelope, cut by this side's foot: its lag, and its likeness after that lag."""
    other, strides = opposite(run, signal), strides_of(run, signal)
    own, theirs = (
        mean_rows(_outlines(run, each, spans_of(strides))[0][strides.kept])[:-1] * scale(run, each).factor
        for each in (signal, other)
    )
    own, theirs = np.nan_to_num(own), np.nan_to_num(theirs)
    if not (np.ptp(own) and np.ptp(theirs)):
        raise InputError("One side is flat, or has no cycle left. Choose another muscle.")
    likeness = np.array([np.corrcoef(own, np.roll(theirs, -lag))[0, 1] for lag in range(len(own))])
    # A muscle that bursts twice a stride fits about as well half a cycle on; then that is the lag meant.
    best = int(likeness.argmax())
    halfway = 35 + int(likeness[35:66].argmax())
    lag = halfway if likeness[halfway] > max(0.5, likeness[best] - 0.15) else best
    return {"other": other.name, "lag_percent": lag, "r": likeness[lag], "mean_ratio": own.mean() / theirs.mean()}
