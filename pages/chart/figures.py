"""What the Summary and Relation tabs share."""

from analysis.pipeline.chart.readings import LABELS, every_signal
from analysis.recipe.hypothesis import CHANNEL_MEASURES
from components.page.selection import Selection
from components.page.view import ENVELOPE, Source
from components.plots.figure import Axis

FOLDED = (*ENVELOPE, "interval", "activations", "onsets", "peaks", "spectrum", "fatigue", "response")
_ADJECTIVES = ("mean", "min", "max")  # “Mean force”, but “Median frequency of biceps”
# Sizes, whose zero means something. A frequency or an angle would only be flattened by it.
_FROM_ZERO = ("rms", "arv", "iemg", "peak", "peak-height", "cycle-mean", "cycle-peak", "time-to-half")


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def is_swept(selection: Selection) -> bool:
    """A sweep keeps a figure's words, but draws only its means or lines, for several values of a setting."""
    return bool(selection.query.get("sweep"))


def source_of(selection: Selection, table: str, measure: str, *factors: str) -> Source:
    """The selected muscle on both sides, which may lie in different files; or all, where muscles are compared."""
    if measure in CHANNEL_MEASURES or {"muscle", "channel"} & {factor.casefold() for factor in factors}:
        return Source(table)
    chosen, run = selection.signal, selection.run.varied(quiet=True)
    names = (
        each.name
        for each in every_signal(run, run.trials())
        if each.name == chosen.name or (each.kind == "emg" and each.side and each.muscle == chosen.muscle)
    )
    return Source(table, channels=list(dict.fromkeys(names)))


def measure_in_words(measure: str, channel: str) -> str:
    return f"{LABELS[measure]} {'' if measure in _ADJECTIVES else 'of '}{channel}"


def measure_axis(measure: str, unit: str, channel: str, shared: str = "") -> Axis:
    label = measure_in_words(measure, channel) if measure in _ADJECTIVES else LABELS[measure]
    return Axis(label, unit, shared=shared, from_zero=measure in _FROM_ZERO)
