"""The default detector, for EMG and for channels that are envelopes already."""

from typing import Any

import numpy as np

from analysis.methods import mains, stretches
from analysis.methods.activations import adaptive, humps, onsets
from analysis.methods.spectrum import looks_like_muscle
from analysis.model import Array
from analysis.pipeline.activations import messages
from analysis.pipeline.envelope.conditioning import filtered, valid_samples
from analysis.pipeline.envelope.inspection import inspected, usable_samples
from analysis.pipeline.run import Run, Signal, stage

_HARMONICS = 7
_WEAK, _SPARSE = 2, 0.1  # activations under twice the threshold that fill a tenth of the time may be chance swells
_STEADY = 1.5  # times the threshold: a signal that stays below this has no bursts at all
_HIGHEST_FACTOR = 10  # under a higher threshold, a signal with clear bursts would look steady too


@stage("artefacts")
def _without_hum(run: Run, signal: Signal) -> Array:
    samples, gaps = usable_samples(run, signal)
    gapped = stretches.masked(samples, gaps)
    hum = mains.find_hum(gapped, signal.rate_hz)
    return samples - mains.fitted_hum(gapped, signal.rate_hz, hum, _HARMONICS)[0] if hum else samples


def _unfiltered(run: Run, signal: Signal) -> Array | None:
    """The signal before any filter that rings. Its hum is subtracted, since that would hide where it is quiet."""
    found = inspected(run, signal, run.recipe.bandpass.input)
    if found.holds != "raw":
        return None
    if run.recipe.notch.mains in ("50", "60"):
        return _without_hum(run, signal)
    return usable_samples(run, signal)[0] if found.without_hum is None else found.without_hum


def _settings(run: Run) -> dict[str, Any]:
    settings = run.recipe.onsets
    return {
        "factor": settings.factor,
        "gap_s": settings.gap / 1000,
        "shortest_s": settings.shortest / 1000,
        "only_efforts": settings.count == "efforts",
    }


def _describe_count(run: Run) -> None:
    if run.recipe.onsets.count == "efforts":
        run.describe(
            "Each candidate was held against the recording's usual effort: the pieces of one effort were joined, and "
            "those that were faint and either brief or indistinct, were set aside."
        )


def _of_envelope(run: Run, signal: Signal, samples: Array) -> onsets.Detection:
    run.describe(
        "In channels that were envelopes already, activations were the humps above a moving baseline that were parted "
        "by a fall to under 40 %, from a tenth of their height on."
    )
    _describe_count(run)
    return humps.detect(samples, signal.rate_hz, **_settings(run))


def _of_emg(run: Run, signal: Signal, samples: Array, valid: Array) -> onsets.Detection:
    settings, rate = run.recipe.onsets, signal.rate_hz
    gap_s = settings.gap / 1000
    recorded = _unfiltered(run, signal)
    found = adaptive.detect(samples, rate, valid=valid, recorded=recorded, **_settings(run))
    run.describe(
        f"Bursts were detected adaptively: the 50 ms power had to exceed {settings.factor:g} times the noise floor, "
        f"edges were moved to the change point of the variance, gaps under {settings.gap:g} ms were merged, and bursts "
        f"under {settings.shortest:g} ms dropped."
    )
    _describe_count(run)
    if len(found.bursts):
        if found.trace.max() < _WEAK * found.threshold and np.diff(found.bursts).sum() < _SPARSE * len(samples):
            run.warn(messages.BARELY_STAND_OUT())
        return found
    live = stretches.merged(stretches.runs(valid), max(gap_s * rate, 2))
    if len(live) and not len(filtered(run, signal).gaps) and (len(live) > 1 or not (valid[0] or valid[-1])):
        return onsets.Detection(live, found.trace, found.trace_rate_hz, np.nan)  # bursts on exact silence
    steady = not (found.trace > _STEADY * found.threshold).any() and settings.factor < _HIGHEST_FACTOR
    if steady and looks_like_muscle(signal.samples()[valid], rate):
        run.warn(messages.NEVER_RESTS())
        return onsets.Detection(live, found.trace, found.trace_rate_hz, np.nan)
    return found


def detect(run: Run, signal: Signal) -> onsets.Detection:
    source = filtered(run, signal)
    if source.was_rectified and humps.is_smooth(source.bridged, signal.rate_hz):
        return _of_envelope(run, signal, source.bridged)
    return _of_emg(run, signal, source.bridged, valid_samples(run, signal))
