"""How the EEG's band envelope follows the EMG's, burst by burst, beside what chance gives."""

from typing import Any

import numpy as np

from analysis.errors import InputError, LackingError
from analysis.methods import stretches
from analysis.methods.coupling import bursts
from analysis.model import Array
from analysis.pipeline.activations.detectors import activations
from analysis.pipeline.coupling import messages, pairing
from analysis.pipeline.coupling.estimate import band_of
from analysis.pipeline.coupling.pairing import Pair, pair_of
from analysis.pipeline.envelope.inspection import usable_samples, warn_of_clipping
from analysis.pipeline.run import Run, Signal, stage
from analysis.progress import track

_SURROGATES = 20  # for each burst
_DRAWS = 2000  # of the test against chance
SMALLEST_P = 1 / (_DRAWS + 1)
_ALPHA = 0.05
_FEWEST_SAMPLES = 5
_FASTEST_HZ = 500  # envelopes below 50 Hz need no more


def eeg_band(run: Run) -> tuple[float, float]:
    picked = (run.recipe.coherence.low, run.recipe.coherence.high) != (None, None)
    low, high = band_of(run) if picked else (run.recipe.correlation.eeg_low, run.recipe.correlation.eeg_high)
    if low >= high or run.recipe.correlation.emg_low >= run.recipe.correlation.emg_high:
        raise InputError(messages.EMPTY_BAND())
    return low, high


@stage(pairing.eeg_samples, on_disk=True, cut=lambda emg, found: (*map(emg.own_part, found[:2]), found[2]))
def _envelopes(
    run: Run, emg: Signal, bands: tuple[float, ...], eeg: Signal, *references: Signal
) -> tuple[Array, Array, float]:
    """Both on one clock, and its rate. Each is formed at its own rate, so that the EMG keeps its band."""
    rate = min(eeg.rate_hz, emg.rate_hz, _FASTEST_HZ)
    time = np.arange(int(min(eeg.duration_s, emg.duration_s) * rate)) / rate

    def outline(signal: Signal, source: tuple[Array, Array], low: float, high: float) -> Array:
        values = stretches.masked(bursts.band_envelope(source[0], signal.rate_hz, low, high, bands[4]), source[1])
        return np.interp(time * signal.rate_hz, np.arange(len(values)), values)

    brain = stretches.bridged(pairing.eeg_samples(run, eeg, eeg.rate_hz, *references))
    samples, gaps = usable_samples(run, emg)
    warn_of_clipping(run, samples)
    muscle = pairing.notched(run, samples, gaps, emg.rate_hz), gaps
    return outline(eeg, brain, bands[0], bands[1]), outline(emg, muscle, bands[2], bands[3]), rate


def _bands(run: Run) -> tuple[float, ...]:
    settings, (low, high) = run.recipe.correlation, eeg_band(run)
    run.describe(
        f"For burst correlation, the EEG ({low:g}–{high:g} Hz) and the EMG "
        f"({settings.emg_low:g}–{settings.emg_high:g} Hz) were ideally "
        f"band-passed, rectified, and low-passed at {settings.smooth:g} Hz; bursts of "
        f"{settings.shortest:g}–{settings.longest:g} s were used."
    )
    return low, high, settings.emg_low, settings.emg_high, settings.smooth


def envelopes(run: Run, pair: Pair) -> tuple[Array, Array, float]:
    return _envelopes(run, pair.emg, _bands(run), pair.eeg, *pair.references)


