"""Class designs with planted values, against pingouin, statsmodels and SciPy."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pingouin
import pytest
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

import analysis
from analysis.methods.statistics import anova, classical
from analysis.methods.statistics.curves import field_test
from analysis.methods.statistics.permutation import Sample, permutation_test
from analysis.model import Channel
from analysis.pipeline.hypothesis.significance import comparisons
from analysis.recipe import parse_recipe
from tests.planted import UNIT, study_of
from tests.support import ROOT, emg, run_of, said, study, table, trial

pytestmark = pytest.mark.filterwarnings("ignore:::pingouin", "ignore::DeprecationWarning")
TWO, THREE = ("a1", "a2"), ("low", "mid", "top")


def planted(rows, mean=lambda row: 0, seed=0):
    """From (subject, a) or (subject, a, b): a frame with a noisy y, and a study whose RMS is that y."""
    frame = pd.DataFrame(rows, columns=["subject", "a", "b"][: len(rows[0])]).astype(str)
    frame["y"] = 20 + np.random.default_rng(seed).normal([mean(row) for row in frame.itertuples()])
    return frame, study_of(frame, ordered=False)


def results(source, name="tests", **settings):
    return table(name, source, {f"test.{key}": value for key, value in settings.items()}).set_index("factor")


def crossed(*levels):
    return list(product(*(range(each) if isinstance(each, int) else each for each in levels)))


@pytest.mark.parametrize("people", [3, 4, 5])
def test_a_few_people_get_a_paired_t_test(people):
    frame, source = planted(crossed(people, TWO) * 2, lambda row: 9 * (row.a == "a2"))
    row, means = results(source).loc["a"], frame.pivot_table("y", "subject", "a")
    assert (row.unit, row.n, row.test) == ("subject", people, "paired t test")
    assert row.p == pytest.approx(stats.ttest_rel(means.a2, means.a1).pvalue)


def test_an_incomplete_sixth_subject_does_not_hide_the_effect():
    with pytest.warns(analysis.ResultWarning, match="left out: 5"):
        row = results(planted(crossed(6, TWO)[:-1], lambda row: 9 * (row.a == "a2"))[1]).loc["a"]
    assert (row.n, row.p < 0.001) == (5, True)


def test_one_persons_extra_condition_does_not_turn_trials_into_the_unit():
    frame, source = planted(crossed(5, TWO) * 2 + [(0, "try")], lambda row: 9 * (row.a == "a2"))
    with pytest.warns(analysis.ResultWarning, match="Most subjects have no “try”"):
        row = results(source).loc["a"]
    means = frame.pivot_table("y", "subject", "a")
    assert (row.unit, row.n, row.p) == ("subject", 5, pytest.approx(stats.ttest_rel(means.a2, means.a1).pvalue))
    assert "try" in results(source, rare_levels=True).loc["a"].levels


def test_an_extra_level_does_not_cost_the_interaction():
    frame, source = planted([*crossed(5, TWO, THREE), (0, "try", "low")])
    with pytest.warns(analysis.ResultWarning, match="“try”"):
        row = results(source).loc["a × b"]
    theirs = pingouin.rm_anova(frame[:-1], dv="y", within=["a", "b"], subject="subject").iloc[2]
    assert row.f == pytest.approx(theirs.F)


@pytest.mark.filterwarnings("error:.*Left out:analysis.ResultWarning")
def test_a_muscle_without_the_named_levels_is_passed_over_without_a_warning():
    soleus = [trial({"soleus": emg(1, seed=at)}, condition="xy"[at % 2]) for at in range(6)]
    source = study(*soleus, trial({"thenar": emg(1)}, condition="z"))
    assert list(results(source, first="x", second="y").channel) == ["soleus"]


def test_two_values_of_each_level_are_not_corrected_down_to_one_degree_of_freedom():
    frame, source = planted(crossed(2, ("a", "b", "c", "d")), lambda row: 3 * "abcd".index(row.a))
    fit, row = ols("y ~ C(a) + C(subject)", frame).fit(), results(source).loc["a"]
    assert (row.df1, row.df2, row.p) == (3, 3, pytest.approx(anova_lm(fit)["PR(>F)"]["C(a)"]))
    pair = results(source, "pairwise").set_index("levels").loc["c vs a"]
    assert [pair.p, pair.difference_low, pair.difference_high] == pytest.approx(
        [fit.pvalues["C(a)[T.c]"], *fit.conf_int().loc["C(a)[T.c]"]], rel=1e-5
    )


def test_repeated_measures_with_their_corrections_pairs_and_trend():
    loads = ("1 kg", "2 kg", "4 kg", "8 kg")
    frame, source = planted(crossed(7, loads), lambda row: int(row.a[0]) * (1 + int(row.subject) / 5))
    row, within = results(source).loc["a"], {"dv": "y", "within": "a", "subject": "subject"}
    theirs = pingouin.rm_anova(frame, **within, correction=True, effsize="np2").iloc[0]
    assert [row.f, row.p_uncorrected, row.epsilon_gg, row.p_gg, row.effect_size] == pytest.approx(
        list(theirs[["F", "p_unc", "eps", "p_GG_corr", "np2"]]), rel=1e-5
    )
    epsilon = pingouin.epsilon(frame, **within, correction="hf")
    assert epsilon < 0.9
    assert (row.epsilon, row.p) == pytest.approx((epsilon, stats.f.sf(theirs.F, 3 * epsilon, 18 * epsilon)), rel=1e-5)
    pairs = pingouin.pairwise_tests(frame, **within, padjust="holm")
    np.testing.assert_allclose(results(source, "pairwise")[["p", "p_adjusted"]], pairs[["p_unc", "p_corr"]], rtol=1e-5)
    slopes = np.polyfit([1, 2, 4, 8], frame.pivot_table("y", "a", "subject"), 1)[0]
    assert (row.slope, row.p_trend) == pytest.approx((slopes.mean(), stats.ttest_1samp(slopes, 0).pvalue), rel=1e-5)


def test_two_factors_within_subjects():
    frame, source = planted(crossed(6, TWO, THREE))
    ours, theirs = results(source), pingouin.rm_anova(frame, "y", ["a", "b"], "subject")
    assert list(ours.index) == ["a", "b", "a × b"]
    np.testing.assert_allclose(ours.f, theirs.F, rtol=1e-5)
    np.testing.assert_allclose(ours.p_gg.fillna(ours.p), theirs.p_GG_corr, rtol=1e-5)


@pytest.mark.parametrize(("people", "times"), [(12, TWO), (11, TWO), (12, THREE)])
def test_a_mixed_design(people, times):
    rows = [(who, TWO[who % 2], time) for who, time in crossed(people, times)]
    frame, source = planted(rows, lambda row: 5 * (row.a == "a2" and row.b == times[-1]))
    ours, theirs = results(source, spreads=False), pingouin.mixed_anova(frame, "y", "b", "subject", "a")
    np.testing.assert_allclose(ours[["f", "p"]], theirs[["F", "p_unc"]], rtol=1e-5)
    simple = results(source, "pairwise").loc["a × b"]
    assert set(simple.query("p_adjusted < 0.01").within) == {"a2"}


@pytest.mark.parametrize("subject", ["each", "one"])
def test_two_factors_between_subjects_or_trials(subject):
    """With unequal cells, subjects count once (type II), and one person's combinations weigh the same (type III)."""
    cells = (crossed(TWO, THREE) * 4)[:-2]
    frame, source = planted([(at * (subject == "each"), *cell) for at, cell in enumerate(cells)])
    theirs = anova_lm(ols("y ~ C(a, Sum) * C(b, Sum)", frame).fit(), typ=2 if subject == "each" else 3).iloc[-4:-1]
    np.testing.assert_allclose(results(source, spreads=False)[["f", "p"]], theirs[["F", "PR(>F)"]], rtol=1e-5)


