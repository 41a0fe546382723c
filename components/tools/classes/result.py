"""The class's result: a Summary of the pooled study without its names, in which each student finds their own point."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.pipeline.chart.summary import Summary, summaries
from analysis.recipe.measures import MEASURES
from analysis.study.classes.members import members_of
from components.page.captions import notes_of
from components.page.markup import for_page
from components.page.navigation import Site
from components.plots.distribution import add_whiskers, jitter
from components.plots.drawing import CONFIG, draw
from components.plots.figure import Axis, Panel
from components.plots.formatting import quantity
from components.plots.theme import Theme
from components.tools.classes.marking import students_who_sent
from components.tools.classes.register import Course, Group, Result

_MOST_LEVELS = 24
_PIXELS = (900, 420)
_MEAN_AT, _MEAN_REACH, _CAP = 0.27, 0.07, 0.03  # along the axis, on which levels are 1 apart
NOT_POOLED = Wording("class.pool-first", "Pool the hand-ins first.")
NO_RECORDINGS = Wording(
    "class.no-recordings", "All did the lab on an example or a shared study, so there are no recordings to pool."
)
NOTHING_SHARED = Wording(
    "class.nothing-shared",
    "No two students have the same condition in this Summary, so it cannot be shown without telling who is who. "
    "Open the pooled study, match the names on the Data page, and set Summary to compare conditions.",
)


@dataclass(frozen=True)
class Preview:
    """The result, and what only the teacher is told of it, since that names students."""

    result: Result
    absent: list[str]  # who has no point in it
    warnings: list[str]


def _senders(site: Site, course: Course) -> dict[str, list[str]]:
    """By subject, the ids of the students who handed its recordings in."""
    senders: dict[str, list[str]] = {}
    for member in members_of(site.library.workspace(), course.study):
        ids = [each.id for each in students_who_sent(member.hand_in, member.name, course.students)]
        for subject in member.subjects:
            senders.setdefault(subject, []).extend(ids)
    return senders


def _groups(summary: Summary, senders: Mapping[str, list[str]]) -> list[Group]:
    """A level that only one student has is left out, since its name is their own text."""
    groups = []
    for levels, cell in summary.cells.items():
        students = [senders.get(subject, []) for subject in cell.names]
        if cell.of_subjects and len(set(map(tuple, students))) > 1:
            order = [at for at in np.argsort(cell.values) if np.isfinite(cell.values[at])]
            values, whose = cell.values[order].tolist(), [students[at] for at in order]
            groups.append(Group(level=", ".join(levels), values=values, students=whose))
    return groups[:_MOST_LEVELS]


def result_of(site: Site, course: Course, link: Mapping[str, str]) -> Preview:
    """The Summary that `link` shows of the pooled study."""
    if not site.library.workspace().holds(course.study):
        raise InputError(NOT_POOLED())
    visit = site.visit("/chart", {**link, "study": course.study, "tab": "summary"})
    if not visit.study.trials:
        raise InputError(NO_RECORDINGS())
    found, notes = summaries(visit.run_for(visit.view().sources[0])), notes_of(visit)
    summary = next((each for each in found if each.channel == link.get("channel")), found[0])
    if not (groups := _groups(summary, _senders(site, course))):
        raise InputError(NOTHING_SHARED())
    measure = MEASURES[summary.measure]
    result = Result(
        measure=measure.name if "channel" in summary.factors else measure.in_words(summary.channel),
        unit=summary.unit,
        factor=" and ".join(summary.factors),
        groups=groups,
        from_zero=measure.from_zero,
        simulated=visit.study.simulated,
    )
    shown = {each for group in groups for students in group.students for each in students}
    warnings = [
        f"{note.where}: {for_page(note.message)}".removeprefix(": ") for note in notes if note.level == "warning"
    ]
    return Preview(result, [each.name for each in course.counted if each.id not in shown], warnings)


def _own(group: Group, student_id: str) -> list[bool]:
    return [student_id in students for students in group.students]


def rows_for(result: Result, student_id: str = "") -> list[dict[str, Any]]:
    rows, largest = [], max(abs(value) for group in result.groups for value in group.values)
    for group in result.groups:
        values = np.array(group.values)
        own = [quantity(each, result.unit, like=largest) for each in values[_own(group, student_id)]]
        mean, sd = (quantity(each, result.unit, like=largest) for each in (values.mean(), values.std(ddof=1)))
        rows.append({"level": group.level, "own": ", ".join(own), "mean": mean, "sd": sd, "n": len(values)})
    return rows


def figure_for(result: Result, theme: Theme, student_id: str = "") -> dict[str, Any]:
    levels = Axis(result.factor.capitalize(), ticks=[group.level for group in result.groups])
    amount = Axis(result.measure, result.unit, from_zero=result.from_zero)
    panel = Panel(levels, amount, heading=f"{result.measure} in the class (mean ± SD)")
    for at, group in enumerate(result.groups):
        values, own = np.array(group.values), np.array(_own(group, student_id))
        x, middle = at + jitter(len(values)), np.array([at + _MEAN_AT])
        name = "The others" if student_id else ""
        panel.points(x[~own], values[~own], "faint" if student_id else at, name=name, width=9, opacity=0.85)
        panel.line(middle + np.array([-_MEAN_REACH, _MEAN_REACH]), [values.mean()] * 2, "ink", width=2.5)
        add_whiskers(panel, middle, np.array([values.mean()]), np.array([values.std(ddof=1)]), _CAP)
        if own.any():
            panel.points(x[own], values[own], "mark", name="Yours", width=14, more={"symbol": "diamond"})
    return {**draw([[panel]], theme, pixels=_PIXELS), "config": {**CONFIG, "responsive": True}}
