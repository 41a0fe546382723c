"""What the Summary and Relation tabs share."""

from analysis.pipeline.chart.readings import every_signal
from analysis.recipe.measures import MEASURES
from components.page.selection import Selection
from components.page.view import ENVELOPE, Source
from components.plots.figure import Axis

FOLDED = (*ENVELOPE, "interval", "force", "activations", "onsets", "peaks", "spectrum", "fatigue", "response")


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def is_swept(selection: Selection) -> bool:
    """A sweep keeps a figure's words, but draws only its means or lines, for several values of a setting."""
    return bool(selection.query.get("sweep"))


def source_of(selection: Selection, table: str, measure: str, *factors: str) -> Source:
    """The selected muscle on both sides, which may lie in different files; or all, where muscles are compared."""
    if MEASURES[measure].of_sensor or {"muscle", "channel"} & {factor.casefold() for factor in factors}:
        return Source(table)
    chosen, run = selection.signal, selection.run.varied(quiet=True)
    names = (
        each.name
        for each in every_signal(run, run.trials())
        if each.name == chosen.name or (each.kind == "emg" and each.side and each.muscle == chosen.muscle)
    )
    return Source(table, channels=list(dict.fromkeys(names)))


def measure_axis(key: str, unit: str, channel: str, shared: str = "") -> Axis:
    measure = MEASURES[key]
    label = measure.in_words(channel) if measure.is_adjective else measure.name
    return Axis(label, unit, shared=shared, from_zero=measure.from_zero)
