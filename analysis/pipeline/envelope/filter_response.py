"""What the recipe's filters really do at a signal's rate."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.methods.envelope import moving_average_gain
from analysis.methods.filters import usable_cutoff
from analysis.model import Array
from analysis.pipeline.envelope.conditioning import (
    conditioning_filters,
    envelope_delay_s,
    envelope_filter,
    window_length,
)
from analysis.pipeline.run import Run, Signal

_HALF_POWER = 0.443  # a moving average of T seconds is 3 dB down at 0.443 / T


@dataclass(frozen=True)
class Response:
    name: str
    frequencies_hz: Array
    gain: Array
    delay_ms: Array

    @property
    def half_power_hz(self) -> float:
        """The upper −3 dB point."""
        last = np.flatnonzero(self.gain >= 0.5**0.5).max(initial=0)
        edge = slice(last, last + 2)
        return float(np.interp(0.5**0.5, self.gain[edge][::-1], self.frequencies_hz[edge][::-1]))


def of_conditioning(run: Run, signal: Signal) -> Response:
    chain = conditioning_filters(run, signal.rate_hz)
    lowest = min(run.recipe.bandpass.low / 5, signal.rate_hz / 20)
    frequencies = np.union1d(
        np.geomspace(lowest, signal.rate_hz * 0.499, 450), np.arange(50, min(signal.rate_hz * 0.49, 430), 10)
    )
    gain = np.prod([each.gain(frequencies) for each in chain], axis=0)
    delay = np.sum([each.delay_s(frequencies) for each in chain], axis=0)
    return Response("Band-pass", frequencies, gain, np.where(gain > 0.01, delay * 1000, np.nan))


def of_smoothers(run: Run, signal: Signal) -> list[Response]:
    """The smoother in use, then the other kind at the same cut-off."""
    rate, settings = signal.rate_hz, run.recipe.envelope
    moving = settings.method.startswith("moving")
    cutoff = _HALF_POWER * rate / window_length(run, rate) if moving else usable_cutoff(settings.cutoff, rate)
    other = (
        {"envelope.cutoff": np.clip(cutoff, 0.1, 500)}
        if moving
        else {"envelope.window": np.clip(_HALF_POWER * 1000 / cutoff, 1, 5000)}
    )
    both = run.varied(other, quiet=True)
    frequencies = np.linspace(0, min(8 * cutoff, rate * 0.499), 400)
    low_pass, length = envelope_filter(both, rate), window_length(both, rate)
    lag = np.full(400, (length - 1) / 2 / rate * 1000 * (settings.phase == "causal"))
    responses = [
        Response(
            f"Butterworth, {both.recipe.envelope.cutoff:.3g} Hz",
            frequencies,
            low_pass.gain(frequencies),
            low_pass.delay_s(frequencies) * 1000,
        ),
        Response(
            f"Moving window, {length / rate * 1000:.0f} ms",
            frequencies,
            moving_average_gain(frequencies, length, rate),
            lag,
        ),
    ]
    return responses[::-1] if moving else responses


def filter_rows(run: Run, signal: Signal) -> list[dict[str, Any]]:
    band, settings, rate = run.recipe.bandpass, run.recipe.envelope, signal.rate_hz
    bandpass, smoother = conditioning_filters(run, rate)[-1], of_smoothers(run, signal)[0]
    centre = np.array([np.sqrt(band.low * usable_cutoff(band.high, rate))])
    moving, passes = settings.method.startswith("moving"), 1 + (settings.phase == "zero")
    return [
        {
            "filter": "Band-pass",
            "effective_order": band.order * (1 + bandpass.zero_phase),
            "gain_at_cutoff": bandpass.gain(np.array([band.low]))[0],
            "half_power_hz": of_conditioning(run, signal).half_power_hz,
            "delay_ms": bandpass.delay_s(centre)[0] * 1000,
        },
        {
            "filter": smoother.name,
            "effective_order": np.nan if moving else settings.order * passes,
            "gain_at_cutoff": np.nan if moving else 0.5 ** (passes / 2),
            "half_power_hz": smoother.half_power_hz,
            "delay_ms": envelope_delay_s(run, rate) * 1000,
        },
    ]
