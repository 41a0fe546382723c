"""The raw signal before any filter: its usable samples, what it holds, and its faults."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.errors import InputError
from analysis.formats.common.channel_kinds import hold_length
from analysis.messages import as_message
from analysis.methods import ecg, faults, mains, spectrum, stretches
from analysis.methods.quality import LOWEST_FULL_RATE_HZ
from analysis.methods.spectrum import Spectrum
from analysis.model import Array, Channel
from analysis.pipeline.envelope import hum, messages
from analysis.pipeline.envelope.messages import SWEEPS as SWEEPS
from analysis.pipeline.run import Run, Signal, stage, unchanged
from analysis.study.sweeps import looks_like_sweeps

_SHORTEST = 16
_MOST_DROPPED = 0.25
_MISSED_BY_HAND = 0.05  # of a stretch: a drag is no more exact
_JUDGED_S = 60
_ON_AN_OFFSET = 0.3  # the lowest percent of such a signal is over this share of its median


def _without_dead_ends(samples: Array) -> Array:
    """Zeros before or after a signal that sits on an offset, as ADC counts do, are no samples but a huge step."""
    if not len(samples) or (samples[0] and samples[-1]) or not samples.any():
        return samples
    first, last = np.flatnonzero(samples)[[0, -1]]
    live = stretches.present(samples[first : last + 1])
    if not len(live) or np.percentile(live, 1) < _ON_AN_OFFSET * np.median(live) or live.min() <= 0:
        return samples
    return stretches.masked(samples, np.array([[0, first], [last + 1, len(samples)]]))


def _without_dropouts(run: Run, samples: Array, rate_hz: float, marked: Array) -> Array:
    """`marked` tells which samples the user has marked as artefacts."""
    if not len(still := faults.dropouts(samples, rate_hz)):
        return samples
    seconds = np.diff(still).sum() / rate_hz
    if seconds > _MOST_DROPPED * len(samples) / rate_hz:  # so much may be a device that silences the rest
        unmarked_s = np.count_nonzero(stretches.mask_of(still, len(samples)) & ~marked) / rate_hz
        if unmarked_s > _MISSED_BY_HAND * seconds:
            run.warn(messages.STILL_AS_REST(seconds=unmarked_s))
        return samples
    run.warn(messages.DROPOUTS(seconds=seconds, places=len(still)))
    return stretches.masked(samples, still)


def usable_samples(run: Run, signal: Signal) -> tuple[Array, Array]:
    """Gap-free samples, and the gaps. Marked artefacts are gaps, or set to the signal's zero."""
    samples = _without_dead_ends(signal.samples())
    for note in map(as_message, signal.recording().notes):  # a script's recording may hold plain text
        if note.doubt:
            run.warn(note)
    if (count := len(stretches.present(samples))) < _SHORTEST:
        raise InputError(messages.TOO_SHORT(fewest=_SHORTEST))
    if (missing := len(samples) - count) > 0:
        run.warn(messages.MISSING_SAMPLES(missing=missing))
    spans = np.array([[*map(signal.index, span)] for span in signal.artefacts], int).reshape(-1, 2)
    marked = stretches.mask_of(spans, len(samples))
    if signal.channel().form != "envelope":  # which may well stand still
        samples = _without_dropouts(run, samples, signal.rate_hz, marked)
    if signal.artefacts:
        rest = stretches.present(samples[~marked])
        if len(rest) < _SHORTEST:
            raise InputError(messages.ALL_ARTEFACT())
        zero = run.recipe.artefacts.handling == "zero"
        samples = np.where(marked, rest.mean() if zero else np.nan, samples)
        run.describe(f"Stretches marked by hand as artefacts were {'set to zero' if zero else 'left out'}.")
        if zero:
            run.warn(messages.ARTEFACTS_ZEROED())
    return stretches.bridged(samples)


def warn_of_clipping(run: Run, samples: Array, *, rectified: bool = False) -> None:
    if share := faults.clipped_share(samples, top_only=rectified):
        run.warn(messages.CLIPPED(share=share))


@dataclass(frozen=True)
class Inspected:
    holds: str  # nothing, rectified, held or raw
    mean: float
    gaps: Array
    beats: Array  # in the first minute
    moving: Spectrum | None = None  # of the first minute, if that shows drift or movement
    without_hum: Array | None = None  # the samples, if any was subtracted
    slowed: bool = False  # its efforts lie below the usual band


def _holds(run: Run, samples: Array, channel: Channel, given: str) -> str:
    if samples.min() == samples.max():
        run.warn(messages.FLAT())
        return "nothing"
    if given == "auto" and channel.form_in_doubt:
        run.warn(messages.FORM_IN_DOUBT[channel.form]())
    if given == "rectified" or (given == "auto" and channel.form == "envelope"):
        run.inform(messages.RECTIFIED())
        run.describe("Channels that were already rectified were not band-passed.")
        return "rectified"
    if given == "auto" and hold_length([samples]) and faults.stays_after_jumps(samples):
        run.inform(messages.HELD())
        run.describe("Channels with held samples were only high-passed, at 1 Hz (Butterworth, order 2, zero phase).")
        return "held"
    if given == "raw" and channel.form == "envelope" and not channel.form_in_doubt:
        run.warn(messages.ENVELOPE_TAKEN_AS_RAW())
    if channel.rate_hz < LOWEST_FULL_RATE_HZ:
        run.warn(messages.LOW_RATE(rate_hz=channel.rate_hz))
    return "raw"


def _shared_spectrum(centred: Array, rate_hz: float) -> Spectrum:
    """For the checks of hum and of movement. They compare its parts, so it needs neither a unit nor many digits."""
    reach = max(centred.max(), -centred.min()) or 1
    return spectrum.psd_per_hz((centred * (1 / reach)).astype(np.float32), rate_hz)


@stage("artefacts", "notch", on_disk=True, cut=unchanged)
def inspected(run: Run, signal: Signal, given: str) -> Inspected:
    """What no filter changes, so that a filter's slider need not find it out again. `given` is `bandpass.input`."""
    (samples, gaps), rate, notch = usable_samples(run, signal), signal.rate_hz, run.recipe.notch.mains
    if looks_like_sweeps(signal.recording()):
        run.warn(SWEEPS(), general=True)
    run.describe(f"EMG was sampled at {rate:g} Hz.", first=True)
    found = Inspected(_holds(run, samples, signal.channel(), given), float(samples.mean()), gaps, np.empty(0, int))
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
    plain = _shared_spectrum(head, rate)
    hum.warn_of_what_stays(run, lines, plain)
    moves = faults.slow_excess(plain.frequencies_hz, plain.density).any()
    slowed = bool(moves) and faults.is_slowed(head, rate, plain.frequencies_hz, plain.density)
    return replace(found, beats=ecg.find_beats(head, rate), moving=plain if moves else None, slowed=slowed)
