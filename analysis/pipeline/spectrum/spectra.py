"""The spectrum of a signal."""

from dataclasses import replace
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.methods import spectrum, stretches
from analysis.methods.spectrum import Spectrum
from analysis.model import Array
from analysis.pipeline.envelope.amplitude import interval
from analysis.pipeline.envelope.conditioning import filtered, warn_of_an_envelopes_spectrum
from analysis.pipeline.envelope.inspection import usable_samples
from analysis.pipeline.envelope.normalization import scale
from analysis.pipeline.run import Run, Signal, stage, unchanged
from analysis.pipeline.spectrum import messages
from analysis.recipe.spectrum import ESTIMATORS, WINDOWS

_MOST_PADDING = 16  # times the segment
_ALWAYS_ALLOWED_POINTS = 4096
_FEWEST_SAMPLES = 16
_SEGMENT_S, _MULTITAPER_SEGMENT_S = 0.5, 2  # both resolve 3 to 4 Hz
_HUM_JUDGED_S = 120


def _samples(run: Run, signal: Signal, raw: bool) -> Array:
    whole = stretches.masked(*usable_samples(run, signal)) if raw else filtered(run, signal).samples
    return whole[interval(run, signal)]


def _length(run: Run, signal: Signal, samples: Array) -> int:
    settings = run.recipe.spectrum
    longest = int(np.diff(stretches.runs(np.isfinite(samples))).max(initial=0))
    if longest < _FEWEST_SAMPLES:
        raise InputError(messages.TOO_SHORT())
    if settings.method == "periodogram":
        return longest
    if settings.length is None:
        seconds = _MULTITAPER_SEGMENT_S if settings.method == "multitaper" else _SEGMENT_S
        return min(longest, max(_FEWEST_SAMPLES, round(signal.rate_hz * seconds)))
    if settings.length > longest:
        run.warn(messages.ONE_SEGMENT())
    return min(settings.length, longest)


@stage(filtered, "interval", "spectrum", on_disk=True)
def _estimate(run: Run, signal: Signal, raw: bool) -> Spectrum:
    settings, samples = run.recipe.spectrum, _samples(run, signal, raw)
    length = _length(run, signal, samples)
    points = min(max(settings.points or 0, length), max(_MOST_PADDING * length, _ALWAYS_ALLOWED_POINTS))
    if settings.points and settings.points != points and settings.method != "periodogram":
        run.inform(messages.POINTS_LIMITED(points=points, most_padding=_MOST_PADDING))
    overlap = settings.overlap if settings.method in ("welch", "multitaper") else 0
    sizes: dict[str, Any] = {"length": length, "overlap": overlap, "points": points}
    if settings.method == "multitaper":
        found = spectrum.multitaper(samples, signal.rate_hz, half_bandwidth=settings.bandwidth, **sizes)
        taper = f"NW = {settings.bandwidth:g}"
    else:
        found = spectrum.welch(samples, signal.rate_hz, window=settings.window, **sizes)
        taper = f"{WINDOWS[settings.window]} window"
    if raw == (settings.signal == "raw"):
        segments = (
            ""
            if settings.method == "periodogram"
            else f", segments of {length} samples, {overlap:.0%} overlap, {points}-point FFT"
        )
        run.describe(
            f"Spectra of the {settings.signal} signal were estimated by the {ESTIMATORS[settings.method]} method "
            f"({taper}{segments})."
        )
    return found


@stage(filtered, cut=unchanged, on_disk=True)
def mains_in(run: Run, signal: Signal) -> tuple[int, float] | None:
    """The hum in the first two minutes of the raw signal."""
    samples = usable_samples(run, signal)[0][: signal.index(_HUM_JUDGED_S)]
    return spectrum.mains_peak(spectrum.psd_per_hz(samples, signal.rate_hz))


def density(run: Run, signal: Signal, *, raw: bool | None = None) -> tuple[Spectrum, str]:
    """The spectrum in the unit shown, and that unit."""
    chosen_raw = run.recipe.spectrum.signal == "raw"
    found, scaled = _estimate(run, signal, chosen_raw if raw is None else raw), scale(run, signal, "rms")
    warn_of_an_envelopes_spectrum(run, signal)
    if chosen_raw and run.recipe.notch.mains != "off" and mains_in(run, signal):
        run.warn(messages.RAW_HAS_HUM(), about=signal)
    return replace(found, density=found.density * scaled.factor**2), f"{scaled.unit or 'a.u.'}²"


def spectrum_row(run: Run, signal: Signal) -> dict[str, Any]:
    found, unit = density(run, signal)
    return {
        "mnf_hz": found.mean_hz,
        "mdf_hz": found.median_hz,
        "total_power": found.total_power,
        "unit": unit,
        "resolution_hz": found.resolution_hz,
        "segments": found.segments,
    }


def density_rows(run: Run, signal: Signal) -> dict[str, Any]:
    found, unit = density(run, signal)
    return {"frequency_hz": found.frequencies_hz, "density": found.density, "unit": f"{unit}/Hz"}


def estimator_rows(run: Run, signal: Signal) -> list[dict[str, Any]]:
    return [{"estimator": name, **spectrum_row(run.varied({"spectrum.method": name}), signal)} for name in ESTIMATORS]
