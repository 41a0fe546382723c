import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import analysis
from analysis.methods.statistics import anova, classical
from analysis.methods.statistics.curves import curve_test
from analysis.methods.statistics.permutation import Sample, permutation_test
from tests.support import emg, real, study, table, trial

SHUFFLED = {"test.method": "permutation", "test.spreads": False}


def paired(*groups):
    count = len(groups[0])
    return Sample(
        np.concatenate(groups), np.repeat(np.arange(len(groups)), count), np.tile(np.arange(count), len(groups))
    )


def separate(*groups):
    return Sample(
        np.concatenate(groups),
        np.repeat(np.arange(len(groups)), [len(each) for each in groups]),
        np.zeros(sum(map(len, groups)), int),
    )


def p_of(sample, shuffles=999):
    return permutation_test(sample, shuffles=shuffles, seed=0).p


def effect_of(sample):
    return classical.effect(anova.model_of(sample), anova.level_weights(sample) @ sample.values, paired=sample.paired)


def gap(first, second, axis):
    return np.abs(first.mean(axis) - second.mean(axis))


def scipy_p(groups, statistic, kind):
    return stats.permutation_test(
        groups, statistic, permutation_type=kind, n_resamples=np.inf, alternative="greater", vectorized=True
    ).pvalue


@given(st.integers(2, 7), st.integers(2, 7), st.integers(0, 999))
def test_exact_p_equals_scipy_even_with_ties(first, second, seed):
    values = np.random.default_rng(seed).integers(0, 6, (3, 7)).astype(float)
    groups = values[0, :first], values[1, :second] + 1
    assert p_of(separate(*groups)) == pytest.approx(scipy_p(groups, gap, "independent"))
    groups = values[0, :first], values[2, :first] + 1
    assert p_of(paired(*groups)) == pytest.approx(scipy_p(groups, gap, "samples"))


def test_three_levels_equal_scipy():
    groups = tuple(np.random.default_rng(0).normal([[0], [1], [2]], 1, (3, 3)))
    assert p_of(separate(*groups)) == pytest.approx(
        scipy_p(groups, lambda *each, axis: stats.f_oneway(*each, axis=axis).statistic, "independent")
    )
    assert p_of(paired(*groups)) == pytest.approx(
        scipy_p(groups, lambda *each, axis: sum(one.mean(axis) ** 2 for one in each), "samples")
    )


def test_a_sampled_p_is_never_zero():
    assert p_of(separate(np.arange(30.0), np.arange(30.0) + 99)) == 1 / 1000


@pytest.mark.parametrize("design", ["paired", "unequal", "within subjects", "three levels", "curves"])
def test_null_studies_are_rejected_at_five_percent(design):
    rng = np.random.default_rng(1)

    def p():
        if design == "within subjects":  # unbalanced, with large differences between subjects
            strata = np.repeat([0, 1, 2], 8)
            return p_of(Sample(rng.normal(5.0 * strata), (np.arange(24) % 8 < 2 + 2 * strata).astype(int), strata), 199)
        if design == "curves":
            return curve_test(
                paired(*np.cumsum(rng.normal(size=(2, 10, 30)), axis=2)), shuffles=199, seed=0, alpha=0.05
            ).p.min()
        if design == "unequal":
            return p_of(separate(rng.exponential(size=9), rng.exponential(size=30)), 199)
        return p_of(paired(*rng.normal(rng.normal(0, 5, 9), 1, (2 + (design != "paired"), 9))), 199)

    assert np.mean([p() <= 0.05 for _ in range(1000)]) == pytest.approx(0.05, abs=0.018)


def test_effects_and_their_intervals_agree_with_scipy():
    first, second = np.random.default_rng(0).normal([[0], [1]], [[1], [2]], (2, 12))
    for sample, reference in (
        (paired(first, second), stats.ttest_rel(second, first)),
        (separate(first, second), stats.ttest_ind(second, first, equal_var=False)),
    ):
        effect = effect_of(sample)
        assert (effect.low, effect.high, anova.model_of(sample).p) == pytest.approx(
            (*reference.confidence_interval(), reference.pvalue)
        )
    effect = effect_of(paired(first, second))
    assert effect.size == pytest.approx((second - first).mean() / (second - first).std(ddof=1))
    assert stats.nct.cdf(effect.size * 12**0.5, 11, effect.size_low * 12**0.5) == pytest.approx(0.975)
    assert classical.rank_test(paired(first, second))[1] == stats.wilcoxon(first, second).pvalue


def test_holm_and_fdr_by_hand():
    p = np.array([0.01, np.nan, 0.04, 0.03])
    np.testing.assert_allclose(classical.adjusted(p, "holm"), [0.03, np.nan, 0.06, 0.06])
    np.testing.assert_allclose(classical.adjusted(p, "fdr"), [0.03, np.nan, 0.04, 0.04])


