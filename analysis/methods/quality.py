"""Whether a channel is any good: each finding with its evidence and its remedy."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.methods import ecg, faults, mains, spectrum, stretches
from analysis.methods import quality_messages as messages
from analysis.methods.filters import butterworth, usable_cutoff
from analysis.methods.percentiles import median
from analysis.model import Array

LOWEST_FULL_RATE_HZ = 900  # below this, the top of the EMG band is lost
_SWING_BLOCK_S, _FEWEST_IN_BLOCK, _FEWEST_BLOCKS = 0.1, 20, 10
_BLOCKS_FOR_AN_OUTLIER = 50
_SWING_OF_NOISE, _SWING_OF_NOISE_AFTER_HUM = 1.9, 3
_SLOW_BELOW_HZ, _MUCH_SLOW_POWER = 15, 0.35
_LOWEST_FILTERED_RATE_HZ, _SHORTEST_FILTERED_S = 100, 0.5
_BAND_HZ, _BAND_ORDER = (20.0, 450.0), 4
_HUM_HARMONICS = 7
_JUDGED_S = 120


def swing(filtered: Array, rate_hz: float) -> float:
    """The highest 100 ms RMS over the lowest, outliers aside; noise alone stays under 1.9."""
    blocks = stretches.blocks(filtered, max(_FEWEST_IN_BLOCK, round(_SWING_BLOCK_S * rate_hz)))
    if len(blocks) < _FEWEST_BLOCKS:
        return np.inf
    power = np.sort(np.vecdot(blocks, blocks))
    lowest, highest = power[len(power) // _BLOCKS_FOR_AN_OUTLIER + 1], power[-2]
    return float(np.sqrt(highest / lowest)) if lowest else np.inf


def is_only_noise(raw: Array, filtered: Array, rate_hz: float, *, hummed: bool = False) -> bool:
    """What is left of a `hummed` signal after the subtraction is less steady than plain noise."""
    steady = swing(filtered, rate_hz) < (_SWING_OF_NOISE_AFTER_HUM if hummed else _SWING_OF_NOISE)
    return steady and rate_hz >= spectrum.LOWEST_HUMP_RATE_HZ and not spectrum.looks_like_muscle(raw, rate_hz)


@dataclass(frozen=True)
class Finding:
    name: str
    evidence: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.name}: {self.evidence} {self.remedy}"


def _interference(samples: Array, rate_hz: float, hum: mains.Hum | None) -> Iterator[Finding]:
    found = spectrum.psd_per_hz(samples, rate_hz)
    if hum and hum.matters:
        evidence = messages.HUM(mains_hz=hum.nominal_hz, share=hum.share_at_rest)
        yield Finding("Mains hum", evidence, messages.HUM_REMEDY())
    elif line := spectrum.mains_peak(found):
        mains_hz, times = line
        evidence = messages.LINE(mains_hz=mains_hz, times=times)
        yield Finding("Mains hum", evidence, messages.LINE_REMEDY(mains_hz=mains_hz))
    slow = found.density[found.frequencies_hz < _SLOW_BELOW_HZ].sum() / (found.density.sum() or 1)
    if len(beats := ecg.find_beats(samples, rate_hz)):
        pulse = 60 * rate_hz / median(np.diff(beats))
        yield Finding("ECG", messages.HEARTBEATS(pulse=pulse), messages.HEARTBEATS_REMEDY())
    elif faults.is_slowed(samples, rate_hz, found.frequencies_hz, found.density):
        yield Finding("Slow bursts", messages.SLOWED(), messages.SLOWED_REMEDY())
    elif slow > _MUCH_SLOW_POWER:
        evidence = messages.MOVEMENT(share=slow, below_hz=_SLOW_BELOW_HZ)
        yield Finding("Movement artefact", evidence, messages.MOVEMENT_REMEDY())


def _after_filtering(samples: Array, rate_hz: float) -> Iterator[Finding]:
    """What shows once the hum is subtracted and the usual band is passed."""
    samples = samples - samples.mean()
    hum = mains.find_hum(samples, rate_hz)
    hum = None if hum and hum.is_tone else hum
    clean = samples - mains.fitted_hum(samples, rate_hz, hum, _HUM_HARMONICS)[0] if hum and hum.matters else samples
    low_hz, high_hz = _BAND_HZ
    passed = butterworth(low_hz, usable_cutoff(high_hz, rate_hz), _BAND_ORDER, rate_hz).apply(clean)
    if faults.is_coarse(samples, passed):
        yield Finding("Coarse steps", messages.COARSE(), messages.COARSE_REMEDY())
    if len(spikes := faults.spikes(passed, rate_hz)):
        evidence = messages.SPIKES(count=len(spikes), first_s=spikes[0] / rate_hz)
        yield Finding("Spikes", evidence, messages.SPIKES_REMEDY())
    if is_only_noise(clean, passed, rate_hz, hummed=clean is not samples):
        yield Finding("Noise only", messages.NOISE(), messages.NOISE_REMEDY())
    yield from _interference(samples[: round(_JUDGED_S * rate_hz)], rate_hz, hum)


def _of_raw_emg(raw: Array, samples: Array, rate_hz: float) -> Iterator[Finding]:
    """`samples` are the `raw` ones with their gaps bridged."""
    if len(still := faults.dropouts(raw, rate_hz)):
        evidence = messages.DROPOUTS(seconds=np.diff(still).sum() / rate_hz, places=len(still))
        yield Finding("Dropouts", evidence, messages.DROPOUTS_REMEDY())
        samples = stretches.bridged(stretches.masked(raw, still))[0]
    if share := faults.clipped_share(samples):
        yield Finding("Clipped", messages.CLIPPED(share=share), messages.CLIPPED_REMEDY())
    if rate_hz >= _LOWEST_FILTERED_RATE_HZ and len(samples) >= _SHORTEST_FILTERED_S * rate_hz:
        yield from _after_filtering(samples, rate_hz)


def findings(raw: Array, rate_hz: float, volts: float = 0.0, *, rectified: bool = False) -> list[Finding]:
    """Empty for a good channel. `volts` is its unit, if a voltage. Interference is judged on the first two minutes."""
    (samples, gaps), found = stretches.bridged(raw), []
    if len(gaps):
        evidence = messages.GAPS(count=np.diff(gaps).sum(), places=len(gaps))
        found.append(Finding("Gaps", evidence, messages.GAPS_REMEDY()))
    if samples.min() == samples.max():
        return [*found, Finding("Flat", messages.FLAT(), messages.FLAT_REMEDY())]
    if rate_hz < LOWEST_FULL_RATE_HZ:
        evidence = messages.LOW_RATE(rate_hz=rate_hz, nyquist_hz=rate_hz / 2)
        found.append(Finding("Low rate", evidence, messages.LOW_RATE_REMEDY()))
    if faults.is_amplified(loudest := volts * faults.loudest(samples, rate_hz, rectified=rectified)):
        found.append(Finding("Amplified", messages.AMPLIFIED(rms_mv=1000 * loudest), messages.AMPLIFIED_REMEDY()))
    if rectified:
        return [*found, Finding("Already rectified", messages.RECTIFIED(), messages.RECTIFIED_REMEDY())]
    return [*found, *_of_raw_emg(raw, samples, rate_hz)]
