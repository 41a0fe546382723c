"""A stored link finds the same things after they are renamed, and nothing else once they are gone."""

from dataclasses import replace
from urllib.parse import urlencode

import pytest

from analysis import make_recipe, open_study
from analysis.model import Marks, Segment
from analysis.pipeline.facts import start_run
from analysis.pipeline.references import anchored, resolved, with_present_names
from analysis.recipe import PARAMETERS
from analysis.study.storage import corrections, edits, table_edits
from tests.stored import Stored
from tests.support import emg


@pytest.fixture
def own(home):
    bursts = {"spans": [(0.5, 1.5), (2.5, 3.5)]}
    names = ["S1_before.csv", "S1_after.csv", "S2_before.csv", "S2_after.csv"]
    files = {name: {"VM": emg(seed=at, **bursts), "RF": emg(seed=at + 9, **bursts)} for at, name in enumerate(names)}
    return Stored(home, files)


def kept(own, query):
    """Gives a function that finds the link again."""
    recipe = make_recipe(settings={key: value for key, value in query.items() if key in PARAMETERS})
    reference = anchored(start_run(own.open(), recipe), query)
    return lambda: resolved(own.open(), reference, recipe)


def test_two_channels_that_change_names_keep_their_views(own):
    pin = urlencode({"channel": "RF"})
    found = kept(own, {"channel": "VM", "pair.channel": "RF", "name.VM": "Inner", "label.VM (mV)": "Size", "pin": pin})
    for channel, name in (("VM", "x"), ("RF", "VM"), ("VM", "RF")):
        own.set_channel(channel, "name", name)
    expected = {"channel": "RF", "pair.channel": "VM", "name.RF": "Inner", "label.RF (mV)": "Size", "pin": "channel=VM"}
    assert (found().query, found().gone) == (expected, {})


def test_a_level_is_followed_through_a_rename_cell_by_cell_and_keeps_its_place(own):
    found = kept(own, {"condition": "before", "test.first": "before", "relation.without": "after, rest"})
    own.relabel(["S1_before.csv"], "condition", "Week 0")
    assert found().query["condition"] == "before"
    own.relabel(["S2_before.csv"], "condition", "Week 0")
    own.relabel(["S1_after.csv", "S2_after.csv"], "condition", "before")
    assert found().query == {"condition": "Week 0", "test.first": "Week 0", "relation.without": "before, rest"}
    assert own.open().levels("condition") == ["Week 0", "before"]


def test_what_is_removed_is_gone_even_if_another_takes_its_name(own):
    found = kept(own, {"subject": "S1", "recording": "S1_after", "channel": "VM"})
    table_edits.update(own.workspace, own.id, lambda rows: edits.without(rows, ["S1_before.csv", "S1_after.csv"]))
    own.relabel(["S2_before.csv", "S2_after.csv"], "subject", "S1")
    assert {key: each.values["what"] for key, each in found().gone.items()} == {
        "subject": "subject",
        "recording": "recording",
    }


def test_a_segment_is_followed_through_a_rename_a_move_and_a_new_neighbour(own):
    content = own.trial("S1_after").content_id

    def mark(*segments):
        corrections.mark(own.workspace, own.open(), {content: Marks(segments)})
        return own.open().marks[content].segments

    first, second = mark(Segment(1, 2, "lift"), Segment(3, 4, "lift"))
    found = kept(own, {"recording": "S1_after · lift #2"})
    mark(Segment(0, 0.5, "lift"), first, second)
    assert found().query["recording"] == "S1_after · lift #3"
    mark(first, replace(second, start_s=2.2, end_s=2.8, label="hold"))
    assert found().query["recording"] == "S1_after · hold"
    mark(first, Segment(3.1, 4, "lift"))
    assert found().gone["recording"].values["what"] == "segment"


def test_a_rules_segment_and_its_channel_are_followed(own):
    query = {"segments.from": "bursts", "segments.channel": "VM", "recording": "S2_after · burst #2"}
    found = kept(own, query)
    own.set_channel("VM", "name", "inner")
    assert (found().query, found().gone) == (query | {"segments.channel": "inner"}, {})


def test_times_keep_their_samples_when_the_rate_is_corrected(own):
    found = kept(own, {"recording": "S1_after", "interval.start": "1", "interval.end": "3", "zoom": "1,2"})
    own.set_channel("VM", "rate_hz", 2000)
    assert found().query == {"recording": "S1_after", "interval.start": "0.5", "interval.end": "1.5"}


def test_an_old_link_finds_the_latest_name_unless_its_own_is_in_use(own):
    for name in ("inner", "quad"):
        own.set_channel("VM", "name", name)
    own.relabel(["S1_after.csv", "S2_after.csv"], "condition", "late")
    for old in ("VM", "inner"):
        link = {"channel": old, "condition": "after", "name.after": "After"}
        assert with_present_names(own.open(), link) == {"channel": "quad", "condition": "late", "name.late": "After"}
    own.set_channel("RF", "name", "VM")
    assert with_present_names(open_study(own.id), {"channel": "VM"}) == {"channel": "VM"}
