"""The two signals of a coupling analysis: chosen, re-referenced, brought to one rate, and filtered."""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy import signal as scipy_signal

from analysis.errors import InputError, LackingError
from analysis.methods import filters, mains, stretches
from analysis.methods.anatomy import scalp_position
from analysis.model import Array
from analysis.pipeline.coupling import messages
from analysis.pipeline.envelope import hum
from analysis.pipeline.envelope.conditioning import below_nyquist
from analysis.pipeline.envelope.inspection import usable_samples, warn_of_clipping
from analysis.pipeline.run import Run, Signal, stage, unchanged

_NEIGHBOURS = 4
_FEWEST_TO_REFERENCE = 3
_MOST_LISTED = 40
_NOTCH_ORDER = 14
_PREFERRED = {"cz": 0, "c3": 1, "c4": 2}  # over the motor cortex of the legs, and of each hand


@dataclass(frozen=True)
class Pair:
    eeg: Signal
    emg: Signal
    references: tuple[Signal, ...]  # their mean is subtracted from the EEG

    @property
    def rate_hz(self) -> float:
        return min(self.eeg.rate_hz, self.emg.rate_hz)


def scalp(run: Run, emg: Signal) -> list[Signal]:
    return [each for each in run.signals_of(emg.trial).values() if each.kind == "eeg" and not each.dropped]


def _named(run: Run, beside: Signal, name: str, key: str) -> Signal:
    signals = run.signals_of(beside.trial)
    if name not in signals:
        raise InputError(messages.NO_SUCH_CHANNEL(name=name, channels=list(signals)[:_MOST_LISTED]), fix={key: ""})
    return signals[name]


def _references(run: Run, eeg: Signal, method: str) -> tuple[Signal, ...]:
    peers = [
        each
        for each in scalp(run, eeg)
        if (each.rate_hz, each.length, each.unit) == (eeg.rate_hz, eeg.length, eeg.unit)
    ]
    if method == "none":
        return ()
    if len(peers) < _FEWEST_TO_REFERENCE or eeg not in peers:
        raise LackingError(messages.TOO_FEW_TO_REFERENCE())
    if method == "average":
        return tuple(peers)
    places = {each: np.array(place) for each in peers if (place := scalp_position(each.name))}
    if eeg not in places or len(places) < _FEWEST_TO_REFERENCE:
        raise LackingError(messages.NO_POSITIONS())
    return tuple(
        sorted(places, key=lambda each: float(np.linalg.norm(places[each] - places[eeg])))[1 : _NEIGHBOURS + 1]
    )


def is_one_sided(run: Run, pair: Pair) -> bool:
    """Whether a Laplacian's neighbours lie to one side of its electrode, as at the edge of a montage."""
    if run.recipe.coupling.reference != "laplacian":
        return False
    steps = np.array([scalp_position(each.name) for each in pair.references]) - np.array(scalp_position(pair.eeg.name))
    angles = np.sort(np.arctan2(*steps.T))
    return bool(np.diff(angles, append=angles[0] + 2 * np.pi).max() > 0.99 * np.pi)


def possible_reference(run: Run, eeg: Signal) -> str:
    """The most local one that the electrodes allow. Empty if they allow none."""
    for method in ("laplacian", "average"):
        with suppress(LackingError):
            _references(run, eeg, method)
            return method
    return ""


def pair_of(run: Run, signal: Signal, eeg: Signal | None = None) -> Pair:
    settings = run.recipe.coupling
    emg = _named(run, signal, settings.emg, "coupling.emg") if settings.emg else signal
    if eeg is None and settings.eeg:
        eeg = _named(run, signal, settings.eeg, "coupling.eeg")
    eeg = eeg or min(
        scalp(run, signal), key=lambda each: _PREFERRED.get(each.name.casefold(), len(_PREFERRED)), default=None
    )
    if eeg is None:
        raise LackingError(messages.NO_EEG())
    if eeg is emg:
        raise InputError(messages.SAME_CHANNEL())
    return Pair(eeg, emg, _references(run, eeg, settings.reference))


def coupled_signals(run: Run) -> list[Signal]:
    """The EMG side of every pair in the run."""
    return run.varied(channels=[run.recipe.coupling.emg]).signals() if run.recipe.coupling.emg else run.signals()


