"""The Repetitions tab: segments of one label, averaged on an axis of 0–100 %."""

from dataclasses import replace

from analysis.errors import InputError, LackingError
from analysis.messages import Wording
from analysis.model import CROSSED
from analysis.pipeline.chart.courses import course_groups, followed
from analysis.pipeline.chart.repetitions import kept_apart, warn_of_unlike_repetitions
from analysis.pipeline.compare.factors import WITHIN_RECORDING
from analysis.pipeline.compare.group_curves import Group, compared_factor
from analysis.pipeline.run import Run
from components.page.gait_axis import cycle_axis
from components.page.selection import Selection
from components.page.view import Source, View
from components.plots.figure import Axis
from components.tools import compare

SENSORS_NOT_DRAWN = Wording("chart.sensors-not-drawn", "Force and angle are not drawn. {cause}")
NO_SEGMENTS = Wording(
    "chart.no-repetitions",
    "Repetitions are segments, and there are none yet. Mark them on the Chart tab, or take the bursts.",
    fix={"segments.from": "bursts"},
)


def _forces_and_angles(run: Run) -> list[Group]:
    try:
        return course_groups(run) if compared_factor(run) not in WITHIN_RECORDING and followed(run) else []
    except InputError as error:  # the envelopes can do without them
        run.warn(SENSORS_NOT_DRAWN(cause=error.message))
        return []


def repetitions(selection: Selection) -> View:
    if not any(trial.segment for trial in selection.study.trials):
        raise LackingError(NO_SEGMENTS())
    settings = {"cycles.source": "segments"}
    if not selection.recipe.compare.by and (factors := kept_apart(selection.run)):
        settings["compare.by"] = CROSSED.join(factors)
    compared = compare.Compared(
        "cycle", "rms", cycle_axis("segments"), Axis("Envelope", from_zero=True), all_muscles=True, means_first=True
    )
    selection = selection.varied(settings)
    courses = Source("courses", compare.scope(selection, compared).recordings)
    warn_of_unlike_repetitions(selection.run_for(courses))
    beside = _forces_and_angles(selection.run_for(courses))
    view = compare.compare_view(selection, compared, "cycle-summary", "cycle-models", beside=beside)
    sources = [*view.sources, courses] if beside else view.sources
    return replace(view, sources=[replace(each, settings={**each.settings, **settings}) for each in sources])
