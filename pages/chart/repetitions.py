"""The Repetitions tab: segments of one label, averaged on an axis of 0–100 %."""

from dataclasses import replace

from analysis.errors import LackingError
from analysis.study.segments import FACTOR
from components.page.gait_axis import cycle_axis
from components.page.selection import Selection
from components.page.view import View
from components.plots.figure import Axis
from components.tools import compare


def repetitions(selection: Selection) -> View:
    if not any(trial.segment for trial in selection.study.trials):
        raise LackingError(
            "Repetitions are segments, and there are none yet. Mark them on the Chart tab, or take the bursts.",
            fix={"segments.from": "bursts"},
        )
    settings = {"cycles.source": "segments"}
    if not selection.recipe.compare.by and FACTOR in selection.study.factors:
        settings["compare.by"] = FACTOR
        selection.run.inform(
            "Each colour is a segment's name, averaged over the conditions.", {"compare.by": "condition"}
        )
    compared = compare.Compared(
        "cycle", "rms", cycle_axis("segments"), Axis("Envelope", from_zero=True), all_muscles=True
    )
    view = compare.compare_view(selection.varied(settings), compared, "cycle-summary", "cycle-models")
    return replace(view, sources=[replace(each, settings={**each.settings, **settings}) for each in view.sources])
