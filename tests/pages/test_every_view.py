"""Every tab of every page, on its example, on real recordings, and on data that lacks what it needs."""

import io
import json
import re
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.recipe import PARAMETERS
from analysis.recipe.presets import PRESETS
from components.tools.lessons import lesson_for
from components.tools.script import script_of
from pages import PAGES
from tests.pages.views import select, shown
from tests.support import emg, real, write_csv

VIEWS = [(page.path, tab.name) for page in PAGES for tab in page.tabs]


def numbers(link):
    figure, frame = shown(urlsplit(link).path, dict(parse_qsl(urlsplit(link).query)))
    assert figure is not None, frame["html"]["refusal"]
    assert not re.search("cannot be “|is ignored|no sweep|no channel", frame["html"]["notes"])
    return dict(re.findall(r'number-label">(.*?)</span><span class="number-value">(.*?)<', frame["html"]["numbers"]))


@pytest.mark.parametrize(("path", "tab"), VIEWS)
def test_no_tab_opens_empty_and_its_script_gives_its_tables(path, tab, capsys, client):
    figure, frame = shown(path, {"tab": tab})
    assert figure["data"]
    view = {"path": path, "view": f"tab={tab}"}
    assert "<td" in client.post("/api/shown-table", query_string=view, json=frame["source"]).json["html"]
    assert len(json.dumps(figure, default=float)) < 300_000 * (2 if len(figure["data"]) > 16 else 1)
    selection, made = select(path, {"tab": tab, "bandpass.low": "25"}), {}
    exec(script_of(selection), made)
    source = selection.view().sources[0]
    page = client.get("/api/table", query_string={"path": path, "view": f"tab={tab}&bandpass.low=25"}).text
    expected = made[source.table.replace("-", "_")].select_dtypes("number")
    np.testing.assert_allclose(pd.read_csv(io.StringIO(page))[expected.columns], expected, rtol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "walking_speed",
        "gait/overground.c3d",
        "gait/treadmill_no_emg.c3d",
        "formats/opensim.sto",
        "formats/delsys_discover_excerpt.csv",
        "formats/vicon_markers_only.csv",
        "formats/labchart_two_blocks.txt",
    ],
)
def test_real_recordings_give_a_plot_or_a_reason_everywhere(name):
    for path, tab in VIEWS:
        figure, frame = shown(path, {"tab": tab}, real(name))
        assert figure or "<p>" in frame["html"]["refusal"]


@pytest.mark.slow
@pytest.mark.parametrize("preset", list(PRESETS)[1:])
def test_flat_gappy_and_short_channels_give_a_plot_or_a_reason_everywhere(tmp_path, preset):
    gappy = emg(6, spans=[(1, 2), (4, 5)])
    gappy[1500:2600] = np.nan
    for name, length in (("S1_a", 6000), ("S1_b", 6000), ("S2_a", 40)):
        write_csv(
            tmp_path / f"{name}.csv",
            **{"left TA": gappy[:length], "right TA": np.zeros(length), "Cz": emg(6, seed=1)[:length]},
        )
        (tmp_path / f"{name}_events.csv").write_text("touchdown_s\n0.5\n1.5\n2.5\n3.5\n4.5\n")
    for selected in ({}, {"channel": "right TA"}, {"subject": "S2"}):
        for path, tab in VIEWS:
            figure, frame = shown(path, {"tab": tab, "preset": preset, **selected}, tmp_path)
            assert figure or "<p>" in frame["html"]["refusal"]


def extremes(key):
    parameter = PARAMETERS[key]
    return list(parameter.choices) or {
        "switch": ["true", "false"],
        "name": ["side", "muscle", "subject", "S1", "x"],
        "text": ["x=1", "?"],
    }.get(parameter.kind, parameter.limits)


@pytest.mark.slow
@settings(max_examples=250)
@given(st.data())
def test_no_combination_of_extreme_settings_breaks_a_view(data):
    path, name = data.draw(st.sampled_from(VIEWS))
    tab = select(path, {"tab": name}).tab
    keys = [key for key in PARAMETERS if key in tab.controls or key.split(".")[0] in (*tab.folded, "generator")]
    chosen = data.draw(st.lists(st.sampled_from(keys), min_size=1, max_size=4))
    query = {
        "generator.bursts": "4",
        "test.shuffles": "100",
        **{key: str(data.draw(st.sampled_from(extremes(key)))) for key in chosen},
    }
    figure, frame = shown(path, {"study": "example:generator", "tab": name, **query})
    assert figure or "<p>" in frame["html"]["refusal"]


