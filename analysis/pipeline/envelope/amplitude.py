"""Amplitude measures on the chosen interval, and cross-talk."""

from typing import Any

import numpy as np
from scipy import special

from analysis.errors import InputError, LackingError
from analysis.messages import Message, Wording
from analysis.methods import amplitude as measures
from analysis.methods.stretches import present
from analysis.model import Array
from analysis.pipeline.envelope import messages
from analysis.pipeline.envelope.conditioning import envelope, filtered
from analysis.pipeline.envelope.normalization import Kind, scale
from analysis.pipeline.notes import Note
from analysis.pipeline.run import Run, Signal, stage

REST_S = 0.5
_FEWEST_SAMPLES = 8
_KINDS: dict[str, Kind] = {
    "arv": "arv",
    "rms": "rms",
    "iemg": "envelope",
    "peak": "peak",
    "peak_to_peak": "peak_to_peak",
    "raw_range": "raw_range",
    "rise_slope": "envelope",
}


def _span(signal: Signal, start_s: float | None, end_s: float | None, too_short: Wording) -> slice:
    chosen = slice(signal.index(start_s or 0), signal.length if end_s is None else signal.index(end_s))
    if chosen.stop - chosen.start < _FEWEST_SAMPLES:
        raise InputError(too_short(duration_s=signal.duration_s))
    return chosen


def _end(end_s: float | None) -> Message:
    return messages.THE_END() if end_s is None else messages.END_TIME(end_s=end_s)


def interval(run: Run, signal: Signal) -> slice:
    chosen = run.recipe.interval
    if chosen.start is not None or chosen.end is not None:
        start_s, end = chosen.start or 0, _end(chosen.end)
        run.describe(f"Measures were taken from {start_s:g} s to {end}.")
        run.inform(messages.INTERVAL_USED(start_s=start_s, end=end), general=True)
    return _span(signal, chosen.start, chosen.end, messages.INTERVAL_TOO_SHORT)


def chosen_stretches(run: Run) -> list[Note]:
    """The notes on a dragged interval or rest that has reached the run's results."""
    used = (note for note in run.notes if note.message.is_a(messages.INTERVAL_USED, messages.REST_USED))
    return list(dict.fromkeys(used))


def note_unused_interval(run: Run) -> None:
    """Cycles, activations and scalograms ignore the interval, though it follows the user to their pages."""
    chosen = run.recipe.interval
    if (chosen.start, chosen.end) != (None, None) and all(note.fix != messages.CLEAR_INTERVAL for note in run.notes):
        run.inform(messages.INTERVAL_UNUSED(start_s=chosen.start or 0, end=_end(chosen.end)))


def warn_of_stretches(run: Run) -> None:
    """A stretch is dragged on one recording, and easily forgotten when all of them are compared."""
    for note in chosen_stretches(run):
        run.warn(note.message, general=True)  # `deduplicated` then drops the remark


