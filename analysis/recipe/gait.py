"""Parameters of gait cycles."""

from analysis.recipe.fields import Section, choice, integer, number, text

SOURCES = {
    "events": "Events in the file",
    "footswitch": "Foot switch",
    "markers": "Heel strikes in the markers",
    "heel-crossing": "Heel crossings",
    "force-plate": "Force plate",
    "segments": "Each segment",
}
_SWITCH = {"cycles.source": ("auto", "footswitch")}


class Cycles(Section):
    """Cutting cycles"""

    source: str = choice("Cut cycles by", {"auto": "The best source present", **SOURCES}, "Check it under Gait events.")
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


class Synergies(Section):
    """Extracting synergies"""

    rule: str = choice(
        "Count them by",
        {"line": "Where R² turns straight", "vaf": "A level of VAF"},
        "VAF depends more on the smoothing.",
    )
    count: int | None = integer(
        None, "Synergies", "", (1, 12), (1, 8, 1), "Left empty, the rule decides.", blank="auto"
    )
    vaf: float = number(90, "Level of VAF", "%", (50, 99.9), (70, 99, 1), "Of the variance, accounted for.")
    join: str = choice(
        "Join the cycles of",
        {"condition": "A subject in a condition", "recording": "One recording", "subject": "A subject, throughout"},
        "What one set of synergies describes.",
    )
    without: str = text("Leave out muscles", "None", "Names with commas between.", lists="emg")
    seed: int = integer(0, "Seed", "", (0, 2**31), None, "The same seed gives the same synergies.")
