"""The coherence of a pair, and its chance levels."""

from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.methods import spectrum
from analysis.methods.coupling import coherence
from analysis.methods.coupling.coherence import Coherence
from analysis.model import Array
from analysis.pipeline.coupling import messages, pairing
from analysis.pipeline.coupling.pairing import Pair, samples_of
from analysis.pipeline.envelope.amplitude import interval
from analysis.pipeline.run import Run, Signal, stage
from analysis.recipe.spectrum import WINDOWS

SHORTEST_SEGMENT = 16  # samples
_USUAL_BAND_HZ = (4, 45)  # from θ to γ
_OFFERED_SEGMENTS = 5  # a shorter segment that is offered fits at least this often
_NOTABLE_LOSS = 1.2  # unequal power that costs this factor in segments is worth a note
_NOTABLE_OVERCOUNT = 1.02


def band_of(run: Run) -> tuple[float, float]:
    settings = run.recipe.coherence
    low = _USUAL_BAND_HZ[0] if settings.low is None else settings.low
    high = _USUAL_BAND_HZ[1] if settings.high is None else settings.high
    return low, high


def segment_starts(
    run: Run, pair: Pair, signals: tuple[Array, Array], length: int, among: Array | None = None
) -> Array:
    chosen, ratio = interval(run, pair.emg), pair.rate_hz / pair.emg.rate_hz
    usable = np.isfinite(signals[0] + signals[1]) & (True if among is None else among)
    usable[: round(chosen.start * ratio)] = usable[round(chosen.stop * ratio) :] = False
    starts = spectrum.segment_starts(usable, length, max(1, length - int(length * run.recipe.coherence.overlap)))
    if len(starts) < 2:
        shorter = 2 ** int(np.log2(max(usable.sum() / _OFFERED_SEGMENTS, SHORTEST_SEGMENT)))
        raise InputError(
            messages.ONE_SEGMENT(count=len(starts), length=length),
            fix={"coherence.length": min(shorter, max(SHORTEST_SEGMENT, length // 2))},
        )
    return starts


@stage(pairing.eeg_samples, "coherence", "interval", on_disk=True)
def estimated(run: Run, emg: Signal, eeg: Signal, *references: Signal) -> Coherence:
    pair, settings = Pair(eeg, emg, references), run.recipe.coherence
    signals = samples_of(run, pair)
    starts = segment_starts(run, pair, signals, settings.length)
    found = coherence.welch(*signals, pair.rate_hz, starts, spectrum.window_of(settings.window, settings.length))
    if not (found.first_density.any() and found.second_density.any()):
        raise InputError(messages.FLAT())
    run.describe(
        f"Coherence was estimated by Welch's method ({WINDOWS[settings.window]} window, {settings.length} samples, "
        f"{settings.overlap:.0%} overlap)."
    )
    return found


@dataclass(frozen=True)
class Judged:
    """A coherence with its chance levels."""

    found: Coherence
    in_band: Array
    limit: float
    band_limit: float
    segments: float  # the number of independent ones, after overlap and unequal power

    @property
    def peak(self) -> int:
        return int(np.argmax(self.found.coherence * self.in_band))

    @property
    def coupled(self) -> bool:
        return bool(self.found.coherence[self.peak] > self.band_limit)

    @property
    def significant(self) -> Array:
        return self.in_band & (self.found.coherence > self.limit)


def judged(run: Run, found: Coherence, band: tuple[float, float] | None = None) -> Judged:
    settings, (low, high) = run.recipe.coherence, band or band_of(run)
    in_band = (found.frequencies_hz >= low) & (found.frequencies_hz <= high)
    if not in_band.any():
        raise InputError(messages.NO_BIN(low_hz=low, high_hz=high))
    worth = coherence.independent_segments(found, in_band)
    one, whole = (coherence.common_limit(worth, settings.alpha / bins) for bins in (1, in_band.sum()))
    count = float(1 / np.mean(1 / worth))
    if count < found.effective_segments / _NOTABLE_LOSS:
        run.inform(messages.UNEQUAL_SEGMENTS())
    if settings.limit == "plain" and found.segments > _NOTABLE_OVERCOUNT * count:
        run.warn(messages.PLAIN_LIMIT())
    how = {
        "effective": "Welch's effective number of segments, allowing for their unequal power",
        "plain": "the plain number of segments",
        "band": "the effective number of segments, for the whole band",
    }
    run.describe(f"The {settings.alpha:g} chance limit of coherence was computed from {how[settings.limit]}.")
    chosen = {"effective": one, "band": whole, "plain": coherence.limit(found.segments, settings.alpha)}
    return Judged(found, in_band, chosen[settings.limit], whole, count)
