"""People and factors in the names of whole folders, and files that are added later."""

import itertools
import zlib
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import open_study
from analysis.study.labels import Labels, labels_beside, proposals
from analysis.study.labels.level_order import natural_order
from analysis.study.labels.patterns import NamePattern, with_pattern
from analysis.study.labels.people import OTHER_PEOPLE, PERHAPS_NO_PERSON, SAME_PEOPLE
from analysis.study.storage import table_edits, uploads
from analysis.study.storage.marked_names import fill_table
from analysis.study.storage.workspace import Workspace
from tests.support import emg, write_csv


def files(template, *columns):
    return [(f"{template.format(*cell)}.csv", "") for cell in itertools.product(*(each.split("|") for each in columns))]


def factors_of(labels):
    names = dict.fromkeys(name for each in labels for name in each.factors)
    return {name: "|".join(dict.fromkeys(each.factors.get(name, "-") for each in labels)) for name in names}


def test_a_person_and_two_factors():
    names = files("P0{}_control_{}", "1|2", "before|after") + files("P0{}_trained_{}", "3|4", "before|after|MVC")
    found = proposals(names)
    assert found[0] == Labels("P01", "control before", {"group": "control", "time": "before"})
    assert found[-2:] == [
        Labels("P04", "trained after", {"group": "trained", "time": "after"}),
        Labels("P04", "MVC", {"group": "trained"}),
    ]


@pytest.mark.parametrize(
    ("template", "columns", "factors"),
    [
        ("{}_{}_{}", ("anna|ben", "slow|fast", "light|heavy"), {"speed": "slow|fast", "load": "light|heavy"}),
        ("S{}_day{}_{}", ("1|2", "1|2", "walk|run"), {"day": "day 1|day 2", "task": "walk|run"}),
        ("S1_{}_{}", ("hammer curl|press", "pre|post"), {"task": "hammer curl|press", "time": "pre|post"}),
        ("{}/{}/{}", ("antes|después", "lento|rápido", "ana|luis"), {"time": "antes|después", "speed": "lento|rápido"}),
        ("P{}_T{}_{}_trial{}", ("1|2", "0|1", "C4|C5", "1|2"), {"time": "T0|T1", "task": "C4|C5"}),
        ("S1_{}_{}", ("curl|press", "10|20"), {"task": "curl|press", "amount": "10|20"}),
        ("S1_{}_{}", ("no_load|load", "slow|fast"), {"load": "no load|load", "speed": "slow|fast"}),
        ("{}{}_{}", ("control|patient", "1|2", "grip|pinch"), {"group": "control|patient", "task": "grip|pinch"}),
        ("S{}_{}_{}", ("1|2", "placebo|caffeine", "pre|post"), {"treatment": "placebo|caffeine", "time": "pre|post"}),
        ("S{}_{}", ("1|2", "fist strong|fist weak|baseline"), {}),
        ("S{}_{}", ("1|2", "toe raise|heel walk"), {}),
    ],
)
def test_words_that_cross_are_factors(template, columns, factors):
    assert factors_of(proposals(files(template, *columns))) == factors


@pytest.mark.parametrize(
    ("template", "groups", "people", "doubt"),
    [
        ("{}/S{}", "control|trained", 6, None),
        ("{}_{}_walk", "young|old", 6, None),
        ("Group {}/P{}", "A|B", 6, None),
        ("{}/S{}", "control|treatment", 6, OTHER_PEOPLE),
        ("{}/S{}", "control|wobble", 3, SAME_PEOPLE),
        ("{}/S{}", "A|B", 3, SAME_PEOPLE),
        ("S{1}_{0}", "A|B", 3, None),
        ("S{1}_{0}", "untrained|trained", 3, SAME_PEOPLE),
        ("S{1}_{0}", "control|fatigue", 3, None),
        ("{}/S{}", "before|after", 3, None),
        ("{}/S{}", "walk|run", 3, None),
        ("o{1}/{0}/emg", "p1|p2", 3, PERHAPS_NO_PERSON),
    ],
)
def test_whether_a_number_in_two_groups_is_one_person(template, groups, people, doubt):
    found = proposals(files(template, groups, "1|2|3"))
    assert (len({each.subject for each in found}), len({each.condition for each in found})) == (people, 2)
    assert {each.doubt for each in found} == {doubt.code if doubt else ""}


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.permutations(["P01|P02|P03", "pre|post", "slow|normal|fast", "wobble|tilt"]), st.sampled_from("_- /"))
def test_a_design_is_found_in_any_order_of_its_parts(columns, gap):
    found = proposals(files(gap.join(["{}"] * 4), *columns))
    assert {each.subject for each in found} == {"P01", "P02", "P03"}
    assert factors_of(found) == {"time": "pre|post", "speed": "slow|normal|fast", "task": "wobble|tilt"}


