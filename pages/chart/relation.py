"""The Relation tab: any measure against a channel or a numeric factor, with a line for each subject and arm."""

from dataclasses import replace

import numpy as np

from analysis.methods.statistics.regression import Estimate
from analysis.pipeline.chart.relation import Fit, Relation, Series, SlopeTest, relation
from analysis.pipeline.chart.relation_points import Point, left_out_points
from analysis.recipe.measures import MEASURES
from components.page.navigation import Tab
from components.page.selection import Selection
from components.page.view import Number, View
from components.plots.distribution import add_left_out, add_whiskers
from components.plots.figure import Axis, Figure, Panel, grid
from components.plots.formatting import counted, p_phrase, quantity, readable_unit, rounded
from components.plots.theme import dash_for
from pages.chart.figures import FOLDED, capitalized, is_swept, measure_axis, source_of

_MOST_PANELS = 6  # for more people than this, their slopes say more than a panel each
_MOST_SERIES = 8
_MOST_SAID, _MOST_NUMBERS = 3, 6
_NEAR_ZERO = 1 / 3  # of the largest x: if the smallest is under this, the axis starts at zero
_ALPHA = 0.05
_ENOUGH_TO_TEST = 5  # efforts or subjects
_STEADY_R = 0.7  # from here on, untested points are said to rise or fall
_LEAST_FOLD = 2


def _differing(found: Relation) -> list[int]:
    """The parts of a series that tell it from the others."""
    return [at for at, levels in enumerate(zip(*found.series, strict=True)) if len(set(levels)) > 1]


def _name(found: Relation, series: Series) -> str:
    return ", ".join(series[at] or "unlabelled" for at in _differing(found))


def _colour(selection: Selection, found: Relation, series: Series) -> int:
    differing = _differing(found)
    if len(differing) == 1 and (at := differing[0]):
        return selection.colour_of(found.factors[at - 1], series[at])
    return found.series.index(series)


def _channel(found: Relation) -> str:
    signals = [fit.points[0].signal for fit in found.fits]
    names, muscles = {each.name for each in signals}, {each.muscle for each in signals}
    return names.pop() if len(names) == 1 else muscles.pop() if len(muscles) == 1 else "each muscle"


def _what(found: Relation) -> str:
    return MEASURES[found.measure].in_words(_channel(found))


def _amount(value: float, found: Relation, like: float) -> str:
    return rounded(value * readable_unit(like, found.slope_unit)[0])


def _interval(slope: Estimate, found: Relation) -> str:
    return " to ".join(_amount(edge, found, slope.value) for edge in (slope.low, slope.high))


def _r(value: float) -> str:
    """With a fourth digit where three would claim a perfect line."""
    return f"{value:.{3 if abs(value) < 0.9995 else 4}f}".replace("-", "−")


def _equation(found: Relation, fit: Fit) -> str:
    r = f", r = {_r(fit.line.r)}" if np.isfinite(fit.line.r) else ""
    return f"slope {quantity(fit.line.slope.value, found.slope_unit)}{r}"


def _title(found: Relation, subject: str) -> str:
    """A person's two slopes, in the order of the legend."""
    lines = [
        fit.line for series in found.series for fit in found.fits if (fit.subject, fit.series) == (subject, series)
    ]
    if not len(lines) == len(found.series) == 2:
        return subject
    first, second = (line.slope.value for line in lines)
    r = f", r = {_r(lines[0].r)} and {_r(lines[1].r)}" if np.isfinite([line.r for line in lines]).all() else ""
    return f"{subject}: {_amount(first, found, second)} and {quantity(second, found.slope_unit)}{r}"


def _has_band(fit: Fit) -> bool:
    return len(fit.x) > 2 and fit.is_independent


