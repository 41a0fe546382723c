"""Chart: a recording with its events and segments, and what gets handed in."""

from components.page.navigation import Tab
from components.page.needs import Need
from components.page.view import ENVELOPE, SEGMENTS
from components.tools import compare
from pages.chart import marking, naming, relation, repetitions, sheet, strips, summary

TABS = (
    Tab(
        "chart",
        "Chart",
        strips.chart,
        ("chart.emg", *SEGMENTS),
        ("force", *ENVELOPE, "activations", "onsets"),
        mark=marking.mark,
        whole=True,
    ),
    Tab(
        "table",
        "Table",
        sheet.sheet,
        ("sheet.emg", "sheet.other", "normalization.method", "compare.scope"),
        ("segments", "force", *ENVELOPE),
        mark=naming.mark,
        whole=True,
    ),
    summary.TAB,
    relation.TAB,
    Tab(
        "repetitions",
        "Repetitions",
        repetitions.repetitions,
        ("envelope.cutoff", "normalization.method", *compare.CONTROLS),
        ("segments", *ENVELOPE),
        needs=Need(1, "segments"),
    ),
)