def test_a_marked_pattern_holds_for_later_files_in_the_words_that_the_user_chose():
    pattern = NamePattern(("surface", "", "subject"), finely=False)
    known = {
        (f"{surface}_x_{who}.csv", ""): Labels(who, surface, {"surface": surface.replace("sand", "beach")})
        for surface in ("sand", "turf")
        for who in ("qa", "qb")
    }
    assert labels_beside(known, files("{}_x_qc", "sand|turf"), [pattern]) == [
        Labels("qc", "sand", {"surface": "beach"}),
        Labels("qc", "turf", {"surface": "turf"}),
    ]


def test_a_new_pattern_replaces_only_one_that_fits_the_same_names():
    short, long, again = (NamePattern(tuple(each), finely=False) for each in ("ab", "abc", "ba"))
    assert with_pattern([short, long], again) == [long, again]


def dropped(workspace, names, token, into=""):
    for file, _ in names:
        path = uploads.incoming(workspace, token) / "files" / file
        path.parent.mkdir(parents=True, exist_ok=True)
        write_csv(path, TA=emg(0.3, seed=zlib.crc32(file.encode())))
    return uploads.store(workspace, token, "Study", into=into)


def test_marking_settles_a_doubt_and_holds_for_added_files(tmp_path):
    workspace = Workspace(tmp_path)
    study = dropped(workspace, files("{}/S{}", "control|wobble", "1|2"), "a" * 20)
    assert [each.is_a(SAME_PEOPLE) and each.doubt for each in workspace.open(study).problems] == [True]
    fill_table(workspace, study, ["subject", "subject"], finely=False)
    dropped(workspace, files("wobble/S{}", "3"), "b" * 20, into=study)
    found = workspace.open(study)
    assert found.levels("subject") == ["control S1", "control S2", "wobble S1", "wobble S2", "wobble S3"]
    assert (found.levels("condition"), found.problems) == (["control", "wobble"], ())


def test_a_table_about_the_files_is_no_recording(tmp_path):
    names = [file for file, _ in files("emg_0{}_{}", "1|2", "front|side")]
    for seed, name in enumerate(names):
        write_csv(tmp_path / name, TA=emg(0.3, seed=seed))
    (tmp_path / "labels.csv").write_text("file,from_s,to_s\n" + "".join(f"{name},0.1,0.2\n" for name in names))
    found = open_study(tmp_path)
    assert (len(found.trials), found.levels("subject")) == (4, ["01", "02"])
    assert [each.doubt for each in found.problems] == [True]


@pytest.mark.parametrize("template", ["{}/S{}_{}", "{}_0{}_{}"])
def test_confirming_a_proposal_keeps_its_conditions_and_factors(template):
    names = files(template, "control|trained", "1|2", "pre|post")
    confirmed = labels_beside({}, names, [NamePattern(("subject", "subject", "time"), finely=False)])
    assert [(each.condition, each.factors) for each in confirmed] == [
        (each.condition, each.factors) for each in proposals(names)
    ]


@pytest.mark.parametrize(
    ("template", "levels", "conditions"),
    [
        ("P{}_{}", "10deg|-10deg|0deg|-20deg", "−20deg|−10deg|0deg|10deg"),
        ("P{} {}", "10deg|-10deg", "−10deg|10deg"),
        ("P{}_slope_{}", "10|-10|0", "−10|0|10"),
        ("P{}-{}", "10deg|20deg", "10deg|20deg"),
        ("P{} -{}", "5kg|10kg", "5kg|10kg"),
    ],
)
def test_a_minus_sign_is_kept_and_a_dash_is_not(template, levels, conditions):
    assert natural_order(each.condition for each in proposals(files(template, "1|2", levels))) == conditions.split("|")


def test_a_number_is_one_person_however_it_is_padded():
    found = proposals(files("{}", "P1_flex|P01_ext|P10_flex|P_10_ext|P100_flex"))
    assert [each.subject for each in found] == ["P1", "P1", "P10", "P10", "P100"]


def test_a_rest_file_stands_outside_a_crossed_design():
    found = proposals(files("S{}_{}_{}kg", "1|2", "dom|nondom", "2|10") + files("S{}_rest", "1|2"))
    assert factors_of(found) == {"limb": "dom|nondom|-", "load": "2kg|10kg|-"}
    assert found[-1] == Labels("S2", "rest")


@pytest.mark.parametrize("edited", [False, True])
def test_a_group_that_is_added_later_gives_a_factor_unless_labels_were_typed(tmp_path, edited):
    workspace = Workspace(tmp_path)
    study = dropped(workspace, files("P{}_control_{}", "1|2", "before|after"), "a" * 20)
    if edited:
        table_edits.update(workspace, study, lambda rows: [replace(rows[0], condition="mine"), *rows[1:]])
    dropped(workspace, files("P{}_trained_{}", "3|4", "before|after"), "b" * 20, into=study)
    found = workspace.open(study)
    assert found.trials[0].condition == ("mine" if edited else "control after")
    assert found.levels("group") + found.levels("time") == ([] if edited else ["control", "trained", "before", "after"])


def test_a_number_after_a_negation_is_a_word():
    assert natural_order(["yes 1", "no 1"]) == ["no 1", "yes 1"]
