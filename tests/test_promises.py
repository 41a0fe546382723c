"""What is released keeps working. Add to the fixtures and these lists; never change or remove an item."""

import inspect
import json
import re
import shutil

import pytest

import analysis
from analysis.pipeline.tables import TABLES
from analysis.recipe import PARAMETERS
from analysis.study.storage.report_views import kept_views
from analysis.study.storage.workspace import Workspace
from components.page.navigation import Site
from components.page.selection import recipe_from
from pages import PAGES
from tests.support import ROOT, table

FIXTURES = ROOT / "tests" / "fixtures"
RELEASED = json.loads((FIXTURES / "released.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("kind", ["stored", "exported"])
def test_a_study_of_format_1_opens_whole(home, kind):
    shutil.copytree(FIXTURES / "format-1" / "home", home, dirs_exist_ok=True)
    study = analysis.open_study(
        next(iter(Workspace(home).names())) if kind == "stored" else FIXTURES / "format-1" / "export.zip"
    )
    found = table("amplitude", study)
    assert study.name == "Simulated sines"
    assert found[["condition", "load", "channel", "unit"]].to_numpy().tolist() == [
        ["heavy", "10 kg", "biceps", "uV"],
        ["light", "", "biceps", "uV"],
    ]
    assert list(found.rms) == pytest.approx([200 / 2**0.5, 100 / 2**0.5], rel=0.01)
    assert table("cycles", study)[["side", "kept"]].to_numpy().tolist() == [["right", True], ["right", False]]
    assert table("activations", study).query("manual")[["onset_s", "offset_s"]].to_numpy().tolist() == [[1, 1.4]]
    assert [view.caption for view in kept_views(Workspace(home))] == ["A caption"]


@pytest.mark.parametrize("kind", ["stored", "exported"])
def test_a_study_of_format_2_opens_whole(home, kind):
    shutil.copytree(FIXTURES / "format-2" / "home", home, dirs_exist_ok=True)
    (stored,) = Workspace(home).names()
    study = analysis.open_study(stored if kind == "stored" else FIXTURES / "format-2" / "export.zip")
    assert (study.name, study.problems, study.levels("condition")) == ("Simulated sines", (), ["post", "pre"])
    assert all(entry.guessed for entry in Workspace(home).entries(stored))
    found = table("amplitude", study)
    assert (list(found.recording), set(found.channel)) == (
        ["S1_post", "S1_pre · hold", "S2_post", "S2_pre"],
        {"biceps"},
    )
    assert list(found.rms * 2**0.5) == pytest.approx([59, 45, 68, 50], rel=0.01)
    assert table("events", study)[["time_s", "label"]].to_numpy().tolist() == [[0.3, "go"]]
    assert table("activations", study).query("manual")[["onset_s", "offset_s"]].to_numpy().tolist() == [[0.5, 0.9]]
    assert study.facts.query == {"response.at": "0.25", "name.biceps": "Biceps brachii"}


def test_a_kept_view_and_a_lab_answer_of_format_2_open_whole(home, client):
    shutil.copytree(FIXTURES / "format-2" / "home", home, dirs_exist_ok=True)
    (view,) = client.get("/api/kept").json["views"]
    assert (view["caption"], bool(view["gone"])) == ("A caption", False)
    assert {"recording": "S2_post", "channel": "biceps", "envelope.cutoff": "3"}.items() <= view["query"].items()
    assert "An answer" in client.post("/api/lab/step?lab=load").json["html"]


def test_a_recipe_of_format_1_opens_whole():
    path = FIXTURES / "format-1" / "recipe.json"
    saved = json.loads(path.read_text(encoding="utf-8"))["settings"]
    assert saved.items() <= analysis.load_recipe(path).settings().items()
    assert (saved["envelope.cutoff"], saved["bandpass.phase"]) == (3.5, "causal")


def test_a_lab_and_its_answers_of_format_1_open_whole(home, client):
    shutil.copy(FIXTURES / "format-1" / "labs.json", home)
    step = client.post("/api/lab/step?lab=handed-1").json
    assert "An answer" in step["html"]
    assert step["view"]["query"] == {
        "study": "example:loads",
        "tab": "relation",
        "channel": "triceps",
        "envelope.cutoff": "3",
        "relation.subject": "S1",
    }
    assert set(RELEASED["labs"]) <= set(re.findall(r'data-lab="([\w-]+)"', client.get("/api/labs").json["html"]))


def test_released_functions_links_and_choices_remain():
    for name, arguments in RELEASED["functions"].items():
        assert list(inspect.signature(getattr(analysis, name)).parameters)[: len(arguments)] == arguments
    for path, tabs in RELEASED["tabs"].items():
        assert set(tabs) <= {tab.name for tab in Site(PAGES).page(path).tabs}
    assert recipe_from(dict.fromkeys(RELEASED["links"], "words"))[2] == []
    for key, choices in RELEASED["choices"].items():
        assert set(choices) <= set(PARAMETERS[key].choices)
    assert set(RELEASED["tables"]) == set(TABLES), "list a new table's columns in released.json"


@pytest.mark.parametrize("name", RELEASED["flags"])
def test_released_flags_remain(name, command, capsys):
    with pytest.raises(SystemExit):
        command(name, "--help")
    assert set(RELEASED["flags"][name].split()) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))


@pytest.mark.parametrize("name", RELEASED["tables"])
def test_released_columns_remain(name):
    source, columns = RELEASED["tables"][name]
    channels = ["left gastrocnemius"] if "load" in source else ["muscle"] if "generator" in source else []
    assert set(columns.split()) <= set(table(name, source, {"test.shuffles": 100}, channels=channels).columns)


def test_the_help_of_table_names_every_table():
    assert set(re.findall(r"[\w-]+", analysis.table.__doc__)) >= set(RELEASED["tables"])
