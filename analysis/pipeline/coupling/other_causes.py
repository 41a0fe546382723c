"""Warnings of coherence that is not the brain's: hum, the heart, movement, and the reference."""

import numpy as np
from scipy import ndimage

from analysis.methods import spectrum, stretches
from analysis.methods.coupling import artefacts, coherence
from analysis.model import Array
from analysis.pipeline.coupling import messages, pairing
from analysis.pipeline.coupling.estimate import Judged, estimated, judged, segment_starts
from analysis.pipeline.coupling.pairing import Pair, samples_of
from analysis.pipeline.run import Run, Signal, stage
from analysis.pipeline.spectrum.spectra import mains_in

_SHARED = 0.5  # of the peak: a channel this coherent shows the same thing
_WIDESPREAD = 4  # electrodes: cortical coupling shows at fewer
_RAISED = 2  # times the mean coherence of chance
_JOLT_MARGIN = 5  # bins on either side of the coherent ones, since a jolt is broad


@stage(estimated)
def _across_scalp(run: Run, emg: Signal, rate_hz: float, frequency_hz: float, *channels: Signal) -> tuple[float, ...]:
    """Each channel's coherence at one frequency. Filters do not change it, so only the EMG is conditioned."""
    length, emg_samples = run.recipe.coherence.length, pairing.emg_samples(run, emg, rate_hz)
    taper, levels = spectrum.window_of(run.recipe.coherence.window, length), []
    raws = [
        np.nan_to_num(each.samples() if each.rate_hz == rate_hz else pairing.eeg_samples(run, each, rate_hz))
        for each in channels
    ]
    shortest = emg_samples[: min(map(len, raws))]
    starts = segment_starts(run, Pair(channels[0], emg, ()), (shortest, shortest), length)
    muscle = coherence.at_one_frequency(shortest, starts, taper, frequency_hz / rate_hz)
    for raw in raws:
        own = coherence.at_one_frequency(raw, starts, taper, frequency_hz / rate_hz)
        levels.append(
            float(abs(np.vdot(own, muscle)) ** 2 / (np.vdot(own, own).real * np.vdot(muscle, muscle).real or np.inf))
        )
    return tuple(levels)


@stage(estimated, on_disk=True)
def _warn_of_shared_artefacts(run: Run, emg: Signal, eeg: Signal, offered: str, *references: Signal) -> None:
    """Heartbeats and jolts are taken out in turn, and blamed if that halves the coherence that was above chance.

    `offered` is a reference that the EEG could still be given.
    """
    pair, settings = Pair(eeg, emg, references), run.recipe.coherence
    result, signals = judged(run, estimated(run, emg, eeg, *references)), samples_of(run, pair)
    starts = segment_starts(run, pair, signals, settings.length)
    taper = spectrum.window_of(settings.window, settings.length)
    bins = result.in_band & (result.found.coherence >= min(result.limit, result.band_limit))
    bins = bins if result.coupled else result.in_band

    def halves(both: tuple[Array, Array], kept: Array) -> bool:
        left = coherence.welch(*both, pair.rate_hz, kept, taper).coherence
        return bool(left[bins].sum() < result.found.coherence[bins].sum() / 2)

    remedy = messages.TAKE_A_REFERENCE(fix={"coupling.reference": offered}) if offered else messages.RECORD_ELSEWHERE()
    if (cleaned := artefacts.without_heartbeats(*signals, pair.rate_hz)) and halves(cleaned, starts):
        run.warn(messages.HEARTBEAT(remedy=remedy))
    elif pulse := artefacts.shared_pulse(*(cleaned or signals), pair.rate_hz):
        run.warn(messages.FAINT_HEARTBEAT(pulse=pulse, remedy=remedy))
    jolted = artefacts.jolted(*signals, starts, taper, ndimage.binary_dilation(bins, iterations=_JOLT_MARGIN))
    if jolted.any() and halves(signals, starts[~jolted]):
        first_s = (starts[jolted][0] + settings.length / 2) / pair.rate_hz
        run.warn(messages.JOLTS(count=len(stretches.runs(jolted)), first_s=first_s))


def warn_of_other_causes(run: Run, pair: Pair, result: Judged) -> None:
    for each in (pair.emg, pair.eeg):
        if (
            (hum := mains_in(run, each))
            and run.recipe.notch.mains != str(hum[0])
            and not pairing.hum_is_subtracted(run, each)
        ):
            run.warn(
                messages.HUM(mains_hz=hum[0]),
                {"notch.mains": str(hum[0]) if run.recipe.notch.mains == "auto" else "auto"},
                about=each,
            )
    offered = "" if pair.references else pairing.possible_reference(run, pair.eeg)
    if not result.coupled:
        # A few loud moments raise the whole band, and the limit with it.
        if result.found.coherence[result.in_band].mean() > _RAISED / result.found.effective_segments:
            _warn_of_shared_artefacts(run, pair.emg, pair.eeg, offered, *pair.references)
        return
    channels = [each for each in pairing.scalp(run, pair.emg) if each.rate_hz == pair.eeg.rate_hz]
    if not pair.references and len(channels) >= _WIDESPREAD and pair.eeg in channels:
        frequency, peak = float(result.found.frequencies_hz[result.peak]), result.found.coherence[result.peak]
        alike = sum(
            level > max(_SHARED * peak, result.limit)
            for level in _across_scalp(run, pair.emg, pair.rate_hz, frequency, *channels)
        )
        if alike >= max(_WIDESPREAD, len(channels) / 2):
            fix = {"coupling.reference": offered} if offered else {}
            said = messages.ALL_OVER_SCALP(frequency_hz=frequency, alike=alike, total=len(channels), fix=fix)
            run.warn(said, about=pair.emg)
    _warn_of_shared_artefacts(run, pair.emg, pair.eeg, offered, *pair.references)
    if pairing.is_one_sided(run, pair):
        run.warn(messages.EDGE_ELECTRODE(electrode=pair.eeg.name), about=pair.emg)
    if artefacts.is_broadband(result.found, result.limit):
        run.warn(messages.BROADBAND(), about=pair.emg)
    elif artefacts.is_shared_line(result.found, result.peak):
        run.warn(messages.SHARED_LINE(frequency_hz=result.found.frequencies_hz[result.peak]), about=pair.emg)
