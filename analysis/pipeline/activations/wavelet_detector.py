"""The denoised signal, and the activations in its scalogram."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import signal as scipy_signal

from analysis.errors import InputError
from analysis.methods import stretches, wavelets
from analysis.methods.activations import onsets
from analysis.model import Array
from analysis.pipeline.activations import messages
from analysis.pipeline.envelope.amplitude import rest_interval
from analysis.pipeline.envelope.conditioning import filtered, valid_samples
from analysis.pipeline.run import Run, Signal, stage
from analysis.progress import track

Spans = tuple[tuple[float, float], ...]
_SCALES = 148  # 3, 4, … 150 for db4 at 2 kHz
_FASTEST_HZ = 5000  # a faster signal is decimated: the scales would only grow longer
_SILENT = 2.5  # a stride's largest 50 ms RMS, over that of the recording's rest
_LEVEL_S = 0.05  # over which the RMS is taken
_REST_PERCENTILE = 20  # of those levels
_QUIET = 1.3  # times the rest level: the noise is measured below this
_ACTIVE_PERCENTILE, _RESTLESS = 98, 2  # a signal that stays within twice its rest level has no rest
_HIGHEST_OF_RATE = 0.48  # just under half the sampling rate
_NARROWEST_BAND = 1.5  # its highest frequency over its lowest
_USUAL_LOWEST_HZ = 9.524  # scale 150 of db4 at 2 kHz
_NOTABLE_BIAS = 0.03  # of a frequency


@dataclass(frozen=True)
class Prepared:
    """The signal before and after denoising. Both are divided by `size`, its RMS.

    Single precision would otherwise lose the square of a microvolt.
    """

    before: Array
    after: Array
    rate_hz: float
    size: float
    levels: Array  # RMS of each 50 ms
    rest_level: float

    def index(self, time_s: float) -> int:
        return min(round(time_s * self.rate_hz), len(self.after))


def _part_of(signal: Signal, whole: Prepared) -> Prepared:
    before, after, levels = map(signal.own_part, (whole.before, whole.after, whole.levels))
    return replace(whole, before=before, after=after, levels=levels if len(levels) else whole.levels[:1])


def _thinning(signal: Signal) -> int:
    return int(np.ceil(signal.rate_hz / _FASTEST_HZ))


def prepared_rate_hz(signal: Signal) -> float:
    return signal.rate_hz / _thinning(signal)


@stage(valid_samples, rest_interval, "denoise", cut=_part_of)
def prepared(run: Run, signal: Signal) -> Prepared:
    settings, samples, valid = run.recipe.denoise, filtered(run, signal).bridged, valid_samples(run, signal)
    down = _thinning(signal)
    rate, size = signal.rate_hz / down, float(np.sqrt(np.mean(samples**2))) or 1.0
    samples = (scipy_signal.resample_poly(samples, 1, down) if down > 1 else samples) / size
    block = max(2, round(_LEVEL_S * rate))
    starts = np.arange(0, len(samples), block)
    levels = np.sqrt(np.add.reduceat(samples**2, starts) / np.diff(starts, append=len(samples)))
    whole = np.logical_and.reduceat(valid[::down], starts)
    rest_level = float(np.percentile(levels[whole], _REST_PERCENTILE)) if whole.any() else 0.0
    quiet = np.repeat(whole & (levels <= _QUIET * rest_level), block)[: len(samples)]
    if (run.recipe.rest.start, run.recipe.rest.end) != (None, None):
        quiet = stretches.mask_of(np.array([rest_interval(run, signal)]) // down, len(samples))
    after = samples
    if settings.noise != "off":
        restless = settings.noise == "rest" and np.percentile(levels, _ACTIVE_PERCENTILE) < _RESTLESS * rest_level
        if restless:
            run.inform(messages.NOT_DENOISED())
        else:
            after = wavelets.denoise(
                samples, settings.wavelet, settings.levels, quiet if settings.noise == "rest" else None
            )[0]
            source = "for each level from the rest periods" if settings.noise == "rest" else "from the finest details"
            run.describe(
                f"Signals were denoised ({settings.wavelet}, {settings.levels} levels, soft universal threshold, σ "
                f"{source})."
            )
    if settings.noise == "finest" and run.recipe.bandpass.high < rate / 4:
        run.warn(messages.NOISE_FILTERED_OUT(), general=True)
    return Prepared(samples, after, rate, size, levels, rest_level)


@dataclass(frozen=True)
class Grid:
    wavelet: str
    scales: tuple[float, ...]
    frequencies_hz: Array  # falling


def grid_of(run: Run, rate_hz: float, name: str | None = None, *, logarithmic: int = 0) -> Grid:
    """Evenly spaced scales, as the protocol has them; or that many, evenly spaced on a log axis, for pictures."""
    settings = run.recipe.wavelet
    wavelet = wavelets.MORLET if (name or settings.name) == "morlet" else name or settings.name
    high = min(settings.high, _HIGHEST_OF_RATE * rate_hz)
    if settings.low > high / _NARROWEST_BAND:
        raise InputError(
            messages.BAND_TOO_NARROW(high_hz=high),
            fix={"wavelet.low": min(_USUAL_LOWEST_HZ, max(2, high / 10))},
        )
    unit = wavelets.centre_frequency(wavelet, nominal=settings.calibration == "nominal") * rate_hz
    if (low := 1 - unit / rate_hz / wavelets.centre_frequency(wavelet)) > _NOTABLE_BIAS:
        run.warn(messages.NOMINAL_READS_LOW(wavelet=wavelet, share=low), general=True)
    scales = (np.geomspace if logarithmic else np.linspace)(unit / high, unit / settings.low, logarithmic or _SCALES)
    return Grid(wavelet, tuple(scales.tolist()), unit / scales)


def windows(run: Run, signal: Signal) -> Spans:
    edges = np.linspace(0, signal.duration_s, max(1, round(signal.duration_s / run.recipe.wavelet.window)) + 1)
    return tuple(zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True))


def _is_silent(source: Prepared, span: tuple[float, float]) -> bool:
    """Whether a stride stays near the rest level, where a threshold at a share of its peak would find only noise."""
    step = len(source.after) / len(source.levels) / source.rate_hz
    own = source.levels[int(span[0] / step) : int(span[1] / step) + 1]
    return bool(own.max(initial=0) <= _SILENT * source.rest_level)


def _in_stride(run: Run, source: Prepared, grid: Grid, span: tuple[float, float]) -> list[tuple[float, ...]]:
    settings, start = run.recipe.wavelet, source.index(span[0])
    energy = wavelets.scalogram(source.after, grid.wavelet, grid.scales, start, source.index(span[1]))
    highest = energy.max(axis=0)
    threshold = highest.max() * settings.threshold / 100
    bursts = stretches.merged(stretches.runs(highest > threshold), settings.gap / 1000 * source.rate_hz)
    rows = []
    for on, off in stretches.at_least(bursts, settings.shortest / 1000 * source.rate_hz):
        above = np.flatnonzero(energy[:, on:off].max(axis=1) > threshold)
        times = ((start + edge) / source.rate_hz for edge in (on, off))
        rows.append((*times, *grid.frequencies_hz[above[[-1, 0]]], above[-1] == len(grid.scales) - 1, above[0] == 0))
    return rows


@stage(prepared, "wavelet", on_disk=True)
def boxes(run: Run, signal: Signal, spans: Spans) -> Array:
    """Rows of: the span's index, on and off in s, lowest and highest Hz, and whether each is censored."""
    source, settings = prepared(run, signal), run.recipe.wavelet
    grid = grid_of(run, source.rate_hz)
    silent = [_is_silent(source, span) for span in spans]
    rows = [
        (at, *row)
        for at, span in enumerate(track(spans, "Transforming strides"))
        if not silent[at]
        for row in _in_stride(run, source, grid, span)
    ]
    if any(silent):
        run.inform(messages.SILENT_STRIDES())
    run.describe(
        f"Activations were where the {settings.name} scalogram "
        f"({grid.frequencies_hz[-1]:.3g}–{grid.frequencies_hz[0]:.4g} Hz, "
        f"{len(grid.scales)} scales) exceeded {settings.threshold:g} % of that stride's peak; gaps under "
        f"{settings.gap:g} ms were merged, then activations under {settings.shortest:g} ms dropped."
    )
    return np.array(rows).reshape(-1, 7)


def detect(run: Run, signal: Signal) -> onsets.Detection:
    """For the Activations page: windows stand in for strides, and bursts that cross a border are joined."""
    found, source = boxes(run, signal, windows(run, signal)), prepared(run, signal)
    bursts = stretches.merged(
        np.rint(found[:, 1:3] * signal.rate_hz).astype(int), max(2, run.recipe.wavelet.gap / 1000 * signal.rate_hz)
    )
    return onsets.Detection(
        np.minimum(bursts, signal.length), np.abs(source.after) * source.size, source.rate_hz, np.nan
    )
