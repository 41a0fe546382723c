"""How a spectrum drifts with fatigue, epoch by epoch or burst by burst."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats

from analysis.errors import InputError
from analysis.methods import spectrum
from analysis.methods.amplitude import rms
from analysis.model import Array
from analysis.pipeline.activations.burst_measures import bounds
from analysis.pipeline.envelope import stretch_measures
from analysis.pipeline.envelope.amplitude import interval
from analysis.pipeline.envelope.conditioning import filtered, warn_of_an_envelopes_spectrum
from analysis.pipeline.envelope.normalization import scale
from analysis.pipeline.run import Run, Signal, stage
from analysis.pipeline.spectrum import messages

_MOST_EPOCHS = 5000
_FEWEST_SAMPLES = 8  # in an epoch
_FEW_POINTS = 8
_SURE_REST, _POSSIBLE_REST = 6, 2  # the highest level over the lowest: the first shows a rest, and the second may
_MIDDLE, _EMPTY_MIDDLE = (0.35, 0.6), 0.12  # of that range, on a log scale; with a rest, under 12 % lie here
_WEAKEST = 0.12  # of the highest level: anything weaker is rest or a twitch
_MOST_FOR_ROBUST_LINE = 500  # points, since its cost grows with their square
_LOW_SD, _LOUD_SD = 4, 3  # an artefact lies this far below the trend of MDF, and this far above that of RMS
_NOISE_CHANGE = 0.05  # in the noise's share of the power, from the first third to the last
_JUMP_POINTS, _JUMP, _JUMP_SD = 3, 0.25, 5  # on each side of a jump in MDF; its share of that, and times the scatter


def _active(levels: Array) -> Array:
    """Which rows of RMS levels are a contraction throughout. Without a clear rest, all are."""
    known = levels[levels > 0]
    if not len(known):
        return np.zeros(len(levels), bool)
    low, high = np.percentile(known, [2, 98])
    along = np.log(known / low) / (np.log(high / low) or 1)
    # A tiring muscle grows louder bit by bit; rest and contraction are two levels with little between.
    between = np.mean((along > _MIDDLE[0]) & (along < _MIDDLE[1]))
    rests = high > _SURE_REST * low or (high > _POSSIBLE_REST * low and between < _EMPTY_MIDDLE)
    return np.asarray((levels > (max(np.sqrt(low * high), _WEAKEST * high) if rests else 0)).all(axis=1))


@stage(filtered, "interval", on_disk=True)
def _epochs(run: Run, signal: Signal, epoch_s: float) -> dict[str, Array]:
    chosen = interval(run, signal)
    samples = filtered(run, signal).samples[chosen]
    length = max(_FEWEST_SAMPLES, round(epoch_s * signal.rate_hz), len(samples) // _MOST_EPOCHS)
    epochs = samples[: len(samples) // length * length].reshape(-1, length)
    run.describe(
        f"MDF, MNF and RMS were computed in epochs of {length / signal.rate_hz:.3g} s, and a line was fitted to each."
    )
    mdf, mnf = spectrum.stretch_frequencies(epochs, signal.rate_hz).T
    quarters = np.array([[rms(quarter) for quarter in np.array_split(epoch, 4)] for epoch in epochs]).reshape(-1, 4)
    return {
        "time_s": (chosen.start + (np.arange(len(epochs)) + 0.5) * length) / signal.rate_hz,
        "mdf_hz": mdf,
        "mnf_hz": mnf,
        "rms": np.sqrt(np.mean(quarters**2, axis=1)),
        "active": _active(quarters),
    }


def _far_from_line(time: Array, values: Array) -> Array:
    """Each point's distance from a line that outliers cannot tilt, in robust SDs."""
    step = len(time) // _MOST_FOR_ROBUST_LINE + 1
    residuals = values - stats.theilslopes(values[::step], time[::step]).slope * time
    residuals -= np.median(residuals)
    return residuals / (stats.median_abs_deviation(residuals, scale="normal") or np.inf)


def _without_artefacts(run: Run, signal: Signal, rows: dict[str, Any], fitted: Array) -> Array:
    """A tug on the cable makes one epoch both loud and low, and two of them can double or cancel a slope."""
    if fitted.sum() < _FEW_POINTS:
        return fitted
    time, spoilt = rows["time_s"][fitted], np.zeros_like(fitted)
    low, loud = (_far_from_line(time, rows[column][fitted]) for column in ("mdf_hz", "rms"))
    spoilt[fitted] = (low < -_LOW_SD) & (loud > _LOUD_SD)
    if spoilt.any():
        run.inform(messages.ARTEFACTS_NOT_FITTED(count=spoilt.sum()), about=signal)
        run.describe(
            f"Points over {_LOW_SD} robust SD below the trend in MDF, and {_LOUD_SD} above it in RMS, were left out as "
            "artefacts."
        )
    return fitted & ~spoilt


