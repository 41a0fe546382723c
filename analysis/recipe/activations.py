"""Parameters for finding and measuring activations."""

from analysis.recipe.fields import Section, choice, number, text

DETECTORS = {
    "adaptive": "Adaptive",
    "double-threshold": "Double threshold",
    "teager-kaiser": "Teager–Kaiser",
    "wavelet": "Wavelet",
}
_PEAKS = {"activations.method": ("peaks",)}
_THRESHOLDED = {"activations.method": ("double-threshold", "teager-kaiser")}
_ADAPTIVE = {"activations.method": ("adaptive",)}


class Activations(Section):
    """Detector"""

    method: str = choice("Detector", {**DETECTORS, "peaks": "Envelope peaks"}, "How activations are found.")


class Peaks(Section):
    """Peak detection"""

    k: float = number(1, "Threshold", "SD", (-3, 10), (0, 3, 0.1), "Above the trial's mean envelope.", when=_PEAKS)
    distance: float = number(
        3.5, "Least distance", "s", (0.01, 600), (0.1, 8, 0.1), "Of two closer peaks, the higher is kept.", when=_PEAKS
    )
    skip: float = number(
        2, "Ignore the first", "s", (0, 600), (0, 5, 0.1), "Recordings often start with a false peak.", when=_PEAKS
    )
    window: float = number(3.5, "Window", "s", (0.05, 60), (0.2, 8, 0.1), "Cut around each peak.", when=_PEAKS)
    k_by_subject: str = text("Threshold by subject", "S1=1; S2=0.9", "Overrides the threshold.", when=_PEAKS)
    distance_by_muscle: str = text("Distance by muscle", "name=3.5; other=2", "Overrides the distance.", when=_PEAKS)


class Onsets(Section):
    """Burst detection"""

    factor: float = number(
        2.5,
        "Adaptive threshold",
        "×",
        (1.2, 1000),
        (1.5, 20, 0.5),
        "Power that starts a burst, over the noise.",
        when=_ADAPTIVE,
    )
    gap: float = number(
        50, "Merge gaps under", "ms", (0, 2000), (0, 300, 5), "A shorter pause does not end a burst.", when=_ADAPTIVE
    )
    shortest: float = number(
        60, "Shortest burst", "ms", (1, 5000), (10, 400, 5), "Briefer ones are dropped.", when=_ADAPTIVE
    )
    count: str = choice(
        "Count",
        {"efforts": "Efforts", "all": "Every burst"},
        "Efforts: the pieces of one are joined, and twitches are set aside.",
        when=_ADAPTIVE,
        formerly="all",
    )
    k: float = number(
        1.96,
        "Above rest by",
        "SD",
        (0, 100),
        (1, 15, 0.02),
        "For the threshold detectors: 1.96 or 2.58.",
        when=_THRESHOLDED,
    )
    hold: float = number(
        25, "Held for", "ms", (1, 1000), (10, 100, 1), "How long it must stay above, or below.", when=_THRESHOLDED
    )
    cutoff: float = number(
        50,
        "Detector low-pass",
        "Hz",
        (1, 500),
        (5, 100, 1),
        "Smooths the signal before the threshold.",
        when=_THRESHOLDED,
    )


class Fwhm(Section):
    """FWHM"""

    base: str = choice(
        "Half height from", {"zero": "Zero", "baseline": "The baseline"}, "Zero, or the lowest point nearby."
    )
    extent: str = choice(
        "Width of",
        {"main-lobe": "The main lobe", "total": "All time above half"},
        "They differ when a peak has a shoulder.",
    )


class Alignment(Section):
    """Alignment"""

    on: str = choice("Align on", {"peak": "Peak", "onset": "Onset"}, "The instant that becomes time zero.")
