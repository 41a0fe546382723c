"""Whether a channel is any good: each finding with its evidence and its remedy."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.methods import ecg, faults, mains, spectrum, stretches
from analysis.methods.filters import butterworth, usable_cutoff
from analysis.methods.spectrum import looks_like_muscle
from analysis.model import Array


def swing(filtered: Array, rate_hz: float) -> float:
    """The highest 100 ms RMS over the lowest; noise alone stays under 1.9."""
    length = max(20, round(0.1 * rate_hz))
    blocks = filtered[: len(filtered) // length * length].reshape(-1, length)
    if len(blocks) < 10:
        return np.inf
    power = np.sort(np.einsum("ij,ij->i", blocks, blocks))
    return float(np.sqrt(power[-2] / power[len(power) // 50 + 1])) if power[len(power) // 50 + 1] else np.inf


def is_only_noise(raw: Array, filtered: Array, rate_hz: float, *, hummed: bool = False) -> bool:
    """What is left of a `hummed` signal after the subtraction is less steady than plain noise."""
    return swing(filtered, rate_hz) < (3 if hummed else 1.9) and rate_hz >= 700 and not looks_like_muscle(raw, rate_hz)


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
        yield Finding(
            "Mains hum",
            f"The lines of {hum.nominal_hz} Hz hold {hum.share_at_rest:.0%} of the power in the quietest stretches.",
            "It is subtracted while the mains notch is Automatic. Next time, check the reference electrode.",
        )
    elif line := spectrum.mains_peak(found):
        yield Finding(
            "Mains hum",
            f"The line at {line[0]} Hz stands {line[1]:.0f} times above its neighbours.",
            f"Set the mains notch to {line[0]} Hz.",
        )
    slow = found.density[found.frequencies_hz < 15].sum() / (found.density.sum() or 1)
    if len(beats := ecg.find_beats(samples, rate_hz)):
        pulse = 60 * rate_hz / np.median(np.diff(beats))
        yield Finding(
            "ECG",
            f"The same spike recurs {pulse:.0f} times a minute, like a heartbeat.",
            "Turn on ECG removal, under Heartbeat.",
        )
    elif slow > 0.35:
        yield Finding(
            "Movement artefact",
            f"{slow:.0%} of the power lies below 15 Hz.",
            "Keep the high-pass at 20 Hz or more, and tape the cables down.",
        )


def findings(raw: Array, rate_hz: float, volts: float = 0.0, *, rectified: bool = False) -> list[Finding]:
    """Empty for a good channel. `volts` is its unit, if a voltage. Interference is judged on the first two minutes."""
    (samples, gaps), found = stretches.bridged(raw), []
    if len(gaps):
        evidence = f"{np.diff(gaps).sum()} sample(s) are missing, in {len(gaps)} place(s)."
        found.append(Finding("Gaps", evidence, "They are left out of every result; check the wireless link."))
    if samples.min() == samples.max():
        return [
            *found,
            Finding("Flat", "Every sample is the same.", "Check the electrode, or set the channel's kind to other."),
        ]
    if rate_hz < 900:
        found.append(
            Finding(
                "Low rate",
                f"At {rate_hz:g} Hz nothing above {rate_hz / 2:g} Hz is kept, and EMG reaches 450 Hz.",
                "Record at 1000 Hz or more.",
            )
        )
    if faults.is_amplified(loudest := volts * faults.loudest(samples, rate_hz, rectified=rectified)):
        found.append(
            Finding(
                "Amplified",
                f"Its RMS reaches {1000 * loudest:.0f} mV, and a muscle gives at most 2 or 3 mV at the skin.",
                "Enter the amplifier's gain under Channels, or check the unit there.",
            )
        )
    if rectified:
        return [
            *found,
            Finding(
                "Already rectified",
                "It is read as an envelope, and not as raw EMG.",
                "It is not band-passed again; for spectra, export the raw signal.",
            ),
        ]
    if len(still := faults.dropouts(raw, rate_hz)):
        evidence = f"It stands exactly still for {np.diff(still).sum() / rate_hz:.3g} s, in {len(still)} place(s)."
        found.append(Finding("Dropouts", evidence, "Check the wireless link and the cable."))
        samples = stretches.bridged(stretches.masked(raw, still))[0]
    if share := faults.clipped_share(samples):
        found.append(
            Finding(
                "Clipped",
                f"{share:.2%} of the samples are at the limit.",
                "Peaks read low; record again with less gain.",
            )
        )
    if rate_hz < 100 or len(samples) < rate_hz / 2:
        return found
    samples = samples - samples.mean()
    hum = mains.find_hum(samples, rate_hz)
    hum = None if hum and hum.is_tone else hum
    clean = samples - mains.fitted_hum(samples, rate_hz, hum, 7)[0] if hum and hum.matters else samples
    passed = butterworth(20.0, usable_cutoff(450.0, rate_hz), 4, rate_hz).apply(clean)
    if faults.is_coarse(samples, passed):
        found.append(
            Finding("Coarse steps", "Its RMS is under one step of the converter.", "Record again with more gain.")
        )
    if len(spikes := faults.spikes(passed, rate_hz)):
        evidence = f"{len(spikes)} spike(s) tower over the rest, the first at {spikes[0] / rate_hz:.2f} s."
        found.append(
            Finding("Spikes", evidence, "Mark them as artefacts on the Envelope page, unless they are evoked.")
        )
    if is_only_noise(clean, passed, rate_hz, hummed=clean is not samples):
        found.append(
            Finding(
                "Noise only",
                "It is steady and lacks the spectrum of EMG: no sign of muscle activity.",
                "Check the electrode, unless this is a rest trial.",
            )
        )
    return [*found, *_interference(samples[: round(120 * rate_hz)], rate_hz, hum)]