def _warn_of_noise(run: Run, signal: Signal, rows: dict[str, Any]) -> None:
    """Noise raises the MDF in proportion to its share of the power, so a change in that share gives a false slope."""
    resting, sizes = rows["rms"][~rows["active"]], rows["rms"][rows["fitted"]]
    if not rows["active"][rows["fitted"]].all() or not (resting > 0).any():
        return
    first, *_, last = (np.min(resting[resting > 0]) ** 2 / np.median(part) ** 2 for part in np.array_split(sizes, 3))
    if abs(first - last) > _NOISE_CHANGE:
        run.warn(messages.NOISE_MOVES_MDF(), about=signal)


def _warn_of_a_jump(run: Run, signal: Signal, time: Array, mdf: Array) -> None:
    """Fatigue lowers the MDF bit by bit. A line through a step has a slope that is none of its making."""
    if len(time) < _FEW_POINTS:
        return
    levels = np.median(np.lib.stride_tricks.sliding_window_view(mdf, _JUMP_POINTS), axis=1)
    jumps = np.abs(levels[_JUMP_POINTS:] - levels[:-_JUMP_POINTS])
    scatter = stats.median_abs_deviation(np.diff(mdf), scale="normal")
    if jumps.max() > max(_JUMP * np.median(mdf), _JUMP_SD * scatter, _JUMP_SD * np.median(jumps)):
        run.warn(messages.MDF_JUMPS(hz=jumps.max(), time_s=time[jumps.argmax() + _JUMP_POINTS]), about=signal)


def epoch_rows(run: Run, signal: Signal) -> dict[str, Any]:
    settings, scaled = run.recipe.fatigue, scale(run, signal, "rms")
    warn_of_an_envelopes_spectrum(run, signal)
    if settings.over == "epoch":
        rows = _epochs(run, signal, settings.epoch)
        rows = {**rows, "rms": rows["rms"] * scaled.factor}
    else:
        own, chosen = bounds(run, signal), interval(run, signal)
        own = tuple(pair for pair in own if chosen.start <= sum(pair) / 2 < chosen.stop)
        rows = {"time_s": np.reshape(own, (-1, 2)).mean(axis=1) / signal.rate_hz}
        rows |= {
            **stretch_measures.frequencies(run, signal, own),
            "rms": stretch_measures.sizes(run, signal, own)["rms"],
        }
        rows["active"] = rows["rms"] > _WEAKEST * np.nanmax(rows["rms"], initial=0)
        run.describe("MDF, MNF and RMS were computed for each burst, and a line was fitted to each.")
    if settings.active_only:
        run.describe("Only stretches of activity were fitted.")
    elif not rows["active"].all():
        run.warn(messages.REST_FITTED())
    fitted = (rows["active"] | (not settings.active_only)) & np.isfinite(rows["mdf_hz"] + rows["rms"])
    if settings.active_only:
        fitted = _without_artefacts(run, signal, rows, fitted)
    return {**rows, "fitted": fitted, "unit": scaled.unit}


@dataclass(frozen=True)
class Trend:
    slope: float
    intercept: float
    ci_half_width: float  # of the slope's 95 % interval


def trend(rows: dict[str, Any], column: str) -> Trend:
    time, values = rows["time_s"][rows["fitted"]], rows[column][rows["fitted"]]
    if len(time) < 3:
        raise InputError(messages.NO_SLOPE(count=len(time)))
    centred = time - time.mean()
    slope = np.sum(centred * values) / np.sum(centred**2)
    residual = np.sum((values - values.mean() - slope * centred) ** 2) / (len(time) - 2)
    return Trend(
        slope,
        values.mean() - slope * time.mean(),
        special.stdtrit(len(time) - 2, 0.975) * np.sqrt(residual / np.sum(centred**2)),
    )


def fatigue_row(run: Run, signal: Signal) -> dict[str, Any]:
    rows = epoch_rows(run, signal)
    mdf, time = trend(rows, "mdf_hz"), rows["time_s"][rows["fitted"]]
    _warn_of_noise(run, signal, rows)
    _warn_of_a_jump(run, signal, time, rows["mdf_hz"][rows["fitted"]])
    if len(time) < _FEW_POINTS:
        run.warn(messages.FEW_POINTS(enough=_FEW_POINTS), about=signal)
    return {
        "mdf_slope_hz_per_s": mdf.slope,
        "mdf_slope_low_hz_per_s": mdf.slope - mdf.ci_half_width,
        "mdf_slope_high_hz_per_s": mdf.slope + mdf.ci_half_width,
        "mdf_start_hz": mdf.intercept + mdf.slope * time[0],
        "mdf_end_hz": mdf.intercept + mdf.slope * time[-1],
        "mnf_slope_hz_per_s": trend(rows, "mnf_hz").slope,
        "rms_slope": trend(rows, "rms").slope,
        "unit": rows["unit"],
        "points": len(time),
        "points_measured": len(rows["fitted"]),
        "start_s": time[0],
        "end_s": time[-1],
    }