def _add_fit(panel: Panel, found: Relation, fit: Fit, colour: int, name: str, *, crowded: bool = False) -> None:
    x = np.linspace(fit.x.min(), fit.x.max(), 2 if crowded else 40)
    if not crowded and _has_band(fit):
        panel.band(x, fit.line.at(x), fit.line.ci_half_width_at(x), colour)
    style = {"width": 1.1, "opacity": 0.6} if crowded else {"width": 2}
    panel.line(x, fit.line.at(x), colour, name=name, dash=dash_for(colour), main=True, **style)
    labels = [point.signal.trial.name for point in fit.points]
    about = {"more": {"labels": labels}, "origins": [point.origins for point in fit.points]}
    panel.points(fit.x, fit.y, colour, width=4 if crowded else 8, opacity=0.85, **about)


def _add_left_out(panels: dict[str, Panel], points: list[Point]) -> None:
    """The panels are by subject, or there is one for all, under an empty name."""
    for subject, panel in panels.items():
        own = [point for point in points if subject in ("", point.signal.trial.subject)]
        x, y = [point.x for point in own], [point.y for point in own]
        add_left_out(panel, x, y, [point.signal.trial.name for point in own], [point.origins for point in own])


def _slope_panel(selection: Selection, found: Relation, subjects: list[str]) -> Panel:
    x = Axis("Subject", ticks=subjects)
    panel = Panel(x, Axis("Slope", found.slope_unit), "Slopes, with 95 % intervals").level(0, "muted")
    for at, series in enumerate(found.series):
        fits, colour = [fit for fit in found.fits if fit.series == series], _colour(selection, found, series)
        places = np.array([subjects.index(fit.subject) for fit in fits]) + 0.6 * ((at + 0.5) / len(found.series) - 0.5)
        slopes, half_widths = np.transpose([(fit.line.slope.value, fit.line.slope.ci_half_width) for fit in fits])
        add_whiskers(panel, places, slopes, half_widths, 0.1, colour)
        origins = [[point.origins[0] for point in fit.points] for fit in fits]
        panel.points(places, slopes, colour, main=True, more={"labels": [fit.subject for fit in fits]}, origins=origins)
    return panel


def _x_axis(found: Relation) -> Axis:
    values = np.concatenate([fit.x for fit in found.fits])
    near_zero = bool(0 < values.min() < _NEAR_ZERO * values.max())
    return Axis(capitalized(found.against.label), found.against.unit, from_zero=near_zero)


def _figure(selection: Selection, found: Relation, left_out: list[Point]) -> Figure:
    """One panel for one person or one series; a panel each for a few people; and for a class, all lines and slopes."""
    subjects = list(dict.fromkeys(fit.subject for fit in found.fits))
    x, y = _x_axis(found), measure_axis(found.measure, found.unit, _channel(found), "all")
    crowded = len(subjects) > _MOST_PANELS or len(found.series) > _MOST_SERIES
    swept = is_swept(selection)
    apart = not crowded and len(subjects) > 1 and len(found.series) > 1
    panels = {
        subject: Panel(x, y, subject if swept else _title(found, subject)) for subject in (subjects if apart else [""])
    }
    for fit in found.fits:
        colour, name = _colour(selection, found, fit.series), _name(found, fit.series)
        if not (apart or crowded):
            if len(subjects) > 1:
                colour, name = subjects.index(fit.subject), fit.subject
            if not swept:
                name = f"{name} ({_equation(found, fit)})" if name else capitalized(_equation(found, fit))
        _add_fit(panels[fit.subject if apart else ""], found, fit, colour, name, crowded=crowded)
    _add_left_out(panels, left_out)
    figure = grid(list(panels.values()))
    if crowded and len(subjects) > 1:
        figure[0].append(_slope_panel(selection, found, subjects))
    banded = not (crowded or swept) and any(map(_has_band, found.fits))
    heading = f"{_what(found)} against {found.against.name}"
    figure[0][0].heading = f"{heading} (shaded: 95 % confidence)" if banded else heading
    return figure


