import numpy as np
import pandas as pd
import pytest
from scipy import stats

import analysis

RANDOM = np.random.default_rng(3)
MASS = RANDOM.normal(70, 9, 12).round(1)
GRIP = (5 * MASS + RANDOM.normal(0, 20, 12)).round(1)
TIRED = (GRIP - 30 + RANDOM.normal(0, 20, 12)).round(1)
PEOPLE = [f"Student {letter}" for letter in "ABCDEFGHIJKL"]
PLAIN = pd.DataFrame({"Name": PEOPLE, "Sex": ["F", "M"] * 6, "Grip (N)": GRIP, "Mass (kg)": MASS})


def _opened(tmp_path, frame, **options):
    frame.to_csv(file := tmp_path / "results.csv", index=False, **options)
    return analysis.open_study(file)


@pytest.mark.parametrize("options", [{}, {"sep": ";", "decimal": ","}, {"sep": "\t"}])
def test_groups_are_summed_up_and_tested_as_scipy_does(tmp_path, options):
    study = _opened(tmp_path, PLAIN, **options)
    assert study.levels("subject") == PEOPLE
    summary = analysis.table("summary", study)
    assert list(summary["mean"]) == pytest.approx([GRIP[::2].mean(), GRIP[1::2].mean()])
    assert list(summary["sd"]) == pytest.approx([GRIP[::2].std(ddof=1), GRIP[1::2].std(ddof=1)])
    (p,) = analysis.table("tests", study, {"test.method": "t"})["p"]
    assert p == pytest.approx(stats.ttest_ind(GRIP[::2], GRIP[1::2], equal_var=False).pvalue)


def test_a_relation_runs_across_people(tmp_path):
    PLAIN.to_excel(file := tmp_path / "results.xlsx", index=False, startrow=1)
    (row,) = analysis.table("relation", analysis.open_study(file)).itertuples()
    line = stats.linregress(MASS, GRIP)
    assert (row.n, row.slope, row.r, row.p) == pytest.approx((12, line.slope, line.rvalue, line.pvalue))


@pytest.mark.parametrize("long", [False, True])
def test_two_conditions_of_each_person_are_paired(tmp_path, long):
    frame = pd.DataFrame({"Subject": range(1, 13), "Grip before (N)": GRIP, "Grip after (N)": TIRED})
    if long:
        frame = pd.DataFrame({"Subject": PEOPLE * 2, "Load (kg)": np.repeat([2, 4], 12), "Grip": [*GRIP, *TIRED]})
    study = _opened(tmp_path, frame)
    assert study.levels("load" if long else "condition") == (["2 kg", "4 kg"] if long else ["before", "after"])
    (p,) = analysis.table("tests", study, {"test.method": "t"})["p"]
    assert p == pytest.approx(stats.ttest_rel(GRIP, TIRED).pvalue)


def test_a_row_of_means_and_a_word_among_numbers_are_left_out(tmp_path):
    frame = pd.DataFrame({"Student": [*PEOPLE, "Mean"], "Grip": ["absent", *GRIP[1:], 0]})
    (row,) = analysis.table("summary", _opened(tmp_path, frame), {"summary.by": "condition"}).itertuples()
    assert (row.n, row.mean) == pytest.approx((11, GRIP[1:].mean()))


@pytest.mark.parametrize("columns", [{"id": range(600)}, {"subject": np.repeat(["a", "b", "c"], 200)}])
def test_a_signal_is_not_taken_for_results(tmp_path, columns):
    assert not _opened(tmp_path, pd.DataFrame({**columns, "emg": RANDOM.normal(size=600)})).of_results
