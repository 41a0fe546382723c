"""Gait Cycles & Averages."""

from dataclasses import replace

from analysis.pipeline.gait.gait_events import correction_for
from analysis.pipeline.gait.muscle_sets import FEWEST_MUSCLES
from components.page.navigation import Tab, grouped
from components.page.needs import Need
from components.page.view import CONDITIONING, ENVELOPE
from components.tools import compare
from pages.gait import models, muscles, strides, synergies

_CUT = ("cycles.source", "cycles.side")
_FOLDED = ("cycles", "averaging", "artefacts", *ENVELOPE)
_AVERAGES = Tab(
    "compare", "Averages", muscles.averages, ("envelope.cutoff", "normalization.method", *compare.CONTROLS), _FOLDED
)
_STRIDES = (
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
)
_WAVEFORM = (
    Tab("resampling", "Resampling", models.resampling, ("averaging.points", "averaging.cycle"), _FOLDED),
    Tab(
        "correlated",
        "Correlated",
        models.correlated,
        ("averaging.max_shift", "averaging.cycle", "averaging.points", *_CUT),
        _FOLDED,
    ),
    Tab("bands", "Bands", models.bands, ("averaging.method", "averaging.edges", "bandpass.low"), _FOLDED),
)
_COORDINATION = (
    Tab(
        "sides",
        "Left and right",
        muscles.sides,
        ("envelope.cutoff", "normalization.method", "compare.spread"),
        _FOLDED,
        needs=Need(2, "sides"),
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
        needs=Need(2, "muscles"),
    ),
)
_COUNT = ("synergies.rule", "synergies.count", "envelope.cutoff")
_BEHIND_SYNERGIES = ("synergies", "cycles", "artefacts", *CONDITIONING, "envelope")
_SYNERGIES = (
    Tab(
        "synergies",
        "Weights and patterns",
        synergies.weights_and_patterns,
        (*_COUNT, "compare.spread", "averaging.outliers"),
    ),
    Tab("synergy-count", "How many", synergies.how_many, (*_COUNT, "synergies.vaf")),
    Tab("synergy-study", "Whole study", synergies.whole_study, (*_COUNT, "compare.spread")),
)
TABS = (
    _AVERAGES,
    *grouped("Strides", *_STRIDES),
    *grouped("Raw waveform", *_WAVEFORM),
    *grouped("Coordination", *_COORDINATION),
    *(
        replace(
            tab,
            group="Synergies",
            folded=_BEHIND_SYNERGIES,
            example="example:synergies",
            needs=Need(FEWEST_MUSCLES, "muscles"),
        )
        for tab in _SYNERGIES
    ),
)
