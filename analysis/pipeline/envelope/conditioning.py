"""From the raw signal to its envelope, in the signal's own unit."""

from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.methods import ecg, filters, stretches
from analysis.methods import envelope as smoothers
from analysis.methods.quality import Finding, clipped_share, findings, is_only_noise
from analysis.model import DOUBT, Array
from analysis.pipeline.run import Run, Signal, stage

_SHORTEST = 16
_MUCH_ECG = 0.05


@dataclass(frozen=True)
class Filtered:
    bridged: Array  # gap-free, for the next filter
    gaps: Array
    was_rectified: bool = False

    @property
    def samples(self) -> Array:
        return stretches.masked(self.bridged, self.gaps)


def passes(order: int, zero_phase: bool) -> str:
    if zero_phase:
        return f"order {order}, run forwards and backwards for zero phase; effective order {2 * order}"
    return f"order {order}, one causal pass"


def below_nyquist(run: Run, name: str, cutoff_hz: float, rate_hz: float) -> float:
    usable = filters.usable_cutoff(cutoff_hz, rate_hz)
    if usable != cutoff_hz:
        run.warn(
            f"The {name} of {cutoff_hz:g} Hz is not below half the sampling rate ({rate_hz / 2:g} Hz), "
            f"so it was lowered to {usable:g} Hz.",
            general=True,
        )
    return usable


def conditioning_filters(run: Run, rate_hz: float) -> list[filters.Filter]:
    """The notch, the ECG high-pass and the band-pass, as far as they are on. The band-pass comes last."""
    notch, band = run.recipe.notch, run.recipe.bandpass
    zero_phase = band.phase == "zero"
    chain = []
    if notch.mains != "off":
        multiples = (float(notch.mains) * harmonic for harmonic in range(1, notch.harmonics + 1))
        if centres := tuple(centre for centre in multiples if centre + notch.width < rate_hz / 2):
            chain.append(filters.notches(centres, notch.width, rate_hz, zero_phase=zero_phase))
            listed = ", ".join(f"{centre:g}" for centre in centres)
            run.describe(
                f"Mains hum was removed by notches {notch.width:g} Hz wide at {listed} Hz ({passes(2, zero_phase)})."
            )
    high = below_nyquist(run, "low-pass", band.high, rate_hz)
    if band.low >= high != band.high:
        raise InputError(
            f"A sampling rate of {rate_hz:g} Hz leaves nothing above the {band.low:g} Hz high-pass. Check the rate, "
            "in samples per second, on the Data page; or lower the high-pass."
        )
    if band.low >= high:
        raise InputError(
            f"The high-pass ({band.low:g} Hz) must be below the low-pass ({high:g} Hz). Lower the high-pass."
        )
    if run.recipe.ecg.method == "high-pass" and rate_hz > 70:
        chain.append(filters.butterworth(30.0, None, 4, rate_hz, zero_phase=zero_phase))
        run.describe(f"ECG was reduced by a 30 Hz Butterworth high-pass ({passes(4, zero_phase)}).")
    run.describe(
        f"Signals were mean-removed and band-passed at {band.low:g}–{high:g} Hz (Butterworth, "
        f"{passes(band.order, zero_phase)})."
    )
    return [*chain, filters.butterworth(band.low, high, band.order, rate_hz, zero_phase=zero_phase)]


def _without_beats(run: Run, samples: Array, rate_hz: float) -> Array:
    beats = ecg.find_beats(samples, rate_hz)
    if not len(beats):
        run.inform("No regular heartbeat was found, so nothing was subtracted.")
        return samples
    run.inform(f"{len(beats)} heartbeats were subtracted.")
    run.describe("Heartbeats were detected in each channel, and their averaged template was subtracted.")
    return ecg.subtract_beats(samples, beats, rate_hz)


