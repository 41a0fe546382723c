"""People and factors in the names of whole folders, and files that are added later."""

import itertools
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.study.labels import Labels, labels_beside, proposals
from analysis.study.labels.patterns import NamePattern, with_pattern
from analysis.study.labels.people import OTHER_PEOPLE, PERHAPS_NO_PERSON, SAME_PEOPLE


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
    pattern = json.loads(json.dumps(NamePattern(meanings=["surface", "", "subject"], finely=False)))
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
    short, long, again = (NamePattern(meanings=list(each), finely=False) for each in ("ab", "abc", "ba"))
    assert with_pattern([short, long], again) == [long, again]
