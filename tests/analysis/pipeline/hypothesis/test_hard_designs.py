"""Three factors, sides, reference groups and confounded factors, against statsmodels and SciPy."""

import json
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import AnovaRM, anova_lm

import analysis
from analysis.methods.statistics import classical
from analysis.methods.statistics.permutation import Sample
from analysis.model import Segment
from analysis.recipe import parse_recipe
from tests.planted import study_of
from tests.support import emg, real, study, table, trial

pytestmark = pytest.mark.filterwarnings("ignore::analysis.ResultWarning")
TIMES, GROUPS, SEXES = ("before", "after"), ("control", "trained"), ("female", "male")


def frame_of(rows, columns, mean=lambda row: 0):
    frame = pd.DataFrame(list(rows), columns=["subject", *columns.split()])
    frame["y"] = 50 + np.random.default_rng(0).normal([mean(row) for row in frame.itertuples()])
    return frame


def results(frame, name="tests", **settings):
    return table(name, study_of(frame), {f"test.{key}": value for key, value in settings.items()}).set_index("factor")


def changes(frame, *between):
    """Each subject's change from before to after."""
    wide = frame.pivot_table("y", ["subject", *between], "time")
    return (wide.after - wide.before).rename("y").reset_index()


def test_three_factors_within_subjects():
    frame = frame_of(product(range(6), "pq", "rst", "uv"), "a b c")
    ours, theirs = results(frame, spreads=False), AnovaRM(frame, "y", "subject", ["a", "b", "c"]).fit().anova_table
    assert list(ours.index) == [name.replace(":", " × ") for name in theirs.index]
    np.testing.assert_allclose(ours[["f", "p"]], theirs[["F Value", "Pr > F"]], rtol=1e-5)


def test_three_factors_between_unequal_groups_get_type_two_sums_of_squares():
    cells = [
        cell
        for cell, size in zip(product("pq", "rs", "uv"), (5, 2, 3, 4, 2, 6, 3, 3), strict=True)
        for _ in range(size)
    ]
    frame = frame_of(((at, *cell) for at, cell in enumerate(cells)), "a b c", lambda row: 4 * (row.b + row.c == "sv"))
    ours, theirs = results(frame, spreads=False), anova_lm(ols("y ~ a * b * c", frame).fit(), typ=2)
    terms = ["a:b", "a:c", "b:c", "a:b:c"]
    np.testing.assert_allclose(ours.p[[each.replace(":", " × ") for each in terms]], theirs["PR(>F)"][terms], rtol=1e-5)


def test_a_recipe_saved_before_three_factors_were_tested_keeps_its_rows():
    settings = {"test.interactions": True, "test.method": "auto", "test.fewest": 3}
    recipe = parse_recipe(json.dumps({"format": 1, "settings": settings}).encode())[1]
    source = study_of(frame_of(product(range(4), "pq", "rs", "uv"), "a b c"))
    assert (len(analysis.table("tests", source, recipe)), len(table("tests", source))) == (6, 7)


def test_an_uneven_third_factor_makes_no_interaction():
    """Only men change, and most of the trained are men."""
    people = [(at, GROUPS[at < 8], SEXES[at < 6 or at > 13]) for at in range(16)]
    rows = ((*person, time) for person in people for time in TIMES)
    frame = frame_of(rows, "group sex time", lambda row: 20 * (row.sex == "male" and row.time == "after"))
    ours = results(frame, spreads=False)
    theirs = anova_lm(ols("y ~ group * sex", changes(frame, "group", "sex")).fit(), typ=2)["PR(>F)"]
    np.testing.assert_allclose(ours.p[["group × time", "sex × time", "group × sex × time"]], theirs[:3], rtol=1e-5)
    adjusted = ols("y ~ group + sex", changes(frame, "group", "sex")).fit().params["group[T.trained]"]
    assert (ours.p["group × time"] > 0.05, ours.difference["group × time"]) == (True, pytest.approx(adjusted))


