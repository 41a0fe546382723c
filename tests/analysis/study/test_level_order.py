"""The order of levels: what is proposed, and that it holds."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import open_study, table
from analysis.model import Segment
from analysis.study.labels.level_order import natural_order, proposed_orders
from analysis.study.segments import cut_into
from tests.support import emg, write_csv


@pytest.mark.parametrize(
    "order",
    [
        "before|after",
        "Pre|mid|Post|follow-up",
        "pretest|posttest",
        "PreFatigue|PostFatigue",
        "antes|después",
        "vorher|nachher",
        "baseline|hold|recovery",
        "rest|500 g|2 kg|10 kg|max",
        "no load|2,5 kg|10 kg",
        "no load|load",
        "control|caffeine",
        "low|medium|high",
        "very slow|slow|normal|fast|very fast",
        "langsam|mittel|schnell",
        "dominant|non-dominant",
        "week 2|week 10",
        "pre|post 2 min|post 10 min",
        "control before|control after|trained before|trained after",
        "walk slow|walk|walk fast",
    ],
)
def test_the_natural_order(order):
    levels = order.split("|")
    assert natural_order(sorted(levels)) == natural_order(reversed(levels)) == levels


def test_other_levels_stay_as_they_are_given():
    assert natural_order(levels := ["toe raise", "heel walk", "toe walk"]) == levels
    assert proposed_orders({"subject": name} for name in ("Max", "Ana", "Pre"))["subject"] == ("Max", "Ana", "Pre")
    assert proposed_orders({"subject": name} for name in ("S1", "S10", "S2"))["subject"] == ("S1", "S2", "S10")


def test_crossed_conditions_follow_their_factors():
    cells = {"a": ("fast", "10 kg"), "b": ("fast", "2 kg"), "c": ("slow", "10 kg"), "d": ("slow", "2 kg")}
    rows = [{"condition": name, "speed": speed, "load": load} for name, (speed, load) in cells.items()]
    assert proposed_orders(rows)["condition"] == tuple("dcba")
    assert proposed_orders(rows, {"speed": ("fast", "slow")})["condition"] == tuple("badc")


def test_a_new_level_takes_its_natural_place_unless_the_order_was_changed():
    rows = [{"condition": level} for level in ("10 kg", "2 kg", "5 kg")]
    assert proposed_orders(rows, {"condition": ("2 kg", "10 kg")})["condition"] == ("2 kg", "5 kg", "10 kg")
    assert proposed_orders(rows, {"condition": ("10 kg", "2 kg")})["condition"] == ("10 kg", "2 kg", "5 kg")


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(st.lists(st.sampled_from([*"12.,- ²٣", "kg", "no ", "pre", "fast", "x"])).map("".join), unique=True))
def test_no_level_is_lost(levels):
    assert sorted(natural_order(levels)) == sorted(levels)


@pytest.fixture
def loads(tmp_path):
    for seed, name in enumerate(("10 kg", "2 kg", "MVC", "rest")):
        write_csv(tmp_path / f"{name}.csv", TA=emg(1 + seed))
    return open_study(tmp_path)


def test_the_order_holds_in_the_tables(loads):
    assert loads.levels("condition") == ["rest", "2 kg", "10 kg", "MVC"]
    by_hand = replace(loads, orders={"condition": ("MVC", "10 kg", "gone", "rest")})
    assert by_hand.levels("condition") == ["10 kg", "rest", "2 kg", "MVC"]
    for name in ("summary", "comparison"):
        found = table(name, by_hand)
        column = "condition" if "condition" in found else "level"
        assert list(dict.fromkeys(found[column]))[:3] == ["10 kg", "rest", "2 kg"]


def test_segments_get_an_order_too(loads):
    marked = {"rest": [Segment(0, 0.3, "heavy"), Segment(0.4, 0.7, "light")]}
    assert cut_into(loads, marked).levels("segment") == ["light", "heavy"]
    assert cut_into(replace(loads, orders={}), marked).levels("segment") == ["heavy", "light"]
    assert cut_into(replace(loads, orders={"segment": ("heavy", "light")}), marked).levels("segment")[0] == "heavy"