def _verdict(slope: Estimate) -> str:
    if not slope.p < _ALPHA:
        return "showed no detectable change"
    return "rose" if slope.value > 0 else "fell"


def _evidence(slope: Estimate, found: Relation) -> str:
    interval = f", 95 % CI {_interval(slope, found)}" if np.isfinite(slope.ci_half_width) else ""
    return quantity(slope.value, found.slope_unit) + interval


def _is_too_few(slope: Estimate, count: int) -> bool:
    """Whether a test that finds nothing would say more about the number of values than about the muscle."""
    return count < _ENOUGH_TO_TEST and not slope.p < _ALPHA


def _with_x(found: Relation, series: Series) -> str:
    name = _name(found, series)
    return f"with {found.against.name} in {name}" if name else f"with {found.against.name}"


def _points(fit: Fit) -> str:
    points = counted(len(fit.x), "point")
    return points if fit.is_independent else f"{points} of {counted(fit.effort_count, 'effort')}"


def _as_seen(found: Relation, fit: Fit) -> str:
    """What the measure did from the lowest x to the highest, with no claim beyond these points."""
    first, last = (fit.y[fit.x == end].mean() for end in (fit.x.min(), fit.x.max()))
    is_steady = first != last and (len(fit.x) == 2 or fit.line.r * np.sign(last - first) >= _STEADY_R)
    ends = (first, last) if is_steady else (fit.y.min(), fit.y.max())
    start, end = (quantity(value, found.unit, like=max(ends, key=abs)) for value in ends)
    if not is_steady:
        return f"lay between {start} and {end}, with no steady trend {_with_x(found, fit.series)} ({_points(fit)})"
    change = "rose" if last > first else "fell"
    if MEASURES[found.measure].is_amplitude and min(ends) > 0 and (ratio := max(ends) / min(ends)) >= _LEAST_FOLD:
        change += f" {rounded(ratio, 2)}-fold"
    return f"{change} {_with_x(found, fit.series)}, from {start} to {end} ({_points(fit)})"


def _as_tested(found: Relation, fit: Fit) -> str:
    slope = fit.line.slope
    evidence = f"slope {_evidence(slope, found)}; {_points(fit)}, {p_phrase(slope.p)}"
    return f"{_verdict(slope)} {_with_x(found, fit.series)} ({evidence})"


def _of_one_person(found: Relation) -> str:
    if len(found.fits) > _MOST_SAID:
        return ""
    untested = [
        fit for fit in found.fits if np.isnan(fit.line.slope.p) or _is_too_few(fit.line.slope, fit.effort_count)
    ]
    clauses = [_as_seen(found, fit) if fit in untested else _as_tested(found, fit) for fit in found.fits]
    caveat = "This describes one person."
    if any(fit.effort_count < _ENOUGH_TO_TEST for fit in untested):
        caveat = "This describes one person, in too few separate efforts to rule out chance."
    if not found.fits[0].subject:
        caveat = "Each point is one person. A line across people does not show that one causes the other."
    return f"{_what(found)} {', and '.join(clauses)}. {caveat}"


def _difference(found: Relation, test: SlopeTest, baseline: Series) -> str:
    slope, first, second = test.estimate, _name(found, baseline), _name(found, test.series)
    evidence = f"difference {_evidence(slope, found)}; {test.test}, {p_phrase(slope.p)}"
    direction = f"{'higher' if slope.value > 0 else 'lower'} in {second} than in {first}"
    if slope.p < _ALPHA:
        return f"The slope was {direction} ({evidence})."
    if slope.value and _is_too_few(slope, test.n):
        return f"The mean slope was {direction}, in too few subjects to rule out chance ({evidence})."
    return f"The slope showed no detectable difference between {second} and {first} ({evidence})."


