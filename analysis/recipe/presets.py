"""The lab protocols. A preset is only values for the ordinary parameters, never a code path."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Preset:
    title: str
    values: dict[str, object]


def _protocol(title: str, values: dict[str, object]) -> Preset:
    """No published protocol subtracts hum."""
    return Preset(title, {"notch.mains": "off", **values})


PRESETS = {
    "standard": Preset("Standard", {}),
    "trunk-lab": _protocol(
        "Trunk lab",
        {
            "bandpass.low": 30,
            "bandpass.high": 300,
            "bandpass.order": 3,
            "bandpass.phase": "causal",
            "envelope.cutoff": 2,
            "envelope.order": 3,
            "envelope.phase": "causal",
            "normalization.method": "subject-max",
            "activations.method": "peaks",
            "spectrum.signal": "raw",
            "spectrum.window": "hamming",
            "spectrum.length": 1000,
            "spectrum.points": 1024,
            "axes.log_power": True,
            "test.measure": "peak-height",
            "test.unit": "activation",
            "test.method": "permutation",
            "test.fewest": 6,
            "test.interactions": False,
            "test.spreads": False,
            "test.rare_levels": True,
            "test.histogram": True,
            "test.shuffle": "pooled",
            "test.shuffles": 1000,
        },
    ),
    "textbook": _protocol(
        "Textbook",
        {
            "bandpass.low": 10,
            "bandpass.high": 500,
            "envelope.cutoff": 25,
            "activations.method": "double-threshold",
        },
    ),
    "cycle-model": _protocol(
        "Cycle model",
        {
            "bandpass.low": 1,
            "bandpass.high": 500,
            "artefacts.handling": "zero",
            "cycles.source": "heel-crossing",
            "cycles.side": "left",
            "averaging.signal": "raw",
            "averaging.resampling": "fourier",
            "averaging.method": "correlated",
        },
    ),
    "gait-wavelet": _protocol(
        "Gait wavelet", {"activations.method": "wavelet", "denoise.noise": "finest", "wavelet.calibration": "nominal"}
    ),
    "corticomuscular": _protocol("Corticomuscular", {"coupling.filters": True, "test.measure": "band-coherence"}),
}
