"""Parameters from the raw signal to the normalized envelope."""

from analysis.recipe.fields import Section, choice, instant, integer, number, switch, text

PHASES = {"zero": "Zero phase (two passes)", "causal": "Causal (one pass)"}
_NOTCHED = {"notch.mains": ("50", "60")}


class Notch(Section):
    """Mains hum"""

    mains: str = choice(
        "Mains notch",
        {"auto": "Automatic", "off": "Off", "50": "50 Hz", "60": "60 Hz"},
        "Automatic spares the muscle signal.",
        formerly="off",
    )
    harmonics: int = integer(
        7,
        "Harmonics",
        "",
        (1, 20),
        (1, 10, 1),
        "How many multiples of the mains to remove.",
        when={"notch.mains": ("auto", "50", "60")},
    )
    width: float = number(
        2, "Notch width", "Hz", (0.2, 10), (0.5, 6, 0.5), "A narrower notch rings for longer.", when=_NOTCHED
    )


class Ecg(Section):
    """Heartbeat"""

    method: str = choice(
        "ECG removal",
        {"off": "Off", "high-pass": "30 Hz high-pass", "template": "Subtract beat template"},
        "For trunk muscles, which pick up the heart.",
    )


class Artefacts(Section):
    """Artefacts"""

    handling: str = choice(
        "Marked artefacts", {"omit": "Leave out", "zero": "Set to zero"}, "Zeros pull an average down."
    )


class Bandpass(Section):
    """Band-pass"""

    low: float = number(20, "High-pass", "Hz", (0.1, 2000), (1, 150, 1), "Removes drift and movement artefact.")
    high: float = number(450, "Low-pass", "Hz", (5, 20000), (100, 1000, 10), "Removes noise above the EMG band.")
    order: int = integer(4, "Band-pass order", "", (1, 12), (1, 8, 1), "Of one pass; higher cuts more sharply.")
    phase: str = choice("Band-pass phase", PHASES, "A causal filter delays the signal.")
    input: str = choice(
        "The channel holds",
        {"auto": "As on the Data page", "raw": "Raw EMG", "rectified": "Rectified EMG or an envelope"},
        "A rectified channel is not band-passed again.",
    )


class Envelope(Section):
    """Envelope"""

    method: str = choice(
        "Smoother",
        {
            "butterworth": "Butterworth low-pass",
            "moving-average": "Moving average",
            "moving-rms": "Moving RMS",
            "hilbert": "Hilbert magnitude",
        },
        "Turns the signal into its outline.",
    )
    cutoff: float = number(
        6,
        "Envelope cut-off",
        "Hz",
        (0.1, 500),
        (0.5, 50, 0.5),
        "Lower is smoother, and blurs timing.",
        when={"envelope.method": ("butterworth", "hilbert")},
    )
    order: int = integer(
        2,
        "Envelope order",
        "",
        (1, 8),
        (1, 8, 1),
        "Of one pass; higher overshoots more.",
        when={"envelope.method": ("butterworth", "hilbert")},
    )
    window: float = number(
        100,
        "Window",
        "ms",
        (1, 5000),
        (10, 500, 5),
        "Longer is smoother, and blurs timing.",
        when={"envelope.method": ("moving-average", "moving-rms")},
    )
    phase: str = choice("Envelope phase", PHASES, "A causal smoother delays the envelope.")
    rectifier: str = choice(
        "Rectifier",
        {"full": "Full wave", "half": "Half wave"},
        "Half wave drops the negative half.",
        when={"envelope.method": ("butterworth", "moving-average")},
    )
    smooth_hilbert: bool = switch(
        True, "Low-pass the magnitude", "Unsmoothed, it follows every spike.", when={"envelope.method": ("hilbert",)}
    )


class Normalization(Section):
    """Normalization"""

    method: str = choice(
        "Normalize to",
        {
            "none": "Nothing",
            "subject-max": "Subject's maximum",
            "mvc": "MVC trial",
            "subject-mean": "Subject's mean",
            "trial-peak": "Each trial's own peak",
        },
        "What counts as 100 %, for each muscle.",
    )
    mvc_window: float = number(
        500,
        "MVC window",
        "ms",
        (10, 5000),
        (100, 2000, 50),
        "The highest mean over this long is 100 %.",
        when={"normalization.method": ("mvc",)},
    )
    gain: float = number(
        1, "Amplifier gain", "×", (0.001, 1e6), None, "Voltages are divided by it, unless a channel has its own."
    )


class Interval(Section):
    """Interval"""

    start: float | None = instant("Interval from", "start", "Type it, or drag on the plot.")
    end: float | None = instant("Interval to", "end", "Measures use this stretch only.")


class Rest(Section):
    """Rest interval"""

    start: float | None = instant("Rest from", "auto", "Left empty, the quietest stretch is used.")
    end: float | None = instant("Rest to", "auto", "At least 0.5 s without activity.")


class Pair(Section):
    """Muscle pair"""

    channel: str = text("Second muscle", "The next one", "Set against the selected channel.", names="emg")
    max_lag: float = number(50, "Longest lag", "ms", (1, 1000), (5, 200, 5), "How far to slide the two signals.")
