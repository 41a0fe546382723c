"""Gait Cycles & Averages."""

from analysis.pipeline.gait.gait_events import correction_for
from components.page.navigation import Tab
from components.page.view import ENVELOPE
from components.tools import compare
from pages.gait import models, muscles, strides

_CUT = ("cycles.source", "cycles.side")
_FOLDED = ("cycles", "averaging", "artefacts", *ENVELOPE)
TABS = (
    Tab(
        "compare", "Averages", muscles.averages, ("envelope.cutoff", "normalization.method", *compare.CONTROLS), _FOLDED
    ),
    Tab(
        "cycles",
        "Cycles",
        strides.cycles_view,
        (*_CUT, "averaging.signal", "compare.spread", "averaging.outliers", "envelope.cutoff"),
        _FOLDED,
        correction_for,
    ),
    Tab(
        "segmentation",
        "Gait events",
        strides.events_view,
        (*_CUT, "cycles.tolerance", "artefacts.handling"),
        _FOLDED,
        correction_for,
    ),
    Tab("resampling", "Resampling", models.resampling, ("averaging.points", "averaging.cycle"), _FOLDED),
    Tab(
        "correlated",
        "Correlated",
        models.correlated,
        ("averaging.max_shift", "averaging.cycle", "averaging.points", *_CUT),
        _FOLDED,
    ),
    Tab("bands", "Bands", models.bands, ("averaging.method", "averaging.edges", "bandpass.low"), _FOLDED),
    Tab(
        "sides", "Left and right", muscles.sides, ("envelope.cutoff", "normalization.method", "compare.spread"), _FOLDED
    ),
    Tab(
        "on-off",
        "On and off",
        muscles.on_off,
        ("averaging.on_level", "activations.method", "onsets.factor", "onsets.k", *_CUT),
        ("onsets", *_FOLDED),
    ),
    Tab(
        "co-contraction",
        "Co-contraction",
        muscles.co_contraction,
        ("pair.channel", "normalization.method", "envelope.cutoff"),
        _FOLDED,
    ),
)
