"""Parameters of denoising and of the wavelet transform."""

from analysis.recipe.fields import Section, choice, integer, number, switch

WAVELETS = {
    "db4": "Daubechies 4",
    **{f"db{order}": f"Daubechies {order}" for order in (2, 3, 6, 8, 10)},
    "morlet": "Morlet",
}
_DENOISED = {"denoise.noise": ("rest", "finest")}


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
