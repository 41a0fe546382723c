"""A measure against a channel or a numeric factor: a line for each subject and arm or muscle, and their slopes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from analysis.errors import LackingError
from analysis.messages import Message
from analysis.methods.statistics.regression import Estimate, Line, difference_of, fit_line, mean_of
from analysis.model import Array
from analysis.pipeline.chart import messages
from analysis.pipeline.chart.comments import is_hold
from analysis.pipeline.chart.efforts import effort_numbers
from analysis.pipeline.chart.readings import labelled_row, one_unit
from analysis.pipeline.chart.relation_points import Point, Quantity, points_of
from analysis.pipeline.chart.segments import rule_for_efforts
from analysis.pipeline.compare.factors import WITHIN_RECORDING, known_factor
from analysis.pipeline.run import Run
from analysis.recipe.figures import NO_FACTOR
from analysis.recipe.measures import MEASURES
from analysis.study.segments import REPEAT

Series = tuple[str, ...]  # a channel, and a level of each factor that has lines of its own
_LEAST_SPAN = 0.5  # of a person's range of x, for a level to get a line of its own
_ROUNDING = 1e-9  # values of x that differ by less than this share are one
_FEWEST_EFFORTS = 3
_MOST_NAMED = 4


@dataclass(frozen=True, eq=False)
class Fit:
    subject: str  # empty where each point is another person
    series: Series
    points: list[Point]
    efforts: Array  # a number for each point; parts of one effort have the same

    @cached_property
    def x(self) -> Array:
        return np.array([point.x for point in self.points])

    @cached_property
    def y(self) -> Array:
        return np.array([point.y for point in self.points])

    @cached_property
    def line(self) -> Line:
        line = fit_line(self.x, self.y)
        return line if self.is_independent else replace(line, slope=self._slope_over_efforts(line.slope.value))

    @property
    def effort_count(self) -> int:
        return len(np.unique(self.efforts))

    @property
    def is_independent(self) -> bool:
        return self.effort_count == len(self.points)

    def _slope_over_efforts(self, slope: float) -> Estimate:
        """Its standard error by the jackknife, which leaves out one effort at a time."""
        others = [self.efforts != effort for effort in np.unique(self.efforts)]
        if len(others) < _FEWEST_EFFORTS or not all(np.ptp(self.x[kept]) for kept in others):
            return Estimate(slope, np.nan, 0)
        slopes = np.array([fit_line(self.x[kept], self.y[kept]).slope.value for kept in others])
        return Estimate(slope, float(np.sqrt((len(slopes) - 1) * slopes.var())), len(slopes) - 2)


@dataclass(frozen=True)
class SlopeTest:
    """The subjects' mean slope in one series; or, with a `baseline`, its difference from the slope in that one."""

    series: Series
    estimate: Estimate
    n: int
    test: str
    baseline: Series | None = None


def _per(unit: str, x_unit: str) -> str:
    """“µV/book” for “books”; brackets keep “Hz/s/(km/h)” readable."""
    single = x_unit.removesuffix("s") if len(x_unit) > 4 and x_unit.isalpha() else x_unit
    if not x_unit:
        return unit
    return f"{unit or '1'}/({single})" if "/" in single else f"{unit or '1'}/{single}"