@stage(filtered, "rest", cut=lambda *_: None)
def rest_interval(run: Run, signal: Signal) -> tuple[int, int] | None:
    """A rest belongs to a whole recording, so a segment has none of its own."""
    chosen = run.recipe.rest
    if chosen.start is None and chosen.end is None:
        return measures.quietest(filtered(run, signal).samples, min(signal.index(REST_S), signal.length // 3))
    given = _span(signal, chosen.start, chosen.end, messages.REST_TOO_SHORT)
    run.inform(messages.REST_USED(start_s=chosen.start or 0, end=_end(chosen.end)), general=True)
    if given.stop - given.start < signal.index(REST_S) - 1:
        run.warn(messages.REST_UNCERTAIN(enough_s=REST_S))
    return given.start, given.stop


def _error_against_truth(run: Run, signal: Signal, chosen: slice) -> dict[str, float]:
    """RMS distance from the envelope that the planted activation would ideally give, in % of that one's RMS."""
    truth, settings = signal.trial.load().truths.get(signal.name), run.recipe.envelope
    if truth is None or not truth.activation[chosen].any():
        return {}
    arv = np.sqrt(2 / np.pi) / (2 if settings.rectifier == "half" else 1)  # of Gaussian noise with an SD of 1
    step = max(1, signal.index(0.005))
    ideal = truth.activation[chosen][::step] * {"moving-rms": 1, "hilbert": np.sqrt(np.pi / 2)}.get(
        settings.method, arv
    )
    return {
        "envelope_error_percent": 100
        * measures.rms(envelope(run, signal)[chosen][::step] - ideal)
        / measures.rms(ideal)
    }


def _present(run: Run, signal: Signal, values: Array) -> Array:
    if not len(chosen := present(values[interval(run, signal)])):
        raise InputError(messages.INTERVAL_MISSING())
    return chosen


# Three stages, so that a test of RMS needs no envelope, and a new smoother leaves the others alone.
@stage(filtered, "interval", on_disk=True)
def _size_and_share(run: Run, signal: Signal) -> tuple[float, float, measures.Activity]:
    samples = _present(run, signal, filtered(run, signal).samples)
    return float(np.abs(samples).mean()), measures.rms(samples), measures.activity(samples, signal.rate_hz)


def _size(run: Run, signal: Signal) -> dict[str, float]:
    arv, rms, _ = _size_and_share(run, signal)
    return {"arv": arv, "rms": rms}


def own_rms(run: Run, signal: Signal) -> float:
    """In the signal's own unit, whatever the normalization."""
    return _size_and_share(run, signal)[1]


def activity(run: Run, signal: Signal) -> measures.Activity:
    return _size_and_share(run, signal)[2]


@stage(_size_and_share, rest_interval, on_disk=True)
def _spread(run: Run, signal: Signal) -> dict[str, float]:
    rest, rms = rest_interval(run, signal.whole), _size(run, signal)["rms"]
    samples = _present(run, signal, filtered(run, signal).samples)
    noise = measures.rms(filtered(run, signal.whole).samples[slice(*rest)]) if rest else np.nan
    return {
        "peak_to_peak": float(np.ptp(samples)),
        "snr_db": float(20 * np.log10(rms / noise)) if noise > 0 and rms > 0 else np.nan,
        "kurtosis": measures.kurtosis(samples),
        "arv_over_rms": _size(run, signal)["arv"] / (rms or np.nan),
        "measured_s": len(samples) / signal.rate_hz,
    }


@stage(envelope, "interval", on_disk=True)
def _outline(run: Run, signal: Signal) -> dict[str, float]:
    whole, chosen = envelope(run, signal), interval(run, signal)
    return {
        "iemg": measures.area(whole[chosen], signal.rate_hz),
        "peak": float(_present(run, signal, whole).max()),
        "rise_slope": measures.rise_slope(whole[chosen], signal.rate_hz),
        **_error_against_truth(run, signal, chosen),
    }


def _scaled(run: Run, signal: Signal, row: dict[str, float]) -> dict[str, Any]:
    scales = {name: scale(run, signal, _KINDS[name]) for name in row if name in _KINDS}
    return {
        **{name: value * scales[name].factor if name in scales else value for name, value in row.items()},
        "unit": next(iter(scales.values())).unit,
    }


def size(run: Run, signal: Signal) -> dict[str, Any]:
    """ARV and RMS alone."""
    return _scaled(run, signal, _size(run, signal))


@stage("interval", on_disk=True)
def _raw_range(run: Run, signal: Signal) -> float:
    return float(np.ptp(_present(run, signal, signal.unmarked())))


def unfiltered(run: Run, signal: Signal) -> dict[str, Any]:
    """The maximum less the minimum of the samples as they were recorded."""
    return _scaled(run, signal, {"raw_range": _raw_range(run, signal)})


def outline(run: Run, signal: Signal) -> dict[str, Any]:
    """The envelope's measures alone."""
    return _scaled(run, signal, _outline(run, signal))


def amplitude(run: Run, signal: Signal) -> dict[str, Any]:
    return _scaled(run, signal, {**_size(run, signal), **_outline(run, signal), **_spread(run, signal)})


def histogram(samples: Array) -> tuple[Array, Array, Array]:
    """Bin edges, the percentage of samples in each, and that of the Gaussian with the same mean and SD."""
    if not samples.any():
        raise InputError(messages.NO_DISTRIBUTION())
    edges = samples.mean() + samples.std() * np.linspace(-5, 5, 82)
    return (
        edges,
        100 * np.histogram(samples, edges)[0] / len(samples),
        100 * np.diff(special.ndtr(np.linspace(-5, 5, 82))),
    )


def envelope_rows(run: Run, signal: Signal) -> dict[str, Array]:
    return {
        "time_s": np.arange(signal.length) / signal.rate_hz,
        "envelope": envelope(run, signal) * scale(run, signal).factor,
    }


def partner(run: Run, signal: Signal) -> Signal:
    """The second muscle of a pair: the chosen one, or else the next."""
    signals = run.signals_of(signal.trial)
    if wanted := run.recipe.pair.channel:
        if wanted == signal.name or wanted not in signals:
            raise InputError(messages.NO_SUCH_PARTNER(channel=wanted))
        return signals[wanted]
    names = [name for name, each in signals.items() if each.kind == "emg" or each is signal]
    if len(names) < 2:
        raise LackingError(messages.ONE_CHANNEL())
    return signals[names[(names.index(signal.name) + 1) % len(names)]]


@stage(filtered, "interval", "pair")
def cross_talk_curve(run: Run, signal: Signal, other: Signal) -> tuple[Array, Array]:
    """Lags in ms, and the normalized cross-correlation at each."""
    if other.rate_hz != signal.rate_hz:
        raise InputError(messages.RATES_DIFFER())
    first, second = (filtered(run, each).samples[interval(run, each)] for each in (signal, other))
    if not all(present(samples).any() for samples in (first, second)):
        raise InputError(messages.FLAT_PARTNER())
    lags, correlation = measures.cross_correlation(first, second, signal.index(run.recipe.pair.max_lag / 1000))
    run.inform(messages.CAUSE_UNKNOWN())
    return lags / signal.rate_hz * 1000, correlation


def cross_talk(run: Run, signal: Signal) -> dict[str, Any]:
    other = partner(run, signal)
    lags, correlation = cross_talk_curve(run, signal, other)
    best = np.abs(correlation).argmax()
    return {"other": other.name, "r": correlation[best], "lag_ms": lags[best], "r_squared": correlation[best] ** 2}
