"""Parameters of gait cycles and their time–frequency analysis."""

from analysis.recipe.fields import Section, choice, integer, number, switch, text

SOURCES = {
    "events": "Events in the file",
    "footswitch": "Foot switch",
    "markers": "Heel strikes in the markers",
    "heel-crossing": "Heel crossings",
    "force-plate": "Force plate",
}
WAVELETS = {
    "db4": "Daubechies 4",
    **{f"db{order}": f"Daubechies {order}" for order in (2, 3, 6, 8, 10)},
    "morlet": "Morlet",
}
_SWITCH = {"cycles.source": ("auto", "footswitch")}
_DENOISED = {"denoise.noise": ("rest", "finest")}


class Cycles(Section):
    """Cutting cycles"""

    source: str = choice(
        "Cut cycles by", {"auto": "The best source present", **SOURCES}, "Check it under Segmentation."
    )
    side: str = choice(
        "Foot", {"auto": "Each muscle's own", "left": "Left", "right": "Right"}, "Whose cycles cut the EMG."
    )
    tolerance: float = number(
        30, "Duration tolerance", "%", (1, 1000), (5, 100, 5), "Further from the median, a cycle is left out."
    )
    swing: str = choice(
        "Swing is the switch's",
        {"auto": "Decide from the signal", "lowest": "Lowest level", "highest": "Highest level"},
        "Devices differ.",
        when=_SWITCH,
    )
    median: float = number(
        30, "Switch median filter", "ms", (1, 200), (5, 100, 5), "Removes spikes up to half as long.", when=_SWITCH
    )


class Averaging(Section):
    """Averaging"""

    signal: str = choice(
        "Average the", {"envelope": "Envelope", "raw": "Band-passed EMG"}, "Raw EMG mostly cancels in a mean."
    )
    resampling: str = choice(
        "Time normalization",
        {"interpolation": "Interpolation", "fourier": "Fourier"},
        "Brings all cycles to one length.",
    )
    points: int | None = integer(
        None, "Points a cycle", "", (20, 4000), (100, 2000, 50), "Too few lose the high frequencies.", blank="auto"
    )
    method: str = choice(
        "Average", {"arithmetic": "Arithmetic", "correlated": "Correlated"}, "Correlated slides the cycles into line."
    )
    max_shift: float = number(10, "Longest shift", "%", (0, 49), (0, 30, 1), "Of a cycle: 100 samples in 1000.")
    outliers: str = choice(
        "Outlying cycles", {"flag": "Flag, and keep", "drop": "Leave out"}, "Those unlike the rest of their trial."
    )
    edges: str = text("Band edges in Hz", "1, 15, 40, 100, 500", "Rising numbers, for the frequency bands.")
    on_level: float = number(15, "On above", "%", (0, 95), (0, 60, 5), "Of the mean cycle's peak.")
    cycle: int = integer(2, "Cycle", "", (1, 100000), (1, 30, 1), "The one that is shown by itself.")


class Denoise(Section):
    """Denoising"""

    noise: str = choice(
        "Denoise with σ from",
        {"rest": "Rest, level by level", "finest": "The finest details", "off": "No denoising"},
        "Everything near the noise is shrunk away.",
    )
    wavelet: str = choice(
        "Denoising wavelet",
        {key: name for key, name in WAVELETS.items() if key != "morlet"},
        "Daubechies 4 resembles a motor unit.",
        when=_DENOISED,
    )
    levels: int = integer(6, "Levels", "", (1, 12), (1, 9, 1), "Each halves the frequency.", when=_DENOISED)


class Wavelet(Section):
    """Wavelet transform"""

    name: str = choice("Wavelet", WAVELETS, "Short ones resolve time; long ones, frequency.")
    threshold: float = number(1, "Threshold", "%", (0.01, 90), (0.2, 10, 0.2), "Of each stride's peak energy.")
    gap: float = number(30, "Merge gaps under", "ms", (0, 500), (0, 100, 5), "A real wavelet's energy flickers.")
    shortest: float = number(30, "Shortest activation", "ms", (0, 1000), (0, 100, 5), "Briefer ones are dropped.")
    low: float = number(9.524, "Lowest frequency", "Hz", (2, 200), (5, 50, 1), "The bottom of the scalogram.")
    high: float = number(476.2, "Highest frequency", "Hz", (20, 2000), (100, 900, 10), "The top of the scalogram.")
    calibration: str = choice(
        "Scale to frequency",
        {"peak": "Where a sine peaks", "nominal": "Nominal centre frequency"},
        "The nominal one is the published rule.",
    )
    window: float = number(2, "Stretch without cycles", "s", (0.25, 10), (0.5, 5, 0.25), "Stands in for a stride.")


class Scalogram(Section):
    """Scalogram display"""

    stride: int = integer(1, "Stride", "", (1, 100000), (1, 30, 1), "Step through the recording.")
    axis: str = choice(
        "Horizontal axis", {"percent": "% of the cycle", "time": "Time"}, "Without cycles it is always time."
    )
    decibels: bool = switch(True, "Colour in decibels", "Shows weak activity too.")
    only: bool = switch(False, "This stride only", "Limits the table of activations.", internal=True)
    stft_window: float = number(64, "STFT window", "ms", (8, 1000), (16, 256, 8), "One length for all frequencies.")