@dataclass(frozen=True)
class Relation:
    measure: str
    unit: str
    against: Quantity
    factors: tuple[str, ...]  # that a series names, after its channel
    fits: list[Fit]
    series: list[Series]

    @property
    def slope_unit(self) -> str:
        return _per(self.unit, self.against.unit)

    def slopes(self, series: Series) -> dict[str, float]:
        return {fit.subject: fit.line.slope.value for fit in self.fits if fit.series == series}

    def median_r(self, series: Series) -> tuple[float, int]:
        """Over the subjects whose line has an r; and how many those are."""
        known = [fit.line.r for fit in self.fits if fit.series == series and np.isfinite(fit.line.r)]
        return (float(np.median(known)) if known else np.nan), len(known)

    def _difference(self, first: Series, second: Series) -> list[SlopeTest]:
        before, after = self.slopes(first), self.slopes(second)
        if len(both := [subject for subject in before if subject in after]) > 1:
            changes = np.array([after[subject] - before[subject] for subject in both])
            return [SlopeTest(second, mean_of(changes), len(both), "paired t test", first)]
        if both or min(len(before), len(after)) < 2:
            return []
        means = [mean_of(np.array(list(own.values()))) for own in (before, after)]
        return [SlopeTest(second, difference_of(*means), len(before) + len(after), "Welch's t test", first)]

    @cached_property
    def tests(self) -> list[SlopeTest]:
        """Each subject gives one slope. Two series of one muscle, such as its arms, are also set against each other."""
        found = [
            SlopeTest(series, mean_of(slopes), len(slopes), "one-sample t test")
            for series in self.series
            if len(slopes := np.array(list(self.slopes(series).values()))) > 1
        ]
        muscles: dict[str, dict[Series, None]] = {}
        for fit in sorted(self.fits, key=lambda fit: self.series.index(fit.series)):
            muscles.setdefault(fit.points[0].signal.muscle, {})[fit.series] = None
        return found + [test for own in muscles.values() if len(own) == 2 for test in self._difference(*own)]

    def _slope_columns(self, slope: Estimate) -> dict[str, float]:
        return {"slope": slope.value, "slope_low": slope.low, "slope_high": slope.high}

    def rows(self) -> list[dict[str, Any]]:
        return [
            labelled_row(
                [point.signal for point in fit.points],
                {
                    "measure": self.measure,
                    "x": fit.points[0].x_name,
                    "n": len(fit.points),
                    **self._slope_columns(fit.line.slope),
                    "intercept": fit.line.intercept,
                    "r": fit.line.r,
                    "r_squared": fit.line.r**2,
                    "p": fit.line.slope.p,
                    "unit": self.unit,
                    "x_unit": self.against.unit,
                    "slope_unit": self.slope_unit,
                    "efforts": fit.effort_count,
                },
            )
            for fit in self.fits
        ]

    def point_rows(self) -> list[dict[str, Any]]:
        return [
            labelled_row(
                [point.signal],
                {"x": point.x_name, "x_value": point.x, "x_unit": self.against.unit}
                | {"measure": self.measure, "value": point.y, "unit": self.unit},
            )
            for fit in self.fits
            for point in fit.points
        ]

    def test_rows(self) -> list[dict[str, Any]]:
        return [
            {
                "channel": test.series[0],
                "line": ", ".join(test.series),
                "minus": ", ".join(test.baseline or ()),
                "n": test.n,
                **self._slope_columns(test.estimate),
                "slope_unit": self.slope_unit,
                "p": test.estimate.p,
                "test": test.test,
                "median_r": np.nan if test.baseline else self.median_r(test.series)[0],
            }
            for test in self.tests
        ]


def _split(points: Sequence[Point], factors: Sequence[str]) -> dict[tuple[str, ...], list[Point]]:
    parts: dict[tuple[str, ...], list[Point]] = {}
    for point in points:
        parts.setdefault(tuple(map(point.signal.level, factors)), []).append(point)
    return parts


def _span(points: Sequence[Point]) -> float:
    return float(np.ptp([point.x for point in points]))


def _line_factors(run: Run, points: list[Point], against: Quantity) -> tuple[str, ...]:
    """The factors whose levels get a line each.

    By default, x must span most of its range within a level. That holds for an arm, but not for “light” or “hard”.
    """
    if wanted := run.recipe.relation.by.casefold():
        factor = "subject" if wanted == NO_FACTOR else known_factor(run, wanted, "relation.by")
        return () if factor in ("subject", *WITHIN_RECORDING) else (factor,)
    points = [point for point in points if not is_hold(point.signal.trial)] or points  # a hold joins its arm's line
    chosen: list[str] = []
    for factor in sorted(run.study.factors, key=lambda factor: len(_split(points, [factor]))):
        shares = [
            _span(part) / _span(whole)
            for whole in _split(points, ["subject", "channel", *chosen]).values()
            if _span(whole) and len(parts := _split(whole, [factor])) > 1
            for part in parts.values()
        ]
        if factor not in (against.factor, REPEAT) and shares and np.median(shares) > _LEAST_SPAN:
            chosen.append(factor)
    return tuple(chosen)


def _series_in_order(run: Run, factors: Sequence[str], fits: Sequence[Fit]) -> list[Series]:
    """By the levels of the factors, which gives a difference of two slopes its sign."""
    orders = [[*run.study.levels(factor), ""] for factor in factors]  # a recording may lack a label
    return sorted(
        dict.fromkeys(fit.series for fit in fits),
        key=lambda series: [order.index(level) for order, level in zip(orders, series[1:], strict=True)],
    )


