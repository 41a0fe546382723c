"""Three checks of coherence on simulated sines: 1 s at 1000 Hz, in 8 half-overlapping segments."""

import numpy as np

from analysis.methods.coupling.coherence import Coherence, welch
from analysis.methods.spectrum import window_of
from analysis.model import Array

RATE_HZ = 1000
FREQUENCIES_HZ = {"shared": 25.0, "one-sided": 10.0, "two-tones": 20.0}
PHASES_DEG = {"shared": 60.0, "one-sided": 0.0, "two-tones": 45.0}
_LENGTH = 222


def signals(check: str, frequency_hz: float, phase_deg: float, noise: float, seed: int) -> tuple[Array, Array]:
    """`one-sided` adds its sine to the first signal only, over the shared 25 Hz; `two-tones` adds 50 Hz to both."""

    def sine(frequency: float, lag: float = 0) -> Array:
        return np.sin(2 * np.pi * frequency * np.arange(RATE_HZ) / RATE_HZ - np.radians(lag))

    pair = {
        "shared": (sine(frequency_hz), sine(frequency_hz, phase_deg)),
        "one-sided": (sine(25) + sine(frequency_hz, phase_deg), sine(25, 60)),
        "two-tones": (sine(frequency_hz) + sine(50), 0.5 * sine(frequency_hz, phase_deg) + 0.3 * sine(50, 90)),
    }[check]
    first, second = pair + noise * np.random.default_rng(seed).standard_normal((2, RATE_HZ))
    return first, second


def coherence(first: Array, second: Array) -> Coherence:
    return welch(first, second, RATE_HZ, np.arange(8) * (_LENGTH // 2), window_of("hann", _LENGTH))