def test_the_curve_statistic_is_scipys_t_and_a_constant_point_is_no_evidence():
    first, second = np.random.default_rng(2).normal(size=(2, 8, 20))
    second[:, 5:9] += 4
    first[:, 0] = second[:, 0] = 0.1
    first[3, 19] = np.nan
    found = curve_test(paired(first, second), shuffles=1000, seed=0, alpha=0.05)
    np.testing.assert_allclose(found.statistic[1:19], stats.ttest_rel(second[:, 1:19], first[:, 1:19]).statistic)
    assert (found.statistic[0], found.p[0], found.exact) == (0, 1, True)
    assert (
        list(np.flatnonzero(found.p <= 0.05))
        == list(np.flatnonzero(np.abs(found.statistic) > found.critical))
        == [5, 6, 7, 8]
    )


def test_the_real_walking_speeds_give_the_published_p_values_and_stretches():
    settings = {"normalization.method": "subject-max", "test.measure": "cycle-mean"}
    found = table("tests", real("walking_speed"), settings).set_index("channel")
    assert (found.difference > 0).all()
    assert (found.p[["R_soleus", "R_vastus_medialis", "R_rectus_femoris", "R_gluteus_maximus"]] < 0.001).all()
    assert found.p["R_gluteus_medius"] == pytest.approx(0.01, abs=0.009)  # 0.016 with its hum, 0.018 without
    spans = table("curve-tests", real("walking_speed"), settings, channels=["R_vastus_medialis"]).query("p < 0.001")
    np.testing.assert_allclose(spans[["start", "end"]], [(0, 13), (79, 100)], atol=5)


def designed(cells):
    """A study from (subject, condition, size) triples."""
    return study(*(trial(emg(1) * size, subject=subject, condition=condition) for subject, condition, size in cells))


def test_a_missing_cell_leaves_out_that_subject_and_says_so():
    cells = [(f"S{at}", level, at + more) for at in range(1, 8) for level, more in (("a", 0), ("b", at / 9))]
    with pytest.warns(analysis.ResultWarning, match="left out: S7"):
        row = table("tests", designed(cells[:-1])).iloc[0]
    assert (row.n, row.design, row.p) == (6, "paired", 2 / 64)


def test_separate_unequal_groups_are_not_paired():
    row = table("tests", designed([(f"S{at}", "ab"[at > 2], at + 1) for at in range(8)]), SHUFFLED).iloc[0]
    assert (row.unit, row.design, row.p) == ("subject", "independent groups", pytest.approx(2 / 56))


def test_a_single_subject():
    with pytest.warns(analysis.ResultWarning, match="smallest possible p is 0.33"):
        assert (
            table("tests", designed([("S1", level, size) for size, level in enumerate("aabb", 1)]), SHUFFLED).unit[0]
            == "trial"
        )
    with pytest.raises(analysis.InputError, match="Subjects cannot be the unit"):
        table("tests", designed([("S1", "a", 1), ("S1", "b", 2)]), {"test.unit": "subject"})
    with pytest.raises(analysis.InputError, match="needs two conditions"):
        table("tests", designed([("S1", "a", 1), ("S1", "MVC", 2)]))


def test_trials_are_shuffled_within_subject_and_the_other_factor():
    row = table("tests", "example:trunk", {"test.factor": "size", "test.unit": "trial"}).iloc[0]
    assert (row.unit, row.n, row.design) == ("trial", 24, "shuffled within subject and speed")


def test_units_side_by_side_and_robustness():
    scope = {"channels": ["right tibialis anterior"]}
    units = table("test-units", "example:walking", **scope)
    assert list(units.n) == [16, 32, 256, 256]
    found = table("robustness", "example:walking", **scope)
    assert (len(found), (found.p < 0.05).all(), found.effect_size.nunique() > 9) == (27, True, True)


def test_unequal_repeats_of_another_factor_make_no_effect():
    cells = [("a", "slow"), ("a", "slow"), ("a", "fast"), ("b", "slow"), ("b", "fast"), ("b", "fast")]
    trials = [
        trial(emg(1) * (1 + (speed == "fast")), subject=f"S{at}", condition=level, speed=speed)
        for at in range(6)
        for level, speed in cells
    ]
    assert table("tests", study(*trials), {"test.factor": "condition"}).difference[0] == pytest.approx(0, abs=1e-12)


def test_the_t_test_beside_a_blocked_design_is_that_of_a_linear_model():
    strata = np.repeat([0, 1, 2], 8)
    groups = (np.arange(24) % 8 < 2 + 2 * strata).astype(int)
    values = np.random.default_rng(0).normal(5.0 * strata + groups)
    model = np.c_[groups, np.eye(3)[strata]]
    fit, residual = np.linalg.lstsq(model, values)[:2]
    t = fit[0] / np.sqrt(residual[0] / 20 * np.linalg.inv(model.T @ model)[0, 0])
    assert anova.model_of(Sample(values, groups, strata)).p == pytest.approx(2 * stats.t.sf(abs(t), 20))
