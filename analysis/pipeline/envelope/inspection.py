"""The raw signal before any filter: its usable samples, what it holds, and its faults."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.errors import InputError
from analysis.formats.common.channel_kinds import hold_length
from analysis.methods import ecg, faults, mains, spectrum, stretches
from analysis.methods import envelope as smoothers
from analysis.methods.spectrum import Spectrum
from analysis.model import DOUBT, Array
from analysis.pipeline.envelope import hum
from analysis.pipeline.envelope.messages import SWEEPS as SWEEPS
from analysis.pipeline.run import Run, Signal, stage, unchanged
from analysis.study.sweeps import looks_like_sweeps

_SHORTEST = 16
_MOST_DROPPED = 0.25
_JUDGED_S = 60


def _without_dead_ends(samples: Array) -> Array:
    """Zeros before or after a signal that sits on an offset, as ADC counts do, are no samples but a huge step."""
    if not len(samples) or (samples[0] and samples[-1]) or not samples.any():
        return samples
    first, last = np.flatnonzero(samples)[[0, -1]]
    live = stretches.present(samples[first : last + 1])
    if not len(live) or np.percentile(live, 1) < 0.3 * np.median(live) or live.min() <= 0:
        return samples
    return stretches.masked(samples, np.array([[0, first], [last + 1, len(samples)]]))


def _without_dropouts(run: Run, samples: Array, rate_hz: float) -> Array:
    still = faults.dropouts(samples, rate_hz)
    if not len(still) or smoothers.is_rectified(stretches.bridged(samples)[0], rate_hz):
        return samples
    seconds = np.diff(still).sum() / rate_hz
    if seconds > _MOST_DROPPED * len(samples) / rate_hz:  # so much may be a device that silences the rest
        run.warn(
            f"The signal stands exactly still for {seconds:.3g} s, which counts as rest. If the device was not "
            "recording then, averages read low: mark it as an artefact on the Envelope page."
        )
        return samples
    run.warn(
        f"The signal stands exactly still for {seconds:.3g} s, in {len(still)} place(s). These dropouts are left out "
        "of every result."
    )
    return stretches.masked(samples, still)


def usable_samples(run: Run, signal: Signal) -> tuple[Array, Array]:
    """Gap-free samples, and the gaps. Marked artefacts are gaps, or set to the signal's zero."""
    samples = _without_dead_ends(signal.samples())
    for note in signal.recording().notes:
        if note.startswith(DOUBT):
            run.warn(note.removeprefix(DOUBT))
    if len(stretches.present(samples)) < _SHORTEST:
        raise InputError(f"The channel has under {_SHORTEST} samples, too few to filter. Export a longer stretch.")
    if (missing := len(samples) - len(stretches.present(samples))) > 0:
        run.warn(f"{missing} sample(s) are missing. They are bridged for filtering, and left out of every result.")
    samples = _without_dropouts(run, samples, signal.rate_hz)
    if signal.artefacts:
        marked = stretches.mask_of(np.array([[*map(signal.index, span)] for span in signal.artefacts]), len(samples))
        rest = stretches.present(samples[~marked])
        if len(rest) < _SHORTEST:
            raise InputError("The whole channel is marked as an artefact. Undo the mark.")
        zero = run.recipe.artefacts.handling == "zero"
        samples = np.where(marked, rest.mean() if zero else np.nan, samples)
        run.describe(f"Stretches marked by hand as artefacts were {'set to zero' if zero else 'left out'}.")
        if zero:
            run.warn("Artefacts are set to zero, which pulls averages down there.", {"artefacts.handling": "omit"})
    return stretches.bridged(samples)


def warn_of_clipping(run: Run, samples: Array, *, rectified: bool = False) -> None:
    if share := faults.clipped_share(samples, top_only=rectified):
        run.warn(
            f"The signal is clipped ({share:.2%} of its samples), so peaks read low and the spectrum high. Record "
            "again with less gain."
        )


@dataclass(frozen=True)
class Inspected:
    holds: str  # nothing, rectified, held or raw
    mean: float
    gaps: Array
    beats: Array  # in the first minute
    moving: Spectrum | None = None  # of the first minute, if that shows drift or movement
    without_hum: Array | None = None  # the samples, if any was subtracted


def _holds(run: Run, samples: Array, rate_hz: float, given: str) -> str:
    if samples.min() == samples.max():
        run.warn("The channel is flat: it holds no signal. Check the electrode, or leave the channel out.")
        return "nothing"
    if given == "rectified" or (given == "auto" and smoothers.is_rectified(samples, rate_hz)):
        run.inform("The channel is already rectified or an envelope, so it is not band-passed.")
        run.describe("Channels that were already rectified were not band-passed.")
        return "rectified"
    if given == "auto" and hold_length([samples]) and faults.stays_after_jumps(samples):
        run.inform("The samples are held, which folds the muscle's power down to 0 Hz, so only drift is filtered out.")
        run.describe("Channels with held samples were only high-passed, at 1 Hz (Butterworth, order 2, zero phase).")
        return "held"
    if given == "raw" and smoothers.is_rectified(samples, rate_hz):
        run.warn(
            "The channel looks like an envelope, of which a band-pass leaves only the ripple.",
            {"bandpass.input": "auto"},
        )
    if rate_hz < 900:
        run.warn(
            f"At {rate_hz:g} Hz part of the EMG band is lost, so amplitudes and frequencies read low. "
            "Record at 1000 Hz or more."
        )
    return "raw"


@stage("artefacts", "notch", on_disk=True, cut=unchanged)
def inspected(run: Run, signal: Signal, given: str) -> Inspected:
    """What no filter changes, so that a filter's slider need not find it out again. `given` is `bandpass.input`."""
    (samples, gaps), rate, notch = usable_samples(run, signal), signal.rate_hz, run.recipe.notch.mains
    if looks_like_sweeps(signal.recording()):
        run.warn(SWEEPS(), general=True)
    run.describe(f"EMG was sampled at {rate:g} Hz.")
    found = Inspected(_holds(run, samples, rate, given), float(samples.mean()), gaps, np.empty(0, int))
    if found.holds == "nothing":
        return found
    warn_of_clipping(run, samples, rectified=found.holds == "rectified")
    if found.holds != "raw":
        return found
    lines = mains.find_hum(stretches.masked(samples, gaps), rate)
    if lines and notch == "auto" and not lines.is_tone:
        samples = hum.subtracted(run, samples, gaps, rate, lines)
        found = replace(found, without_hum=samples)
    head = samples[: signal.index(_JUDGED_S)] - found.mean
    plain = spectrum.psd_per_hz(head, rate)
    hum.warn_of_what_stays(run, lines, plain)
    moves = faults.slow_excess(plain.frequencies_hz, plain.density).any()
    return replace(found, beats=ecg.find_beats(head, rate), moving=plain if moves else None)
