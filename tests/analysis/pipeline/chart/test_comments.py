"""Bursts under comments, long holds, and the last steps of the handouts."""

import json

import numpy as np
import pytest

import analysis
from analysis.model import Channel, Event
from analysis.pipeline.chart.comments import are_holds
from analysis.pipeline.chart.repetitions import kept_apart
from analysis.pipeline.chart.segments import rule_for_efforts
from analysis.pipeline.facts import start_run
from analysis.recipe import parse_recipe
from analysis.recipe.measures import MEASURES
from tests.handout import ARMS, RATE, handout
from tests.support import emg, run_of, study, table, trial

BURSTS = {"segments.from": "bursts"}


def recording(comments=None, strength=1, **labels):
    signal, force, own = handout()
    events = [Event(time, text) for text, time in (own if comments is None else comments).items()]
    return trial(
        {"EMG": signal, "grip": Channel("grip", strength * force, RATE, "N", "force")}, events=events, **labels
    )


@pytest.fixture(scope="module")
def both_arms():
    return recording()


def test_bursts_take_the_comment_before_them_and_their_count(both_arms):
    rows = table("segments", both_arms, BURSTS, channels=["EMG"])
    assert list(rows.comment) == ["dominant"] * 5 + ["non-dominant"] * 5
    assert list(rows["repeat"]) == list("1234512345")
    assert list(rows.label) == (["burst"] * 4 + ["long hold"]) * 2
    assert rule_for_efforts(run_of(both_arms)[0], both_arms) == "bursts"


def test_each_arm_gets_its_planted_slope_without_the_holds(both_arms):
    lines = table("relation", both_arms, BURSTS | {"segments.middle": 50})
    assert (list(lines.comment), list(lines.n)) == (list(ARMS), [4, 4])
    assert list(1000 * lines.slope) == pytest.approx([slope for slope, _ in ARMS.values()], rel=0.1)
    assert list(table("relation", both_arms, BURSTS | {"relation.holds": True}).n) == [5, 5]


@pytest.mark.parametrize(("names", "last"), [("a, b, c, d", "long hold"), ("a, b, c, d, tired", "tired")])
def test_typed_names_go_to_the_bursts_that_they_fit(both_arms, names, last):
    rows = table("segments", both_arms, BURSTS | {"segments.names": names}, channels=["EMG"])
    assert list(rows.label) == [*"abcd", last] * 2


def test_one_comment_tells_nothing_apart():
    assert not {"comment", "repeat"} & set(table("segments", recording({"start": 0.5}), BURSTS).columns)


@pytest.mark.parametrize("lengths", [[], [30], [20, 22, 25], [0.3, 0.4, 2]])
def test_a_hold_is_long_both_in_itself_and_beside_the_others(lengths):
    assert not any(are_holds(lengths))
    assert are_holds([2, 30]) == [False, True]


def test_a_recipe_saved_before_comments_counted_keeps_its_meaning(both_arms):
    recipe = parse_recipe(json.dumps({"format": 1, "settings": BURSTS}).encode())[1]
    rows = analysis.table("segments", study(both_arms), recipe)
    assert set(rows.label) == {"burst"}
    assert "comment" not in rows


def test_repeats_are_the_scatter_of_a_test_and_no_factor_of_it(both_arms):
    assert "repeat" not in " ".join(table("tests", both_arms, BURSTS).factor)


def test_repetitions_keep_names_conditions_and_comments_apart():
    run = start_run(
        study(recording(condition="before"), recording(condition="after")), analysis.make_recipe("standard", BURSTS)
    )
    assert kept_apart(run) == ["segment", "condition", "comment"]
    levels = run.study.levels("segment × condition")
    assert levels == ["burst, before", "burst, after", "long hold, before", "long hold, after"]


def test_force_in_percent_is_the_same_for_a_person_half_as_strong():
    people = study(recording(subject="A"), recording(strength=0.5, subject="B"))
    rows = table("segments", people, BURSTS | {"force.unit": "percent"}, channels=["grip"])
    planted = 100 * np.array(ARMS["dominant"][1]) / 320
    for subject in "AB":
        assert list(rows[rows.subject == subject]["max"][:4]) == pytest.approx(planted, abs=0.5)
    assert set(rows.unit) == {"% max"}


def test_the_unfiltered_range_holds_the_drift_that_a_filter_removes():
    samples = emg() + np.linspace(0, 20, 4000)
    rows = table("summary", trial(samples), {"summary.measure": "raw-range"})
    assert rows["mean"][0] == pytest.approx(np.ptp(samples))
    assert table("segments", trial(samples)).raw_range[0] == pytest.approx(np.ptp(samples))


@pytest.mark.parametrize(
    ("channel", "words"),
    [("EMG", "Integrated EMG"), ("emg_2", "Integrated emg_2"), ("biceps", "Integrated EMG of biceps")],
)
def test_a_measure_does_not_repeat_its_channel(channel, words):
    assert MEASURES["iemg"].in_words(channel) == words
