import unicodedata
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import open_study, table
from analysis.study.labels import proposals
from analysis.study.labels.crossing import SIDE
from analysis.study.labels.name_parts import labels_from, parts_of
from analysis.study.numeric_levels import numbers_in
from tests.support import emg, write_csv


def proposed(names):
    return proposals([(f"{name}.csv", "") for name in names.split("|")])


@pytest.mark.parametrize(
    ("names", "subjects", "conditions"),
    [
        ("2 kg|2,5 kg|10 kg", "S1|S1|S1", "2 kg|2.5 kg|10 kg"),
        ("1 book|2 books|4_books", "S1|S1|S1", "1 book|2 books|4 books"),
        ("Ana 1book|Ana 2books|Ben 1book", "Ana|Ana|Ben", "1 book|2 books|1 book"),
        ("5 kilos|10 kilos|1 kilo", "S1|S1|S1", "5 kilos|10 kilos|1 kilo"),
        ("1 finger|2 fingers|3 fingers", "S1|S1|S1", "1 finger|2 fingers|3 fingers"),
        ("1 squat|2 squat|2 squats|1 hop", "1|2|2|1", "squat|squat|squats|hop"),
        ("non-dominant|dominant", "S1|S1", "non-dominant|dominant"),
        ("walk 3 kmh|walk 5 kmh|run 9 kmh", "S1|S1|S1", "walk|walk|run"),
        ("male1_curl|male2_curl|female1_curl", "male1|male2|female1", "curl|curl|curl"),
        ("S1_male_25|S2_female_31", "S1|S2", "male|female"),
        ("baseline_1|baseline_2|fist_strong_1|fist_weak_1", "S1|S1|S1|S1", "baseline|baseline|fist strong|fist weak"),
        ("baseline_001|baseline_002|wobble_001", "S1|S1|S1", "baseline|baseline|wobble"),
        ("baseline_1|baseline_2", "S1|S1", "baseline|baseline"),
        ("load_1|load_2", "S1|S1", "load 1|load 2"),
        ("walk1|walk2|run1|run2", "S1|S1|S1|S1", "walk|walk|run|run"),
        ("S1_walk_run1|S1_walk_run2|S1_hop_run1", "S1|S1|S1", "walk|walk|hop"),
        ("10Agait - Sheet1|10Asitting - Sheet1|10Ngait - Sheet1", "10A|10A|10N", "gait|sitting|gait"),
        ("1Walk|1Jump|2Walk", "1|1|2", "Walk|Jump|Walk"),
        ("sujeto1|sujeto2", "sujeto1|sujeto2", "all|all"),
        ("Proband 1/Ruhe|Proband 2/Last|被试3/Ruhe", "Proband 1|Proband 2|被试3", "Ruhe|Last|Ruhe"),
        ("ANA_walk|Ana_hop|Ben_walk|Ben_HOP", "ANA|ANA|Ben|Ben", "walk|hop|walk|hop"),
        ("walk_anna|walk_ben|squat_anna|squat_ben", "anna|ben|anna|ben", "walk|walk|squat|squat"),
        ("fast_heavy|fast_light|slow_heavy", "S1|S1|S1", "fast heavy|fast light|slow heavy"),
        ("2014014_C4_05|2014014_C5_01|2015007_C4_03", "2014014|2014014|2015007", "C4|C5|C4"),
        ("rest_2024-03-01_10-15-00|grip_2024-03-02_11-00-07", "S1|S1", "rest|grip"),
        ("Ana Lopez walk|Ben Ruiz walk|Ana Lopez hop", "Ana Lopez|Ben Ruiz|Ana Lopez", "walk|walk|hop"),
        ("S1_mvc_30|S1_60%MVC|S1_mvc_2", "S1|S1|S1", "mvc 30|60%MVC|MVC"),
        ("data|data2", "S1|S1", "data|data"),
        ("hold 10 s 1|hold 20 s 1", "S1|S1", "10 s|20 s"),
        ("S01_fast_trial1|S01_slow_trial2|S02_MVC", "S01|S01|S02", "fast|slow|MVC"),
        ("101/heavy|101/light|102/heavy", "101|101|102", "heavy|light|heavy"),
        ("S1_2.5kg|S1_5kg", "S1|S1", "2.5kg|5kg"),
        ("2.5 kg|5 kg|10 kg", "S1|S1|S1", "2.5 kg|5 kg|10 kg"),
        ("full|half", "S1|S1", "full|half"),
        ("fast_1|fast_2|slow_1", "S1|S1|S1", "fast|fast|slow"),
        ("TA_walk|TA_hop|SOL_walk", "S1|S1|S1", "TA walk|TA hop|SOL walk"),
        ("no_load", "S1", "no load"),
        ("My lab/EMG_biceps_curl_2", "S1", "biceps curl"),
        ("no_load|load", "S1|S1", "no load|load"),
        ("curl2.5kgA|curl5kgA", "S1|S1", "2.5kg|5kg"),
        ("hold_50|hold_80|rest", "S1|S1|S1", "hold 50|hold 80|rest"),
        ("hold_50_1|hold_50_2|hold_80_1|MVC_1", "S1|S1|S1|S1", "hold 50|hold 50|hold 80|MVC"),
        ("one book|two books|no books", "S1|S1|S1", "one book|two books|no books"),
        ("Thandeka-L02|Xiadani-L02", "Thandeka|Xiadani", "L02|L02"),
        ("anna_biceps|ben_biceps|Xiadani_biceps", "anna|ben|Xiadani", "biceps|biceps|biceps"),
        ("toe|heel|wobble", "S1|S1|S1", "toe|heel|wobble"),
        ("P1_T0|P1_T1|P2_T0", "P1|P1|P2", "T0|T1|T0"),
        ("C01_pre|C01_post|T01_pre", "C01|C01|T01", "pre|post|pre"),
        ("emg_01_a|emg_01_b|emg_02_a|emg_02_b|calibration", "01|01|02|02|S1", "a|b|a|b|calibration"),
    ],
)
def test_labels_are_proposed_from_names(names, subjects, conditions):
    found = proposed(names)
    assert ("|".join(each.subject for each in found), "|".join(each.condition for each in found)) == (
        subjects,
        conditions,
    )