@pytest.mark.parametrize(("channels", "factor"), [("side", "side"), ("muscle", "channel")])
def test_side_or_muscle_beside_the_condition(channels, factor):
    frame = frame_of(product(range(7), TIMES, ("left", "right")), "time side", lambda row: 3 * (row.side == "left"))
    wide = frame.pivot_table("y", ["subject", "time"], "side").reset_index()
    ours, theirs = results(wide, beside=channels), AnovaRM(frame, "y", "subject", ["time", "side"]).fit().anova_table
    assert list(ours.index) == ["time", factor, f"time × {factor}"]
    np.testing.assert_allclose(ours.p, theirs["Pr > F"], rtol=1e-5)


def test_the_two_sides_of_one_trial_are_not_two_trials():
    frame = frame_of(product(["S1"], TIMES, range(4), ("left", "right")), "time repeat side")
    wide = frame.pivot_table("y", ["subject", "time", "repeat"], "side").reset_index().drop(columns="repeat")
    ours, (after, before) = results(wide, beside="side"), (own for _, own in wide.groupby("time"))
    assert list(ours.n) == [8, 8, 8]
    assert ours.p["time"] == pytest.approx(stats.ttest_ind(after.left + after.right, before.left + before.right).pvalue)
    both = stats.ttest_ind(after.left - after.right, before.left - before.right)
    assert ours.p["time × side"] == pytest.approx(both.pvalue)


def test_side_cannot_be_a_factor_without_two_sides():
    with pytest.raises(analysis.InputError, match="both sides"):
        results(frame_of(product(range(4), TIMES), "time"), beside="side")


@pytest.mark.parametrize("once", ["day 1", "once", ""])
def test_a_reference_group_is_compared_with_each_session(once):
    days = ["day 1", "day 2", "day 3"]
    rows = [*product(range(6), ["novice"], days), *product(range(6, 11), ["expert"], [once])]
    frame = frame_of(rows, "group day", lambda row: 8 * (row.group == "novice" and row.day == "day 1"))
    pairs, experts = results(frame, "pairwise").loc["group"].set_index("within"), frame.query("group == 'expert'").y
    for day in days:
        novices = frame[(frame.group == "novice") & (frame.day == day)].y
        assert pairs.p[day] == pytest.approx(stats.ttest_ind(experts, novices, equal_var=False).pvalue, rel=1e-5)
    assert results(frame).n.to_dict() == {"group": 11, "day": 6}


def test_the_untidy_experts_are_compared_with_each_session():
    source = analysis.open_study(real().parent / "untidy" / "experts_measured_once")
    pairs = table("findings", source).query("factor == 'group' and within != ''")
    experts = (
        table("summary", source, {"summary.by": "group", "summary.groups": "none"}).set_index("group")["mean"].expert
    )
    assert list(1 + pairs.difference.abs() / experts) == pytest.approx([1.8, 1.4, 1.0], abs=0.06)
    assert list(pairs.p_quoted < 0.05) == [True, True, False]


def test_groups_with_levels_of_their_own_are_paired_where_they_can_be():
    rows = ((at, f"{GROUPS[at > 3]} {time}") for at in range(13) for time in TIMES)
    frame = frame_of(rows, "condition", lambda row: 9 * (row.condition == "trained after"))
    whole, pairs = results(frame).loc["condition"], results(frame, "pairwise").set_index("levels")
    assert (whole.unit, whole.n, whole.design, whole.p < 0.001) == ("subject", 13, "partly paired", True)
    y = {name: own.y for name, own in frame.groupby("condition")}
    paired = stats.ttest_rel(y["trained after"], y["trained before"])
    separate = stats.ttest_ind(y["trained before"], y["control before"], equal_var=False)
    levels = ["trained after vs trained before", "trained before vs control before"]
    assert list(pairs.p[levels]) == pytest.approx([paired.pvalue, separate.pvalue], rel=1e-5)


def in_orders(usual, people=12):
    orders = [("first", "second")[:: 1 if at < usual else -1] for at in range(people)]
    rows = ((at, *cell) for at, order in enumerate(orders) for cell in zip(("bare", "brace"), order, strict=True))
    return frame_of(rows, "condition order", lambda row: 9 * (row.order == "second"))


def men_trained(exceptions):
    rows = ((at, GROUPS[at > 5], SEXES[at > 5 - exceptions]) for at in range(12))
    return frame_of(rows, "condition sex", lambda row: 9 * (row.sex == "male"))