def _without_dead_ends(samples: Array) -> Array:
    """Zeros before or after a signal that sits on an offset, as ADC counts do, are no samples but a huge step."""
    if not len(samples) or (samples[0] and samples[-1]) or not samples.any():
        return samples
    first, last = np.flatnonzero(samples)[[0, -1]]
    live = stretches.present(samples[first : last + 1])
    if not len(live) or np.percentile(live, 1) < 0.3 * np.median(live) or live.min() <= 0:
        return samples
    return stretches.masked(samples, np.array([[0, first], [last + 1, len(samples)]]))


def usable_samples(run: Run, signal: Signal) -> tuple[Array, Array]:
    """Gap-free samples, and the gaps. Marked artefacts are gaps, or set to the signal's zero."""
    samples = _without_dead_ends(signal.samples())
    for note in signal.trial.load().notes:
        if note.startswith(DOUBT):
            run.warn(note.removeprefix(DOUBT))
    if len(stretches.present(samples)) < _SHORTEST:
        raise InputError(f"The channel has under {_SHORTEST} samples, too few to filter. Export a longer stretch.")
    if (missing := len(samples) - len(stretches.present(samples))) > 0:
        run.warn(f"{missing} sample(s) are missing. They are bridged for filtering, and left out of every result.")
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


@dataclass(frozen=True)
class _Inspected:
    holds: str  # nothing, rectified or raw
    mean: float
    gaps: Array
    beats: Array  # in the first minute


@stage("artefacts")
def _inspected(run: Run, signal: Signal, holds: str) -> _Inspected:
    """What no filter changes, so that a filter's slider need not find it out again."""
    samples, gaps = usable_samples(run, signal)
    run.describe(f"EMG was sampled at {signal.rate_hz:g} Hz.")
    if samples.min() == samples.max():
        run.warn("The channel is flat: it holds no signal. Check the electrode, or leave the channel out.")
        holds = "nothing"
    elif holds == "rectified" or (holds == "auto" and smoothers.is_rectified(samples, signal.rate_hz)):
        run.warn(
            "The channel is already rectified or an envelope, so it is not band-passed. Its spectrum is not that of "
            "EMG.",
            {"bandpass.input": "raw"},
        )
        run.describe("Channels that were already rectified were not band-passed.")
        holds = "rectified"
    else:
        holds = "raw"
        if signal.rate_hz < 900:
            run.warn(
                f"At {signal.rate_hz:g} Hz part of the EMG band is lost, so amplitudes and frequencies read low. "
                "Record at 1000 Hz or more."
            )
        if share := clipped_share(samples):
            run.warn(
                f"The signal is clipped ({share:.2%} of its samples), so peaks read low and the spectrum high. Record "
                "again with less gain."
            )
    mean = float(samples.mean())
    beats = ecg.find_beats(samples[: signal.index(60) if holds == "raw" else 0] - mean, signal.rate_hz)
    return _Inspected(holds, mean, gaps, beats)


@stage(_inspected, "notch", "ecg", "bandpass")
def filtered(run: Run, signal: Signal) -> Filtered:
    found = _inspected(run, signal, run.recipe.bandpass.input)
    if found.holds == "nothing":
        return Filtered(np.zeros(signal.length), found.gaps)
    samples = usable_samples(run, signal)[0] if len(found.gaps) or signal.artefacts else signal.samples()
    if found.holds == "rectified":
        return Filtered(samples, found.gaps, was_rectified=True)
    samples = samples - found.mean
    *earlier, bandpass = conditioning_filters(run, signal.rate_hz)
    for each in earlier:
        samples = each.apply(samples)
    if run.recipe.ecg.method == "template":
        samples = _without_beats(run, samples, signal.rate_hz)
    passed = bandpass.apply(samples)
    if run.recipe.ecg.method != "template" and ecg.power_share(passed, found.beats, signal.rate_hz) > _MUCH_ECG:
        run.warn(
            f"Heartbeats make up over {100 * _MUCH_ECG:g} % of the power. They raise the amplitude, lower the median "
            "frequency, and pass for activations.",
            {"ecg.method": "template"},
        )
    elif is_only_noise(samples, passed, signal.rate_hz):
        run.warn(
            "There is no sign of muscle activity: the signal is steady, and lacks the spectrum of EMG. Check the "
            "electrode, or drop the channel."
        )
    return Filtered(passed, found.gaps)