def _over_subjects(found: Relation, test: SlopeTest) -> str:
    slope, with_x = test.estimate, _with_x(found, test.series)
    evidence = f"mean slope {_evidence(slope, found)}; t test, n = {test.n}, {p_phrase(slope.p)}"
    if not (slope.value and _is_too_few(slope, test.n)):
        return f"{_verdict(slope)} {with_x} ({evidence})"
    agreeing = sum(own * slope.value > 0 for own in found.slopes(test.series).values())
    change = "rose" if slope.value > 0 else "fell"
    return f"{change} {with_x} in {agreeing} of {test.n} subjects, who are too few to rule out chance ({evidence})"


def _of_several(found: Relation) -> str:
    own = [test for test in found.tests if not test.baseline]
    start = "Each subject was fitted alone, and the slopes were tested."
    if len(own) > _MOST_SAID:
        return f"{start} The table below has each test; none is adjusted for the others."
    clauses = [_over_subjects(found, test) for test in own]
    differences = [_difference(found, test, test.baseline) for test in found.tests if test.baseline]
    return " ".join([start, f"{_what(found)} {', and '.join(clauses)}.", *differences])


def _slope_number(label: str, slope: Estimate, found: Relation, count: str) -> Number:
    interval = f"95 %: {_interval(slope, found)}" if np.isfinite(slope.ci_half_width) else "no interval"
    return Number(label, slope.value, found.slope_unit, f"{interval}; {count}")


def _r_number(label: str, r: float, detail: str) -> Number:
    return Number(label, r, detail=detail, text=_r(r) if np.isfinite(r) else "")


def _numbers_of_tests(found: Relation) -> list[Number]:
    numbers = []
    for test in found.tests:
        if not test.baseline or len(found.series) == 2:
            label = "Difference of slopes" if test.baseline else f"Mean slope, {_name(found, test.series)}".strip(", ")
            numbers.append(_slope_number(label, test.estimate, found, counted(test.n, "subject")))
    for series in (test.series for test in found.tests if not test.baseline):
        r, count = found.median_r(series)
        if count:
            numbers.append(_r_number(f"Median r, {_name(found, series)}".strip(", "), r, counted(count, "subject")))
    return numbers[:_MOST_NUMBERS]


def _numbers_of_lines(found: Relation) -> list[Number]:
    numbers, several = [], len({fit.subject for fit in found.fits}) > 1
    for fit in found.fits[:_MOST_NUMBERS]:
        name = "".join(f", {part}" for part in (fit.subject if several else "", _name(found, fit.series)) if part)
        numbers.append(_slope_number(f"Slope{name}", fit.line.slope, found, _points(fit)))
        if len(found.fits) <= _MOST_SAID:
            numbers.append(_r_number(f"r{name}", fit.line.r, _points(fit)))
        if len(found.fits) == 1:
            detail = f"where {found.against.name} is 0; {_points(fit)}"
            numbers.append(Number("Intercept", fit.line.intercept, found.unit, detail))
    return numbers


def relation_view(selection: Selection) -> View:
    settings = selection.recipe.relation
    source = source_of(selection, "relation", settings.measure, settings.by)
    found = relation(run := selection.run_for(source))
    left_out = left_out_points(run, [point for fit in found.fits for point in fit.points], found.against)
    alone = len({fit.subject for fit in found.fits}) == 1
    tables = ["relation", "relation-points"]
    if found.tests:
        tables.insert(0, "relation-slopes")
    return View(
        _figure(selection, found, left_out),
        _numbers_of_tests(found) if found.tests else _numbers_of_lines(found),
        [replace(source, table=table) for table in tables],
        _of_several(found) if found.tests else _of_one_person(found) if alone else "",
    )


TAB = Tab(
    "relation",
    "Relation",
    relation_view,
    (
        "relation.measure",
        "relation.channel",
        "relation.x",
        "relation.by",
        "relation.subject",
        "relation.without",
        "normalization.method",
        "force.unit",
    ),
    ("relation", "segments", *FOLDED),
)
