"""Responses: reflexes, M waves, evoked potentials and reaction times."""

from components.page.navigation import Tab
from components.page.needs import Need
from components.tools import compare
from pages.responses import curves, sweeps

_WINDOW = ("response.start", "response.end")
_M_WINDOW = ("response.m_start", "response.m_end")
_FOLDED = ("response", "notch", "activations", "onsets")

TABS = (
    Tab(
        "sweeps",
        "Sweeps",
        sweeps.sweeps_view,
        ("response.kind", *_WINDOW, "response.rectify", "response.trigger", "response.at", "response.events"),
        _FOLDED,
        mark=sweeps.mark,
    ),
    Tab(
        "compare",
        "Compare",
        curves.compared,
        ("response.kind", *_WINDOW, "response.rectify", *compare.CONTROLS),
        _FOLDED,
    ),
    Tab(
        "recruitment", "Recruitment", curves.recruitment_view, ("response.strength", *_WINDOW, *_M_WINDOW), _FOLDED[:2]
    ),
    Tab(
        "conduction",
        "Conduction velocity",
        curves.conduction_view,
        ("conduction.distance", "conduction.first", "conduction.second", *_M_WINDOW),
        _FOLDED[:2],
        needs=Need(2, "conditions"),
    ),
)