@stage(filtered)
def _magnitude(run: Run, signal: Signal) -> Array:
    return smoothers.hilbert_magnitude(filtered(run, signal).bridged)


def _rectified(run: Run, signal: Signal) -> Array:
    source, settings = filtered(run, signal), run.recipe.envelope
    if source.was_rectified:
        return source.bridged
    if settings.method == "hilbert":
        return _magnitude(run, signal)
    return smoothers.rectify(source.bridged, half_wave=settings.rectifier == "half" and settings.method != "moving-rms")


def rectified_samples(run: Run, signal: Signal) -> Array:
    """What goes into the smoother."""
    return stretches.masked(_rectified(run, signal), filtered(run, signal).gaps)


def envelope_filter(run: Run, rate_hz: float) -> filters.Filter:
    settings = run.recipe.envelope
    cutoff = filters.usable_cutoff(settings.cutoff, rate_hz)
    return filters.butterworth(None, cutoff, settings.order, rate_hz, zero_phase=settings.phase == "zero")


def window_length(run: Run, rate_hz: float) -> int:
    return max(1, round(run.recipe.envelope.window * rate_hz / 1000))


def envelope_delay_s(run: Run, rate_hz: float) -> float:
    settings = run.recipe.envelope
    if settings.phase == "zero" or (settings.method == "hilbert" and not settings.smooth_hilbert):
        return 0.0
    if settings.method.startswith("moving"):
        return (window_length(run, rate_hz) - 1) / 2 / rate_hz
    return float(envelope_filter(run, rate_hz).delay_s(np.zeros(1))[0])


@stage(filtered, "envelope")
def envelope(run: Run, signal: Signal) -> Array:
    source, settings, rate = filtered(run, signal), run.recipe.envelope, signal.rate_hz
    outline = _rectified(run, signal)
    causal = settings.phase == "causal"
    start = (
        "the Hilbert magnitude" if settings.method == "hilbert" else f"the {settings.rectifier}-wave rectified signal"
    )
    if settings.method.startswith("moving"):
        reach = window_length(run, rate)
        smooth = smoothers.moving_rms if settings.method == "moving-rms" else smoothers.moving_average
        outline = smooth(outline, reach, causal=causal)
        kind = "RMS" if settings.method == "moving-rms" else f"average of {start}"
        run.describe(
            f"The envelope was the {'trailing' if causal else 'centred'} {settings.window:g} ms moving {kind}."
        )
    elif settings.method == "hilbert" and not settings.smooth_hilbert:
        reach = round(0.01 * rate)
        run.describe("The envelope was the Hilbert magnitude.")
    else:
        cutoff = below_nyquist(run, "envelope cut-off", settings.cutoff, rate)
        reach = round(rate / cutoff * (1 if causal else 0.5))
        outline = envelope_filter(run, rate).apply(outline, level=True)
        run.describe(
            f"The envelope was {start}, low-passed at {cutoff:g} Hz (Butterworth, "
            f"{passes(settings.order, not causal)})."
        )
    if delay := envelope_delay_s(run, rate):
        run.warn(
            f"The causal smoother delays the envelope by {delay * 1000:.0f} ms, so its peaks come late.",
            {"envelope.phase": "zero"},
            general=True,
        )
    return stretches.masked(outline, source.gaps, reach)


@stage(filtered)
def valid_samples(run: Run, signal: Signal) -> Array:
    """False in gaps and in digital silence, such as the zeros before a device starts."""
    raw = signal.samples()
    still = stretches.at_least(stretches.runs(raw[1:] == raw[:-1]), max(8, 0.05 * signal.rate_hz)) + np.array([0, 1])
    return ~stretches.mask_of(np.r_[still, filtered(run, signal).gaps], signal.length)


@stage(on_disk=True)
def quality(run: Run, signal: Signal) -> tuple[Finding, ...]:
    return tuple(findings(signal.samples(), signal.rate_hz))
