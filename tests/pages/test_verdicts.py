"""What the Tests page concludes where the study, not the muscle, decides the result."""

import html

import pytest

from tests.pages.views import shown
from tests.support import emg, table, write_csv


def paired(folder, subjects=7, muscles=1, gains=None, unit="mV"):
    """Everyone's amplitude rises from rest to work, by half unless `gains` says otherwise."""
    for at in range(subjects):
        for condition, gain in (("rest", 1), ("work", gains[at] if gains else 1.5)):
            columns = {f"EMG {each} ({unit})": gain * emg(1, seed=10 * at + each) for each in range(muscles)}
            write_csv(folder / f"S{at}_{condition}.csv", **columns)
    return folder


def said(path, query, source):
    frame = shown(path, query, source)[1]
    return frame["sentence"], html.unescape(frame["html"]["notes"])


def test_an_adjustment_that_no_data_could_survive_is_no_evidence_of_absence(tmp_path):
    """Seven pairs give at least 2/2⁷, and Holm multiplies that by the eight muscles."""
    sentence, notes = said("/tests", {"test.method": "permutation"}, paired(tmp_path, muscles=8))
    assert "could be significant after adjusting" in sentence
    assert f"smallest possible p is {8 * 2 / 2**7:.2g}, so none of them" in notes


@pytest.mark.parametrize("query", [{}, {"test.method": "t"}, {"test.correction": "fdr"}, {"test.correction": "none"}])
def test_the_same_study_can_be_significant_by_other_methods(tmp_path, query):
    sentence, notes = said("/tests", query, paired(tmp_path, muscles=8))
    assert ("was higher in work" in sentence, "smallest possible" in notes) == (True, False)


def test_curves_of_too_few_subjects_to_shuffle_are_tested_as_a_random_field(tmp_path):
    query = {"tab": "curves", "test.curve": "spectrum", "test.method": "permutation"}
    assert "cannot be tested" in said("/tests", query, paired(tmp_path, subjects=4))[0]
    assert "differed by condition" in said("/tests", {**query, "test.method": "auto"}, tmp_path)[0]


def test_an_interval_that_disagrees_with_the_verdict_is_explained(tmp_path):
    """One large rise among small ones: every sign agrees, but the t interval is wide."""
    study = paired(tmp_path, gains=[1.01] * 6 + [5])
    sentence, notes = said("/tests", {}, study)
    assert ("was higher" in sentence, "interval includes 0" in notes) == (True, True)
    assert "interval" not in said("/tests", {"test.method": "t"}, study)[1]


def test_robustness_says_when_a_reference_costs_a_subject(tmp_path):
    for at in range(6):
        write_csv(tmp_path / f"S{at}_mvc.csv", **{"EMG 0 (mV)": 4 * emg(1, seed=at)})
    assert "have only 6 of the 7 subjects" in said("/tests", {"tab": "robustness"}, paired(tmp_path))[1]


@pytest.mark.parametrize(("gain", "word"), [(1000, "larger"), (0.001, "smaller")])
def test_one_file_in_another_unit_than_it_states_is_named(tmp_path, gain, word):
    study = paired(tmp_path, gains=[1.5] * 6 + [gain])
    assert table("quality", study).query("finding == 'Odd size'").recording.tolist() == ["S6_work"]
    for path, query in (("/tests", {}), ("/envelope", {"tab": "compare"}), ("/spectrum", {"tab": "compare"})):
        notes = said(path, query, study)[1]
        assert (f"times {word}" in notes, "S6_work" in notes) == (True, True)
    assert "times" not in said("/tests", {"test.measure": "mdf"}, study)[1]


def test_a_file_that_states_its_other_unit_is_not_odd(tmp_path):
    write_csv(paired(tmp_path) / "S6_work.csv", **{"EMG 0 (uV)": 1500 * emg(1)})
    assert "Odd size" not in set(table("quality", tmp_path).finding)


def test_recordings_that_count_twice_or_not_at_all_are_named(tmp_path):
    (paired(tmp_path) / "S7_work.csv").write_bytes((tmp_path / "S6_work.csv").read_bytes())
    write_csv(tmp_path / "S8_work.csv", **{"shin (mV)": emg(1, seed=99)})
    notes = said("/tests", {}, tmp_path)[1]
    assert "“S6_work” and “S7_work” hold the same data" in notes
    for found in (notes, said("/spectrum", {"tab": "compare"}, tmp_path)[1]):
        assert "” is not in 1 recording(s), such as S8_work" in found


def test_recordings_without_a_level_are_not_left_out_silently(tmp_path):
    rows = [f"{file.name},{file.stem[:2]},a,{file.stem[3:]}" for file in sorted(paired(tmp_path).iterdir())]
    (tmp_path / "study.csv").write_text("\n".join(["file,subject,condition,load", *rows]).removesuffix("work"))
    assert "Recordings without a load are left out" in said("/tests", {}, tmp_path)[1]
