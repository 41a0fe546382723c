"""What the Tests page says when a planted truth is spoiled by an outlier, a confound or dropouts."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis.methods.statistics.permutation import Sample
from analysis.pipeline.hypothesis.outliers import outlier_of
from analysis.study.labels.crossing import SIDE
from pages.hypothesis.result import all_muscles, one_muscle
from tests.pages.views import select, shown
from tests.planted import UNIT, selection_of, study_of
from tests.support import emg, table, write_csv


def planted(rows, *factors, **settings):
    frame = pd.DataFrame(rows, columns=["subject", *factors, "y"])
    frame["y"] += np.random.default_rng(0).normal(0, 0.3, len(frame))
    return selection_of(study_of(frame), **settings)


def notes_on(folder, sizes):
    for name, size in sizes.items():
        write_csv(folder / f"{name}.csv", **{"biceps (uV)": size * UNIT})
    return shown("/tests", {}, folder)[1]["html"]["notes"]


def training(**settings):
    """Seven controls stay, four trained people rise by 6, and one more drops out."""
    rows = [
        (who, "trained" if who > 7 else "control", time, 20 + who % 3 + 6 * (who > 7 and time == "post"))
        for who in range(12)
        for time in ("pre", "post")
    ]
    return planted(rows[1:], "group", "time", **settings)


def test_the_value_that_hides_an_effect_is_named(tmp_path):
    sizes = {f"S{who}_rested": 200 + 9 * who for who in range(1, 9)}
    sizes |= {f"S{who}_fatigued": 230 + 7 * who + who % 3 for who in range(1, 9)}
    assert "that of S3 in “rested”, lies far" in notes_on(tmp_path, sizes | {"S3_rested": 2700})


def test_normal_scatter_a_large_person_and_equal_counts_have_no_outlier():
    groups, people = np.tile([0, 1], 8), np.repeat(np.arange(8), 2)
    rng = np.random.default_rng(0)
    samples = [rng.normal(size=16) + 500 * (people == 3) for _ in range(200)]
    samples += [np.full(16, 4.0), 4.0 + (np.arange(16) == 5)]
    assert {outlier_of(Sample(values, groups, people)) for values in samples} == {None}


def test_a_nearly_confounded_study_is_described_whole():
    rows = [
        (who, "trained" if who > 5 else "control", "male" if who > 4 else "female", 20 + 9 * (who > 4))
        for who in range(12)
    ]
    view = one_muscle(planted(rows, "group", "sex"))
    assert view.sentence.startswith("12 subjects form separate groups: 6 control and 6 trained.")
    control, trained = (trace.y[0] for trace in view.panels[0].traces if trace.main)
    assert (control, trained) == pytest.approx((21.5, 29), abs=0.3)
    assert f"{control:.1f} mV in control and {trained:.1f} mV in trained" in view.sentence


def test_a_group_that_is_too_small_to_rank_is_not_said_to_be_unchanged():
    sentence = one_muscle(training(method="rank")).sentence
    assert "in trained (too few subjects for this test), but did not change detectably in control" in sentence


def test_the_figure_counts_those_in_the_test_and_all_muscles_names_no_other_terms_test():
    assert "(12 subjects, 11 in the test;" in one_muscle(training()).panels[0].heading
    assert "factorial ANOVA" not in all_muscles(training()).sentence


@pytest.mark.parametrize(("settings", "words"), [({"beside": "side"}, "on side ("), ({"factor": "side"}, "in right")])
def test_sides_that_were_recorded_apart_are_the_side(settings, words):
    rows = [
        (who, side, time, 20 + who + 5 * (side == "right" and time == "post"))
        for who in range(6)
        for side in ("left", "right")
        for time in ("pre", "post")
    ]
    sentence = one_muscle(planted(rows, SIDE, "condition", **settings)).sentence
    assert (words in sentence, SIDE in sentence) == (True, False)


def test_a_reference_group_is_other_people(tmp_path):
    sizes = {f"N{who}_novice_week{week}": 300 - week * who for who in range(1, 5) for week in (0, 4, 12)}
    sizes |= {f"E{who}_expert_week0": 200 + who for who in range(1, 4)}
    assert "These are different people" in notes_on(tmp_path, sizes)


def test_whole_curves_says_how_little_the_curves_share(tmp_path):
    for at in range(8):
        write_csv(tmp_path / f"S{at // 2 + 1}_{('pre', 'post')[at % 2]}.csv", **{"biceps (mV)": emg(1.5, seed=at)})
    assert (
        "was tested, since some curves lack the rest" in select("/tests", {"tab": "curves"}, tmp_path).view().sentence
    )


def test_a_trend_has_the_interval_of_the_subjects_slopes():
    loads = (0, 2, 5, 10)
    sizes = 20 + np.array(loads) + np.random.default_rng(0).normal(size=(6, 4))
    rows = [(who, f"{load} kg", y) for who, own in enumerate(sizes) for load, y in zip(loads, own, strict=True)]
    trend = table("findings", study_of(pd.DataFrame(rows, columns=["subject", "condition", "y"]))).iloc[-1]
    expected = stats.ttest_1samp(np.polyfit(loads, sizes.T, 1)[0], 0).confidence_interval()
    assert (trend.difference_low, trend.difference_high) == pytest.approx(tuple(expected))
