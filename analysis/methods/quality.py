"""Whether a channel is any good: each finding with its evidence and its remedy."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.methods import ecg, spectrum, stretches
from analysis.methods.envelope import is_rectified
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


def is_only_noise(raw: Array, filtered: Array, rate_hz: float) -> bool:
    return swing(filtered, rate_hz) < 1.9 and rate_hz >= 700 and not looks_like_muscle(raw, rate_hz)


def clipped_share(samples: Array) -> float:
    """The share of samples at the highest or lowest value, if the signal stays there as only a clipped one does."""
    at_rail = (samples == samples.max()) | (samples == samples.min())
    share = np.count_nonzero(at_rail) / len(samples)
    if share < 2e-4 or np.count_nonzero(at_rail) < 5:
        return 0.0
    held = np.count_nonzero(at_rail[1:] & (samples[1:] == samples[:-1]))
    return float(share) if held > 2 else 0.0


@dataclass(frozen=True)
class Finding:
    name: str
    evidence: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.name}: {self.evidence} {self.remedy}"


def _interference(samples: Array, rate_hz: float) -> Iterator[Finding]:
    found = spectrum.by_the_hertz(samples, rate_hz)
    if hum := spectrum.mains_peak(found):
        yield Finding(
            "Mains hum",
            f"The line at {hum[0]} Hz stands {hum[1]:.0f} times above its neighbours.",
            f"Set the mains notch to {hum[0]} Hz.",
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


def findings(raw: Array, rate_hz: float) -> list[Finding]:
    """Empty for a good channel. Interference is judged on the first two minutes."""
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
    if is_rectified(samples, rate_hz):
        return [
            *found,
            Finding(
                "Already rectified",
                "It is never negative.",
                "It is not band-passed again; for spectra, export the raw signal.",
            ),
        ]
    if share := clipped_share(samples):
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
    if is_only_noise(samples, butterworth(20.0, usable_cutoff(450.0, rate_hz), 4, rate_hz).apply(samples), rate_hz):
        found.append(
            Finding(
                "Noise only",
                "It is steady and lacks the spectrum of EMG: no sign of muscle activity.",
                "Check the electrode, unless this is a rest trial.",
            )
        )
    return [*found, *_interference(samples[: round(120 * rate_hz)], rate_hz)]
