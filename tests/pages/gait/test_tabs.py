"""The Gait page's folded tabs, and the views of synergies."""

import re
from urllib.parse import parse_qsl, urlsplit

import pytest

from components.tools.explore import explored
from components.tools.lessons import lesson_for
from tests.pages.views import select, shown


@pytest.mark.parametrize(
    ("tab", "group", "label"), [("bands", "Raw waveform", "Bands"), ("on-off", "Coordination", "On and off")]
)
def test_a_link_to_a_folded_tab_opens_it_inside_its_group(tab, group, label):
    frame = shown("/gait", {"tab": tab})[1]
    tabs = dict(re.findall(r'view-tab" data-tab="(.*?)".*?>(.*?)<', frame["html"]["tabs"]))
    assert (frame["tab"], len(tabs), tabs[tab]) == (tab, 5, group)
    assert re.findall(r'aria-current="true".*?>(.*?)<', frame["html"]["tabs"]) == [label]


def test_too_few_muscles_lead_to_the_example_that_has_enough():
    assert "example:synergies" in shown("/gait", {"tab": "synergies", "study": "example:walking"})[1]["html"]["refusal"]


def test_the_bars_stand_over_their_muscles_and_a_pin_leaves_their_tops():
    view = explored(select("/gait", {"tab": "synergies", "synergies.count": "3", "pin": "synergies.count=4"}))
    assert (len(view.figure), view.numbers[0].detail) == (3, "was 4, −1")
    assert all(any(trace.name == "Pinned" for trace in panel.traces) for panel in view.panels)
    panel = select("/gait", {"tab": "synergies"}).view().figure[3][0]
    bars = panel.traces[0]
    tall = ((bars.x[1:] + bars.x[:-1]) / 2)[bars.y > 0.5]
    assert (list(tall), panel.x.ticks[8:]) == ([8, 9], ("semitendinosus", "biceps femoris"))


@pytest.mark.slow
def test_the_lessons_sweep_moves_the_count_by_vaf_and_not_that_by_the_line():
    query = dict(parse_qsl(urlsplit(lesson_for("/gait").experiments[3].link).query))
    by_vaf, by_line = (
        explored(select("/gait", {**query, **more})).panels[-1].traces[0].y
        for more in ({}, {"sweep.number": "Count by the line"})
    )
    assert (by_vaf[0], by_vaf[-1] > 4, set(by_line)) == (3, True, {4})


def test_the_selected_channel_chooses_the_leg_and_its_warnings():
    query = {"tab": "synergies", "study": "example:load-carrying", "channel": "right gastrocnemius"}
    channels = select("/gait", query).view().sources[0].channels
    assert (len(channels), {name.split()[0] for name in channels}) == (4, {"right"})
