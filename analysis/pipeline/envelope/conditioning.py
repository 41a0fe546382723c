"""From the raw signal to its envelope, in the signal's own unit."""

from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.methods import ecg, faults, filters, stretches
from analysis.methods import envelope as smoothers
from analysis.methods.quality import is_only_noise
from analysis.methods.spectrum import Spectrum
from analysis.model import Array
from analysis.pipeline.envelope import messages
from analysis.pipeline.envelope.inspection import Inspected, inspected, usable_samples
from analysis.pipeline.run import Run, Signal, stage

_MUCH_ECG = 0.05
_MUCH_MOVEMENT = 0.15
_ECG_HIGH_PASS_HZ, _LOWEST_ECG_RATE_HZ = 30.0, 70
_USUAL_HIGH_PASS_HZ, _HIGH_PASS_STEP_HZ = 20, 10  # what is offered against movement
_HILBERT_REACH_S = 0.01  # how far a gap misleads the transform
_SILENCE_S, _FEWEST_SILENT = 0.05, 8


@dataclass(frozen=True)
class Filtered:
    bridged: Array  # gap-free, for the next filter
    gaps: Array
    was_rectified: bool = False

    @property
    def samples(self) -> Array:
        return stretches.masked(self.bridged, self.gaps)


def _part_of(signal: Signal, whole: Filtered) -> Filtered:
    return Filtered(signal.own_part(whole.bridged), signal.own_pairs(whole.gaps), whole.was_rectified)


def passes(order: int, zero_phase: bool) -> str:
    if zero_phase:
        return f"order {order}, run forwards and backwards for zero phase; effective order {2 * order}"
    return f"order {order}, one causal pass"


def below_nyquist(run: Run, name: str, cutoff_hz: float, rate_hz: float) -> float:
    usable = filters.usable_cutoff(cutoff_hz, rate_hz)
    if usable != cutoff_hz:
        run.warn(
            messages.CUTOFF_LOWERED(name=name, cutoff_hz=cutoff_hz, nyquist_hz=rate_hz / 2, usable_hz=usable),
            general=True,
        )
    return usable


def conditioning_filters(run: Run, rate_hz: float, low_hz: float | None = None) -> list[filters.Filter]:
    """The notch, the ECG high-pass and the band-pass, as far as they are on. The band-pass comes last.

    `low_hz` takes the place of the recipe's high-pass.
    """
    notch, band = run.recipe.notch, run.recipe.bandpass
    band = band.model_copy(update={"low": low_hz}) if low_hz else band
    zero_phase = band.phase == "zero"
    chain = []
    if notch.mains in ("50", "60"):
        multiples = (float(notch.mains) * harmonic for harmonic in range(1, notch.harmonics + 1))
        if centres := tuple(centre for centre in multiples if centre + notch.width < rate_hz / 2):
            chain.append(filters.notches(centres, notch.width, rate_hz, zero_phase=zero_phase))
            listed = ", ".join(f"{centre:g}" for centre in centres)
            run.describe(
                f"Mains hum was removed by notches {notch.width:g} Hz wide at {listed} Hz ({passes(2, zero_phase)})."
            )
    high = below_nyquist(run, "low-pass", band.high, rate_hz)
    if band.low >= high != band.high:
        raise InputError(messages.RATE_BELOW_HIGH_PASS(rate_hz=rate_hz, low_hz=band.low))
    if band.low >= high:
        raise InputError(messages.EMPTY_BAND(low_hz=band.low, high_hz=high))
    if run.recipe.ecg.method == "high-pass" and rate_hz > _LOWEST_ECG_RATE_HZ:
        chain.append(filters.butterworth(_ECG_HIGH_PASS_HZ, None, 4, rate_hz, zero_phase=zero_phase))
        run.describe(f"ECG was reduced by a 30 Hz Butterworth high-pass ({passes(4, zero_phase)}).")
    run.describe(
        f"Signals were mean-removed and band-passed at {band.low:g}–{high:g} Hz (Butterworth, "
        f"{passes(band.order, zero_phase)})."
    )
    return [*chain, filters.butterworth(band.low, high, band.order, rate_hz, zero_phase=zero_phase)]


def _without_beats(run: Run, samples: Array, rate_hz: float) -> Array:
    beats = ecg.find_beats(samples, rate_hz)
    if not len(beats):
        run.inform(messages.NO_HEARTBEATS())
        return samples
    run.inform(messages.HEARTBEATS_SUBTRACTED(count=len(beats)))
    run.describe("Heartbeats were detected in each channel, and their averaged template was subtracted.")
    return ecg.subtract_beats(samples, beats, rate_hz)