def test_a_hand_edited_link_opens_with_notes():
    query = {
        "study": "/etc",
        "preset": "x",
        "envelope.cutoff": "1e99",
        "what": "1",
        "tab": "?",
        "zoom": "b,a",
        "sweep": "no",
        "pin": "%",
    }
    figure, frame = shown("/envelope", query)
    assert figure["data"]
    for words in (
        "no preset",
        "from 0.1 to 500 Hz",
        "“what” is not a setting",
        "not stored here",
        "no sweep",
        "no tab",
        "zoom “b,a”",
    ):
        assert words in frame["html"]["notes"]


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if page.in_bar], ids=lambda page: page.label)
def test_every_experiment_opens(page):
    lesson = lesson_for(page.path)
    assert ("$$" in lesson.text, len(lesson.experiments) >= 3) == (True, True)
    for experiment in lesson.experiments:
        assert experiment.explanation
        assert numbers(experiment.link)


def test_what_the_explanations_claim_is_what_the_pages_show():
    def of(path, at):
        return numbers(lesson_for(path).experiments[at].link)

    assert float(of("/spectrum", 2)["MDF slope"].split()[0].replace("−", "-")) > 0
    assert 40 < float(of("/coupling", 0)["Bins over it"].split()[0]) < 75
    assert float(of("/coupling", 2)["Mean maximum"]) == pytest.approx(0.6, abs=0.06)
    gains = [float(value[2:]) for label, value in of("/gait", 1).items() if "ain" in label]
    assert gains[0] == pytest.approx(gains[1], rel=0.15)
    noisy, cleaned = (
        numbers(lesson_for("/time-frequency").experiments[2].link.replace("finest", noise))
        for noise in ("finest", "rest")
    )
    assert (cleaned["Activations"], noisy["Activations"] != "1" or noisy["Activation 1"].startswith("0–")) == (
        "1",
        True,
    )
    scores = of("/activations", 0)
    assert max(scores, key=scores.get) == "Adaptive"
    assert of("/tests", 1)["p"] == "0.25"
    assert of("/tests", 2)["Significant in"] == "15 of 15"
    assert float(of("/tests", 3)["p"]) < 0.01
    assert int(of("/time-frequency", 1)["Activations"]) > 8


def test_a_teacher_adds_an_experiment_with_a_pasted_link(home):
    (home / "lessons").mkdir()
    (home / "lessons" / "gait.md").write_text(
        "## Why?\r\nLink: http://127.0.0.1:8050/emg/gait?tab=cycles\r\n\r\nBecause.", encoding="utf-16"
    )
    assert vars(lesson_for("/gait").experiments[-1]) == {
        "question": "Why?",
        "link": "/gait?tab=cycles",
        "explanation": "Because.",
    }


@pytest.mark.parametrize("layout", ["overlay", "side-by-side", "difference"])
@pytest.mark.parametrize("by", ["condition", "muscle", "side"])
def test_test_this_difference_opens_exactly_that_comparison(by, layout):
    selection = select("/gait", {"compare.by": by, "compare.layout": layout, "channel": "right gluteus medius"})
    view = selection.view()
    assert shown("/gait", selection.query)[0]["data"]
    tests = select("/tests", {key: str(value) for key, value in view.links[0].settings.items()})
    means = [trace.y[0] for trace in tests.view().figure[0][0].traces if trace.name == "Mean"]
    assert means[:2] == pytest.approx([number.value for number in view.numbers[:2]])


@pytest.mark.parametrize("tab", ["compare", "durations"])
def test_an_earlier_test_does_not_narrow_the_next(tab):
    earlier = {"study": "example:trunk", "test.subject": "S2", "test.first": "small", "test.second": "large"}
    selection = select("/activations", {**earlier, "tab": tab})
    tests = select("/tests", {**earlier, **selection.view().links[0].settings})
    assert (tests.recipe.test.subject, tests.recipe.test.first, tests.recipe.test.second) == ("", "", "")
    assert len(tests.view().figure[0][0].x.ticks) == 4