def _efforts(run: Run, points: list[Point]) -> Array:
    if MEASURES[run.recipe.relation.measure].of_sweeps:  # each answers a stimulus of its own
        return np.arange(len(points))
    return effort_numbers(run, [point.signal for point in points])


def _remedy(run: Run, points: list[Point], against: Quantity) -> Message:
    """For too few points. Most often the efforts of a recording have not been marked yet."""
    if against.factor or any(point.signal.trial.whole for point in points):
        return messages.RECORD_MORE_LEVELS()
    return messages.MARK_EACH_EFFORT(fix={"segments.from": rule_for_efforts(run, points[0].signal.trial)})


def _usable(run: Run, every: list[Fit], against: Quantity, factors: tuple[str, ...]) -> list[Fit]:
    """Those in which x varies, with notes on the rest and on lines of very few points."""
    points = [point for fit in every for point in fit.points]
    fits = [fit for fit in every if np.ptp(fit.x) > _ROUNDING * np.abs(fit.x).max()]
    if not fits and run.recipe.relation.by and factors:
        raise LackingError(messages.NO_LINE_IN_ANY_LEVEL(x=against.name, factor=factors[0]))
    if not fits:
        raise LackingError(messages.NO_LINE(x=against.name, remedy=_remedy(run, points, against)))
    if lacking := [", ".join(filter(None, (fit.subject, *fit.series))) for fit in every if fit not in fits]:
        run.warn(messages.LINES_LEFT_OUT(x=against.name, lines="; ".join(lacking[:_MOST_NAMED])))
    fewest = min(len(fit.points) for fit in fits)
    if fewest == 2:
        run.warn(messages.TWO_POINTS(remedy=_remedy(run, points, against)))
    elif any(len(fit.points) == 3 and fit.is_independent for fit in fits):
        run.inform(messages.THREE_POINTS())
    return fits


def _across_people(run: Run, points: list[Point], against: Quantity) -> Relation:
    """For a table of results. Each person is in a line once, so each of their conditions has a line of its own."""
    measure, people = run.recipe.relation.measure, _split(points, ["subject", "channel"]).values()
    repeated = [factor for factor in run.study.factors if any(len(_split(own, [factor])) > 1 for own in people)]
    named = _line_factors(run, points, against) if run.recipe.relation.by else ()
    factors = tuple(dict.fromkeys((*named, *repeated)))
    every = [
        Fit("", key, own, np.unique([point.signal.trial.subject for point in own], return_inverse=True)[1])
        for key, own in _split(points, ["channel", *factors]).items()
    ]
    fits, unit = _usable(run, every, against, factors), one_unit((point.signal, point.unit) for point in points)
    run.describe(f"A line was fitted against {against.name} across people by least squares, with 95 % t intervals.")
    return Relation(measure, unit, against, factors, fits, _series_in_order(run, factors, fits))


def relation(run: Run) -> Relation:
    """People are never pooled: what differs between them, such as the electrodes, would pass for a relation."""
    (points, against), measure = points_of(run), run.recipe.relation.measure
    if run.study.of_results and not any(map(_span, _split(points, ["subject", "channel"]).values())):
        return _across_people(run, points, against)
    factors = _line_factors(run, points, against)
    by_line = _split(points, ["subject", "channel", *factors])
    every = [Fit(key[0], key[1:], own, _efforts(run, own)) for key, own in by_line.items()]
    fits = _usable(run, every, against, factors)
    unit = one_unit((point.signal, point.unit) for point in points)
    found = Relation(measure, unit, against, factors, fits, _series_in_order(run, factors, fits))
    run.describe(
        f"{MEASURES[measure].name} was fitted against {against.name} by least squares, separately for each "
        f"{', '.join(['subject', *factors])} and channel, with 95 % t intervals."
    )
    if not all(fit.is_independent for fit in fits):
        run.inform(messages.PARTS_OF_ONE_EFFORT(fewest=_FEWEST_EFFORTS))
        run.describe("Where points were parts of one effort, the slope's error came from a jackknife over efforts.")
    if found.tests:
        run.describe("The subjects' slopes were then tested by two-sided t tests.")
    return found


def slope_rows(run: Run) -> list[dict[str, Any]]:
    if not (rows := relation(run).test_rows()):
        raise LackingError(messages.ONE_PERSON())
    return rows