def _is_much_movement(run: Run, raw: Spectrum, rate_hz: float) -> bool:
    excess = faults.slow_excess(raw.frequencies_hz, raw.density)
    gain = np.prod([each.gain(raw.frequencies_hz) for each in conditioning_filters(run, rate_hz)], axis=0)
    return bool(excess @ gain**2 > _MUCH_MOVEMENT * (raw.density @ gain**2))


def _warn_of_what_passed(run: Run, signal: Signal, found: Inspected, samples: Array, passed: Array) -> None:
    """The faults whose weight depends on the filters."""
    rate_hz = signal.rate_hz
    if run.recipe.ecg.method != "template" and ecg.power_share(passed, found.beats, rate_hz) > _MUCH_ECG:
        run.warn(messages.HEARTBEATS(percent=100 * _MUCH_ECG))
    elif is_only_noise(samples, passed, rate_hz, hummed=found.without_hum is not None):
        run.warn(messages.ONLY_NOISE())
    elif found.moving and not found.slowed and not len(found.beats):
        fix = {"bandpass.low": max(_USUAL_HIGH_PASS_HZ, run.recipe.bandpass.low + _HIGH_PASS_STEP_HZ)}
        if _is_much_movement(run, found.moving, rate_hz):
            run.warn(messages.MOVEMENT(fix=fix))
        elif len(jolts := faults.jolts(passed, rate_hz)):
            run.warn(messages.JOLTS(count=len(jolts), first_s=jolts[0] / rate_hz, fix=fix))
    if len(spikes := faults.spikes(passed, rate_hz)) or len(spikes := faults.pops(passed, rate_hz)):
        run.warn(messages.SPIKES(count=len(spikes), first_s=spikes[0] / rate_hz))
    if faults.is_coarse(signal.samples(), passed):
        run.warn(messages.COARSE())


def _high_pass_if_slowed(run: Run) -> float | None:
    """The usual high-pass would leave only fragments of such a signal. Another one was chosen, and so stays."""
    band, low_hz = run.recipe.bandpass, faults.SLOW_BAND_HZ[0]
    if band.input == "auto" and band.low == _USUAL_HIGH_PASS_HZ:
        run.warn(messages.SLOWED(remedy=messages.HIGH_PASS_LOWERED(low_hz=low_hz)))
        return low_hz
    if band.low > low_hz:
        run.warn(messages.SLOWED(remedy=messages.LOWER_HIGH_PASS(fix={"bandpass.low": low_hz})))
    return None


@stage(inspected, "ecg", "bandpass", cut=_part_of)
def filtered(run: Run, signal: Signal) -> Filtered:
    found = inspected(run, signal, run.recipe.bandpass.input)
    if found.holds == "nothing":
        return Filtered(np.zeros(signal.length), found.gaps)
    if (samples := found.without_hum) is None:
        samples = usable_samples(run, signal)[0] if len(found.gaps) or signal.artefacts else signal.samples()
    if found.holds == "rectified":
        return Filtered(samples, found.gaps, was_rectified=True)
    samples = samples - found.mean
    if found.holds == "held":
        return Filtered(filters.butterworth(1.0, None, 2, signal.rate_hz).apply(samples, level=True), found.gaps)
    *earlier, bandpass = conditioning_filters(run, signal.rate_hz, _high_pass_if_slowed(run) if found.slowed else None)
    for each in earlier:
        samples = each.apply(samples)
    if run.recipe.ecg.method == "template":
        samples = _without_beats(run, samples, signal.rate_hz)
    passed = bandpass.apply(samples)
    _warn_of_what_passed(run, signal, found, samples, passed)
    return Filtered(passed, found.gaps)


def warn_of_an_envelopes_spectrum(run: Run, signal: Signal) -> None:
    if inspected(run, signal, run.recipe.bandpass.input).holds == "rectified":
        run.warn(messages.SPECTRUM_OF_ENVELOPE(), about=signal)


@stage(filtered, cut=Signal.own_part)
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


@stage(filtered, "envelope", overflows=True, cut=Signal.own_part)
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
        reach = round(_HILBERT_REACH_S * rate)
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
        run.warn(messages.DELAYED(delay_ms=delay * 1000), general=True)
    return stretches.masked(outline, source.gaps, reach)


@stage(filtered, cut=Signal.own_part)
def valid_samples(run: Run, signal: Signal) -> Array:
    """False in gaps and in digital silence, such as the zeros before a device starts."""
    raw = signal.samples()
    shortest = max(_FEWEST_SILENT, _SILENCE_S * signal.rate_hz)
    still = stretches.at_least(stretches.runs(raw[1:] == raw[:-1]), shortest) + np.array([0, 1])
    return ~stretches.mask_of(np.r_[still, filtered(run, signal).gaps], signal.length)
