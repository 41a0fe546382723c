"""Parameters of spectra and of fatigue."""

from analysis.recipe.fields import Section, choice, integer, number, switch

WINDOWS = {"hann": "Hann", "hamming": "Hamming", "blackman": "Blackman", "rectangular": "Rectangular"}
ESTIMATORS = {"welch": "Welch", "bartlett": "Bartlett", "periodogram": "Periodogram", "multitaper": "Multitaper"}
_SEGMENTED = {"spectrum.method": ("welch", "bartlett", "multitaper")}


class Spectrum(Section):
    """Spectrum options"""

    method: str = choice("Estimator", ESTIMATORS, "Averaging trades resolution for steadiness.")
    window: str = choice(
        "Window",
        WINDOWS,
        "A taper keeps strong peaks from leaking.",
        when={"spectrum.method": ("welch", "bartlett", "periodogram")},
    )
    length: int | None = integer(
        None,
        "Segment, in samples",
        "",
        (16, 65536),
        (64, 4096, 32),
        "Longer resolves more, and averages fewer.",
        blank="auto",
        when=_SEGMENTED,
    )
    overlap: float = number(
        0.5,
        "Overlap",
        "",
        (0, 0.9),
        (0, 0.9, 0.05),
        "The fraction that neighbours share.",
        when={"spectrum.method": ("welch", "multitaper")},
    )
    points: int | None = integer(
        None, "Zero-pad to", "", (16, 2**20), None, "FFT points: a finer grid, not a finer resolution.", blank="none"
    )
    bandwidth: float = number(
        3,
        "Time–bandwidth NW",
        "",
        (1, 10),
        (1, 8, 0.5),
        "Uses 2·NW − 1 tapers.",
        when={"spectrum.method": ("multitaper",)},
    )
    signal: str = choice("Of the signal", {"filtered": "Filtered", "raw": "Raw"}, "The other is drawn in grey.")


class Axes(Section):
    """Axes"""

    log_power: bool = switch(False, "Logarithmic power", "Shows the weak parts.")
    log_frequency: bool = switch(False, "Logarithmic frequency", "Spreads out the low end.")


class Fatigue(Section):
    """Fatigue"""

    over: str = choice("One point per", {"epoch": "Epoch", "burst": "Burst"}, "Bursts suit repeated movements.")
    epoch: float = number(
        1,
        "Epoch",
        "s",
        (0.1, 60),
        (0.25, 5, 0.25),
        "Longer gives fewer, steadier points.",
        when={"fatigue.over": ("epoch",)},
    )
    active_only: bool = switch(True, "Fit activity only", "Rest has a high MDF, and can flip the slope.")