@pytest.mark.parametrize(
    ("frame", "other"),
    [(in_orders(12), "order"), (in_orders(11), "order"), (men_trained(0), "sex"), (men_trained(1), "sex")],
)
def test_confounded_factors_are_named_and_get_no_p(frame, other):
    with pytest.warns(analysis.ResultWarning, match=f"condition and {other} are confounded"):
        found = results(frame)
    assert found.confounded_with.to_dict() == {"condition": other, other: "condition"}
    assert found.filter(regex="^p($|_)").isna().all(axis=None)
    assert results(frame, "curve-tests", curve="spectrum").p.isna().all()


def test_an_uneven_order_is_allowed_for():
    frame = in_orders(9)
    ours, theirs = results(frame).loc["condition"], ols("y ~ condition + order + C(subject)", frame).fit()
    name = "condition[T.brace]"
    assert [ours.difference, ours.p] == pytest.approx([theirs.params[name], theirs.pvalues[name]], rel=1e-5)
    assert abs(ours.difference) < 1  # the plain means differ by half the effect of order
    with pytest.warns(analysis.ResultWarning, match="cannot allow for"):
        results(frame, method="rank")


def test_where_all_the_trained_are_men_they_are_compared_with_men():
    frame = men_trained(3)
    men = frame.query("sex == 'male'").groupby("condition").y.mean()
    assert results(frame).difference["condition"] == pytest.approx(men.trained - men.control)


def test_a_trials_number_and_a_persons_age_confound_nothing():
    trials = frame_of((("S1", "ab"[at > 3], at) for at in range(8)), "condition number")
    people = frame_of(((at, "ab"[at > 3], 20 + at) for at in range(8)), "condition age")
    assert [np.isfinite(results(frame).p["condition"]) for frame in (trials, people)] == [True, True]


def test_windows_of_one_hold_are_not_repeats():
    source = study(trial(emg(8), condition="a"), trial(1.1 * emg(8, seed=1), condition="b"))
    settings = {"segments.from": "windows", "segments.seconds": 1, "test.factor": "condition"}
    row = table("tests", source, settings).iloc[0]
    assert (row.n, row.p) == (2, 1)
    with pytest.warns(analysis.ResultWarning, match="windows of one trial are not independent"):
        table("tests", source, settings | {"test.unit": "trial"})


@pytest.mark.parametrize(("spans", "count"), [([(0, 6)], 2), ([(0.3, 1.7), (2.3, 3.7), (4.3, 5.7)], 6)])
def test_marked_parts_count_once_unless_the_muscle_rests_between_them(spans, count):
    parts = tuple(Segment(start, start + 2, "hold") for start in (0, 2, 4))
    trials = (trial(gain * emg(6, spans=spans, seed=gain), condition=level) for gain, level in enumerate("ab", 1))
    source = study(*(replace(each, marked=lambda: parts) for each in trials))
    assert table("tests", source, {"test.factor": "condition"}).n[0] == count


def test_the_median_difference_is_where_the_rank_test_is_most_at_ease():
    first, second = np.random.default_rng(0).exponential([[1], [2]], (2, 25))
    values, groups = np.r_[first, second], np.repeat([0, 1], 25)
    for strata, test in ((np.tile(np.arange(25), 2), stats.wilcoxon), (np.zeros(50, int), stats.mannwhitneyu)):
        found = classical.shift(Sample(values, groups, strata))
        p = [test(first, second - shift).pvalue for shift in (found.low, found.value, found.high)]
        assert p == pytest.approx([0.05, 1, 0.05], abs=0.015)
    assert found.value == pytest.approx(np.median(np.subtract.outer(second, first)))


def test_a_muscle_that_was_chosen_beforehand_pays_for_its_own_tests_only():
    found = table("tests", "example:trunk", {"test.family": "muscle"}).query("channel == 'muscle 2'")
    alone = table("tests", "example:trunk", channels=["muscle 2"])
    assert list(found.p_adjusted) == pytest.approx(list(alone.p_adjusted))
    assert found.p_adjusted.min() == pytest.approx(3 * found.p.min())
