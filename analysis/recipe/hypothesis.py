"""Parameters for comparing groups by eye and by test."""

from analysis.recipe.fields import Section, choice, integer, number, switch, text
from analysis.recipe.measures import CHOICES, SENSOR_MEASURES

CURVES = {
    "envelope": "Envelope",
    "spectrum": "Spectrum",
    "activation": "Mean activation",
    "cycle": "Gait cycle",
    "wavelet": "Wavelet spectrum",
    "coherence": "Coherence",
    "sweep": "Mean sweep",
}
_PERMUTATION = {"test.method": ("auto", "permutation")}


class Compare(Section):
    """Comparison"""

    by: str = text("Compare by", "Automatic", "What gets a colour of its own.", names="factors")
    layout: str = choice(
        "Show",
        {"overlay": "Overlaid", "side-by-side": "Side by side", "difference": "As a difference"},
        "All panels of a muscle share one scale.",
    )
    scope: str = choice(
        "Subjects",
        {"group": "All subjects", "subject": "The selected subject"},
        "In a group, each subject counts once.",
    )
    muscles: str = choice(
        "Muscles", {"auto": "As suits the page", "one": "The selected one", "all": "All"}, "One panel for each."
    )
    spread: str = choice(
        "Band",
        {"sd": "± 1 SD", "ci": "95 % confidence", "none": "None"},
        "The scatter, or the error of the mean.",
    )
    curve: str = choice("Curve", CURVES, "What the comparison table holds.", internal=True)


class Test(Section):
    """Test options"""

    measure: str = choice("Measure", CHOICES, "The number that is compared.")
    channel: str = text(
        "Force or angle channel",
        "Automatic",
        "What a mean, an extreme or a time to half is taken of. It is not filtered.",
        names="sensors",
        when={"test.measure": SENSOR_MEASURES},
    )
    during: str = choice(
        "Measure over",
        {"whole": "The whole recording", "activity": "Activity only"},
        "Rest dilutes an RMS or an ARV.",
    )
    factor: str = text("Between levels of", "Every factor", "A column of the study table.", names="factors")
    beside: str = choice(
        "Sides and muscles",
        {"none": "Each is tested alone", "side": "Side is a factor", "muscle": "Muscle is a factor"},
        "Do they respond differently?",
    )
    unit: str = choice(
        "Unit of analysis",
        {
            "auto": "Automatic",
            "subject": "Subject",
            "trial": "Trial",
            "activation": "Activation",
            "cycle": "Gait cycle",
        },
        "What counts as one observation.",
    )
    method: str = choice(
        "Test",
        {"auto": "As suits the design", "permutation": "Permutation", "t": "t test or ANOVA", "rank": "On ranks"},
        "Pairing is read from the study.",
        formerly="permutation",
    )
    fewest: int = integer(
        3,
        "Subjects are the unit from",
        "",
        (2, 1000),
        None,
        "With fewer people, their trials are compared.",
        when={"test.unit": ("auto",)},
        formerly=6,
    )
    interactions: bool = switch(
        True, "Test factors together", "Does the effect of one factor depend on another?", formerly=False
    )
    most_factors: int = integer(
        3,
        "Factors in an interaction, at most",
        "",
        (2, 3),
        None,
        "With three, an interaction may depend on a third factor.",
        when={"test.interactions": (True,)},
        formerly=2,
    )
    spreads: bool = switch(
        True, "Allow unequal spreads", "Welch's statistic, and a correction for sphericity.", formerly=False
    )
    rare_levels: bool = switch(
        False, "Keep levels that few people have", "Everyone who lacks one can then not be paired.", formerly=True
    )
    histogram: bool = switch(False, "Show the shuffles", "What chance alone would give, beside the data.")
    shuffle: str = choice(
        "Shuffle",
        {"within": "Within each subject", "pooled": "Across subjects (pooled)"},
        "Pooling ignores who gave each value.",
        when=_PERMUTATION,
    )
    shuffles: int = integer(
        10000,
        "Shuffles",
        "",
        (100, 100000),
        (500, 20000, 500),
        "Small designs are enumerated instead.",
        when=_PERMUTATION,
    )
    seed: int = integer(0, "Seed", "", (0, 2**31), None, "The same seed gives the same p.", when=_PERMUTATION)
    correction: str = choice(
        "Many tests",
        {"holm": "Holm", "fdr": "False discovery rate", "none": "No correction"},
        "How p allows for there being several tests.",
    )
    family: str = choice(
        "p allows for",
        {"study": "Testing every muscle", "muscle": "One muscle, chosen beforehand"},
        "Choose one only if you did so before seeing the results.",
        when={"test.correction": ("holm", "fdr")},
    )
    alpha: float = number(0.05, "Significance level", "", (0.0001, 0.5), None, "The false-alarm rate that you accept.")
    first: str = text("First level", "All levels", "Name two to compare only those.", names="levels")
    second: str = text("Second level", "All levels", "The difference is second minus first.", names="levels")
    subject: str = text("Only subject", "All subjects", "Test within one person.", names="subjects")
    curve: str = choice(
        "Curve",
        {"auto": "As suits the study", **{key: CURVES[key] for key in ("cycle", "activation", "spectrum")}},
        "Compared point by point.",
    )
