"""Parameters of EEG–EMG coupling."""

from analysis.recipe.fields import Section, choice, integer, number, switch, text
from analysis.recipe.spectrum import WINDOWS

_FILTERED = {"coupling.filters": (True,)}


class Coupling(Section):
    """The two signals"""

    eeg: str = text("EEG channel", "Automatic", "Automatic prefers Cz, then C3.", names="channels")
    emg: str = text("EMG channel", "The selected channel", "Or any other channel.", names="channels")
    reference: str = choice(
        "EEG reference",
        {"none": "As recorded", "laplacian": "Laplacian", "average": "Average of all"},
        "Removes what the electrodes share.",
    )
    rectify: bool = switch(False, "Rectify the EMG", "After its high-pass.")
    filters: bool = switch(False, "Elliptic filters", "They hardly change coherence in their band.")
    eeg_low: float = number(
        4, "EEG high-pass", "Hz", (0.5, 200), (1, 20, 1), "Removes drift and blinks.", when=_FILTERED
    )
    eeg_high: float = number(45, "EEG low-pass", "Hz", (5, 2000), (20, 100, 1), "Keeps the mains out.", when=_FILTERED)
    eeg_order: int = integer(24, "EEG filter order", "", (2, 24), (2, 24, 2), "Of the whole band-pass.", when=_FILTERED)
    emg_low: float = number(5, "EMG high-pass", "Hz", (0.5, 200), (1, 50, 1), "With the filters, or before rectifying.")
    emg_order: int = integer(11, "EMG filter order", "", (1, 12), (1, 12, 1), "Of one pass.")


class Coherence(Section):
    """Coherence options"""

    length: int = integer(
        1024, "Segment, in samples", "", (16, 65536), (128, 2048, 64), "Longer resolves more, and raises the limit."
    )
    overlap: float = number(0.5, "Overlap", "", (0, 0.95), (0, 0.9, 0.05), "The fraction that neighbours share.")
    window: str = choice("Window", WINDOWS, "A taper keeps strong peaks from leaking.")
    limit: str = choice(
        "Chance limit",
        {"effective": "For one bin", "band": "For the whole band", "plain": "For one bin, ignoring overlap"},
        "Overlapping segments are not independent.",
    )
    alpha: float = number(0.05, "Significance level", "", (0.0001, 0.5), None, "The share of bins that pass by chance.")
    low: float | None = number(
        None, "Band from", "Hz", (0, 20000), None, "Type it, or drag on the coherence plot.", blank="4"
    )
    high: float | None = number(
        None, "Band to", "Hz", (0.1, 20000), None, "It also feeds the burst correlation.", blank="45"
    )
    span: int = integer(24, "Segments at a time", "", (3, 500), (4, 60, 2), "For coherence over time.")


class Correlation(Section):
    """Burst correlation"""

    eeg_low: float = number(26, "EEG band from", "Hz", (0.5, 1000), (4, 45, 1), "Unless a band is picked on the plot.")
    eeg_high: float = number(31, "EEG band to", "Hz", (1, 2000), (5, 60, 1), "An ideal (FFT) band-pass.")
    emg_low: float = number(5, "EMG band from", "Hz", (0.5, 1000), (1, 50, 1), "An ideal (FFT) band-pass.")
    emg_high: float = number(250, "EMG band to", "Hz", (10, 5000), (50, 500, 10), "An ideal (FFT) band-pass.")
    smooth: float = number(5, "Envelope low-pass", "Hz", (0.5, 50), (1, 15, 0.5), "Smoother ones match more by chance.")
    shortest: float = number(0.4, "Shortest burst", "s", (0.05, 10), (0.1, 2, 0.1), "Briefer ones are left out.")
    longest: float = number(2, "Longest burst", "s", (0.1, 10), (0.5, 5, 0.1), "Longer ones are left out.")
    lag: str = choice(
        "Lag from",
        {"sliding": "Sliding the uncut EEG", "cut": "Both cut to the burst"},
        "Cutting pulls every lag towards 0.",
    )
    plausible: float = number(
        100, "Plausible lags", "ms", (5, 500), (20, 300, 10), "Either way; the histogram zooms to these."
    )
    burst: int = integer(1, "Burst", "", (1, 100000), (1, 71, 1), "The one that is shown by itself.")


class Sines(Section):
    """Sine playground"""

    check: str = choice(
        "Check",
        {"shared": "A sine in both", "one-sided": "An extra sine in one", "two-tones": "Two sines in both"},
        "One simulated second, in 8 segments.",
    )
    frequency: float | None = number(None, "Frequency", "Hz", (1, 450), (5, 95, 1), "Of the first sine.", blank="auto")
    phase: float | None = number(
        None, "Phase lag", "°", (-360, 360), (-180, 180, 15), "Coherence ignores it, if it is steady.", blank="auto"
    )
    noise: float = number(1, "Noise", "SD", (0.001, 100), (0.1, 5, 0.1), "White, and separate for each signal.")
    seed: int = integer(1, "Noise draw", "", (0, 2**31), (1, 30, 1), "See how much is chance.")
