"""Readable names, and the titles, labels and names that a link holds."""

import json
from urllib.parse import urlencode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from components.plots.drawing import draw
from components.plots.figure import TIME, Axis, Panel, grid
from components.plots.names import Names, readable, readable_names
from components.plots.theme import Theme
from myoscope.application import create_app
from tests.pages.views import shown
from tests.support import emg, write_csv

COMPARE = {"tab": "compare", "compare.muscles": "all"}


@pytest.fixture
def study(tmp_path):
    (folder := tmp_path / "study").mkdir()
    for at in range(2):
        write_csv(folder / f"{at}.csv", R_tibialis_anterior=emg(3, seed=at), L_soleus=emg(3, seed=at + 2))
    (folder / "study.csv").write_text("file,subject,condition\n0.csv,S1,light\n1.csv,S1,heavy\n")
    return folder


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("R_tibialis_anterior", "Right tibialis anterior"),
        ("emgData", "EMG data"),
        ("Voltage.L_tibialisAnterior", "Left tibialis anterior"),
        ("BICEPS_FEMORIS_LT", "Left biceps femoris"),
        ("RSoleus", "Right soleus"),
        ("TA_R", "Right TA"),
        ("R_knee_angle", "Right knee angle"),
        ("R_soleus - L_soleus", "Right soleus - Left soleus"),
        ("vastus_L", "Vastus L"),  # lateralis, for all we know
        ("L5_erector", "L5 erector"),
        ("R_wave", "R wave"),
        ("iEMG_1", "iEMG 1"),
        *((name, name) for name in ("left gastrocnemius", "biceps", "RTA", "Cz", "EMG 1", "<b>x_y</b>", "_", "R_")),
    ],
)
def test_a_channel_reads_in_words(name, text):
    assert readable(name) == text


def test_two_channels_never_read_alike():
    assert readable_names(["R_soleus", "soleus_R"]) == {"R_soleus": "R_soleus", "soleus_R": "soleus_R"}


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.text("LR_ .-aB1é{}(\\", min_size=1, max_size=8))
def test_any_name_can_be_replaced(name):
    assert Names(readable_names([name]), {name: r"\1 new"})(name) == r"\1 new"


def test_only_names_are_replaced():
    usual = {name: name for name in ("1", "2", "fast", "very fast", "rest")}
    names = Names(usual, {"1": "2", "2": "1", "fast": "Run", "rest": "Relaxed"})
    assert names("higher in 1 than in 2 (F(1, 2) = 2.1, 2 of 12)") == "higher in 2 than in 1 (F(1, 2) = 2.1, 2 of 12)"
    assert names("fast, very fast, faster, S1_fast") == "Run, very fast, faster, S1_fast"
    assert names.in_prose("Mark a stretch at rest.") == "Mark a stretch at rest."


def test_figures_read_in_words_while_links_and_tables_keep_the_name(study):
    figure, frame = shown("/envelope", COMPARE, study)
    assert [each["text"] for each in figure["layout"]["annotations"]] == ["Right tibialis anterior", "Left soleus"]
    assert frame["values"]["channel"] == "R_tibialis_anterior"
    assert {"title", "label.Time", "name.L_soleus", "name.heavy"} <= {field["key"] for field in frame["labels"]}


def test_edits_reach_the_page_the_export_and_the_report_as_text(study):
    edits = {"title": "<b>$1 or $2</b>", "label.Time": "Zeit (s)", "name.L_soleus": "Wade", "name.heavy": "10 kg"}
    view = {"path": "/envelope", "view": urlencode(COMPARE | edits)}
    client = create_app([str(study)]).server.test_client()
    on_page, frame = shown("/envelope", COMPARE | edits, study)
    assert "ignored" not in frame["html"]["notes"]
    for figure in (on_page, client.get("/api/figure", query_string={**view, "width": 900}).json):
        assert figure["layout"]["title"]["text"] == "&lt;b&gt;&#36;1 or &#36;2&lt;/b&gt;"
        assert figure["layout"]["xaxis"]["title"]["text"] == "Zeit (s)"
        assert figure["layout"]["annotations"][1]["text"] == "Wade"
        assert {trace["name"] for trace in figure["data"]} - {""} == {"light (1 trial)", "10 kg (1 trial)"}
    client.post("/api/kept", query_string=view)
    report = client.get("/api/report.html").text.split("</head>")[1]
    assert "Figure 1. &lt;b&gt;$1 or $2&lt;/b&gt;</h2>" in report
    assert all(json.dumps(words) in report for words in ("Zeit (s)", "Wade", "10 kg (1 trial)"))
    table = client.get("/api/table", query_string=view).text
    assert ("L_soleus" in table, "Wade" in table) == (True, False)


def test_long_titles_wrap_and_lose_no_word():
    title = "Right gastrocnemius medialis at the preferred speed (18 subjects)"
    panels = [Panel(TIME, Axis("EMG"), title).line([0, 1], [0, 1]) for _ in range(8)]
    panels[0].heading = " and ".join([title] * 3)
    layout = draw(grid(panels), Theme(), pixels=(680, 460))["layout"]
    assert {each["text"].replace("<br>", " ") for each in layout["annotations"]} == {title}
    assert layout["title"]["text"].replace("<br>", " ") == panels[0].heading


def test_a_condition_called_before_is_not_the_word_in_a_sentence():
    names = Names({"before": "before", "after": "after"}, {"before": "Week 0", "after": "Week 6"})
    assert names("Before adjusting for other muscles") == "Before adjusting for other muscles"
    assert (
        names("Higher in after than in before, 5 ms after the cue")
        == "Higher in Week 6 than in Week 0, 5 ms after the cue"
    )
    assert names("Before (n = 4)") == "Week 0 (n = 4)"