def _at_rate(samples: Array, gaps: Array, from_hz: float, to_hz: float) -> tuple[Array, Array]:
    if from_hz == to_hz:
        return samples, gaps
    # A near ratio filters the aliases; interpolation then keeps the two clocks from drifting apart.
    ratio = Fraction(to_hz / from_hz).limit_denominator(max(1000, round(from_hz / to_hz)))
    near = scipy_signal.resample_poly(samples, ratio.numerator, ratio.denominator, padtype="mean")
    places = np.arange(int(len(samples) / from_hz * to_hz)) * (from_hz * float(ratio) / to_hz)
    return np.interp(places, np.arange(len(near)), near), (gaps * to_hz / from_hz).astype(int) + np.array([-1, 2])


@stage("artefacts", "notch", cut=unchanged, on_disk=True)
def hum_is_subtracted(run: Run, signal: Signal) -> bool:
    found = mains.find_hum(stretches.masked(*usable_samples(run, signal)), signal.rate_hz)
    return run.recipe.notch.mains == "auto" and found is not None and not found.is_tone


def notched(run: Run, samples: Array, gaps: Array, rate_hz: float) -> Array:
    notch = run.recipe.notch
    if notch.mains == "off":
        return samples
    if notch.mains == "auto":
        found = mains.find_hum(stretches.masked(samples, gaps), rate_hz)
        return hum.subtracted(run, samples, gaps, rate_hz, found) if found and not found.is_tone else samples
    for centre in float(notch.mains) * np.arange(1, notch.harmonics + 1):
        if centre + notch.width < rate_hz / 2:
            low, high = centre - notch.width / 2, centre + notch.width / 2
            samples = filters.elliptic(low, high, _NOTCH_ORDER, rate_hz, stop=True).apply(samples)
            run.describe(
                f"For coupling, {notch.mains} Hz and its harmonics were removed by elliptic notches (order "
                f"{_NOTCH_ORDER}, zero phase)."
            )
    return samples


@stage("artefacts", "notch", "coupling", cut=Signal.own_part)
def eeg_samples(run: Run, signal: Signal, rate_hz: float, *references: Signal) -> Array:
    settings, (samples, gaps) = run.recipe.coupling, usable_samples(run, signal)
    for reference in references:
        other, missing = usable_samples(run, reference)
        samples, gaps = samples - other / len(references), np.r_[gaps, missing]
    if references:
        named = (
            "the average of all channels" if settings.reference == "average" else "its nearest neighbours (a Laplacian)"
        )
        run.describe(f"The EEG was referenced to {named}.")
    samples, gaps = _at_rate(
        notched(run, samples - samples.mean(), gaps, signal.rate_hz), gaps, signal.rate_hz, rate_hz
    )
    if settings.filters:
        high = below_nyquist(run, "EEG low-pass", settings.eeg_high, rate_hz)
        if settings.eeg_low >= high:
            raise InputError(messages.EMPTY_EEG_BAND())
        samples = filters.elliptic(settings.eeg_low, high, settings.eeg_order, rate_hz).apply(samples)
        run.describe(
            f"The EEG was band-passed at {settings.eeg_low:g}–{high:g} Hz (elliptic, order {settings.eeg_order}, "
            "zero phase)."
        )
    return stretches.masked(samples, gaps)


@stage("artefacts", "notch", "coupling", cut=Signal.own_part)
def emg_samples(run: Run, signal: Signal, rate_hz: float) -> Array:
    settings, (samples, gaps) = run.recipe.coupling, usable_samples(run, signal)
    warn_of_clipping(run, samples)
    samples = notched(run, samples - samples.mean(), gaps, signal.rate_hz)
    if settings.filters or settings.rectify:
        low = below_nyquist(run, "EMG high-pass", settings.emg_low, signal.rate_hz)
        samples = filters.elliptic(low, None, settings.emg_order, signal.rate_hz).apply(samples)
        run.describe(
            f"For coupling, the EMG was high-passed at {low:g} Hz (elliptic, order {settings.emg_order}, zero phase)."
        )
    run.describe(
        f"For coherence the EMG, sampled at {signal.rate_hz:g} Hz, was {'' if settings.rectify else 'not '}rectified."
    )
    return stretches.masked(*_at_rate(np.abs(samples) if settings.rectify else samples, gaps, signal.rate_hz, rate_hz))


def samples_of(run: Run, pair: Pair) -> tuple[Array, Array]:
    """At the lower of the two rates, and of one length."""
    if pair.eeg.rate_hz != pair.emg.rate_hz:
        run.inform(messages.RESAMPLED(rate_hz=pair.rate_hz))
        run.describe(f"Both signals were brought to {pair.rate_hz:g} Hz.")
    eeg, emg = eeg_samples(run, pair.eeg, pair.rate_hz, *pair.references), emg_samples(run, pair.emg, pair.rate_hz)
    return eeg[: len(emg)], emg[: len(eeg)]
