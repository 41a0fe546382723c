"""Hypothesis Tests."""

from components.page.navigation import Tab, grouped
from components.page.view import ENVELOPE
from pages.hypothesis import curves, result, robustness

_MAIN = (
    "test.measure",
    "test.channel",
    "test.factor",
    "test.beside",
    "test.unit",
    "test.method",
    "normalization.method",
    "bandpass.low",
)
_FOLDED = (
    "test",
    *ENVELOPE,
    "interval",
    "force",
    "activations",
    "onsets",
    "peaks",
    "fwhm",
    "spectrum",
    "fatigue",
    "response",
    "cycles",
    "coupling",
    "coherence",
)
TABS = (
    *grouped(
        "Difference",
        Tab("result", "Result", result.one_muscle, _MAIN, _FOLDED),
        Tab("muscles", "All muscles", result.all_muscles, _MAIN, _FOLDED),
        Tab(
            "curves",
            "Whole curves",
            curves.curves,
            ("test.curve", "test.factor", "test.unit", "normalization.method", "envelope.cutoff"),
            (*_FOLDED, "alignment", "averaging"),
        ),
    ),
    *grouped(
        "Checks",
        Tab(
            "units",
            "What pooling does",
            robustness.units,
            ("test.measure", "test.factor", "test.method", "normalization.method"),
            _FOLDED,
        ),
        Tab("robustness", "Robustness", robustness.variants, _MAIN[:6], _FOLDED),
    ),
)