def test_sides_and_amounts_become_factors():
    found = proposed("left_big_2.5cm|left_small_5cm|right_big_5cm")[0]
    assert (found.subject, found.condition, found.factors) == ("S1", "big", {SIDE: "left", "length": "2.5cm"})
    found = proposed("left 2 kg|left 4 kg|right 2 kg|right 4 kg|left MVC")
    assert [each.factors for each in found[3:]] == [{SIDE: "right", "load": "4 kg"}, {SIDE: "left"}]
    assert [(each.subject, each.condition) for each in found[3:]] == [("S1", "right 4 kg"), ("S1", "MVC")]


@given(st.lists(st.text("aAsSN12²._- ,/%()é", max_size=12), max_size=5))
def test_any_names_get_labels(names):
    found = proposals([(f"{name}x.csv", "") for name in names])
    assert [bool(each.subject and each.condition) for each in found] == [True] * len(names)


def test_marked_parts_are_joined_as_they_stood():
    parts = parts_of(["day 1/10Agait_2.5 kg", "day 1/10Ngait_5 kg"], finely=True)[0]
    assert [part.text for part in parts] == ["day", "1", "10", "A", "gait", "2.5 kg"]
    found = labels_from(parts, ["day", "day", "subject", "subject", "", "load"])
    assert found == {"day": "day 1", "subject": "10A", "load": "2.5 kg"}


def study(folder, table, *names, encoding="utf-8"):
    for name in names:
        write_csv(folder / name, TA=emg(1))
    (folder / "study.csv").write_text(table, encoding=encoding)
    return open_study(folder)


@pytest.mark.parametrize("name", ["Müller.csv", "Nº1_50µs.csv"])
def test_a_row_finds_its_file_however_the_letters_are_encoded(tmp_path, name):
    found = study(tmp_path, f"file,subject,condition\n{name},A,b\n", unicodedata.normalize("NFD", name))
    assert (len(found.trials), found.problems) == (1, ())


def test_names_in_an_archive_without_the_utf8_flag(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
        archive.write(write_csv(tmp_path / "a.csv", TA=emg(1)), "M##ller.csv")
    path.write_bytes(path.read_bytes().replace(b"M##ller", "Müller".encode()))
    assert open_study(path).trials[0].name == "Müller"


def test_case_decimal_commas_and_remarks(tmp_path):
    table = "file;subject;condition;load;Observações;what\na;ANA;x;2,5;ok;she had to stop twice here\nb;Ana;x;5;;\n"
    found = study(tmp_path, table, "a.csv", "b.csv")
    assert (found.levels("subject"), found.factors) == (["ANA"], ("condition", "load"))
    assert numbers_in(found.levels("load"))


def test_notes_are_in_the_tables_but_are_no_factor(tmp_path):
    found = study(tmp_path, "file,subject,condition,Notes\na,A,x,Loose lead\nb,A,y,\n", "a.csv", "b.csv")
    rows = table("amplitude", found)
    assert list(rows)[:5] == ["recording", "subject", "condition", "notes", "channel"]
    assert (list(rows["notes"]), found.factors) == (["Loose lead", ""], ("condition",))


@pytest.mark.parametrize(
    ("encoding", "file", "word"),
    [("gbk", "a", "走"), ("gbk", "张三", "步行"), ("cp1251", "бег", "да"), ("cp932", "歩行", "速")],
)
def test_a_code_page_is_found_and_named(tmp_path, encoding, file, word):
    found = study(tmp_path, f"file,subject,condition\n{file}.csv,A,{word}\n", f"{file}.csv", encoding=encoding)
    assert (found.trials[0].condition, encoding in found.problems[0]) == (word, True)


def test_named_parts_are_conditions_and_numbered_parts_are_not():
    parts = [f"round{count}/{task}" for count in (1, 2) for task in ("open", "closed")]
    for files, subjects in ((["hand"], ["S1"]), (["ana", "bob"], ["ana", "bob"])):
        found = proposals([(f"{file}.json", part) for file in files for part in parts])
        expected = [(subject, task) for subject in subjects for task in ("open", "closed") * 2]
        assert [(each.subject, each.condition) for each in found] == expected
    found = proposals([("walk.xlsx", part) for part in ("sheet 1 block 1", "sheet 1 block 2", "sheet 2")])
    assert {each.condition for each in found} == {"walk"}


def test_a_word_in_both_folder_and_file_counts_once():
    assert [each.condition for each in proposed("Grip/emg1-grip|Bend/emg1-bend")] == ["grip", "bend"]