@pytest.mark.parametrize("sizes", [(4, 12), (4, 8, 12)])
def test_unequal_groups_get_welchs_test(sizes):
    frame, source = planted(list(enumerate(np.repeat(THREE[: len(sizes)], sizes))))
    row, theirs = results(source).loc["a"], pingouin.welch_anova(frame, "y", "a").iloc[0]
    assert [row.f, row.df2, row.p] == pytest.approx(list(theirs[["F", "ddof2", "p_unc"]]), rel=1e-5)


def test_unequal_groups_shuffle_welchs_statistic():
    first, second = np.random.default_rng(0).normal(1, 3, 4), np.random.default_rng(1).normal(size=7)
    sample = Sample(np.r_[first, second], np.repeat([0, 1], [4, 7]), np.zeros(11, int))
    theirs = stats.permutation_test(
        (first, second),
        lambda *groups, axis: np.abs(stats.ttest_ind(*groups, axis=axis, equal_var=False).statistic),
        alternative="greater",
    )
    ours = permutation_test(sample, shuffles=999, seed=0, robust=True)
    assert (ours.statistic, ours.p) == pytest.approx((theirs.statistic, theirs.pvalue))


@pytest.mark.parametrize("who", [lambda at: 0, lambda at: at // 3, lambda at: at], ids=["trials", "within", "between"])
def test_a_missing_cell_invents_no_effect(who):
    cells = [("slow", "light"), ("slow", "heavy"), ("fast", "light")] * 5
    frame, source = planted([(who(at), *cell) for at, cell in enumerate(cells)], lambda row: 30 * (row.b == "heavy"))
    found, light = results(source), frame.query("b == 'light'").groupby("a").y.mean()
    assert (list(found.index), found.p["a"] > 0.05, found.p["b"] < 0.001) == (["a", "b"], True, True)
    assert found.difference["a"] == pytest.approx(light.fast - light.slow)


def test_unequal_repeats_give_the_difference_of_the_summarys_means():
    rows = [(0, "a1")] * 6 + [(0, "a2")] * 5 + [(1, "a1")] + [(1, "a2")] * 4
    source = planted(rows, lambda row: (row.a == "a2") * (4 if row.subject == "0" else -8))[1]
    means = table("summary", source, {"summary.by": "a"})["mean"]
    for method in ("auto", "permutation"):
        assert results(source, method=method).difference["a"] == pytest.approx(means[1] - means[0])


def test_named_levels_find_their_factor():
    source = planted(crossed(4, TWO, THREE))[1]
    assert results(source, first="top", second="low").levels.to_dict() == {"b": "low vs top"}
    assert results(source, first="a2").levels.to_dict() == {"a": "a1 vs a2"}
    with pytest.raises(analysis.InputError, match="No factor has the levels"):
        results(source, first="top", second="a1")


def test_ranks_are_taken_within_each_subject():
    values, strata = np.random.default_rng(0).normal(size=18), np.repeat(np.arange(6), 3)
    friedman = classical._stratified_ranks(Sample(values, np.arange(18) % 3, strata))
    assert friedman == pytest.approx(stats.friedmanchisquare(*values.reshape(6, 3).T).pvalue)
    source = planted(crossed(2, TWO) * 4, lambda row: 100 * int(row.subject) + 6 * (row.a == "a2"))[1]
    row = results(source, method="rank").loc["a"]
    assert (row.test, row.p < 0.002) == ("van Elteren test", True)


def test_one_condition_compares_the_sides_or_offers_the_muscles():
    def people(*names):
        return study(
            *(
                trial(
                    {
                        name: Channel(
                            name, UNIT * (1 + at * (3 + who / 9)), 1000, "mV", "emg", name[:-7] if " " in name else ""
                        )
                        for at, name in enumerate(names)
                    },
                    subject=f"S{who}",
                )
                for who in range(4)
            )
        )

    assert results(people("left biceps", "right biceps")).p["side"] < 0.001
    with pytest.raises(analysis.InputError, match="or compare the muscles") as refusal:
        results(people("biceps", "triceps"))
    assert table("tests", people("biceps", "triceps"), refusal.value.fix).p[0] < 0.001


def test_a_force_is_tested_as_it_was_recorded():
    def pull(who, level):
        force = Channel("grip", np.full(600, 10.0 + who + (5 + who) * (level == "a2")), 1000, "N", "force")
        return trial({"m": UNIT, "grip": force}, subject=f"S{who}", condition=level)

    row = results(study(*(pull(*each) for each in crossed(3, TWO))), measure="max").iloc[0]
    assert (row.channel, row.difference, row.measure_unit) == ("grip", pytest.approx(6), "N")


def test_a_recipe_saved_earlier_keeps_its_test():
    saved = json.loads((ROOT / "tests/fixtures/format-1/recipe.json").read_text(encoding="utf-8"))
    settings = {key: value for key, value in saved["settings"].items() if key.startswith("test.")}
    settings |= {"test.measure": "rms", "test.unit": "auto", "test.shuffle": "within"}
    recipe = parse_recipe(json.dumps({"format": 1, "settings": settings}).encode())[1]
    found = analysis.table("tests", planted(crossed(3, TWO, TWO))[1], recipe)
    assert found[["factor", "unit", "test"]].to_numpy().tolist() == [
        [f, "trial", "exact permutation test"] for f in "ab"
    ]


def test_the_random_field_threshold_is_that_of_the_closed_form():
    """Residuals that turn once round a circle have length 2π; a t field then crosses u 2(1 + u²/ν)^((1−ν)/2) times."""
    turn = np.linspace(0, 2 * np.pi, 400)
    rows = anova.contrasts(9)[:2].T @ np.array([np.cos(turn), np.sin(turn)]) + 0.5
    found = field_test(anova.Model("", rows[:, None], np.full((1, 9), 1 / 9), np.ones((9, 1))), alpha=0.05)
    u = found.critical
    assert (1 - 2 * stats.t.sf(u, 8)) * np.exp(-2 * (1 + u**2 / 8) ** -3.5) == pytest.approx(0.95)
    np.testing.assert_allclose(found.statistic, stats.ttest_1samp(rows, 0).statistic)


def test_an_interaction_of_curves():
    rows = [(who, TWO[who % 2], time) for who, time in crossed(8, ("pre", "post"))]
    source = planted(rows, lambda row: 20 * (row.a == "a2" and row.b == "post"))[1]
    assert results(source, "curve-tests", curve="spectrum").p[["a × b"]].min() < 0.001


def test_segments_of_one_recording_count_once_where_there_are_recordings_enough():
    gains = {"a": (1, 2, 3), "b": (2, 3, 4)}
    source = study(*(trial(gain * emg(3), condition=level) for level, own in gains.items() for gain in own))
    row = table("tests", source, {"segments.from": "windows", "segments.seconds": 1, "test.factor": "condition"}).iloc[
        0
    ]
    assert table("segments", source, {"segments.from": "windows", "segments.seconds": 1}).shape[0] > 6
    assert (row.n, row.p) == (6, pytest.approx(stats.ttest_ind(*gains.values()).pvalue, rel=1e-3))


@pytest.mark.parametrize(("sizes", "adjusted"), [((6, 2, 2, 6), True), ((6, 3, 4, 2), False)])
def test_a_difference_is_that_of_the_plain_means_or_says_why_not(sizes, adjusted):
    cells = [cell for cell, size in zip(product(TWO, "fm"), sizes, strict=True) for _ in range(size)]
    frame, source = planted([(at, *cell) for at, cell in enumerate(cells)], lambda row: 5 * (row.b == "m"))
    run, _ = run_of(source)
    found = next(each for each in comparisons(run) if each.design.factor == "a").effect.difference
    assert (found != pytest.approx(frame.groupby("a").y.mean().diff().iloc[-1])) == adjusted
    assert ("Their means are adjusted" in said(run)) == adjusted