@stage(_envelopes)
def _correlated(
    run: Run,
    emg: Signal,
    spans: tuple[tuple[float, float], ...],
    max_lag_s: float,
    bands: tuple[float, ...],
    *eeg: Signal,
) -> dict[str, Array]:
    first, second, rate = _envelopes(run, emg, bands, *eeg)
    rng, filled, rows = np.random.default_rng(0), np.nan_to_num(first), []
    for onset, offset in track(spans, "Correlating bursts"):
        start, end = round(onset * rate), min(round(offset * rate), len(first))
        if end - start >= _FEWEST_SAMPLES and np.isfinite(first[start:end] + second[start:end]).all():
            found = bursts.correlate(
                filled, second, start, end, rng.integers(0, len(first) - (end - start) + 1, _SURROGATES)
            )
            sliding = bursts.sliding_lag(filled, second, start, end, round(max_lag_s * rate))
            rows.append(
                (
                    onset,
                    offset - onset,
                    found.rho,
                    found.maximum,
                    found.lag / rate * 1000,
                    sliding / rate * 1000,
                    found.surrogate_rho,
                    found.surrogate_maximum,
                )
            )
    names = ("onset_s", "length_s", "rho", "max_correlation", "cut", "sliding", "surrogate_rho", "surrogate_max")
    return {name: np.array([row[at] for row in rows]) for at, name in enumerate(names)}


def longest_lag_s(run: Run) -> float:
    return 2 * run.recipe.correlation.plausible / 1000


def correlations(run: Run, signal: Signal) -> dict[str, Array]:
    """A value for each burst; the surrogates have a row of draws for each."""
    pair, settings = pair_of(run, signal), run.recipe.correlation
    every = [
        (each.start / pair.emg.rate_hz, each.end / pair.emg.rate_hz) for each in activations(run, pair.emg).activations
    ]
    spans = tuple(span for span in every if settings.shortest <= span[1] - span[0] <= settings.longest)
    found = _correlated(run, pair.emg, spans, longest_lag_s(run), _bands(run), pair.eeg, *pair.references)
    if not len(found["rho"]):
        raise LackingError(
            messages.NO_BURSTS(count=len(every), shortest_s=settings.shortest, longest_s=settings.longest)
        )
    if left_out := len(every) - len(found["rho"]):
        run.inform(messages.BURSTS_LEFT_OUT(count=left_out), about=pair.emg)
    if settings.lag == "cut":
        run.warn(messages.CUT_PULLS_LAGS())
    if not above_chance(surrogate_p(found)):
        run.warn(messages.AT_CHANCE(), about=pair.emg)
    return {**found, "lag_ms": found[settings.lag]}


def surrogate_p(found: dict[str, Array]) -> float:
    """How often the mean ρ of bursts, each with one of its surrogates, is as far from 0 as the real one."""
    draws = found["surrogate_rho"]
    picked = np.random.default_rng(0).integers(0, draws.shape[1], (_DRAWS, len(draws)))
    null = draws[np.arange(len(draws)), picked].mean(axis=1)
    return float((np.sum(np.abs(null - null.mean()) >= abs(found["rho"].mean())) + 1) / (_DRAWS + 1))


def above_chance(p: float) -> bool:
    return p <= _ALPHA


def burst_rows(run: Run, signal: Signal) -> dict[str, Any]:
    found = correlations(run, signal)
    return {
        "eeg": pair_of(run, signal).eeg.name,
        **{name: found[name] for name in ("onset_s", "rho", "max_correlation", "lag_ms", "length_s")},
        "surrogate_abs_rho": np.abs(found["surrogate_rho"]).mean(axis=1),
        "surrogate_max_correlation": found["surrogate_max"].mean(axis=1),
    }


def plausible_lags(run: Run, found: dict[str, Array]) -> Array:
    return found["lag_ms"][np.abs(found["lag_ms"]) <= run.recipe.correlation.plausible]


def summary_row(run: Run, signal: Signal) -> dict[str, Any]:
    """All bursts together. The lag is left empty where the correlations are at chance."""
    found = correlations(run, signal)
    p, lags = surrogate_p(found), plausible_lags(run, found)
    return {
        "eeg": pair_of(run, signal).eeg.name,
        "bursts": len(found["rho"]),
        "mean_abs_rho": np.abs(found["rho"]).mean(),
        "surrogate_abs_rho": np.abs(found["surrogate_rho"]).mean(),
        "mean_max_correlation": found["max_correlation"].mean(),
        "surrogate_max_correlation": found["surrogate_max"].mean(),
        "p": p,
        "median_lag_ms": np.median(lags) if len(lags) and above_chance(p) else np.nan,
        "n_lag_ms": len(lags),
    }
